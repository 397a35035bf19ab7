//! The Kalman and Markov engines, movement alone and the biomass, as whole commands.

use crate::common::Desk;
use crate::timing::{ROUNDS, median, peak_megabytes, row, seconds, spread};

const SPLINE: &str = "--movement spline --covariates value --diffusion constant";

/// The seconds of a command that must converge, on a fresh copy of `project.ron`.
fn timed(desk: &Desk, line: &str) -> f64 {
    desk.write("trial.ron", desk.read("project.ron"));
    let (seconds, result) = seconds(desk, line);
    assert_eq!(result["converged"], true, "{line}");
    seconds
}

fn once(desk: &Desk, work: &str, line: &str) {
    let time = timed(desk, line);
    desk.write("trial.ron", desk.read("project.ron"));
    row(work, time, peak_megabytes(desk, line).map(|peak| format!("{peak:.0} MB")).unwrap_or_default());
}

fn against_baseline(desk: &Desk, work: &str, line: &str, baseline: &dyn Fn() -> Option<f64>) {
    let rounds: Vec<(f64, f64)> = (0..ROUNDS).filter_map(|_| Some((baseline()?, timed(desk, line)))).collect();
    let ratios = spread(rounds.iter().map(|(baseline, time)| time / baseline));
    row(work, median(rounds.iter().map(|round| round.1)), format!("{ratios} baseline evaluations"));
}

pub fn sample() {
    let desk = &Desk::new();
    desk.json("sample skipjack-east .");
    println!("\nThe sample, skipjack-east");
    once(desk, "A Kalman fit", "fit trial.ron");

    desk.json("fit project.ron");
    once(desk, "Biomass", "biomass trial.ron");
}

pub fn admove(baseline: &dyn Fn() -> Option<f64>) {
    let desk = &Desk::new();
    let open = |case: &str| {
        desk.json(&format!(
            "new project.ron @data/admove/{case}/tags_planar.csv @data/admove/skjepo/covariate.csv --planar --force"
        ))
    };
    println!("\nadmove's cases");
    open("large");
    for threads in [1, 2] {
        let line = format!("fit trial.ron --engine kalman {SPLINE} --threads {threads}");
        against_baseline(desk, &format!("A Kalman fit of large, --threads {threads}"), &line, baseline);
    }
    open("skjepo");
    once(desk, "A Markov fit of skjepo", &format!("fit trial.ron --engine markov {SPLINE}"));
}

/// Real programmes that have no effort.
pub fn movement_alone(baseline: &dyn Fn() -> Option<f64>) {
    let desk = &Desk::new();
    println!("\nMovement alone");
    for (name, data) in [
        ("Indian Ocean skipjack", "@data/tags/iotc_tuna_full.csv.gz --species SKJ"),
        ("Irish Sea cod", "@data/tags/irish_sea_cod_Recaptures.csv --movement uniform"),
    ] {
        desk.json(&format!("new project.ron {data} --force"));
        once(desk, name, "fit trial.ron");
        against_baseline(desk, name, "fit trial.ron", baseline);
    }
}
