//! What one core can do, and so the least time that the sweeps of an evaluation could take.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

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
