//! Draws recaptures from the model.

use rand::Rng;
use rand_distr::{Distribution, Poisson};

use super::objective::Model;
use super::parameters::Parameters;
use super::setup::Setup;
use crate::base::Result;
use crate::data::Survey;

/// For each release, an index into [`Survey::fishing`] for every tag that comes back.
pub fn simulate(setup: &Setup, survey: &Survey, truth: &Parameters, rng: &mut impl Rng) -> Result<Vec<Vec<usize>>> {
    let mut model = Model::new(&setup.of_counts(), survey)?;
    let cohort = model.cohort_at(truth).expect("the engine was chosen");
    let mut returns_of = |release: usize| {
        let mut draw = |expected| Poisson::new(expected).map_or(0, |poisson| poisson.sample(rng) as usize);
        let expected = cohort.expected_of(|i| i == release).complete;
        expected.into_iter().enumerate().flat_map(|(i, mean)| std::iter::repeat_n(i, draw(mean))).collect()
    };
    Ok((0..survey.releases.len()).map(&mut returns_of).collect())
}
