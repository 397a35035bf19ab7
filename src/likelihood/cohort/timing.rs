//! When in its month a release's tags go in, and the sub-steps that they are shared between.

use crate::data::ReleaseDay;
use crate::likelihood::ReleaseTiming;

/// Shares of a release's tags, each with its time as a share of the month. The rest go in evenly over the month.
#[derive(Clone, Debug)]
pub struct Schedule(Vec<(f64, f64)>);

impl Schedule {
    /// The schedule of the release with some index, and so many tags. `days` are those of all the releases.
    pub fn of_release(timing: ReleaseTiming, days: &[ReleaseDay], release: usize, tags: f64) -> Self {
        let own = days.partition_point(|day| day.release < release)..days.partition_point(|day| day.release <= release);
        match timing {
            ReleaseTiming::Start => Self::at_start(),
            ReleaseTiming::Within => Self::within(&days[own], tags),
        }
    }

    fn at_start() -> Self {
        Self(vec![(1.0, 0.0)])
    }

    /// The schedule of a release of `tags` in all, some of which may have days.
    fn within(days: &[ReleaseDay], tags: f64) -> Self {
        Self(days.iter().filter(|day| day.tags > 0.0).map(|day| (day.tags / tags, day.time)).collect())
    }

    fn undated(&self) -> f64 {
        Some(1.0 - self.0.iter().map(|(share, _)| share).sum::<f64>()).filter(|rest| *rest > 1e-9).unwrap_or(0.0)
    }

    pub fn mean_time(&self) -> f64 {
        self.0.iter().map(|(share, time)| share * time).sum::<f64>() + self.undated() / 2.0
    }

    /// The share that goes in after each number of sub-steps, from none to all. A time between two is shared between
    /// them, so the mean time is exact with any number of sub-steps.
    pub fn by_substep(&self, substeps: usize) -> Vec<f64> {
        let mut shares = vec![self.undated() / substeps as f64; substeps + 1];
        shares[0] /= 2.0;
        shares[substeps] /= 2.0;
        for &(share, time) in &self.0 {
            let before = ((time * substeps as f64) as usize).min(substeps - 1);
            let beyond = time * substeps as f64 - before as f64;
            shares[before] += share * (1.0 - beyond);
            shares[before + 1] += share * beyond;
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tag_goes_in_at_the_right_mean_time() {
        let day = |time, tags| ReleaseDay { release: 0, time, tags };
        let schedule = Schedule::within(&[day(0.1, 30.0), day(0.95, 50.0)], 100.0);
        let mean = 0.3 * 0.1 + 0.5 * 0.95 + 0.2 * 0.5;
        assert!((schedule.mean_time() - mean).abs() < 1e-12);
        for substeps in [1, 2, 7] {
            let shares = schedule.by_substep(substeps);
            let found: f64 = shares.iter().enumerate().map(|(k, share)| share * k as f64 / substeps as f64).sum();
            assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12 && (found - mean).abs() < 1e-12);
        }
        assert_eq!(Schedule::at_start().by_substep(2), [1.0, 0.0, 0.0]);
    }
}
