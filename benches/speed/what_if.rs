//! A scenario's maps and intervals, and the movement matrices, on the real survey.

use crate::common::trials::{PACIFIC, project};
use crate::timing::{ROUNDS, median, row, seconds, spread};

const CLOSURE: &str = "--close 150,151,-5,-2 --close 151,152,-5,-3 --closed-to PGPL --redistribute";

/// The times are of whole commands, from reading the data. `baseline` times one evaluation of the independent model.
pub fn report(baseline: &dyn Fn() -> Option<f64>) {
    for preset in ["papers", "recommended"] {
        let desk = project(&format!("{PACIFIC} --preset {preset}"));
        desk.json("fit project.ron");
        println!("\nWhat if, on the reference case with --preset {preset}");
        let works = [
            ("Opening the project", "fits project.ron".to_owned()),
            ("A scenario's maps", format!("what-if project.ron {CLOSURE} --no-intervals")),
            ("With its intervals", format!("what-if project.ron {CLOSURE}")),
            ("Four quarters' matrices with intervals", "matrices project.ron".into()),
            ("Every release group's mixing", "mixing project.ron".into()),
        ];
        let round = |_| (baseline().unwrap_or(f64::NAN), works.each_ref().map(|(_, line)| seconds(&desk, line).0));
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        row("The baseline", median(rounds.iter().map(|round| round.0)), String::new());
        for (i, (work, _)) in works.iter().enumerate() {
            let ratios = spread(rounds.iter().map(|(baseline, times)| times[i] / baseline));
            row(work, median(rounds.iter().map(|(_, times)| times[i])), format!("{ratios} baseline evaluations"));
        }
    }
}
