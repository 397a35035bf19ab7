//! Conventional tags. One run serves all the tags of a launch, and each recovery reads its cell from the step's terms.

use super::FLOOR;
use super::generator::{Generator, LatticeWindow, Losses, Terms, add_by_fishing, add_scaled, fishing};
use super::lattice::{MarkovLattice, SIDES};
use crate::data::TaggedRelease;
use crate::likelihood::individual::gaussian::Gaussian;
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients};
use crate::likelihood::individual::{Cloud, MonthFate};
use crate::transport::Budget;

/// Only its start is kept, and the way back works out its terms again.
struct ChainStep {
    time: f64,
    end: f64,
    is_fished: bool,
    start: Vec<f64>,
}

fn losses(is_fished: bool) -> Losses {
    if is_fished { Losses::NaturalAndFishing } else { Losses::Natural }
}

struct Expanded<'a> {
    generator: Generator<'a>,
    terms: Terms,
    /// The weights of the terms at the step's end, and of their integral.
    after: Vec<f64>,
    until: Vec<f64>,
}

impl<'a> Expanded<'a> {
    fn new(generator: Generator<'a>, step: &ChainStep) -> Self {
        let after = generator.after(step.end - step.time);
        Self { terms: generator.terms(&step.start, after.len()), until: generator.until(&after), after, generator }
    }

    /// The months that a tag is expected to spend in each cell.
    fn exposure(&self) -> Vec<f64> {
        self.terms.sum(&self.until)
    }
}

/// The times at which a launch's tags go in, each with its share of them. An even spread is the trapezoid rule's.
fn entries(sea: &RateFields, launch: &TaggedRelease) -> Vec<(f64, f64)> {
    if !sea.is_spread(launch) {
        return vec![(launch.time, 1.0)];
    }
    let share = |k: usize| (if k == 0 || k == sea.steps { 0.5 } else { 1.0 }) / sea.steps as f64;
    (0..=sea.steps).map(|k| (launch.time + k as f64 / sea.steps as f64, share(k))).collect()
}

/// Until `visit`, which is also given the chance of being alive at the step's end, says to stop.
fn run(
    lattice: &MarkovLattice,
    sea: &RateFields,
    launch: &TaggedRelease,
    mut visit: impl FnMut(ChainStep, &Expanded, f64) -> bool,
) -> Option<()> {
    let window = &LatticeWindow::whole(lattice.grid);
    let (mut time, mut start) = (launch.time, window.zeros());
    let mut entries = entries(sea, launch).into_iter().peekable();
    loop {
        while let Some((_, entering)) = entries.next_if(|&(at, _)| at <= time + 1e-9) {
            for (cell, share) in lattice.start(&launch.spot) {
                start[window.index(cell)?] += entering * share;
            }
        }
        let (is_fished, limit) = launch.stage_at(time);
        let limit = entries.peek().map_or(limit, |&(at, _)| limit.min(at));
        let generator = Generator::new(lattice, window, sea, sea.month(time), losses(is_fished))?;
        let step = ChainStep { time, end: generator.step_end(time, limit.min(sea.end())), is_fished, start };
        let expanded = Expanded::new(generator, &step);
        (time, start) = (step.end, expanded.terms.sum(&expanded.after));
        if !visit(step, &expanded, window.cells().map(|(i, _)| start[i]).sum()) || time >= sea.end() {
            return Some(());
        }
    }
}

pub fn evaluate(
    lattice: &MarkovLattice,
    sea: &RateFields,
    launch: &TaggedRelease,
    slopes: &mut RateGradients,
) -> Option<f64> {
    let (window, mut chances) = (&LatticeWindow::whole(lattice.grid), sea.chances(launch));
    if sea.kept.is_none() && sea.is_spread(launch) {
        // The time of a recovery is given, and with it that its fish was in the sea by then.
        let (entries, mut present) = (entries(sea, launch), vec![0.0; launch.recoveries.len()]);
        for chance in &chances {
            let entered = entries.iter().filter(|(at, _)| *at < chance.time).map(|(_, share)| share);
            present[chance.recovery] += chance.weight * entered.sum::<f64>();
        }
        chances.iter_mut().for_each(|chance| chance.weight /= present[chance.recovery].max(FLOOR));
    }
    let places = launch
        .recoveries
        .iter()
        .map(|tag| lattice.cells_at(&tag.spot).into_iter().filter_map(|cell| window.index(cell)).collect());
    let (places, last): (Vec<Vec<usize>>, _) = (places.collect(), chances.last().map_or(0.0, |chance| chance.time));
    let reported_rates = |step: &ChainStep| {
        let mut rates = window.zeros();
        window.cells().for_each(|(i, cell)| rates[i] = fishing(lattice, sea, sea.month(step.time), cell)[1]);
        rates
    };
    let (mut steps, mut found, mut reported, mut read) = (Vec::new(), vec![FLOOR; places.len()], 0.0, 0);
    run(lattice, sea, launch, |step, expanded, alive| {
        let during = read..chances.partition_point(|chance| chance.time <= step.end);
        for chance in &chances[during.clone()] {
            let weights = expanded.generator.after(chance.time - step.time);
            found[chance.recovery] += chance.weight
                * places[chance.recovery].iter().map(|&i| expanded.terms.sum_at(&weights, i)).sum::<f64>();
        }
        if sea.kept.is_some() && step.is_fished {
            reported +=
                reported_rates(&step).iter().zip(expanded.exposure()).map(|(rate, months)| rate * months).sum::<f64>();
        }
        let goes_on = sea.matters_after(step.end, last, alive);
        read = during.end;
        steps.push((step, during));
        goes_on
    })?;
    let ([unrecovered, by_reported], mut by_end) = (sea.unrecovered(launch, reported), window.zeros());
    for (step, during) in steps.into_iter().rev() {
        let (month, rates) = (sea.month(step.time), reported_rates(&step));
        let by_reported = if step.is_fished { by_reported } else { 0.0 };
        let expanded = Expanded::new(Generator::new(lattice, window, sea, month, losses(step.is_fished))?, &step);
        let reads: Vec<_> =
            chances[during].iter().map(|chance| (chance, expanded.generator.after(chance.time - step.time))).collect();
        by_end = expanded.generator.pull_back(&expanded.terms, sea, slopes, |k, by_term| {
            add_scaled(by_term, expanded.after[k], &by_end);
            if by_reported != 0.0 {
                add_scaled(by_term, by_reported * expanded.until[k], &rates);
            }
            for (chance, weight) in reads.iter().filter_map(|(chance, weights)| Some((chance, weights.get(k)?))) {
                let slope = launch.recoveries[chance.recovery].count * chance.weight * weight / found[chance.recovery];
                places[chance.recovery].iter().for_each(|&i| by_term[i] -= slope);
            }
        });
        if by_reported != 0.0 {
            let exposure = expanded.exposure();
            add_by_fishing(lattice, window, slopes.fishing(sea, month), 1, |i| by_reported * exposure[i]);
        }
    }
    let recovered = launch.recoveries.iter().zip(found).zip(&places).map(|((tag, chance), places)| {
        tag.count * (places.len() as f64 * lattice.sides(tag.spot.at).iter().product::<f64>() / chance).ln()
    });
    Some(unrecovered + recovered.sum::<f64>())
}

/// Adds a vector up by the model's cells.
fn gather(lattice: &MarkovLattice, window: &LatticeWindow, vector: &[f64], cells: &mut [f64]) {
    window
        .cells()
        .filter_map(|(i, cell)| Some((i, lattice.homes[cell.0]?)))
        .for_each(|(i, home)| cells[home.0] += vector[i]);
}

pub fn passages(lattice: &MarkovLattice, sea: &RateFields, launch: &TaggedRelease, visit: &mut dyn FnMut(MonthFate)) {
    let (window, mut open) = (&LatticeWindow::whole(lattice.grid), None);
    let ways_out = window.cells().flat_map(|(i, cell)| (0..4).map(move |side| (i, cell, side)));
    let ways_out: Vec<_> = ways_out
        .filter(|&(_, cell, side)| lattice.grid.neighbour(cell, SIDES[side].0, SIDES[side].1).is_none())
        .collect();
    run(lattice, sea, launch, |step, expanded, _| {
        let (month, months) = (sea.month(step.time), expanded.exposure());
        let (density, exposure, budget) = open.get_or_insert_with(|| {
            // Tags that are still to go in count as being at their release.
            let entered = if step.time == launch.time { entries(sea, launch)[0].1 } else { 1.0 };
            let start: Vec<f64> = step.start.iter().map(|share| share / entered).collect();
            let (mut density, alive) = (vec![0.0; lattice.model_cells], window.cells().map(|(i, _)| start[i]).sum());
            gather(lattice, window, &start, &mut density);
            (density, vec![0.0; lattice.model_cells], Budget { alive, ..Budget::default() })
        });
        if step.is_fished {
            gather(lattice, window, &months, exposure);
        }
        for (i, cell) in window.cells() {
            budget.caught += f64::from(step.is_fished) * months[i] * fishing(lattice, sea, month, cell)[0];
            budget.died += months[i] * sea.natural_mortality;
        }
        budget.left +=
            ways_out.iter().map(|&(i, cell, side)| months[i] * sea.field::<4>(month)[cell.0][side]).sum::<f64>();
        if step.end.fract() == 0.0 {
            visit(MonthFate { month, density, exposure, budget: *budget });
            open = None;
        }
        true
    });
}

pub fn clouds(
    lattice: &MarkovLattice,
    sea: &RateFields,
    launch: &TaggedRelease,
    times: &[f64],
    visit: &mut dyn FnMut(usize, Cloud),
) {
    let (window, mut times) = (&LatticeWindow::whole(lattice.grid), times.iter().enumerate().peekable());
    let centres: Vec<(usize, [f64; 2])> = window.cells().map(|(i, cell)| (i, lattice.centre(cell))).collect();
    run(lattice, sea, launch, |step, expanded, _| {
        while let Some((index, time)) = times.next_if(|&(_, &time)| time <= step.end) {
            let tags = expanded.terms.sum(&expanded.generator.after(time - step.time));
            let mut cells = vec![0.0; lattice.model_cells];
            let alive = centres.iter().map(|&(i, _)| tags[i]).sum::<f64>().max(1e-300);
            gather(lattice, window, &tags, &mut cells);
            cells.iter_mut().for_each(|share| *share /= alive);
            let moments = Gaussian::of_places(centres.iter().map(|&(i, at)| (at, tags[i]))).blurred(lattice.blur());
            visit(index, Cloud { moments, cells });
        }
        times.peek().is_some()
    });
}
