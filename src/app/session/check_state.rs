//! What the Check data workspace has worked out and selected.

use std::collections::BTreeSet;

use eframe::egui::Context;

use super::task::{Latest, Task};
use crate::analysis::check::Finding;
use crate::model::Setup;
use crate::ocean::{Period, Square};
use crate::plot::Camera;
use crate::project::check::{Audit, Workspace};
use crate::project::{CheckPane, Project, Study, ViewState};

/// The settings, the fingerprint of the data, and the months and bounds of the ratios.
pub type AuditInputs = (Setup, String, Option<Period>, [f64; 2]);

#[derive(Default)]
pub struct CheckState {
    audit: Latest<AuditInputs, Audit>,
    pub squares: BTreeSet<Square>,
    /// The chosen finding. It is a copy and not an index, since another finding may take its place in the list.
    finding: Option<Finding>,
}

impl CheckState {
    pub fn audit(&self) -> Option<&Audit> {
        self.audit.last()?.as_ref().ok()
    }

    /// The chosen finding, while the data still give it.
    pub fn finding(&self) -> Option<&Finding> {
        self.finding.as_ref().filter(|finding| self.audit().is_some_and(|audit| audit.findings.contains(finding)))
    }

    pub fn is_running(&self) -> bool {
        self.audit.is_running()
    }

    pub fn advance(&mut self, context: &Context, study: &Study) {
        let project @ Project { view, .. } = study.project();
        let key = || (project.setup.clone(), project.fingerprint(&project.setup), view.check.period, view.check.bounds);
        self.audit.follow((view.workspace == Workspace::Check).then(key), |_| {
            let study = study.clone();
            Task::spawn(context, move |_| Ok(Audit::new(&study)))
        });
    }

    pub fn act(&mut self, action: CheckAction, setup: &Setup, view: &mut ViewState, camera: &mut Camera) {
        let grid = &setup.domain.grid;
        match action {
            CheckAction::Select(squares) => self.squares = squares,
            CheckAction::Focus(finding) => {
                self.squares = finding.iter().flat_map(|finding| finding.squares.iter().copied()).collect();
                if let Some(finding) = &finding {
                    let map = if finding.squares.is_empty() { CheckPane::Tags } else { CheckPane::CpueRatio };
                    if !view.check.panes.contains(&map) {
                        view.check.panes.retain(|pane| !pane.is_map());
                    }
                    view.check.panes.insert(map);
                    view.fleet = finding.fleet.filter(|fleet| fleet.0 < setup.fleets.len()).or(view.fleet);
                    *camera = finding.extent.map_or(*camera, |extent| Camera::framing(extent, grid));
                }
                self.finding = finding;
            }
        }
        if let (1, Some(&square)) = (self.squares.len(), self.squares.first()) {
            view.check.site = Some(grid.square_bounds(square).centre());
        }
    }
}

pub enum CheckAction {
    Select(BTreeSet<Square>),
    /// Goes to a finding.
    Focus(Option<Finding>),
}
