//! The error that a row gives for its position: an ellipse, deviations, a radius or an Argos class.
//!
//! Argos states the semi-axes of an ellipse that holds 63% of the positions, which are √2 standard deviations, and
//! gives their geometric mean as the error radius.

use std::f64::consts::SQRT_2;

use super::conventions::ErrorUnit;
use super::reader::{Parsed, TableReader};
use super::reading::ColumnPart;
use crate::data::StatedError;
use crate::ocean::{NAUTICAL_MILES_PER_DEGREE, Position};

/// The metres within which 68% of each class's positions were of GPS fixes, on seals at sea (Costa et al. 2010).
const ARGOS_CLASSES: [(&str, f64); 6] =
    [("3", 490.0), ("2", 1010.0), ("1", 1200.0), ("0", 4180.0), ("A", 6190.0), ("B", 10_280.0)];
/// That distance in standard deviations of each coordinate: sqrt(-2 ln 0.32).
const DEVIATIONS_AT_68: f64 = 1.509_592;
/// A GPS fix, in metres, as aniMotum and Fastloc mark with G.
const GPS_DEVIATION: f64 = 50.0;

/// The standard deviation in metres of an Argos class, which is none for Z: a position that failed.
pub fn argos_class(cell: &str) -> Option<Option<f64>> {
    match cell.strip_suffix(".0").unwrap_or(cell).to_uppercase().as_str() {
        "Z" => Some(None),
        "G" => Some(Some(GPS_DEVIATION)),
        // The Sea Mammal Research Unit numbers the classes that have letters.
        "-1" => argos_class("A"),
        "-2" => argos_class("B"),
        "-9" => Some(None),
        class => ARGOS_CLASSES.iter().find(|(name, _)| *name == class).map(|(_, far)| Some(far / DEVIATIONS_AT_68)),
    }
}

/// `bearing` is that of the major axis, in degrees clockwise from north.
fn of_ellipse([major, minor]: [f64; 2], bearing: f64) -> StatedError {
    let (sine, cosine) = bearing.to_radians().sin_cos();
    let deviations = [(major * sine).hypot(minor * cosine), (major * cosine).hypot(minor * sine)];
    let covariance = (major * major - minor * minor) * sine * cosine;
    let correlation = if covariance == 0.0 { 0.0 } else { covariance / (deviations[0] * deviations[1]) };
    StatedError { deviations, correlation: correlation.clamp(-0.9999, 0.9999) }
}

/// The best that a row states. A position of class Z has none, whatever else is given.
pub fn stated_error(reader: &TableReader, row: usize, at: Position) -> Parsed<StatedError> {
    let [east, north, east_squared, north_squared, radius, major, minor, bearing] =
        ColumnPart::ERRORS.map(|part| reader.amount(row, part));
    let degree = NAUTICAL_MILES_PER_DEGREE;
    let metres = if reader.records.is_planar { 1000.0 } else { 1852.0 };
    let shrink = if reader.records.is_planar { 1.0 } else { at.lat.to_radians().cos() };
    let [across, up] = match reader.conventions().errors {
        ErrorUnit::OfPosition if reader.records.is_planar => [1.0; 2],
        ErrorUnit::OfPosition => [degree * shrink, degree],
        ErrorUnit::Kilometres => [1000.0 / metres; 2],
        ErrorUnit::Metres => [1.0 / metres; 2],
        ErrorUnit::Mercator => [1000.0 / metres * shrink; 2],
    };
    // aniMotum's GL is a position from daylight, which has no class.
    let is_classed = reader.cell(row, ColumnPart::ArgosClass) != Some("GL");
    let class =
        if is_classed { reader.parse(row, ColumnPart::ArgosClass, "an Argos class", argos_class)? } else { None };
    let deviation = |semi_axis: f64| semi_axis / metres / SQRT_2;
    // Argos writes zeros where it has no ellipse.
    let axes = major?.zip(minor?).filter(|(major, _)| *major > 0.0);
    let ellipse = axes.zip(bearing?).map(|(axes, bearing)| of_ellipse(<[f64; 2]>::from(axes).map(deviation), bearing));
    let of_axes = east?.or(east_squared?.map(f64::sqrt)).zip(north?.or(north_squared?.map(f64::sqrt)));
    let radius = radius?.filter(|radius| *radius > 0.0 || class.is_none());
    let round = radius.map(deviation).or(class.flatten().map(|deviation| deviation / metres));
    let plain = of_axes.map(|(east, north)| [east * across, north * up]).or(round.map(|deviation| [deviation; 2]));
    Ok(ellipse.or(plain.map(StatedError::from)).filter(|_| class != Some(None)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ellipse_has_its_axes_along_and_across_its_bearing() {
        for bearing in [0.0, 30.0, 90.0, 135.0f64] {
            let StatedError { deviations: [x, y], correlation } = of_ellipse([5.0, 2.0], bearing);
            let along = |bearing: f64| {
                let (east, north) = bearing.to_radians().sin_cos();
                ((x * east).powi(2) + (y * north).powi(2) + 2.0 * correlation * x * y * east * north).sqrt()
            };
            assert!((along(bearing) - 5.0).abs() < 1e-12 && (along(bearing + 90.0) - 2.0).abs() < 1e-12, "{bearing}");
        }
    }
}
