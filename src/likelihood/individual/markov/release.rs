//! Conventional tags. One run serves all the tags of a release, and each recovery reads its cell from the step's terms.
//! With p[k] those terms, and rF the reported part of F, a step takes
//!
//! ```text
//! (1) end = Σ after[k] p[k]      (2) reported += rF·Σ until[k] p[k]      (3) found += weight Σ after(t)[k] p[k][cells]
//! ```

use super::FLOOR;
use super::generator::{Generator, Losses, Terms, add_grad_fishing, fishing};
use super::lattice::{MarkovLattice, SIDES};
use super::stencil::add_weighted;
use super::window::LatticeWindow;
use crate::base::checkpoint;
use crate::data::TaggedRelease;
use crate::likelihood::individual::aligned::Aligned;
use crate::likelihood::individual::gaussian::Gaussian;
use crate::likelihood::individual::rate_fields::{RateFields, RateGradients, RecoveryTime};
use crate::likelihood::individual::{Cloud, CloudVisitor, FateVisitor, MonthFate};
use crate::ocean::Cell;
use crate::transport::Budget;

/// A step of the chain. Only its start is kept, and the adjoint works out its terms again, unless it is the last.
struct ChainStep {
    time: f64,
    end: f64,
    is_fished: bool,
    start: Aligned,
    /// The months that a tag is expected to spend in each cell. It is empty unless it was asked for.
    exposure: Aligned,
}

/// What a run is for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// The whole of each month.
    Fates,
    /// Where nothing dies, only where the tags are up to this time. A step may then take several months.
    Until(f64),
}

fn losses(is_fished: bool) -> Losses {
    if is_fished { Losses::NaturalAndFishing } else { Losses::Natural }
}

/// A step with the terms of its series.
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
}

/// The times at which a release's tags go in, each with its share of them. An even spread is the trapezoid rule's.
fn entries(fields: &RateFields, release: &TaggedRelease) -> Vec<(f64, f64)> {
    if !fields.is_spread(release) {
        return vec![(release.time, 1.0)];
    }
    let share = |k: usize| (if k == 0 || k == fields.steps { 0.5 } else { 1.0 }) / fields.steps as f64;
    (0..=fields.steps).map(|k| (release.time + k as f64 / fields.steps as f64, share(k))).collect()
}

/// Steps a release until `visit`, which is also given the chance of being alive at the step's end, returns false.
/// Returns the last step's terms.
fn run<'a>(
    (lattice, window): (&'a MarkovLattice, &'a LatticeWindow),
    fields: &RateFields,
    release: &TaggedRelease,
    purpose: Purpose,
    mut visit: impl FnMut(ChainStep, &Expanded, f64) -> bool,
) -> Option<Expanded<'a>> {
    let mut time = release.time;
    let mut start = window.zeros();
    let mut entries = entries(fields, release).into_iter().peekable();
    loop {
        while let Some((_, entering)) = entries.next_if(|&(at, _)| at <= time + 1e-9) {
            for (cell, share) in lattice.start(&release.spot) {
                start[window.index(cell)?] += entering * share;
            }
        }
        let (is_fished, limit) = release.stage_at(time);
        let limit = entries.peek().map_or(limit, |&(at, _)| limit.min(at));
        let last = if let (Purpose::Until(last), None) = (purpose, fields.kept) { Some(last.max(time)) } else { None };
        let limit = limit.min(last.map_or(RateFields::next(time, 1), |last| fields.unchanged_until(time).min(last)));
        let generator = Generator::new(lattice, window, fields, fields.month(time), losses(is_fished))?;
        let end = generator.step_end(time, limit.min(fields.end()));
        let mut step = ChainStep { time, end, is_fished, start, exposure: Aligned::default() };
        let expanded = Expanded::new(generator, &step);
        time = end;
        [start, step.exposure] = match last {
            Some(last) if last <= end => Default::default(),
            Some(_) => [expanded.terms.sum(&expanded.after), Aligned::default()],
            None => expanded.terms.sums([&expanded.after, &expanded.until]),
        };
        let alive = window.each_row().filter_map(|[places, _]| start.get(places)).flatten().sum();
        if !visit(step, &expanded, alive) || time >= fields.end() || start.is_empty() {
            return Some(expanded);
        }
    }
}

pub fn evaluate(
    lattice: &MarkovLattice,
    fields: &RateFields,
    release: &TaggedRelease,
    grad: &mut RateGradients,
) -> Option<f64> {
    let window = &LatticeWindow::whole(lattice.grid);
    let mut candidates = fields.recovery_times(release);
    if fields.kept.is_none() && fields.is_spread(release) {
        // The time of a recovery is given, and with it that its fish was in the sea by then.
        let entries = entries(fields, release);
        let mut present = vec![0.0; release.recoveries.len()];
        for candidate in &candidates {
            let entered = entries.iter().filter(|(at, _)| *at < candidate.time).map(|(_, share)| share);
            present[candidate.recovery] += candidate.weight * entered.sum::<f64>();
        }
        candidates.iter_mut().for_each(|candidate| candidate.weight /= present[candidate.recovery].max(FLOOR));
    }
    let indices = |spot| lattice.cells_at(spot).into_iter().filter_map(|cell| window.index(cell)).collect();
    let places: Vec<Vec<usize>> = release.recoveries.iter().map(|tag| indices(&tag.spot)).collect();
    let last = candidates.last().map_or(0.0, |candidate| candidate.time);
    let reported_rates = |step: &ChainStep| {
        let mut rates = window.zeros();
        let month = fields.month(step.time);
        for [places, cells] in window.each_row().filter(|_| fields.kept.is_some()) {
            rates[places]
                .iter_mut()
                .zip(cells)
                .for_each(|(rate, cell)| *rate = fishing(lattice, fields, month, Cell(cell))[1]);
        }
        rates
    };
    let mut steps = Vec::new();
    let mut found = vec![FLOOR; places.len()];
    let mut reported = 0.0;
    let mut read = 0;
    let last_terms = run((lattice, window), fields, release, Purpose::Until(last), |step, expanded, alive| {
        let during = read..candidates.partition_point(|candidate| candidate.time <= step.end);
        for candidate in &candidates[during.clone()] {
            let weights = expanded.generator.after(candidate.time - step.time);
            let density: f64 = places[candidate.recovery].iter().map(|&i| expanded.terms.sum_at(&weights, i)).sum();
            found[candidate.recovery] += candidate.weight * density;
        }
        if fields.kept.is_some() && step.is_fished {
            let rates = reported_rates(&step);
            reported += rates.iter().zip(step.exposure.iter()).map(|(rate, months)| rate * months).sum::<f64>();
        }
        let goes_on = fields.matters_after(step.end, last, alive);
        read = during.end;
        steps.push((step, during));
        goes_on
    })?;
    let [unrecovered, grad_reported] = fields.unrecovered(release, reported);
    let (mut grad_end, mut last_terms) = (Aligned::default(), Some(last_terms));
    for (step, during) in steps.into_iter().rev() {
        checkpoint();
        let month = fields.month(step.time);
        let rates = reported_rates(&step);
        let grad_reported = if step.is_fished { grad_reported } else { 0.0 };
        let again =
            || Some(Expanded::new(Generator::new(lattice, window, fields, month, losses(step.is_fished))?, &step));
        let expanded = last_terms.take().or_else(again)?;
        let weights = |time: f64| expanded.generator.after(time - step.time);
        let reads: Vec<_> = candidates[during].iter().map(|candidate| (candidate, weights(candidate.time))).collect();
        // Reverses (1), (2) and (3) for each term. A recovery's grad_found is -count/found.
        grad_end = expanded.generator.pull_back(&expanded.terms, fields, grad, |k, grad_term| {
            let of_reported = (grad_reported * expanded.until[k], if grad_reported == 0.0 { &[] } else { &rates[..] });
            if !(grad_end.is_empty() && of_reported.1.is_empty()) {
                add_weighted(grad_term, &[(expanded.after[k], &grad_end), of_reported]);
            }
            for &(&RecoveryTime { recovery, weight, .. }, ref weights) in &reads {
                let Some(of_term) = weights.get(k) else { continue };
                let slope = release.recoveries[recovery].count * weight * of_term / found[recovery];
                places[recovery].iter().for_each(|&i| grad_term[i] -= slope);
            }
        });
        // Reverses (2) for the reported rate: grad_rF = grad_reported exposure.
        if grad_reported != 0.0 {
            add_grad_fishing(lattice, window, grad.fishing(fields, month), 1, grad_reported, &step.exposure);
        }
    }
    let recovered = release.recoveries.iter().zip(found).zip(&places).map(|((tag, found), places)| {
        tag.count * (places.len() as f64 * lattice.sides(tag.spot.at).iter().product::<f64>() / found).ln()
    });
    Some(unrecovered + recovered.sum::<f64>())
}

/// Adds a vector up by the model's cells.
fn gather(lattice: &MarkovLattice, window: &LatticeWindow, vector: &[f64], cells: &mut [f64]) {
    for (i, home) in window.cells().filter_map(|(i, cell)| Some((i, lattice.homes[cell.0]?))) {
        // Rounding can leave a far cell a trace below nothing.
        cells[home.0] += vector[i].max(0.0);
    }
}

pub fn month_fates(lattice: &MarkovLattice, fields: &RateFields, release: &TaggedRelease, visit: FateVisitor) {
    let window = &LatticeWindow::whole(lattice.grid);
    let sides = window.cells().flat_map(|(i, cell)| (0..4).map(move |side| (i, cell, side)));
    let is_edge = |cell, side: usize| lattice.grid.neighbour(cell, SIDES[side].0, SIDES[side].1).is_none();
    let ways_out: Vec<_> = sides.filter(|&(_, cell, side)| is_edge(cell, side)).collect();
    let mut open = None;
    run((lattice, window), fields, release, Purpose::Fates, |step, _, _| {
        let month = fields.month(step.time);
        let months = &step.exposure;
        let (density, exposure, budget) = open.get_or_insert_with(|| {
            // Tags that are still to go in count as being at their release.
            let entered = if step.time == release.time { entries(fields, release)[0].1 } else { 1.0 };
            let start: Vec<f64> = step.start.iter().map(|share| share / entered).collect();
            let alive = window.cells().map(|(i, _)| start[i]).sum();
            let mut density = vec![0.0; lattice.model_cells];
            gather(lattice, window, &start, &mut density);
            (density, vec![0.0; lattice.model_cells], Budget { alive, ..Budget::default() })
        });
        if step.is_fished {
            gather(lattice, window, months, exposure);
        }
        for (i, cell) in window.cells() {
            budget.caught += f64::from(step.is_fished) * months[i] * fishing(lattice, fields, month, cell)[0];
            budget.died += months[i] * fields.natural_mortality;
        }
        budget.left +=
            ways_out.iter().map(|&(i, cell, side)| months[i] * fields.movement::<4>(month)[cell.0][side]).sum::<f64>();
        if step.end.fract() == 0.0 {
            visit(MonthFate { month, density, exposure, budget: *budget });
            open = None;
        }
        true
    });
}

pub fn clouds(
    lattice: &MarkovLattice,
    fields: &RateFields,
    release: &TaggedRelease,
    times: &[f64],
    visit: CloudVisitor,
) {
    let window = &LatticeWindow::whole(lattice.grid);
    let last = times.last().copied().unwrap_or(0.0);
    let mut times = times.iter().enumerate().peekable();
    let centres: Vec<(usize, [f64; 2])> = window.cells().map(|(i, cell)| (i, lattice.centre(cell))).collect();
    run((lattice, window), fields, release, Purpose::Until(last), |step, expanded, _| {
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
