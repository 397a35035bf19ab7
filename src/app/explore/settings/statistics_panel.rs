//! The choices that a preset makes, and the fit's starts.

use eframe::egui::{DragValue, Grid, Ui};

use crate::app::widgets::{add_number, choice_row, months_row, ranged_number};
use crate::likelihood::Grouping;
use crate::model::Setup;

pub fn show(ui: &mut Ui, setup: &mut Setup) {
    Grid::new("statistics").min_col_width(70.0).show(ui, |ui| {
        if setup.counts_returns() {
            let grouping = &mut setup.refinements.grouping;
            choice_row(ui, "Cohorts of", "Which releases may explain a recapture", &mut grouping.cohorts);
            if !grouping.is_pooled() {
                let help = "The months for which each cohort is followed. Later recaptures are left out.";
                months_row(ui, "Horizon", help, &mut grouping.horizon, Grouping::HORIZONS);
            }
            choice_row(ui, "Counts", "How returns scatter round their expectation", &mut setup.likelihood);
        }
        if setup.has_mortality() {
            let help = "What is done with recaptures that lack a position, a fleet, a date or effort";
            choice_row(ui, "Incomplete", help, &mut setup.incomplete);
        }
        choice_row(ui, "Tags go in", "When in its month a release goes in", &mut setup.release_timing);
        choice_row(ui, "Prior", "What is believed before the data are seen", &mut setup.prior);
        choice_row(ui, "Errors", "How standard errors and intervals are found", &mut setup.errors);
let help = "The surface has several minima. A fit tries this many starting points, and keeps the best. A network's starts also make an ensemble.";
ui.weak("Starts").on_hover_text(help);
ui.horizontal(|ui| {
add_number(ui, "Number of starts", ranged_number(&mut setup.starts, 1..=Setup::MOST_STARTS, 0.05)).on_hover_text(help);
let seed = DragValue::new(&mut setup.seed).prefix("seed ").speed(0.05).update_while_editing(false);
add_number(ui, "Seed", seed).on_hover_text("The same seed gives the same weights, starts and residuals");
});
ui.end_row();
    });
}
