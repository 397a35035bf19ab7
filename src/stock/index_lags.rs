//! Which lags of a climate index predict the catch, by AIC (Rising and Lai's supplement C).

use super::caution;
use super::regression::Regression;
use crate::base::statistics::percentile;
use crate::base::{Problem, Result};
use crate::data::Series;
use crate::ocean::Calendar;

/// The most times that the selection is tried on a catch that has been slid out of step.
const SHIFTS: usize = 99;

pub struct IndexLags {
    pub index: String,
    pub catch: String,
    /// The coarser of the two series' calendars.
    pub calendar: Calendar,
    pub cases: usize,
    /// The regression on every lag from 0, and that on the lags which AIC selects.
    pub full: Regression,
    pub selected: Regression,
    pub most_lag: usize,
    /// The median and the 95th percentile of the r² that selection finds by chance.
    pub chance: [f64; 2],
}

impl IndexLags {
    /// `most_lag` is two years by default, up to 120 steps.
    pub fn new(catch: &Series, index: &Series, most_lag: Option<usize>) -> Result<Self> {
        catch.check_varies().and(index.check_varies())?;
        let calendar =
            if index.calendar.stride.days() > catch.calendar.stride.days() { index.calendar } else { catch.calendar };
        let most_lag = most_lag.unwrap_or((730.0 / calendar.stride.days()).round().min(120.0) as usize);
        let noun = calendar.stride.noun();
        let case = |step: i64| {
            let lagged: Option<Vec<f64>> =
                (0..=most_lag as i64).map(|lag| index.during(calendar, step - lag)).collect();
            Some((lagged?, catch.during(calendar, step)?))
        };
        let cases: Vec<(Vec<f64>, f64)> = (0..calendar.len as i64).filter_map(case).collect();
        let count = cases.len();
        let needed = most_lag + 12;
        if count < needed {
            let cause = format!(
                "has all its lags to {most_lag} in too few {noun}s of the catch: {count}, where {needed} are needed"
            );
            return Err(index.problem(&cause, "Ask for fewer lags, or give the index for more years"));
        }
        Series { values: cases.iter().map(|case| Some(case.1)).collect(), ..catch.clone() }.check_varies()?;
        let shifted = |by: usize| {
            let slid: Vec<_> = (0..count).map(|i| (&cases[i].0[..], cases[(i + by) % count].1)).collect();
            Regression::new(&slid)
        };
        // Sliding keeps each series' own autocorrelation. Short slides would leave a true lag among those tried.
        let slides = most_lag.min(count / 3) + 1..count - most_lag.min(count / 3);
        let chance: Vec<f64> =
            slides.clone().step_by(slides.len().div_ceil(SHIFTS)).map(|by| shifted(by).selected().r2()).collect();
        let chance = [0.5, 0.95].map(|share| percentile(chance.iter().copied(), share));
        let full = shifted(0);
        Ok(Self {
            index: index.name.clone(),
            catch: catch.name.clone(),
            calendar,
            cases: count,
            selected: full.clone().selected(),
            full,
            most_lag,
            chance,
        })
    }

    pub fn chosen(&self) -> Vec<usize> {
        (0..=self.most_lag).filter(|&lag| self.selected.coefficient(lag).is_some()).collect()
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let is_chance = !self.chosen().is_empty() && self.selected.r2() <= self.chance[1];
        let cause = "the selected lags explain no more than they do of a catch that is slid out of step";
        Vec::from_iter(caution(is_chance, cause, "They are no evidence of an effect"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocean::Stride;
    use crate::stock::correlation::red_noise;
    use crate::stock::draws;

    #[test]
    fn planted_lags_are_selected_and_an_unrelated_index_is_called_chance() {
        let [index, noise] = [0, 1].map(|i| red_noise(0.6, &mut draws(2, i)).take(200).collect::<Vec<f64>>());
        let monthly = |values: Vec<f64>| Series::for_test("x", Stride::Months(1), values);
        let catch = (0..200usize)
            .map(|t| 2.0 * index[t.saturating_sub(3)] - index[t.saturating_sub(14)] + 0.5 * noise[t])
            .collect();
        let found = IndexLags::new(&monthly(catch), &monthly(index.clone()), None).unwrap();
        let slope = |lag| found.selected.coefficient(lag).unwrap()[0];
        assert!((slope(3) - 2.0).abs() < 0.2 && (slope(14) + 1.0).abs() < 0.2);
        assert!(found.cases == 176 && found.cautions().is_empty());
        let is_believed = |seed: &u64| {
            let unrelated = monthly(red_noise(0.6, &mut draws(*seed, 2)).take(200).collect());
            let found = IndexLags::new(&unrelated, &monthly(index.clone()), None).unwrap();
            !found.chosen().is_empty() && found.cautions().is_empty()
        };
        // The limit is the 95% point, so one in twenty is believed.
        assert!((0..40).filter(is_believed).count() <= 5);
        let short = IndexLags::new(&monthly(noise[..40].into()), &monthly(index), None);
        assert!(short.err().unwrap().cause.contains("too few months"));
    }
}
