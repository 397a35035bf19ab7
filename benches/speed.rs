//! Times the released program on the sample, and on the real survey beside the independent JAX model.
//!
//! Run it with `cargo bench`. Rounds alternate between the two programs, so that both see the same machine.

#[path = "../tests/common/mod.rs"]
mod common;

use std::process::Stdio;
use std::time::{Duration, Instant};

use common::{Desk, baseline, number, outside};

const ROUNDS: usize = 5;

fn main() {
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    println!("The sample, skipjack-west");
    measure(&desk, "truth.csv", || None);
    if !outside("data/ssap").exists() {
        return println!("\nThe real survey is skipped: docs/development.md says where its data go.");
    }
    desk.json("new project.ron @data/ssap/grid16 --seasons 1,7 --match-fleets --force");
    println!("\nThe reference case");
    let one_evaluation =
        || number(&baseline(&outside("reference/parameters.csv"), "--repeat 15")["seconds_per_evaluation"]);
    measure(&desk, "@reference/parameters.csv", || Some(one_evaluation()));
}

fn measure(desk: &Desk, parameters: &str, baseline: impl Fn() -> Option<f64>) {
    let fresh = desk.read("project.ron");
    let evaluate = format!("evaluate project.ron --parameters {parameters} --repeat 200 --threads 1");
    let (mut baselines, mut evaluations, mut fits) = (vec![], vec![], vec![]);
    for _ in 0..ROUNDS {
        baselines.extend(baseline());
        evaluations.push(number(&desk.json(&evaluate)["seconds_per_evaluation"]));
        let started = Instant::now();
        assert_eq!(desk.json("fit project.ron")["converged"], true);
        fits.push(started.elapsed().as_secs_f64());
        desk.write("project.ron", &fresh);
    }
    let (baseline, evaluation, fit) = (median(baselines), median(evaluations).unwrap(), median(fits).unwrap());
    let row = |work: &str, seconds: f64, ratio: Option<String>| {
        println!("  {work:42}{:8.1} ms  {}", 1e3 * seconds, ratio.unwrap_or_default())
    };
    if let Some(seconds) = baseline {
        row("Baseline: one value and gradient", seconds, None);
    }
    row(
        "One value and gradient, one thread",
        evaluation,
        baseline.map(|b| format!("{:.1} times faster", b / evaluation)),
    );
    row("The fit command, from a new project", fit, baseline.map(|b| format!("{:.1} baseline evaluations", fit / b)));
    if let Some(megabytes) = peak_megabytes(desk, "fit project.ron") {
        println!("  {:42}{megabytes:8.0} MB", "Its peak memory");
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The last high-water mark that Linux reports before the command ends.
fn peak_megabytes(desk: &Desk, line: &str) -> Option<f64> {
    let (mut child, mut peak) = (desk.command(line).stdout(Stdio::null()).spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak =
            status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok()).or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak.map(|kilobytes| kilobytes * 1024.0 / 1e6)
}
