//! A normal distribution on the plane: how it moves, what an observation does to it, and the adjoints of both.

use std::f64::consts::TAU;
use std::ops::{Add, Mul};

/// By row and column.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Matrix2(pub [[f64; 2]; 2]);

impl Matrix2 {
    fn from_fn(entry: impl Fn(usize, usize) -> f64) -> Self {
        Self([[entry(0, 0), entry(0, 1)], [entry(1, 0), entry(1, 1)]])
    }

    pub fn diagonal([x, y]: [f64; 2]) -> Self {
        Self([[x, 0.0], [0.0, y]])
    }

    /// The symmetric part of a b'.
    fn outer(a: [f64; 2], b: [f64; 2]) -> Self {
        Self::from_fn(|i, j| (a[i] * b[j] + a[j] * b[i]) / 2.0)
    }

    pub fn transposed(self) -> Self {
        Self::from_fn(|i, j| self.0[j][i])
    }

    fn determinant(self) -> f64 {
        self.0[0][0] * self.0[1][1] - self.0[0][1] * self.0[1][0]
    }

    fn inverse(self) -> Self {
        let [[a, b], [c, d]] = self.0;
        Self([[d, -b], [-c, a]]) * (1.0 / self.determinant())
    }

    fn times(self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.0.map(|[a, b]| a * x + b * y)
    }

    /// A S A'
    fn around(self, inner: Self) -> Self {
        self * inner * self.transposed()
    }
}

impl Add for Matrix2 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] + other.0[i][j])
    }
}

impl Mul for Matrix2 {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][0] * other.0[0][j] + self.0[i][1] * other.0[1][j])
    }
}

impl Mul<f64> for Matrix2 {
    type Output = Self;
    fn mul(self, scale: f64) -> Self {
        Self::from_fn(|i, j| self.0[i][j] * scale)
    }
}

/// In the model's cells, from its south-west corner; or a gradient with respect to such a one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gaussian {
    pub mean: [f64; 2],
    pub covariance: Matrix2,
}

/// In cells and months: the drift east and north, the growth of each variance, and the drift's Jacobian row by row.
pub type LocalMotion = [f64; 8];

/// I + J dt
pub fn transition(motion: &LocalMotion, dt: f64) -> Matrix2 {
    Matrix2::from_fn(|i, j| f64::from(i == j) + dt * motion[4 + 2 * i + j])
}

impl Add for Gaussian {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { mean: [0, 1].map(|i| self.mean[i] + other.mean[i]), covariance: self.covariance + other.covariance }
    }
}

impl Gaussian {
    pub fn new(mean: [f64; 2], variances: [f64; 2]) -> Self {
        Self { mean, covariance: Matrix2::diagonal(variances) }
    }

    /// The mean and covariance of weighted places.
    pub fn of_places(places: impl Iterator<Item = ([f64; 2], f64)> + Clone) -> Self {
        let total = places.clone().map(|(_, weight)| weight).sum::<f64>().max(1e-300);
        let mean = [0, 1].map(|i| places.clone().map(|(at, weight)| weight * at[i]).sum::<f64>() / total);
        let spread = |(at, weight): ([f64; 2], f64)| {
            Matrix2::from_fn(|i, j| (at[i] - mean[i]) * (at[j] - mean[j]) * weight / total)
        };
        Self { mean, covariance: places.map(spread).fold(Matrix2::default(), Add::add) }
    }

    pub fn variances(&self) -> [f64; 2] {
        [0, 1].map(|i| self.covariance.0[i][i])
    }

    /// With an error of these variances added.
    pub fn blurred(self, variances: [f64; 2]) -> Self {
        self + Self::new([0.0; 2], variances)
    }

    /// How many deviations east and north of the mean a place is.
    pub fn residuals(&self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| (at[i] - self.mean[i]) / self.variances()[i].sqrt())
    }

    /// A closed ring that holds this share of the probability.
    pub fn ellipse(&self, share: f64, points: usize) -> impl Iterator<Item = [f64; 2]> + use<> {
        let (radius, [[xx, xy], [_, yy]], mean) = ((-2.0 * (1.0 - share).ln()).sqrt(), self.covariance.0, self.mean);
        let (across, shear) = (xx.max(0.0).sqrt(), if xx > 0.0 { xy / xx.sqrt() } else { 0.0 });
        let root = Matrix2([[across, 0.0], [shear, (yy - shear * shear).max(0.0).sqrt()]]) * radius;
        let offset = move |i: usize| root.times((TAU * i as f64 / points as f64).sin_cos().into());
        (0..=points).map(offset).map(move |[x, y]| [mean[0] + x, mean[1] + y])
    }

    /// One Euler step: m + v dt, and A P A' + Q dt.
    pub fn moved(&self, motion: &LocalMotion, dt: f64) -> Self {
        Self {
            mean: [0, 1].map(|i| self.mean[i] + dt * motion[i]),
            covariance: transition(motion, dt).around(self.covariance) + Matrix2::diagonal([motion[2], motion[3]]) * dt,
        }
    }

    /// From a gradient with respect to the result, returns that with respect to this, and adds that for the motion.
    pub fn moved_back(&self, motion: &LocalMotion, dt: f64, by: Self, by_motion: &mut LocalMotion) -> Self {
        let step = transition(motion, dt);
        let ([[xx, xy], [yx, yy]], [by_x, by_y]) = ((by.covariance * step * self.covariance * 2.0).0, by.variances());
        let slopes = [by.mean[0], by.mean[1], by_x, by_y, xx, xy, yx, yy];
        by_motion.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += dt * slope);
        Self { mean: by.mean, covariance: step.transposed().around(by.covariance) }
    }

    /// Rauch, Tung and Striebel's step, from what was forecast for the next time and what is known of it in the end.
    pub fn smoothed(self, transition: Matrix2, forecast: Self, next: Self) -> Self {
        let gain = self.covariance * transition.transposed() * forecast.covariance.inverse();
        let mean = gain.times([0, 1].map(|i| next.mean[i] - forecast.mean[i]));
        self + Self { mean, covariance: gain.around(next.covariance + forecast.covariance * -1.0) }
    }
}

/// A place that was seen, with an error, against a forecast of it.
#[derive(Clone, Copy)]
pub struct Innovation {
    at: [f64; 2],
    error: Matrix2,
    /// S⁻¹, where S is the forecast's covariance and the error's.
    precision: Matrix2,
    /// S⁻¹ times the miss.
    pull: [f64; 2],
    /// -log of the density, per cell.
    pub surprise: f64,
}

impl Innovation {
    pub fn new(forecast: &Gaussian, at: [f64; 2], variances: [f64; 2]) -> Self {
        let (error, miss) = (Matrix2::diagonal(variances), [0, 1].map(|i| at[i] - forecast.mean[i]));
        let (sum, precision) = (forecast.covariance + error, (forecast.covariance + error).inverse());
        let pull = precision.times(miss);
        let surprise = 0.5 * (miss[0] * pull[0] + miss[1] * pull[1] + sum.determinant().ln()) + TAU.ln();
        Self { at, error, precision, pull, surprise }
    }

    /// Kalman's update, as y - R S⁻¹ (y - m) and R - R S⁻¹ R.
    pub fn updated(&self) -> Gaussian {
        let back = self.error.times(self.pull);
        Gaussian {
            mean: [0, 1].map(|i| self.at[i] - back[i]),
            covariance: self.error + self.error.around(self.precision) * -1.0,
        }
    }

    /// The gradient of `weight` times the surprise, and of what follows from the update, whose gradient is `by`: with
    /// respect to the forecast, and to the error's variances.
    pub fn back(&self, weight: f64, by: Gaussian) -> (Gaussian, [f64; 2]) {
        let (pull, share) = (self.pull, self.precision * self.error);
        let carried = share.times(by.mean);
        let covariance = (self.precision + Matrix2::outer(pull, pull) * -1.0) * (0.5 * weight)
            + Matrix2::outer(carried, pull)
            + share.around(by.covariance);
        let by_error = covariance + by.covariance + by.covariance * share.transposed() * -2.0;
        (
            Gaussian { mean: [0, 1].map(|i| carried[i] - weight * pull[i]), covariance },
            [0, 1].map(|i| by_error.0[i][i] - by.mean[i] * pull[i]),
        )
    }
}
