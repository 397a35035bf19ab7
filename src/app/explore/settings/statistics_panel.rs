//! The preset, and the choices that it makes.

use eframe::egui::{Grid, Ui};

use crate::app::widgets::{choice_row, months_row};
use crate::likelihood::{Engine, Grouping};
use crate::model::Setup;

pub fn show(ui: &mut Ui, setup: &mut Setup) {
    Grid::new("statistics").min_col_width(70.0).show(ui, |ui| {
        if setup.engine == Engine::Cohort {
            let grouping = &mut setup.refinements.grouping;
            choice_row(ui, "Cohorts of", "Which releases may explain a recapture", &mut grouping.cohorts);
            if !grouping.is_pooled() {
                let help = "The months for which each cohort is followed. Later recaptures are left out.";
                months_row(ui, "Horizon", help, &mut grouping.horizon, Grouping::HORIZONS);
            }
            choice_row(ui, "Counts", "How returns scatter round their expectation", &mut setup.likelihood);
        }
        choice_row(ui, "Tags go in", "When in its month a release goes in", &mut setup.release_timing);
        choice_row(ui, "Prior", "What is believed before the data are seen", &mut setup.prior);
        choice_row(ui, "Errors", "How standard errors and intervals are found", &mut setup.errors);
    });
}
