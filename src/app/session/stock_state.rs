//! What the Stock workspace has worked out.

use std::collections::{BTreeMap, BTreeSet};

use eframe::egui::Context;

use super::task::{Latest, Task};
use crate::base::Result;
use crate::project::check::Workspace;
use crate::project::stock::{FrameSequence, StockResult, StockViewState, StockWork};
use crate::project::{StockPane, Study, stock};

/// The latest result of each work. While a pane needs one, it is worked out again whenever its recipe changes.
#[derive(Default)]
pub struct StockState(pub BTreeMap<StockWork, Latest<String, StockResult>>);

impl StockState {
    pub fn advance(&mut self, context: &Context, study: &Study) {
        let view = &study.project().view;
        let wanted = if view.workspace == Workspace::Stock { works(&view.stock) } else { BTreeSet::new() };
        for &work in &wanted {
            self.0.entry(work).or_default();
        }
        for (&work, latest) in &mut self.0 {
            let recipe = wanted.contains(&work).then(|| stock::recipe(study, work));
            latest.abandon_unless(recipe.as_ref());
            latest.follow(recipe, |_| {
                let study = study.clone();
                Task::spawn(context, move |monitor| stock::find(&study, work, monitor))
            });
        }
    }

    pub fn is_running(&self) -> bool {
        self.0.values().any(Latest::is_running)
    }

    /// A work's last result, and whether that is of settings that have changed since.
    pub fn result(&self, work: StockWork) -> (Option<&Result<StockResult>>, bool) {
        self.0.get(&work).map_or((None, false), |latest| (latest.last(), latest.is_behind()))
    }

    /// The result behind the maps in view, if any are shown.
    pub fn mapped(&self, view: &StockViewState) -> Option<&StockResult> {
        self.result(view.shown().find(|pane| pane.is_map())?.work()).0?.as_ref().ok()
    }

    /// The frames of the maps in view, if they can be stepped through.
    pub fn frames(&self, view: &StockViewState) -> Option<FrameSequence> {
        self.mapped(view)?.frames(view)
    }
}

/// The works of the panes in view, and of the topic's other panes that are not maps.
pub fn works(view: &StockViewState) -> BTreeSet<StockWork> {
    view.shown().chain(view.topic.panes().find(|pane| !pane.is_map())).map(StockPane::work).collect()
}
