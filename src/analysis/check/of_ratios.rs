//! Findings of cells whose catch is out of all proportion to their effort.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::finding::{Anomaly, CheckInputs, Finding, FlaggedRow, Repair, Severity};
use super::fishery::rows_behind;
use crate::base::words::{counted, percent, significant};
use crate::data::{FleetIndex, RecordKind};
use crate::ocean::{Extent, Square};

pub fn find(inputs: &CheckInputs) -> Vec<Finding> {
    let CheckInputs { records, setup, ratios, period, .. } = *inputs;
    let found: Vec<Finding> = ratios.fleets().flat_map(|fleet| of_fleet(inputs, fleet)).collect();
    let keys = |finding: &Finding| -> Vec<_> {
        finding.squares.iter().filter_map(|&square| Some((finding.fleet?, square))).collect()
    };
    let gridded = setup.gridded_effort(records);
    let grid = &setup.domain.grid;
    let behind = rows_behind(records, &gridded, grid, period, found.iter().flat_map(keys));
    // A square that is larger than the cells makes them all alike, and is one finding.
    let mut kept = Vec::<Finding>::new();
    let mut seen = HashMap::new();
    for mut finding in found {
        let mut rows: Vec<usize> =
            keys(&finding).iter().flat_map(|key| &behind[key]).copied().collect::<BTreeSet<_>>().into_iter().collect();
        rows.sort_by(|&a, &b| gridded.catch[b].total_cmp(&gridded.catch[a]));
        finding.rows = rows.iter().map(|&row| FlaggedRow::Record(RecordKind::Effort, row)).collect();
        finding.culprits = Some((RecordKind::Effort, rows.clone()));
        let place = *seen.entry((finding.fleet, rows)).or_insert(kept.len());
        if let Some(first) = kept.get_mut(place) {
            first.share += finding.share;
            first.squares.extend(finding.squares);
        } else {
            kept.push(finding);
        }
    }
    for finding in &mut kept {
        let corners = finding.squares.iter().flat_map(|&square| grid.square_bounds(square).corners());
        finding.extent = Extent::around(corners);
        let place = finding.extent.map(|extent| extent.centre().to_string()).unwrap_or_default();
        finding.text = finding.text.replacen(PLACE, &place, 1).replacen(SHARE, &percent(finding.share.min(1.0)), 1);
    }
    kept
}

/// Placeholders in a finding's text, for what is known only once cells are merged. No label has a control character.
const PLACE: &str = "\u{1}";
const SHARE: &str = "\u{2}";

fn of_fleet(inputs: &CheckInputs, fleet: FleetIndex) -> Vec<Finding> {
    let CheckInputs { ratios, bounds, setup, .. } = *inputs;
    let extremes = ratios.extremes(fleet, bounds);
    let totals = ratios.totals(fleet);
    let label = &setup.fleets[fleet.0].label;
    // One very hot cell makes all the others look cold, so those are judged without it.
    let hot: HashSet<Square> =
        extremes.iter().filter(|(.., against)| *against > bounds[1]).map(|(square, ..)| *square).collect();
    let calm_cpue = ratios.totals_but(fleet, |square| hot.contains(&square)).cpue().unwrap_or(0.0);
    let finding = |severity, share, text, squares| Finding {
        fleet: Some(fleet),
        squares,
        ..Finding::bare(Anomaly::Ratio, severity, share, text)
    };
    let (mut found, mut weak, mut cold) = (Vec::new(), Vec::new(), Vec::new());
    for (square, ratio, against) in extremes {
        let is_hot = hot.contains(&square);
        let value = significant(ratio.value(), 2);
        let share = if is_hot { ratio.catch } else { calm_cpue * ratio.effort } / totals.catch;
        let caveat = match () {
            () if ratio.is_weak() => ", on very little effort".into(),
            () if !ratio.is_outside(bounds) => format!(" ({} against its other cells)", significant(against, 2)),
            () => String::new(),
        };
        match () {
            () if !is_hot && ratio.catch >= bounds[0] * calm_cpue * ratio.effort => {}
            () if ratio.is_weak() && !(is_hot && share >= 0.005) => weak.push(square),
            () if is_hot => {
                let text = format!("{label} has a ratio of {value} at {PLACE}{caveat}: {SHARE} of its catch");
                let severity = if share >= 0.01 { Severity::Serious } else { Severity::Doubtful };
                found.push(Finding { repair: Some(Repair::NewFleet), ..finding(severity, share, text, vec![square]) });
            }
            () if share < 0.01 => cold.push(square),
            () => {
                let text =
                    format!("{label} has a ratio of {value} at {PLACE}, where {SHARE} of its catch was to be expected");
                found.push(finding(Severity::Doubtful, share, text, vec![square]));
            }
        }
    }
    for (squares, what, how) in [(cold, "very low", "lightly fished"), (weak, "extreme", "barely fished")] {
        let text = format!("{label} has {what} ratios in {}", counted(squares.len(), &format!("{how} cell")));
        found.extend((!squares.is_empty()).then(|| finding(Severity::Minor, 0.0, text, squares)));
    }
    found
}
