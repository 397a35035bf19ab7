//! Fits each species in turn, under one model.

use std::collections::BTreeMap;

use super::{Edit, Project, StoredFit, Study, jobs};
use crate::analysis::FitMonitor;
use crate::base::{Problem, Result};

/// A species with fewer recaptures than this is not worth a fit of its own.
pub const FEWEST_RECAPTURES: u64 = 20;

/// Each species that has recaptures with their number, the most first. If several are chosen, it is only those.
pub fn recaptured(study: &Study) -> Vec<(&str, u64)> {
    let chosen = &study.project.setup.treatment.filter.species;
    let mut counts = BTreeMap::<&str, u64>::new();
    for tag in &study.records.recaptures {
        if let Some(species) = study.records.releases[tag.release].species.as_deref() {
            *counts.entry(species).or_default() += u64::from(tag.count);
        }
    }
    let mut all: Vec<_> = counts.into_iter().collect();
    all.retain(|(species, _)| chosen.len() < 2 || chosen.iter().any(|own| own == species));
    all.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    all
}

/// The species that have enough recaptures to be fitted, of which there must be two.
pub fn to_fit(study: &Study) -> Result<Vec<&str>> {
    let enough = recaptured(study).into_iter().filter(|&(_, count)| count >= FEWEST_RECAPTURES);
    let species: Vec<&str> = enough.map(|(species, _)| species).collect();
    let cause = format!("the data do not have two species with {FEWEST_RECAPTURES} recaptures or more");
    let remedy = "Give the column of species its role, or fit as usual";
    if species.len() < 2 { Err(Problem::new(cause, remedy)) } else { Ok(species) }
}

/// Fits the project's model to one species, from the default start. The fit is named after it.
pub fn fit<'a>(study: &Study, species: &str, monitor: impl Into<FitMonitor<'a>>) -> Result<StoredFit> {
    let mut own = study.clone();
    own.apply(Edit::setup(&study.project.setup, |setup| setup.treatment.filter.species = vec![species.into()]))?;
    own.apply(Edit::ResetParameters)?;
    let of_species = |problem: Problem| Problem { cause: format!("for {species}, {}", problem.cause), ..problem };
    Ok(StoredFit { name: species.into(), ..jobs::fit(&own, monitor).map_err(of_species)? })
}

/// The latest fit of each species alone, among those of the model that any was last fitted with.
pub fn latest_fits(project: &Project) -> Vec<(&str, &StoredFit)> {
    let mut latest: Vec<(&str, &StoredFit)> = Vec::new();
    for stored in project.fits.iter().rev() {
        let [species] = &stored.setup.treatment.filter.species[..] else { continue };
        let is_alike = latest.first().is_none_or(|(_, last)| {
            let mut setup = stored.setup.clone();
            setup.treatment.filter.species.clone_from(&last.setup.treatment.filter.species);
            last.data == stored.data && setup.is_same_model(&last.setup)
        });
        if is_alike && latest.iter().all(|(own, _)| own != species) {
            latest.push((species, stored));
        }
    }
    latest.reverse();
    latest
}
