//! Projected BFGS, started from the Fisher matrix.
//!
//! The Fisher matrix gets the scales and correlations right at once, which a quasi-Newton method takes hundreds
//! of steps to learn; BFGS then learns what it misses where the model fits badly. The update is damped as in
//! Powell (1978), so the matrix stays positive definite with a plain backtracking search.

use std::ops::ControlFlow;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

use super::scale::Bounds;
use crate::base::{checkpoint, choice};

/// A fit has converged when no gradient is larger, but for those that push against a bound.
pub const TOLERANCE: f64 = 1e-3;
pub const DOUBLE_ROUNDING: f64 = 1e-14;
const MOST_EVALUATIONS: usize = 2000;
/// No parameter moves further in one step.
const LONGEST_STEP: f64 = 2.0;
/// The Fisher matrix is rebuilt at these iterations, since it changes as the fit leaves its start.
const REBUILDS: [usize; 2] = [6, 20];
/// A fit that has gained less than this since its matrix was built is still close to where that was.
const FAR: f64 = 30.0;
/// So many iterations in which the objective gains nothing to speak of are a stall.
const PATIENCE: usize = 60;

pub trait Objective {
    /// The value at `x`, which need not be finite, and its gradient.
    fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>);

    /// A positive semi-definite stand-in for the Hessian at `x`.
    fn information(&mut self, x: &[f64]) -> Mat<f64>;

    /// The share of the value by which rounding may move it.
    fn rounding(&self) -> f64 {
        DOUBLE_ROUNDING
    }
}

choice! {
    /// Why a fit stopped.
    Ending {
        Converged = ("converged", "Converged", "The largest gradient is at most 0.001. There may be a better minimum elsewhere."),
        Stalled = ("stalled", "Stalled, not converged", "No step improves the fit, but the gradient is not small."),
        Levelled = ("levelled", "Levelled off, not converged", "Adam and Sibert's rule stopped it: the objective fell by under 0.001 in 20 evaluations. The smooth network converges."),
        OutOfEvaluations = ("out-of-evaluations", "Ran out of evaluations, not converged", "The fit was still improving. Fit again to go on from here."),
        Cancelled = ("cancelled", "Cancelled, not converged", "This is the best point found before the fit was stopped. Fit again to go on from here."),
    }
}

/// The best point so far.
#[derive(Clone, Debug)]
pub struct Iterate {
    pub x: Vec<f64>,
    pub value: f64,
    gradient: Vec<f64>,
    /// The largest gradient, leaving out those that push against a bound.
    pub max_gradient: f64,
    pub evaluations: usize,
}

impl Iterate {
    /// The parameters that their gradients do not hold against a bound.
    fn free(&self, bounds: &[Bounds]) -> Vec<usize> {
        let is_held = |i: usize| {
            let (x, g) = (self.x[i], self.gradient[i]);
            (x <= bounds[i].0 && g >= 0.0) || (x >= bounds[i].1 && g <= 0.0)
        };
        (0..self.x.len()).filter(|&i| !is_held(i)).collect()
    }
}

pub struct Start {
    pub x: Vec<f64>,
    /// The matrix from a fit of a like problem, which saves building one and most of the steps.
    pub hessian: Option<Mat<f64>>,
    pub tolerance: f64,
    /// `(fall, count)`: gives up once the value has fallen by less than `fall` in `count` evaluations.
    pub levelling: Option<(f64, usize)>,
}

impl Start {
    pub fn cold(x: Vec<f64>) -> Self {
        Self { x, hessian: None, tolerance: TOLERANCE, levelling: None }
    }
}

pub struct Minimum {
    pub point: Iterate,
    pub ending: Ending,
    pub hessian: Option<Mat<f64>>,
}

/// Calls `monitor` with each better point. Returns none if the objective is not finite at the start.
pub fn minimise(
    objective: &mut impl Objective,
    Start { x, mut hessian, tolerance, levelling }: Start,
    bounds: &[Bounds],
    mut monitor: impl FnMut(&Iterate) -> ControlFlow<()>,
) -> Option<Minimum> {
    let mut search = LineSearch { objective, bounds, evaluations: 0 };
    let mut best = search.visit(x.into_iter())?;
    // A gradient cannot be brought below its own rounding, which is about that of the value.
    let tolerance = tolerance.max(search.objective.rounding() * best.value.abs());
    let mut iteration = 0;
    let mut value_when_built = best.value;
    // The iteration of the last gain and the evaluation of the last fall, each with the value then.
    let mut last_gain = (0, best.value);
    let mut last_fall = (0, best.value);
    let ending = loop {
        if levelling.is_some_and(|(fall, _)| last_fall.1 - best.value >= fall) {
            last_fall = (search.evaluations, best.value);
        }
        if last_gain.1 - best.value > 1e-6 {
            last_gain = (iteration, best.value);
        }
        let has_levelled = levelling.is_some_and(|(_, count)| search.evaluations >= last_fall.0 + count);
        match monitor(&best) {
            _ if best.max_gradient <= tolerance => break Ending::Converged,
            ControlFlow::Break(()) => break Ending::Cancelled,
            _ if search.evaluations >= MOST_EVALUATIONS => break Ending::OutOfEvaluations,
            _ if has_levelled => break Ending::Levelled,
            _ if iteration > last_gain.0 + PATIENCE => break Ending::Stalled,
            _ => {}
        }
        let is_outdated = REBUILDS.contains(&iteration) && value_when_built - best.value > FAR;
        let kept = hessian.take().filter(|_| !is_outdated);
        let stepped = kept.and_then(|matrix| search.step(&best, matrix)).or_else(|| {
            value_when_built = best.value;
            let fresh = search.objective.information(&best.x);
            search.step(&best, fresh)
        });
        let Some((better, matrix)) = stepped else { break Ending::Stalled };
        best = better;
        hessian = Some(matrix);
        iteration += 1;
    };
    Some(Minimum { point: Iterate { evaluations: search.evaluations, ..best }, ending, hessian })
}

struct LineSearch<'a, O> {
    objective: &'a mut O,
    bounds: &'a [Bounds],
    evaluations: usize,
}

impl<O: Objective> LineSearch<'_, O> {
    /// Evaluates the nearest point within the bounds.
    fn visit(&mut self, x: impl Iterator<Item = f64>) -> Option<Iterate> {
        let x: Vec<f64> = x.zip(self.bounds).map(|(x, bounds)| bounds.clamp(x)).collect();
        let (value, gradient) = self.objective.evaluate(&x);
        self.evaluations += 1;
        let mut point = Iterate { x, value, gradient, max_gradient: 0.0, evaluations: self.evaluations };
        point.max_gradient = point.free(self.bounds).iter().map(|&i| point.gradient[i].abs()).fold(0.0, f64::max);
        (value.is_finite() && point.gradient.iter().all(|g| g.is_finite())).then_some(point)
    }

    /// Finds a better point, and returns it with the updated matrix.
    fn step(&mut self, from: &Iterate, mut hessian: Mat<f64>) -> Option<(Iterate, Mat<f64>)> {
        let direction = self.direction(from, &hessian)?;
        // Close to the minimum the gain is smaller than the rounding of the value.
        let rounding = self.objective.rounding() * from.value.abs();
        let mut length = 1.0;
        for _ in 0..12 {
            let Some(to) = self.visit(from.x.iter().zip(&direction).map(|(x, d)| x + length * d)) else {
                length *= 0.2;
                continue;
            };
            let s = Col::from_fn(to.x.len(), |i| to.x[i] - from.x[i]);
            let rise = to.value - from.value;
            let slope = faer::ColRef::from_slice(&from.gradient).transpose() * &s;
            // Armijo's condition.
            if slope < 0.0 && rise <= 1e-4 * slope + rounding {
                update(&mut hessian, &s, Col::from_fn(to.x.len(), |i| to.gradient[i] - from.gradient[i]));
                return Some((to, hessian));
            }
            // The minimum of the parabola that has this slope at the start and this rise at the end.
            length *= Bounds(0.1, 0.5).clamp(slope / (2.0 * (slope - rise)));
        }
        None
    }

    /// The Newton step, without the parameters that it would push through a bound they are on.
    fn direction(&self, from: &Iterate, hessian: &Mat<f64>) -> Option<Vec<f64>> {
        let mut free = from.free(self.bounds);
        loop {
            let mut direction = vec![0.0; from.x.len()];
            let step = damped_newton(hessian, &from.gradient, &free)?;
            free.iter().zip(step.iter()).for_each(|(&i, &d)| direction[i] = d);
            let before = free.len();
            let bound_ahead = |i: usize| if direction[i] < 0.0 { self.bounds[i].0 } else { self.bounds[i].1 };
            free.retain(|&i| direction[i] == 0.0 || from.x[i] != bound_ahead(i));
            if free.len() == before || free.is_empty() {
                return Some(direction);
            }
        }
    }
}

/// Adds to the diagonal until the step is short enough, which reins in just the parameters that are poorly known.
fn damped_newton(hessian: &Mat<f64>, gradient: &[f64], free: &[usize]) -> Option<Col<f64>> {
    let downhill = Col::from_fn(free.len(), |i| -gradient[free[i]]);
    let dampings = [1e-10].into_iter().chain((0..60).map(|k| 1e-4 * 3f64.powi(k)));
    let solve = |damping: f64| {
        checkpoint();
        let entry = |i: usize, j: usize| hessian[(free[i], free[j])] + if i == j { damping } else { 0.0 };
        let damped = Mat::from_fn(free.len(), free.len(), entry);
        Some(damped.llt(Side::Lower).ok()?.solve(&downhill))
    };
    dampings.filter_map(solve).find(|step| step.iter().all(|d| d.abs() <= LONGEST_STEP))
}

/// BFGS for a step `s` that changed the gradient by `y`: H += y y' / s'y - Hs (Hs)' / s'Hs.
fn update(hessian: &mut Mat<f64>, s: &Col<f64>, mut y: Col<f64>) {
    let hs = &*hessian * s;
    let expected = s.transpose() * &hs;
    let mut found = s.transpose() * &y;
    if expected <= 0.0 {
        return;
    }
    // Powell's damping moves y towards Hs until s'y = 0.2 s'Hs.
    if found < 0.2 * expected {
        let share = 0.8 * expected / (expected - found);
        y = y * share + &hs * (1.0 - share);
        found = 0.2 * expected;
    }
    *hessian += (&y / found) * y.transpose() - (&hs / expected) * hs.transpose();
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley as least squares, with the Gauss-Newton matrix for its information.
    struct Valley;

    impl Objective for Valley {
        fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
            let (a, b) = (10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]);
            (a * a + b * b, vec![-40.0 * a * x[0] - 2.0 * b, 20.0 * a])
        }

        fn information(&mut self, x: &[f64]) -> Mat<f64> {
            faer::mat![[800.0 * x[0] * x[0] + 2.0, -400.0 * x[0]], [-400.0 * x[0], 200.0]]
        }
    }

    /// |x|, whose gradient is never small.
    struct Kink;

    impl Objective for Kink {
        fn evaluate(&mut self, x: &[f64]) -> (f64, Vec<f64>) {
            (x[0].abs(), vec![x[0].signum()])
        }

        fn information(&mut self, _: &[f64]) -> Mat<f64> {
            faer::mat![[1.0]]
        }
    }

    const WIDE: Bounds = Bounds(-10.0, 10.0);

    fn go_on(_: &Iterate) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    #[test]
    fn finds_the_minimum_inside_the_bounds_or_on_one() {
        for (bounds, expected) in [(WIDE, [1.0, 1.0]), (Bounds(-2.0, 0.5), [0.5, 0.25])] {
            let Minimum { point: best, ending, .. } =
                minimise(&mut Valley, Start::cold(vec![-1.2, 1.0]), &[bounds, WIDE], go_on).unwrap();
            assert_eq!(ending, Ending::Converged);
            assert!((best.x[0] - expected[0]).abs() < 1e-2 && (best.x[1] - expected[1]).abs() < 1e-2, "{best:?}");
            assert!(best.evaluations < 80);
        }
    }

    #[test]
    fn cancelling_keeps_the_best_point() {
        let mut seen = Vec::new();
        let stop_at_third = |point: &Iterate| {
            seen.push(point.value);
            if seen.len() == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let Minimum { point: best, ending, .. } =
            minimise(&mut Valley, Start::cold(vec![-1.2, 1.0]), &[WIDE; 2], stop_at_third).unwrap();
        assert_eq!((ending, best.value), (Ending::Cancelled, seen[2]));
        assert!(seen[2] < seen[1] && seen[1] < seen[0]);
    }

    #[test]
    fn a_kink_is_not_called_convergence() {
        assert_eq!(minimise(&mut Kink, Start::cold(vec![0.7]), &[WIDE], go_on).unwrap().ending, Ending::Stalled);
    }
}
