//! Everything that can be asked of the window. Keys, buttons, background work and tests all send these.

use std::path::PathBuf;

use super::Tab;
use super::check_state::CheckAction;
use super::command::Command;
use super::command_line::CopiedCommand;
use super::design_state::DesignAction;
use super::field_offers::FieldOffers;
use super::goal::Goal;
use super::path_request::PathRequest;
use super::toolbox::{Draft, Toolbox};
use super::tour::Tour;
use crate::analysis::Remedy;
use crate::analysis::design::Plan;
use crate::base::Problem;
use crate::data::FleetIndex;
use crate::model::{ImaginaryRelease, ParameterKey};
use crate::ocean::{Cell, Month, Redraw, Region};
use crate::plot::Camera;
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
    Offered(FieldOffers),
    /// Reads fields onto the model. If that fails, any dialog that they came from is shown again.
    TryFields(Vec<Field>, Option<FieldOffers>),
    /// The edit that adds or changes them, and what was doubtful.
    Admitted(Edit, Vec<Problem>),
    /// Tables that have been opened, to be looked over.
    Previewed(Intake, ImportPurpose),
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
    Ask(PathRequest),
    /// The desktop has no file dialog, so the path must be typed.
    AskByTyping(PathRequest),
    Chosen(PathRequest, Vec<PathBuf>),
    /// Copies the command line that would do the same.
    CopyCommand(CopiedCommand),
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
    Imagine(ImaginaryRelease),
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
    Profile(FitNumber, ParameterKey),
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

/// What the tables are for.
#[derive(Clone, Copy, PartialEq)]
pub enum ImportPurpose {
    NewProject,
    /// They were dropped on a project, and may be meant for it or for another.
    Adding,
    /// They are the project's own.
    Correcting,
}
