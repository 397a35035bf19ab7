//! A normal distribution on the plane: how it moves, what an observation does to it, and the adjoints of both.

use std::f64::consts::TAU;
use std::ops::{Add, AddAssign, Mul};

/// A 2 by 2 matrix, by row and column.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Matrix2(pub [[f64; 2]; 2]);

impl Matrix2 {
    fn from_fn(entry: impl Fn(usize, usize) -> f64) -> Self {
        Self([[entry(0, 0), entry(0, 1)], [entry(1, 0), entry(1, 1)]])
    }

    pub fn diagonal([x, y]: [f64; 2]) -> Self {
        Self([[x, 0.0], [0.0, y]])
    }

    /// The covariance with these standard deviations and this correlation.
    pub fn of_deviations([x, y]: [f64; 2], correlation: f64) -> Self {
        Self([[x * x, correlation * x * y], [correlation * x * y, y * y]])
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

/// A distribution of position, in the model's cells from its south-west corner; or a gradient with respect to one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gaussian {
    pub mean: [f64; 2],
    pub covariance: Matrix2,
}

/// In cells and months: the drift v east and north, the growth Q of each variance, and v's Jacobian J row by row.
pub type LocalMotion = [f64; 8];

/// A = I + J dt
pub fn transition(motion: &LocalMotion, dt: f64) -> Matrix2 {
    Matrix2::from_fn(|i, j| f64::from(i == j) + dt * motion[4 + 2 * i + j])
}

impl Add for Gaussian {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { mean: [0, 1].map(|i| self.mean[i] + other.mean[i]), covariance: self.covariance + other.covariance }
    }
}

impl AddAssign for Gaussian {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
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

    /// This distribution with an independent error of these variances added.
    pub fn blurred(self, variances: [f64; 2]) -> Self {
        self + Self::new([0.0; 2], variances)
    }

    /// How many deviations east and north of the mean a place is.
    pub fn residuals(&self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| (at[i] - self.mean[i]) / self.variances()[i].sqrt())
    }

    /// A closed ring that holds this share of the probability.
    pub fn ellipse(&self, share: f64, points: usize) -> impl Iterator<Item = [f64; 2]> + use<> {
        let radius = (-2.0 * (1.0 - share).ln()).sqrt();
        let Self { mean, covariance: Matrix2([[xx, xy], [_, yy]]) } = *self;
        // The Cholesky factor of the covariance maps a circle to the ellipse.
        let across = xx.max(0.0).sqrt();
        let shear = if xx > 0.0 { xy / xx.sqrt() } else { 0.0 };
        let root = Matrix2([[across, 0.0], [shear, (yy - shear * shear).max(0.0).sqrt()]]) * radius;
        let offset = move |i: usize| root.times((TAU * i as f64 / points as f64).sin_cos().into());
        (0..=points).map(offset).map(move |[x, y]| [mean[0] + x, mean[1] + y])
    }

    /// One Euler step: m⁺ = m + v dt, and P⁺ = A P A' + Q dt.
    pub fn moved(&self, motion: &LocalMotion, dt: f64) -> Self {
        Self {
            mean: [0, 1].map(|i| self.mean[i] + dt * motion[i]),
            covariance: transition(motion, dt).around(self.covariance) + Matrix2::diagonal([motion[2], motion[3]]) * dt,
        }
    }

    /// The adjoint of [`Self::moved`]. It adds to `grad_motion`, and returns grad_m = grad_m⁺, grad_P = A' grad_P⁺ A.
    ///
    /// ```text
    /// grad_v += dt grad_m⁺      grad_Q += dt diag(grad_P⁺)      grad_J += 2 dt grad_P⁺ A P
    /// ```
    pub fn moved_back(&self, motion: &LocalMotion, dt: f64, grad: Self, grad_motion: &mut LocalMotion) -> Self {
        let step = transition(motion, dt);
        let [[xx, xy], [yx, yy]] = (grad.covariance * step * self.covariance * 2.0).0;
        let [grad_x, grad_y] = grad.variances();
        let slopes = [grad.mean[0], grad.mean[1], grad_x, grad_y, xx, xy, yx, yy];
        grad_motion.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += dt * slope);
        Self { mean: grad.mean, covariance: step.transposed().around(grad.covariance) }
    }

    /// Rauch, Tung and Striebel's step, from the `forecast` for the next time and the smoothed distribution there.
    /// With the gain G = P A' P_forecast⁻¹, it is m + G (m_next - m_forecast), and P + G (P_next - P_forecast) G'.
    pub fn smoothed(self, transition: Matrix2, forecast: Self, next: Self) -> Self {
        let gain = self.covariance * transition.transposed() * forecast.covariance.inverse();
        let mean = gain.times([0, 1].map(|i| next.mean[i] - forecast.mean[i]));
        self + Self { mean, covariance: gain.around(next.covariance + forecast.covariance * -1.0) }
    }
}

/// A place y that was seen with an error of covariance R, against a forecast of it with mean m and covariance P.
#[derive(Clone, Copy)]
pub struct Innovation {
    at: [f64; 2],
    error: Matrix2,
    /// S⁻¹, where S = P + R.
    precision: Matrix2,
    /// p = S⁻¹ (y - m)
    pull: [f64; 2],
    /// -log of the density, per cell: ((y - m)' p + ln det S)/2 + ln 2π.
    pub surprise: f64,
}

impl Innovation {
    pub fn new(forecast: &Gaussian, at: [f64; 2], error: Matrix2) -> Self {
        let residual = [0, 1].map(|i| at[i] - forecast.mean[i]);
        let sum = forecast.covariance + error;
        let precision = sum.inverse();
        let pull = precision.times(residual);
        let surprise = 0.5 * (residual[0] * pull[0] + residual[1] * pull[1] + sum.determinant().ln()) + TAU.ln();
        Self { at, error, precision, pull, surprise }
    }

    /// Kalman's update, as m⁺ = y - R p and P⁺ = R - R S⁻¹ R.
    pub fn updated(&self) -> Gaussian {
        let back = self.error.times(self.pull);
        let covariance = self.error + self.error.around(self.precision) * -1.0;
        Gaussian { mean: [0, 1].map(|i| self.at[i] - back[i]), covariance }
    }

    /// The adjoint of w times the surprise, and of [`Self::updated`], whose result has the gradient `grad`. Returns the
    /// gradients for the forecast and for the error's variances. With w the `weight`, G = S⁻¹ R and c = G grad_m⁺:
    ///
    /// ```text
    /// grad_m = c - w p      grad_P = w (S⁻¹ - p p')/2 + (c p' + p c')/2 + G grad_P⁺ G'
    /// grad_R = diag(grad_P + grad_P⁺ - 2 grad_P⁺ G' - grad_m⁺ p')
    /// ```
    pub fn back(&self, weight: f64, grad: Gaussian) -> (Gaussian, [f64; 2]) {
        let pull = self.pull;
        let share = self.precision * self.error;
        let carried = share.times(grad.mean);
        let covariance = (self.precision + Matrix2::outer(pull, pull) * -1.0) * (0.5 * weight)
            + Matrix2::outer(carried, pull)
            + share.around(grad.covariance);
        let grad_error = covariance + grad.covariance + grad.covariance * share.transposed() * -2.0;
        let grad_forecast = Gaussian { mean: [0, 1].map(|i| carried[i] - weight * pull[i]), covariance };
        (grad_forecast, [0, 1].map(|i| grad_error.0[i][i] - grad.mean[i] * pull[i]))
    }
}
