//! Measures refits and the window's frames, with no display: `cargo bench --features bench --bench window`.

#[path = "../tests/common/mod.rs"]
mod common;

use common::outside;
use common::trials::sample;

fn main() {
    let desk = sample("skipjack-west");
    println!("The sample, skipjack-west");
    tagdrift::bench_window(&desk.path("project.ron"));
    if outside("data/ssap").exists() {
        desk.json("new reference.ron @data/ssap/grid16 --match-fleets");
        println!("The reference case");
        tagdrift::bench_window(&desk.path("reference.ron"));
    }
}
