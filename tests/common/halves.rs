//! Real surveys whose releases are split at random into halves. Two honest answers should agree.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::trials::{mean, name_of, on_scale, parameters};
use super::{Desk, number, outside};

const FLEETS: &str =
    "--fleet XXPL=FJPL --fleet YYPL=JPPL --fleet ZZPL=PGPL --fleet VVPL=SBPL --fleet YYPS=JPPS --fleet WWPS=USPS";

/// Two desks, each with a `project.ron` of half of the Skipjack Survey and Assessment Programme.
pub fn of_pacific(seed: u64) -> [Desk; 2] {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut halves = [String::new(), String::new()];
    let mut half = 0;
    for line in std::fs::read_to_string(outside("data/ssap/SSAP_TAG.dat")).unwrap().lines() {
        // A recapture is indented below its release.
        half = if line.starts_with(' ') { half } else { rng.random_range(0..2) };
        halves[half] += &format!("{line}\n");
    }
    halves.map(|tags| {
        let desk = Desk::new();
        desk.copy(&outside("data/ssap"));
        desk.write("SSAP_TAG.dat", tags);
        desk.json(&format!("new project.ron grid16 --seasons 1,7 {FLEETS}"));
        desk
    })
}

/// Two desks, each with a `project.ron` of half of the Atlantic programme. The fish of one month and degree stay
/// together. `data` is what `new` takes for the whole programme.
pub fn of_atlantic(seed: u64, data: &str) -> [Desk; 2] {
    const RELEASES: &str = "data/aottp/aottp_releases.csv.gz";
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut half_of = HashMap::new();
    let packed = std::fs::File::open(outside(RELEASES)).unwrap();
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(packed)).unwrap();
    let mut halves = [(); 2].map(|()| format!("{}\n", text.lines().next().unwrap()));
    for line in text.lines().skip(1) {
        let fields: Vec<&str> = line.split(',').collect();
        let degree = |text: &str| text.parse::<f64>().ok().map(|degrees| degrees.floor() as i32);
        let release = (fields[2].get(..7), degree(fields[3]), degree(fields[4]));
        halves[*half_of.entry(release).or_insert_with(|| rng.random_range(0..2))] += &format!("{line}\n");
    }
    halves.map(|releases| {
        let desk = Desk::new();
        desk.write("releases.csv", releases);
        desk.json(&format!("new project.ron {}", data.replace(&format!("@{RELEASES}"), "releases.csv")));
        desk
    })
}

/// Of the parameters whose names begin with `start`, the share on which pairs of fits differ by under 1.96 times the
/// error of their difference. `error` is the JSON key of the errors. A pair in which one has no error is left out.
pub fn agreement(pairs: &[[Value; 2]], start: &str, error: &str) -> f64 {
    let agrees = |(first, second): (&Value, &Value)| {
        let name = Some(name_of(first)).filter(|name| name.starts_with(start))?;
        let [[a, a_slope], [b, b_slope]] = [first, second].map(|own| on_scale(&name, number(&own["value"])));
        let of_difference = (first[error].as_f64()? / a_slope).hypot(second[error].as_f64()? / b_slope);
        Some(f64::from((a - b).abs() < 1.96 * of_difference))
    };
    mean(pairs.iter().flat_map(|[first, second]| parameters(first).iter().zip(parameters(second))).filter_map(agrees))
}
