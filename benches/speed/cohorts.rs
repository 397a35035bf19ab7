//! Separate cohorts and the other refinements against the plain model.

use std::collections::BTreeSet;

use crate::common::trials::{PACIFIC, project};
use crate::common::{number, rows};
use crate::timing::{ROUNDS, median, row, spread};

pub fn reference() {
    let desk = &project(PACIFIC);
    desk.json("table project.ron ledger -o ledger.csv");
    let ledger = desk.read("ledger.csv");
    let used: Vec<_> = rows(&ledger).into_iter().filter(|row| row[0] == "release" && row[9] != "left out").collect();
    let months: BTreeSet<_> = used.iter().map(|row| row[5]).collect();
    println!("\nRefinements of the reference case, with {} releases in {} months", used.len(), months.len());
    let evaluation = |flags: &str| {
        let line = format!("evaluate project.ron --parameters @reference/parameters.csv --repeat 20 {flags}");
        number(&desk.json(&line)["seconds_per_evaluation"])
    };
    for flags in [
        "--cohorts monthly",
        "--cohorts monthly --threads 1",
        "--cohorts release",
        "--mixing-months 1",
        "--classes 3",
        "--separate-dy --catchability monthly",
        "--advection quickest",
    ] {
        let rounds: Vec<[f64; 2]> = (0..ROUNDS).map(|_| [evaluation(""), evaluation(flags)]).collect();
        let ratios = spread(rounds.iter().map(|[plain, own]| own / plain));
        row(flags, median(rounds.iter().map(|round| round[1])), format!("{ratios} plain evaluations"));
    }
}
