//! Tags that were caught where the model has no effort. They leave their cohort, but did not die of M.
//!
//! They are taken off as a hazard λ that is added to M, the same in every cell. It comes from a tally of the cohort
//! like Pope's (1972). With N the tags in a month, of which it lives the share φ, and with U and K the catches that
//! effort does not and does explain, each raised by its reporting rate:
//!
//! ```text
//! y = (U + K) exp(φ M/2)/N      g = ln(1 + y + y² + y³)      λ = g U/(U + K)/φ      N' = N exp(-φ M - g)
//! ```
//!
//! g is -ln(1 - y) to within y⁴, and stays finite where a trial M leaves fewer tags than were caught.

use super::group_model::GroupModel;
use super::vitals::VitalRates;

/// Keeps the tally finite where a cohort has no tags left, or went in at the very end of a month.
const FEWEST_TAGS: f64 = 1e-9;
const LEAST_SHARE_LIVED: f64 = 0.05;

pub struct Removals {
    first_month: usize,
    /// By month: λ, and its gradient with respect to the vital rates.
    hazards: Vec<(f64, VitalRates)>,
}

impl Removals {
    /// None if effort explains all the group's recaptures.
    pub fn new(model: GroupModel) -> Option<Self> {
        let GroupModel { engine, group, .. } = model;
        let vitals = &engine.vitals;
        let caught = || model.own_cohorts().flat_map(|cohort| &cohort.caught);
        let last = caught().filter(|catch| !catch.is_explained).map(|catch| catch.month).max()?;
        let first_month = group.months.start;
        let zero = vitals.zero_but_catchability();
        // By month, U and K, each with its gradient.
        let mut catches = vec![[(0.0, zero.clone()), (0.0, zero.clone())]; last + 1 - first_month];
        for catch in caught().filter(|catch| catch.month <= last) {
            let (sum, slopes) = &mut catches[catch.month - first_month][usize::from(catch.is_explained)];
            let rate = catch.fleet.map(|fleet| model.rate_index(catch.month, fleet.0));
            let raised = f64::from(catch.count) / rate.map_or(1.0, |i| vitals.reporting[i]);
            *sum += raised;
            rate.into_iter().for_each(|i| slopes.reporting[i] -= raised / vitals.reporting[i]);
        }

        let (mut tags, mut tag_slopes) = (FEWEST_TAGS, zero.clone());
        let mut cohorts = model.own_cohorts().peekable();
        let mut hazards = Vec::new();
        for ((month, &class), [unexplained, explained]) in (first_month..).zip(&group.classes).zip(catches) {
            let (mut released, mut unlived) = (FEWEST_TAGS, 0.0);
            while let Some(cohort) = cohorts.next_if(|cohort| cohort.release.month == month) {
                tags += model.tags(cohort);
                model.pull_back_tags(cohort, 1.0, &mut tag_slopes);
                released += cohort.release.tags;
                unlived += cohort.release.tags * cohort.schedule.mean_time();
            }
            let lived = if month == first_month { (1.0 - unlived / released).max(LEAST_SHARE_LIVED) } else { 1.0 };
            let natural = lived * vitals.natural[class];
            let all = unexplained.0 + explained.0;
            let y = all * (natural / 2.0).exp() / tags;
            let series = 1.0 + y * (1.0 + y * (1.0 + y));
            let (g, mut g_slopes) = (series.ln(), zero.clone());
            let mut hazard = (0.0, zero.clone());
            if all > 0.0 {
                // dg = y g'(y) d ln y
                let elasticity = y * (1.0 + y * (2.0 + 3.0 * y)) / series;
                g_slopes.add_scaled(elasticity / all, &unexplained.1);
                g_slopes.add_scaled(elasticity / all, &explained.1);
                g_slopes.add_scaled(-elasticity / tags, &tag_slopes);
                g_slopes.natural[class] += elasticity * lived / 2.0;
                let share = unexplained.0 / all;
                hazard.0 = g * share / lived;
                hazard.1.add_scaled(share / lived, &g_slopes);
                hazard.1.add_scaled(g * (1.0 - share) / all / lived, &unexplained.1);
                hazard.1.add_scaled(-g * share / all / lived, &explained.1);
            }
            hazards.push(hazard);
            // dN' = N' (dN/N - φ dM - dg)
            let survival = (-natural - g).exp();
            tag_slopes = tag_slopes.map(|slope| survival * slope);
            tag_slopes.add_scaled(-survival * tags, &g_slopes);
            tag_slopes.natural[class] -= survival * tags * lived;
            tags = survival * tags + FEWEST_TAGS;
        }
        Some(Self { first_month, hazards })
    }

    /// A month's λ, with its gradient.
    pub fn in_month(&self, month: usize) -> Option<&(f64, VitalRates)> {
        self.hazards.get(month.checked_sub(self.first_month)?)
    }
}
