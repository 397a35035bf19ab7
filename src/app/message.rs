//! Everything that can be asked of the window. Keys, buttons, background work and tests all send these.

use std::path::PathBuf;

use super::command::Command;
use super::files::Request;
use super::results_panel::Tab;
use crate::base::Problem;
use crate::figure::Camera;
use crate::ocean::{Cell, Month};
use crate::project::{Edit, Opening, Study};

pub enum Message {
    Run(Command),
    Session(Action),
    /// Leaves the open project, asking first if it has unsaved work.
    Leave(Departure),
    LeaveUnsaved(Departure),
    Opened(Box<Study>),
    /// Asks for a path.
    Ask(Request),
    /// The desktop has no file dialog, so the path must be typed.
    AskByTyping(Request),
    Chosen(Request, Vec<PathBuf>),
    Notify(String),
    Complain(Problem),
    CloseDialog,
    Nothing,
}

/// What can be done to the open project and to the view of it.
pub enum Action {
    Edit(Edit),
    /// Goes to a month, and stops playing.
    GoTo(Month),
    Look(Camera),
    Select(Option<Cell>),
    ShowTab(Tab),
    /// Shows an iteration of the last fit, or else the project's parameters.
    Replay(Option<usize>),
    /// In months a second.
    Speed(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Departure {
    Open(Opening),
    Gallery,
    Quit,
}

#[derive(Default)]
pub struct Outbox(pub Vec<Message>);

impl Outbox {
    pub fn send(&mut self, message: Message) {
        self.0.push(message);
    }

    pub fn act(&mut self, action: Action) {
        self.send(Message::Session(action));
    }

    pub fn edit(&mut self, edit: Edit) {
        self.act(Action::Edit(edit));
    }
}
