//! The cell that was clicked: its values, or the records behind its triangles.

use std::collections::BTreeMap;

use eframe::egui::{Label, ScrollArea, Ui};

use crate::app::session::{Action, Goal, Message, Outbox, Session};
use crate::app::widgets::{bold, card, caution, facts, on_right, quiet};
use crate::base::words::{counted, round_number};
use crate::data::FleetIndex;
use crate::ocean::Cell;
use crate::plot::{Heading, Theme};
use crate::project::Pane;
use crate::views::explore::ViewContext;
use crate::views::{AnyTable, records};

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let grid = &session.setup().domain.grid;
    let Some(context) = &session.selected.and_then(|(_, pane)| session.pane_context(pane, theme)) else { return };
    let is_same_grid = grid.has_same_cells(&context.prediction.setup.domain.grid);
    let Some((cell, pane)) = session.selected.filter(|_| is_same_grid) else { return };
    let is_of_returns = matches!(pane, Pane::Triangles | Pane::Residuals);
    card(ui, |ui| {
        ui.horizontal(|ui| {
            ui.label(bold(grid.cell_name(cell)));
            ui.label(quiet(if is_of_returns { context.period.name() } else { context.month.name() }));
            if on_right(ui, |ui| ui.small_button("Clear")).clicked() {
                out.act(Action::Inspect(None));
            }
        });
        if session.explore.is_behind() && !session.fitting.is_running() {
            caution(ui, Heading::BEHIND);
        }
        facts(ui, "selection", context.read_out(pane, cell));
        if is_of_returns {
            records(ui, session, context, cell, out);
        }
    });
}

fn records(ui: &mut Ui, session: &Session, context: &ViewContext, cell: Cell, out: &mut Outbox) {
    let study = &session.study;
    let mut effort = BTreeMap::new();
    let fished = context.prediction.fished(context.view.fleet, context.period);
    for (entry, _) in fished.filter(|(entry, _)| entry.cell == cell) {
        let (total, months) = effort.entry(entry.fleet).or_insert((0.0, 0));
        (*total, *months) = (*total + entry.effort, *months + 1);
    }
    let of_fleet = |(fleet, (total, months)): (FleetIndex, (f64, usize))| {
        let label = context.prediction.setup.fleets[fleet.0].label.clone();
        (label, format!("effort {} in {}", round_number(total), counted(months, "month")))
    };
    facts(ui, "effort", effort.into_iter().map(of_fleet));
    let used = records::used_recaptures(study, context.period, Some(cell));
    let listed: Vec<_> = used.map(|used| &study.records.recaptures[used.record]).collect();
    if listed.is_empty() {
        return;
    }
    ui.separator();
    ui.spacing_mut().item_spacing.y = 0.0;
    let list = ScrollArea::vertical().max_height(170.0).auto_shrink([false, true]);
    list.show_rows(ui, 34.0, listed.len(), |ui, rows| {
        for tag in &listed[rows] {
            let month = tag.month.map(|month| month.short_name()).unwrap_or_default();
            let what = if tag.tag.is_empty() { counted(tag.count as usize, "tag") } else { tag.tag.clone() };
            let fleet = tag.fleet.as_deref().unwrap_or_default();
            ui.add(Label::new(format!("{what} · {fleet} · {month}")).truncate());
            let release = &study.records.releases[tag.release];
            let place = study.records.geometry().place_name(release.at);
            let source = format!("{}, line {}", study.records.file_name(tag.origin), tag.origin.line);
            let origin = format!("From {place}, {} · {source}", release.month.short_name());
            ui.add(Label::new(quiet(origin).size(10.5)).truncate());
            ui.add_space(4.0);
        }
    });
    ui.add_space(6.0);
    if ui.button("Open them as a table").clicked() {
        out.send(Message::Reach(Goal::Table(AnyTable::Project(records::RECAPTURES))));
        out.act(Action::ShowOnlySelected(true));
    }
}
