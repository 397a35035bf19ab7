//! What an edit did that its maker may not have meant.

use std::sync::Arc;

use super::study::lost_rows_warning;
use super::{Study, check};
use crate::base::Problem;
use crate::base::words::thousands;

pub fn side_effects(study: &Study, before: &Study) -> Vec<Problem> {
    let (now, then) = (&study.project.setup, &before.project.setup);
    let mut effects = Vec::new();
    let regions = now.domain.regions.regions();
    let gone = then.domain.regions.regions().into_iter().filter(|region| !regions.contains(region));
    let gone: Vec<String> = gone.map(|region| then.domain.region_name(region)).collect();
    if !gone.is_empty() {
        let cause = format!("no cell is left in region {}", gone.join(", "));
        effects.push(Problem::new(cause, "It is gone from the model"));
    }
    let [used, was_used] =
        [study, before].map(|study| study.survey.journeys().map(|journey| journey.count).sum::<f64>());
    if used != was_used && was_used > 0.0 {
        let cause = format!("{} recaptures are now used, where {} were", thousands(used), thousands(was_used));
        let ranking =
            if study.project.fits.is_empty() { "" } else { "; earlier fits cannot be ranked against new ones" };
        effects.push(Problem::new(cause, format!("The ledger says why{ranking}")));
    }
    let has_new_seasons = now.seasons != then.seasons;
    if let Some(season) = now.seasons.all().find(|&season| has_new_seasons && now.months_in(season) == 0) {
        let cause = format!("no month of the model is in season {season}, {}", now.seasons.name(season));
        effects.push(Problem::new(cause, "Nothing can be learnt about it: move it or remove it"));
    }
    if now.constraints.keys().count() < then.constraints.keys().count()
        && (has_new_seasons || !gone.is_empty() || now.movement_spec().weights != then.movement_spec().weights)
    {
        let cause = "a constraint was on a season, region or weight that is gone";
        effects.push(Problem::new(cause, "It is dropped: set it again if it is still wanted"));
    }
    // An edit that leaves the records alone may have removed one correction on purpose.
    let removed_on_purpose = usize::from(Arc::ptr_eq(&study.as_read, &before.as_read));
    if now.treatment.mends.len() + removed_on_purpose < then.treatment.mends.len() {
        let remedy = "It is dropped: make it again if it is still wanted";
        effects.push(Problem::new("a correction was of a fleet that is gone", remedy));
    }
    if now.domain.grid.cell_width < then.domain.grid.cell_width && now.domain.grid.cell_width < 1.0 {
        let remedy = "Records that give whole degrees all fall in their south-west cell";
        effects.push(Problem::new("the cells are now under a degree", remedy));
    }
    effects.extend(lost_rows_warning(study.lost_rows).filter(|_| study.lost_rows > before.lost_rows));
    effects.extend(check::correction_cautions(study, before));
    effects
}
