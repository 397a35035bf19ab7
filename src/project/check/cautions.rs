//! What is doubtful about a correction that has just been made.

use crate::analysis::check::CatchAndEffort;
use crate::base::Problem;
use crate::data::{Correction, FleetIndex, Records};
use crate::model::Setup;
use crate::ocean::Period;
use crate::project::study::Study;

/// A fleet's unit of effort, or empty where no table says. A fleet that a move made has the unit of its origin.
pub(super) fn effort_unit<'a>(setup: &Setup, records: &'a Records, fleet: FleetIndex) -> &'a str {
    let own = |fleet: FleetIndex| records.fleets.iter().find(|named| setup.fleets[fleet.0].is_called(&named.name));
    let first = setup.treatment.mends.iter().rev().fold(fleet, |fleet, correction| match *correction {
        Correction::Move { from, to, .. } if to == fleet && own(fleet).is_none() => from,
        _ => fleet,
    });
    own(first).map_or("", |named| &named.effort_unit)
}

pub fn correction_cautions(study: &Study, before: &Study) -> Vec<Problem> {
    let (now, then) = (&study.project.setup, &before.project.setup);
    let Some([correction]) = now.treatment.mends.strip_prefix(&then.treatment.mends[..]) else { return vec![] };
    let name = |fleet: FleetIndex| &now.fleets[fleet.0].label;
    let mut cautions = Vec::new();
    match *correction {
        Correction::Move { from, to, .. } if to.0 < then.fleets.len() => {
            let fishery = CatchAndEffort::new(&study.records, then);
            let efforts = [from, to].map(|fleet| effort_unit(then, &study.records, fleet));
            let catches = [from, to].map(|fleet| fishery.catch_unit(Some(fleet)).unwrap_or_default());
            let differ = |units: &[&str; 2]| units[0] != units[1] && !units.contains(&"");
            for [own, other] in [efforts, catches].into_iter().filter(differ) {
                let cause = format!("the move adds the {own} of {} to the {other} of {}", name(from), name(to));
                cautions.push(Problem::new(cause, "Unless they are one unit, take it back and move to a new fleet"));
            }
        }
        Correction::Mix { shares, .. } if shares.iter().any(|share| *share > 1.0) => {
            cautions
                .push(Problem::new("a share above 1 raises the catch", "If you meant 26%, take it back and give 0.26"));
        }
        Correction::Fold(period) if then.treatment.fold().is_none() => {
            let fishery = CatchAndEffort::new(&study.records, then);
            let short = (0..then.fleets.len()).map(FleetIndex).filter_map(|fleet| {
                let own = Period::spanning(fishery.by_month(fleet, period, None).into_keys())?;
                (own.first - period.first >= 12 || period.last - own.last >= 12)
                    .then(|| format!("{} ({})", name(fleet), own.name()))
            });
            let short = short.collect::<Vec<_>>().join(", ");
            let remedy = "Their other years count as no fishing: if the records are missing, fold fewer years";
            if !short.is_empty() {
                let cause = format!("some fleets have effort for only part of the fold: {short}");
                cautions.push(Problem::new(cause, remedy));
            }
        }
        _ => {}
    }
    let changes_cpue =
        matches!(correction, Correction::Move { .. } | Correction::Numbers { .. } | Correction::Mix { .. });
    if changes_cpue
        && then.treatment.mends.iter().any(|correction| matches!(correction, Correction::Catchability { .. }))
    {
        let cause = "the first catchabilities were taken from the CPUE before this correction";
        cautions.push(Problem::new(cause, "Derive them again"));
    }
    cautions
}
