//! Whether the returns reject the model that was fitted to them.

use faer::linalg::solvers::Solve;
use faer::{Col, Side};

use super::Examination;
use super::caution::{Caution, Concern, Remedy};
use crate::analysis::errors::Assessment;
use crate::analysis::estimate::Posterior;
use crate::base::Choice;
use crate::base::words::{counted, percent, significant, thousands};
use crate::data::RecordKind;
use crate::likelihood::{Cohorts, CountTotals, Likelihood, ReleaseTiming};
use crate::model::{Model, Quantity, Setup};
use crate::ocean::Edge;

/// A fall in -log L for one parameter that chance gives about once in a hundred thousand fits.
const DECISIVE_GAIN: f64 = 9.0;
/// A departure, in deviations, that is nearly as rare as [`DECISIVE_GAIN`].
const DECISIVE: f64 = 4.0;
/// Pooling is worth a caution if it changes M or D by this factor.
const MATERIAL_RATIO: f64 = 1.2;
/// The steps that are taken towards the estimates of separate cohorts, and the longest, on the scale of logarithms.
const PROBE_STEPS: usize = 3;
const LONGEST_PROBE_STEP: f64 = 1.0;
/// Releases are mistimed if the dated ones went in, on average, after this share of their month; or if under this share
/// of the returns expected in that month came back.
const LATE: f64 = 0.2;
const TOO_FEW: f64 = 0.85;
/// A share of the recaptures, above which those that effort does not explain are worth a caution.
const MUCH_UNEXPLAINED: f64 = 0.25;
/// An expected count below this rules a recapture out.
const IMPOSSIBLE: f64 = 1e-12;

impl Examination<'_> {
    pub(super) fn overdispersion(self, posterior: &mut Posterior) -> Option<Caution> {
        let is_poisson = self.setup.likelihood == Likelihood::Poisson;
        let cohort = posterior.model.cohort_at(&self.free.table(self.x)).filter(|_| is_poisson)?;
        let dispersion = Some(cohort.dispersion()).filter(|dispersion| dispersion.gain > DECISIVE_GAIN)?;
        let text = format!(
            "the counts scatter more than Poisson ones can: a negative binomial of size {} lowers -log L by {}. \
             A few large hauls then steer the estimates",
            significant(dispersion.size, 1),
            thousands(dispersion.gain),
        );
        let remedy = "Allow for clumps, as the recommended model does";
        Some(Caution::serious(Concern::Overdispersed, text, remedy).with(Remedy::Recommended))
    }

    /// A recapture where no tag is expected costs the same wherever the parameters go, so the fit ignores it.
    pub(super) fn impossible_recaptures(self, posterior: &mut Posterior) -> Option<Caution> {
        let is_extrapolated = self.setup.domain.has_edge(Edge::Extrapolated);
        let expected = posterior.model.cohort_at(&self.free.table(self.x))?.expected();
        let ruled_out = self.survey.fishing.iter().zip(expected).filter(|(_, expected)| *expected < IMPOSSIBLE);
        let count: usize = ruled_out.map(|(entry, _)| entry.returns as usize).sum();
        let recaptures = counted(Some(count).filter(|&count| count > 0)?, "recapture");
        let text =
            format!("{recaptures} came from where the model has no tags at all, so the fit takes no notice of them");
        if is_extrapolated {
            let remedy = "An extrapolated edge can empty the cells along it: open it";
            return Some(Caution::serious(Concern::Outliers, text, remedy).with(Remedy::OpenEdges));
        }
        let remedy = "Check their positions and dates, and that the sea joins them to their releases";
        Some(Caution::minor(Concern::Outliers, text, remedy))
    }

    /// What the fit must assume of the fishing that it has no effort for.
    pub(super) fn unknown_effort(self) -> Option<Caution> {
        if !self.setup.has_mortality() {
            let text =
                "no effort is used, so this movement reflects where the boats were as well as where the fish went";
            let remedy =
                "Fish that left the fishing grounds were not seen again, so do not take it for that of the whole stock";
            return self.survey.journeys().next().map(|_| Caution::minor(Concern::UnknownEffort, text, remedy));
        }
        let tally = self.survey.ledger.tally(RecordKind::Recapture);
        let unexplained = tally.in_part.iter().filter(|((_, usage), _)| !usage.is_scored()).map(|(_, count)| count);
        let share = unexplained.sum::<f64>() / (tally.used + tally.used_in_part());
        let text = format!(
            "{} of the recaptures used have no effort to explain them, so they tell little of where the fish were, and any such tags that were not reported count towards M",
            percent(share)
        );
        let remedy = "Add the effort of the fleets that caught them, if it can be had. The ledger lists them";
        (share > MUCH_UNEXPLAINED).then(|| Caution::minor(Concern::UnknownEffort, text, remedy))
    }

    /// Fisher scoring of the levels of M, q and D alone, under some cohorts and with one sub-step. Returns how far each
    /// logarithm moves in at most so many steps.
    fn levels_under(self, cohorts: Cohorts, levels: &[Vec<usize>], steps: usize) -> Option<Vec<f64>> {
        let mut setup: Setup = self.setup.clone();
        setup.refinements.grouping.cohorts = cohorts;
        let whole = Model::new(&setup, self.survey).ok()?;
        let mut model = whole.coarser(1).unwrap_or(whole);
        model.set_precision(model.steering_precision());
        let mut moved = vec![0.0; levels.len()];
        let mut x = self.x.to_vec();
        let one_group = vec![0; self.survey.releases.len()];
        for _ in 0..steps {
            let direction = |k: usize| self.free.direction(&x, &levels[k]);
            let (fisher, scores) =
                model.differentiate(&self.free.table(&x), levels.len(), direction, |cohort, changes| {
                    cohort.evidence(changes, &one_group, 1)
                })?;
            let step = fisher.llt(Side::Lower).ok()?.solve(Col::from_fn(levels.len(), |k| -scores[0].score[k]));
            let longest = Some(step.norm_max()).filter(|longest| longest.is_finite())?;
            for (k, level) in levels.iter().enumerate() {
                let step = step[k] * (LONGEST_PROBE_STEP / longest).min(1.0);
                level.iter().for_each(|&i| x[i] += step);
                moved[k] += step;
            }
            if longest < 0.2 {
                break;
            }
        }
        Some(moved)
    }

    pub(super) fn pooling(self, Assessment { scores, uncertainty, .. }: &Assessment) -> Option<Caution> {
        let releases = &self.survey.releases;
        let is_pooled = self.setup.counts_returns() && self.setup.refinements.grouping.is_pooled();
        if !is_pooled || releases.iter().all(|release| release.month == releases[0].month) {
            return None;
        }
        let level = |name: Quantity| {
            let is_its =
                |&i: &usize| self.free.key(i).name == name && uncertainty.covariance.standard_error(i).is_some();
            Some((name, (0..self.x.len()).filter(is_its).collect::<Vec<_>>())).filter(|(_, own)| !own.is_empty())
        };
        let (names, levels): (Vec<Quantity>, Vec<Vec<usize>>) =
            [Quantity::M, Quantity::D, Quantity::Q].into_iter().filter_map(level).unzip();
        // Both are taken with one sub-step, so that its error cancels.
        let pooled = self.levels_under(Cohorts::Pooled, &levels, 1)?;
        let apart = self.levels_under(Cohorts::Monthly, &levels, PROBE_STEPS)?;
        let information = &scores.information;
        let change = |k: usize| {
            let precision: f64 =
                levels[k].iter().flat_map(|&i| levels[k].iter().map(move |&j| information[(i, j)])).sum();
            let model_se = match levels[k][..] {
                [only] => uncertainty.covariance.standard_error(only)?,
                _ => precision.powf(-0.5),
            };
            let shift = apart[k] - pooled[k];
            let matters = names[k] != Quantity::Q && shift.abs() > MATERIAL_RATIO.ln().max(DECISIVE * model_se);
            matters.then(|| format!("{} by about {}", Choice::key(names[k]), significant(shift.exp(), 2)))
        };
        let changes: Vec<String> = (0..levels.len()).filter_map(change).collect();
        let text = format!(
            "pooling forgets which release a recapture came from: tying each to its own month of release would multiply {}",
            changes.join(", and ")
        );
        let remedy = "Keep the cohorts apart, as the recommended model does";
        (!changes.is_empty()).then(|| Caution::serious(Concern::Pooling, text, remedy).with(Remedy::Recommended))
    }

    pub(super) fn release_timing(self, Assessment { scores, .. }: &Assessment) -> Option<Caution> {
        if !self.setup.counts_returns() || self.setup.release_timing != ReleaseTiming::Start {
            return None;
        }
        let tags: f64 = self.survey.releases.iter().map(|release| release.tags).sum();
        let lateness = self.survey.days.iter().map(|day| day.tags * day.time).sum::<f64>() / tags;
        let mut first = CountTotals::default();
        scores.first_returns.iter().for_each(|own| first += *own);
        let ratio = first.observed / first.expected;
        let scatter: f64 = scores.first_returns.iter().map(|own| (own.observed - ratio * own.expected).powi(2)).sum();
        let is_short =
            ratio < TOO_FEW && first.expected - first.observed > DECISIVE * scatter.max(first.variance).sqrt();
        let symptom = if lateness > LATE {
            format!("by their dates they went in {} of the way through it", percent(lateness))
        } else if is_short {
            let [observed, expected] = [first.observed, first.expected].map(thousands);
            format!("{observed} came back in that month where {expected} are expected")
        } else {
            return None;
        };
        let text =
            format!("the model releases tags at the start of their month, but {symptom}. That makes M and D too low");
        let is_rest_recommended = !self.setup.refinements.grouping.is_pooled();
        let action = if is_rest_recommended { Remedy::TimeReleases } else { Remedy::Recommended };
        let remedy = "Release each on its own day, or evenly over its month";
        Some(Caution::serious(Concern::ReleaseTiming, text, remedy).with(action))
    }
}
