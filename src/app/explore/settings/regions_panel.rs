//! The selected region: its name and colour, merging and deleting; and regions from and to files.

use eframe::egui::{Color32, ComboBox, RichText, ScrollArea, TextWrapMode, Ui, color_picker};

use crate::analysis::check::informing_recaptures;
use crate::app::session::{Action, Command, Outbox, Session, Tab};
use crate::app::widgets::{Scrolling, button_clicked, menu, name_field, section};
use crate::base::words::counted;
use crate::model::Setup;
use crate::movement::Movement;
use crate::ocean::{Domain, Redraw, Region};
use crate::plot::region_colour;

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    section(ui, "Regions");
    let setup @ Setup { domain, .. } = session.setup();
    let regions = domain.regions.regions();
    let summary =
        format!("{} on {} × {} cells", counted(regions.len(), "region"), domain.grid.columns, domain.grid.rows);
    let name = |region: Option<Region>| {
        region.map_or(summary.clone(), |region| format!("Region {}", domain.region_name(region)))
    };
    let list = ComboBox::from_id_salt("region").width(ui.available_width()).truncate().height(420.0);
    let list = list.selected_text(name(session.region)).show_ui(ui, |ui| {
        for region in [None].into_iter().chain(regions.iter().copied().map(Some)) {
            let text = if region.is_some() { name(region) } else { "None".into() };
            if ui.selectable_label(region == session.region, text).clicked() {
                out.act(Action::SelectRegion(region));
            }
        }
    });
    let help = "Choose a region to rename, recolour, merge or delete, here or on a map";
    list.response.accessible_name("Selected region").on_hover_text(help);
    ui.horizontal(|ui| {
        // In a menu, so that selecting a region moves nothing under the pointer.
        ui.add_enabled_ui(session.region.is_some(), |ui| {
            let button = menu(ui, "Edit", |ui| {
                ui.set_width(240.0);
                if let Some(region) = session.region {
                    selected(ui, domain, region, &regions, out);
                }
            });
            let button = button.accessible_name("Edit the region");
            button
                .on_hover_text("Rename, recolour, merge or delete it")
                .on_disabled_hover_text("Choose a region first");
        });
        for (command, label) in [(Command::ImportRegions, "Import…"), (Command::ExportRegions, "Export…")] {
            command.attach(ui.button(label), out);
        }
    });
    let patches = regions.len() * setup.seasons.len();
    let blind = patches - informing_recaptures(setup, session.study.survey()).len();
    if blind > 0 && setup.movement == Movement::Regions {
        let text = RichText::new(format!("No recapture in {blind} of {patches} regions by seasons")).small();
        let link = ui.link(text.color(ui.visuals().warn_fg_color));
        if link.on_hover_text("Little but the prior informs their movement. Click to see which they are.").clicked() {
            out.act(Action::ShowTab(Tab::Coverage));
        }
    }
}

fn selected(ui: &mut Ui, domain: &Domain, region: Region, regions: &[Region], out: &mut Outbox) {
    ui.horizontal(|ui| {
        let name = domain.looks.get(&region).map_or("", |look| &look.name);
        if let Some(name) = name_field(ui, region, "Name of the region", name, ui.available_width()) {
            out.redraw(Redraw::Rename(region, name));
        }
    });
    ui.menu_button("Colour", |ui| {
        let [r, g, b] = region_colour(domain, region);
        let mut colour = Color32::from_rgb(r, g, b);
        if color_picker::color_picker_color32(ui, &mut colour, color_picker::Alpha::Opaque) {
            out.redraw(Redraw::Recolour(region, [colour.r(), colour.g(), colour.b()]));
        }
    });
    ui.add_enabled_ui(regions.len() > 1, |ui| {
        ui.horizontal(|ui| {
            ui.menu_button("Merge into", |ui| {
                ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
                ScrollArea::vertical().max_height(420.0).follow(ui, |ui| {
                    for &into in regions.iter().filter(|&&other| other != region) {
                        if ui.button(format!("Region {}", domain.region_name(into))).clicked() {
                            out.redraw(Redraw::Merge { region, into });
                            out.act(Action::SelectRegion(Some(into)));
                            ui.close();
                        }
                    }
                });
            });
            if button_clicked(ui, "Delete", "Its cells go to the nearest regions") {
                out.redraw(Redraw::Delete(region));
                ui.close();
            }
        });
    });
}
