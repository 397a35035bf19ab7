//! What a tag meets under one set of parameters, and the gradient with respect to that.

use std::ops::DerefMut;

use super::aligned::Aligned;
use super::fix_errors::FixErrors;
use crate::data::TaggedRelease;
use crate::likelihood::options::ReleaseTiming;

/// A release is followed no further once its tags are this unlikely to be alive, unless one came back later.
const AS_GOOD_AS_DEAD: f64 = 1e-12;

pub struct RateFields<'a> {
    /// By flow, the rates of movement as the engine lays them out.
    pub movement: Vec<Aligned>,
    /// By flow, what the engine keeps for the adjoint of those.
    pub slopes: Vec<Vec<[f64; 2]>>,
    pub flow_of_month: &'a [usize],
    /// By month and cell: F, and the part of it that is reported. Empty for a month with no fishing.
    pub fishing: Vec<Vec<[f64; 2]>>,
    /// M, with any shedding.
    pub natural_mortality: f64,
    /// The share of the tags released that swim away, or none where only movement is fitted.
    pub kept: Option<f64>,
    pub fix_errors: FixErrors,
    pub steps: usize,
    pub timing: ReleaseTiming,
}

/// One of the times at which a recovery may have been made.
pub struct RecoveryTime {
    /// An index into the release's recoveries.
    pub recovery: usize,
    pub time: f64,
    pub weight: f64,
}

impl RateFields<'_> {
    pub fn end(&self) -> f64 {
        self.flow_of_month.len() as f64
    }

    /// The month of a step that starts at this time.
    pub fn month(&self, time: f64) -> usize {
        ((time + 1e-9) as usize).min(self.flow_of_month.len() - 1)
    }

    /// The first time after this one that is a whole number of steps, with `steps` to a month.
    pub fn next(time: f64, steps: usize) -> f64 {
        (((time + 1e-9) * steps as f64).floor() + 1.0) / steps as f64
    }

    /// The end of the month of a step from this time; or where nothing dies, of the last month that has its flow.
    pub fn unchanged_until(&self, time: f64) -> f64 {
        let month = self.month(time);
        let is_same = |flow: &&usize| self.kept.is_none() && **flow == self.flow_of_month[month];
        (month + 1 + self.flow_of_month[month + 1..].iter().take_while(is_same).count()) as f64
    }

    pub fn movement<const N: usize>(&self, month: usize) -> &[[f64; N]] {
        self.movement[self.flow_of_month[month]].as_chunks().0
    }

    /// The candidate times of a release's recoveries, in order. One with no day may have been at any time in its month.
    pub fn recovery_times(&self, release: &TaggedRelease) -> Vec<RecoveryTime> {
        let mut candidates = Vec::new();
        for (recovery, [from, to]) in release.recoveries.iter().map(|recovery| recovery.times).enumerate() {
            let count = if to > from { self.steps } else { 1 };
            // With mortality the time is part of what is explained, and without it, it is given.
            let weight = if to > from && self.kept.is_some() { to - from } else { 1.0 } / count as f64;
            let time = |k: usize| from + (to - from) * (k as f64 + 0.5) / count as f64;
            candidates.extend((0..count).map(|k| RecoveryTime { recovery, time: time(k), weight }));
        }
        candidates.sort_by(|a, b| a.time.total_cmp(&b.time));
        candidates
    }

    /// Whether a release's tags go in evenly over its month.
    pub fn is_spread(&self, release: &TaggedRelease) -> bool {
        self.timing == ReleaseTiming::Within && !release.has_day
    }

    /// Whether the likelihood needs a release beyond a time, where `last` is the time of its last recovery.
    pub fn matters_after(&self, time: f64, last: f64, alive: f64) -> bool {
        time < last || (self.kept.is_some() && alive > AS_GOOD_AS_DEAD)
    }

    /// -n ln(1 - kept reported), for the n tags that never came back, and its slope by `reported`: the chance that a
    /// tag which swims away is reported.
    /// The paper's sum counts the first interval twice; this is one minus the chance of recovery.
    pub fn unrecovered(&self, release: &TaggedRelease, reported: f64) -> [f64; 2] {
        let Some(kept) = self.kept else { return [0.0; 2] };
        let tags = release.unrecovered();
        let never = (1.0 - kept * reported).max(1e-300);
        [-tags * never.ln(), tags * kept / never]
    }
}

/// A gradient with respect to a [`RateFields`], laid out as that is. What no tag has met stays empty.
pub struct RateGradients {
    pub movement: Vec<Aligned>,
    pub fishing: Vec<Vec<[f64; 2]>>,
    pub natural_mortality: f64,
    pub fix_errors: FixErrors,
}

impl RateGradients {
    pub fn new(fields: &RateFields) -> Self {
        let movement = fields.movement.iter().map(|_| Aligned::default()).collect();
        let fishing = vec![vec![]; fields.fishing.len()];
        Self { movement, fishing, natural_mortality: 0.0, fix_errors: FixErrors::default() }
    }

    pub fn movement<const N: usize>(&mut self, fields: &RateFields, month: usize) -> &mut [[f64; N]] {
        let flow = fields.flow_of_month[month];
        if self.movement[flow].is_empty() {
            self.movement[flow] = Aligned::zeros(fields.movement[flow].len());
        }
        self.movement[flow].as_chunks_mut().0
    }

    pub fn fishing(&mut self, fields: &RateFields, month: usize) -> &mut [[f64; 2]] {
        self.fishing[month].resize(fields.fishing[month].len(), [0.0; 2]);
        &mut self.fishing[month]
    }

    pub fn plus(mut self, other: Self) -> Self {
        fn add<T: Copy, List: DerefMut<Target = [T]>>(sums: &mut [List], others: Vec<List>, add: impl Fn(&mut T, T)) {
            for (sums, others) in sums.iter_mut().zip(others) {
                if sums.is_empty() {
                    *sums = others
                } else {
                    sums.iter_mut().zip(others.iter()).for_each(|(a, &b)| add(a, b))
                }
            }
        }
        add(&mut self.movement, other.movement, |sum, slope| *sum += slope);
        add(&mut self.fishing, other.fishing, |sum, slope| *sum = [sum[0] + slope[0], sum[1] + slope[1]]);
        self.natural_mortality += other.natural_mortality;
        self.fix_errors.add(other.fix_errors);
        self
    }
}
