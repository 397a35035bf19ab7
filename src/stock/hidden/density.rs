//! A Gaussian kernel density, tabulated.

use std::f64::consts::TAU;

use crate::base::statistics::{deviation, ends, percentile};

const POINTS: usize = 256;
/// Kernels beyond the values at each end.
const TAIL: f64 = 4.0;

pub struct Density {
    /// Each value with its density, evenly spaced.
    pub points: Vec<[f64; 2]>,
}

impl Density {
    /// With Silverman's rule for the bandwidth. There is a value, and none is 0.
    pub fn new(values: &[f64]) -> Self {
        let [least, most] = ends(values.iter().copied());
        let quartile = |share| percentile(values.iter().copied(), share);
        let width =
            (0.9 * deviation(values).min((quartile(0.75) - quartile(0.25)) / 1.34) * (values.len() as f64).powf(-0.2))
                .max((most - least) / POINTS as f64)
                .max(1e-6 * most);
        let (first, step) = (least - TAIL * width, (most - least + 2.0 * TAIL * width) / (POINTS - 1) as f64);
        let mut points: Vec<[f64; 2]> = (0..POINTS).map(|i| [first + step * i as f64, 0.0]).collect();
        for value in values {
            let [from, to] = [-TAIL, TAIL].map(|side| ((value + side * width - first) / step + 0.5) as usize);
            for [x, density] in &mut points[from..=to.min(POINTS - 1)] {
                *density += (-0.5 * ((*x - value) / width).powi(2)).exp() / (width * TAU.sqrt() * values.len() as f64);
            }
        }
        Self { points }
    }

    /// By linear interpolation, and 0 beyond its ends.
    pub fn at(&self, value: f64) -> f64 {
        let place = (value - self.points[0][0]) / (self.points[1][0] - self.points[0][0]);
        match self.points.get(place as usize..(place as usize).saturating_add(2)) {
            Some([[_, low], [_, high]]) if place >= 0.0 => low + place.fract() * (high - low),
            _ => 0.0,
        }
    }
}
