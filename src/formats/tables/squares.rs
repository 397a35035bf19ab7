//! The squares that effort is given on: their size, and which of their points a row gives.

use super::positions::quadrant;
use super::reading::Corner;
use crate::ocean::Position;

/// Width and height, in degrees.
pub type Size = [f64; 2];

/// The centre and size of a CWP square. Its code is its size, its quadrant, and the corner nearest 0°, 0° in degrees,
/// perhaps with minutes.
pub fn cwp(cell: &str) -> Option<(Position, Size)> {
    let code = Some(cell.trim_end_matches(".0")).filter(|code| code.bytes().all(|digit| digit.is_ascii_digit()))?;
    let number = |digits: std::ops::Range<usize>| code[digits].parse::<f64>().ok();
    let [lat, lon] = match code.len() {
        7 => [number(2..4)?, number(4..7)?],
        11 => [number(2..4)? + number(4..6)? / 60.0, number(6..9)? + number(9..11)? / 60.0],
        _ => return None,
    };
    // The FAO and the IOTC give 1 to 4 different sizes.
    let side = *[1.0, 5.0, 10.0, 20.0, 30.0].get((number(0..1)? as usize).checked_sub(5)?)?;
    let [east, north] = quadrant(&code[1..2])?;
    (lat < 90.0 && lon < 180.0)
        .then_some((Position { lon: east * (lon + side / 2.0), lat: north * (lat + side / 2.0) }, [side; 2]))
}

/// Reads a square's size. "5x10" has its latitude first, and ICCAT's "LatLon" is a point.
pub fn size(cell: &str) -> Option<Size> {
    let text = cell.to_lowercase().replace(',', ".");
    let side = |text: &str| {
        text.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok().filter(|side| (0.01..=30.0).contains(side))
    };
    match text.split_once(['x', '×', '*']) {
        _ if text == "latlon" => Some([0.0; 2]),
        Some((lat, lon)) => Some([side(lon)?, side(lat)?]),
        None => None,
    }
}

impl Corner {
    /// The centre of the square that has this point at `at`. A zero keeps its hemisphere in its sign.
    pub(super) fn centre(self, at: Position, [width, height]: Size) -> Position {
        let [east, north] = match self {
            Self::Centre => [0.0, 0.0],
            Self::SouthWest => [1.0, 1.0],
            Self::NorthWest => [1.0, -1.0],
            Self::SouthEast => [-1.0, 1.0],
            Self::NorthEast => [-1.0, -1.0],
            Self::Inner => [if at.lon > 180.0 { -1.0 } else { at.lon.signum() }, at.lat.signum()],
        };
        Position { lon: at.lon + east * width / 2.0, lat: at.lat + north * height / 2.0 }
    }
}

/// Whether nearly all values are this far through a square of this side.
fn lie_at(values: &[f64], side: f64, share: f64) -> bool {
    let is_on = |value: &&f64| ((**value / side - share).round() + share - **value / side).abs() * side < 0.002;
    50 * values.iter().filter(is_on).count() >= 49 * values.len()
}

pub fn are_centres(places: &[Position], [width, height]: Size) -> bool {
    let (lons, lats): (Vec<f64>, Vec<f64>) = places.iter().map(|at| (at.lon, at.lat)).unzip();
    lie_at(&lons, width, 0.5) && lie_at(&lats, height, 0.5)
}

/// The largest usual squares that have these distinct places at their centres or their corners. Zeros if none has.
pub fn infer(places: &[Position]) -> Size {
    const SIDES: [f64; 11] = [10.0, 5.0, 2.5, 2.0, 1.0, 0.5, 1.0 / 3.0, 0.25, 0.2, 0.1, 0.05];
    let (lons, lats): (Vec<f64>, Vec<f64>) = places.iter().map(|at| (at.lon, at.lat)).unzip();
    // A few places may be on a coarse lattice by chance.
    let sides = || SIDES.into_iter().filter(|&side| side <= 1.0 || side == 5.0 || places.len() >= 6);
    let centred = |values: &[f64]| sides().find(|&side| lie_at(values, side, 0.5));
    // Points that are rounded to a tenth of a degree are on a lattice too, but are not its corners.
    let cornered = || sides().find(|&side| side >= 0.25 && lie_at(&lons, side, 0.0) && lie_at(&lats, side, 0.0));
    match (centred(&lons), centred(&lats)) {
        (Some(width), Some(height)) if places.len() >= 6 || width == height => [width, height],
        (Some(width), Some(height)) => [width.min(height); 2],
        _ => [cornered().unwrap_or(0.0); 2],
    }
}

/// The spacing of a lattice that these distinct places fill a fifth of, or zeros. On a plane no size is usual.
pub fn spacing(places: &[Position]) -> Size {
    let along = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let gap = values.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min)?;
        let lines = ((values[values.len() - 1] - values[0]) / gap).round();
        let side = (values[values.len() - 1] - values[0]) / lines;
        let is_on = |value: &f64| ((value - values[0]) / side - ((value - values[0]) / side).round()).abs() < 0.02;
        (lines >= 2.0 && (0.01..=30.0).contains(&side) && values.iter().all(is_on)).then_some((side, lines + 1.0))
    };
    let (lons, lats) = places.iter().map(|at| (at.lon, at.lat)).unzip();
    let lattice = along(lons).zip(along(lats)).filter(|(x, y)| 5.0 * places.len() as f64 >= x.1 * y.1);
    lattice.map_or([0.0; 2], |(x, y)| [x.0, y.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_give_their_squares() {
        assert_eq!(cwp("5225113"), Some((Position { lon: 113.5, lat: -25.5 }, [1.0; 2])));
        assert_eq!(cwp("64050017500"), Some((Position { lon: -177.5, lat: 7.5 }, [5.0; 2])));
        assert_eq!([cwp("1225113"), cwp("5525113"), cwp("6.1E+10")], [None; 3]);
        assert_eq!(size("5x10"), Some([10.0, 5.0]));
    }

    #[test]
    fn a_lattice_on_a_plane_gives_its_spacing_and_scattered_points_give_none() {
        let places = |at: fn(f64) -> [f64; 2]| {
            (0..12).map(|i| at(i.into())).map(|[lon, lat]| Position { lon, lat }).collect::<Vec<_>>()
        };
        let [width, height] = spacing(&places(|i| [2.22 * (i % 4.0) - 9.99, 1.5 * (i / 4.0).floor()]));
        assert!((width - 2.22).abs() < 1e-9 && height == 1.5);
        assert_eq!(spacing(&places(|i| [i * i % 37.0, 7.0 * i % 31.0])), [0.0; 2]);
    }

    #[test]
    fn a_lattice_gives_its_size() {
        let lattice = |[width, height]: Size, share: f64| -> Vec<Position> {
            let lon = |i: i32| (f64::from(i % 4 - 9) + share) * width;
            (0..12).map(|i| Position { lon: lon(i), lat: (f64::from(i / 4) + share) * height }).collect()
        };
        for size in [[5.0; 2], [1.0; 2], [0.25; 2]] {
            assert_eq!([infer(&lattice(size, 0.0)), infer(&lattice(size, 0.5))], [size; 2]);
            assert_eq!([0.0, 0.5].map(|share| are_centres(&lattice(size, share), size)), [false, true]);
        }
        assert_eq!([infer(&lattice([1.0, 0.5], 0.5)), infer(&lattice([0.37; 2], 0.0))], [[1.0, 0.5], [0.0; 2]]);
    }
}
