//! The values that flags take.

use std::ffi::OsString;

use crate::base::Problem;
use crate::ocean::{Dated, Day, Extent, Geometry, KILOMETRES_PER_DEGREE, Month, Period, Position};

pub fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let number = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.is_finite());
    text.split(',').map(number).collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// Keeps a position in the west, which starts with a minus, from being taken for a flag. The space is trimmed later.
pub fn shielded(word: OsString) -> OsString {
    match word.to_str().filter(|text| text.starts_with('-') && numbers::<2>(text).is_some()) {
        Some(text) => format!(" {text}").into(),
        None => word,
    }
}

/// Numbers that are degrees, or on a plane kilometres, as only the project can say.
#[derive(Clone, Copy)]
pub struct Typed<const N: usize>([f64; N]);

pub type Place = Typed<2>;
pub type Area = Typed<4>;

impl<const N: usize> Typed<N> {
    pub fn as_typed(self) -> [f64; N] {
        self.0
    }

    fn degrees(self, geometry: Geometry) -> [f64; N] {
        self.0.map(|typed| in_degrees(typed, geometry))
    }

    fn refusal(self, what: &str, remedy: &str) -> Problem {
        Problem::new(format!("{} is not {what}", self.0.map(|number| number.to_string()).join(",")), remedy)
    }
}

pub fn in_degrees(typed: f64, geometry: Geometry) -> f64 {
    if geometry.is_plane() { typed / KILOMETRES_PER_DEGREE } else { typed }
}

impl Place {
    pub fn on(self, geometry: Geometry) -> crate::base::Result<Position> {
        let [lon, lat] = self.degrees(geometry);
        let remedy = match geometry.is_plane() {
            true => "Write x and then y, in kilometres",
            false => "Write longitude and then latitude, in degrees, such as 178.5,-17",
        };
        let is_valid = lon.abs() <= 720.0 && lat.abs() <= 90.0;
        if is_valid { Ok(Position { lon, lat }) } else { Err(self.refusal("a place", remedy)) }
    }

    pub fn all_on<C: FromIterator<Position>>(places: &[Self], geometry: Geometry) -> crate::base::Result<C> {
        places.iter().map(|place| place.on(geometry)).collect()
    }
}

impl Area {
    /// The area as an extent. On the globe, an east that is less than its west is across 180°.
    pub fn on(self, geometry: Geometry) -> crate::base::Result<Extent> {
        let [west, east, south, north] = self.degrees(geometry);
        let remedy = match () {
            () if west.abs().max(east.abs()) > 720.0 || south >= north || (geometry.is_plane() && east < west) => AREA,
            () if east < west && west - east < 90.0 => {
                "East is a little less than west: swap them or, to go round the globe, add 360 to east"
            }
            () => return Ok(Extent { west, east: if east < west { east + 360.0 } else { east }, south, north }),
        };
        Err(self.refusal("an area", remedy))
    }
}

const AREA: &str = "Write west, east, south and north, in degrees (kilometres on a plane), such as 170,-170,-20,5";

pub fn place(text: &str) -> Result<Place, &'static str> {
    numbers(text).map(Typed).ok_or("write longitude and then latitude, such as 178.5,-17")
}

pub fn area(text: &str) -> Result<Area, &'static str> {
    numbers(text).map(Typed).ok_or(AREA)
}

/// A position in degrees, for a file that is always on the globe.
pub fn position(text: &str) -> Result<Position, String> {
    place(text)?.on(Geometry::Sphere).map_err(|problem| problem.remedy)
}

pub fn cell(text: &str) -> Result<[usize; 2], &'static str> {
    let found = numbers(text).filter(|pair: &[f64; 2]| pair.iter().all(|index| *index >= 0.0 && index.fract() == 0.0));
    found.map(|pair| pair.map(|index| index as usize)).ok_or("write a row and a column, from 0, such as 72,38")
}

pub fn dated(text: &str) -> Result<Dated, String> {
    let split = text.rsplit_once('=').filter(|(_, months)| months.contains(','));
    let (name, months) = split.ok_or("write it as \"El Niño=1982-05,1983-06\"")?;
    Ok(Dated { name: name.into(), period: period(months)? })
}

pub fn imagined(text: &str) -> Result<(Place, Month), String> {
    let (at, month) = text.rsplit_once(',').ok_or("write it as 178.5,-17,1980-04")?;
    Ok((place(at)?, month.parse()?))
}

/// A month of release with any place, or none for all.
pub type ReleaseChoice = Option<(Option<Place>, Month)>;

pub fn released(text: &str) -> Result<ReleaseChoice, String> {
    match text {
        "all" => Ok(None),
        _ if text.contains(',') => imagined(text).map(|(at, month)| Some((Some(at), month))),
        _ => Ok(Some((None, text.parse()?))),
    }
}

pub fn range(text: &str) -> Result<[f64; 2], &'static str> {
    numbers(text).filter(|[low, high]| low <= high).ok_or("write the lower number and then the higher, such as 40,60")
}

pub fn quarterly(text: &str) -> Result<[f64; 4], &'static str> {
    numbers(text).or(numbers(text).map(|[all]| [all; 4])).ok_or("write one number, or four such as 22,51,79,33")
}

pub fn period(text: &str) -> Result<Period, String> {
    let (first, last) = text.split_once(',').ok_or("write it as 1982-05,1983-06")?;
    Ok(Period { first: first.trim().parse()?, last: last.trim().parse()? })
}

pub fn day(text: &str) -> Result<Day, &'static str> {
    let day = text.rsplit_once('-').and_then(|(month, day)| {
        let month: Month = month.parse().ok()?;
        Day::new(month.year(), month.of_year(), day.parse().ok()?)
    });
    day.ok_or("write it as 1995-03-06")
}
