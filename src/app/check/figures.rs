//! The maps and charts of the data, and the bar that chooses them.

use std::collections::BTreeSet;

use eframe::egui::{self, Stroke, StrokeKind, Ui};

use crate::app::session::{Action, Outbox, Selection, Session, Tool};
use crate::app::widgets::{
    self, ShownTile, add_number, board, board_bar, cell_tip, figure_checkbox, menu, paint, period_field, ranged_number,
    select_cells,
};
use crate::base::Choice;
use crate::base::words::round_number;
use crate::plot::{Projection, Theme};
use crate::project::{AnyPane, CheckPane};
use crate::views::check::CheckContext;

/// The most of a finding's rows that are marked on the map.
const MOST_MARKED: usize = 500;
/// More rings than this would merge, and hide what they are to point out.
const MOST_RINGS: usize = 40;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let context = session.check_context(theme);
    let applies = |pane: &CheckPane| (pane.view().applies)(&session.study);
    // With no catch, say, the ratios that a project opens on would be an empty map.
    let mut panes = session.view().shown();
    panes.retain(|pane| matches!(pane, AnyPane::Check(own) if applies(own)));
    if panes.is_empty() && !session.view().check.panes.is_empty() {
        out.change_view(session.view(), |view| view.check.panes = [CheckPane::Tags].into());
    }
    board_bar(ui, session, &[&[Tool::Explore, Tool::Select]], out, |ui, out| {
        CheckPane::ALL
            .iter()
            .copied()
            .filter(applies)
            .for_each(|pane| figure_checkbox(ui, AnyPane::Check(pane), session, out));
    });
    choices(ui, session, context.as_ref(), out);
    board(ui, &panes, session, theme, out, &mut |ui, tile, out| {
        if let Some((view, context)) = tile.view.zip(context) {
            explore(ui, &tile, &view, session, &context, out);
        }
    });
}

fn choices(ui: &mut Ui, session: &Session, context: Option<&CheckContext>, out: &mut Outbox) {
    let mut view = session.view().clone();
    ui.horizontal(|ui| {
        widgets::fleet_menu(ui, session, &mut view.fleet);
        if session.toolbox.tool == Tool::Select {
            return drop(ui.add(egui::Label::new(widgets::quiet(Tool::Select.help())).truncate()));
        }
        if session.study.records.effort.is_empty() {
            return;
        }
        let check = &mut *view.check;
        let months = check.period.map_or("All months".into(), |period| period.name());
        ui.add_enabled_ui(session.setup().treatment.fold().is_none(), |ui| {
            menu(ui, months, |ui| {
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
        menu(ui, format!("Bounds {} to {}", round_number(*low), round_number(*high)), |ui| {
            ui.weak("Ratios outside these are marked");
            ui.horizontal(|ui| {
                add_number(ui, "Lower bound", ranged_number(low, 1e-4..=0.99, 0.002));
                add_number(ui, "Upper bound", ranged_number(high, 1.01..=1e4, 0.05).prefix("to "));
            });
        });
    });
    out.change_view(session.view(), |old| *old = view);
}

/// A click selects a cell, or lets it go.
fn explore(
    ui: &mut Ui,
    tile: &ShownTile,
    view: &Projection,
    session: &Session,
    context: &CheckContext,
    out: &mut Outbox,
) {
    let (AnyPane::Check(pane), audit, response) = (tile.pane, context.audit, &tile.response) else { return };
    let grid = &audit.fishery.grid;
    let plot = paint::screen(view.plot);
    let painter = ui.painter_at(plot);
    let is_selecting = select_cells(ui, response, view, session, out);
    rings(&painter, session, context, view);
    if widgets::steer(ui, response, view, session.camera, is_selecting, out) || is_selecting {
        return;
    }
    if let Some(at) = response.hover_pos().filter(|&at| plot.contains(at) && !response.dragged()) {
        let square = grid.square_at(view.position(at.into()));
        let stroke = Stroke::new(1.0, paint::colour(context.theme.palette().text));
        painter.rect_stroke(
            paint::screen(view.nearest_rect(grid.square_bounds(square))),
            0,
            stroke,
            StrokeKind::Outside,
        );
        cell_tip(response, audit.setup.geometry().place_name(audit.centre(square)), context.read_out(pane, square));
        if response.clicked() {
            out.act(Action::Select(Selection::Cells(session.squares() ^ &BTreeSet::from([square]))));
        }
    }
}

/// Marks the rows of the chosen finding, and for a recapture the way from its release.
fn rings(painter: &egui::Painter, session: &Session, context: &CheckContext, view: &Projection) {
    let Some(finding) = session.check.finding().filter(|finding| finding.squares.is_empty()) else { return };
    let colour = paint::colour(context.theme.palette().caution);
    for (at, released) in finding.rows.iter().take(MOST_MARKED).filter_map(|&row| context.audit.journey(row)) {
        let at = view.nearest(at);
        if finding.rows.len() > MOST_RINGS {
            painter.circle_filled(view.point(at).into(), 2.5, colour);
            continue;
        }
        painter.circle_stroke(view.point(at).into(), 7.0, Stroke::new(2.0, colour));
        if let Some(from) = released {
            let ends = [at, from.near(at.lon)].map(|end| view.point(end).into());
            painter.line_segment(ends, Stroke::new(1.0, colour.gamma_multiply(0.6)));
        }
    }
}
