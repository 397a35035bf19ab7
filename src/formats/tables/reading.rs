//! How a table is read. It is saved in the project, so that the file always gives the same records.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::conventions::Conventions;
use super::header::InputTable;
use crate::base::words::quoted;
use crate::base::{Choice, Problem, choice};

choice! {
    TableKind {
        Tags = ("tags", "Releases, with any recaptures", "A row for each fish, or for each release with its count. Its recapture may be on the same row."),
        Recaptures = ("recaptures", "Recaptures", "A row for each tag that came back. Its release is in another table."),
        Events = ("events", "Events", "A row for each release and another for each recapture, with the tag on both."),
        Tracks = ("tracks", "Tracks", "A row for each position of an animal."),
        Effort = ("effort", "Catch and effort", "A row for each place and time that was fished."),
        Series = ("series", "Series", "A row for each year, month or week, with a column for each quantity."),
        Samples = ("samples", "Scattered samples", "A row for each sample, with its place, any date, and what was measured."),
    }
}

choice! {
    DateOrder {
        Dmy = ("day-first", "Day, month, year", "03/04/05 is 3 April 2005."),
        Mdy = ("month-first", "Month, day, year", "03/04/05 is 4 March 2005."),
        Ymd = ("year-first", "Year, month, day", "03/04/05 is 5 April 2003."),
    }
}

choice! {
    Decimal {
        Point = ("point", "Point", "1,234.5"),
        Comma = ("comma", "Comma", "1.234,5"),
    }
}

choice! {
    /// Which point of its square a row of effort gives.
    Corner {
        Centre = ("centre", "Centre", "As the IATTC gives it."),
        SouthWest = ("south-west", "South-west corner", "As the WCPFC and tagest give it."),
        NorthWest = ("north-west", "North-west corner", "As the CCSBT gives it."),
        SouthEast = ("south-east", "South-east corner", "The square is west and north of the position."),
        NorthEast = ("north-east", "North-east corner", "The square is west and south of the position."),
        Inner = ("inner", "Corner nearest 0°, 0°", "As CWP codes and quadrants give it."),
    }
}

choice! {
    /// What a column holds. The parts of a date and of a position may be a release's or a recapture's.
    ColumnPart {
        Date = ("date", "Date", "With any time of day."),
        Time = ("time", "Time of day", "Such as 14:30."),
        Year = ("year", "Year", "Where the date is split over columns."),
        Month = ("month", "Month", "A number or a name."),
        Day = ("day", "Day of the month", "Where the date is split over columns."),
        DayOfYear = ("day-of-year", "Day of the year", "From 1 to 366, beside a year."),
        Lat = ("lat", "Latitude", "In degrees, with any minutes and hemisphere. The longitude may follow it in the same cell."),
        Lon = ("lon", "Longitude", "In degrees, with any minutes and hemisphere."),
        LatMinutes = ("lat-minutes", "Minutes of latitude", "Where they have a column of their own."),
        LonMinutes = ("lon-minutes", "Minutes of longitude", "Where they have a column of their own."),
        LatHemisphere = ("lat-hemisphere", "North or south", "N or S."),
        LonHemisphere = ("lon-hemisphere", "East or west", "E or W."),
        Rectangle = ("rectangle", "ICES rectangle or c-square", "Such as 37F5 or 7501:114:383:4. It places a row that has no latitude."),
        Tag = ("tag", "Tag or animal", "Its number, or the first of a run of them."),
        LastTag = ("last-tag", "Last tag", "The last of the run of numbers that a release used."),
        Batch = ("release", "Release's name", "What ties recaptures to a release that has a count."),
        Event = ("event", "Event", "Whether the row is a release or a recapture."),
        TagType = ("tag-type", "Type of tag", "d or archival for a track, and c or conventional for a release and its recapture."),
        LonError = ("lon-sd", "Error in longitude", "A standard deviation, in the unit of the position unless another is chosen."),
        LatError = ("lat-sd", "Error in latitude", "A standard deviation, in the unit of the position unless another is chosen."),
        LonVariance = ("lon-variance", "Variance of longitude", "In the square of the position's unit."),
        LatVariance = ("lat-variance", "Variance of latitude", "In the square of the position's unit."),
        ErrorRadius = ("error-radius", "Error radius", "As Argos gives it: the geometric mean of the error ellipse's semi-axes, in metres."),
        SemiMajor = ("semi-major", "Ellipse's semi-major axis", "As Argos gives it, in metres."),
        SemiMinor = ("semi-minor", "Ellipse's semi-minor axis", "As Argos gives it, in metres."),
        Orientation = ("orientation", "Ellipse's orientation", "The bearing of its major axis, in degrees clockwise from north."),
        ArgosClass = ("argos-class", "Argos class", "3, 2, 1, 0, A, B or Z. It gives the error of a position that has no other."),
        Released = ("released", "Number released", "Without it a row is one fish."),
        SpeciesReleased = ("species-released", "Number released of one species", "Where each species has a column of its own."),
        Recaptured = ("recaptured", "Recaptured", "How many came back, or yes or no."),
        DaysAtLiberty = ("days-at-liberty", "Days at liberty", "It dates a recapture that has no date."),
        Species = ("species", "Species", "An FAO code or a name."),
        Programme = ("programme", "Tagging programme", "The one that released the tag. Reporting rates may differ by it."),
        Length = ("length", "Length at release", "In the file's own units."),
        Week = ("week", "Week of the year", "From 1 to 53, beside a year, as ISO 8601 counts them."),
        Group = ("series", "Name of the series", "Where each port, species or area has rows of its own."),
        Value = ("value", "Value", "Something that was measured. There may be many."),
        Fleet = ("fleet", "Fleet", "The one that fished, or that caught the tag."),
        Flag = ("flag", "Flag", "With the gear, it names the fleet."),
        Gear = ("gear", "Gear", "With the flag or fleet, it names the fleet."),
        Quarter = ("quarter", "Quarter", "From 1 to 4."),
        LastMonth = ("last-month", "Last month", "Where a row covers several."),
        PeriodCode = ("period-code", "ICCAT's period", "Months are 1 to 12, quarters 13 to 16, the year 17, and its halves 18 and 19."),
        Quadrant = ("quadrant", "Quadrant", "1 is north-east, 2 south-east, 3 south-west and 4 north-west."),
        Cwp = ("cwp", "CWP square", "A code such as 5225113."),
        Square = ("square", "Size of the square", "Such as 5x5, with latitude first."),
        Effort = ("effort", "Effort", "Days, sets, hooks or any other measure."),
        FleetEffort = ("fleet-effort", "Effort of one fleet", "Where each fleet has a column of its own."),
        EffortUnit = ("effort-unit", "Unit of effort", "Each unit makes a fleet of its own."),
        Catch = ("catch", "Catch", "There may be a column for each species."),
        CatchUnit = ("catch-unit", "Unit of catch", "Such as kg, or numbers."),
        Operation = ("operation", "Trip, set or vessel", "What tells rows apart where effort is repeated for each species."),
    }
}

impl ColumnPart {
    /// The numbers that say how well a position on a track is known.
    pub const ERRORS: [Self; 8] = [
        Self::LonError,
        Self::LatError,
        Self::LonVariance,
        Self::LatVariance,
        Self::ErrorRadius,
        Self::SemiMajor,
        Self::SemiMinor,
        Self::Orientation,
    ];

    /// Whether this is a date or a piece of one.
    pub(super) fn is_of_date(self) -> bool {
        matches!(self, Self::Date | Self::Time | Self::Year | Self::Month | Self::Day | Self::DayOfYear)
    }

    /// Whether this part says when or where.
    pub fn is_of_event(self) -> bool {
        use ColumnPart::*;
        self.is_of_date()
            || matches!(self, Lat | Lon | LatMinutes | LonMinutes | LatHemisphere | LonHemisphere | Rectangle)
    }

    /// Whether several columns may have this part.
    pub(super) fn may_repeat(self) -> bool {
        matches!(self, Self::Catch | Self::Value | Self::FleetEffort | Self::SpeciesReleased)
    }

    /// Whether this gives in one column what another gives in several, or the other way about.
    pub(super) fn replaces(self, other: Self) -> bool {
        [[Self::Effort, Self::FleetEffort], [Self::Released, Self::SpeciesReleased]]
            .iter()
            .any(|pair| self != other && pair.contains(&self) && pair.contains(&other))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ColumnRole {
    /// Whether the column is of the recapture, in a row that also has a release.
    pub is_later: bool,
    pub part: ColumnPart,
}

impl From<ColumnPart> for ColumnRole {
    fn from(part: ColumnPart) -> Self {
        Self { is_later: false, part }
    }
}

impl ColumnRole {
    pub fn later(part: ColumnPart) -> Self {
        Self { is_later: true, part }
    }

    pub fn label(self) -> String {
        if self.is_later {
            format!("Recapture's {}", self.part.label().to_lowercase())
        } else {
            self.part.label().into()
        }
    }
}

impl fmt::Display for ColumnRole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_later { "recapture-" } else { "" }, self.part.key())
    }
}

impl std::str::FromStr for ColumnRole {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let key =
            text.trim().to_lowercase().replace(['_', ' '], "-").replace("latitude", "lat").replace("longitude", "lon");
        let (is_later, rest) = match key.strip_prefix("recapture-") {
            Some(rest) => (true, rest),
            None => (false, key.strip_prefix("release-").unwrap_or(&key)),
        };
        let key = match rest {
            "id" => "tag",
            "x" => "lon",
            "y" => "lat",
            "t" => "date",
            _ => rest,
        };
        let part = ColumnPart::from_key(key).ok_or_else(|| {
            let keys = ColumnPart::ALL.iter().map(|part| part.key()).collect::<Vec<_>>().join(", ");
            format!("{} is not a role. Choose from {keys}; a recapture's are such as recapture-date", quoted(text))
        })?;
        Ok(Self { is_later: is_later && part.is_of_event(), part })
    }
}

impl TryFrom<String> for ColumnRole {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<ColumnRole> for String {
    fn from(role: ColumnRole) -> Self {
        role.to_string()
    }
}

impl TableKind {
    /// Whether tables of this kind are for the Stock workspace.
    pub fn is_measured(self) -> bool {
        matches!(self, Self::Series | Self::Samples)
    }

    /// The roles that mean something in a table of this kind.
    pub fn roles(self) -> Vec<ColumnRole> {
        use ColumnPart::*;
        let own: &[ColumnPart] = match self {
            Self::Tags => &[
                Tag,
                LastTag,
                Batch,
                Released,
                SpeciesReleased,
                Recaptured,
                DaysAtLiberty,
                Species,
                Programme,
                Length,
                Fleet,
                Flag,
                Gear,
            ],
            Self::Recaptures => &[Tag, Batch, Recaptured, Species, Fleet, Flag, Gear],
            Self::Events => &[Tag, Event, TagType, Species, Programme, Length, Fleet, Flag, Gear, ArgosClass],
            Self::Tracks => &[Tag, ArgosClass],
            Self::Effort => &[
                Fleet,
                Flag,
                Gear,
                Quarter,
                LastMonth,
                PeriodCode,
                Quadrant,
                Cwp,
                Square,
                Effort,
                FleetEffort,
                EffortUnit,
                Catch,
                CatchUnit,
                Operation,
            ],
            Self::Series => &[Quarter, Week, Group, Value],
            Self::Samples => &[Quarter, Week, Value],
        };
        let is_placed = self != Self::Series;
        let events =
            ColumnPart::ALL.iter().filter(|part| if is_placed { part.is_of_event() } else { part.is_of_date() });
        let has_later = matches!(self, Self::Tags | Self::Recaptures);
        let later = events.clone().filter(|_| has_later).map(|&part| ColumnRole::later(part));
        let species = (self == Self::Effort).then_some(&Species);
        let errors = ColumnPart::ERRORS.iter().filter(|_| matches!(self, Self::Events | Self::Tracks));
        let others = own.iter().chain(species).chain(errors).map(|&part| part.into());
        events.map(|&part| part.into()).chain(later).chain(others).collect()
    }
}

/// How to read one table. Any setting that is None is worked out from the values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reading {
    /// The sheet of a workbook, or the file in an archive.
    pub sheet: Option<String>,
    pub kind: TableKind,
    /// The role of each column, by its name.
    pub columns: BTreeMap<String, ColumnRole>,
    pub dates: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// The width and height in degrees of effort's squares, or zeros for points.
    pub square: Option<[f64; 2]>,
    pub corner: Option<Corner>,
    /// Whether longitude and latitude are x and y in kilometres, and a date that is a small number counts months.
    /// Samples may be in any unit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_planar: bool,
    #[serde(default, skip_serializing_if = "Conventions::are_usual")]
    pub conventions: Conventions,
    /// The name of the publisher's format or the saved layout that the table was found to have. It changes no record.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    /// Whether the reading has been weighed against the data, or kept by the user. An older one is weighed on opening.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_reviewed: bool,
}

impl Reading {
    pub fn has(&self, role: impl Into<ColumnRole>) -> bool {
        self.column(role).is_some()
    }

    pub(super) fn has_any(&self, roles: impl IntoIterator<Item = impl Into<ColumnRole>>) -> bool {
        roles.into_iter().any(|role| self.has(role))
    }

    pub fn check(&self) -> crate::base::Result<()> {
        let is_size = |&[width, height]: &[f64; 2]| {
            (width, height) == (0.0, 0.0) || [width, height].iter().all(|side| (0.01..=30.0).contains(side))
        };
        let wrong = || {
            Problem::new("a square of effort is not between 0.01° and 30°", "Give its size in degrees, or 0 for points")
        };
        if self.square.as_ref().is_none_or(is_size) { Ok(()) } else { Err(wrong()) }
    }

    /// The reading without what has no effect on the records.
    pub fn essence(&self) -> Self {
        Self { format: None, is_reviewed: false, ..self.clone() }
    }

    pub(super) fn columns_of(&self, role: impl Into<ColumnRole>) -> impl Iterator<Item = &str> {
        let role = role.into();
        self.columns.iter().filter(move |(_, known)| **known == role).map(|(name, _)| name.as_str())
    }

    pub(super) fn column(&self, role: impl Into<ColumnRole>) -> Option<&str> {
        self.columns_of(role).next()
    }

    /// The index of the column of `table` that has a role.
    pub(super) fn find(&self, table: &InputTable, role: impl Into<ColumnRole>) -> Option<usize> {
        table.find(self.column(role)?)
    }

    pub fn has_recaptures(&self) -> bool {
        self.kind == TableKind::Events || self.columns.values().any(|role| role.is_later)
    }

    /// Gives a column a role. Unless the role may have several columns, it leaves its old one.
    pub fn assign(&mut self, column: &str, role: Option<ColumnRole>) {
        self.columns.retain(|name, known| {
            let is_displaced =
                |new: ColumnRole| (new == *known && !new.part.may_repeat()) || new.part.replaces(known.part);
            name != column && !role.is_some_and(is_displaced)
        });
        self.columns.extend(role.map(|role| (column.into(), role)));
    }

    /// Drops the roles that mean nothing in the new kind. A lone event becomes the one that the kind is about.
    pub fn set_kind(&mut self, kind: TableKind) {
        let events = || self.columns.values().filter(|role| role.part.is_of_event());
        if events().all(|role| role.is_later) || events().all(|role| !role.is_later) {
            let events = self.columns.values_mut().filter(|role| role.part.is_of_event());
            events.for_each(|role| role.is_later = kind == TableKind::Recaptures);
        }
        let roles = kind.roles();
        self.columns.retain(|_, role| roles.contains(role));
        self.kind = kind;
    }
}
