//! Everything that can be asked of the window. Keys, buttons, background work and tests all send these.

use std::path::PathBuf;

use super::check::CheckAction;
use super::command::Command;
use super::command_line::Copied;
use super::design::DesignAction;
use super::field_dialog::FieldDialog;
use super::files::Request;
use super::goal::Goal;
use super::results_panel::Tab;
use super::table_dialog::Purpose;
use super::tools::{Draft, Toolbox};
use super::tour::Tour;
use crate::analysis::design::Plan;
use crate::analysis::{Imagined, Key, Remedy};
use crate::base::Problem;
use crate::data::FleetIndex;
use crate::figure::Camera;
use crate::ocean::{Cell, Month, Redraw, Region};
use crate::project::fields::Field;
use crate::project::{Edit, FitNumber, Intake, Opening, Pane, Sample, Study};

pub enum Message {
    Run(Command),
    Session(Action),
    Reach(Goal),
    /// Opens the sample first, if it is not open.
    StartTour(Sample),
    /// Goes to a stop of the tour, or ends it.
    Tour(Option<Tour>),
    /// Leaves the open project, asking first if it has unsaved work.
    Leave(Departure),
    LeaveUnsaved(Departure),
    Opened(Box<Study>, Opening),
    /// The project of a bundle, which is now to be opened.
    Unpacked(PathBuf),
    /// Regions from a file, and what was doubtful in it.
    Imported(Redraw, Vec<Problem>),
    /// What some files hold, to be chosen from.
    Offered(FieldDialog),
    /// Reads fields onto the model. If that fails, any dialog that they came from is shown again.
    TryFields(Vec<Field>, Option<FieldDialog>),
    /// The edit that adds or changes them, and what was doubtful.
    Admitted(Edit, Vec<Problem>),
    /// Tables that have been opened, to be looked over.
    Previewed(Intake, Purpose),
    /// Reads them into the open project.
    ReadTables(Intake),
    /// For one fleet or all, with any divisor.
    FirstCatchabilities(Option<FleetIndex>, Option<f64>),
    /// Shares out so many tags among the sites of the plan in view, but for these.
    Suggest(u32, Vec<String>),
    Suggested(Plan),
    /// An edit that took time to work out, and what was doubtful.
    Prepared(Edit, Vec<Problem>),
    /// Asks for a path.
    Ask(Request),
    /// The desktop has no file dialog, so the path must be typed.
    AskByTyping(Request),
    Chosen(Request, Vec<PathBuf>),
    /// Copies the command line that would do the same.
    CopyCommand(Copied),
    DiscardAutosave(PathBuf),
    Notify(String),
    /// What needs no answer.
    Warn(Problem),
    Complain(Problem),
    /// Saves over a project file that something else has changed.
    SaveOver(Option<Departure>),
    CloseDialog,
    Nothing,
}

/// What can be done to the open project and to the view of it.
pub enum Action {
    Edit(Edit),
    Undo,
    Redo,
    Start(Job),
    /// Does what a caution advises, and fits again if that is part of it.
    Remedy(Remedy),
    /// Goes to a month, and stops playing.
    GoTo(Month),
    /// Goes on or back by so many months, or maps, and stops playing.
    Step(i32),
    /// Releases imaginary tags, and plays where they go.
    Imagine(Imagined),
    Look(Camera),
    /// A cell and its region.
    Select(Option<(Cell, Pane)>),
    SelectRegion(Option<Region>),
    Check(CheckAction),
    Design(DesignAction),
    Tools(Toolbox),
    /// Takes up the polygon, for one zone.
    DrawZone,
    Draft(Option<Draft>),
    ShowTab(Tab),
    ShowPane(Pane),
    /// A covariate's map.
    ShowField(String),
    /// Shows an iteration of the last fit.
    Replay(usize),
    /// In months a second.
    Speed(f64),
}

/// More work on a stored fit.
#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    /// With so many folds.
    Score(FitNumber, usize),
    Profile(FitNumber, Key),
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

    pub fn redraw(&mut self, change: Redraw) {
        self.edit(Edit::Redraw(change));
    }
}
