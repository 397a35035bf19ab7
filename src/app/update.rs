//! Acts on messages.

use eframe::egui::ViewportCommand;

use super::command::Command;
use super::dialogs::Dialog;
use super::files::Request;
use super::fleet_dialog::FleetDialog;
use super::message::{Action, Departure, Message, Outbox};
use super::session::Session;
use super::task::Task;
use super::{App, style};
use crate::base::{Choice, Result};
use crate::figure::{Camera, Theme};
use crate::project::{Opening, Study};

impl App {
    /// Gathers the messages of background work that has ended.
    pub(super) fn collect(&mut self, out: &mut Outbox) {
        let mut is_running = |task: &Task<Message>| {
            task.finished().map(|result| out.send(result.unwrap_or_else(Message::Complain))).is_none()
        };
        self.opening.take_if(|(_, task)| !is_running(task));
        self.errands.retain(is_running);
    }

    pub(super) fn deliver(&mut self, out: Outbox) {
        if !out.0.is_empty() {
            self.context.request_repaint();
        }
        out.0.into_iter().for_each(|message| self.update(message));
        if let Some(Err(problem)) = self.session.as_mut().map(|session| session.advance(&self.context)) {
            self.update(Message::Complain(problem));
        }
    }

    pub(super) fn update(&mut self, message: Message) {
        if let Err(problem) = self.try_update(message) {
            self.dialogs.push(Dialog::Problem(problem));
        }
    }

    fn try_update(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Run(command) => self.run(command)?,
            Message::Session(action) => self.session.as_mut().map_or(Ok(()), |session| session.act(action))?,
            Message::Leave(departure) if self.session.as_ref().is_some_and(|session| session.is_unsaved) => {
                self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Unsaved(_)));
                self.dialogs.push(Dialog::Unsaved(departure));
            }
            Message::Leave(departure) | Message::LeaveUnsaved(departure) => self.leave(departure),
            Message::Opened(study) => self.begin_session(*study),
            Message::Ask(request) => self.ask(request)?,
            Message::AskByTyping(request) => self.ask_by_typing(request),
            Message::Chosen(request, paths) => self.fulfil(request, paths)?,
            Message::Notify(text) => self.notice = Some((text, self.now())),
            Message::Complain(problem) => return Err(problem),
            Message::CloseDialog => drop(self.dialogs.pop()),
            Message::Nothing => {}
        }
        Ok(())
    }

    fn now(&self) -> f64 {
        self.context.input(|input| input.time)
    }

    /// The open project stays until another has been read whole.
    fn leave(&mut self, departure: Departure) {
        match departure {
            Departure::Gallery => (self.session, self.opening) = (None, None),
            Departure::Quit => {
                self.is_quitting = true;
                self.context.send_viewport_cmd(ViewportCommand::Close);
            }
            Departure::Open(opening) => {
                let name = match &opening {
                    Opening::Sample(sample) => Some(sample.key().into()),
                    Opening::Paths(paths) => {
                        paths.first().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()))
                    }
                };
                let task = Task::spawn(&self.context, move || Ok(Message::Opened(Box::new(opening.open()?))));
                self.opening = Some((name.unwrap_or_default(), task));
            }
        }
    }

    fn begin_session(&mut self, study: Study) {
        let mut session = Session::new(study);
        self.dialogs.clear();
        match session.study.file() {
            Some(file) => self.preferences.remember(file),
            None if session.study.project().simulated => session.play_or_pause(self.now()),
            None if !session.study.suggested_fleets().is_empty() => {
                self.dialogs.push(Dialog::Fleets(FleetDialog::new(&session.study)))
            }
            None => {}
        }
        if !session.study.warnings.is_empty() {
            self.dialogs.push(Dialog::Warnings);
        }
        self.session = Some(session);
    }

    fn run(&mut self, command: Command) -> Result<()> {
        let (now, preferences) = (self.now(), &mut self.preferences);
        match (command, &mut self.session) {
            (Command::Gallery, _) => self.update(Message::Leave(Departure::Gallery)),
            (Command::Open, _) => self.ask(Request::Open { folder: false })?,
            (Command::OpenFolder, _) => self.ask(Request::Open { folder: true })?,
            (Command::SwitchTheme | Command::SwitchResults | Command::Larger | Command::Smaller, _) => {
                match command {
                    Command::SwitchTheme if preferences.theme == Theme::Dark => preferences.theme = Theme::Light,
                    Command::SwitchTheme => preferences.theme = Theme::Dark,
                    Command::SwitchResults => preferences.shows_results ^= true,
                    _ => preferences.set_zoom(preferences.zoom + if command == Command::Larger { 0.1 } else { -0.1 }),
                }
                style::follow(&self.context, preferences);
                preferences.store();
            }
            (_, None) => {}
            (Command::Save, _) => self.ask(Request::Save { then: None })?,
            (Command::SaveAs, _) => self.ask(Request::SaveAs)?,
            (Command::Fit, Some(session)) => session.start_fit(&self.context),
            (Command::CancelFit, Some(session)) => session.cancel_fit(),
            (Command::PlayOrPause, Some(session)) => session.play_or_pause(now),
            (Command::PreviousMonth, Some(session)) => session.act(Action::GoTo(session.study.month() + -1))?,
            (Command::NextMonth, Some(session)) => session.act(Action::GoTo(session.study.month() + 1))?,
            (Command::WholeDomain, Some(session)) => session.act(Action::Look(Camera::default()))?,
            (Command::Ledger, Some(_)) => self.dialogs.push(Dialog::Ledger(Default::default())),
            (Command::Fleets, Some(session)) => self.dialogs.push(Dialog::Fleets(FleetDialog::new(&session.study))),
            (Command::Warnings, Some(_)) => self.dialogs.push(Dialog::Warnings),
        }
        Ok(())
    }
}
