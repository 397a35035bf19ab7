//! What some panes and tables show besides a prediction. Each part is worked out only if it is wanted.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::fields::Field;
use super::{Pane, Study};
use crate::analysis::biomass::{Harvests, Smoothed};
use crate::analysis::paths::{Miss, Voyage};
use crate::analysis::zones::Outcomes;
use crate::analysis::{self, Curve, Ensemble, Influence, Layout, Parameters, Setup, Stratum, Watch};
use crate::base::{Problem, Result};
use crate::data::{BuiltIn, Covariate, Individuals, Smoothing, Survey};
use crate::likelihood::individual::Located;
use crate::movement::Movement;
use crate::ocean::{Domain, Period, Seasons};

/// A covariate, and the sea that it was brought onto.
pub struct Shown {
    pub covariate: Arc<Covariate>,
    pub domain: Domain,
    pub period: Period,
    /// At sea, in order.
    pub sorted: Vec<f64>,
    /// By month.
    pub coverage: Vec<f64>,
}

/// Things by input, with the covariates that they are of.
pub type OfInputs<T> = (Vec<Arc<Covariate>>, Vec<T>);

pub struct Regional {
    /// The name of the fit, or none for the present values.
    pub fit: Option<String>,
    pub seasons: Seasons,
    pub strata: OfInputs<Stratum>,
}

/// A field as its cells' means and as it is smoothed, with the name of the way.
pub struct Compared {
    pub raw: Shown,
    pub smooth: Arc<Covariate>,
    pub way: String,
}

pub struct Paths {
    pub tags: Arc<Individuals>,
    /// By track and fix.
    pub located: Vec<Vec<Located>>,
}

pub struct Insight {
    /// What it is of.
    pub setup: Setup,
    pub smoothing: Option<Result<Compared>>,
    pub paths: Option<Result<Paths>>,
    pub voyage: Option<Result<Voyage>>,
    pub misses: Option<Result<Vec<Miss>>>,
    pub harvests: Option<Result<Harvests>>,
    pub biomass: Option<Result<Arc<Smoothed>>>,
    pub field: Option<Result<Shown>>,
    pub curves: Option<Result<OfInputs<Curve>>>,
    pub importance: Option<Result<OfInputs<f64>>>,
    pub ensemble: Option<Result<Ensemble>>,
    pub regional: Option<Result<Regional>>,
    pub zones: Option<Result<Arc<Outcomes>>>,
    pub influence: Option<Result<Influence>>,
}

impl Insight {
    pub const PANES: [Pane; 17] = [
        Pane::Influence,
        Pane::HalfLife,
        Pane::Displacement,
        Pane::Exchange,
        Pane::Catchers,
        Pane::Field,
        Pane::Curves,
        Pane::Importance,
        Pane::Ensemble,
        Pane::Regional,
        Pane::Smoothing,
        Pane::Tracks,
        Pane::Cloud,
        Pane::OneStep,
        Pane::RawBiomass,
        Pane::Biomass,
        Pane::TotalBiomass,
    ];

    pub fn new(study: &Study, panes: &BTreeSet<Pane>, watch: Watch) -> Self {
        let is_smoothed = panes.contains(&Pane::Biomass) || panes.contains(&Pane::TotalBiomass);
        let harvests = (is_smoothed || panes.contains(&Pane::RawBiomass)).then(|| study.harvests());
        let smooth =
            |harvests: &Result<Harvests>| study.smoothed_biomass(harvests.as_ref().map_err(Problem::clone)?, watch);
        Self {
            setup: study.project.setup.clone(),
            smoothing: panes.contains(&Pane::Smoothing).then(|| smoothing(study)),
            paths: panes.contains(&Pane::Tracks).then(|| paths(study)),
            voyage: panes.contains(&Pane::Cloud).then(|| voyage(study)),
            misses: panes.contains(&Pane::OneStep).then(|| misses(study)),
            biomass: harvests.as_ref().filter(|_| is_smoothed).map(smooth),
            harvests,
            field: panes.contains(&Pane::Field).then(|| field(study)),
            curves: panes.contains(&Pane::Curves).then(|| curves(study)),
            importance: panes.contains(&Pane::Importance).then(|| importance(study)),
            ensemble: panes.contains(&Pane::Ensemble).then(|| ensemble(study)),
            regional: panes.contains(&Pane::Regional).then(|| regional(study)),
            zones: panes.iter().any(|pane| pane.is_of_zones()).then(|| study.outcomes(watch)),
            influence: panes.contains(&Pane::Influence).then(|| study.influence()),
        }
    }

    /// Why a pane has nothing to show.
    pub fn trouble(&self, pane: Pane) -> Option<&Problem> {
        match pane {
            Pane::Field => self.field.as_ref()?.as_ref().err(),
            Pane::Influence => self.influence.as_ref()?.as_ref().err(),
            Pane::Curves => self.curves.as_ref()?.as_ref().err(),
            Pane::Importance => self.importance.as_ref()?.as_ref().err(),
            Pane::Ensemble => self.ensemble.as_ref()?.as_ref().err(),
            Pane::Regional => self.regional.as_ref()?.as_ref().err(),
            Pane::Smoothing => self.smoothing.as_ref()?.as_ref().err(),
            Pane::Tracks => self.paths.as_ref()?.as_ref().err(),
            Pane::Cloud => self.voyage.as_ref()?.as_ref().err(),
            Pane::OneStep => self.misses.as_ref()?.as_ref().err(),
            Pane::RawBiomass => self.harvests.as_ref()?.as_ref().err(),
            Pane::Biomass | Pane::TotalBiomass => self.biomass.as_ref()?.as_ref().err(),
            _ if pane.is_of_zones() => self.zones.as_ref()?.as_ref().err(),
            _ => None,
        }
    }
}

impl Study {
    /// The covariate in view. Until one is chosen it is the first field, or else the depth.
    pub fn shown_covariate(&self) -> String {
        let chosen =
            self.project.view.covariate.as_ref().and_then(|name| self.find_input(name).ok()).map(|input| input.name);
        chosen.or(self.project.fields.first().map(|field| field.name.clone())).unwrap_or(
            crate::base::Choice::key(if self.records.is_planar { BuiltIn::Lat } else { BuiltIn::Depth }).into(),
        )
    }
}

impl Shown {
    fn new(covariate: Arc<Covariate>, Setup { domain, period, .. }: &Setup) -> Self {
        Self {
            sorted: covariate.sorted(domain),
            coverage: covariate.coverage(domain),
            covariate,
            domain: domain.clone(),
            period: *period,
        }
    }
}

pub(super) fn field(study: &Study) -> Result<Shown> {
    Ok(Shown::new(study.covariate(&study.shown_covariate(), &study.project.setup)?, &study.project.setup))
}

pub(super) fn smoothing(study: &Study) -> Result<Compared> {
    let (field, setup) = (study.field(&study.shown_covariate())?, &study.project.setup);
    let unsmoothed = || Problem::new(format!("{} is not smoothed", field.name), "Choose a smoothing among its options");
    let way = field.smoothing_name().ok_or_else(unsmoothed)?;
    let raw = study.read_field(&Field { smoothing: Smoothing::None, radius: None, ..field.clone() }, setup)?;
    Ok(Compared { raw: Shown::new(raw, setup), smooth: study.read_field(field, setup)?, way })
}

fn of_model<T>(study: &Study, work: impl FnOnce(&Setup, &Survey, &Parameters) -> Result<T>) -> Result<T> {
    let setup = &study.project.setup;
    work(setup, &*study.driven_survey()?, &Layout::new(setup).conform(&study.project.parameters))
}

pub(super) fn paths(study: &Study) -> Result<Paths> {
    Ok(Paths {
        located: of_model(study, analysis::paths::paths)?,
        tags: study.survey.individuals.clone().unwrap_or_default(),
    })
}

pub(super) fn voyage(study: &Study) -> Result<Voyage> {
    of_model(study, |setup, survey, table| {
        analysis::paths::voyage(setup, survey, table, study.project.view.tag.as_deref())
    })
}

pub(super) fn misses(study: &Study) -> Result<Vec<Miss>> {
    of_model(study, analysis::paths::misses)
}

fn of_driven<T>(
    study: &Study,
    work: impl FnOnce(&Setup, &Survey, &Parameters) -> Result<Vec<T>>,
) -> Result<OfInputs<T>> {
    if !study.project.setup.movement.is_driven() {
        return Err(Problem::new("no covariate drives the movement", "Choose splines or a network"));
    }
    of_model(study, |setup, survey, table| {
        Ok((survey.covariates[..setup.inputs().len()].into(), work(setup, survey, table)?))
    })
}

pub(super) fn curves(study: &Study) -> Result<OfInputs<Curve>> {
    of_driven(study, |setup, survey, table| {
        analysis::curves(setup, survey, table, study.current_fit().map(|stored| &stored.fit))
    })
}

pub(super) fn importance(study: &Study) -> Result<OfInputs<f64>> {
    of_driven(study, analysis::importance)
}

pub(super) fn ensemble(study: &Study) -> Result<Ensemble> {
    let stored = study
        .current_fit()
        .ok_or_else(|| Problem::new("there is no ensemble", "Fit a network from two or more starts"))?;
    Ensemble::new(&study.project.setup, &*study.driven_survey()?, &stored.fit)
}

/// Of the present regions, or while covariates drive the movement, of the latest fit of regions.
pub(super) fn regional(study: &Study) -> Result<Regional> {
    let (inputs, latest) = (
        &study.project.setup.drivers.inputs,
        study.project.fits.iter().rfind(|stored| stored.setup.movement == Movement::Regions),
    );
    let (then, fit) = match latest {
        _ if study.project.setup.movement == Movement::Regions => (study.clone(), None),
        Some(stored) => (study.at_fit(stored.number)?, Some(stored.name.clone())),
        None => return Err(Problem::new("there are no regional estimates", "Fit regions by seasons first")),
    };
    // A season's mean month says nothing that its colour does not.
    let names = inputs.iter().filter(|input| !input.is_cyclic()).map(|input| input.name.clone());
    let (setup, names) = (
        &then.project.setup,
        Some(names.collect::<Vec<_>>()).filter(|names| !names.is_empty()).unwrap_or(vec![study.shown_covariate()]),
    );
    let covariates = names.iter().map(|name| study.covariate(name, setup)).collect::<Result<Vec<_>>>()?;
    let strata =
        analysis::strata(setup, &then.survey, &Layout::new(setup).conform(&then.project.parameters), &covariates);
    Ok(Regional { fit, seasons: setup.seasons.clone(), strata: (covariates, strata) })
}
