//! Times the released program on the sample, and on the real survey beside the independent JAX model.
//!
//! Run it with `cargo bench`. A shared machine's speed wanders, so each round takes its own ratios, and their
//! median is printed.

mod cohorts;
#[path = "../../tests/common/mod.rs"]
mod common;
mod design;
mod engines;
mod files;
mod fits;
mod honest;
mod limit;
mod scaling;
mod stock;
mod surveys;
mod timing;
mod what_if;

use common::{Desk, baseline, number, outside};
use fits::Case;

fn main() {
    let evaluation =
        || number(&baseline(&outside("reference/parameters.csv"), "--repeat 10")["seconds_per_evaluation"]);
    let baseline = &|| outside("reference").exists().then(evaluation);
    let is_asked = |part: &str| std::env::args().any(|word| word == part);
    if is_asked("stock") {
        return stock::samples();
    }
    if is_asked("cohorts") {
        return cohorts::reference();
    }
    if is_asked("honest") {
        return honest::report(baseline);
    }
    if is_asked("scaling") {
        return scaling::report();
    }
    if is_asked("what-if") {
        return what_if::report(baseline);
    }
    if is_asked("design") {
        return design::hawaii(baseline);
    }
    if is_asked("engines") {
        engines::sample();
        if outside("data/admove").exists() {
            engines::admove(baseline);
            engines::movement_alone(baseline);
        }
        return;
    }
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    println!("The sample, skipjack-west");
    let borders = [
        "144,145,-2,12 --into 1",
        "165,166,-2,12 --into 2",
        "144,155,-3,-2 --into 2",
        "155,156,-8,-2 --into 4",
        "168,180,-9,-8 --into 3",
    ];
    Case { desk: &desk, parameters: "truth.csv", borders, temperature: "sst", baseline: &|| None }.report();
    files::large_file(&desk);
    design::hawaii(baseline);
    stock::samples();
    engines::sample();
    if !outside("data/ssap").exists() {
        return println!("\nThe real survey is skipped: docs/development.md says where its data go.");
    }
    desk.json("new project.ron @data/ssap/grid16 --seasons 1,7 --match-fleets --force");
    desk.json("fields project.ron add @data/ssap_environment/sst_wpac_1977-1983.nc");
    println!("\nThe reference case");
    let borders = [
        "152,153,1,6 --into 7",
        "170,171,1,6 --into 8",
        "152,170,0,1 --into 8",
        "152,170,-6,-5 --into 11",
        "152,153,-5,1 --into 10",
    ];
    Case { desk: &desk, parameters: "@reference/parameters.csv", borders, temperature: "sst_approx", baseline }
        .report();
    files::tables(&desk);
    cohorts::reference();
    honest::report(baseline);
    scaling::report();
    what_if::report(baseline);
    engines::admove(baseline);
    engines::movement_alone(baseline);
}
