//! The error in a track's positions, where it is estimated.
//!
//! A position from daylight has a bias, and its latitude is worst when day and night are equal everywhere. With J the
//! days from the December solstice, either way, the variance to the north is that of Sibert et al. (2003):
//!
//! ```text
//! sd²/(cos²(2π (J + shift)/365.25) + floor)
//! ```

use std::f64::consts::TAU;

use crate::data::TrackFix;

const DAYS_PER_YEAR: f64 = 365.25;

/// The parameters of the error, or a gradient with respect to them. Lengths are in the geometry's unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct FixErrors {
    /// To the east and to the north.
    pub deviations: [f64; 2],
    pub daylight: Option<Daylight>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Daylight {
    pub floor: f64,
    /// In days.
    pub shift: f64,
    /// How far east and north of the fish its positions are.
    pub bias: [f64; 2],
}

impl Daylight {
    fn angle(&self, fix: &TrackFix) -> f64 {
        TAU * (fix.days_from_solstice + self.shift) / DAYS_PER_YEAR
    }

    /// What the variance to the north is divided by.
    fn sharpness(&self, fix: &TrackFix) -> f64 {
        self.angle(fix).cos().powi(2) + self.floor
    }
}

impl FixErrors {
    /// A fix's standard deviations and its bias, to the east and north.
    pub fn of(&self, fix: &TrackFix) -> [[f64; 2]; 2] {
        let [east, north] = self.deviations;
        match (fix.error, self.daylight) {
            (Some(stated), _) => [stated.deviations, [0.0; 2]],
            (None, None) => [self.deviations, [0.0; 2]],
            (None, Some(daylight)) => [[east, north / daylight.sharpness(fix).sqrt()], daylight.bias],
        }
    }

    /// The adjoint of [`Self::of`].
    pub fn pull_back(&self, fix: &TrackFix, [grad_deviations, grad_bias]: [[f64; 2]; 2], grad: &mut Self) {
        if fix.error.is_some() {
            return;
        }
        let sharpness = self.daylight.map_or(1.0, |daylight| daylight.sharpness(fix));
        let deviations = [grad_deviations[0], grad_deviations[1] / sharpness.sqrt()];
        let daylight = self.daylight.map(|daylight| {
            let floor = -0.5 * deviations[1] * self.deviations[1] / sharpness;
            Daylight { floor, shift: -floor * (2.0 * daylight.angle(fix)).sin() * TAU / DAYS_PER_YEAR, bias: grad_bias }
        });
        grad.add(Self { deviations, daylight });
    }

    pub fn add(&mut self, other: Self) {
        self.deviations = [0, 1].map(|i| self.deviations[i] + other.deviations[i]);
        if let Some(Daylight { floor, shift, bias }) = other.daylight {
            let sum = self.daylight.get_or_insert_default();
            *sum = Daylight {
                floor: sum.floor + floor,
                shift: sum.shift + shift,
                bias: [0, 1].map(|i| sum.bias[i] + bias[i]),
            };
        }
    }
}
