//! A Gaussian kernel density, tabulated.

use std::f64::consts::TAU;

use crate::base::statistics::{deviation, ends, percentile};

const POINTS: usize = 256;
/// How many bandwidths a kernel reaches on each side.
const TAIL: f64 = 4.0;

pub struct Density {
    /// Each value with its density, evenly spaced.
    pub points: Vec<[f64; 2]>,
}

impl Density {
    /// The bandwidth is Silverman's, 0.9 min(σ, IQR / 1.34) n^(-1/5). There must be a value, and none may be 0.
    pub fn new(values: &[f64]) -> Self {
        let [least, most] = ends(values.iter().copied());
        let quartile = |share| percentile(values.iter().copied(), share);
        let spread = deviation(values).min((quartile(0.75) - quartile(0.25)) / 1.34);
        let silverman = 0.9 * spread * (values.len() as f64).powf(-0.2);
        let width = silverman.max((most - least) / POINTS as f64).max(1e-6 * most);
        let first = least - TAIL * width;
        let step = (most - least + 2.0 * TAIL * width) / (POINTS - 1) as f64;
        let mut points: Vec<[f64; 2]> = (0..POINTS).map(|i| [first + step * i as f64, 0.0]).collect();
        for value in values {
            let [from, to] = [-TAIL, TAIL].map(|side| ((value + side * width - first) / step + 0.5) as usize);
            for [x, density] in &mut points[from..=to.min(POINTS - 1)] {
                *density += (-0.5 * ((*x - value) / width).powi(2)).exp() / (width * TAU.sqrt() * values.len() as f64);
            }
        }
        Self { points }
    }

    /// The density at a value by linear interpolation, and 0 beyond the table's ends.
    pub fn at(&self, value: f64) -> f64 {
        let place = (value - self.points[0][0]) / (self.points[1][0] - self.points[0][0]);
        match self.points.get(place as usize..(place as usize).saturating_add(2)) {
            Some([[_, low], [_, high]]) if place >= 0.0 => low + place.fract() * (high - low),
            _ => 0.0,
        }
    }
}
