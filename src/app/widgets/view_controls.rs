//! Controls that choose what the figures show.

use std::collections::BTreeSet;

use eframe::egui::{ComboBox, Label, RichText, Ui, vec2};

use super::{Icon, icon_button, lasting_menu, tool_button};
use crate::app::session::{Action, Command, Landmark, Outbox, Session, Tool};
use crate::base::Choice;
use crate::base::words::{capitalised, counted};
use crate::data::FleetIndex;
use crate::project::AnyPane;

/// The bar above a board: the picker of its figures, its table, and its tools in groups.
pub fn board_bar(
    ui: &mut Ui,
    session: &Session,
    tools: &[&[Tool]],
    out: &mut Outbox,
    picker: impl FnOnce(&mut Ui, &mut Outbox),
) {
    let view = session.view();
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        let figures = tool_button(ui, Icon::Figures, "Figures", false).on_hover_text("Choose the maps and charts");
        Landmark::AddFigure.is_at(&figures);
        lasting_menu(&figures, |ui| {
            picker(ui, out);
            ui.separator();
            ui.horizontal(|ui| {
                ui.add_enabled_ui(view.arrangements.contains_key(&view.board()), |ui| {
                    Command::Rearrange.button(ui, out)
                });
                ui.add(
                    Label::new(
                        RichText::new("Drag a figure by its heading to move it, or a gap to resize it.").small().weak(),
                    )
                    .extend(),
                );
            });
        });
        Command::Table
            .attach(tool_button(ui, Icon::Table, Command::Table.label(), view.tables.contains_key(&view.board())), out);
        for group in tools {
            ui.separator();
            for &tool in *group {
                Command::Take(tool)
                    .attach(tool_button(ui, Icon::Tool(tool), tool.label(), session.toolbox.tool == tool), out);
            }
        }
    });
}

/// A checkbox that opens or closes a view.
pub fn figure_checkbox(ui: &mut Ui, pane: AnyPane, session: &Session, out: &mut Outbox) {
    let (_, label, help) = pane.about();
    let mut is_shown = session.view().shown().contains(&pane);
    let kind = if pane.is_map() { "A map. " } else { "" };
    if ui.checkbox(&mut is_shown, label).on_hover_text(format!("{kind}{help}")).changed() {
        out.change_view(session.view(), |view| view.set_shown(pane, is_shown));
    }
}

/// A checkbox that puts an option in a set, or takes it out.
pub fn toggle<T: Choice + Ord>(ui: &mut Ui, set: &mut BTreeSet<T>, option: T) {
    if ui.checkbox(&mut set.contains(&option), option.label()).on_hover_text(option.help()).changed()
        && !set.remove(&option)
    {
        set.insert(option);
    }
}

pub fn fleet_menu(ui: &mut Ui, session: &Session, chosen: &mut Option<FleetIndex>) {
    let fleets = &session.setup().fleets;
    if fleets.is_empty() {
        return;
    }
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

/// The buttons that play and step through something, such as months or weeks, of which `noun` names one.
pub fn play_controls(ui: &mut Ui, session: &Session, noun: &str, out: &mut Outbox) {
    ui.spacing_mut().item_spacing.x = 2.0;
    let buttons = [
        (Command::PreviousMonth, Icon::Previous, format!("Previous {noun}")),
        (
            Command::PlayOrPause,
            if session.is_playing() { Icon::Pause } else { Icon::Play },
            Command::PlayOrPause.label().into(),
        ),
        (Command::NextMonth, Icon::Next, format!("Next {noun}")),
    ];
    for (command, icon, name) in buttons {
        command.attach(icon_button(ui, icon, &name, vec2(28.0, 26.0)), out);
    }
    let name = |speed: f64| format!("{} a second", counted(speed as usize, noun));
    let list = ComboBox::from_id_salt("speed").selected_text(RichText::new(name(session.speed)).size(12.0)).show_ui(
        ui,
        |ui| {
            for speed in [1.0, 3.0, 6.0, 12.0] {
                if ui.selectable_label(speed == session.speed, name(speed)).clicked() {
                    out.act(Action::Speed(speed));
                }
            }
        },
    );
    list.response.accessible_name(capitalised(&format!("{noun}s a second"))).on_hover_text("The speed of play");
}
