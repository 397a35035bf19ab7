//! Errors that hold when the data come in independent groups, within which they may depend on each other in any way.
//!
//! H is the curvature of the objective, and group g brings a part s_g of its gradient and H_g of its information.
//! Leaving the group out moves the estimates by one Newton step, d_g = (H - H_g)^-1 s_g. For a function
//! with gradient a,
//!
//! ```text
//! b = H^-1 a        seen = sum of (b' s_g)(a' d_g)        expected = sum of b' H_g b
//! ```
//!
//! If the model is true, `seen` is `expected` on average however unequal the groups are. The plain sandwich, with
//! b' s_g twice, is too small then, and the jackknife, with a' d_g twice, too large. The ratio of `seen` to `expected`
//! is the function's design effect.
//!
//! Few groups tell that ratio poorly. So it is drawn towards T, that of all the parameters together, it is never below
//! 1, and intervals take Student's t with Satterthwaite's degrees of freedom.
//!
//! Where the model is far from true, large groups differ more than it says, and `seen` is too small. So (1 - 1/T)² of
//! the way is gone towards the jackknife's variance, and towards the function's own ratio if that is the larger.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Col, ColRef, Mat, Side};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::uncertainty::Covariance;
use crate::base::checkpoint;

pub const Z_95: f64 = 1.959964;
/// The design effect of all the parameters counts for so many degrees of freedom in that of each.
const POOLED_DEGREES: f64 = 4.0;
/// The share of a group's information that is taken away with it: the first that leaves the rest positive definite.
const REMOVALS: [f64; 5] = [0.98, 0.9, 0.7, 0.4, 0.0];

/// How many standard errors a 95% interval reaches each way.
pub fn quantile_95(degrees: Option<f64>) -> f64 {
    let student = degrees.filter(|degrees| *degrees < 1e3).and_then(|degrees| StudentsT::new(0.0, 1.0, degrees).ok());
    student.map_or(Z_95, |student| student.inverse_cdf(0.975))
}

/// One group's part of the gradient of -log L, and of its information.
pub struct Contribution {
    pub score: Vec<f64>,
    pub information: Mat<f64>,
}

/// How well a function of the parameters is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Margin {
    pub se: f64,
    /// The standard error if the model were true.
    pub model_se: f64,
    /// The degrees of freedom of `se`, where it is itself an estimate.
    pub degrees: Option<f64>,
}

impl Margin {
    /// Half the width of the 95% interval.
    pub fn reach(self) -> f64 {
        quantile_95(self.degrees) * self.se
    }
}

/// A group's s_g, H_g and d_g, in whitened coordinates: those in which H is the identity.
struct WhitenedGroup {
    score: Col<f64>,
    information: Mat<f64>,
    shift: Col<f64>,
    /// By parameter, the variance that the shift has if the model is true.
    shift_variances: Vec<f64>,
    /// By parameter, b' H_g b.
    parts: Vec<f64>,
}

pub struct Uncertainty {
    pub covariance: Covariance,
    /// From whitened coordinates to the parameters.
    root: Mat<f64>,
    /// The data's part of H, whitened.
    information: Mat<f64>,
    /// By parameter, b' M b, where M is `information`, and where it is `extra`.
    expected: Vec<f64>,
    extra_variances: Vec<f64>,
    /// With no groups, the errors are the model's.
    groups: Vec<WhitenedGroup>,
    /// A covariance that the model's leaves out, whitened.
    extra: Option<Mat<f64>>,
    /// By group and parameter, the shifts that whole refits gave.
    refits: Option<Vec<Vec<f64>>>,
}

fn quadratic_form(matrix: &Mat<f64>, vector: &Col<f64>) -> f64 {
    vector.transpose() * (matrix * vector)
}

/// The diagonal of A M A'.
fn quadratic_forms(rows: &Mat<f64>, matrix: &Mat<f64>) -> Vec<f64> {
    checkpoint();
    let mut forms = vec![0.0; rows.nrows()];
    for (left, right) in (rows * matrix).col_iter().zip(rows.col_iter()) {
        forms.iter_mut().zip(left.iter().zip(right.iter())).for_each(|(form, (a, b))| *form += a * b);
    }
    forms
}

/// The factors of H - H_g, or of H less as much of H_g as leaves it positive definite.
fn without(curvature: &Mat<f64>, information: &Mat<f64>) -> Option<Llt<f64>> {
    checkpoint();
    REMOVALS.into_iter().find_map(|removal| (curvature - information * removal).llt(Side::Lower).ok())
}

/// T, from what each group shows and is expected to show over all the parameters: s_g' d_g, and the trace of H^-1 H_g.
fn overall_effect(groups: &[[f64; 2]]) -> f64 {
    let seen: f64 = groups.iter().map(|[seen, _]| seen).sum();
    let expected: f64 = groups.iter().map(|[_, expected]| expected.max(0.0)).sum();
    if groups.len() > 1 && expected > 0.0 { (seen / expected).max(1.0) } else { 1.0 }
}

/// T alone, for far less work than an [`Uncertainty`]. It is at a point a `step` from where the groups were scored,
/// where a group's score is s_g + H_g step. `curvature` is H.
pub fn design_effect(curvature: &Mat<f64>, contributions: &[Contribution], step: &[f64]) -> f64 {
    let Ok(inverse) = curvature.llt(Side::Lower).map(|factors| factors.inverse()) else { return 1.0 };
    let of_group = |Contribution { score, information }: &Contribution| {
        let score = information * ColRef::from_slice(step) + ColRef::from_slice(score);
        let seen = without(curvature, information).map_or(0.0, |rest| score.transpose() * rest.solve(&score));
        [seen, inverse.col_iter().zip(information.col_iter()).map(|(a, b)| a.transpose() * b).sum()]
    };
    overall_effect(&contributions.par_iter().map(of_group).collect::<Vec<_>>())
}

impl Uncertainty {
    pub fn of_model(covariance: Covariance) -> Self {
        let (groups, expected, extra_variances) = Default::default();
        Self {
            root: covariance.root(),
            covariance,
            information: Mat::new(),
            expected,
            extra_variances,
            groups,
            extra: None,
            refits: None,
        }
    }

    /// `information` is the data's part of what `covariance` is the inverse of.
    pub fn robust(covariance: Covariance, information: &Mat<f64>, contributions: Vec<Contribution>) -> Self {
        let root = covariance.root();
        let identity = Mat::<f64>::identity(root.ncols(), root.ncols());
        let whiten = |matrix: &Mat<f64>| root.transpose() * matrix * &root;
        let group = |own: Contribution| {
            let score = root.transpose() * ColRef::from_slice(&own.score);
            let information = whiten(&own.information);
            let inverse = without(&identity, &information).map_or_else(|| identity.clone(), |rest| rest.inverse());
            // Var(d_g) = (H - H_g)^-1 - H^-1
            let shift_variances = quadratic_forms(&root, &(&inverse - &identity));
            let parts = quadratic_forms(&root, &information);
            WhitenedGroup { shift: inverse * &score, score, information, shift_variances, parts }
        };
        let groups = contributions.into_par_iter().map(group).collect();
        let information = whiten(information);
        let expected = quadratic_forms(&root, &information);
        Self { covariance, root, information, expected, extra_variances: vec![], groups, extra: None, refits: None }
    }

    /// Adds a covariance of the parameters. `curvature` is H.
    pub fn with_extra(self, extra: &Mat<f64>, curvature: &Mat<f64>) -> Self {
        let back = self.root.transpose() * curvature;
        let extra = &back * extra * back.transpose();
        Self { extra_variances: quadratic_forms(&self.root, &extra), extra: Some(extra), ..self }
    }

    /// Takes the jackknife's variance, from how each parameter moved when it was refitted without each group.
    pub fn with_refits(self, shifts: Vec<Vec<f64>>) -> Self {
        let is_whole = shifts.len() == self.groups.len() && shifts.iter().all(|own| own.len() == self.root.nrows());
        Self { refits: is_whole.then_some(shifts), ..self }
    }

    /// The step to the minimum of an objective that has the same curvature, and this gradient: -H^-1 gradient.
    pub fn newton_step(&self, gradient: &[f64]) -> Vec<f64> {
        (&self.root * (self.root.transpose() * ColRef::from_slice(gradient))).iter().map(|step| -step).collect()
    }

    /// How many times the model's variance the groups show, over all the parameters and with any one group left out.
    pub fn design_effect(&self, but: Option<usize>) -> f64 {
        let kept = self.groups.iter().enumerate().filter(|(g, _)| Some(*g) != but);
        let of_group = |(_, group): (usize, &WhitenedGroup)| {
            [group.score.transpose() * &group.shift, group.information.diagonal().column_vector().sum()]
        };
        overall_effect(&kept.map(of_group).collect::<Vec<_>>())
    }

    /// How far leaving a group out moves each parameter.
    pub fn shifts(&self, group: usize) -> Vec<f64> {
        match &self.refits {
            Some(refits) => refits[group].clone(),
            None => (&self.root * &self.groups[group].shift).iter().copied().collect(),
        }
    }

    /// The deviation that each of a group's shifts has if the model is true.
    pub fn shift_deviations(&self, group: usize) -> Vec<f64> {
        self.groups[group].shift_variances.iter().map(|variance| variance.max(0.0).sqrt()).collect()
    }

    /// By group, its share of what the data tell of a parameter.
    pub fn shares(&self, parameter: usize) -> Vec<f64> {
        let parts = self.parts(parameter);
        let whole = parts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        parts.into_iter().map(|part| part / whole).collect()
    }

    /// By group, b' H_g b for a parameter.
    fn parts(&self, parameter: usize) -> Vec<f64> {
        self.groups.iter().map(|group| group.parts[parameter].max(0.0)).collect()
    }

    pub fn margin(&self, parameter: usize) -> Option<Margin> {
        let gradient: Vec<f64> = (0..self.root.nrows()).map(|i| f64::from(i == parameter)).collect();
        let extra = self.extra_variances.get(parameter).copied().unwrap_or(0.0);
        let direction = self.root.row(parameter).transpose().to_owned();
        self.margin_along(&gradient, &direction, || (self.parts(parameter), self.expected[parameter], extra))
    }

    /// The margin of a function with this gradient, unless it depends on a parameter that has no standard error.
    pub fn margin_of(&self, gradient: &[f64]) -> Option<Margin> {
        let direction = self.root.transpose() * ColRef::from_slice(gradient);
        let form = |matrix: &Mat<f64>| quadratic_form(matrix, &direction);
        let parts = || self.groups.iter().map(|group| form(&group.information).max(0.0)).collect();
        self.margin_along(gradient, &direction, || {
            (parts(), form(&self.information), self.extra.as_ref().map_or(0.0, form))
        })
    }

    /// `direction` is b, whitened. `forms` gives b' M b, where M is each group's information, all of it, and `extra`.
    fn margin_along(
        &self,
        gradient: &[f64],
        direction: &Col<f64>,
        forms: impl FnOnce() -> (Vec<f64>, f64, f64),
    ) -> Option<Margin> {
        let model_se = self.covariance.standard_error_of(gradient)?;
        if self.groups.is_empty() || model_se == 0.0 {
            return Some(Margin { se: model_se, model_se, degrees: None });
        }
        let count = self.groups.len() as f64;
        let (parts, expected, extra) = forms();
        let expected = expected.clamp(f64::MIN_POSITIVE, model_se * model_se);
        let overall = self.design_effect(None);
        let (seen, distrust) = match &self.refits {
            Some(refits) => {
                let moved =
                    |shifts: &Vec<f64>| shifts.iter().zip(gradient).map(|(shift, slope)| shift * slope).sum::<f64>();
                (refits.iter().map(|shifts| moved(shifts).powi(2)).sum::<f64>() * (count - 1.0) / count, 1.0)
            }
            None => {
                let along = |vector: &Col<f64>| direction.transpose() * vector;
                let distrust = (1.0 - 1.0 / overall).powi(2);
                let unbiased: f64 = self.groups.iter().map(|group| along(&group.score) * along(&group.shift)).sum();
                let jackknife =
                    self.groups.iter().map(|group| along(&group.shift).powi(2)).sum::<f64>() * (count - 1.0) / count;
                (unbiased + distrust * (jackknife - unbiased).max(0.0), distrust)
            }
        };
        // Satterthwaite: (sum of parts)² / (sum of their squares) - 1.
        let whole: f64 = parts.iter().sum();
        let squares: f64 = parts.iter().map(|part| part * part).sum();
        let own_degrees = if squares > 0.0 { (whole * whole / squares - 1.0).max(0.0) } else { 0.0 };
        // A lone group shows nothing of how others would differ.
        let own_effect = if self.groups.len() > 1 { (seen / expected).max(0.0) } else { 1.0 };
        let drawn = (POOLED_DEGREES * overall + own_degrees * own_effect) / (POOLED_DEGREES + own_degrees);
        let of_data = expected * (drawn + distrust * (own_effect - drawn).max(0.0)).max(1.0);
        let variance = of_data + (model_se * model_se - expected) + extra.max(0.0);
        // With very few groups, what all the parameters show is hardly better known.
        let degrees = (own_degrees + POOLED_DEGREES).min(count.max(2.0)) * (variance / of_data).powi(2);
        Some(Margin { se: variance.sqrt(), model_se, degrees: (degrees < 1e3).then_some(degrees) })
    }

    /// A root R of a covariance R R' that has the estimates' correlations, and for each the given deviation.
    /// A parameter with no standard error gets none.
    pub fn root_with_deviations(&self, deviation: impl Fn(Margin) -> f64) -> Mat<f64> {
        let size = self.root.ncols();
        let mut shape = self.extra.clone().unwrap_or_else(|| Mat::zeros(size, size));
        // The groups add their scatter beyond the model's: the sum of (s_g d_g' + d_g s_g') / 2 - H_g.
        for WhitenedGroup { score, shift, information, .. } in &self.groups {
            let excess = |i: usize, j: usize| (score[i] * shift[j] + shift[i] * score[j]) / 2.0 - information[(i, j)];
            shape += Mat::from_fn(size, size, excess);
        }
        // The groups are too few to show every direction, so none is taken to be better known than the model says.
        let eigen = (size > 0 && !self.groups.is_empty()).then(|| shape.self_adjoint_eigen(Side::Lower).ok()).flatten();
        let widened = |eigen: faer::linalg::solvers::SelfAdjointEigen<f64>| {
            &self.root * Mat::from_fn(size, size, |i, k| eigen.U()[(i, k)] * (1.0 + eigen.S()[k].max(0.0)).sqrt())
        };
        let root = eigen.map_or_else(|| self.root.clone(), widened);
        let stretch = |i: usize| self.margin(i).map_or(0.0, |margin| deviation(margin) / root.row(i).norm_l2());
        let stretches: Vec<f64> = (0..root.nrows()).map(stretch).collect();
        Mat::from_fn(root.nrows(), size, |i, k| stretches[i] * root[(i, k)])
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    /// The overall mean and its uncertainty, from groups of so many values of variance 1, with these means.
    fn of_means(sizes: &[f64], means: &[f64]) -> (f64, Uncertainty) {
        let total: f64 = sizes.iter().sum();
        let mean = sizes.iter().zip(means).map(|(size, mean)| size * mean).sum::<f64>() / total;
        let part = |(size, own): (&f64, &f64)| Contribution {
            score: vec![size * (mean - own)],
            information: faer::mat![[*size]],
        };
        let parts: Vec<_> = sizes.iter().zip(means).map(part).collect();
        let whole = faer::mat![[total]];
        (mean, Uncertainty::robust(Covariance::new(&whole, |_| true), &whole, parts))
    }

    #[test]
    fn equal_groups_give_the_textbook_error_of_their_means() {
        let means = [1.0, 4.0, -2.0, 7.0, 0.0, 2.0];
        let (mean, uncertainty) = of_means(&[10.0; 6], &means);
        let textbook = (means.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / 5.0 / 6.0).sqrt();
        let margin = uncertainty.margin(0).unwrap();
        assert!((margin.se / textbook - 1.0).abs() < 0.005 && (margin.model_se - 60f64.powf(-0.5)).abs() < 1e-12);
        assert!((uncertainty.shifts(3)[0] - (1.0 - mean)).abs() < 0.01, "the others' mean is 1");
        assert!(
            (uncertainty.root_with_deviations(|margin| margin.reach() / Z_95)[(0, 0)].abs() * Z_95 - margin.reach())
                .abs()
                < 1e-9
        );
    }

    #[test]
    fn intervals_hold_with_unequal_groups_whether_or_not_they_differ() {
        let sizes = [400.0, 250.0, 100.0, 80.0, 60.0, 30.0, 30.0, 20.0, 10.0, 5.0];
        let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for (between, least_held) in [(0.0, 0.95), (0.3, 0.88)] {
            let mut held = 0.0;
            let mut inflation = 0.0;
            for _ in 0..1000 {
                let means =
                    sizes.map(|size: f64| size.powf(-0.5).hypot(between) * rng.sample::<f64, _>(StandardNormal));
                let (mean, uncertainty) = of_means(&sizes, &means);
                let margin = uncertainty.margin(0).unwrap();
                held += f64::from(mean.abs() < margin.reach()) / 1000.0;
                inflation += margin.se / margin.model_se / 1000.0;
            }
            assert!(held >= least_held && (between > 0.0 || inflation < 1.2), "{between}: {held}, {inflation}");
        }
    }

    #[test]
    fn one_group_keeps_the_models_error_and_widens_its_interval() {
        let margin = of_means(&[50.0], &[3.0]).1.margin(0).unwrap();
        assert!((margin.se / margin.model_se - 1.0).abs() < 1e-9 && (margin.reach() / margin.se - 4.303).abs() < 1e-3);
    }
}
