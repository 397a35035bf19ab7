//! The zones that managers ask about, and the ways to see the answers.

use std::sync::Arc;

use eframe::egui::{Button, Grid, Ui};

use crate::analysis::zones::ZoneOutcomes;
use crate::app::session::{Action, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{caution, count_row, lasting_menu, month_field, name_field, quiet, toggle};
use crate::base::Choice;
use crate::base::words::{capitalised, counted};
use crate::ocean::Redraw;
use crate::plot::Theme;
use crate::project::zones::Zoning;
use crate::project::{Edit, Pane, zones};
use crate::views::Selection;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let (stored, period, mut view) = (&session.study.project().zones, session.setup().period, session.view().clone());
    let mut zoning = stored.clone();
    ui.label(quiet(match &stored.own {
        _ if session.draws_zone => "Click the zone's corners on the map, and then its first again.".into(),
        Some(own) => format!("{}, apart from the model's regions.", counted(own.regions.regions().len(), "zone")),
        None => "The zones are the model's regions. Others change no fit.".into(),
    }));
    ui.horizontal_wrapped(|ui| {
        if ui.button("Draw").accessible_name("Draw a zone").on_hover_text("Add a zone as a polygon").clicked() {
            out.act(Action::DrawZone);
        }
        if ui
            .button("Import…")
            .accessible_name("Import zones")
            .on_hover_text("From GeoJSON, a shapefile, or tagest's zones")
            .clicked()
        {
            out.send(Message::Ask(PathRequest::ImportZones));
        }
        if let Some(own) = &stored.own {
            lasting_menu(Button::new("Names")).ui(ui, |ui| {
                for zone in own.regions.regions() {
                    let name = ui.horizontal(|ui| {
                        ui.weak(zone.to_string());
                        name_field(
                            ui,
                            zone,
                            &format!("Name of zone {zone}"),
                            own.looks.get(&zone).map_or("", |look| &look.name),
                            180.0,
                        )
                    });
                    match name.inner.map(|name| zones::rezoning(&session.study, Redraw::Rename(zone, name))) {
                        Some(Ok(edit)) => out.edit(edit),
                        Some(Err(problem)) => out.send(Message::Complain(problem)),
                        None => {}
                    }
                }
            });
            zoning.own.take_if(|_| {
                ui.button("Clear")
                    .accessible_name("Clear the zones")
                    .on_hover_text("Go back to the model's regions")
                    .clicked()
            });
        }
    });
    Grid::new("zones").min_col_width(70.0).show(ui, |ui| {
        let from = period.nearest(stored.from.unwrap_or(period.first));
        ui.weak("Tags start").on_hover_text("Beyond the model's months, its last whole years repeat");
        zoning.from = Some(month_field(
            ui,
            "Month in which the zones' tags start",
            from,
            [Some(period.first), Some(period.last)],
        ))
        .filter(|&month| month != from)
        .or(stored.from);
        ui.end_row();
        ui.weak("Count after");
        count_row(ui, "Months after which the zones' tags are counted", &mut zoning.after, Zoning::AFTER, " months")
            .on_hover_text("For the matrix of where tags go");
        ui.end_row();
    });
    Pane::ALL
        .iter()
        .filter(|pane| pane.uses(Selection::Zones))
        .for_each(|&pane| toggle(ui, &mut view.panes, pane, false));
    let found = session.view_context(theme).and_then(|view_context| view_context.computed::<Arc<ZoneOutcomes>>());
    found.iter().flat_map(|found| &found.cautions).for_each(|problem| caution(ui, &capitalised(&problem.to_string())));
    if zoning != *stored {
        out.edit(Edit::Zones(zoning.into()));
    }
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}
