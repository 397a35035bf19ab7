//! Everything that can be asked of the window. Keys, buttons, background work and tests all send these.

use std::path::PathBuf;

use super::Tab;
use super::command::Command;
use super::command_line::CopiedCommand;
use super::design_state::DesignAction;
use super::field_offers::FieldOffers;
use super::figures::ChartZoom;
use super::goal::Goal;
use super::path_request::PathRequest;
use super::selection::Selection;
use super::toolbox::{Draft, Toolbox};
use super::tour::Tour;
use crate::analysis::Remedy;
use crate::analysis::check::Finding;
use crate::analysis::design::Plan;
use crate::analysis::what_if::Scenario;
use crate::base::{Problem, Result};
use crate::data::FleetIndex;
use crate::model::{ImaginaryRelease, ParameterKey};
use crate::ocean::{Cell, Extent, Month, Redraw, Region};
use crate::plot::Camera;
use crate::project::check::Decision;
use crate::project::fields::Field;
use crate::project::{AnyPane, Edit, FitNumber, Intake, Opening, Pane, Sample, Study, Tile, ViewState};

pub enum Message {
    Run(Command),
    Session(Action),
    Reach(Goal),
    /// Starts a sample's tour, opening the sample first if need be.
    StartTour(Sample),
    /// Goes to a stop of the tour, or ends it.
    Tour(Option<Tour>),
    /// Opens the dialog that exports some views as a picture.
    Export(Vec<AnyPane>),
    /// Leaves the open project, asking first if it has work that is unsaved or running.
    Leave(Departure),
    LeaveUnsaved(Departure),
    Opened(Box<Study>, Opening),
    /// The project of a bundle, which is now to be opened.
    Unpacked(PathBuf),
    /// Regions from a file, and what was doubtful in it.
    Imported(Redraw, Vec<Problem>),
    /// The fields that some files hold, to be chosen from.
    Offered(FieldOffers),
    /// Reads fields onto the model. If that fails, any dialog that they came from is shown again.
    TryFields(Vec<Field>, Option<FieldOffers>),
    /// The edit that adds or changes fields, and what was doubtful in them.
    Admitted(Edit, Vec<Problem>),
    /// Tables that have been opened, to be looked over.
    Previewed(Intake, ImportPurpose),
    /// Reads tables into the open project.
    ReadTables(Intake),
    /// Sets the starting catchability of one fleet or all, from CPUE over the divisor if one is given.
    FirstCatchabilities(Option<FleetIndex>, Option<f64>),
    /// Shares out this many tags among the sites of the plan in view, apart from the sites named.
    Suggest(u32, Vec<String>),
    Suggested(Plan),
    /// Checks a scenario against the model, and only then keeps it at this index, or as a new one.
    TryScenario(Option<usize>, Box<Scenario>),
    /// An edit that took time to work out, and what was doubtful.
    Prepared(Edit, Vec<Problem>),
    Ask(PathRequest),
    /// The desktop has no file dialog, so the path must be typed.
    AskByTyping(PathRequest),
    Chosen(PathRequest, Vec<PathBuf>),
    /// Copies the command line that would do the same.
    CopyCommand(CopiedCommand),
    DiscardAutosave(PathBuf),
    Notify(String),
    /// Shows a problem as a notice, which needs no answer.
    Warn(Problem),
    /// Shows a problem in a dialog.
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
    Stop(Job),
    CancelFit,
    /// Does what a caution advises, and fits again if that is part of it.
    Remedy(Remedy),
    /// Goes to a month, and stops playing.
    GoTo(Month),
    /// Goes on or back by so many months, or maps, and stops playing.
    Step(i32),
    /// Releases imaginary tags, and plays where they go.
    Imagine(ImaginaryRelease),
    Look(Camera),
    /// Notes the extent that a view's map has on the screen.
    Seen(AnyPane, Extent),
    ZoomChart(ChartZoom),
    /// Undoes the pan and zoom of every map and chart.
    Unzoom,
    /// Selects a cell and its region, and shows what the map of this pane has there.
    Inspect(Option<(Cell, Pane)>),
    Select(Selection),
    ShowOnlySelected(bool),
    SelectRegion(Option<Region>),
    /// Shows a figure's style in the right panel.
    Style(Option<Tile>),
    /// Goes to a finding.
    Focus(Option<Finding>),
    Decide(Box<Finding>, Decision),
    Design(DesignAction),
    Tools(Toolbox),
    /// Takes up the polygon, for one zone.
    DrawZone,
    Draft(Option<Draft>),
    ShowTab(Tab),
    ShowPane(Pane),
    /// Shows a covariate's map.
    ShowField(String),
    /// Shows an iteration of the last fit.
    Replay(usize),
    /// Sets the speed of play, in months a second.
    Speed(f64),
}

/// Work that waits its turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Job {
    /// Cross-validates the fit with this many folds.
    Score(FitNumber, usize),
    Profile(FitNumber, ParameterKey),
    /// Fits the species with this index in [`species::to_fit`](crate::project::species::to_fit).
    Species(usize),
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

    pub fn change_view(&mut self, view: &ViewState, change: impl FnOnce(&mut ViewState)) {
        let mut changed = view.clone();
        change(&mut changed);
        if changed != *view {
            self.edit(Edit::view(changed));
        }
    }

    /// Makes an edit, or warns of why it cannot be made.
    pub fn try_edit(&mut self, edit: Result<Edit>) {
        self.send(edit.map_or_else(Message::Warn, |edit| Message::Session(Action::Edit(edit))));
    }

    pub fn ask(&mut self, request: PathRequest) {
        self.send(Message::Ask(request));
    }

    pub fn redraw(&mut self, change: Redraw) {
        self.edit(Edit::Redraw(change));
    }
}

/// Why tables are being previewed.
#[derive(Clone, Copy, PartialEq)]
pub enum ImportPurpose {
    NewProject,
    /// The tables were dropped on a project, and may be meant for it or for another.
    Adding,
    /// The tables are the project's own.
    Correcting,
}
