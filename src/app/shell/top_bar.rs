//! The workspaces, the project's name, and the work that is under way.

use eframe::egui::{self, Button, Label, RichText, Ui};

use super::{App, menus};
use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{bold, on_right, primary, progress_bar, style};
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
        let tab = ui.add(Button::selectable(session.view().workspace == workspace, bold(workspace.label())));
        Command::Switch(workspace).attach(tab.accessible_name(format!("{} workspace", workspace.label())), out);
    }
    ui.add_space(12.0);
    let history = &session.history;
    for (command, is_possible) in [(Command::Undo, history.can_undo()), (Command::Redo, history.can_redo())] {
        command.attach(ui.add_enabled(is_possible, Button::new(command.label())), out);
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
    if let Some(prediction) = session.prediction().filter(|_| session.view().workspace == Workspace::Explore) {
        ui.label(format!("-log L {:.1}", session.shown_fit().map_or(prediction.nll, |stored| stored.fit.nll)));
    }
}

fn status(ui: &mut Ui, app: &App, out: &mut Outbox) {
    let jobs = app.session.iter().flat_map(|session| {
        session.jobs.iter().map(|(_, task)| task.stage).chain(session.imports.iter().map(|task| task.stage))
    });
    let stage = jobs.chain(app.file_tasks.iter().map(|task| task.stage)).flatten().next();
    if app.session.as_ref().is_some_and(Session::is_unsaved) && !app.is_presenting {
        Command::Save.attach(ui.add(Button::new(Command::Save.label()).fill(ui.visuals().selection.bg_fill)), out);
        if stage.is_none() {
            ui.weak("Unsaved changes");
        }
    }
    if let Some((name, _)) = &app.opening {
        ui.spinner();
        ui.label(format!("Opening {name}…"));
    }
    if let Some(problem) = app.session.as_ref().and_then(|session| session.autosaver.trouble()) {
        ui.colored_label(ui.visuals().warn_fg_color, "Autosave is failing").on_hover_text(problem.to_string());
    }
    if let Some(stage) = stage {
        Command::StopWork.button(ui, out);
        ui.add(progress_bar(stage.share(), 20.0).desired_width(200.0).text(stage.doing));
    } else if app.is_busy() {
        // The window is woken by its work, so this dot needs no animation.
        ui.weak("•").accessible_name("Working");
    }
}
