//! The bar above the maps, which chooses what they show.

use std::collections::BTreeMap;

use eframe::egui::{Button, ComboBox, TextWrapMode, Ui};

use super::tag_picker;
use crate::app::session::{Outbox, Session};
use crate::app::widgets::{choose, fleet_menu, lasting_menu, toggle, toggle_bar};
use crate::base::Choice;
use crate::base::words::thousands;
use crate::project::{Edit, Pane, Released};
use crate::views::Need;

const MAIN: [Pane; 4] = [Pane::Density, Pane::Movement, Pane::Regions, Pane::Triangles];

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let mut view = session.view().clone();
    toggle_bar(ui, "Show", 36.0, |ui| {
        let main: Vec<Pane> = MAIN.into_iter().chain(session.setup().has_tracks.then_some(Pane::Tracks)).collect();
        main.iter().for_each(|&pane| toggle(ui, &mut view.panes, pane, true));
        let is_offered = |pane: Pane| {
            !pane.needs(Need::Residents) || session.setup().refinements.has_residents || view.panes.contains(&pane)
        };
        let (maps, charts): (Vec<Pane>, Vec<Pane>) =
            Pane::ALL.iter().filter(|pane| !main.contains(pane) && is_offered(**pane)).partition(|pane| pane.is_map());
        let any_is_on = view.panes.iter().any(|pane| !main.contains(pane));
        lasting_menu(Button::new("More").selected(any_is_on)).ui(ui, |ui| {
            ui.horizontal_top(|ui| {
                for (title, panes) in [("Maps", maps), ("Charts", charts)] {
                    ui.vertical(|ui| {
                        ui.weak(title);
                        panes.into_iter().for_each(|pane| toggle(ui, &mut view.panes, pane, false));
                    });
                }
            });
        });
        lasting_menu(Button::new("Layers"))
            .ui(ui, |ui| Choice::ALL.iter().for_each(|&layer| toggle(ui, &mut view.layers, layer, false)));
        fleet_menu(ui, session, &mut view.fleet);
        release(ui, session, &mut view.released);
        choose(ui, "Months whose returns are added up", 80.0, &mut view.span);
        tag_picker::show(ui, session, &mut view, out);
        if let Some(other) = session.study.beside() {
            let button = ui.add(Button::new(format!("Beside {}  ×", other.name)).selected(true));
            if button.accessible_name("Stop comparing").on_hover_text("Stop comparing").clicked() {
                view.beside = None;
            }
        }
    });
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}

/// A list of each month of release, and below it its cells if it has several.
fn release(ui: &mut Ui, session: &Session, chosen: &mut Option<Released>) {
    let setup = session.setup();
    let shown = chosen.map_or("All tags".into(), |released| released.month.name());
    let list = ComboBox::from_id_salt("release").width(70.0).selected_text(shown).height(420.0).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        ui.selectable_value(chosen, None, "All tags");
        let mut months = BTreeMap::<_, BTreeMap<_, f64>>::new();
        for release in &session.study.survey().releases {
            let cells = months.entry(setup.period.month(release.month)).or_default();
            *cells.entry(release.cell).or_default() += release.tags;
        }
        for (month, cells) in months {
            let text = format!("{}: {} tags", month.name(), thousands(cells.values().sum()));
            ui.selectable_value(chosen, Some(Released { month, at: None }), text);
            for (&cell, &tags) in cells.iter().filter(|_| cells.len() > 1) {
                let text = format!("    {}: {}", setup.domain.grid.cell_name(cell), thousands(tags));
                ui.selectable_value(chosen, Some(Released { month, at: Some(setup.domain.grid.centre(cell)) }), text);
            }
        }
    });
    let help = "Show the density, the triangles and the attrition of one release";
    list.response.accessible_name("Release shown").on_hover_text(help);
}
