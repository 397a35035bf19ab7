//! What a reading would mean, and how far that is from what fish and fleets do.
//!
//! Costs are on one scale with the doubts of headings: an unknown word in a heading costs 1.

use std::collections::{HashMap, HashSet};

use super::amounts::share_filled;
use super::by_values::DOUBT;
use super::kinds::speaks_of_tags;
use super::roles::Candidate;
use super::track_tests;
use crate::base::statistics::{Between, median};
use crate::base::words::{percent, quoted};
use crate::data::{Reason, RecordKind, Records};
use crate::formats::tables::dates;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::join::Pending;
use crate::formats::tables::question::Topic;
use crate::formats::tables::reader::read;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};
use crate::formats::tables::vocabulary::RELEASE;
use crate::ocean::{Extent, Position, coast};

/// An oddity that costs this much is asked about, even if no other reading does better.
pub const IMPLAUSIBLE: f64 = 3.0;
/// The most that it costs to be inland within one river's basin. It is noted, but asked about only if a rival is at sea.
pub const IN_A_RIVER: f64 = 2.9;
/// The cost of a reading that lacks a column that it needs.
const UNREADABLE: f64 = 50.0;
/// Nautical miles a day that no tagged fish keeps up.
const FASTEST_FISH: f64 = 200.0;

/// The coastline has no lakes. These are round the largest: west, east, south and north.
const GREAT_LAKES: [[f64; 4]; 5] = [
    [-92.5, -75.5, 41.0, 49.2],
    [29.0, 35.5, -14.6, 1.0],
    [103.5, 110.0, 51.3, 56.0],
    [-99.5, -96.0, 50.0, 54.0],
    [-125.5, -109.0, 60.7, 67.2],
];

pub struct Oddity {
    pub topic: Topic,
    pub cost: f64,
    /// A clause, such as "60% of the positions are inland". Blank for what is warned of as the rows are read.
    pub cause: String,
}

/// A reading tried on an excerpt of its table.
pub struct Trial {
    pub reading: Reading,
    pub records: Records,
    pub oddities: Vec<Oddity>,
}

impl Trial {
    /// `found` has the candidates from which the reading was chosen.
    pub fn new(excerpt: &InputTable, reading: Reading, found: &[Candidate]) -> Self {
        let (mut records, mut pending) = (Records::default(), Pending::default());
        let Ok(report) = read(excerpt, &reading, &mut records, &mut pending) else {
            let oddities = vec![Oddity { topic: Topic::Kind, cost: UNREADABLE, cause: String::new() }];
            return Self { reading, records, oddities };
        };
        pending.join(&mut records);
        let unread =
            records.rejected.iter().filter(|row| matches!(row.reason, Reason::Unreadable | Reason::Incomplete));
        let mut oddities =
            vec![Oddity { topic: Topic::Kind, cost: 12.0 * share(unread.count(), report.rows), cause: String::new() }];
        oddities.extend(inland(&records));
        oddities.extend(unheaded_position(excerpt, &reading, found));
        match reading.kind {
            TableKind::Tags | TableKind::Events => {
                oddities.extend(of_recaptures(&records));
                oddities.extend(of_releases(excerpt, &reading, &records));
            }
            TableKind::Tracks => oddities.extend(track_tests::oddities(excerpt, &reading, &records)),
            TableKind::Effort => oddities.extend(of_effort(excerpt, &reading)),
            _ => {}
        }
        oddities.retain(|oddity| oddity.cost > 0.0);
        Self { reading, records, oddities }
    }

    pub fn cost(&self) -> f64 {
        self.oddities.iter().map(|oddity| oddity.cost).sum()
    }

    pub fn is_readable(&self) -> bool {
        self.oddities.iter().all(|oddity| oddity.cost < UNREADABLE)
    }

    /// Each line's first record, by its day's number and its place.
    pub fn events(&self) -> HashMap<usize, (f64, Position)> {
        let day = track_tests::day_number;
        let Records { releases, fixes, effort, .. } = &self.records;
        let releases = releases.iter().map(|own| (own.origin.line, (day(own.month, own.day), own.at)));
        let fixes = fixes.iter().map(|own| (own.origin.line, (day(own.month, own.day), own.at)));
        releases
            .chain(fixes)
            .chain(effort.iter().map(|own| (own.origin.line, (day(own.month, None), own.at))))
            .collect()
    }
}

pub fn share(some: usize, all: usize) -> f64 {
    some as f64 / all.max(1) as f64
}

/// Fish are at sea, though the errors of a coastal track put some of it ashore. A few miles of river or lagoon are far less odd than a continent.
fn inland(records: &Records) -> Option<Oddity> {
    const TESTED: usize = 60;
    let points = records.releases.iter().map(|own| own.at).chain(records.fixes.iter().map(|own| own.at));
    let orphans =
        records.rejected.iter().filter(|row| (row.kind, row.reason) == (RecordKind::Recapture, Reason::NoRelease));
    let points =
        points.chain(records.recaptures.iter().filter_map(|own| own.at)).chain(orphans.filter_map(|row| row.at));
    let fished = records.effort.iter().filter(|row| row.effort > 0.0).map(|row| (row.at, row.size[0].max(row.size[1])));
    let places: Vec<(Position, f64)> =
        points.map(|at| (at, 0.0)).chain(fished).filter(|_| !records.is_planar).collect();
    let tested: Vec<_> = places.iter().step_by(places.len().div_ceil(TESTED).max(1)).collect();
    let is_in_lake = |at: Position| {
        GREAT_LAKES.iter().any(|&[west, east, south, north]| Extent { west, east, south, north }.holds(at))
    };
    let dry = |margin: f64| -> Vec<Position> {
        tested
            .iter()
            .filter(|(at, size)| !is_in_lake(*at) && coast::is_inland(*at, margin + size))
            .map(|(at, _)| *at)
            .collect()
    };
    let ashore = dry(0.02);
    let Extent { west, east, south, north } = Extent::around(ashore.iter().copied())?;
    let [near, far] = [&ashore, &dry(0.25)].map(|dry| share(dry.len(), tested.len()));
    let of_sea = (10.0 * (far - 0.2)).max((5.0 * (near - 0.1)).min(1.4));
    let cost = match (east - west).max(north - south) {
        _ if south < -60.0 || north > 75.0 => of_sea,
        ..1.0 => 1.5 * (far - 0.2),
        ..20.0 => of_sea.min(IN_A_RIVER),
        _ => of_sea,
    };
    let cause = format!("{} of the positions are on land, such as {}", percent(near), ashore[0]);
    Some(Oddity { topic: Topic::Degrees, cost, cause })
}

/// Any two columns of decimals could be a position, so headings that say something else are not overruled unasked.
fn unheaded_position(table: &InputTable, reading: &Reading, found: &[Candidate]) -> Option<Oddity> {
    let column_of = |part| reading.find(table, ColumnRole { is_later: reading.kind == TableKind::Recaptures, part });
    let column = column_of(ColumnPart::Lat).filter(|_| table.header.is_some())?;
    // One unknown heading of the two is enough, or swapping them would seem to settle it.
    let is_unheaded =
        [Some(column), column_of(ColumnPart::Lon)].into_iter().flatten().any(|own| !table.heading(own).is_known());
    found.iter().find(|c| c.column == column && c.doubt >= DOUBT && is_unheaded)?;
    let cause = format!(
        "no heading names a position, and {} is taken for the latitude only because it could be one",
        quoted(&table.names[column])
    );
    Some(Oddity { topic: Topic::Position, cost: IMPLAUSIBLE, cause })
}

fn of_recaptures(records: &Records) -> Vec<Oddity> {
    let mut counts = [0; 4];
    for tag in &records.recaptures {
        let release = &records.releases[tag.release];
        let days = tag.days_at_liberty(release);
        let is_there = tag.at.is_none_or(|at| at.distance(release.at) < 10.0);
        let tests = [
            tag.at.is_some() && is_there && days.is_none_or(|days| days.abs() < 1.0 && tag.day.is_some()),
            days.is_some_and(|days| days < 0.0),
            days.is_none() && !is_there,
            tag.least_speed(release, records.geometry())
                .is_some_and(|speed| speed > records.geometry().miles(FASTEST_FISH)),
        ];
        counts[tests.iter().position(|holds| *holds).unwrap_or(0)] += usize::from(tests.contains(&true));
    }
    let faults = [
        (7.0, "are at the release's place, and no later"),
        (8.0, "are before their release"),
        (4.0, "have no date"),
        (8.0, "are too far for the time at liberty"),
    ];
    let oddity = |(count, (weight, fault)): (usize, (f64, &str))| {
        // Real data have a few of each, which the checks list.
        let share = share(count, records.recaptures.len().max(4));
        let cost = if share > 0.3 { weight * share } else { 0.0 };
        Oddity { topic: Topic::Recapture, cost, cause: format!("{} of the recaptures {fault}", percent(share)) }
    };
    counts.into_iter().zip(faults).map(oddity).collect()
}

/// Whether the headings speak of tags, or the rows' second events come days later, as the end of a haul does not.
pub fn is_of_tags(table: &InputTable, records: &Records) -> bool {
    let days = records.recaptures.iter().filter_map(|tag| tag.days_at_liberty(&records.releases[tag.release]));
    speaks_of_tags(table) || median(days.map(f64::abs), Between::Lower) > Some(5.0)
}

fn of_releases(table: &InputTable, reading: &Reading, records: &Records) -> Vec<Oddity> {
    let mut oddities = Vec::new();
    let is_counted =
        reading.find(table, ColumnPart::Released).is_some_and(|column| table.heading(column).stage() == RELEASE);
    if let Some(column) =
        reading.find(table, ColumnPart::Tag).filter(|_| reading.kind == TableKind::Tags && !is_counted)
    {
        let mut rows = HashMap::<&str, usize>::new();
        table.values(column).for_each(|tag| *rows.entry(tag).or_default() += 1);
        let repeated = share(rows.values().filter(|&&count| count >= 5).sum(), table.len());
        let cause = format!(
            "{} of the rows release a tag that {} has on five rows or more",
            percent(repeated),
            quoted(&table.names[column])
        );
        oddities.push(Oddity { topic: Topic::Animal, cost: if repeated > 0.3 { 8.0 * repeated } else { 0.0 }, cause });
    }
    if reading.has(ColumnPart::Event) && records.recaptures.is_empty() {
        let tags = || records.releases.iter().map(|own| &own.tag).filter(|tag| !tag.is_empty());
        let again = share(tags().count() - tags().collect::<HashSet<_>>().len(), records.releases.len());
        let cause = format!("{} of the rows release a tag again, and none is a recapture", percent(again));
        oddities.push(Oddity { topic: Topic::Recapture, cost: if again > 0.1 { 2.5 } else { 0.0 }, cause });
    }
    if reading.kind == TableKind::Tags && !is_of_tags(table, records) {
        let cause = "no heading speaks of tags, releases or recaptures".into();
        oddities.push(Oddity { topic: Topic::Kind, cost: 2.8, cause });
    }
    oddities.extend(one_date(table, reading));
    oddities.extend(serial(table, reading, ColumnPart::Released, Topic::Kind));
    oddities
}

fn of_effort(table: &InputTable, reading: &Reading) -> Vec<Oddity> {
    let empty = reading.find(table, ColumnPart::Effort).map(|column| {
        let share = 1.0 - share_filled(table, &[column]);
        let cause = format!("{} has no effort in {} of the rows", quoted(&table.names[column]), percent(share));
        Oddity { topic: Topic::Effort, cost: if share > 0.6 { 2.8 * share } else { 0.0 }, cause }
    });

    [empty, serial(table, reading, ColumnPart::Effort, Topic::Effort), one_date(table, reading)]
        .into_iter()
        .flatten()
        .collect()
}

/// The day on which a file was made or changed is the same in every row. So may a real one be, which is why this costs little.
fn one_date(table: &InputTable, reading: &Reading) -> Option<Oddity> {
    let column = reading.find(table, ColumnPart::Date).filter(|_| table.len() >= 8)?;
    let day = |cell| Some(dates::read(cell, reading.dates.unwrap_or_default())?.day?.number().floor() as i64);
    let mut days = table.values(column).map(day);
    let first = days.next().flatten()?;
    let cause = format!("{} hardly varies", quoted(&table.names[column]));
    days.all(|day| day == Some(first)).then_some(Oddity { topic: Topic::Date, cost: 2.4, cause })
}

/// A serial number counts up, though it may start again with each trip, or be repeated for each species.
fn serial(table: &InputTable, reading: &Reading, part: ColumnPart, topic: Topic) -> Option<Oddity> {
    let column = reading.find(table, part)?;
    let mut numbers: Vec<f64> = table.values(column).filter_map(|cell| cell.parse().ok()).collect();
    numbers.dedup();
    let rises = numbers.windows(2).filter(|pair| pair[1] == pair[0] + 1.0).count();
    let cause = format!("{} counts up, as a serial number does", quoted(&table.names[column]));
    (rises >= 5 && 10 * rises >= 7 * numbers.len()).then_some(Oddity { topic, cost: 7.0, cause })
}
