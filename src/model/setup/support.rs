//! Choices that do not go together, or that the data cannot support, found before anything runs.

use super::Setup;
use crate::base::words::{counted, thousands};
use crate::base::{Choice, Problem, Result};
use crate::data::{Lack, Reason, RecordKind, Survey};
use crate::likelihood::individual::markov_cautions;
use crate::likelihood::{Deaths, Engine, FixError, ReleaseTiming};
use crate::ocean::{DAYS_PER_MONTH, Edge};
use crate::transport::{Advection, CatchRule, Stepping};

fn fixes_left_out(survey: &Survey, reason: Reason) -> usize {
    survey.ledger.tally(RecordKind::Fix).left_out.get(&reason).map_or(0, |&count| count as usize)
}

fn recaptures_used(survey: &Survey) -> f64 {
    survey.journeys().map(|journey| journey.count).sum()
}

fn tags_released(survey: &Survey) -> f64 {
    survey.releases.iter().map(|release| release.tags).sum()
}

fn has_only_recaptures(survey: &Survey) -> bool {
    recaptures_used(survey) > 0.9 * tags_released(survey)
}

/// Refuses choices that no model can be made of.
pub fn check_combination(setup: &Setup, survey: &Survey) -> Result<()> {
    let refinements = &setup.refinements;
    let cohort_only = setup.cohort_refinements();
    let is_cohort = setup.engine == Engine::Cohort;
    let is_movement_alone = is_cohort && !setup.has_mortality();
    let needing_effort = || {
        let mut isotropic = setup.clone();
        isotropic.refinements.is_anisotropic = false;
        isotropic.cohort_refinements()
    };
    let is_within = setup.counts_returns() && setup.release_timing == ReleaseTiming::Within;
    let is_quickest = is_cohort && setup.scheme.advection == Advection::Quickest;
    let has_background = refinements.background.fields().next().is_some();
    let unmeasured = || tags_released(survey) - survey.lengths.iter().map(|(.., tags)| tags).sum::<f64>();
    let (cause, remedy) = match () {
        () if !is_cohort && !cohort_only.is_empty() => {
            (format!("only the cohort engine has {}", cohort_only.join(", ")), "Choose that engine, or turn these off")
        }
        () if is_movement_alone && !needing_effort().is_empty() => (
            format!("a fit of movement alone cannot have {}", needing_effort().join(", ")),
            "Turn these off, or fit with effort",
        ),
        () if is_movement_alone && (is_quickest || setup.scheme.stepping == Stepping::Adi) => (
            "cohorts fit movement alone in long steps, which QUICKEST and ADI cannot take".into(),
            "Use fitted advection and implicit stepping, as with --advection fitted --stepping implicit",
        ),
        () if is_movement_alone
            && [Edge::Open, Edge::Extrapolated].into_iter().any(|edge| setup.domain.has_edge(edge)) =>
        {
            (
                "cohorts fit movement alone only where no tag can leave, since each fish is known to have stayed"
                    .into(),
                "Close the edges, as with --edges closed, and widen the domain if fish reach them",
            )
        }
        () if setup.domain.grid.wraps() && (is_quickest || setup.engine == Engine::Markov) => (
            format!(
                "{} cannot follow tags round a sea that circles the globe",
                if is_quickest { "QUICKEST" } else { "the Markov engine" }
            ),
            "Use cohorts with fitted advection, or the Kalman engine, or a domain of under 360°",
        ),
        () if (setup.engine, setup.tag_options.fix_error) == (Engine::Markov, FixError::Daylight) => (
            "only the Kalman engine has the errors of positions from daylight".into(),
            "Choose that engine, or estimate the errors to the east and north apart, as with --fix-error separate",
        ),
        () if is_quickest && setup.domain.has_edge(Edge::Extrapolated) => (
            "QUICKEST does not carry a slope through an extrapolated edge".into(),
            "Make the edges open or closed, or choose another advection",
        ),
        () if is_quickest && setup.scheme.stepping == Stepping::Adi => {
            ("QUICKEST takes explicit steps of its own, which ADI has no place for".into(), "Use implicit stepping")
        }
        () if is_within && setup.scheme.catch != CatchRule::Integrated => {
            let catch = setup.scheme.catch.key();
            let cause =
                format!("the {catch} catch takes a month's tags as they are at its start, before its releases are in");
            (cause, "Use the integrated catch, or release at the start of the month")
        }
        () if setup.has_transfers() && (is_quickest || refinements.is_anisotropic || has_background) => (
            "a network of transfers takes no QUICKEST, separate Dy, currents or eddies".into(),
            "Choose another network, or turn those off",
        ),
        () if refinements.grouping.classes.need_lengths() && unmeasured() > 1e-3 => (
            format!("the classes need each fish's length at release, which {} lack", thousands(unmeasured())),
            "Give those an age or a length, as with --at-release, or use only fish of known lengths",
        ),
        () => return Ok(()),
    };
    Err(Problem::new(cause, remedy))
}

/// Refuses what [`check_combination`] does, and choices that the survey's data cannot support.
pub fn check_is_supported(setup: &Setup, survey: &Survey) -> Result<()> {
    check_combination(setup, survey)?;
    let is_cohort = setup.engine == Engine::Cohort;
    let has_fixes = survey.fixes().next().is_some();
    let mut fixes = survey.individuals.iter().flat_map(|tags| &tags.tracks).flat_map(|track| &track.fixes);
    let has_stated = fixes.any(|fix| fix.error != Some(Default::default()));
    let (cause, remedy) = match () {
        () if is_cohort && setup.has_tracks && !survey.has_observations() => (
            "the cohort engine takes no tracks, and no recapture is left for it",
            "Choose the Kalman or the Markov engine, as with --engine kalman",
        ),
        () if !is_cohort && setup.tag_options.mortality == Deaths::Estimate && !setup.has_mortality() => (
            "mortality cannot be estimated with no effort, since a tag that never came back may have died or met no boat",
            "Add a table of effort, or fit movement only, as with --mortality ignore",
        ),
        () if !is_cohort && setup.has_mortality() && survey.returns.is_empty() && has_fixes => (
            "mortality cannot be estimated, since no recapture was made where its fleet has effort",
            "Match the fleets, or fit movement only, as with --mortality ignore",
        ),
        () if !is_cohort && setup.has_mortality() && has_only_recaptures(survey) => (
            "mortality cannot be estimated, since nearly every tag in the table came back",
            "Add the tags that never came back, or fit movement only, as with --mortality ignore",
        ),
        () if !has_stated && fixes_left_out(survey, Reason::NoStatedError) > 0 => (
            "position errors are to come from the file, which gives none",
            "Give its columns of errors their roles, or estimate the error, as with --fix-error estimated",
        ),
        () => return Ok(()),
    };
    Err(Problem::new(cause, remedy))
}

/// A warning if many of the recaptures that the user chose are not used.
fn unused_recaptures(setup: &Setup, survey: &Survey) -> Option<Problem> {
    /// With this share of them left out as incomplete, mortality is noticeably biased.
    const MANY: f64 = 0.1;
    let tally = survey.ledger.tally(RecordKind::Recapture);
    let (used, all) = (recaptures_used(survey) + tally.used_in_part(), tally.chosen());
    let is_incomplete = |reason: &Reason| Lack::ALL.iter().any(|lack| lack.reason() == *reason);
    let incomplete: f64 = tally.left_out.iter().filter(|(reason, _)| is_incomplete(reason)).map(|(_, n)| n).sum();
    let remedy = match () {
        () if setup.has_mortality() && incomplete > MANY * all => {
            "Those that lack a position, a fleet or effort are taken never to have come back, which biases M and q: use them in part, as with --incomplete use"
        }
        () if used < all / 3.0 => "The ledger says why",
        () => return None,
    };
    (used > 0.0)
        .then(|| Problem::new(format!("only {} of {} recaptures are used", thousands(used), thousands(all)), remedy))
}

/// What a fit would pass over or be misled by, that its maker may not expect.
pub fn passed_over(setup: &Setup, survey: &Survey) -> Vec<Problem> {
    let remedy = |reason| match reason {
        Reason::Track => Some(("since the cohort engine takes no tracks", "The Kalman and Markov engines take them")),
        Reason::WildFix => Some(("as wild", "The ledger lists them")),
        Reason::RepeatedTime => Some(("for repeating a time", "The ledger lists them")),
        Reason::NoStatedError => Some(("for stating no error", "Estimate the error to use them")),
        Reason::OutsideGrid | Reason::Inland => Some(("off the model's sea", "Widen the domain if they are right")),
        _ => None,
    };
    let of_fixes = survey.ledger.tally(RecordKind::Fix).left_out.iter().filter_map(|(&reason, &count)| {
        let (why, remedy) = remedy(reason)?;
        Some(Problem::new(format!("{} left out {why}", counted(count as usize, "track position")), remedy))
    });
    let mut problems: Vec<Problem> = of_fixes.collect();
    let mixing_days = DAYS_PER_MONTH * setup.refinements.grouping.mixing as f64;
    if setup.counts_returns() && setup.treatment.filter.mixing_days > Some(mixing_days) {
        let cause = "cohorts still expect the recaptures that the days of mixing leave out, so q will be too low";
        problems.push(Problem::new(cause, "Give the cohorts a mixing period in whole months, as with --mixing-months"));
    }
    let late: f64 = survey.late.iter().map(|tag| f64::from(tag.count)).sum();
    if late > 0.0 {
        let cause = format!("{} left out as after the cohorts' horizon", counted(late as usize, "recapture"));
        problems.push(Problem::new(cause, "A longer one takes them, and more time"));
    }
    problems.extend(super::confounded(setup));
    problems.extend(unused_recaptures(setup, survey));
    if setup.domain.grid.circles_the_globe() && !setup.domain.grid.wraps() {
        let cause =
            "the domain circles the globe, but tags cannot cross its western and eastern edges, as when it was made";
        problems.push(Problem::new(cause, "Set the domain again, as with `tagdrift regions`, to join them"));
    }
    if setup.counts_returns() && has_only_recaptures(survey) {
        let cause = "nearly every tag in the table came back, so M and q will mean nothing";
        problems.push(Problem::new(cause, "Add the tags that never came back"));
    }
    if let (Engine::Markov, Some(tags)) = (setup.engine, &survey.individuals) {
        problems.extend(markov_cautions(&setup.domain, setup.tag_options, tags));
    }
    problems
}
