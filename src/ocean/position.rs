//! Places on the globe.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::NAUTICAL_MILES_PER_DEGREE;

/// Degrees east and north. Longitudes that differ by whole turns are the same place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Position {
    pub lon: f64,
    pub lat: f64,
}

impl Position {
    pub fn shifted(self, [east, north]: [f64; 2]) -> Self {
        Self { lon: self.lon + east, lat: self.lat + north }
    }

    /// A line each of whose sides goes the short way round.
    pub fn joined(mut line: Vec<Self>) -> Vec<Self> {
        (1..line.len()).for_each(|i| line[i] = line[i].near(line[i - 1].lon));
        line
    }

    /// The same place, with its longitude within half a turn of `lon`.
    pub fn near(self, lon: f64) -> Self {
        Self { lon: self.lon + 360.0 * ((lon - self.lon) / 360.0).round(), ..self }
    }

    /// The distance along a great circle, in nautical miles.
    pub fn distance(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = self.lat.to_radians().cos() * other.lat.to_radians().cos() * haversine(other.lon - self.lon);
        2.0 * (haversine(other.lat - self.lat) + across).sqrt().min(1.0).asin().to_degrees() * NAUTICAL_MILES_PER_DEGREE
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", latitude_label(self.lat), longitude_label(self.lon))
    }
}

fn degrees(value: f64, negative: &str, positive: &str, neither: f64) -> String {
    let size = (value.abs() * 100.0).round() / 100.0;
    let side = if value < 0.0 { negative } else { positive };
    format!("{size}°{}", if size == 0.0 || size == neither { "" } else { side })
}

pub fn longitude_label(lon: f64) -> String {
    degrees((lon + 180.0).rem_euclid(360.0) - 180.0, "W", "E", 180.0)
}

pub fn latitude_label(lat: f64) -> String {
    degrees(lat, "S", "N", 0.0)
}

/// A box in degrees. `east` is never less than `west`, so it passes 180 where the box does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Extent {
    pub west: f64,
    pub east: f64,
    pub south: f64,
    pub north: f64,
}

impl Extent {
    /// The narrowest box round the positions, with `west` between -180 and 180.
    pub fn around(positions: impl IntoIterator<Item = Position>) -> Option<Self> {
        let (mut lons, lats): (Vec<f64>, Vec<f64>) =
            positions.into_iter().map(|at| ((at.lon + 180.0).rem_euclid(360.0) - 180.0, at.lat)).unzip();
        lons.sort_by(f64::total_cmp);
        // The box leaves out the widest gap between longitudes.
        let (mut west, mut east) = (*lons.first()?, *lons.last()?);
        for pair in lons.windows(2) {
            if pair[0] + 360.0 - pair[1] < east - west {
                (west, east) = (pair[1], pair[0] + 360.0);
            }
        }
        let (south, north) = lats.iter().fold((90.0, -90.0), |(s, n), &lat| (lat.min(s), lat.max(n)));
        Some(Self { west, east, south, north })
    }

    /// Whether the box holds a place. It owns its southern and western sides, as a cell does.
    pub fn holds(&self, at: Position) -> bool {
        const NUDGE: f64 = 1e-9;
        (at.lon - self.west + NUDGE).rem_euclid(360.0) < self.east - self.west
            && (self.south..self.north).contains(&(at.lat + NUDGE))
    }

    /// The corners, anticlockwise from the south-west.
    pub fn corners(&self) -> Vec<Position> {
        let Self { west, east, south, north } = *self;
        [(west, south), (east, south), (east, north), (west, north)].map(|(lon, lat)| Position { lon, lat }).into()
    }

    pub fn centre(&self) -> Position {
        Position { lon: (self.west + self.east) / 2.0, lat: (self.south + self.north) / 2.0 }
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [west, east] = [self.west, self.east].map(longitude_label);
        let [south, north] = [self.south, self.north].map(latitude_label);
        write!(f, "{west} to {east}, {south} to {north}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extent_crosses_the_date_line() {
        let extent =
            Extent::around([(170.0, -3.0), (-165.0, 8.0), (179.0, 0.0)].map(|(lon, lat)| Position { lon, lat }));
        assert_eq!(extent, Some(Extent { west: 170.0, east: 195.0, south: -3.0, north: 8.0 }));
        assert_eq!(extent.unwrap().to_string(), "170°E to 165°W, 3°S to 8°N");
        assert_eq!([180.0, 0.0].map(longitude_label), ["180°", "0°"]);
    }
}
