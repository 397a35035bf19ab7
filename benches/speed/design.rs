//! A plan's precision and its replicates, as whole commands.

use crate::common::trials::sample;
use crate::timing::{ROUNDS, median, peak_megabytes, row, seconds, spread};

pub fn hawaii(baseline: &dyn Fn() -> Option<f64>) {
    let desk = &sample("yellowfin-hawaii");
    println!("\nThe design of yellowfin-hawaii");
    let afresh = || desk.write("trial.ron", desk.read("project.ron"));
    for (work, line) in [
        ("Expected precision", "design trial.ron --replicates 0"),
        ("Expected precision, one thread", "design trial.ron --replicates 0 --threads 1"),
        ("50 replicates", "design trial.ron --replicates 50"),
        ("A suggested plan", "plan trial.ron suggest --targets M"),
        ("The map of the next release", "table trial.ron gain -o gain.csv"),
    ] {
        let round = |_| {
            afresh();
            (baseline(), seconds(desk, line).0)
        };
        let rounds: Vec<(Option<f64>, f64)> = (0..ROUNDS).map(round).collect();
        let ratios = rounds.iter().filter_map(|(baseline, time)| Some(time / (*baseline)?));
        let remark = rounds[0].0.map(|_| format!("{} baseline evaluations", spread(ratios)));
        row(work, median(rounds.iter().map(|round| round.1)), remark.unwrap_or_default());
    }
    for replicates in [50, 500] {
        afresh();
        let peak = peak_megabytes(desk, &format!("design trial.ron --replicates {replicates}")).unwrap_or(f64::NAN);
        let stored = desk.read("trial.ron").len() as f64 / 1e6;
        println!("  {replicates} replicates: {peak:.0} MB at most, and a project of {stored:.2} MB");
    }
}
