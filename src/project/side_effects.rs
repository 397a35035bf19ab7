//! What an edit did that its maker may not have meant.

use std::sync::Arc;

use super::check;
use super::study::Study;
use crate::base::Problem;
use crate::base::words::thousands;

pub fn side_effects(study: &Study, before: &Study) -> Vec<Problem> {
    let (now, then) = (&study.project.setup, &before.project.setup);
    let regions = now.domain.regions.regions();
    let gone = then.domain.regions.regions().into_iter().filter(|region| !regions.contains(region));
    let gone: Vec<String> = gone.map(|region| then.domain.region_name(region)).collect();
    let [used, was_used] =
        [study, before].map(|study| study.survey.journeys().map(|journey| journey.count).sum::<f64>());
    let empty = now.seasons.all().find(|&season| now.months_in(season) == 0).filter(|_| now.seasons != then.seasons);
    let is_finer = now.domain.grid.cell_width < then.domain.grid.cell_width && now.domain.grid.cell_width < 1.0;
    [
        (!gone.is_empty()).then(|| {
            Problem::new(format!("no cell is left in region {}", gone.join(", ")), "It is gone from the model")
        }),
        (used != was_used && was_used > 0.0).then(|| {
            let cause = format!("{} recaptures are now used, where {} were", thousands(used), thousands(was_used));
            let ranking =
                if study.project.fits.is_empty() { "" } else { "; earlier fits cannot be ranked against new ones" };
            Problem::new(cause, format!("The ledger says why{ranking}"))
        }),
        empty.map(|season| {
            let cause = format!("no month of the model is in season {season}, {}", now.seasons.name(season));
            Problem::new(cause, "Nothing can be learnt about it: move it or remove it")
        }),
        (now.constraints.keys().count() < then.constraints.keys().count()
            && (now.seasons != then.seasons
                || !gone.is_empty()
                || now.movement_spec().weights != then.movement_spec().weights))
            .then(|| {
                Problem::new(
                    "a constraint was on a season, region or weight that is gone",
                    "It is dropped: set it again if it is still wanted",
                )
            }),
        (now.treatment.mends.len() + usize::from(Arc::ptr_eq(&study.records, &before.records))
            < then.treatment.mends.len())
        .then(|| {
            Problem::new("a mend was of a fleet that is gone", "It is dropped: make it again if it is still wanted")
        }),
        is_finer.then(|| {
            Problem::new(
                "the cells are now under a degree",
                "Records that give whole degrees all fall in their south-west cell",
            )
        }),
    ]
    .into_iter()
    .flatten()
    .chain(check::mend_cautions(study, before))
    .collect()
}
