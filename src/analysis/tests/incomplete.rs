//! Recaptures that lack a position, a fleet, a date or effort; and reporting rates by year and programme.

use super::*;
use crate::data::{Fate, Incomplete, Lack, PartialUse, Reason, RecordKind, ReportingScope, Seeding, SpecialRate};
use crate::likelihood::{Cohorts, Engine, ParameterTangent, ReleaseTiming};
use crate::ocean::Position;

pub fn using(cohorts: Cohorts, likelihood: Likelihood) -> Setup {
    let mut setup = Setup { incomplete: Incomplete::Use, likelihood, ..setup() };
    setup.refinements.grouping.cohorts = cohorts;
    setup
}

pub fn every_model() -> impl Iterator<Item = Setup> {
    Cohorts::ALL.iter().flat_map(|&cohorts| Likelihood::ALL.iter().map(move |&counts| using(cohorts, counts)))
}

/// The simulated survey, with every kind of gap, and with every other release of another programme.
pub fn damaged() -> Records {
    let mut records = simulated(&setup(), 1);
    records.releases.iter_mut().step_by(2).for_each(|release| release.programme = Some("RTTP".into()));
    for (i, tag) in records.recaptures.iter_mut().enumerate() {
        match i % 13 {
            0 | 1 => tag.at = None,
            2 => tag.fleet = None,
            3 => (tag.at, tag.fleet) = (None, None),
            4 => tag.month = None,
            5 | 6 => tag.fleet = Some("CCLL".into()),
            7 => tag.fleet = Some("AAPL".into()),
            8 => tag.at = Some(Position { lon: 100.0, lat: 0.0 }),
            _ => {}
        }
    }
    records
}

fn special(years: Option<[i32; 2]>, programme: Option<&str>, rate: f64) -> SpecialRate {
    SpecialRate { scope: ReportingScope { years, programme: programme.map(String::from) }, rate, seeding: None }
}

#[test]
fn with_complete_data_nothing_changes() {
    let records = simulated(&setup(), 1);
    for setup in every_model() {
        let [used, ignored] = [Incomplete::Use, Incomplete::Ignore].map(|incomplete| {
            let setup = Setup { incomplete, ..setup.clone() };
            Model::new(&setup, &setup.survey(&records)).unwrap().evaluate(&truth(&setup), Negatives::AsTheyStand)
        });
        assert_eq!(used, ignored);
    }
}

#[test]
fn each_gap_gets_its_treatment_and_every_recapture_is_accounted_for() {
    use {Lack as L, PartialUse as U};
    let records = damaged();
    let of_counts = |unexplained| {
        vec![
            (L::Position, U::FleetMonth),
            (L::Fleet, U::CellMonth),
            (L::PositionAndFleet, U::Month),
            (L::Date, U::Release),
            (L::KnownFleet, unexplained),
            (L::Effort, unexplained),
            (L::Grid, U::Removal),
        ]
    };
    let monthly = using(Cohorts::Monthly, Likelihood::Poisson);
    let kalman = Setup { engine: Engine::Kalman, ..monthly.clone() };
    for (setup, expected) in [
        (monthly.clone(), of_counts(U::Sighting)),
        (using(Cohorts::Pooled, Likelihood::Poisson), of_counts(U::Removal)),
        (kalman, of_counts(U::Release).into_iter().map(|(lack, _)| (lack, U::Release)).collect()),
    ] {
        let survey = setup.survey(&records);
        let tally = survey.ledger.tally(RecordKind::Recapture);
        assert_eq!(tally.in_part.keys().copied().collect::<Vec<_>>(), expected);
        assert_eq!(tally.used + tally.used_in_part(), records.recaptures.len() as f64);
        // The correction keeps the rate at which tags come back.
        let corrected: f64 = tally.in_part.iter().filter(|(kind, _)| kind.1 == U::Release).map(|(_, n)| n).sum();
        let tags: f64 = survey.releases.iter().map(|release| release.tags).sum();
        assert!(is_close(tags / 12_000.0, 1.0 - corrected / tally.total(), 0.005), "{tags}");
    }
    let mut short = monthly;
    (short.refinements.grouping.mixing, short.refinements.grouping.horizon) = (1, 4);
    for (tag, fate) in records.recaptures.iter().zip(short.survey(&records).ledger.recaptures) {
        match tag.month.map(|month| month - records.releases[tag.release].month) {
            Some(0) => assert_eq!(fate, Fate::LeftOut(Reason::Mixing)),
            Some(4..) => assert_eq!(fate, Fate::LeftOut(Reason::Horizon)),
            _ => assert!(!matches!(fate, Fate::LeftOut(_))),
        }
    }
}

#[test]
fn the_gradient_matches_finite_differences_and_the_groups_scores_add_up_to_it() {
    let records = damaged();
    for (i, mut setup) in every_model().enumerate() {
        let seeded =
            SpecialRate { seeding: Some(Seeding { planted: 40, reported: 25 }), ..special(Some([2001; 2]), None, 1.0) };
        setup.fleets[0].special_rates = vec![special(None, Some("RTTP"), 0.7), seeded];
        setup.refinements.grouping.mixing = i % 3 / 2;
        setup.refinements.grouping.classes.edges = if i % 4 == 3 { vec![3.0] } else { vec![] };
        setup.refinements.has_residents = i == 2;
        (setup.tag_loss.tagging_mortality, setup.refinements.loss_errors[0]) = (0.1, Some(0.02));
        setup.release_timing = ReleaseTiming::ALL[i % 2];
        let survey = setup.survey(&records);
        let (layout, table) = (ParameterLayout::new(&setup), truth(&setup));
        let mut model = Model::new(&setup, &survey).unwrap();
        let gradient = model.evaluate(&table, Negatives::AsTheyStand).1;
        let direction = |i: usize| change_of(&setup, &layout.parameters[i], layout.parameters[i].get(&table));
        let evidence =
            |cohort: &CohortEngine, changes: &[ParameterTangent]| cohort.evidence(changes, &[0, 1, 2, 0, 1, 2], 3);
        let (_, groups) = model.differentiate(&table, layout.parameters.len(), direction, evidence).unwrap();
        for (j, parameter) in layout.parameters.iter().enumerate() {
            let [up, down] = [1e-5, -1e-5].map(|share| model.nll(&nudged(&table, parameter, share)));
            let found = parameter.gradient(&gradient) * parameter.get(&table);
            assert!(
                is_close(found, (up - down) / 2e-5, 1e-5),
                "{i} {:?}: {found} {}",
                parameter.key,
                (up - down) / 2e-5
            );
            let scores: f64 = groups.iter().map(|group| group.score[j]).sum();
            assert!(is_close(scores, found, 2e-3), "{i} {:?}: {scores} {found}", parameter.key);
        }
    }
}

#[test]
fn the_returns_that_are_expected_do_not_depend_on_how_they_are_recorded() {
    let setup = using(Cohorts::Monthly, Likelihood::Poisson);
    let whole = simulated(&setup, 1);
    let mut gappy = whole.clone();
    gappy.recaptures.iter_mut().step_by(3).for_each(|tag| tag.at = None);
    gappy.recaptures.iter_mut().step_by(5).for_each(|tag| tag.fleet = None);
    let [whole, gappy] = [whole, gappy]
        .map(|own| Prediction::new(setup.clone(), setup.survey(&own).into(), &truth(&setup), &[]).unwrap());
    for returns in [Prediction::returns_by_month, Prediction::returns_by_liberty] {
        for (whole, gappy) in returns(&whole, None).into_iter().zip(returns(&gappy, None)) {
            assert!(whole.observed == gappy.observed && is_close(whole.predicted, gappy.predicted, 1e-12));
        }
    }
}

#[test]
fn a_fleet_with_no_effort_does_not_pass_for_natural_mortality() {
    let mut whole = using(Cohorts::Monthly, Likelihood::Poisson);
    (whole.movement, whole.errors, whole.fleets[1].reporting_rate) = (Movement::Uniform, Errors::Model, 1.0);
    // Both fleets fish everywhere, the second twice as hard.
    let table = Parameters::new(&whole, 0.15, vec![0.01, 0.02], |_, _| [0.5, 0.0, 3000.0]);
    let mut records = simulated(&whole, 1);
    let sites = whole.period.months().flat_map(|month| whole.domain.water().map(move |(cell, _)| (month, cell)));
    let rows = sites.flat_map(|site| [0, 1].map(|fleet| (site, Owner::Listed(FleetIndex(fleet)))));
    let row =
        |((month, cell), owner)| Effort::new(owner, month, whole.domain.grid.centre(cell), 4.0, Origin::default());
    records.effort = rows.map(row).collect();
    let complete = whole.survey(&records);
    records.effort.retain(|row| row.fleet == Owner::Listed(FleetIndex(0)));
    let one_fleet = Setup { fleets: whole.fleets[..1].into(), ..whole.clone() };
    let mut sums = [0.0; 3];
    for seed in 0..10 {
        records.recaptures = drawn_recaptures(&whole, &complete, &table, seed);
        let [used, ignored] = [Incomplete::Use, Incomplete::Ignore].map(|incomplete| {
            *fit(&Setup { incomplete, ..one_fleet.clone() }, &records)
                .estimate(ParameterKey::plain(Quantity::M))
                .unwrap()
        });
        let is_held = used.interval().is_some_and(|Bounds(low, high)| (low..high).contains(&0.15));
        sums = [sums[0] + used.value / 10.0, sums[1] + ignored.value / 10.0, sums[2] + f64::from(is_held)];
    }
    let [used, ignored, held] = sums;
    assert!((used / 0.15 - 1.0).abs() < 0.05 && (ignored / 0.23 - 1.0).abs() < 0.05 && held >= 8.0, "{sums:?}");

    // Its catch is in the budget as caught.
    let table = Parameters { catchability: vec![0.01], ..table };
    let prediction = Prediction::new(one_fleet.clone(), one_fleet.survey(&records).into(), &table, &[]).unwrap();
    let budget = prediction.budgets[12];
    assert!(is_close(budget.caught / budget.died, 0.12 / 0.15, 0.03), "{budget:?}");
    assert!(is_close(budget.alive + budget.caught + budget.died, 12_000.0, 1e-9), "{budget:?}");
}

#[test]
fn a_special_rate_scales_just_the_returns_of_its_years_and_its_programme() {
    let plain = setup();
    let mut setup = plain.clone();
    setup.fleets[0].special_rates = vec![special(None, Some("RTTP"), 0.45), special(Some([2001; 2]), None, 0.09)];
    let records = damaged();
    let survey = setup.survey(&records);
    for (release, is_of_programme) in [(0, true), (1, false)] {
        let [before, after] = [&plain, &setup].map(|setup| {
            let mut model = Model::new(setup, &setup.survey(&records)).unwrap();
            model.cohort_at(&truth(setup)).unwrap().expected_of(|i| i == release).complete
        });
        for ((entry, before), after) in survey.fishing.iter().zip(before).zip(after) {
            let factor = match (entry.fleet.0, is_of_programme, setup.period.month(entry.month).year()) {
                (0, true, _) => 0.5,
                (0, false, 2001) => 0.1,
                _ => 1.0,
            };
            assert!((after - factor * before).abs() <= 1e-12 * before, "{entry:?}");
        }
    }
}
