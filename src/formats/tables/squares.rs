//! The squares that effort is given on: their size, and which of their points a row gives.

use super::conventions::GridCodes;
use super::positions::quadrant;
use super::reading::Corner;
use crate::ocean::Position;

/// Width and height, in degrees.
pub type Size = [f64; 2];

/// The centre and size of a CWP square. Its code is its size, its quadrant, and the corner nearest 0°, 0° in degrees,
/// perhaps with minutes.
pub fn cwp(cell: &str, codes: GridCodes) -> Option<(Position, Size)> {
    let (size, code) = cell.trim_end_matches(".0").split_at_checked(1)?;
    let number = |digits: std::ops::Range<usize>| code[digits].parse::<f64>().ok();
    let [lat, lon] = match code.len() {
        _ if !code.bytes().all(|digit| digit.is_ascii_digit()) => return None,
        6 => [number(1..3)?, number(3..6)?],
        10 => [number(1..3)? + number(3..5)? / 60.0, number(5..8)? + number(8..10)? / 60.0],
        _ => return None,
    };
    let [width, height] = match size {
        "5" => [1.0; 2],
        "6" => [5.0; 2],
        "7" => [10.0; 2],
        "8" => [20.0; 2],
        "9" => [30.0; 2],
        // The FAO's sizes 1 to 4 are parts of a degree, which take more digits than the IOTC's seven.
        _ if codes == GridCodes::Cwp || code.len() != 6 => return None,
        "1" if codes == GridCodes::IotcNarrow => [10.0, 5.0],
        "1" => [30.0; 2],
        "2" | "A" => [20.0, 10.0],
        "3" => [10.0; 2],
        "4" => [20.0; 2],
        _ => return None,
    };
    let [east, north] = quadrant(&code[..1])?;
    let centre = Position { lon: east * (lon + width / 2.0), lat: north * (lat + height / 2.0) };
    (lat < 90.0 && lon < 180.0).then_some((centre, [width, height]))
}

/// The centre and size of an ICES rectangle or a c-square.
pub fn rectangle(cell: &str) -> Option<(Position, Size)> {
    if cell.contains(':') { c_square(cell) } else { ices_rectangle(&cell.to_ascii_uppercase()) }
}

/// Rows of half a degree count from 36°N, and columns of a degree from 44°W, in tens that have letters.
fn ices_rectangle(cell: &str) -> Option<(Position, Size)> {
    let (row, letter, column) = match *cell.as_bytes() {
        [b'0'..=b'9', b'0'..=b'9', letter @ b'A'..=b'M', column @ b'0'..=b'9'] => {
            (cell[..2].parse().ok()?, letter, column - b'0')
        }
        // A spreadsheet takes 36E5 for a number, and writes 3.60E+06 or 3600000.
        _ => {
            let number: f64 = cell.replace(',', ".").parse().ok()?;
            let row = |column: u8| number / 10f64.powi(column.into());
            let column = (0..10).find(|&column| (10.0..100.0).contains(&row(column)) && row(column).fract() == 0.0)?;
            (row(column), b'E', column)
        }
    };
    let tens = b"ABCDEFGHJKLM".iter().position(|&known| known == letter).filter(|&tens| tens > 0 || column < 4)?;
    let west = if tens == 0 { -44.0 } else { 10.0 * tens as f64 - 50.0 } + f64::from(column);
    (row >= 1.0).then_some((Position { lon: west + 0.5, lat: 35.75 + row / 2.0 }, [1.0, 0.5]))
}

/// A quadrant and tens of degrees; then groups of a quarter and the next digit of each coordinate; the last may be only
/// a quarter.
fn c_square(cell: &str) -> Option<(Position, Size)> {
    let digits = |group: &str| group.chars().map(|digit| digit.to_digit(10).map(f64::from)).collect::<Option<Vec<_>>>();
    let groups: Vec<Vec<f64>> = cell.split(':').map(digits).collect::<Option<_>>()?;
    let [quadrant, tens, hundreds_east, tens_east] = groups[0][..] else { return None };
    let signs = [(1.0, [1.0, 1.0]), (3.0, [1.0, -1.0]), (5.0, [-1.0, -1.0]), (7.0, [-1.0, 1.0])];
    let (_, [east, north]) = signs.into_iter().find(|(code, _)| *code == quadrant)?;
    let (mut lon, mut lat, mut side) = (100.0 * hundreds_east + 10.0 * tens_east, 10.0 * tens, 10.0);
    for (i, group) in groups.iter().enumerate().skip(1) {
        let (parts, up, across) = match group[..] {
            [quarter, up, across] if quarter == 1.0 + 2.0 * (up / 5.0).floor() + (across / 5.0).floor() => {
                (10.0, up, across)
            }
            [quarter @ 1.0..=4.0] if i + 1 == groups.len() => {
                (2.0, ((quarter - 1.0) / 2.0).floor(), (quarter - 1.0) % 2.0)
            }
            _ => return None,
        };
        side /= parts;
        (lon, lat) = (lon + across * side, lat + up * side);
    }
    let centre = Position { lon: east * (lon + side / 2.0), lat: north * (lat + side / 2.0) };
    (lat < 90.0 && lon < 180.0).then_some((centre, [side; 2]))
}

/// Reads a square's size. "5x10" has its latitude first, and ICCAT's "LatLon" is a point.
pub fn size(cell: &str) -> Option<Size> {
    // The EU's data call writes half a degree by one as 05*1.
    let text = if cell.contains('*') { cell.replace("05", "0.5").replace(".0.5", ".05") } else { cell.into() };
    let text = text.to_lowercase().replace(',', ".");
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
    fn rectangles_and_c_squares_are_where_ices_has_them() {
        let centre =
            |cell| rectangle(cell).map(|(at, _)| [at.lon, at.lat].map(|degrees| (1e6 * degrees).round() / 1e6));
        assert_eq!(
            ["37F5", "01A0", "99m8", "30J0"].map(centre),
            [[5.5, 54.25], [-43.5, 36.25], [68.5, 85.25], [30.5, 50.75]].map(Some)
        );
        assert_eq!(["36E5", "3.60E+06", "3600000"].map(centre), [Some([-4.5, 53.75]); 3]);
        assert_eq!(["7501:114:383:4", "3414:227"].map(centre), [Some([-14.375, 51.875]), Some([147.5, -42.5])]);
        assert_eq!(["37I5", "37A4", "00F1", "375", "7501:414", "2501:1", ":"].map(centre), [None; 7]);
        assert_eq!(["05*1", "05*05", "0.05*0.05"].map(size), [[1.0, 0.5], [0.5; 2], [0.05; 2]].map(Some));
    }

    #[test]
    fn codes_give_their_squares() {
        assert_eq!(cwp("2210060", GridCodes::Iotc), Some((Position { lon: 70.0, lat: -15.0 }, [20.0, 10.0])));
        let cwp = |cell| cwp(cell, GridCodes::Cwp);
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
