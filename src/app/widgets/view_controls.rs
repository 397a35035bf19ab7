//! Controls that choose what the figures show.

use std::collections::BTreeSet;

use eframe::egui::{Button, ComboBox, Label, Shape, Stroke, Ui, vec2};

use super::quiet;
use crate::app::session::{Action, Command, Outbox, Session};
use crate::base::Choice;
use crate::data::FleetIndex;

/// A tight, wrapped bar for toggles, after a title of this width.
pub fn toggle_bar(ui: &mut Ui, title: &str, width: f32, contents: impl FnOnce(&mut Ui)) {
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 6.0);
        ui.add_sized([width, 24.0], Label::new(quiet(title)));
        contents(ui);
    });
}

/// A button or a checkbox that puts an option in a set, or takes it out.
pub fn toggle<T: Choice + Ord>(ui: &mut Ui, set: &mut BTreeSet<T>, option: T, as_button: bool) {
    let mut is_on = set.contains(&option);
    let response =
        if as_button { ui.toggle_value(&mut is_on, option.label()) } else { ui.checkbox(&mut is_on, option.label()) };
    if response.on_hover_text(option.help()).changed() && !set.remove(&option) {
        set.insert(option);
    }
}

pub fn fleet_menu(ui: &mut Ui, session: &Session, chosen: &mut Option<FleetIndex>) {
    let fleets = &session.setup().fleets;
    let name = |fleet: Option<FleetIndex>| fleet.map_or("All fleets", |fleet| &fleets[fleet.0].label);
    let list = ComboBox::from_id_salt("fleet").width(80.0).selected_text(name(*chosen)).height(320.0);
    let list = list.show_ui(ui, |ui| {
        let used = (0..fleets.len()).filter(|&i| !fleets[i].is_left_out).map(|i| Some(FleetIndex(i)));
        for fleet in [None].into_iter().chain(used) {
            ui.selectable_value(chosen, fleet, name(fleet));
        }
    });
    list.response.accessible_name("Fleet shown").on_hover_text("Whose returns, effort and catch are shown");
}

pub fn play_controls(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    // The icons are drawn, since fonts differ in their media symbols. Each is a list of convex shapes.
    let triangle = |from: f32, to: f32| vec![[from, -6.0], [to, 0.0], [from, 6.0]];
    let bar = |x: f32, width: f32| vec![[x, -6.0], [x + width, -6.0], [x + width, 6.0], [x, 6.0]];
    let play = if session.is_playing() { vec![bar(-5.0, 3.5), bar(1.5, 3.5)] } else { vec![triangle(-4.0, 7.0)] };
    let icons = [
        (Command::PreviousMonth, vec![bar(-6.0, 2.0), triangle(5.0, -4.0)]),
        (Command::PlayOrPause, play),
        (Command::NextMonth, vec![triangle(-5.0, 4.0), bar(4.0, 2.0)]),
    ];
    ui.spacing_mut().item_spacing.x = 4.0;
    for (command, shapes) in icons {
        let response = ui.add_sized([36.0, 26.0], Button::new("")).accessible_name(command.label());
        for shape in shapes {
            let points = shape.into_iter().map(|[x, y]| response.rect.center() + vec2(x, y)).collect();
            ui.painter().add(Shape::convex_polygon(points, ui.visuals().text_color(), Stroke::NONE));
        }
        command.attach(response, out);
    }
    let name = |speed: f64| format!("{speed} a second");
    let list = ComboBox::from_id_salt("speed").selected_text(name(session.speed)).show_ui(ui, |ui| {
        for speed in [1.0, 3.0, 6.0, 12.0] {
            if ui.selectable_label(speed == session.speed, name(speed)).clicked() {
                out.act(Action::Speed(speed));
            }
        }
    });
    list.response.accessible_name("Months a second").on_hover_text("How many months play in a second");
}
