//! Whether there are fish enough to tag (Bills and Sibert 6.3).

use std::collections::BTreeMap;

use super::experiment::Experiment;
use crate::base::Problem;
use crate::base::words::{quoted, thousands};
use crate::data::{IN_NUMBERS, Records};
use crate::model::Setup;
use crate::ocean::{Cell, Month};

/// What the fleets took in one cell and month.
#[derive(Clone, Copy, Default)]
struct CellCatch {
    fish: f64,
    /// Whether some of the catch is in weight, or not known.
    is_partial: bool,
}

/// A warning for each site at which all the fleets together caught fewer fish in a month than are to be tagged in it.
/// `setup` is the truth's own, with the real months.
pub fn shortages(experiment: &Experiment, setup: &Setup, records: &Records) -> Vec<Problem> {
    let plan = &experiment.plan;
    let grid = &setup.domain.grid;
    let gridded = setup.gridded_effort(records);
    // A folded year is the same in every year.
    let stand_in =
        |month: Month| setup.treatment.fold().map_or(month, |fold| fold.first + (month - fold.first).rem_euclid(12));
    let mut taken = BTreeMap::<(Cell, Month), CellCatch>::new();
    let mut is_site = vec![false; grid.len()];
    experiment.survey.releases.iter().for_each(|release| is_site[release.cell.0] = true);
    for row in 0..records.effort.len() {
        // The ledger says why a row gives no effort to any cell.
        let _ = gridded.of_row(row, |part| {
            if let Some(cell) = grid.cell_at(part.at).filter(|cell| is_site[cell.0] && part.effort > 0.0) {
                let sum = taken.entry((cell, part.month)).or_default();
                match part.catch {
                    Some((fish, IN_NUMBERS)) => sum.fish += fish,
                    other => sum.is_partial |= other.is_none_or(|(weight, _)| weight > 0.0),
                }
            }
        });
    }
    // Sites in one cell draw on the same fish.
    let mut wanted = BTreeMap::<(Cell, Month), f64>::new();
    for release in &experiment.survey.releases {
        *wanted.entry((release.cell, plan.period.month(release.month))).or_default() += release.tags;
    }
    let mut warnings = Vec::new();
    let mut unknown = 0;
    for (site, cell) in plan.sites.iter().filter_map(|site| Some((site, site.cell(&setup.domain).ok()?))) {
        let supply = |month: Month| {
            let source = plan.period.index(month).and_then(|i| experiment.sources[i]);
            source.and_then(|source| taken.get(&(cell, stand_in(source))).copied()).unwrap_or_default()
        };
        let all =
            site.releases.keys().filter_map(|&month| Some((month, wanted.remove(&(cell, month))?, supply(month))));
        let (doubtful, short): (Vec<_>, Vec<_>) =
            all.filter(|(_, tags, taken)| taken.fish < *tags).partition(|(.., taken)| taken.is_partial);
        unknown += doubtful.len();
        if let Some((month, tags, taken)) = short.iter().max_by(|a, b| (a.1 - a.2.fish).total_cmp(&(b.1 - b.2.fish))) {
            let others = match short.len() - 1 {
                0 => String::new(),
                more => format!(", and {more} more of its releases are short too"),
            };
            let cause = format!(
                "at {} the fleets caught {} fish in a month like {}, when {} are to be tagged in its cell{others}",
                quoted(&site.name),
                thousands(taken.fish),
                month.short_name(),
                thousands(*tags)
            );
            warnings.push(Problem::new(cause, "Tag fewer at a time, or where and when more are caught"));
        }
    }
    if unknown > 0 {
        let cause = format!("the catch that would supply {unknown} of the releases is not known in numbers");
        warnings.push(Problem::new(cause, "Convert it from weight, in Check data or with `tagdrift correct`"));
    }
    warnings
}
