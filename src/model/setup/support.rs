//! Choices that do not go together, or that the data cannot support, found before anything runs.

use super::Setup;
use crate::base::words::{counted, thousands};
use crate::base::{Choice, Problem, Result};
use crate::data::{Reason, RecordKind, Survey};
use crate::likelihood::individual::markov_cautions;
use crate::likelihood::{Deaths, Engine, ReleaseTiming};
use crate::ocean::{DAYS_PER_MONTH, Edge};
use crate::transport::{Advection, CatchRule, Stepping};

fn fixes_left_out(survey: &Survey, reason: Reason) -> usize {
    survey.ledger.tally(RecordKind::Fix).left_out.get(&reason).map_or(0, |&count| count as usize)
}

fn recaptures_used(survey: &Survey) -> f64 {
    survey.journeys().map(|journey| journey.count).sum()
}

fn recaptures_left_out(survey: &Survey) -> f64 {
    survey.ledger.tally(RecordKind::Recapture).left_out.values().sum()
}

fn has_only_recaptures(survey: &Survey) -> bool {
    recaptures_used(survey) > 0.9 * survey.releases.iter().map(|release| release.tags).sum::<f64>()
}

/// What no model can be made of.
pub fn check_combination(setup: &Setup, survey: &Survey) -> Result<()> {
    let (refinements, is_cohort, own) =
        (&setup.refinements, setup.engine == Engine::Cohort, setup.cohort_refinements());
    let is_quickest = is_cohort && setup.scheme.advection == Advection::Quickest;
    let has_background = refinements.background.fields().next().is_some();
    let unmeasured = || {
        survey.releases.iter().map(|release| release.tags).sum::<f64>()
            - survey.lengths.iter().map(|(.., tags)| tags).sum::<f64>()
    };
    let (cause, remedy) = match () {
        () if !is_cohort && !own.is_empty() => {
            (format!("only the cohort engine has {}", own.join(", ")), "Choose that engine, or turn these off")
        }
        () if is_quickest && setup.domain.edges.any_is(Edge::Extrapolated) => (
            "QUICKEST does not carry a slope through an extrapolated edge".into(),
            "Make the edges open or closed, or choose another advection",
        ),
        () if is_quickest && setup.scheme.stepping == Stepping::Adi => {
            ("QUICKEST takes explicit steps of its own, which ADI has no place for".into(), "Use implicit stepping")
        }
        () if is_cohort
            && setup.release_timing == ReleaseTiming::Within
            && setup.scheme.catch != CatchRule::Integrated =>
        {
            (
                format!(
                    "the {} catch takes a month's tags as they are at its start, before its releases are in",
                    setup.scheme.catch.key()
                ),
                "Use the integrated catch, or release at the start of the month",
            )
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

pub fn check_is_supported(setup: &Setup, survey: &Survey) -> Result<()> {
    check_combination(setup, survey)?;
    let (is_cohort, has_fixes) = (setup.engine == Engine::Cohort, survey.fixes().next().is_some());
    let mut fixes = survey.individuals.iter().flat_map(|tags| &tags.tracks).flat_map(|track| &track.fixes);
    let has_stated = fixes.any(|fix| fix.error != Some([0.0; 2]));
    let (cause, remedy) = match () {
        () if is_cohort && setup.has_tracks && survey.returns.is_empty() => (
            "the cohort engine takes no tracks, and no recapture with effort is left for it",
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
    let is_blind = !setup.has_mortality() && survey.journeys().next().is_some();
    let blind = Problem::new(
        "no effort is used, so the recaptures are taken to show where the fish were",
        "Uneven fishing will bias the movement",
    );
    let (used, lost) = (recaptures_used(survey), recaptures_left_out(survey));
    let mostly_lost = (used > 0.0 && lost > 2.0 * used).then(|| {
        Problem::new(
            format!("only {} of {} recaptures are used", thousands(used), thousands(used + lost)),
            "The ledger says why. Mortality is too high if their tags are taken never to have come back",
        )
    });
    let all_back = (setup.engine == Engine::Cohort && has_only_recaptures(survey)).then(|| {
        Problem::new(
            "nearly every tag in the table came back, so M and q will mean nothing",
            "Add the tags that never came back",
        )
    });
    let chained = survey.individuals.iter().filter(|_| setup.engine == Engine::Markov);
    let of_chain = chained.flat_map(|tags| markov_cautions(&setup.domain, setup.tag_options, tags));
    let is_filtered = setup.engine == Engine::Cohort
        && setup.treatment.filter.mixing_days > Some(DAYS_PER_MONTH * setup.refinements.grouping.mixing as f64);
    let filtered = is_filtered.then(|| {
        Problem::new(
            "cohorts still expect the recaptures that the days of mixing leave out, so q will be too low",
            "Give the cohorts a mixing period in whole months, as with --mixing-months",
        )
    });
    let late = survey.late.iter().map(|tag| f64::from(tag.count)).sum::<f64>();
    let late = (late > 0.0).then(|| {
        Problem::new(
            format!("{} left out as after the cohorts' horizon", counted(late as usize, "recapture")),
            "A longer one takes them, and more time",
        )
    });
    let of_refinements = filtered.into_iter().chain(late).chain(super::confounding::confounded(setup));
    of_fixes
        .chain(of_refinements)
        .chain(is_blind.then_some(blind))
        .chain(mostly_lost)
        .chain(all_back)
        .chain(of_chain)
        .collect()
}
