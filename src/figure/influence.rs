//! The map of which releases drive an estimate.

use super::Subject;
use super::key::Symbol;
use super::map::Map;
use super::scale::Scale;
use crate::analysis::GroupInfluence;
use crate::base::words::{percent, significant, thousands};
use crate::ocean::Cell;
use crate::project::Pane;

/// The groups that a read-out names, and how many cells from the pointer they may be.
const NAMED: usize = 5;
const REACH: usize = 2;

fn radius(share: f64) -> f32 {
    3.0 + 34.0 * share.sqrt() as f32
}

pub fn map<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (setup, palette) = (&subject.prediction.setup, subject.theme.palette());
    let Some(influence) = subject.found(|insight| &insight.influence) else { return subject.excused(Pane::Influence) };
    let Some((key, estimate, by_group)) = influence.of(subject.view.profiled, setup) else {
        let detail = format!("{} has no standard error", subject.view.profiled.describe(setup));
        return subject.map(subject.heading(Pane::Influence, detail));
    };
    let mut each: Vec<_> = influence.groups.iter().zip(by_group).collect();
    let strongest = each.iter().max_by(|a, b| a.1.pull.abs().total_cmp(&b.1.pull.abs()));
    let strongest = strongest.map(|(group, own)| format!(" · {} without {}", significant(own.without, 3), group.name));
    let method = if influence.is_refitted { ", refitted" } else { "" };
    let detail =
        format!("{} is {}{}{method}", key.describe(setup), significant(*estimate, 3), strongest.unwrap_or_default());
    let (mut map, scale) =
        (subject.map(subject.heading(Pane::Influence, detail)), Scale::either_side(0.7, subject.theme));
    // The groups of one place are rings round the strongest of them, each with an area for its share.
    each.sort_by(|a, b| b.1.pull.abs().total_cmp(&a.1.pull.abs()));
    let within =
        |k: usize| each[..=k].iter().filter(|other| other.0.cell == each[k].0.cell).map(|other| other.1.share).sum();
    let mut rings: Vec<(Cell, f64, f64)> =
        (0..each.len()).map(|k| (each[k].0.cell, within(k), each[k].1.pull)).collect();
    rings.sort_by(|a, b| b.1.total_cmp(&a.1));
    let disc = |share: f64, fill| Symbol::Disc { radius: radius(share), fill, outline: palette.text.faded(0.7) };
    map.symbols = rings.into_iter().map(|(cell, share, pull)| (cell, disc(share, scale.colour(pull)))).collect();
    map.key.symbols = vec![(disc(0.05, scale.colour(0.0)), "5% of the data".into())];
    map.key.bar = Some(("Pulls it up by", "standard errors", scale));
    map
}

/// The groups near a cell, the strongest first.
pub fn read_out(subject: &Subject, cell: Cell) -> Option<Vec<(String, String)>> {
    let (setup, influence) = (&subject.prediction.setup, subject.found(|insight| &insight.influence)?);
    let (key, _, by_group) = influence.of(subject.view.profiled, setup)?;
    let (column, row) = setup.domain.grid.column_and_row(cell);
    let is_near = |other: Cell| {
        let (other_column, other_row) = setup.domain.grid.column_and_row(other);
        column.abs_diff(other_column).max(row.abs_diff(other_row)) <= REACH
    };
    let mut near: Vec<_> = influence.groups.iter().zip(by_group).filter(|(group, _)| is_near(group.cell)).collect();
    near.sort_by(|a, b| b.1.pull.abs().total_cmp(&a.1.pull.abs()));
    let describe = |tags: f64, &GroupInfluence { without, share, .. }: &GroupInfluence| {
        format!(
            "{} tags, {} of the data; {} is {} without",
            thousands(tags),
            percent(share),
            key.code(setup),
            significant(without, 3)
        )
    };
    let rows: Vec<_> =
        near.into_iter().take(NAMED).map(|(group, own)| (group.name.clone(), describe(group.tags, own))).collect();
    (!rows.is_empty()).then_some(rows)
}
