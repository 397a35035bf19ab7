//! Going into and out of a question of what if, and the months that it adds to the timeline.

use super::{Session, Tab, Tool};
use crate::analysis::what_if::Closure;
use crate::base::Result;
use crate::ocean::polygon::Polygon;
use crate::ocean::{Month, Period};
use crate::project::{Edit, Pane};

impl Session {
    pub fn shows_what_if(&self) -> bool {
        self.view().panes.contains(&Pane::WhatIf)
    }

    /// The months that can be played.
    pub fn timeline(&self) -> Period {
        if self.shows_what_if() { self.study.project().scenario_period() } else { self.setup().period }
    }

    pub fn timeline_month(&self) -> Month {
        self.timeline().nearest(self.study.timeline_month())
    }

    /// Shows a tab. That of what if has three maps, for which the other figures and the settings make way until it is left.
    pub(super) fn show_tab(&mut self, tab: Tab) -> Result<()> {
        (self.tab, self.styling) = (tab, None);
        if tab == Tab::WhatIf {
            self.panels_give_way[1] = false;
            if self.shows_what_if() {
                return Ok(());
            }
            (self.panes_set_aside, self.panels_give_way[0]) = (Some(self.view().panes.clone()), true);
            return self.change_view(|view| view.panes = [Pane::WhatIf].into());
        }
        if self.toolbox.tool == Tool::Closure {
            (self.toolbox.tool, self.draft) = (Tool::Explore, None);
        }
        let Some(panes) = self.panes_set_aside.take() else { return Ok(()) };
        self.panels_give_way[0] = false;
        self.change_view(|view| view.panes = panes)
    }

    /// The edit that gives a closure of the scenario in view these polygons. An index past its last adds one.
    pub fn closing(&self, index: usize, polygons: Vec<Polygon>) -> Result<Edit> {
        let project = self.study.project();
        let mut scenario = project.scenario().cloned().unwrap_or_default();
        let index = index.min(scenario.closures.len());
        scenario.closures.resize_with(scenario.closures.len().max(index + 1), Closure::default);
        // A closure that has been moved is no longer the area that it was named for.
        (scenario.closures[index].polygons, scenario.closures[index].name) = (polygons, String::new());
        scenario.closures[index].cells(&project.setup.domain)?;
        Ok(project.keeping_scenario(project.scenario_index(), scenario))
    }
}
