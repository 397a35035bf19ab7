//! The selected region: its name and colour, merging and deleting; and regions from and to files.

use eframe::egui::{Button, Color32, ComboBox, RichText, Ui, color_picker};

use crate::analysis::check::informing_recaptures;
use crate::app::session::{Action, Message, Outbox, PathRequest, Session, Tab};
use crate::app::widgets::{Scrolling, lasting_menu, name_field, section};
use crate::base::words::counted;
use crate::movement::Movement;
use crate::ocean::{Domain, Redraw, Region};
use crate::plot::region_colour;

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    section(ui, "Regions");
    let (setup, domain) = (session.setup(), &session.setup().domain);
    let regions = domain.regions.regions();
    let summary =
        format!("{} on {} × {} cells", counted(regions.len(), "region"), domain.grid.columns, domain.grid.rows);
    let name = |region: Option<Region>| {
        region.map_or(summary.clone(), |region| format!("Region {}", domain.region_name(region)))
    };
    let list = ComboBox::from_id_salt("region")
        .width(ui.available_width())
        .truncate()
        .height(420.0)
        .selected_text(name(session.region));
    let list = list.show_ui(ui, |ui| {
        for region in [None].into_iter().chain(regions.iter().copied().map(Some)) {
            if ui
                .selectable_label(region == session.region, if region.is_some() { name(region) } else { "None".into() })
                .clicked()
            {
                out.act(Action::SelectRegion(region));
            }
        }
    });
    list.response
        .accessible_name("Selected region")
        .on_hover_text("Choose a region to rename, recolour, merge or delete, here or on a map");
    ui.horizontal(|ui| {
        // In a menu, so that selecting a region moves nothing under the pointer.
        ui.add_enabled_ui(session.region.is_some(), |ui| {
            let (button, _) = lasting_menu(Button::new("Edit")).ui(ui, |ui| {
                ui.set_width(240.0);
                session.region.into_iter().for_each(|region| selected(ui, domain, region, &regions, out));
            });
            button
                .accessible_name("Edit the region")
                .on_hover_text("Rename, recolour, merge or delete it")
                .on_disabled_hover_text("Choose a region first");
        });
        let import = ui
            .button("Import…")
            .on_hover_text("Replace the regions with those of a GeoJSON file, a shapefile, or tagest's zones");
        let export = ui.button("Export…").on_hover_text("Save the regions as GeoJSON");
        for (_, request) in [(import, PathRequest::ImportRegions), (export, PathRequest::ExportRegions)]
            .into_iter()
            .filter(|(button, _)| button.clicked())
        {
            out.send(Message::Ask(request));
        }
    });
    let patches = regions.len() * setup.seasons.len();
    let blind = patches - informing_recaptures(setup, session.study.survey()).len();
    if blind > 0 && setup.movement == Movement::Regions {
        let text = RichText::new(format!("No recapture in {blind} of {patches} regions by seasons"))
            .small()
            .color(ui.visuals().warn_fg_color);
        if ui
            .link(text)
            .on_hover_text("Little but the prior informs their movement. Click to see which they are.")
            .clicked()
        {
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
                ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
                eframe::egui::ScrollArea::vertical().max_height(420.0).follow(ui, |ui| {
                    for &into in regions.iter().filter(|&&other| other != region) {
                        if ui.button(format!("Region {}", domain.region_name(into))).clicked() {
                            out.redraw(Redraw::Merge { region, into });
                            out.act(Action::SelectRegion(Some(into)));
                            ui.close();
                        }
                    }
                });
            });
            if ui.button("Delete").on_hover_text("Its cells go to the nearest regions").clicked() {
                out.redraw(Redraw::Delete(region));
                ui.close();
            }
        });
    });
}
