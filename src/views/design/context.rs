//! What the views of a design are drawn from.

use super::plan::site_map;
use crate::analysis::design::Batch;
use crate::project::design::{self, Appraisal};
use crate::views::computed::{Results, not_ready};
use crate::views::prelude::*;
use crate::views::styling;

#[derive(Clone, Copy)]
pub struct DesignContext<'a> {
    pub study: &'a Study,
    /// The plan in view, and what the views in view compute. Each is none until it is ready.
    pub appraisal: Option<&'a Result<Appraisal>>,
    pub results: Option<&'a Results>,
    /// Whether the appraisal is of a design that has changed since, and whether the results are.
    pub is_appraisal_behind: bool,
    pub are_results_behind: bool,
    pub theme: Theme,
}

impl<'a> DesignContext<'a> {
    /// Works out what some panes need, and hands it to `show`.
    pub fn of_panes<T>(
        study: &Study,
        panes: &[DesignPane],
        monitor: Monitor,
        show: impl FnOnce(DesignContext) -> Result<T>,
    ) -> Result<T> {
        let appraisal = design::appraisal(study);
        let results = Results::new(study, panes.iter().flat_map(|pane| pane.view().computes), monitor);
        let (appraisal, results) = (Some(&appraisal), Some(&results));
        show(DesignContext {
            study,
            appraisal,
            results,
            is_appraisal_behind: false,
            are_results_behind: false,
            theme: Theme::Light,
        })
    }

    pub fn appraisal(&self) -> Result<&'a Appraisal> {
        self.appraisal.ok_or_else(not_ready)?.as_ref().map_err(Problem::clone)
    }

    pub fn computed<T: Computed>(&self) -> Result<&'a T> {
        self.results.and_then(Results::get).ok_or_else(not_ready)?.map_err(Problem::clone)
    }

    /// The replicates to chart, and whether they are stale. They are the chosen batch, or the plan's own, or else the
    /// latest that the plan had.
    pub fn batch(&self) -> Result<(Batch, bool)> {
        let project = self.study.project();
        let recipe = project.view.design.batch.as_ref();
        if let Some(chosen) = project.batches.iter().find(|batch| Some(&batch.recipe) == recipe) {
            return Ok((Batch::clone(chosen), false));
        }
        if let (None, Some(latest)) = (project.plan(), project.batches.last()) {
            return Ok((Batch::clone(latest), false));
        }
        let own = design::replicates_of(self.study, &self.appraisal()?.batch);
        let earlier = project.batches.iter().rfind(|batch| batch.label == own.label && batch.recipe != own.recipe);
        match (own.replicates.is_empty(), earlier) {
            (false, _) => Ok((own, false)),
            (_, Some(earlier)) => Ok((Batch::clone(earlier), true)),
            _ if !project.batches.is_empty() => Err(Problem::new(
                "the stored replicates are of other plans or models",
                "Press Run, or choose a batch: `tagdrift plan` lists them for --batch",
            )),
            _ => Err(Problem::new("this plan has no replicates yet", "Press Run, or use `tagdrift design`")),
        }
    }

    pub fn colouring(&self, pane: DesignPane) -> Colouring {
        styling::colouring(&self.study.project().view, AnyPane::Design(pane), self.theme)
    }

    pub fn try_figure(&self, pane: DesignPane) -> Result<Figure<'a>> {
        Ok(styling::styled((pane.view().draw)(self)?, self.study.project().view.style(AnyPane::Design(pane))))
    }

    /// A map is drawn even of a plan that cannot be worked out, so that its sites can be corrected.
    pub fn figure(&self, pane: DesignPane) -> Figure<'a> {
        self.try_figure(pane).unwrap_or_else(|problem| match pane.is_map() {
            true => site_map(self, self.heading(pane, capitalised(&problem.cause))).into(),
            false => Tabular::explaining(self.heading(pane, String::new()), &problem).into(),
        })
    }

    /// A pane's table as its figure.
    pub fn tabular(&self, pane: DesignPane, detail: String) -> Result<Tabular> {
        Ok((pane.view().table)(self)?.figure(self.heading(pane, detail)))
    }

    pub fn plan_name(&self) -> String {
        self.study.project().plan().map(|plan| plan.name.clone()).unwrap_or_default()
    }

    pub fn heading(&self, pane: DesignPane, detail: String) -> Heading {
        let is_behind = self.is_appraisal_behind || self.are_results_behind && !pane.view().computes.is_empty();
        let source = pane.is_of_replicates().then_some("Simulated returns");
        let source = source.or(self.study.project().simulated.then_some("Simulated data"));
        Heading::new(pane.label(), detail, [is_behind.then_some(Heading::BEHIND), source])
    }

    pub fn read_out(&self, pane: DesignPane, cell: Cell) -> ReadOut {
        let domain = &self.study.project().true_setup().domain;
        let region = domain.regions.get(cell).map_or("land".into(), |region| domain.region_name(region));
        let returns = self.appraisal().ok().and_then(|appraisal| appraisal.returns.by_cell.get(cell.0));
        let returns = returns.map(|returns| ("Expected returns".into(), significant(*returns, 2)));
        [("Region".into(), region)].into_iter().chain(returns).chain((pane.view().read_out)(self, cell)).collect()
    }
}
