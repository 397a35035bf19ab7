//! Refits without each release group in turn.

use rayon::prelude::*;

use super::Assessment;
use crate::analysis::estimate::{FreeParameters, Posterior, PriorWidths};
use crate::base::Monitor;
use crate::data::Survey;
use crate::fit::{self, Ending, Start};
use crate::model::Setup;

/// A shift is wanted only to a small part of an error.
const TOLERANCE: f64 = 0.02;

/// By group, how far each element of `x` moves, and how many refits did not converge. Those take the one Newton step of
/// the robust errors instead. The prior's widths are held. None if it is stopped.
pub fn refits(
    (setup, survey, free): (&Setup, &Survey, &FreeParameters),
    (x, widths): (&[f64], PriorWidths),
    Assessment { groups, scores, uncertainty }: &Assessment,
    monitor: Monitor,
) -> Option<(Vec<Vec<f64>>, usize)> {
    let tick = monitor.stage("Refitting without each group of releases", groups.len());
    let refit = |group: usize| {
        let rest = survey.of_releases(|experiment| groups.group_of[experiment] != group);
        let mut posterior = Posterior::new(setup, &rest, free, widths).ok().filter(|_| rest.has_observations())?;
        let curvature = posterior.with_prior(&scores.information - &scores.contributions[group].information);
        let start = Start { hessian: Some(fit::upturned(&curvature)), tolerance: TOLERANCE, ..Start::cold(x.into()) };
        let minimum =
            posterior.minimise(start, monitor, |_| ()).ok().filter(|minimum| minimum.ending == Ending::Converged)?;
        Some(minimum.point.x.iter().zip(x).map(|(moved, was)| moved - was).collect::<Vec<f64>>())
    };
    let unless_stopped = |group: usize| (!monitor.is_stopped()).then(|| refit(group)).flatten();
    // One for each thread at a time, since a thread that waits inside one fit would otherwise start fit upon fit.
    let mut found = Vec::new();
    for some in (0..groups.len()).collect::<Vec<_>>().chunks(rayon::current_num_threads()) {
        found.par_extend(some.par_iter().map(|&group| unless_stopped(group)).inspect(|_| tick()));
    }
    let failed = found.iter().filter(|shifts| shifts.is_none()).count();
    let or_newton_step = |(group, shifts): (_, Option<_>)| shifts.unwrap_or_else(|| uncertainty.shifts(group));
    (!monitor.is_stopped()).then(|| (found.into_iter().enumerate().map(or_newton_step).collect(), failed))
}
