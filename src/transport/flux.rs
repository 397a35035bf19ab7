//! The flux across one face: `ahead * N[i] - back * N[i + 1]`.

use super::Advection;

/// A rate per month, with its derivatives.
#[derive(Clone, Copy, Default)]
pub struct Rate {
    pub value: f64,
    /// With respect to the velocities of cells i and i + 1.
    pub by_w: [f64; 2],
    pub by_k: f64,
}

/// `ahead` and `back`, from the two cells' velocities `w` in cells a month, and `k` = D/dx² at the face.
pub fn rates(advection: Advection, w: [f64; 2], k: f64) -> [Rate; 2] {
    let rate = |value, by_w| Rate { value, by_w, by_k: 1.0 };
    match advection {
        Advection::Fitted => scharfetter_gummel((w[0] + w[1]) / 2.0, k),
        Advection::Upwind => {
            [rate(k + w[0].max(0.0), [ramp_slope(w[0]), 0.0]), rate(k + (-w[1]).max(0.0), [0.0, -ramp_slope(-w[1])])]
        }
        Advection::Centred => [rate(k + w[0] / 2.0, [0.5, 0.0]), rate(k - w[1] / 2.0, [0.0, -0.5])],
    }
}

/// The slope of max(x, 0), taken as the mean of both sides at the kink.
pub fn ramp_slope(x: f64) -> f64 {
    if x == 0.0 { 0.5 } else { f64::from(x > 0.0) }
}

/// k B(-P) and k B(P), where P = w/k and B(x) = x/(exp(x) - 1) (Scharfetter and Gummel 1969).
fn scharfetter_gummel(w: f64, k: f64) -> [Rate; 2] {
    // Only the rate against the flow needs an exponential: B(-P) = B(P) + P.
    let p = if w == 0.0 { 0.0 } else { w.abs() / k };
    let (b, slope, by_k) = if p < 700.0 {
        let b = if p == 0.0 { 1.0 } else { p / p.exp_m1() };
        let slope = if p < 0.01 { -0.5 + p / 6.0 - p.powi(3) / 180.0 } else { b * (1.0 - b - p) / p };
        (b, slope, b * (b + p))
    } else {
        (0.0, 0.0, 0.0)
    };
    let half = if w < 0.0 { -0.5 } else { 0.5 };
    let with = Rate { value: k * b + w.abs(), by_w: [half * (1.0 + slope); 2], by_k };
    let against = Rate { value: k * b, by_w: [half * slope; 2], by_k };
    if w < 0.0 { [against, with] } else { [with, against] }
}
