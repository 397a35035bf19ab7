//! The topics, and the figures of the one in view.

use eframe::egui::{Button, Label, Rect, Ui};

use crate::app::session::{Action, Outbox, Session};
use crate::app::widgets::{self, bold, cell_tip, paint, plain_figure, quiet};
use crate::base::{Choice, Problem};
use crate::plot::{Camera, Figure, Map, PageStyle, Theme};
use crate::project::StockPane;
use crate::project::stock::{StockViewState, Topic};
use crate::views::stock::StockContext;
use crate::views::{AnyPane, not_ready};

pub fn show(ui: &mut Ui, session: &Session, view: &mut StockViewState, theme: Theme, out: &mut Outbox) {
    bar(ui, view, out);
    let room = ui.available_rect_before_wrap();
    let project = session.study.project();
    let view = &session.view().stock;
    let view_context = StockContext { view, theme, is_simulated: project.simulated, is_behind: false };
    let figure = |pane: StockPane| {
        let (found, is_running) = session.stock.result(pane.work());
        let view_context = StockContext { is_behind: is_running && found.is_some(), ..view_context };
        let result = found.ok_or_else(not_ready).and_then(|found| found.as_ref().map_err(Problem::clone));
        let figure = result.and_then(|result| view_context.figure(pane, result));
        (pane, figure.unwrap_or_else(|problem| view_context.explanation(pane, &problem)))
    };
    // A topic of series alone has no map to wait for.
    let is_possible = |pane: &StockPane| {
        *pane != StockPane::LagMap || session.study.records.measured.iter().any(|table| !table.are_series)
    };
    let mut figures: Vec<(StockPane, Figure)> = view.shown().filter(is_possible).map(figure).collect();
    figures.sort_by_key(|(_, figure)| !matches!(figure, Figure::Map(_)));
    let mapped = session.stock.mapped(view);
    let domain = mapped.and_then(|result| result.atlas()).map_or(&project.setup.domain, |atlas| &atlas.layout.domain);
    let all: Vec<&Figure> = figures.iter().map(|(_, figure)| figure).collect();
    let rects = if view.topic == Topic::Forecast {
        forecast_places(room, &figures)
    } else {
        widgets::places(room, &all, domain, 0.6)
    };
    for ((pane, figure), rect) in figures.iter().zip(rects) {
        let page = PageStyle::new(theme, session.camera);
        let Some(response) = plain_figure(ui, rect, (AnyPane::Stock(*pane), figure), page, out) else { continue };
        let projection = Map::projection(domain, paint::frame(rect), session.camera);
        let pointer = response.hover_pos().filter(|&at| paint::screen(projection.plot).contains(at));
        let is_moving = widgets::steer(ui, &response, &projection, session.camera, false, out);
        if let Some((at, result)) = pointer.zip(mapped).filter(|_| !is_moving)
            && let Some((name, rows)) = view_context.read_out(*pane, result, projection.position(at.into()))
        {
            cell_tip(&response, name, rows);
        }
    }
}

/// The forecast has the whole width. Below it the tables are stacked, beside the weights.
fn forecast_places(room: Rect, figures: &[(StockPane, Figure)]) -> Vec<Rect> {
    let has = |pane| figures.iter().any(|(shown, _)| *shown == pane);
    let share = |first: bool, second: bool, share: f32| if first && second { share } else { f32::from(first) };
    let has_tables = has(StockPane::Skill) || has(StockPane::Comparison);
    let (forecast, rest) = room.split_top_bottom_at_fraction(share(has(StockPane::Forecast), figures.len() > 1, 0.48));
    let (tables, weights) = rest.split_left_right_at_fraction(share(has_tables, has(StockPane::Weights), 0.7));
    let (skill, comparison) =
        tables.split_top_bottom_at_fraction(share(has(StockPane::Skill), has(StockPane::Comparison), 0.45));
    let place = |(pane, _): &(StockPane, Figure)| match pane {
        StockPane::Forecast => forecast,
        StockPane::Skill => skill,
        StockPane::Weights => weights,
        _ => comparison,
    };
    figures.iter().map(place).collect()
}

fn bar(ui: &mut Ui, view: &mut StockViewState, out: &mut Outbox) {
    ui.horizontal_wrapped(|ui| {
        for &topic in Topic::ALL {
            let tab = ui.add(Button::selectable(view.topic == topic, bold(topic.label())));
            if tab.accessible_name(format!("{} topic", topic.label())).on_hover_text(topic.help()).clicked() {
                view.topic = topic;
                out.act(Action::Look(Camera::default()));
            }
        }
    });
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 6.0);
        ui.add_sized([36.0, 24.0], Label::new(quiet("Show")));
        view.topic.panes().for_each(|pane| widgets::toggle(ui, &mut view.panes, pane, true));
    });
}
