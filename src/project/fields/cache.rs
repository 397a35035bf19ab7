//! A study's covariates by name. Each is read when work first needs it, and kept for the next.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Field, built_in};
use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result};
use crate::data::{BuiltIn, Covariate, Survey};
use crate::model::Setup;
use crate::movement::Input;
use crate::ocean::{Domain, Period};
use crate::project::import::stem;
use crate::project::study::Study;

const MOST_KEPT: usize = 32;

#[derive(PartialEq)]
enum CovariateSource {
    BuiltIn(BuiltIn),
    Field(Field),
}

struct CachedCovariate {
    source: CovariateSource,
    domain: Domain,
    period: Period,
    covariate: Arc<Covariate>,
}

/// The covariates that were last read. Copies of a study share them.
#[derive(Clone, Default)]
pub struct FieldCache(Arc<Mutex<Vec<CachedCovariate>>>);

/// The covariates on offer: the project's fields, and then those that are built in.
pub fn available_inputs(study: &Study) -> impl Iterator<Item = Input> {
    let fields = study.project.fields.iter().map(|field| Input::new(&field.name, field.varies_in_space));
    let is_plane = study.project.setup.domain.grid.geometry.is_plane();
    let exists = move |which: &BuiltIn| !(is_plane && matches!(which, BuiltIn::Depth | BuiltIn::Topography));
    fields.chain(BuiltIn::ALL.iter().copied().filter(exists).map(Input::built_in))
}

/// Finds a covariate by its name in any letter case, or else by its variable's or its file's.
pub fn find_input(study: &Study, name: &str) -> Result<Input> {
    let is_it = |word: &str| word.eq_ignore_ascii_case(name.trim());
    let fields: Vec<_> =
        study.project.fields.iter().filter(|field| is_it(&field.variable) || is_it(&stem(&field.files[0]))).collect();
    let by_alias = || (fields.len() == 1).then(|| Input::new(&fields[0].name, fields[0].varies_in_space));
    available_inputs(study).find(|input| is_it(&input.name)).or_else(by_alias).ok_or_else(|| {
        let names: Vec<String> = available_inputs(study).map(|input| input.name).collect();
        let cause = format!("there is no covariate {}", quoted(name));
        Problem::new(cause, format!("Choose from {}, or add its file to the project", names.join(", ")))
    })
}

/// A covariate on a setup's cells and months. It may have to be read, so the window asks only from another thread.
pub fn covariate(study: &Study, name: &str, setup: &Setup) -> Result<Arc<Covariate>> {
    // Only by its own name, so that no other field can stand in for one that was removed.
    match (study.project.fields.iter().find(|field| field.name == name), BuiltIn::from_key(name)) {
        (Some(field), _) => read_field(study, field, setup),
        (_, Some(which)) => cached(study, CovariateSource::BuiltIn(which), setup),
        _ => Err(Problem::new(
            format!("the project has no field {} any more", quoted(name)),
            "Add it again under that name, or choose other covariates",
        )),
    }
}

pub fn read_field(study: &Study, field: &Field, setup: &Setup) -> Result<Arc<Covariate>> {
    cached(study, CovariateSource::Field(Field { varies_in_space: true, ..field.clone() }), setup)
}

fn cached(study: &Study, source: CovariateSource, Setup { domain, period, .. }: &Setup) -> Result<Arc<Covariate>> {
    // The lock is held while reading, so that two jobs do not both read one file.
    let mut cache = study.field_cache.0.lock().unwrap_or_else(PoisonError::into_inner);
    let found = cache
        .iter()
        .position(|kept| kept.source == source && kept.period == *period && kept.domain.has_same_sea(domain));
    let covariate = match (found, &source) {
        (Some(i), _) => cache.remove(i).covariate,
        (None, CovariateSource::BuiltIn(which)) => built_in::covariate(*which, domain, *period)?.into(),
        (None, CovariateSource::Field(field)) => field.read(&study.home, domain, *period)?.without_repeats().into(),
    };
    cache.insert(0, CachedCovariate { source, domain: domain.clone(), period: *period, covariate: covariate.clone() });
    cache.truncate(MOST_KEPT);
    Ok(covariate)
}

/// The survey with the covariates that the movement takes, which is what a model needs.
pub fn driven_survey(study: &Study) -> Result<Arc<Survey>> {
    let setup = &study.project.setup;
    let covariates = setup.covariate_names().map(|name| covariate(study, name, setup)).collect::<Result<Vec<_>>>()?;
    if covariates.is_empty() {
        return Ok(study.survey.clone());
    }
    Ok(Arc::new(Survey { covariates, ..(*study.survey).clone() }))
}
