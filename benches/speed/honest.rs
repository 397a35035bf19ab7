//! What a careful user turns to: the recommended model and the slower engines on real data, and whole ocean basins.

use std::time::Instant;

use crate::common::trials::{PACIFIC, project, sample};
use crate::common::{Desk, number};
use crate::limit;
use crate::surveys::basin;
use crate::timing::{ROUNDS, median, peak_megabytes, row, seconds, seconds_to_stop, spread};

const AT_REFERENCE: &str = "--parameters @reference/parameters.csv --threads 1";

fn afresh(desk: &Desk) {
    desk.write("trial.ron", desk.read("project.ron"));
}

/// Times a command on `trial.ron`, which starts each round as a copy of `project.ron`.
fn against(baseline: &dyn Fn() -> Option<f64>, work: &str, desk: &Desk, line: &str) {
    let round = |_| {
        afresh(desk);
        let (baseline, (time, result)) = (baseline().unwrap_or(f64::NAN), seconds(desk, line));
        assert_ne!(result["converged"], false, "{line}");
        [time, time / baseline]
    };
    let rounds: Vec<[f64; 2]> = (0..ROUNDS).map(round).collect();
    afresh(desk);
    let peak = peak_megabytes(desk, line).unwrap_or(f64::NAN);
    let ratios = spread(rounds.iter().map(|round| round[1]));
    row(work, median(rounds.iter().map(|round| round[0])), format!("{ratios} baseline evaluations, {peak:.0} MB"));
}

pub fn report(baseline: &dyn Fn() -> Option<f64>) {
    println!("\nThe careful models");
    let plain = project(PACIFIC);
    let evaluation = |flags: &str| {
        number(&plain.json(&format!("evaluate project.ron {AT_REFERENCE} {flags}"))["seconds_per_evaluation"])
    };
    let rounds = [(); ROUNDS].map(|()| [baseline().unwrap_or(f64::NAN), evaluation("--repeat 200")]);
    row("Baseline: one value and gradient", median(rounds.map(|round| round[0])), String::new());
    let ratios = spread(rounds.iter().map(|[baseline, own]| baseline / own));
    row("One plain value and gradient, one thread", median(rounds.map(|round| round[1])), ratios + " times faster");
    let [few, many] = [8, 16].map(|substeps| {
        let flags = format!("--cohorts release --substeps {substeps} --repeat 5");
        [(); ROUNDS].map(|()| evaluation(&flags)).into_iter().fold(f64::MAX, f64::min)
    });
    limit::of_stacks(&plain, 16 - 8, many - few);
    plain.json("fit project.ron");
    against(baseline, "zones, with intervals", &plain, "zones trial.ron");

    let careful = project(&format!("{PACIFIC} --preset recommended"));
    against(baseline, "The recommended fit", &careful, "fit trial.ron");
    against(baseline, "The same with a cohort for each release", &careful, "fit trial.ron --cohorts release");
    careful.json("fit project.ron");
    against(baseline, "The recommended fit's zones", &careful, "zones trial.ron");
    careful.json("regions project.ron rectangle 152,153,1,6 --into 7");
    against(baseline, "Its refit after moving a border", &careful, "fit trial.ron");

    let cod = project("@data/tags/irish_sea_cod_Recaptures.csv --movement uniform");
    let indian = project("@data/tags/iotc_tuna_full.csv.gz --species SKJ");
    let east = sample("skipjack-east");
    against(baseline, "A Markov fit of skipjack-east", &east, "fit trial.ron --engine markov");
    against(baseline, "A Markov fit of 103 cod", &cod, "fit trial.ron --engine markov");
    against(baseline, "A Kalman fit of the Indian Ocean skipjack", &indian, "fit trial.ron --engine kalman");
    against(baseline, "A simulated basin at 1°, in 16 regions", &basin("", 1.0, "4x4"), "fit trial.ron");

    let (divided, fine) = (basin("", 1.0, "20x10"), basin("", 0.25, "4x4"));
    for (work, desk) in [
        ("In 200 regions", &divided),
        ("At 0.25°", &fine),
        ("Over 30 years", &basin("--months 360 --rel 900", 1.0, "4x4")),
    ] {
        let started = Instant::now();
        let peak = peak_megabytes(desk, "fit project.ron").unwrap_or(f64::NAN);
        let time = started.elapsed().as_secs_f64();
        row(work, time, format!("{peak:.0} MB, converged: {}", desk.json("fits project.ron")["fits"][0]["converged"]));
    }

    println!("\nThe longest wait after Ctrl-C, at five moments of a command");
    for (desk, line, last) in [
        (&careful, "fit trial.ron --cohorts release", 5.0),
        (&east, "fit trial.ron --engine markov", 4.0),
        (&divided, "fit trial.ron", 12.0),
        (&divided, "zones trial.ron", 12.0),
        (&fine, "fit trial.ron", 12.0),
        (&fine, "report trial.ron -o report.html", 12.0),
        (&fine, "plot trial.ron density -o density.gif", 6.0),
    ] {
        let wait = |fifths: i32| {
            afresh(desk);
            seconds_to_stop(desk, line, last * f64::from(fifths) / 5.0)
        };
        row(line, (1..=5).filter_map(wait).fold(0.0, f64::max), String::new());
    }
}
