//! What each command does.

use eframe::egui::ViewportCommand;

use super::App;
use crate::app::dialogs::{CompareDialog, Dialog, FleetDialog, SpeciesDialog};
use crate::app::session::{
    Action, Command, Departure, DesignAction, FitCause, ImportPurpose, Message, PathRequest, Session, Tab, Tool,
};
use crate::app::widgets::key_pointer::KeyPointer;
use crate::app::widgets::style;
use crate::base::Result;
use crate::plot::Theme;
use crate::project::check::Workspace;
use crate::project::{AnyPane, Edit, Intake, TableView, Tile, ViewState};
use crate::views::records;

impl App {
    pub(super) fn run(&mut self, command: Command) -> Result<()> {
        if !command.applies_to(self.session.as_ref()) {
            return Ok(());
        }
        match command {
            Command::Palette => self.dialogs.push(Dialog::Palette(Default::default())),
            Command::Shortcuts => self.dialogs.push(Dialog::Shortcuts),
            Command::KeyPointer => KeyPointer::switch(&self.context),
            Command::Present => {
                self.is_presenting ^= true;
                self.context.send_viewport_cmd(ViewportCommand::Fullscreen(self.is_presenting));
            }
            Command::Gallery => self.update(Message::Leave(Departure::Gallery)),
            Command::SwitchTheme
            | Command::SwitchSettings
            | Command::SwitchResults
            | Command::Larger
            | Command::Smaller => self.change_preferences(command),
            _ => {
                return match command.request() {
                    Some(request) => self.ask(request),
                    None => self.run_on_project(command),
                };
            }
        }
        Ok(())
    }

    fn change_preferences(&mut self, command: Command) {
        let layout = self.layout();
        let preferences = &mut self.preferences;
        match command {
            Command::SwitchTheme if preferences.theme == Theme::Dark => preferences.theme = Theme::Light,
            Command::SwitchTheme => preferences.theme = Theme::Dark,
            Command::SwitchSettings => preferences.shows_settings = !layout.shows_settings,
            Command::SwitchResults => preferences.shows_results = !layout.shows_results,
            _ => preferences.set_zoom(preferences.zoom + if command == Command::Larger { 0.1 } else { -0.1 }),
        }
        style::follow(&self.context, preferences);
        preferences.store();
        if let Some(session) = &mut self.session {
            session.panels_give_way[0] &= command != Command::SwitchSettings;
            session.panels_give_way[1] &= command != Command::SwitchResults;
            session.styling.take_if(|_| command == Command::SwitchResults);
        }
    }

    fn change_view(&mut self, change: impl FnOnce(&mut ViewState)) {
        let Some(mut view) = self.session.as_ref().map(|session| session.view().clone()) else { return };
        change(&mut view);
        self.act(Action::Edit(Edit::view(view)));
    }

    /// Does something in the Explore workspace, going there first.
    fn explore(&mut self, action: Action) {
        self.change_view(|view| view.workspace = Workspace::Explore);
        self.act(action);
    }

    fn run_on_project(&mut self, command: Command) -> Result<()> {
        let now = self.now();
        let pointed = Command::tile_under_pointer(&self.context);
        let Some(session) = &mut self.session else { return Ok(()) };
        let shown = session.view().shown();
        match command {
            Command::Undo if session.draft.is_some() => session.draft = None,
            Command::Undo => self.act(Action::Undo),
            Command::Redo => self.act(Action::Redo),
            Command::Fit if session.view().workspace == Workspace::Design => {
                self.act(Action::Design(DesignAction::Run))
            }
            Command::Fit => session.fitting.start(FitCause::Asked),
            Command::CancelFit => self.escape()?,
            Command::StopWork => {
                session.jobs.clear();
                session.imports.clear();
                session.design.replicating = None;
                self.file_tasks.retain(|(doing, _)| doing.is_none());
                if session.fitting.is_running() {
                    self.act(Action::CancelFit);
                }
            }
            Command::PlayOrPause => session.play_or_pause(now),
            Command::PreviousMonth => self.act(Action::Step(-1)),
            Command::NextMonth => self.act(Action::Step(1)),
            Command::WholeDomain => self.act(Action::Unzoom),
            Command::FitReport => {
                session.study.fitted()?;
                self.ask(PathRequest::FitReport)?
            }
            Command::Switch(workspace) => self.change_view(|view| view.workspace = workspace),
            Command::Take(tool) => {
                let action = Action::Tools(session.toolbox.holding(tool));
                if tool.is_general() { self.act(action) } else { self.explore(action) }
            }
            Command::DrawZone => self.explore(Action::DrawZone),
            Command::ShowAnswer => {
                (session.panels_give_way[1], self.preferences.shows_results) = (false, true);
                self.explore(Action::ShowTab(Tab::Results));
            }
            Command::WhatIf => {
                self.preferences.shows_results = true;
                self.explore(Action::ShowTab(Tab::WhatIf));
            }
            Command::ForAssessment => self.dialogs.push(Dialog::Assessment(Default::default())),
            Command::StartOver => self.explore(Action::Edit(Edit::ResetParameters)),
            Command::AutoFit => self.change_view(|view| view.auto_fit ^= true),
            Command::ExportPicture => self.update(Message::Export(shown)),
            Command::Rearrange => {
                self.change_view(|view| (view.maximised, _) = (None, view.arrangements.remove(&view.board())))
            }
            Command::Table => {
                let table = first_table(session).into();
                self.change_view(|view| {
                    if view.tables.remove(&view.board()).is_none() {
                        view.tables.insert(view.board(), TableView { table, ..TableView::default() });
                    }
                })
            }
            Command::Maximise => {
                let tile = chosen_tile(pointed, &shown);
                let tile = pointed
                    .filter(|tile| *tile == Tile::Table && session.view().tables.contains_key(&session.view().board()))
                    .or(tile);
                self.change_view(|view| view.maximised = tile.filter(|_| view.maximised.is_none()))
            }
            Command::Style => {
                let maps: Vec<AnyPane> = shown.into_iter().filter(|pane| pane.is_map()).collect();
                let tile = chosen_tile(pointed, &maps).filter(|tile| session.styling != Some(*tile));
                self.act(Action::Style(tile))
            }
            Command::Columns => self.prepare("Opening tables", |study| {
                Ok(Message::Previewed(Intake::of(study)?, ImportPurpose::Correcting))
            }),
            Command::Ledger => self.dialogs.push(Dialog::Ledger),
            Command::Fleets => self.dialogs.push(Dialog::Fleets(FleetDialog::new(&session.study))),
            Command::Warnings => self.dialogs.push(Dialog::Warnings(session.study.warnings.clone())),
            Command::EachSpecies => {
                let jobs = SpeciesDialog::missing_jobs(session)?;
                jobs.into_iter().for_each(|job| self.update(Message::Session(Action::Start(job))));
                self.dialogs.push(Dialog::Species(SpeciesDialog));
            }
            Command::Compare => self.dialogs.push(Dialog::Compare(CompareDialog::new(session))),
            _ => unreachable!("{command:?} needs no project, or only asks for a file"),
        }
        Ok(())
    }

    /// Backs out of whatever was entered last.
    fn escape(&mut self) -> Result<()> {
        let Some(session) = &mut self.session else { return Ok(()) };
        match () {
            () if session.draft.is_some() => session.draft = None,
            () if session.design.is_replicating()
                && (session.view().workspace == Workspace::Design || !session.fitting.is_running()) =>
            {
                self.act(Action::Design(DesignAction::Stop))
            }
            () if session.fitting.is_running() => self.act(Action::CancelFit),
            () if session.toolbox.tool != Tool::Explore => {
                (session.toolbox.tool, session.draws_zone) = (Tool::Explore, false)
            }
            () if session.styling.is_some() => session.styling = None,
            () if session.view().maximised.is_some() => self.change_view(|view| view.maximised = None),
            () if self.is_presenting => self.run(Command::Present)?,
            () => {}
        }
        Ok(())
    }
}

/// The tile that the pointer was last over, if it is of one of some views, or else the first of those.
fn chosen_tile(pointed: Option<Tile>, among: &[AnyPane]) -> Option<Tile> {
    pointed
        .filter(|tile| matches!(tile, Tile::Figure(pane, _) if among.contains(pane)))
        .or(among.first().map(|&pane| Tile::Figure(pane, 0)))
}

/// The key of the table that opens first: the records, or in Design and Stock the numbers of the first figure.
fn first_table(session: &Session) -> &'static str {
    let of_figure = session.view().shown().first().map(|pane| pane.table().about().0);
    of_figure
        .filter(|_| matches!(session.view().workspace, Workspace::Design | Workspace::Stock))
        .unwrap_or(records::LEDGER.about.0)
}
