//! The workspaces, the project's name, and the work that is under way.

use eframe::egui::{self, Button, Label, RichText, Ui};

use super::{App, menus};
use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{Icon, bold, icon_button, on_right, primary, progress_bar, style, tab};
use crate::base::Choice;
use crate::project::check::Workspace;

pub fn show(ui: &mut Ui, app: &App, out: &mut Outbox) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 8.0;
        if !app.is_presenting {
            ui.label(RichText::new("Tagdrift").font(style::font(17.0, true)).color(ui.visuals().hyperlink_color));
            ui.add_space(8.0);
            menus::show(ui, app.session.as_ref(), out);
            ui.add_space(12.0);
        }
        if let Some(session) = &app.session {
            tabs(ui, session, out);
        }
        on_right(ui, |ui| {
            if app.is_presenting {
                presenting(ui, app.session.as_ref(), out);
            }
            status(ui, app, out);
            // The name has whatever room is left.
            if let Some(project) = app.session.as_ref().map(|session| session.study.project()) {
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    if project.simulated {
                        ui.colored_label(ui.visuals().warn_fg_color, "Simulated")
                            .on_hover_text("These data come from a model, not from the sea");
                    }
                    ui.add(Label::new(bold(&project.name)).truncate());
                });
            }
        });
    });
}

fn tabs(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    for &workspace in Workspace::ALL.iter().filter(|&&workspace| Command::Switch(workspace).applies_to(Some(session))) {
        let tab = tab(ui, workspace.label(), session.view().workspace == workspace);
        Command::Switch(workspace).attach(tab.accessible_name(format!("{} workspace", workspace.label())), out);
    }
    ui.add_space(12.0);
    let history = &session.history;
    for (command, icon, is_possible) in
        [(Command::Undo, Icon::Undo, history.can_undo()), (Command::Redo, Icon::Redo, history.can_redo())]
    {
        command.attach(
            ui.add_enabled_ui(is_possible, |ui| icon_button(ui, icon, command.label(), [28.0, 24.0].into())).inner,
            out,
        );
    }
    ui.add_space(12.0);
}

/// The controls of a presentation: its way out, and what the hidden panels would have offered first.
fn presenting(ui: &mut Ui, session: Option<&Session>, out: &mut Outbox) {
    Command::Present.attach(ui.button("End the presentation"), out);
    let Some(session) = session else { return };
    let (label, is_running) = match session.view().workspace {
        Workspace::Explore => (Command::Fit.label(), session.fitting.is_running()),
        Workspace::Design => ("Run", session.design.is_replicating()),
        Workspace::Check | Workspace::Stock => return,
    };
    let (command, label) =
        if is_running { (Command::CancelFit, Command::CancelFit.label()) } else { (Command::Fit, label) };
    command.attach(ui.add(primary(label).min_size([70.0, 0.0].into())), out);
}

fn status(ui: &mut Ui, app: &App, out: &mut Outbox) {
    let (running, waiting) = app.session.as_ref().map(Session::asked_work).unwrap_or_default();
    let running: Vec<_> =
        running.into_iter().chain(app.exports()).filter(|progress| progress.is_noticeable()).collect();
    if app.session.as_ref().is_some_and(Session::is_unsaved) && !app.is_presenting {
        Command::Save.attach(ui.add(Button::new(Command::Save.label()).fill(ui.visuals().selection.bg_fill)), out);
        if running.is_empty() {
            ui.weak("Unsaved changes");
        }
    }
    if let Some((name, task)) = &app.opening {
        ui.spinner();
        ui.label(task.progress(&format!("Opening {name}")).describe());
    }
    if let Some(problem) = app.session.as_ref().and_then(|session| session.autosaver.trouble()) {
        ui.colored_label(ui.visuals().warn_fg_color, "Autosave is failing").on_hover_text(problem.to_string());
    }
    if let Some(last) = running.last() {
        Command::StopWork.button(ui, out);
        let all: Vec<String> = running.iter().map(|progress| progress.describe()).collect();
        if waiting > 0 {
            ui.weak(format!("{waiting} waiting"));
        }
        ui.add(progress_bar(last, 20.0).desired_width(290.0)).on_hover_text(all.join("\n"));
    } else if app.is_busy() {
        // The window is woken by its work, so this dot needs no animation.
        ui.weak("•").accessible_name("Working");
    }
}
