//! Whatever can be asked for by name, anywhere in the window. The palette lists these goals, and tours visit them.

use super::Session;
use super::command::Command;
use super::message::{Action, Departure, Message};

use crate::base::Choice;
use crate::likelihood::Engine;
use crate::model::Setup;
use crate::movement::Movement;
use crate::project::check::Workspace;
use crate::project::{CheckPane, DesignPane, Edit, Opening, Pane, Sample, StockPane, TableView};
use crate::views::AnyTable;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    Run(Command),
    Pane(Pane),
    /// A pane with no other beside it.
    Alone(Pane),
    DataPane(CheckPane),
    DesignPane(DesignPane),
    StockPane(StockPane),
    Movement(Movement),
    Engine(Engine),
    /// A table, shown in the window.
    Table(AnyTable),
    Sample(Sample),
    Tour(Sample),
}

impl Goal {
    /// The goals that can be reached with this project open, or with none.
    pub fn all(session: Option<&Session>) -> Vec<Self> {
        fn each<T: Choice>(goal: fn(T) -> Goal) -> impl Iterator<Item = Goal> {
            T::ALL.iter().copied().map(goal)
        }
        let commands = Command::all().filter(|&command| command != Command::Palette && command.applies_to(session));
        let mut all: Vec<Self> = commands.map(Self::Run).collect();
        if session.is_some_and(|session| session.study.project().has_model()) {
            all.extend(each(Self::Pane).chain(each(Self::DataPane)).chain(each(Self::DesignPane)));
            all.extend(each(Self::Movement).chain(each(Self::Engine)));
        }
        all.extend(each(Self::StockPane).filter(|_| session.is_some()));
        all.extend(session.into_iter().flat_map(Session::tables).map(Self::Table));
        all.extend(each(Self::Sample).chain(each(Self::Tour)));
        all
    }

    /// The goal's kind, label and tooltip.
    pub fn describe(self) -> [&'static str; 3] {
        fn of(kind: &'static str, option: impl Choice) -> [&'static str; 3] {
            [kind, option.label(), option.help()]
        }
        match self {
            Self::Run(Command::Switch(workspace)) => of("Workspace", workspace),
            Self::Run(Command::Take(tool)) => of("Tool", tool),
            Self::Run(command) => ["", command.label(), command.help()],
            Self::Pane(pane) | Self::Alone(pane) => of("Show in Explore", pane),
            Self::DataPane(pane) => of("Show in Check data", pane),
            Self::DesignPane(pane) => of("Show in Design", pane),
            Self::StockPane(pane) => of("Show in Stock", pane),

            Self::Movement(movement) => of("Movement", movement),
            Self::Engine(engine) => of("Engine", engine),
            Self::Table(table) => ["Table, or export as CSV", table.about().1, table.about().2],
            Self::Sample(sample) => of("Open the sample", sample),
            Self::Tour(sample) => of("Tour", sample),
        }
    }

    /// The names that the command line has for the same, by which it is found too.
    pub fn other_names(self) -> &'static str {
        match self {
            Self::Run(Command::Open) => "new inspect unbundle",
            Self::Run(Command::Columns) => "data",
            Self::Run(Command::Fit) => "evaluate",
            Self::Run(Command::ExportPicture) => "plot",
            Self::Run(Command::ForAssessment) => "tag-inputs ss3 mfcl",
            Self::Run(Command::WhatIf) => "what-if scenario closure",
            Self::Run(Command::ExportTagest) => "export-tagest",
            Self::Run(Command::Switch(Workspace::Check)) => "correct mend",
            Self::Run(Command::Switch(Workspace::Explore)) => "set",
            Self::Pane(pane) => pane.key(),
            Self::DataPane(pane) => pane.key(),
            Self::DesignPane(pane) => pane.key(),
            Self::StockPane(StockPane::Lags) => "lags correlate",
            Self::StockPane(pane) => pane.key(),
            Self::Table(table) => table.about().0,
            Self::Sample(sample) => sample.key(),
            _ => "",
        }
    }

    pub fn messages(self, session: Option<&Session>) -> Vec<Message> {
        let session = match (self, session) {
            (Self::Run(command), _) => return vec![Message::Run(command)],
            (Self::Sample(sample), _) => return vec![Message::Leave(Departure::Open(Opening::Sample(sample)))],
            (Self::Tour(sample), _) => return vec![Message::StartTour(sample)],

            (_, None) => return vec![],
            (_, Some(session)) => session,
        };
        let mut view = session.view().clone();
        view.workspace = Workspace::Explore;
        let set_up = |change: &dyn Fn(&mut Setup)| Some(Action::Edit(Edit::setup(session.setup(), change)));
        let mut then = None;
        match self {
            Self::Pane(pane) if pane.is_map() => view.bring_forward(pane),
            Self::Pane(pane) => view.panes.extend([pane]),
            Self::Alone(pane) => view.panes = [pane].into(),
            Self::DataPane(pane) => {
                view.check.panes.retain(|other| other.is_map() != pane.is_map());
                view.check.panes.insert(pane);
                view.workspace = Workspace::Check;
            }
            Self::DesignPane(pane) => {
                view.design.bring_forward(pane);
                view.workspace = Workspace::Design;
            }
            Self::StockPane(pane) => {
                (view.workspace, view.stock.topic) = (Workspace::Stock, pane.work().topic());
                view.stock.panes.insert(pane);
            }
            Self::Table(table) => {
                view.workspace = session.view().workspace;
                view.tables.insert(view.board(), TableView { table: table.about().0.into(), ..TableView::default() });
            }
            Self::Movement(movement) => then = set_up(&|setup| setup.choose_movement(movement)),
            Self::Engine(engine) => then = set_up(&|setup| setup.engine = engine),
            Self::Run(_) | Self::Sample(_) | Self::Tour(_) => {}
        }
        [Action::Edit(Edit::view(view))].into_iter().chain(then).map(Message::Session).collect()
    }
}

impl Session {
    /// The tables that this project can have.
    pub fn tables(&self) -> Vec<AnyTable> {
        let applies = |table: &AnyTable| match table {
            AnyTable::Stock(_) => !self.study.records.measured.is_empty(),
            AnyTable::Project(table) if table.needs.check(self.setup()).is_err() => false,
            _ => self.study.project().has_model(),
        };
        AnyTable::all().filter(applies).collect()
    }
}
