//! Half-lives, displacements and exchange against closed forms.

use super::*;
use crate::analysis::zones::ZoneOutcomes;
use crate::analysis::{Draws, FittedModel};
use crate::data::Correction;
use crate::ocean::Edges;

/// A sea of 61 by 61 cells, with one flow and one fleet that causes F = 0.05. Zone 2 is the eleven middle columns.
fn uniform_ocean(d: f64) -> ZoneOutcomes {
    let grid = Grid { south: -15.25, cell_width: 0.5, cell_height: 0.5, ..Grid::for_test(61, 61) };
    let mut setup = Setup::new(Domain::for_test(grid), setup().period, vec![Fleet::new("AAPL")]);
    setup.treatment.mends.push(Correction::EvenEffort(FleetIndex(0)));
    setup.scheme.substeps = 30;
    let zones = RegionMap::from_fn(&grid, |cell| Some(Region(1 + u16::from((25..36).contains(&(cell.0 % 61))))));
    let table = Parameters::new(&setup, 0.15, vec![0.05], |_, _| [0.0, 0.0, d]);
    let survey = setup.survey(&Records::default()).into();
    let zones = Domain::new(grid, Edges::default(), zones);
    let (months, draws) = ((setup.period.first, 6), Draws::none("there is no fit", ""));
    ZoneOutcomes::new(&FittedModel { setup, survey, table }, &draws, zones, months, Monitor::none()).unwrap()
}

#[test]
fn half_life_and_displacement_are_those_of_a_uniform_ocean() {
    let near = |found: f64, expected: f64, share: f64| {
        assert!((found / expected - 1.0).abs() < share, "{found} is not {expected}")
    };
    near(uniform_ocean(0.0).zones[1].1.half_life.value, 2f64.ln() / 0.2, 1e-9);
    let fates = &uniform_ocean(3000.0).zones[1].1;
    // What is left in a strip of width w, of an even start in it.
    let inside = |t: f64| {
        let a = 330.0 / (4.0 * 3000.0 * t).sqrt();
        (libm::erf(a) + (-a * a).exp_m1() / (a * std::f64::consts::PI.sqrt())) * (-0.2 * t).exp()
    };
    near(inside(fates.half_life.value), 0.5, 0.01);
    near(fates.alive_in[1].value, inside(6.0), 0.01);
    // The share that dies beyond r is z K1(z), with z = r over the root of D/Z. It is a half at 1.2572.
    near(fates.displacement.value, 1.2572 * (3000.0f64 / 0.2).sqrt(), 0.015);
    near(fates.caught_by[0].value, 0.05 / 0.2, 0.002);
    near(fates.caught_in.iter().map(|share| share.value).sum(), fates.caught_by[0].value, 1e-12);
}

#[test]
fn the_zones_intervals_cover_the_truth() {
    let setup = setup();
    let mut covered = Vec::new();
    let outcomes = |records: &Records, table: &Parameters, fit: Option<&Fit>| {
        let model = FittedModel { setup: setup.clone(), survey: setup.survey(records).into(), table: table.clone() };
        let draws = fit.map_or(Draws::none("there is no fit", ""), |fit| Draws::new(&model, fit).unwrap());
        ZoneOutcomes::new(&model, &draws, setup.domain.clone(), (setup.period.first, 6), Monitor::none()).unwrap()
    };
    let answers = |found: ZoneOutcomes| -> Vec<_> {
        let zones = found.zones.into_iter().take(2);
        zones.flat_map(|(_, own)| [own.half_life, own.displacement, own.alive_in[0], own.caught_by[1]]).collect()
    };
    let truth = answers(outcomes(&simulated(&setup, 0), &truth(&setup), None));
    let fits: Vec<_> =
        (0..12).map(|seed| simulated(&setup, seed)).map(|records| (fit(&setup, &records), records)).collect();
    for (fit, records) in &fits {
        for (found, truth) in answers(outcomes(records, &fit.parameters(&setup), Some(fit))).into_iter().zip(&truth) {
            let [low, high] = found.interval.unwrap();
            assert!(high < 3.0 * low);
            covered.push((low..high).contains(&truth.value));
        }
    }
    let share = covered.iter().filter(|&&is| is).count() as f64 / covered.len() as f64;
    assert!(share > 0.87, "{share}");
}
