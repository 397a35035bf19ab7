//! Small controls that several panels share.

use eframe::egui::{self, Button, Color32, ComboBox, Frame, Grid, Response, RichText, Ui};

use super::style;
use crate::base::words::capitalised;
use crate::base::{Choice, Problem};

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).font(style::font(13.5, true))
}

pub fn quiet(text: impl Into<String>) -> RichText {
    RichText::new(text).small().weak()
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(10.0);
    ui.label(RichText::new(title).font(style::font(15.0, true)));
}

pub fn primary(label: &str) -> Button<'static> {
    Button::new(bold(label).color(Color32::WHITE)).fill(style::ACCENT)
}

/// A box as wide as the room for it.
pub fn card<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(ui.visuals().faint_bg_color).corner_radius(8).inner_margin(10);
    let inside = |ui: &mut Ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    };
    frame.show(ui, inside).inner
}

/// Lays out from the right edge.
pub fn on_right<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents).inner
}

/// A drop-down list whose options explain themselves.
pub fn choose<T: Choice>(ui: &mut Ui, name: &str, width: f32, value: &mut T) -> Response {
    let list = ComboBox::from_id_salt(name).width(width).selected_text(value.label()).show_ui(ui, |ui| {
        for &option in T::ALL {
            ui.selectable_value(value, option, option.label()).on_hover_text(option.help());
        }
    });
    list.response.accessible_name(name).on_hover_text(value.help())
}

/// Names beside values.
pub fn facts(ui: &mut Ui, id: &str, rows: impl IntoIterator<Item = (String, String)>) {
    Grid::new(id).min_row_height(16.0).spacing([12.0, 2.0]).show(ui, |ui| {
        for (name, value) in rows {
            ui.weak(name);
            ui.label(value);
            ui.end_row();
        }
    });
}

pub fn problem(ui: &mut Ui, problem: &Problem) {
    if let Some(place) = problem.place() {
        ui.label(quiet(place));
    }
    ui.colored_label(ui.visuals().warn_fg_color, format!("{}.", capitalised(&problem.cause)));
    ui.label(format!("{}.", problem.remedy));
}

/// A tooltip that follows the pointer with no delay, for reading values off a figure.
pub fn pointer_tip(response: &Response, contents: impl FnOnce(&mut Ui)) {
    if !response.context_menu_opened() {
        let tip = egui::Tooltip::always_open(
            response.ctx.clone(),
            response.layer_id,
            response.id,
            egui::PopupAnchor::Pointer,
        );
        tip.gap(16.0).show(contents);
    }
}
