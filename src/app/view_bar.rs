//! The bar above the maps, which chooses what they show.

use std::collections::{BTreeMap, BTreeSet};

use eframe::egui::{Button, ComboBox, Label, Ui};

use super::message::Outbox;
use super::session::Session;
use super::tag_picker;
use super::widgets::{choose, lasting_menu, quiet};
use crate::base::Choice;
use crate::base::words::thousands;
use crate::data::FleetIndex;
use crate::project::{Edit, Pane, Released};

const MAIN: [Pane; 4] = [Pane::Density, Pane::Movement, Pane::Regions, Pane::Triangles];

pub fn toggle<T: Choice + Ord>(ui: &mut Ui, set: &mut BTreeSet<T>, option: T, as_button: bool) {
    let mut is_on = set.contains(&option);
    let response =
        if as_button { ui.toggle_value(&mut is_on, option.label()) } else { ui.checkbox(&mut is_on, option.label()) };
    if response.on_hover_text(option.help()).changed() && !set.remove(&option) {
        set.insert(option);
    }
}

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let mut view = session.view().clone();
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 6.0);
        ui.add_sized([36.0, 24.0], Label::new(quiet("Show")));
        let main: Vec<Pane> = MAIN.into_iter().chain(session.setup().has_tracks.then_some(Pane::Tracks)).collect();
        main.iter().for_each(|&pane| toggle(ui, &mut view.panes, pane, true));
        let is_offered = |pane: Pane| {
            !pane.needs_residents() || session.setup().refinements.has_residents || view.panes.contains(&pane)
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
        fleet(ui, session, &mut view.fleet);
        release(ui, session, &mut view.released);
        choose(ui, "Months whose returns are added up", 80.0, &mut view.span);
        tag_picker::show(ui, session, &mut view, out);
        if let Some(other) = session.study.beside() {
            let button = ui
                .add(Button::new(format!("Beside {}  ×", other.name)).selected(true))
                .accessible_name("Stop comparing");
            view.beside.take_if(|_| button.on_hover_text("Stop comparing").clicked());
        }
    });
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}

pub fn fleet(ui: &mut Ui, session: &Session, chosen: &mut Option<FleetIndex>) {
    let fleets = &session.setup().fleets;
    let name = |fleet: Option<FleetIndex>| fleet.map_or("All fleets", |fleet| &fleets[fleet.0].label);
    let list =
        ComboBox::from_id_salt("fleet").width(80.0).selected_text(name(*chosen)).height(320.0).show_ui(ui, |ui| {
            for fleet in [None]
                .into_iter()
                .chain((0..fleets.len()).filter(|&i| !fleets[i].is_left_out).map(|i| Some(FleetIndex(i))))
            {
                ui.selectable_value(chosen, fleet, name(fleet));
            }
        });
    list.response.accessible_name("Fleet shown").on_hover_text("Whose returns, effort and catch are shown");
}

/// Each month of release, and below it its cells if it has several.
fn release(ui: &mut Ui, session: &Session, chosen: &mut Option<Released>) {
    let (setup, shown) = (session.setup(), chosen.map_or("All tags".into(), |released| released.month.name()));
    let list = ComboBox::from_id_salt("release").width(70.0).selected_text(shown).height(420.0).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
        ui.selectable_value(chosen, None, "All tags");
        let mut months = BTreeMap::<_, BTreeMap<_, f64>>::new();
        session.study.survey().releases.iter().for_each(|pulse| {
            *months.entry(setup.period.month(pulse.month)).or_default().entry(pulse.cell).or_default() += pulse.tags
        });
        for (month, cells) in months {
            ui.selectable_value(
                chosen,
                Some(Released { month, at: None }),
                format!("{}: {} tags", month.name(), thousands(cells.values().sum())),
            );
            for (&cell, &tags) in cells.iter().filter(|_| cells.len() > 1) {
                ui.selectable_value(
                    chosen,
                    Some(Released { month, at: Some(setup.domain.grid.centre(cell)) }),
                    format!("    {}: {}", setup.domain.grid.cell_name(cell), thousands(tags)),
                );
            }
        }
    });
    list.response
        .accessible_name("Release shown")
        .on_hover_text("Show the density, the triangles and the attrition of one release");
}
