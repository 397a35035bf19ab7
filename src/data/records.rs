//! Records as their files state them, before any grid or period is applied.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ledger::{Reason, RecordKind};
use super::measurements::Measurements;
use crate::ocean::{DAYS_PER_MONTH, Day, Extent, Geometry, Month, Position};

/// The label of a recapture whose table has no column for the fleet.
pub const ANY_FLEET: &str = "ANY FLEET";
/// The unit of a catch that is counted, and not weighed.
pub const IN_NUMBERS: &str = "fish";

/// How the cause of a fault ends if its latitude could only be a longitude.
pub const SWAPPED: &str = "; it may be swapped with the longitude";

/// A fleet's place in the project's list, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FleetIndex(pub usize);

/// Where a record was read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Origin {
    /// An index into [`Records::files`].
    pub file: usize,
    /// The line of the file, counted from 1.
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Release {
    pub month: Month,
    pub day: Option<Day>,
    pub at: Position,
    pub tags: f64,
    /// The tag's number, if it is of one fish and the file gives it.
    pub tag: Box<str>,
    pub species: Option<Arc<str>>,
    /// The tagging programme, in capitals.
    pub programme: Option<Arc<str>>,
    pub length: Option<f32>,
    /// To the model, the single fish of one cell and month are one release.
    pub is_one_fish: bool,
    pub origin: Origin,
}

impl Release {
    pub fn new(month: Month, at: Position, tags: f64, origin: Origin) -> Self {
        Self {
            month,
            day: None,
            at,
            tags,
            tag: "".into(),
            species: None,
            programme: None,
            length: None,
            is_one_fish: false,
            origin,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recapture {
    /// An index into [`Records::releases`].
    pub release: usize,
    /// The tag's number, or nothing where the file gives none.
    pub tag: String,
    pub month: Option<Month>,
    pub day: Option<Day>,
    pub at: Option<Position>,
    /// The label of the fleet that caught it, in capitals.
    pub fleet: Option<String>,
    pub count: u32,
    pub origin: Origin,
}

impl Recapture {
    /// The days from release to recapture. Where either has no day, whole months count as 30 days.
    pub fn days_at_liberty(&self, release: &Release) -> Option<f64> {
        let in_months = || Some(f64::from(self.month? - release.month) * DAYS_PER_MONTH);
        self.day.zip(release.day).map(|(day, released)| day.days_after(released)).or_else(in_months)
    }

    /// The distance a day, in a straight line, with the most time that its dates allow.
    pub fn least_speed(&self, release: &Release, geometry: Geometry) -> Option<f64> {
        self.least_speed_to(self.at?, release, geometry)
    }

    /// [`Self::least_speed`], had the fish been caught at `at`.
    pub fn least_speed_to(&self, at: Position, release: &Release, geometry: Geometry) -> Option<f64> {
        let days = self.days_at_liberty(release).filter(|days| *days >= 0.0)?;
        let slack = if self.day.and(release.day).is_some() { 1.0 } else { DAYS_PER_MONTH + 1.0 };
        Some(geometry.distance(release.at, at) / (days + slack))
    }
}

/// A tag's number without what spreadsheets and typists change.
pub fn tag_key(tag: &str) -> String {
    tag.strip_suffix(".0").unwrap_or(tag).trim_start_matches('0').replace(' ', "").to_uppercase()
}

/// The error that a file gives for a position.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StatedError {
    /// The standard deviations to the east and north, in the geometry's unit.
    pub deviations: [f64; 2],
    pub correlation: f64,
}

impl From<[f64; 2]> for StatedError {
    fn from(deviations: [f64; 2]) -> Self {
        Self { deviations, correlation: 0.0 }
    }
}

/// A position on an animal's track.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub track: Arc<str>,
    pub month: Month,
    pub day: Option<Day>,
    pub at: Position,
    pub error: Option<StatedError>,
    pub origin: Origin,
}

/// Whose effort a row is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Owner {
    /// The project says which fleet the row's file is of.
    Listed(FleetIndex),
    /// The row's table names the fleet. This is an index into [`Records::fleets`].
    Named(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct NamedFleet {
    pub name: String,
    pub effort_unit: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Effort {
    pub fleet: Owner,
    /// The first of the `months` that the row covers.
    pub month: Month,
    pub months: u8,
    /// The centre of the row's square. `size` is its width and height in degrees, or zeros for a point.
    pub at: Position,
    pub size: [f64; 2],
    /// How far east and north `at` is of the position in the file, where that is the same corner in every hemisphere.
    pub from_corner: [f64; 2],
    /// The effort, in the file's own units.
    pub effort: f64,
    /// None if the catch is not known, and empty if only its unit is not.
    pub catch_unit: Option<Arc<str>>,
    pub origin: Origin,
}

impl Effort {
    pub fn new(fleet: Owner, month: Month, at: Position, effort: f64, origin: Origin) -> Self {
        Self { fleet, month, months: 1, at, size: [0.0; 2], from_corner: [0.0; 2], effort, catch_unit: None, origin }
    }

    pub fn square(&self) -> Extent {
        let Position { lon, lat } = self.at;
        let [across, up] = self.size.map(|side| side / 2.0);
        Extent { west: lon - across, east: lon + across, south: (lat - up).max(-90.0), north: (lat + up).min(90.0) }
    }
}

/// A catch above zero, made by one row of effort.
#[derive(Clone, Debug, PartialEq)]
pub struct Catch {
    /// An index into [`Records::effort`].
    pub effort: usize,
    pub species: Option<Arc<str>>,
    pub amount: f64,
}

/// A row that no model could take, with as much of it as could be read.
#[derive(Clone, Debug, PartialEq)]
pub struct RejectedRow {
    pub kind: RecordKind,
    pub reason: Reason,
    pub origin: Origin,
    /// The row's tags, or its effort.
    pub amount: f64,
    pub tag: String,
    pub month: Option<Month>,
    pub day: Option<Day>,
    pub at: Option<Position>,
}

impl RejectedRow {
    pub fn new(kind: RecordKind, reason: Reason, origin: Origin) -> Self {
        let amount = if kind == RecordKind::Effort { 0.0 } else { 1.0 };
        Self { kind, reason, origin, amount, tag: String::new(), month: None, day: None, at: None }
    }

    pub fn of_recapture(Recapture { tag, month, day, at, count, origin, .. }: Recapture, reason: Reason) -> Self {
        Self { kind: RecordKind::Recapture, reason, origin, amount: count.into(), tag, month, day, at }
    }
}

/// A file's own instruction to take events from a land cell to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LandMove {
    pub from: Position,
    pub to: Position,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Records {
    pub files: Vec<PathBuf>,
    /// Whether the positions are on a plane.
    pub is_planar: bool,
    pub releases: Vec<Release>,
    pub recaptures: Vec<Recapture>,
    pub fixes: Vec<Fix>,
    pub effort: Vec<Effort>,
    pub catches: Vec<Catch>,
    pub fleets: Vec<NamedFleet>,
    pub moves: Vec<LandMove>,
    pub rejected: Vec<RejectedRow>,
    /// What could not be read, and why.
    pub faults: Vec<(Origin, String)>,
    /// The tables of series and of samples, which no model of tags takes.
    pub measured: Vec<Measurements>,
}

impl Records {
    /// The geometry in which to measure distances between the records.
    pub fn geometry(&self) -> Geometry {
        if self.is_planar { Geometry::Plane } else { Geometry::Sphere }
    }

    /// How many records of a kind could be read, and have not been excluded.
    pub fn count(&self, kind: RecordKind) -> usize {
        match kind {
            RecordKind::Release => self.releases.len(),
            RecordKind::Recapture => self.recaptures.len(),
            RecordKind::Effort => self.effort.len(),
            RecordKind::Fix => self.fixes.len(),
        }
    }

    /// Whether over one in twenty of the dated recaptures gives only its month.
    pub fn often_lack_days(&self) -> bool {
        let dated = || self.recaptures.iter().filter(|tag| tag.month.is_some());
        20 * dated().filter(|tag| tag.day.is_none()).count() > dated().count()
    }

    pub fn file_name(&self, origin: Origin) -> String {
        self.files[origin.file].file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// How many names the tracks have.
    pub fn track_count(&self) -> usize {
        self.fixes.iter().map(|fix| &fix.track).collect::<BTreeSet<_>>().len()
    }

    /// Lists a file, and returns the index that its records' origins take.
    pub fn add_file(&mut self, path: PathBuf) -> usize {
        self.files.push(path);
        self.files.len() - 1
    }

    /// Adds a row of effort whose catch is of no stated species or unit.
    pub fn add_effort(&mut self, row: Effort, catch: Option<f64>) {
        let effort = self.effort.len();
        self.catches.extend(catch.filter(|amount| *amount > 0.0).map(|amount| Catch { effort, species: None, amount }));
        self.effort.push(Effort { catch_unit: catch.filter(|amount| *amount >= 0.0).map(|_| Arc::default()), ..row });
    }

    /// The index of a fleet in one unit of effort. In any unit but its first, the unit is part of its name.
    pub fn fleet_named(&mut self, name: &str, unit: &str) -> usize {
        let find = |name: &str| self.fleets.iter().position(|fleet| fleet.name.to_uppercase() == name.to_uppercase());
        let is_taken = find(name).is_some_and(|i| self.fleets[i].effort_unit != unit);
        let name =
            if is_taken { format!("{name} ({})", if unit.is_empty() { "no unit" } else { unit }) } else { name.into() };
        find(&name).unwrap_or_else(|| {
            self.fleets.push(NamedFleet { name, effort_unit: unit.into() });
            self.fleets.len() - 1
        })
    }

    /// Whether the recaptures are of more than one species.
    pub fn has_several_species(&self) -> bool {
        let mut species = self.recaptures.iter().filter_map(|tag| self.releases[tag.release].species.as_ref());
        species.next().is_some_and(|first| species.any(|other| other != first))
    }

    /// The tagging programmes of the releases, sorted.
    pub fn programmes(&self) -> Vec<&str> {
        let all = self.releases.iter().filter_map(|release| release.programme.as_deref());
        all.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The species of the releases and of the catch, sorted.
    pub fn species(&self) -> Vec<&str> {
        let released = self.releases.iter().map(|release| &release.species);
        let all = released.chain(self.catches.iter().map(|catch| &catch.species));
        all.flatten().map(AsRef::as_ref).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }
}
