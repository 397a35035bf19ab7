//! What one core can do, and so the least time that the sweeps of an evaluation could take.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use crate::common::{Desk, number, rows};

/// The operations for each cell and sub-step, with closed edges: four sweeps forwards and four backwards of two fused
/// multiply-adds each, and in each direction a difference and two more for the gradient.
const FLOPS: f64 = 42.0;
/// The sheets that pass through the first-level cache in a sub-step. In each direction, forwards: two of factors, the
/// right side and the solution. Backwards: those four, the trace, and two of gradients.
const SHEETS: f64 = 22.0;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([f64; 8]);

/// The rate at which `work` gets through `amount`, at the best of several tries.
fn per_second(amount: f64, mut work: impl FnMut()) -> f64 {
    let rate = |_| {
        let started = Instant::now();
        work();
        amount / started.elapsed().as_secs_f64()
    };
    (0..30).map(rate).fold(0.0, f64::max)
}

fn peak_flops() -> f64 {
    const ROUNDS: usize = 200_000;
    const CHAINS: usize = 12;
    per_second((16 * CHAINS * ROUNDS) as f64, || {
        dispatch!(Level::new(), simd => {
            let (factor, mut sums) = (f64x8::splat(simd, black_box(0.5)), black_box([f64x8::splat(simd, 1.0); CHAINS]));
            for _ in 0..ROUNDS {
                for sum in &mut sums {
                    *sum = sum.mul_add(factor, factor);
                }
            }
            black_box(sums);
        });
    })
}

/// The bytes a second of reading so many bytes over and over.
fn bandwidth(bytes: usize) -> f64 {
    let lines = vec![[Line([1.0; 8]); 4]; bytes / 256];
    let rounds = (30_000_000 / bytes).max(1);
    per_second((bytes * rounds) as f64, || {
        dispatch!(Level::new(), simd => {
            let mut sums = [f64x8::splat(simd, 0.0); 4];
            for _ in 0..rounds {
                for four in black_box(&lines) {
                    for (sum, line) in sums.iter_mut().zip(four) {
                        *sum += f64x8::load_array(simd, line.0);
                    }
                }
            }
            black_box(sums);
        });
    })
}

/// Prints the limit for a grid that is stepped so many times, beside the seconds of the quickest evaluation.
pub fn report([columns, rows]: [usize; 2], steps: usize, seconds: f64) {
    let flops = FLOPS * (columns * rows * steps) as f64;
    let padded = columns.next_multiple_of(8) * rows.next_multiple_of(8);
    let bytes = SHEETS * (8 * padded * steps) as f64;
    let peak = peak_flops();
    let bandwidths = [256 << 10, 8 << 20, 256 << 20].map(bandwidth);
    let (of_flops, of_bytes) = (1e3 * flops / peak, 1e3 * bytes / bandwidths[0]);
    let [second, third, memory] = bandwidths.map(|rate| rate / 1e9);
    let rates = format!("{second:.0}, {third:.0} and {memory:.0} GB/s from 256 kB, 8 MB and 256 MB");
    println!("  One core: {:.0} Gflop/s; and {rates}", peak / 1e9);
    let [mflop, mb] = [flops, bytes].map(|amount| amount / 1e6);
    println!(
        "  The sweeps: {mflop:.0} Mflop, which need {of_flops:.2} ms; and {mb:.0} MB, which need {of_bytes:.2} ms"
    );
    let percent = 0.1 * of_flops.max(of_bytes) / seconds;
    println!("  The quickest round's evaluation took {:.2} ms: {percent:.0}% of the limit", 1e3 * seconds);
}

/// Prints the limit for stacks, beside the seconds that so many more sub-steps add to an evaluation of a desk's
/// project with a cohort for each release.
pub fn of_stacks(desk: &Desk, substeps: usize, seconds: f64) {
    /// For a cell and sub-step: six fused multiply-adds for each of two runs forwards and one backwards, and five
    /// operations in each direction for the gradient.
    const FLOPS: f64 = 46.0;
    /// The stacks that enter or leave the first-level cache in a sub-step. Each of the three runs takes its own in and
    /// out twice; the two of the trace go out and come back; and the two of the gradient come in and go out.
    const STACKS: f64 = 20.0;
    const HORIZON: usize = 36;
    let facts = desk.json("inspect project.ron");
    let month = |date: &str| 12 * date[..4].parse::<usize>().unwrap() + date[5..7].parse::<usize>().unwrap();
    let end = month(facts["last_date"].as_str().unwrap()) + 1;
    desk.json("table project.ron ledger -o ledger.csv");
    let ledger = desk.read("ledger.csv");
    let used = rows(&ledger).into_iter().filter(|row| row[0] == "release" && row[9] != "left out");
    let months: usize = used.map(|row| HORIZON.min(end - month(row[5]))).sum();
    let steps = (months * substeps) as f64 * number(&facts["water_cells"]);
    let (of_flops, of_bytes) = (FLOPS * steps / peak_flops(), STACKS * 8.0 * steps / bandwidth(256 << 10));
    let [of_flops, of_bytes, taken] = [of_flops, of_bytes, seconds].map(|seconds| 1e9 * seconds / steps);
    println!("  A stacked cohort's sea cell and sub-step, with its gradient, takes {taken:.2} ns.");
    let percent = 100.0 * of_flops.max(of_bytes) / taken;
    println!("  Its arithmetic needs {of_flops:.2} ns, and its traffic {of_bytes:.2} ns: {percent:.0}% of the limit");
}
