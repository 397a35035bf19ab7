//! Keeps a setup's fleets in step with the data and the corrections that supply them.

use super::source::Source;
use super::study::Study;
use crate::analysis::check::{Suggestion, suggest_fleets};
use crate::data::{Correction, Fleet, FleetIndex, Owner, Records};
use crate::model::Setup;

/// The setup with a fleet for each that the tables name, and none that nothing supplies. A correction of a fleet that
/// is gone goes too.
pub fn in_step(mut setup: Setup, sources: &[Source], records: &Records) -> Setup {
    let of_files = sources.iter().filter_map(Source::tagest_fleet);
    let of_rows =
        records.effort.iter().filter_map(|row| if let Owner::Listed(fleet) = row.fleet { Some(fleet) } else { None });
    // tagest's fleets come first, and keep their places.
    let listed = of_files.chain(of_rows).map(|fleet| fleet.0 + 1).max().unwrap_or(0);
    let is_named = |fleet: &Fleet| records.fleets.iter().any(|named| fleet.is_called(&named.name));
    let mut is_kept: Vec<bool> =
        setup.fleets.iter().enumerate().map(|(i, fleet)| i < listed || is_named(fleet)).collect();
    setup.treatment.mends.retain_mut(|correction| {
        let made = correction
            .supplies()
            .filter(|_| records.effort.is_empty() || !matches!(correction, Correction::EvenEffort(_)));
        let holds = correction.fleets_mut().into_iter().all(|fleet| is_kept[fleet.0] || Some(*fleet) == made);
        if let Some(fleet) = made {
            is_kept[fleet.0] |= holds;
        }
        holds
    });
    for fleet in setup.treatment.mends.iter_mut().flat_map(Correction::fleets_mut) {
        *fleet = FleetIndex(is_kept[..fleet.0].iter().filter(|is_kept| **is_kept).count());
    }
    setup.has_tracks = !records.fixes.is_empty();
    setup.fleets =
        setup.fleets.into_iter().zip(is_kept).filter_map(|(fleet, is_kept)| is_kept.then_some(fleet)).collect();
    for named in &records.fleets {
        if setup.fleets.iter().all(|fleet| !fleet.is_called(&named.name)) {
            let mut fleet = Fleet::new(&named.name);
            while setup.fleets.iter().any(|other| other.label == fleet.label) {
                fleet.label += " (TABLE)";
            }
            setup.fleets.push(fleet);
        }
    }
    setup
}

pub fn suggested_fleets(study: &Study) -> Vec<Suggestion> {
    suggest_fleets(&study.project.setup, &study.records, &study.survey)
}

/// Whether any effort file seems to need matching to a fleet of the recaptures.
pub fn needs_fleets_matched(study: &Study) -> bool {
    !suggested_fleets(study).is_empty()
}
