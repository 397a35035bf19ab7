//! Puts fixes into tracks, and finds those that no fit should take.

use std::collections::BTreeMap;

use super::ledger::Reason;
use super::records::{Fix, Records};
use super::treatment::Filter;
use crate::base::statistics::{Between, median};
use crate::ocean::{DAYS_PER_MONTH, Month, Position};

/// A fix is judged by so many others, the nearest to it in time.
const WITNESSES: usize = 4;
/// Error may put two fixes this many of their track's usual steps apart, whatever the time between them.
const USUAL_STEPS: f64 = 6.0;
/// Fixes less than this many days apart, which is half a second, are at the same time.
const AT_ONCE: f64 = 0.5 / 86_400.0;

pub struct Screened {
    /// A name that no other track has.
    pub name: String,
    /// Indices into [`Records::fixes`] in order of time, each with anything that is wrong with it.
    pub fixes: Vec<(usize, Option<Reason>)>,
}

impl Fix {
    /// The time of the fix in months since `first`. A fix with no day is in the middle of its month.
    pub fn months_since(&self, first: Month) -> f64 {
        self.day.map_or(f64::from(self.month - first) + 0.5, |day| day.months_since(first))
    }

    /// The days to the nearest December solstice, which is on about the 21st.
    pub(super) fn days_from_solstice(&self) -> f64 {
        const YEAR: f64 = 365.2422;
        /// Since the start of 1970.
        const A_SOLSTICE: f64 = 355.0;
        let mid_month = || (f64::from(self.month.of_year()) - 0.5) * YEAR / 12.0;
        let since = (self.day.map_or_else(mid_month, |day| day.number()) - A_SOLSTICE).rem_euclid(YEAR);
        since.min(YEAR - since)
    }
}

/// The tracks in file order. A name in two files is two tracks, as a tag's are before and after it comes off the fish.
pub fn screen(records: &Records, filter: &Filter) -> Vec<Screened> {
    let mut tracks = BTreeMap::<(&str, usize), Vec<usize>>::new();
    for (i, fix) in records.fixes.iter().enumerate() {
        tracks.entry((&fix.track, fix.origin.file)).or_default().push(i);
    }
    let name = |track: &str, first: usize| {
        let file = || records.file_name(records.fixes[first].origin);
        match tracks.range((track, 0)..=(track, usize::MAX)).count() {
            _ if track.is_empty() => file(),
            1 => track.into(),
            _ => format!("{track} in {}", file()),
        }
    };
    let mut tracks: Vec<_> = tracks.iter().collect();
    tracks.sort_by_key(|(_, own)| own[0]);
    let screened = |((track, _), own): (&(&str, usize), &Vec<usize>)| Screened {
        name: name(track, own[0]),
        fixes: screen_track(records, filter, own.clone()),
    };
    tracks.into_iter().map(screened).collect()
}

/// Puts one track's fixes in order of time, and marks those that are wild or repeat a time.
fn screen_track(records: &Records, filter: &Filter, own: Vec<usize>) -> Vec<(usize, Option<Reason>)> {
    let geometry = records.geometry();
    let error = |i: usize| records.fixes[i].error.map_or(f64::MAX, |error| error.deviations.iter().product());
    let mut timed: Vec<(f64, usize)> =
        own.into_iter().map(|i| (DAYS_PER_MONTH * records.fixes[i].months_since(Month::ZERO), i)).collect();
    timed.sort_by(|a, b| a.0.total_cmp(&b.0).then(error(a.1).total_cmp(&error(b.1))));
    let apart = |a: usize, b: usize| geometry.distance(records.fixes[timed[a].1].at, records.fixes[timed[b].1].at);

    // The lower median, since one wild fix makes two long steps.
    let slack = USUAL_STEPS * median((1..timed.len()).map(|i| apart(i - 1, i)), Between::Lower).unwrap_or(0.0);
    let is_wild = |i: usize| {
        let days = |j: usize| (timed[j].0 - timed[i].0).abs();
        let mut near: Vec<usize> =
            (i.saturating_sub(WITNESSES)..timed.len().min(i + WITNESSES + 1)).filter(|&j| j != i).collect();
        near.sort_by(|&a, &b| days(a).total_cmp(&days(b)));
        near.truncate(WITNESSES);
        let against = near.iter().filter(|&&j| apart(i, j) > slack + filter.speed_limit(geometry) * days(j)).count();
        against >= 2 && 2 * against > near.len()
    };
    let mut last_taken = f64::MIN;
    let verdict = |(i, &(day, record)): (usize, &(f64, usize))| {
        let is_repeat = day - last_taken < AT_ONCE;
        let reason = if is_wild(i) { Some(Reason::WildFix) } else { is_repeat.then_some(Reason::RepeatedTime) };
        last_taken = if reason.is_none() { day } else { last_taken };
        (record, reason)
    };
    timed.iter().enumerate().map(verdict).collect()
}

/// Whether the tracks zigzag so much more to the north than to the east that their errors cannot be alike.
pub fn has_poor_latitudes(records: &Records) -> bool {
    let mut bends = [vec![], vec![]];
    for track in screen(records, &Filter::default()) {
        let places: Vec<Position> =
            track.fixes.iter().filter(|fix| fix.1.is_none()).map(|fix| records.fixes[fix.0].at).collect();
        for [a, b, c] in places.array_windows() {
            let shrink = if records.is_planar { 1.0 } else { b.lat.to_radians().cos() };
            bends[0].push(shrink * (a.near(b.lon).lon + c.near(b.lon).lon - 2.0 * b.lon).abs());
            bends[1].push((a.lat + c.lat - 2.0 * b.lat).abs());
        }
    }
    bends[0].len() >= 20 && bends[1].iter().sum::<f64>() > 2.5 * bends[0].iter().sum::<f64>()
}
