//! Tags one by one, at their own times and places, as the Kalman and Markov engines take them.

use std::collections::HashMap;

use super::gridded_effort::landing;
use super::ledger::{Fate, Ledger, Reason};
use super::records::{Records, StatedError};
use super::survey::{Fishing, GriddedRelease, Survey};
use super::tracks::screen;
use super::treatment::Filter;
use crate::ocean::{Cell, DAYS_PER_MONTH, Day, Domain, Grid, Position};

/// The months at liberty of a fish that is caught on the day of its release.
const SHORTEST_LIBERTY: f64 = 0.5 / DAYS_PER_MONTH;

/// What an engine of individual tags asks of the records.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RecordRequirements {
    /// Whether a recapture must have a fleet that fished there.
    pub effort: bool,
    /// Whether tracks are taken.
    pub tracks: bool,
    /// Whether a fix must state its own error.
    pub errors: bool,
    /// Whether a track's first fix is exact, and whether its last is.
    pub exact_ends: [bool; 2],
}

/// A position in cells from the grid's south-west corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridPosition {
    pub at: [f64; 2],
    /// The variances of a position that is known only to a degree or a cell. Zeros for an exact one.
    pub blur: [f64; 2],
    pub cell: Cell,
}

/// Tags that were put in at one time and place, and so share their work. Times are months since the period's start.
#[derive(Clone, Debug, PartialEq)]
pub struct TaggedRelease {
    /// An index into [`Survey::releases`].
    pub release: usize,
    pub time: f64,
    /// Whether the day is known. If not, `time` is the start of the month.
    pub has_day: bool,
    /// Until this time the fish have not mixed with the rest, and the fishing is taken not to meet them.
    pub mixed_at: f64,
    pub spot: GridPosition,
    /// The tags released, less any that came back before `mixed_at`.
    pub tags: f64,
    pub recoveries: Vec<Recovery>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Recovery {
    /// An index into [`Records::recaptures`].
    pub record: usize,
    /// The tag's number, or else its line in the file.
    pub name: String,
    pub count: f64,
    pub month: usize,
    /// The earliest and the latest time of recapture, which differ if only the month is known.
    pub times: [f64; 2],
    pub spot: GridPosition,
    /// An index into [`Survey::fishing`], if effort is demanded.
    pub fishing: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackFix {
    pub time: f64,
    pub at: [f64; 2],
    pub cell: Cell,
    /// None if it is to be estimated.
    pub error: Option<StatedError>,
    /// The days to the nearest December solstice.
    pub days_from_solstice: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub name: String,
    /// At least two fixes, in order of time.
    pub fixes: Vec<TrackFix>,
    /// Where the fixes that were left out as wild are.
    pub wild: Vec<Position>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Individuals {
    pub releases: Vec<TaggedRelease>,
    pub tracks: Vec<Track>,
}

impl GridPosition {
    fn new(grid: &Grid, at: Position, fate: Fate) -> Option<Self> {
        let cell = fate.cell().ok()?;
        let is_rounded = !grid.geometry.is_plane() && at.lon.fract() == 0.0 && at.lat.fract() == 0.0;
        let (corner, sides) = match fate {
            Fate::Moved(_) => return Some(Self { blur: [1.0 / 12.0; 2], ..Self::middle_of(grid, cell) }),
            // Whole degrees are the south-west corner of a degree, however many cells that is.
            _ if is_rounded => (grid.in_cells(at), [grid.cell_width, grid.cell_height].map(|side| 1.0 / side)),
            _ => (grid.in_cells(at), [0.0; 2]),
        };
        Some(Self { at: [0, 1].map(|i| corner[i] + sides[i] / 2.0), blur: sides.map(|side| side * side / 12.0), cell })
    }

    pub fn middle_of(grid: &Grid, cell: Cell) -> Self {
        let (column, row) = grid.column_and_row(cell);
        Self { at: [column as f64 + 0.5, row as f64 + 0.5], blur: [0.0; 2], cell }
    }
}

impl TaggedRelease {
    /// Whether the fishing meets its tags in a step from this time, and the latest that such a step may end.
    pub fn stage_at(&self, time: f64) -> (bool, f64) {
        if time < self.mixed_at { (false, self.mixed_at) } else { (true, f64::INFINITY) }
    }

    pub fn unrecovered(&self) -> f64 {
        (self.tags - self.recoveries.iter().map(|recovery| recovery.count).sum::<f64>()).max(0.0)
    }
}

impl Recovery {
    pub fn middle_time(&self) -> f64 {
        (self.times[0] + self.times[1]) / 2.0
    }
}

impl Individuals {
    /// The releases and recaptures that a survey's ledger has as used. `gridded` is each release record's index in
    /// [`Survey::releases`].
    pub(super) fn of_tags(
        records: &Records,
        grid: &Grid,
        survey: &Survey,
        gridded: &[Result<usize, Reason>],
        filter: &Filter,
    ) -> Self {
        let first = survey.period.first;
        let end = survey.period.len() as f64;
        let by_month = records.often_lack_days();
        let mut releases = Vec::<TaggedRelease>::new();
        let mut known = HashMap::new();
        let mut release_of = Vec::new();
        for ((record, &fate), gridded) in records.releases.iter().zip(&survey.ledger.releases).zip(gridded) {
            release_of.push(GridPosition::new(grid, record.at, fate).zip(gridded.ok()).map(|(spot, release)| {
                let time = record.day.map_or(f64::from(record.month - first), |day| day.months_since(first));
                let time = time.min(end - SHORTEST_LIBERTY);
                let has_day = record.day.is_some();
                let key = (release, has_day, [time, spot.at[0], spot.at[1]].map(f64::to_bits));
                let index = *known.entry(key).or_insert(releases.len());
                if index == releases.len() {
                    // Where dates have no day, the filter counts whole months.
                    let days = filter.mixing_days.unwrap_or(0.0);
                    let mixed_at = match record.day.filter(|_| !by_month) {
                        Some(day) => Day::since_1970(day.number() + days).map_or(end, |day| day.months_since(first)),
                        None => time.floor() + (days / DAYS_PER_MONTH).ceil(),
                    };
                    let mixed_at = if days > 0.0 { mixed_at } else { time };
                    let recoveries = vec![];
                    releases.push(TaggedRelease { release, time, has_day, mixed_at, spot, tags: 0.0, recoveries });
                }
                releases[index].tags += record.tags;
                index
            }));
        }
        let fishing: HashMap<usize, usize> = survey.returns.iter().map(|used| (used.record, used.fishing)).collect();
        for (record, (tag, &fate)) in records.recaptures.iter().zip(&survey.ledger.recaptures).enumerate() {
            if let (Fate::LeftOut(Reason::Mixing), Some(index)) = (fate, release_of[tag.release]) {
                releases[index].tags = (releases[index].tags - f64::from(tag.count)).max(0.0);
            }
            let spot = tag.at.and_then(|at| GridPosition::new(grid, at, fate));
            let month = tag.month.and_then(|month| survey.period.index(month));
            let (Some(spot), Some(month), Some(index)) = (spot, month, release_of[tag.release]) else { continue };
            let release = &mut releases[index];
            let times = tag.day.map_or([month as f64, month as f64 + 1.0], |day| [day.months_since(first); 2]);
            let earliest = release.time + if tag.day.is_some() { SHORTEST_LIBERTY } else { 0.0 };
            release.recoveries.push(Recovery {
                record,
                name: if tag.tag.is_empty() { format!("line {}", tag.origin.line) } else { tag.tag.clone() },
                count: tag.count.into(),
                month,
                times: times.map(|time| time.max(earliest).max(release.mixed_at).min(end)),
                spot,
                fishing: fishing.get(&record).copied(),
            });
        }
        Self { releases, tracks: vec![] }
    }

    /// The tags of a survey that knows only their cells and months.
    pub fn of_counts(grid: &Grid, survey: &Survey) -> Self {
        let within = |cell| GridPosition { blur: [1.0 / 12.0; 2], ..GridPosition::middle_of(grid, cell) };
        let tagged = |(release, gridded): (usize, &GriddedRelease)| {
            let time = gridded.month as f64;
            let spot = within(gridded.cell);
            TaggedRelease {
                release,
                time,
                has_day: false,
                mixed_at: time,
                spot,
                tags: gridded.tags,
                recoveries: vec![],
            }
        };
        let mut releases: Vec<TaggedRelease> = survey.releases.iter().enumerate().map(tagged).collect();
        for used in &survey.returns {
            let Fishing { month, cell, .. } = survey.fishing[used.fishing];
            releases[used.release].recoveries.push(Recovery {
                record: used.record,
                name: String::new(),
                count: used.count.into(),
                month,
                times: [month as f64, month as f64 + 1.0],
                spot: within(cell),
                fishing: Some(used.fishing),
            });
        }
        Self { releases, tracks: vec![] }
    }

    /// Adds the tracks that can be used, and returns the fate of each fix.
    pub(super) fn add_tracks(
        &mut self,
        records: &Records,
        domain: &Domain,
        survey: &Survey,
        filter: &Filter,
        demands: RecordRequirements,
    ) -> Vec<Fate> {
        let mut fates = Ledger::untracked(records);
        for screened in screen(records, filter) {
            let mut taken = Vec::new();
            let mut wild = Vec::new();
            let ends = [screened.fixes.first(), screened.fixes.last()].map(|fix| fix.map(|fix| fix.0));
            for (i, reason) in screened.fixes {
                let fix = &records.fixes[i];
                let is_exact = (0..2).any(|end| demands.exact_ends[end] && ends[end] == Some(i));
                let error = if is_exact { Some(StatedError::default()) } else { fix.error.filter(|_| demands.errors) };
                let placed = || match landing(records, domain, fix.at).cell()? {
                    _ if fix.month < survey.period.first => Err(Reason::BeforePeriod),
                    _ if fix.month > survey.period.last => Err(Reason::AfterPeriod),
                    _ if demands.errors && error.is_none() => Err(Reason::NoStatedError),
                    cell => Ok(cell),
                };
                let cell = reason.map_or_else(placed, Err);
                fates[i] = cell.map_or_else(Fate::LeftOut, Fate::Used);
                let time = fix.months_since(survey.period.first);
                let at = domain.grid.in_cells(fix.at);
                taken.extend(
                    cell.map(|cell| {
                        (i, TrackFix { time, at, cell, error, days_from_solstice: fix.days_from_solstice() })
                    }),
                );
                wild.extend((reason == Some(Reason::WildFix)).then_some(fix.at));
            }
            match taken[..] {
                [] => {}
                [(only, _)] => fates[only] = Fate::LeftOut(Reason::LoneFix),
                _ => {
                    let fixes = taken.into_iter().map(|(_, fix)| fix).collect();
                    self.tracks.push(Track { name: screened.name, fixes, wild });
                }
            }
        }
        fates
    }

    /// Every recovery, with its release.
    pub fn recoveries(&self) -> impl Iterator<Item = (&TaggedRelease, &Recovery)> {
        self.releases.iter().flat_map(|release| release.recoveries.iter().map(move |recovery| (release, recovery)))
    }

    /// The month and cell of every fix.
    pub fn fixes(&self) -> impl Iterator<Item = (usize, Cell)> {
        self.tracks.iter().flat_map(|track| &track.fixes).map(|fix| (fix.time as usize, fix.cell))
    }
}
