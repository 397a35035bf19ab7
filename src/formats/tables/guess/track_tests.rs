//! Whether some positions could be the tracks of animals, and whether another column tells the animals apart.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::kinds::is_a_path;
use super::plausibility::{Oddity, share};
use crate::base::statistics::{Between, median};
use crate::base::words::{percent, quoted};
use crate::data::{Fix, Records};
use crate::formats::tables::header::InputTable;
use crate::formats::tables::question::Topic;
use crate::formats::tables::reading::{ColumnPart, Reading};
use crate::formats::tables::sheet::is_missing;
use crate::formats::tables::vocabulary::Sense;
use crate::ocean::{Day, Month, Position};

/// Nautical miles a day that neither an animal nor a fishing vessel keeps up: 25 knots.
const FASTEST: f64 = 600.0;
/// Nautical miles by which even good fixes of one moment may differ.
const LEAST_SLACK: f64 = 15.0;

pub fn day_number(month: Month, day: Option<Day>) -> f64 {
    day.or_else(|| Day::new(month.year(), month.of_year(), 1)).map_or(0.0, Day::number)
}

fn time(fix: &Fix) -> f64 {
    day_number(fix.month, fix.day)
}

/// Fixes in groups, each in order of time.
fn grouped<'a, K: Ord>(fixes: impl IntoIterator<Item = &'a Fix>, key: impl Fn(&Fix) -> K) -> Vec<Vec<&'a Fix>> {
    let mut groups = BTreeMap::<K, Vec<&Fix>>::new();
    fixes.into_iter().for_each(|fix| groups.entry(key(fix)).or_default().push(fix));
    groups.values_mut().for_each(|own| own.sort_by(|a, b| time(a).total_cmp(&time(b))));
    groups.into_values().collect()
}

fn moves(track: &[&Fix]) -> bool {
    track.iter().any(|fix| fix.at != track[0].at)
}

/// The steps that nothing could make. The track's own scatter is measured to the nearest of its next few fixes, which
/// is the same animal's even if several are mixed.
fn impossible_steps(track: &[&Fix]) -> usize {
    let nearest =
        |(i, fix): (usize, &&Fix)| track[i + 1..].iter().take(8).map(|next| fix.at.distance(next.at)).reduce(f64::min);
    let slack = LEAST_SLACK + 6.0 * median(track.iter().enumerate().filter_map(nearest), Between::Lower).unwrap_or(0.0);
    let unknown = match track.iter().map(|fix| fix.day).collect::<Option<Vec<Day>>>() {
        Some(days) if days.iter().any(|day| day.number().fract() != 0.0) => 0.0,
        Some(_) => 0.2,
        None => 15.0,
    };
    let is_impossible = |pair: &&[&Fix]| {
        pair[0].at.distance(pair[1].at) > slack + FASTEST * (time(pair[1]) - time(pair[0])).max(unknown)
    };
    track.windows(2).filter(is_impossible).count()
}

pub fn oddities(table: &InputTable, reading: &Reading, records: &Records) -> Vec<Oddity> {
    let tracks = grouped(&records.fixes, |fix| Arc::clone(&fix.track));
    let share_of = |holds: &dyn Fn(&[&Fix]) -> bool| {
        share(tracks.iter().filter(|own| holds(own)).map(Vec::len).sum(), records.fixes.len().max(8))
    };
    let impossible = share(tracks.iter().map(|own| impossible_steps(own)).sum(), records.fixes.len());
    let is_frozen = |own: &[&Fix]| {
        let times: HashSet<u64> = own.iter().map(|fix| time(fix).to_bits()).collect();
        own.len() >= 4 && moves(own) && times.len() <= 1.max(own.len() / 200)
    };
    let is_scattered = |own: &[&Fix]| {
        own.len() > 20 && moves(own) && !is_a_path(&own.iter().map(|fix| fix.at).collect::<Vec<Position>>())
    };
    let [frozen, lone, still, scattered] =
        [share_of(&is_frozen), share_of(&|own| own.len() == 1), share_of(&|own| !moves(own)), share_of(&is_scattered)];
    let unnamed = share_of(&|own| own[0].track.is_empty() && reading.has(ColumnPart::Tag));
    let named = |part| reading.column(part).map(quoted).unwrap_or("the date".into());
    let oddity = |topic, share: f64, weight: f64, cause: String| Oddity {
        topic,
        cost: if share > 0.15 { (weight * share).min(9.0) } else { 0.0 },
        cause,
    };
    let mut oddities = vec![
        oddity(
            Topic::Animal,
            impossible,
            12.0,
            format!("{} of the steps would put an animal in two places at once", percent(impossible)),
        ),
        oddity(Topic::Date, frozen, 8.0, format!("{} stays the same while the animals move", named(ColumnPart::Date))),
        oddity(Topic::Animal, lone, 5.0, format!("{} of the positions are each a track of their own", percent(lone))),
        oddity(
            Topic::Animal,
            unnamed,
            4.0,
            format!("{} of the positions have no name in {}", percent(unnamed), named(ColumnPart::Tag)),
        ),
        oddity(Topic::Position, still, 2.8, "the animals never move".into()),
        oddity(Topic::Kind, scattered, 1.5, "the positions jump about, and do not follow a path".into()),
    ];
    let names_animals =
        reading.find(table, ColumnPart::Tag).is_some_and(|column| !table.heading(column).has(Sense::Tag));
    if !names_animals && let Some(&column) = separating_columns(table, reading, records).first() {
        let cause = format!("a track falls into several by {}", quoted(&table.names[column]));
        oddities.push(Oddity { topic: Topic::Animal, cost: 2.5, cause });
    }
    oddities
}

/// The unused columns whose value changes where a track jumps in place or breaks off in time, the finest first.
pub fn separating_columns(table: &InputTable, reading: &Reading, records: &Records) -> Vec<usize> {
    const MOST_TESTED: usize = 100;
    let rows: BTreeMap<usize, usize> = table.body.clone().map(|row| (table.sheet.line(row), row)).collect();
    let mut tracks = grouped(&records.fixes, |fix| Arc::clone(&fix.track));
    if 2 * tracks.len() > records.fixes.len() {
        // What was taken for their names only numbers the rows.
        tracks = grouped(&records.fixes, |_| ());
    }
    let is_named =
        tracks.len() > 1 && 4 * tracks.iter().map(|own| impossible_steps(own)).sum::<usize>() < records.fixes.len() / 2;
    let step = |pair: &[&Fix]| [pair[0].at.distance(pair[1].at), time(pair[1]) - time(pair[0])];
    let separates = |column: usize| {
        let cell = |fix: &Fix| table.sheet.cell(rows[&fix.origin.line], column);
        let is_name =
            |cell: &&str| !is_missing(cell) && cell.parse::<f64>().ok().is_none_or(|number| number.fract() == 0.0);
        let names: HashSet<&str> = records.fixes.iter().map(cell).collect();
        if !(2..=records.fixes.len() / 3).contains(&names.len()) || !names.iter().all(is_name) {
            return None;
        }
        let own = grouped(&records.fixes, cell);
        let within: Vec<[f64; 2]> = own.iter().flat_map(|group| group.windows(2).map(step)).collect();
        let across: Vec<[f64; 2]> = tracks
            .iter()
            .flat_map(|track| track.windows(2))
            .filter(|pair| cell(pair[0]) != cell(pair[1]))
            .map(step)
            .collect();
        let usual = |steps: &[[f64; 2]], i: usize| {
            median(steps.iter().map(|step| step[i]).filter(|&length| length > 0.0), Between::Lower)
        };
        let is_far = |i: usize, times: f64| {
            usual(&across, i).zip(usual(&within, i)).is_some_and(|(across, within)| across > times * within)
        };
        let is_in_turn = across.len() < own.len();
        // A receiver's name would make tracks that never move.
        let are_mobile = 3 * own.iter().filter(|group| moves(group)).count() > own.len();
        let jumps = is_far(0, 4.0) && usual(&across, 0) > Some(2.0);
        let breaks_off = is_in_turn && is_far(1, 20.0);
        // One tag's track is split only where it lay idle for a season, as it does between two animals.
        let splits = if is_named { breaks_off && usual(&across, 1) > Some(90.0) } else { jumps || breaks_off };
        (are_mobile && splits).then_some((own.len(), column))
    };
    let is_free = |column: &usize| {
        let senses = [
            Sense::Date,
            Sense::Year,
            Sense::Month,
            Sense::Day,
            Sense::Quarter,
            Sense::OfYear,
            Sense::Time,
            Sense::Lat,
            Sense::Lon,
            Sense::Grid,
            Sense::Species,
        ];
        let is_a_leg = table.heading(*column).says_any(&["season", "seg", "segment", "burst", "leg", "phase"]);
        !reading.columns.contains_key(&table.names[*column])
            && !is_a_leg
            && !senses.into_iter().any(|sense| table.heading(*column).has(sense))
    };
    let mut found: Vec<_> = (0..table.names.len()).filter(is_free).take(MOST_TESTED).filter_map(separates).collect();
    found.sort_by_key(|&(count, column)| (std::cmp::Reverse(count), column));
    found.into_iter().map(|(_, column)| column).collect()
}
