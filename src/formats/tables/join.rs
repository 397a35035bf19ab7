//! Finds the release of each recapture that came on a row of its own.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use super::dates::When;
use crate::base::Problem;
use crate::base::words::counted;
use crate::data::{Reason, Recapture, Records, RejectedRow, tag_key};
use crate::ocean::{Day, Month, Position};

pub const UNMATCHED: &str = "no release is found";

pub struct UnjoinedRecapture {
    pub recapture: Recapture,
    pub batch: Option<String>,
    /// When and where its own row says that it was released.
    pub released: Option<(When, Position)>,
    pub species: Option<Arc<str>>,
}

/// Recaptures that wait for all the releases to be read.
#[derive(Default)]
pub struct Pending {
    pub(super) loose: Vec<UnjoinedRecapture>,
    /// Each name of a release, with its index.
    batches: HashMap<String, usize>,
    /// The letters and first number of a run of tags, with its last number and its release.
    runs: BTreeMap<(String, u64), (u64, usize)>,
    /// The releases of each row that has several species, by the first of them.
    pub(super) by_species: HashMap<usize, Range<usize>>,
}

/// The release of a recapture's species, if its row released several. With no species there is no telling which.
pub(super) fn of_species(
    by_species: &HashMap<usize, Range<usize>>,
    first: usize,
    species: Option<&str>,
    records: &Records,
) -> Option<usize> {
    by_species
        .get(&first)
        .map_or(Some(first), |row| row.clone().find(|&i| records.releases[i].species.as_deref() == species))
}

fn letters_and_number(tag: &str) -> Option<(String, u64)> {
    let key = tag_key(tag);
    let letters = key.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((letters.into(), key[letters.len()..].parse().ok()?))
}

/// A key for a release's time and place: to a day, and to about a hundred metres.
fn occasion(month: Month, day: Option<Day>, at: Position) -> (Month, Option<u8>, [i64; 2]) {
    (month, day.map(Day::of_month), [at.lon.rem_euclid(360.0), at.lat].map(|degrees| (1e3 * degrees).round() as i64))
}

impl Pending {
    /// Notes a release's name and run of tags. Returns an earlier release whose run has some of the same numbers.
    pub(super) fn name_release(
        &mut self,
        release: usize,
        batch: Option<&str>,
        run: Option<(&str, &str)>,
    ) -> Option<usize> {
        if let Some(name) = batch {
            self.batches.entry(tag_key(name)).or_insert(release);
        }
        let (first, last) = run.and_then(|(first, last)| letters_and_number(first).zip(letters_and_number(last)))?;
        let before =
            self.runs.range(..=&last).next_back().filter(|(start, run)| start.0 == first.0 && run.0 >= first.1);
        let overlapped = before.map(|(_, &(_, other))| other).filter(|&other| other != release);
        self.runs.insert(first, (last.1, release));
        overlapped
    }

    /// Joins each recapture to its release: by its tag, or else by the release's name, or else by the release's date
    /// and place. Returns a warning for the recaptures that have none.
    pub fn join(self, records: &mut Records) -> Option<Problem> {
        let mut by_tag = HashMap::<String, Vec<usize>>::new();
        let mut by_occasion = HashMap::new();
        for (i, release) in records.releases.iter().enumerate().filter(|_| !self.loose.is_empty()) {
            if !release.tag.is_empty() {
                by_tag.entry(tag_key(&release.tag)).or_default().push(i);
            }
            by_occasion.entry(occasion(release.month, release.day, release.at)).or_insert(i);
        }
        let mut orphans = Vec::new();
        for UnjoinedRecapture { recapture, batch, released, species } in self.loose {
            // A tag that was put on twice is from its latest release before the recapture.
            let of_tag = by_tag.get(&tag_key(&recapture.tag)).and_then(|releases| {
                let at_liberty = |&i: &usize| {
                    Some((recapture.days_at_liberty(&records.releases[i]).filter(|days| *days >= 0.0)?, i))
                };
                let latest = releases.iter().take(100).filter_map(at_liberty).min_by(|a, b| a.0.total_cmp(&b.0));
                latest.map(|(_, i)| i).or(releases.first().copied())
            });
            let in_run = || {
                let tag = letters_and_number(&recapture.tag)?;
                let (first, &(last, release)) = self.runs.range(..=&tag).next_back()?;
                (first.0 == tag.0 && tag.1 <= last).then_some(release)
            };
            let named = || self.batches.get(&tag_key(batch.as_ref()?)).copied();
            let placed =
                || released.and_then(|(when, at)| by_occasion.get(&occasion(when.month, when.day, at)).copied());
            let first = of_tag.or_else(in_run).or_else(named).or_else(placed);
            match first.and_then(|first| of_species(&self.by_species, first, species.as_deref(), records)) {
                Some(release) => records.recaptures.push(Recapture { release, ..recapture }),
                None => {
                    orphans.push(recapture.origin);
                    records.rejected.push(RejectedRow::of_recapture(recapture, Reason::NoRelease));
                }
            }
        }
        let first = orphans.first()?;
        let problem = if records.releases.is_empty() {
            Problem::new(
                "the table holds recaptures only, with no releases, so neither movement nor mortality can be estimated from it",
                "Open it together with the table of releases",
            )
        } else {
            let cause = format!("{UNMATCHED} for {}, of which this is the first", counted(orphans.len(), "recapture"));
            Problem::new(cause, "They are left out: check their tags, or add their releases").at_line(first.line)
        };
        Some(problem.in_file(&records.files[first.file]))
    }
}
