//! What a table's numbers stand for, where its headings do not say.

use serde::{Deserialize, Serialize};

use super::events::yes_or_no;
use super::sheet::is_missing;
use crate::base::{Choice, choice};

choice! {
    PositionUnit {
        Degrees = ("degrees", "Degrees", "12.5 is 12°30'."),
        Tenths = ("tenths", "Tenths of a degree", "125 is 12°30'."),
        Hundredths = ("hundredths", "Hundredths of a degree", "1250 is 12°30'."),
        Packed = ("ddmm", "Degrees and minutes run together", "1230 is 12°30'."),
        PointMinutes = ("dd.mm", "Degrees, with minutes after the point", "12.30 is 12°30'."),
    }
}

choice! {
    Longitudes {
        East = ("east", "Longitudes count eastward", "84 is 84°E, unless its heading or a letter says west."),
        West = ("west", "Longitudes count westward", "84 is 84°W."),
    }
}

choice! {
    Latitudes {
        North = ("north", "Latitudes count northward", "12 is 12°N, unless its heading or a letter says south."),
        South = ("south", "Latitudes count southward", "12 is 12°S."),
    }
}

choice! {
    /// The unit of the standard deviations of longitude and latitude.
    ErrorUnit {
        OfPosition = ("degrees", "Errors in degrees", "Or on a plane, in its kilometres."),
        Kilometres = ("km", "Errors in kilometres", "On the ground."),
        Metres = ("m", "Errors in metres", "On the ground."),
        Mercator = ("mercator-km", "Errors in Mercator's kilometres", "As aniMotum gives them. They shrink on the ground with the cosine of the latitude."),
    }
}

choice! {
    /// What the first digit of a square's code means. All agree on 5 to 9.
    GridCodes {
        Cwp = ("cwp", "CWP codes", "Sizes 5 to 9 only."),
        Iotc = ("iotc", "The IOTC's codes", "1 is 30° by 30°, 2 is 10° by 20°, 3 is 10° by 10° and 4 is 20° by 20°."),
        IotcNarrow = ("iotc-5x10", "The IOTC's codes, with 1 for 5° by 10°", "As the Global Tuna Atlas has them."),
    }
}

choice! {
    /// The day from which a spreadsheet counts its day numbers.
    DayZero {
        In1900 = ("1900", "Day numbers from 1900", "As nearly all spreadsheets count."),
        In1904 = ("1904", "Day numbers from 1904", "As workbooks from older Macs count."),
    }
}

choice! {
    EffortFrom {
        Column = ("column", "Effort is in a column", "Days, sets, hooks or any other measure."),
        Rows = ("rows", "Each row is one unit of effort", "As for a logbook with a row for each day or haul."),
    }
}

/// A value that marks its row as one not to be used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InvalidMark {
    pub column: String,
    /// "true" and "false" stand for all their spellings, and nothing for no value.
    pub value: String,
}

impl InvalidMark {
    pub fn new(column: &str, value: &str) -> Self {
        Self { column: column.into(), value: value.into() }
    }

    pub fn is_on(&self, cell: &str) -> bool {
        match self.value.parse::<bool>() {
            Ok(truth) => yes_or_no(cell) == Some(truth),
            Err(_) => cell.eq_ignore_ascii_case(&self.value) || (self.value.is_empty() && is_missing(cell)),
        }
    }
}

impl std::fmt::Display for InvalidMark {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}={}", self.column, self.value)
    }
}

/// Each default is how a table was read before that convention could be stated.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Conventions {
    pub positions: PositionUnit,
    pub longitudes: Longitudes,
    pub latitudes: Latitudes,
    pub errors: ErrorUnit,
    pub grid_codes: GridCodes,
    pub day_zero: DayZero,
    pub effort_from: EffortFrom,
    pub invalid: Vec<InvalidMark>,
}

/// One of the [`Conventions`].
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum Convention {
    Positions(PositionUnit),
    Longitudes(Longitudes),
    Latitudes(Latitudes),
    Errors(ErrorUnit),
    GridCodes(GridCodes),
    DayZero(DayZero),
    EffortFrom(EffortFrom),
    Invalid(Vec<InvalidMark>),
}

impl Conventions {
    pub fn are_usual(&self) -> bool {
        *self == Self::default()
    }

    pub fn set(&mut self, convention: Convention) {
        match convention {
            Convention::Positions(unit) => self.positions = unit,
            Convention::Longitudes(way) => self.longitudes = way,
            Convention::Latitudes(way) => self.latitudes = way,
            Convention::Errors(unit) => self.errors = unit,
            Convention::GridCodes(codes) => self.grid_codes = codes,
            Convention::DayZero(zero) => self.day_zero = zero,
            Convention::EffortFrom(source) => self.effort_from = source,
            Convention::Invalid(marks) => self.invalid = marks,
        }
    }

    pub fn all(&self) -> [Convention; 8] {
        [
            Convention::Positions(self.positions),
            Convention::Longitudes(self.longitudes),
            Convention::Latitudes(self.latitudes),
            Convention::Errors(self.errors),
            Convention::GridCodes(self.grid_codes),
            Convention::DayZero(self.day_zero),
            Convention::EffortFrom(self.effort_from),
            Convention::Invalid(self.invalid.clone()),
        ]
    }

    /// Those that differ from another's.
    pub fn unlike(&self, other: &Self) -> Vec<Convention> {
        self.all().into_iter().zip(other.all()).filter(|(own, other)| own != other).map(|(own, _)| own).collect()
    }
}

impl Convention {
    pub fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    /// The flag that states it on the command line, and a value for each time that the flag is given.
    pub fn flag(&self) -> (&'static str, Vec<String>) {
        let (flag, key) = match self {
            Self::Positions(unit) => ("positions", unit.key()),
            Self::Longitudes(way) => ("longitudes", way.key()),
            Self::Latitudes(way) => ("latitudes", way.key()),
            Self::Errors(unit) => ("error-unit", unit.key()),
            Self::GridCodes(codes) => ("grid-codes", codes.key()),
            Self::DayZero(zero) => ("day-zero", zero.key()),
            Self::EffortFrom(source) => ("effort-from", source.key()),
            Self::Invalid(marks) if marks.is_empty() => ("invalid", "none"),
            Self::Invalid(marks) => return ("invalid", marks.iter().map(InvalidMark::to_string).collect()),
        };
        (flag, vec![key.into()])
    }
}
