//! Kriging against its own equations, solved another way, and against fields whose variograms are known.

use std::sync::Arc;

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use proptest::prelude::*;
use rand::RngExt;

use super::samples::{FieldSample, distance};
use super::variogram::{Bin, VariogramModel};
use super::*;
use crate::base::{Choice, Monitor};
use crate::data::Observation;
use crate::ocean::Day;
use crate::stock::correlation::red_noise;
use crate::stock::draws;

const MODEL: VariogramModel =
    VariogramModel { shape: VariogramShape::Exponential, nugget: 0.2, partial_sill: 1.0, range: 10.0 };

/// Samples of a field with that variogram on a square of side 100, drawn afresh for each month.
fn table(seed: u64, months: usize, each: usize) -> Measurements {
    let mut rng = draws(seed, 0);
    let mut rows = Vec::new();
    for month in 0..months {
        let points: Vec<Cartesian> =
            (0..each).map(|_| [100.0 * rng.random::<f64>(), 100.0 * rng.random::<f64>(), 0.0]).collect();
        let covariances = Mat::from_fn(each, each, |i, j| {
            if i == j { MODEL.sill() } else { MODEL.covariance(distance(&points[i], &points[j])) }
        });
        let noise: Vec<f64> = red_noise(0.0, &mut rng).take(each).collect();
        let values = covariances.llt(Side::Lower).unwrap().L() * faer::ColRef::from_slice(&noise);
        for (point, &value) in points.iter().zip(values.iter()) {
            let day = Day::after_months("1990-01".parse().unwrap(), month as f64 + 0.5);
            let at = Some([point[0], point[1]]);
            rows.push(Observation { line: rows.len() + 2, day, at, values: vec![Some(value)] });
        }
    }
    Measurements { is_planar: true, names: vec!["z".into()], rows, ..Measurements::default() }
}

fn samples(table: &Measurements) -> Vec<FieldSample> {
    screened(table, 0, &KrigingSettings::default(), false).0
}

proptest! {
    #![proptest_config(crate::base::seeded(12))]

    #[test]
    fn estimates_solve_the_textbooks_equations(seed in 0..1000u64, shape in 0..3usize, x in -20.0..120.0, y in -20.0..120.0) {
        let samples = samples(&table(seed, 1, 12));
        let model = VariogramModel { shape: VariogramShape::ALL[shape], range: 40.0, ..MODEL };
        let to = [x, y, 0.0];
        let semivariance = |i: usize, to: &Cartesian| samples.get(i).map_or(1.0, |sample| if sample.point == *to { 0.0 } else { model.semivariance(distance(&sample.point, to)) });
        let matrix = Mat::from_fn(13, 13, |i, j| samples.get(j).map_or(f64::from(i < 12), |sample| semivariance(i, &sample.point)));
        let weights = matrix.partial_piv_lu().solve(Mat::from_fn(13, 1, |i, _| semivariance(i, &to)));
        let found = Kriger::new(&samples, model, None, None).estimates(&[(to, None)], true)[0];
        prop_assert!((found.value - (0..12).map(|i| weights[(i, 0)] * samples[i].value).sum::<f64>()).abs() < 1e-5);
        prop_assert!((found.variance - (0..13).map(|i| weights[(i, 0)] * semivariance(i, &to)).sum::<f64>()).abs() < 1e-5);
    }

    #[test]
    fn leaving_out_is_kriging_without_and_a_sample_is_its_own_estimate(seed in 0..1000u64, i in 0..24usize) {
        let mut samples = samples(&table(seed, 2, 12));
        let timing = Some([10.0, 30.0]);
        let wanted = (samples[i].point, samples[i].day.map(Day::number));
        let [global, local] = [None, Some(23)].map(|neighbours| Kriger::new(&samples, MODEL, timing, neighbours));
        let own = local.estimates(&[wanted], true)[0];
        prop_assert!(local.estimates(&[wanted], false)[0].variance > MODEL.nugget);
        prop_assert!((own.value - samples.remove(i).value).abs() < 1e-8 && own.variance < 1e-8);
        let without = Kriger::new(&samples, MODEL, timing, None).estimates(&[wanted], true)[0];
        for found in [global.left_out(1)[i].1, local.left_out(1)[i].1] {
            prop_assert!((found.value - without.value).abs() < 1e-8 && (found.variance - without.variance).abs() < 1e-8);
        }
    }

    #[test]
    fn a_model_is_fitted_to_its_own_curve(shape in 0..3usize, nugget in 0.0..2.0, range in 10.0..60.0) {
        let model = VariogramModel { shape: VariogramShape::ALL[shape], nugget, range, ..MODEL };
        let bins: Vec<Bin> = (1..=15).map(|i| 4.0 * f64::from(i)).map(|distance| Bin { pairs: 50.0, distance, semivariance: model.semivariance(distance) }).collect();
        let fit = VariogramModel::fitted(model.shape, &bins, 60.0).unwrap();
        prop_assert!((fit.range / range - 1.0).abs() < 1e-4 && (fit.nugget - nugget).abs() < 1e-4 && (fit.partial_sill - 1.0).abs() < 1e-4);
    }
}

#[test]
fn monthly_fields_give_their_variogram_and_honest_variances() {
    let table = table(1, 90, 150);
    for pooling in [Pooling::Pooled, Pooling::MonthlyMedian] {
        let settings = KrigingSettings { shape: MODEL.shape, pooling, memory: Some(3.0), ..Default::default() };
        let kriged = Kriged::new(&table, 0, &settings).unwrap();
        let model = kriged.variogram.model;
        assert!((model.range - 10.0).abs() < 2.0, "{model:?}");
        assert!((model.nugget - 0.2).abs() < 0.07 && (model.sill() - 1.2).abs() < 0.12, "{model:?}");
        let error = kriged.standardised_error().unwrap();
        assert!((error - 1.0).abs() < 0.1 && kriged.variogram.months.len() == 90, "{error}");
    }
}

#[test]
fn a_backdrop_carries_earlier_samples_into_a_place_with_no_later_ones() {
    let mut table = table(2, 8, 60);
    for row in &mut table.rows {
        row.values[0] = Some(0.1 * row.values[0].unwrap() + row.at.unwrap()[0] / 10.0);
    }
    table.rows.retain(|row| row.line < 242 || row.at.unwrap()[0] < 50.0);
    let from = "1990-05".parse().ok();
    let settings = KrigingSettings { from, cell_size: Some(10.0), stride: "week".parse().ok(), ..Default::default() };
    let kriged = Arc::new(Kriged::new(&table, 0, &settings).unwrap());
    let east = kriged.estimates(&[([85.0, 50.0], Day::new(1990, 8, 1).map(Day::number))])[0];
    assert!(kriged.in_backdrop() == 240 && (east.value - 8.5).abs() < 0.3, "{east:?}");
    let atlas = Atlas::new(kriged.clone(), &table, Monitor::none()).unwrap();
    let day = kriged.calendar.map(|weeks| weeks.middle(3));
    let direct = kriged.estimates(&[(atlas.layout.centre(atlas.layout.cells[9]), day)])[0];
    assert!(atlas.maps.nrows() == 18 && (f64::from(atlas.maps[[3, 9]][0]) - direct.value).abs() < 1e-5);
}

#[test]
fn repeated_places_and_singular_systems_give_sound_answers() {
    let mut table = table(3, 1, 40);
    let first = table.rows[0].clone();
    let near = first.at.map(|[x, y]| [x + 1e-13, y]);
    table.rows.extend([
        Observation { line: 50, values: vec![Some(first.values[0].unwrap() + 1.0)], ..first.clone() },
        Observation { line: 51, at: near, ..first.clone() },
    ]);
    let kriged = Kriged::new(&table, 0, &KrigingSettings::default()).unwrap();
    assert!(kriged.cautions[0].cause.starts_with("1 sample at the place of another"));
    for &shape in VariogramShape::ALL {
        let model = VariogramModel { shape, nugget: 0.0, range: 300.0, ..MODEL };
        let transect: Vec<_> = (0..50).map(|i| ([2.0 * f64::from(i), 50.0, 0.0], None)).collect();
        for estimate in Kriger::new(&samples(&table), model, None, None).estimates(&transect, true) {
            assert!(estimate.value.abs() < 30.0 && (0.0..1.0).contains(&estimate.variance), "{shape:?}");
        }
    }
    table.rows.iter_mut().for_each(|row| row.at = first.at);
    assert!(Kriged::new(&table, 0, &KrigingSettings::default()).err().unwrap().cause.contains("too few distances"));
    table.rows.iter_mut().for_each(|row| row.values[0] = Some(2.0));
    assert!(Kriged::new(&table, 0, &KrigingSettings::default()).err().unwrap().cause.contains("constant"));
}

#[test]
fn an_outlier_is_flagged_and_ties_share_their_rank() {
    let mut table = table(4, 1, 41);
    for (row, i) in table.rows.iter_mut().zip(0..) {
        row.values[0] = Some(if i == 7 { 855.0 } else { f64::from(i % 2) * 66.0 });
    }
    let screen = |settings: KrigingSettings| screened(&table, 0, &settings, false);
    let (kept, flags) = screen(KrigingSettings { transform: Transform::Rank, ..Default::default() });
    assert!(flags.len() == 1 && flags[0].line == 9 && flags[0].cause.starts_with("855") && !flags[0].is_used);
    assert_eq!([kept[0].value, kept[1].value], [21.0 / 80.0, 61.0 / 80.0]);
    assert_eq!(screen(KrigingSettings { keeps_outliers: true, ..Default::default() }).0.len(), 41);
    let (_, flags) = screen(KrigingSettings { transform: Transform::Log, ..Default::default() });
    assert_eq!(flags[0].cause, "0 has no logarithm");
}
