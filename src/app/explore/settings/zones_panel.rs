//! The zones that managers ask about, and the ways to see the answers.

use std::sync::Arc;

use eframe::egui::{Grid, Ui};

use crate::analysis::zones::ZoneOutcomes;
use crate::app::session::{Command, Message, Outbox, Session};
use crate::app::widgets::{count_row, menu, month_field, name_field, problem_caution, quiet, toggle};
use crate::base::Choice;
use crate::base::words::counted;
use crate::ocean::Redraw;
use crate::plot::Theme;
use crate::project::zones::Zoning;
use crate::project::{Edit, Pane, zones};
use crate::views::Selection;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let stored = &session.study.project().zones;
    let period = session.setup().period;
    let mut view = session.view().clone();
    let mut zoning = stored.clone();
    ui.label(quiet(match &stored.own {
        _ if session.draws_zone => "Click the zone's corners on the map, and then its first again.".into(),
        Some(own) => format!("{}, apart from the model's regions.", counted(own.regions.regions().len(), "zone")),
        None => "The zones are the model's regions. Drawing your own changes no fit.".into(),
    }));
    ui.horizontal_wrapped(|ui| {
        for (command, label) in [(Command::DrawZone, "Draw"), (Command::ImportZones, "Import…")] {
            command.attach(ui.button(label).accessible_name(command.label().trim_end_matches('…')), out);
        }
        if let Some(own) = &stored.own {
            menu(ui, "Names", |ui| {
                for zone in own.regions.regions() {
                    let name = ui.horizontal(|ui| {
                        ui.weak(zone.to_string());
                        let name = own.looks.get(&zone).map_or("", |look| &look.name);
                        name_field(ui, zone, &format!("Name of zone {zone}"), name, 180.0)
                    });
                    match name.inner.map(|name| zones::rezoning(&session.study, Redraw::Rename(zone, name))) {
                        Some(Ok(edit)) => out.edit(edit),
                        Some(Err(problem)) => out.send(Message::Complain(problem)),
                        None => {}
                    }
                }
            });
            let clear = ui.button("Clear").accessible_name("Clear the zones");
            if clear.on_hover_text("Go back to the model's regions").clicked() {
                zoning.own = None;
            }
        }
    });
    Grid::new("zones").min_col_width(70.0).show(ui, |ui| {
        let from = period.nearest(stored.from.unwrap_or(period.first));
        ui.weak("Tags start").on_hover_text("Beyond the model's months, its last whole years repeat");
        let month =
            month_field(ui, "Month in which the zones' tags start", from, [Some(period.first), Some(period.last)]);
        zoning.from = if month == from { stored.from } else { Some(month) };
        ui.end_row();
        ui.weak("Count after");
        count_row(ui, "Months after which the zones' tags are counted", &mut zoning.after, Zoning::AFTER, " months")
            .on_hover_text("For the matrix of where tags go");
        ui.end_row();
    });
    for &pane in Pane::ALL.iter().filter(|pane| pane.uses(Selection::Zones)) {
        toggle(ui, &mut view.panes, pane);
    }
    if let Some(outcomes) =
        session.view().panes.iter().find_map(|&pane| session.pane_context(pane, theme)?.computed::<Arc<ZoneOutcomes>>())
    {
        outcomes.cautions.iter().for_each(|problem| problem_caution(ui, problem));
    }
    if zoning != *stored {
        out.edit(Edit::Zones(zoning.into()));
    }
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}
