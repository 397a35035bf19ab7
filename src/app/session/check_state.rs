//! What the Check data workspace has worked out, and the finding that is chosen.

use eframe::egui::Context;

use super::progress::Progress;
use super::selection::Selection;
use super::task::{Latest, Task};
use crate::analysis::check::Finding;
use crate::data::FleetIndex;
use crate::model::Setup;
use crate::ocean::Period;
use crate::plot::Camera;
use crate::project::check::{Audit, Workspace};
use crate::project::{CheckPane, Project, Study, ViewState};

/// The settings, the fingerprint of the data, the months and bounds of the ratios, and the dismissed findings.
pub type AuditInputs = (Setup, String, Option<Period>, [f64; 2], Vec<String>);

#[derive(Default)]
pub struct CheckState {
    audit: Latest<AuditInputs, Audit>,
    /// The camera and the fleet from before a finding took them elsewhere, to go back to.
    before_focus: Option<(Camera, Option<FleetIndex>)>,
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

    pub fn is_behind(&self) -> bool {
        self.audit.is_behind()
    }

    pub fn progress(&self) -> Option<Progress> {
        self.audit.progress("Checking the data")
    }

    pub fn is_running(&self) -> bool {
        self.audit.is_running()
    }

    pub fn advance(&mut self, context: &Context, study: &Study) {
        let project @ Project { view, .. } = study.project();
        let dismissed = || project.dismissed.keys().cloned().collect();
        let key = || {
            (
                project.setup.clone(),
                project.fingerprint(&project.setup),
                view.check.period,
                view.check.bounds,
                dismissed(),
            )
        };
        self.audit.follow((view.workspace == Workspace::Check).then(key), |_| {
            let study = study.clone();
            Task::spawn(context, move |_| Ok(Audit::new(&study)))
        });
    }

    /// Goes to a finding; or with none, back to what was in view before the first.
    pub fn focus(
        &mut self,
        finding: Option<Finding>,
        setup: &Setup,
        view: &mut ViewState,
        camera: &mut Camera,
    ) -> Selection {
        let before = *self.before_focus.get_or_insert((*camera, view.fleet));
        let is_known = |fleet: &FleetIndex| fleet.0 < setup.fleets.len();
        (*camera, view.fleet) = (before.0, before.1.filter(is_known));
        self.finding = finding;
        let Some(finding) = &self.finding else {
            self.before_focus = None;
            return Selection::default();
        };
        let map = if finding.squares.is_empty() { CheckPane::Tags } else { CheckPane::CpueRatio };
        if !view.check.panes.contains(&map) {
            view.check.panes.retain(|pane| !pane.is_map());
        }
        view.check.panes.insert(map);
        view.fleet = finding.fleet.filter(is_known).or(view.fleet);
        *camera = finding.extent.map_or(*camera, |extent| Camera::framing(extent, &setup.domain.grid));
        Selection::Cells(finding.squares.iter().copied().collect())
    }

    pub fn is_focused(&self) -> bool {
        self.before_focus.is_some()
    }
}
