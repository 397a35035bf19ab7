//! The menus, the project's name, and short news.

use std::time::Duration;

use eframe::egui::{self, Label, RichText, Ui};

use super::command::Command;
use super::message::Outbox;
use super::widgets::{bold, on_right};
use super::{App, style};

/// How long a notice stays, in seconds.
const NOTICE: f64 = 4.0;

pub fn show(ui: &mut Ui, app: &App, out: &mut Outbox) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 8.0;
        ui.label(RichText::new("Tagdrift").font(style::font(17.0, true)).color(ui.visuals().hyperlink_color));
        ui.add_space(8.0);
        let mut menu = |ui: &mut Ui, title: &str, always: &[Command], with_project: &[Command]| {
            ui.menu_button(title, |ui| {
                always.iter().for_each(|command| command.menu_item(ui, out));
                ui.separator();
                ui.add_enabled_ui(app.session.is_some(), |ui| {
                    with_project.iter().for_each(|command| command.menu_item(ui, out))
                });
            });
        };
        menu(ui, "File", &[Command::Open, Command::OpenFolder], &[Command::Save, Command::SaveAs, Command::Gallery]);
        menu(
            ui,
            "View",
            &[Command::SwitchTheme, Command::Larger, Command::Smaller],
            &[Command::SwitchResults, Command::WholeDomain],
        );
        ui.add_space(16.0);
        if let Some(session) = &app.session {
            let project = session.study.project();
            ui.scope(|ui| {
                ui.set_max_width(360.0);
                ui.add(Label::new(bold(&project.name)).truncate());
            });
            if project.simulated {
                ui.colored_label(ui.visuals().warn_fg_color, "Simulated")
                    .on_hover_text("These data come from a model, not from the sea");
            }
        }
        on_right(ui, |ui| {
            if app.session.as_ref().is_some_and(|session| session.is_unsaved) {
                Command::Save
                    .attach(ui.add(egui::Button::new(Command::Save.label()).fill(ui.visuals().selection.bg_fill)), out);
                ui.weak("Unsaved changes");
            }
            if let Some((name, _)) = &app.opening {
                ui.spinner();
                ui.label(format!("Opening {name}…"));
            }
            let now = ui.input(|input| input.time);
            if let Some((text, since)) = app.notice.as_ref().filter(|(_, since)| now < since + NOTICE) {
                ui.label(text);
                ui.ctx().request_repaint_after(Duration::from_secs_f64(since + NOTICE - now));
            }
        });
    });
}
