//! The returns of one simulated experiment.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Distribution, Gamma, Geometric};

use super::experiment::Experiment;
use crate::analysis::errors::{ReleaseGroups, Schooling};
use crate::base::Result;
use crate::data::{Return, Survey};
use crate::likelihood::Cohorts;
use crate::model::Model;

/// Factors whose mean is 1, with this variance.
fn factors(count: usize, variance: f64, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let gamma = Gamma::new(1.0 / variance, variance).ok().filter(|_| variance > 0.0);
    (0..count).map(|_| gamma.map_or(1.0, |gamma| gamma.sample(rng))).collect()
}

impl Experiment {
    /// Releases of one month and cell, or of one cruise where there are many, share their luck.
    pub(super) fn release_groups(&self) -> ReleaseGroups {
        ReleaseGroups::planned(&self.truth.setup.domain, &self.survey)
    }

    /// Draws a replicate's survey. Each tag comes back at most once, which the report's Poisson counts do not ensure.
    pub fn draw(&self, seed: u64, number: u32) -> Result<Survey> {
        let setup = &self.truth.setup;
        let mut survey = self.survey.clone();
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(number.into());
        let mut model = Model::new(setup, &self.survey)?;
        let cohort = model.cohort_at(&self.truth.values).ok_or_else(Model::not_finite)?;
        let Schooling { clump, luck } = self.schooling;
        let groups = self.release_groups();
        // Negative binomial counts are those of a lucky or unlucky haul, which separate cohorts do not share.
        let haul_variance = cohort.scatter().size.map_or(0.0, |size| clump / size);
        let cohort_of = |release: usize| match setup.refinements.grouping.cohorts {
            Cohorts::Pooled => 0,
            Cohorts::Monthly => self.survey.releases[release].month,
            Cohorts::Release => release,
        };
        let mut order: Vec<usize> = (0..self.survey.releases.len()).collect();
        order.sort_by_key(|&release| cohort_of(release));
        // Geometric clumps of this mean multiply a count's variance by `clump`.
        let mean_clump = (clump + 1.0) / 2.0;
        let of_groups = factors(groups.len(), luck * luck, &mut rng);
        let others = Geometric::new(1.0 / mean_clump).ok().filter(|_| clump > 1.0);
        for together in order.chunk_by(|&a, &b| cohort_of(a) == cohort_of(b)) {
            let of_hauls = factors(survey.fishing.len(), haul_variance, &mut rng);
            for &release in together {
                let tags = self.survey.releases[release].tags;
                let mut total = 0.0;
                let add = |(expected, luck): (f64, &f64)| {
                    total += expected.max(0.0) * luck * of_groups[groups.group_of[release]];
                    total
                };
                let running: Vec<f64> =
                    cohort.expected_of(|i| i == release).complete.into_iter().zip(&of_hauls).map(add).collect();
                let clumps = Binomial::new(tags as u64, (total / tags / mean_clump).min(1.0)).ok();
                let clumps = clumps.filter(|_| total.is_finite()).ok_or_else(Model::not_finite)?.sample(&mut rng);
                let mut counts = Vec::new();
                for _ in 0..clumps {
                    let point = total * rng.random::<f64>();
                    let size = 1 + others.map_or(0, |others| others.sample(&mut rng) as usize);
                    counts.extend(std::iter::repeat_n(running.partition_point(|&sum| sum <= point), size));
                }
                counts.truncate(tags as usize);
                counts.sort_unstable();
                for same in counts.chunk_by(|a, b| a == b) {
                    let fishing = same[0].min(running.len() - 1);
                    let count = same.len() as u32;
                    survey.add_return(Return { release, fishing, record: survey.returns.len(), count, length: None });
                }
            }
        }
        Ok(survey)
    }
}
