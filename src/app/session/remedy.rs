//! What the button under a caution does: it shows something, or changes the model and fits it.

use super::fit_state::FitCause;
use super::{Session, Tab};
use crate::analysis::Remedy;
use crate::base::{Problem, Result};
use crate::project::{Edit, Pane};

impl Session {
    pub(super) fn remedy(&mut self, remedy: Remedy) -> Result<Vec<Problem>> {
        match remedy {
            Remedy::ShowInfluence(key) => self.change_view(|view| {
                view.profiled = key;
                view.bring_forward(Pane::Influence);
            })?,
            Remedy::ShowCurves => self.change_view(|view| view.panes = [Pane::Movement, Pane::Curves].into())?,
            Remedy::ShowParameters => self.tab = Tab::Parameters,
            _ => {
                let side_effects = self.edit(Edit::setup(self.setup(), |setup| remedy.apply(setup)), None)?;
                self.fitting.start(FitCause::Edit);
                return Ok(side_effects);
            }
        }
        Ok(vec![])
    }
}
