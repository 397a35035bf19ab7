//! The maps and charts of the data, and the bar that chooses them.

use std::collections::BTreeSet;

use eframe::egui::{self, Button, Rect, Response, Stroke, StrokeKind, Ui};

use crate::app::session::{Action, CheckAction, Outbox, Session};
use crate::app::widgets::{
    self, add_number, cell_tip, lasting_menu, paint, period_field, plain_figure, ranged_number, toggle_bar,
};
use crate::base::Choice;
use crate::base::words::round_number;
use crate::ocean::Square;
use crate::plot::{Figure, Map, PageStyle, Projection};
use crate::project::{CheckPane, Edit};
use crate::views::AnyPane;
use crate::views::check::CheckContext;

/// The most of a finding's rows that are marked on the map.
const MOST_RINGS: usize = 500;

pub fn show(ui: &mut Ui, session: &Session, context: Option<&CheckContext>, out: &mut Outbox) {
    bar(ui, session, context, out);
    let room = ui.available_rect_before_wrap();
    let chosen = &session.view().check.panes;
    let Some(context) = context.filter(|_| !chosen.is_empty()) else {
        ui.vertical_centered(|ui| {
            ui.add_space(room.height() / 3.0);
            if chosen.is_empty() { ui.weak("Choose a map or a chart above.") } else { ui.spinner() }
        });
        return;
    };
    let figures: Vec<Figure> = chosen.iter().map(|&pane| context.figure(pane)).collect();
    let rects = widgets::places(room, &figures.iter().collect::<Vec<_>>(), &context.audit.setup.domain, 0.56);
    for ((&pane, figure), rect) in chosen.iter().zip(&figures).zip(rects) {
        let page = PageStyle::new(context.theme, session.camera);
        if let Some(response) = plain_figure(ui, rect, (AnyPane::Check(pane), figure), page, out) {
            explore(ui, &response, session, context, out);
        }
    }
}

fn bar(ui: &mut Ui, session: &Session, context: Option<&CheckContext>, out: &mut Outbox) {
    let mut view = session.view().clone();
    toggle_bar(ui, "Show", 36.0, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        CheckPane::ALL.iter().for_each(|&pane| widgets::toggle(ui, &mut view.check.panes, pane, true));
        // Each pane that is not a map is several charts, so there is room for only one.
        if let Some(&new) = (&view.check.panes - &session.view().check.panes).iter().find(|pane| !pane.is_map()) {
            view.check.panes.retain(|&pane| pane.is_map() || pane == new);
        }
        widgets::fleet_menu(ui, session, &mut view.fleet);
        let check = &mut *view.check;
        let months = check.period.map_or("All months".into(), |period| period.name());
        ui.add_enabled_ui(session.setup().treatment.fold().is_none(), |ui| {
            lasting_menu(Button::new(months)).ui(ui, |ui| {
                let before = check.period.or(context.map(|context| context.audit.period));
                let before = before.unwrap_or(session.setup().period);
                let mut period = before;
                ui.weak("The months of the ratios and charts");
                period_field(ui, "the ratios", &mut period);
                check.period = if ui.button("All that have effort").clicked() {
                    None
                } else {
                    check.period.and(Some(period)).or((period != before).then_some(period))
                };
            });
        });
        let [low, high] = &mut check.bounds;
        lasting_menu(Button::new(format!("Bounds {} to {}", round_number(*low), round_number(*high)))).ui(ui, |ui| {
            ui.weak("Ratios outside these are marked");
            ui.horizontal(|ui| {
                add_number(ui, "Lower bound", ranged_number(low, 1e-4..=0.99, 0.002));
                add_number(ui, "Upper bound", ranged_number(high, 1.01..=1e4, 0.05).prefix("to "));
            });
        });
    });
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}

/// A click selects a cell or lets it go, and a drag with Shift selects a box.
fn explore(ui: &mut Ui, response: &Response, session: &Session, context: &CheckContext, out: &mut Outbox) {
    let audit = context.audit;
    let selected = &session.check.squares;
    let grid = &audit.fishery.grid;
    let view = Map::projection(&audit.setup.domain, paint::frame(response.rect), session.camera);
    let plot = paint::screen(view.plot);
    let ink = paint::colour(context.theme.palette().text);
    let painter = ui.painter_at(plot);
    let frame = |square: Square, width: f32| {
        let rect = paint::screen(view.nearest_rect(grid.square_bounds(square)));
        painter.rect_stroke(rect, 0, Stroke::new(width, ink), StrokeKind::Outside)
    };
    for &square in selected {
        frame(square, 2.5);
    }
    rings(&painter, session, context, &view);
    let start = ui.data(|data| data.get_temp::<egui::Pos2>(response.id));
    let pressed = ui.input(|input| input.pointer.press_origin().filter(|_| input.modifiers.shift));
    let corner = if response.drag_started() { pressed } else { start };
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    if let Some(area) = corner.zip(pointer).map(|(corner, pointer)| Rect::from_two_pos(corner, pointer)) {
        painter.rect_stroke(area, 0, Stroke::new(1.0, ink), StrokeKind::Middle);
        if let Some(corner) = corner.filter(|_| response.dragged()) {
            ui.data_mut(|data| data.insert_temp(response.id, corner));
            return;
        }
        let fleets = audit.ratios.fleets().filter(|fleet| context.fleet.is_none_or(|chosen| chosen == *fleet));
        let fished = fleets.flat_map(|fleet| audit.fishery.of_fleet(fleet, audit.period)).map(|(square, ..)| square);
        let inside = fished.filter(|&square| area.contains(view.point(view.nearest(audit.centre(square))).into()));
        out.act(Action::Check(CheckAction::Select(inside.chain(selected.iter().copied()).collect())));
    }
    ui.data_mut(|data| data.remove::<egui::Pos2>(response.id));
    if widgets::steer(ui, response, &view, session.camera, false, out) {
        return;
    }
    if let Some(at) = pointer.filter(|&at| plot.contains(at) && !response.dragged()) {
        let square = grid.square_at(view.position(at.into()));
        frame(square, 1.0);
        cell_tip(response, audit.setup.geometry().place_name(audit.centre(square)), context.read_out(square));
        if response.clicked() {
            out.act(Action::Check(CheckAction::Select(selected ^ &BTreeSet::from([square]))));
        }
    }
}

/// Marks the rows of the chosen finding, and for a recapture the way from its release.
fn rings(painter: &egui::Painter, session: &Session, context: &CheckContext, view: &Projection) {
    let Some(finding) = session.check.finding().filter(|finding| finding.squares.is_empty()) else { return };
    let colour = paint::colour(context.theme.palette().caution);
    for (at, released) in finding.rows.iter().take(MOST_RINGS).filter_map(|&row| context.audit.journey(row)) {
        let at = view.nearest(at);
        painter.circle_stroke(view.point(at).into(), 7.0, Stroke::new(2.0, colour));
        if let Some(from) = released {
            let ends = [at, from.near(at.lon)].map(|end| view.point(end).into());
            painter.line_segment(ends, Stroke::new(1.0, colour.gamma_multiply(0.6)));
        }
    }
}
