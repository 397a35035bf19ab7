//! The preset, and the choices that it makes.

use eframe::egui::{ComboBox, Grid, Ui};

use super::refinements_panel::months;
use super::settings_panel::row;
use crate::analysis::{Preset, Setup};
use crate::base::Choice;
use crate::likelihood::{Engine, Grouping};

/// A row of a grid.
pub fn preset(ui: &mut Ui, setup: &mut Setup) {
    const CUSTOM: &str = "Your own choices, under Statistics and Expert options";
    ui.weak("Model").on_hover_text("A whole set of statistical choices. Its parts are under Statistics");
    let present = Preset::of(setup);
    let list = ComboBox::from_id_salt("preset").width(140.0).selected_text(present.map_or("Custom", Preset::label));
    let list = list.show_ui(ui, |ui| {
        for preset in [Preset::Recommended, Preset::Papers] {
            if ui.selectable_label(present == Some(preset), preset.label()).on_hover_text(preset.help()).clicked() {
                preset.apply(setup);
            }
        }
    });
    list.response.accessible_name("Model").on_hover_text(present.map_or(CUSTOM, Preset::help));
    ui.end_row();
}

pub fn show(ui: &mut Ui, setup: &mut Setup) {
    Grid::new("statistics").min_col_width(70.0).show(ui, |ui| {
        if setup.engine == Engine::Cohort {
            let grouping = &mut setup.refinements.grouping;
            row(ui, "Cohorts of", "Which releases may explain a recapture", &mut grouping.cohorts);
            if !grouping.is_pooled() {
                let help = "The months for which each cohort is followed. Later recaptures are left out.";
                months(ui, "Horizon", help, &mut grouping.horizon, Grouping::HORIZONS);
            }
            row(ui, "Counts", "How returns scatter round their expectation", &mut setup.likelihood);
        }
        row(ui, "Tags go in", "When in its month a release goes in", &mut setup.release_timing);
        row(ui, "Prior", "What is believed before the data are seen", &mut setup.prior);
        row(ui, "Errors", "How standard errors and intervals are found", &mut setup.errors);
    });
}
