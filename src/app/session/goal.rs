//! Whatever can be asked for by name, anywhere in the window. The palette lists these goals, and tours visit them.

use super::Session;
use super::command::Command;
use super::message::{Action, Departure, Message};
use super::path_request::PathRequest;
use super::toolbox::Tool;
use crate::base::Choice;
use crate::likelihood::Engine;
use crate::model::Setup;
use crate::movement::Movement;
use crate::project::check::Workspace;
use crate::project::{CheckPane, DesignPane, Edit, Opening, Pane, Sample, StockPane};
use crate::views::{AnyTable, Table};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    Run(Command),
    Pane(Pane),
    /// A pane with no other beside it.
    Alone(Pane),
    DataPane(CheckPane),
    DesignPane(DesignPane),
    StockPane(StockPane),
    Tool(Tool),
    Movement(Movement),
    Engine(Engine),
    Table(Table),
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
            all.extend(each(Self::Tool).chain(each(Self::Movement)).chain(each(Self::Engine)));
            all.extend(Table::all().into_iter().map(Self::Table));
        }
        all.extend(each(Self::StockPane).filter(|_| session.is_some()));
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
            Self::Run(command) => ["", command.label(), command.help()],
            Self::Pane(pane) | Self::Alone(pane) => of("Show in Explore", pane),
            Self::DataPane(pane) => of("Show in Check data", pane),
            Self::DesignPane(pane) => of("Show in Design", pane),
            Self::StockPane(pane) => of("Show in Stock", pane),
            Self::Tool(tool) => of("Tool", tool),
            Self::Movement(movement) => of("Movement", movement),
            Self::Engine(engine) => of("Engine", engine),
            Self::Table(Table { about: (_, label, help), .. }) => ["Save as CSV", label, help],
            Self::Sample(sample) => of("Open the sample", sample),
            Self::Tour(sample) => of("Tour", sample),
        }
    }

    pub fn messages(self, session: Option<&Session>) -> Vec<Message> {
        let session = match (self, session) {
            (Self::Run(command), _) => return vec![Message::Run(command)],
            (Self::Sample(sample), _) => return vec![Message::Leave(Departure::Open(Opening::Sample(sample)))],
            (Self::Tour(sample), _) => return vec![Message::StartTour(sample)],
            (Self::Table(table), _) => return vec![Message::Ask(PathRequest::Table(AnyTable::Project(table)))],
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
            Self::Tool(tool) => then = Some(Action::Tools(session.toolbox.holding(tool))),
            Self::Movement(movement) => then = set_up(&|setup| setup.choose_movement(movement)),
            Self::Engine(engine) => then = set_up(&|setup| setup.engine = engine),
            Self::Run(_) | Self::Sample(_) | Self::Tour(_) | Self::Table(_) => {}
        }
        [Action::Edit(Edit::view(view))].into_iter().chain(then).map(Message::Session).collect()
    }
}
