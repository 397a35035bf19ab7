//! Rows of settings that several panels show.

use std::ops::RangeInclusive;

use eframe::egui::{ComboBox, Response, Ui};

use super::{add_number, choose, options, ranged_number};
use crate::analysis::assessment::Matrices;
use crate::app::session::Landmark;
use crate::base::Choice;
use crate::base::words::counted;
use crate::data::Smoothing;
use crate::model::{Preset, Setup};
use crate::project::fields::Field;
use crate::transport::Scheme;

pub fn choice_row(ui: &mut Ui, name: &str, help: &str, value: &mut impl Choice) {
    ui.weak(name).on_hover_text(help);
    choose(ui, name, 140.0, value);
    ui.end_row();
}

pub fn cohort_scheme(ui: &mut Ui, scheme: &mut Scheme) {
    choice_row(ui, "Advection", "How the flux across a face is formed", &mut scheme.advection);
    choice_row(ui, "Stepping", "How a sub-step is taken", &mut scheme.stepping);
    choice_row(ui, "Catch", "Which tags a month's fishing acts on", &mut scheme.catch);
    ui.weak("Sub-steps");
    let field = ranged_number(&mut scheme.substeps, 1..=Scheme::MOST_SUBSTEPS, 0.05).suffix(" a month");
    add_number(ui, "Sub-steps a month", field).on_hover_text("More are more accurate, and slower in proportion");
    ui.end_row();
}

pub fn count_row(ui: &mut Ui, name: &str, value: &mut usize, range: RangeInclusive<usize>, suffix: &str) -> Response {
    add_number(ui, name, ranged_number(value, range, 0.05).suffix(suffix))
}

pub fn months_row(ui: &mut Ui, name: &str, help: &str, value: &mut usize, range: RangeInclusive<usize>) {
    ui.weak(name).on_hover_text(help);
    count_row(ui, name, value, range, " months").on_hover_text(help);
    ui.end_row();
}

/// A grid's row that chooses a preset.
pub fn preset_row(ui: &mut Ui, setup: &mut Setup) {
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
    Landmark::Preset.is_at(&list.response);
    list.response.accessible_name("Model").on_hover_text(present.map_or(CUSTOM, Preset::help));
    ui.end_row();
}

/// The options for how a field is read.
pub fn field_options(ui: &mut Ui, field: &mut Field) {
    options(ui, "Times", &mut field.timing);
    options(ui, "Gaps", &mut field.gaps);
    options(ui, "Smoothing", &mut field.smoothing);
    if field.smoothing == Smoothing::Local {
        let mut radius = field.radius.unwrap_or(1.0);
        let entry = ranged_number(&mut radius, Field::RADII, 0.02).prefix("radius ").suffix(" cells");
        if add_number(ui, "Radius of interpolation", entry).changed() {
            field.radius = Some(radius);
        }
    }
    ui.weak("Values");
    ui.checkbox(&mut field.log, "Use its logarithm")
        .on_hover_text("For values that span orders of magnitude, such as chlorophyll");
}

/// The row of a setting that may be off. While it is, its field shows `usual`.
pub fn switch<T: Copy>(
    ui: &mut Ui,
    name: &str,
    help: &str,
    value: &mut Option<T>,
    usual: T,
    field: impl FnOnce(&mut Ui, &mut T),
) {
    let mut is_on = value.is_some();
    let mut shown = value.unwrap_or(usual);
    ui.checkbox(&mut is_on, name).on_hover_text(help);
    ui.add_enabled_ui(is_on, |ui| ui.horizontal(|ui| field(ui, &mut shown)));
    *value = is_on.then_some(shown);
    ui.end_row();
}

/// A grid's row that chooses the months in an assessment's step.
pub fn step_row(ui: &mut Ui, step: &mut usize) {
    ui.weak("Step").on_hover_text("The months in the assessment's step");
    let list = ComboBox::from_id_salt("step").width(140.0).selected_text(counted(*step, "month")).show_ui(ui, |ui| {
        for months in Matrices::STEPS {
            ui.selectable_value(step, months, counted(months, "month"));
        }
    });
    list.response.accessible_name("Step of the assessment");
    ui.end_row();
}
