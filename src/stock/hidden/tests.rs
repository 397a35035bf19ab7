//! The hidden stock against simulated truths, and its filter against a dense Gaussian.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use ndarray::{Axis, array};

use super::filter::{Dynamics, Noise};
use super::*;
use crate::data::Series;
use crate::ocean::Stride;
use crate::stock::correlation::{correlation, red_noise};

fn weekly(name: &str, values: impl IntoIterator<Item = f64>) -> Series {
    Series::for_test(name, Stride::Days(7), values)
}

/// Two ports that close for a third of each year, and the true stock.
fn fishery(seed: u64, harvest: f64) -> (Landings, Vec<f64>) {
    let mut stock = vec![1000.0];
    let mut catches = Vec::new();
    let (mut of_growth, mut of_catch) = (draws(seed, 0), draws(seed, 1));
    let mut luck = red_noise(0.0, &mut of_catch);
    for (week, anomaly) in red_noise(0.8, &mut of_growth).take(260).enumerate() {
        let now = stock[week];
        let taken = [0.7, 0.3]
            .map(|share| f64::from(week % 52 < 35) * harvest * share * now * (0.15 * luck.next().unwrap()).exp());
        stock.push((now + 1.4 * harvest * now * (1.0 - now / 2000.0) - taken[0] - taken[1]) * (0.01 * anomaly).exp());
        catches.push(taken);
    }
    stock.pop();
    let ports = [0, 1].map(|port| weekly(["a", "b"][port], catches.iter().map(|taken| taken[port])));
    (Landings::new(&ports, None, 0.0).unwrap(), stock)
}

/// The share of the true values that are within their intervals.
fn coverage(intervals: &[[f64; 2]], truth: &[f64]) -> f64 {
    mean(intervals.iter().zip(truth).map(|([low, high], truth)| f64::from((low..high).contains(&truth))))
}

#[test]
fn a_hard_fished_stock_is_recovered_within_its_intervals() {
    let mut covered = Vec::new();
    let mut held = 0;
    let mut likeness = Vec::new();
    // One wrong scale puts a whole path outside its band, so it takes many fisheries to see the coverage.
    for seed in 0..20 {
        let (landings, truth) = fishery(seed, 0.05);
        let true_growth = growth(&truth, &landings);
        let found = HiddenStock::new(landings, &AssessmentSettings::default(), 1, Monitor::none()).unwrap();
        assert!(found.best.has_converged && (found.best.shares[0] - 0.7).abs() < 0.02);
        assert!((found.best.noise.unwrap().observation - 0.15).abs() < 0.02);
        likeness.push(correlation(found.growth().into_iter().zip(&true_growth).map(|(a, &b)| [a, b])).unwrap().0);
        held += usize::from(found.scale.is_some_and(|[low, high]| (low..high).contains(&mean(truth.iter().copied()))));
        covered.push([coverage(&found.intervals.stock, &truth), coverage(&found.intervals.growth, &true_growth)]);
    }
    let are_covered = (0..2).all(|i| mean(covered.iter().map(|both| both[i])) > 0.85);
    assert!(held >= 17 && are_covered, "{held}: {covered:?} {likeness:?}");
    assert!(mean(likeness.iter().copied()) > 0.4, "{likeness:?}");
}

#[test]
fn a_stock_that_fishing_does_not_dent_is_seldom_given_a_scale() {
    let mut mistakes = Vec::new();
    for seed in 0..15 {
        let noise = red_noise(0.0, &mut draws(seed, 0)).take(120).map(|noise| (0.3 * noise).exp()).collect::<Vec<_>>();
        for landings in [fishery(seed, 1e-4).0, Landings::new(&[weekly("a", noise)], None, 0.0).unwrap()] {
            let found = HiddenStock::new(landings, &AssessmentSettings::default(), 1, Monitor::none()).unwrap();
            assert!(found.scale.is_some() || found.cautions()[0].cause.contains("not identified"));
            assert!(found.intervals.stock.iter().chain(&found.intervals.growth).flatten().all(|end| end.is_finite()));
            mistakes.extend(found.scale.map(|_| seed));
        }
    }
    // The rule is a test at 1%, which errs twice in 30 less than one time in 25.
    assert!(mistakes.len() <= 1, "{mistakes:?}");
}

#[test]
fn the_papers_algorithm_keeps_the_scale_of_its_start_and_prefers_the_largest() {
    let settings = AssessmentSettings {
        method: AssessmentMethod::Paper,
        proposals: 300,
        first_stock: Some(30_000.0),
        first_rate: Some(0.001),
        ..AssessmentSettings::default()
    };
    let found = HiddenStock::new(fishery(1, 0.05).0, &settings, 1, Monitor::none()).unwrap();
    assert!(found.starts.is_sorted_by(|a, b| a.mean_stock() < b.mean_stock() && a.nll > b.nll));
    assert!(found.spread_of_starts() > 10.0);
    let Solution { stock, rate, capacity, .. } = &found.best;
    for (growth, stock) in found.growth().iter().zip(stock) {
        assert!((growth - rate * stock * (1.0 - stock / capacity)).abs() < 1e-6);
    }
    let points = Density::new(&found.ratios()).points;
    let area: f64 = points.iter().map(|[_, density]| density * (points[1][0] - points[0][0])).sum();
    assert!((area - 1.0).abs() < 1e-3);
}

/// With no growth and next to no catch the model is linear, and the logarithms of the catches are one Gaussian vector.
#[test]
fn the_filter_and_the_smoother_are_those_of_the_dense_gaussian() {
    let logs: Vec<f64> = red_noise(0.5, &mut draws(5, 0)).take(14).collect();
    let landings = Landings::new(&[weekly("a", logs.iter().map(|log| log.exp()))], None, 0.0).unwrap();
    let noise = Noise { observation: 0.4, process: 0.3, persistence: 0.6 };
    let dynamics = Dynamics { harvest: 1e-12, rate: 0.0, capacity: 1.0, shares: vec![1.0], noise, usual: 1e12 };
    let states = Mat::from_fn(14, 14, |s, t| {
        1.0 + (0..s).flat_map(|i| (0..t).map(move |j| 0.09 * 0.6f64.powi(i.abs_diff(j) as i32))).sum::<f64>()
    });
    let factors = (&states + Mat::<f64>::identity(14, 14) * 0.16).llt(Side::Lower).unwrap();
    let y = faer::ColRef::from_slice(&logs);
    let nll = 0.5 * (y.transpose() * factors.solve(y))
        + (0..14).map(|i| (factors.L()[(i, i)] * std::f64::consts::TAU.sqrt()).ln() + logs[i]).sum::<f64>();
    assert!((dynamics.filter(&landings).iter().map(|step| step.nll).sum::<f64>() - nll).abs() < 1e-8);
    let (means, covariances) = (&states * factors.solve(y), &states - &states * factors.solve(&states));
    for (i, belief) in dynamics.smooth(&landings).iter().enumerate() {
        assert!((belief.mean[0] - 1e12f64.ln() - means[i]).abs() < 1e-8);
        assert!((belief.covariance[0][0] - covariances[(i, i)]).abs() < 1e-8);
    }
}

#[test]
fn the_rest_is_what_the_total_has_beyond_the_ports() {
    let port = weekly("a", (0..20).map(|week| f64::from(week % 4)));
    let total = weekly("total", [2.0, 1.0, 5.0, 2.5].repeat(5));
    let landings = Landings::new(&[port], Some(&total), 0.0).unwrap();
    let expected = array![[None, Some(2.0)], [Some(1.0), None], [Some(2.0), Some(3.0)], [Some(3.0), None]];
    assert_eq!(landings.catches.select(Axis(0), &[0, 1, 2, 3]), expected);
    assert!(landings.totals[3] == Some(3.0) && landings.cautions[0].cause.contains("more than the total in 5 weeks"));
    let cause = |values: Vec<f64>| Landings::new(&[weekly("a", values)], None, 0.0).err().unwrap().cause;
    assert!(cause(vec![1.0, 2.0]).contains("too few weeks"));
    assert!(cause(vec![3.0; 20]).contains("constant"));
    assert!(cause(vec![1.0, -1.0]).contains("below 0"));
}
