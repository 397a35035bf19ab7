//! Measures refits and the window's frames, with no display: `cargo bench --features bench --bench window`.

#[path = "../tests/common/mod.rs"]
mod common;

use common::outside;
use common::trials::sample;
use tagdrift::bench_window as bench;

fn main() {
    let desk = sample("skipjack-west");
    println!("The sample, skipjack-west");
    bench::refits(&desk.path("project.ron"));
    if outside("data/ssap").exists() {
        desk.json("new reference.ron @data/ssap/grid16 --match-fleets");
        println!("The reference case");
        bench::refits(&desk.path("reference.ron"));

        desk.json("new ocean.ron @data/tags/iotc_tuna_full.csv.gz --preset recommended");
        desk.json("correct ocean.ron even-effort");
        println!("The Indian Ocean tags");
        bench::crowded(&desk.path("ocean.ron"));
        for engine in ["cohort", "kalman", "markov"] {
            desk.json(&format!("set ocean.ron --engine {engine}"));
            println!("Those with the {engine} engine");
            bench::cancelling(&desk.path("ocean.ron"));
        }
    }
}
