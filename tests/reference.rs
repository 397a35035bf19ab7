//! The real Skipjack Survey and Assessment Programme, against an independent model and tagest.
//!
//! These need outside data (see `docs/development.md`), so they run only with `--ignored`.

mod fields;
mod tables;

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::common::{Desk, assert_close, baseline, number, outside, rows};

const FLEETS: &str =
    "--fleet XXPL=FJPL --fleet YYPL=JPPL --fleet ZZPL=PGPL --fleet VVPL=SBPL --fleet YYPS=JPPS --fleet WWPS=USPS";

fn reference_case() -> (Desk, Value) {
    let desk = Desk::new();
    let made = desk.json(&format!("new p.ron @data/ssap/grid16 --seasons 1,7 {FLEETS}"));
    (desk, made)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(outside(path)).unwrap()
}

fn scheme_flags(row: &[&str]) -> String {
    format!("--advection {} --stepping {} --catch {} --substeps {}", row[0], row[1], row[2], row[3])
}

#[test]
#[ignore = "needs outside data"]
fn the_ledger_gives_the_published_counts() {
    let (desk, made) = reference_case();
    assert_eq!([&made["tags_released"], &made["recaptures_used"]], [84047, 3575]);
    assert_eq!(made["tags_left_out"], json!({"outside the grid": 145919 - 84047}));
    let left_out = json!({"release outside the grid": 1418, "incomplete": 833, "unknown fleet": 175, "outside the grid": 42, "no effort": 648});
    assert_eq!(made["recaptures_left_out"], left_out);
    desk.json("new matched.ron @data/ssap --match-fleets");
    assert_eq!(desk.read("matched.ron"), desk.read("p.ron"), "the suggested fleets are the right ones");
}

#[test]
#[ignore = "needs outside data"]
fn evaluate_matches_every_expected_row() {
    let (desk, expected) = (reference_case().0, read("reference/expected.csv"));
    assert_eq!(rows(&expected).len(), 5);
    for row in rows(&expected) {
        let found = desk.json(&format!("evaluate p.ron --parameters @reference/parameters.csv {}", scheme_flags(&row)));
        assert_close(number(&found["nll"]), row[4].parse().unwrap(), 1e-8, scheme_flags(&row));
        assert_close(number(&found["predicted_recaptures"]), row[5].parse().unwrap(), 1e-8, scheme_flags(&row));
    }
}

#[test]
#[ignore = "needs outside data, and Python with JAX"]
fn values_and_gradients_match_the_independent_model_at_other_points() {
    let (desk, table, expected) =
        (reference_case().0, read("reference/parameters.csv"), read("reference/expected.csv"));
    let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let others = ["centred,implicit,start,2", "upwind,adi,baranov,3", "fitted,implicit,trapezoid,1"]
        .map(|row| row.split(',').collect());
    for scheme in rows(&expected).into_iter().chain(others) {
        // Rows in another order, with some velocities on the kink at zero.
        let mut moved = String::from("name,fleet,season,region,value\n");
        for row in rows(&table).iter().rev() {
            let value = match (row[0], row[4].parse::<f64>().unwrap()) {
                ("u" | "v", _) if rng.random_bool(0.15) => 0.0,
                ("u" | "v", value) => value + rng.random_range(-3.0..3.0),
                (_, value) => value * rng.random_range(-1.5f64..1.0).exp(),
            };
            moved += &format!("{},{value}\n", row[..4].join(","));
        }
        desk.write("moved.csv", moved);
        let flags = scheme_flags(&scheme);
        let theirs = baseline(&desk.path("moved.csv"), &flags);
        let ours = desk.json(&format!("evaluate p.ron --parameters moved.csv {flags}"));
        for key in ["nll", "predicted_recaptures"] {
            assert_close(number(&ours[key]), number(&theirs[key]), 1e-8, &flags);
        }
        for row in 0..103 {
            assert_close(
                number(&ours["gradient"][row]),
                number(&theirs["gradient"][row]),
                1e-4,
                format!("{flags}, row {row}"),
            );
        }
    }
}

#[test]
#[ignore = "needs outside data"]
fn the_prepared_par_evaluates_as_in_tagest() {
    let desk = Desk::new();
    let (made, warnings) = desk.json_and_warnings("new p.ron @data/ssap/prepared/grid16.par");
    assert_eq!((&made["recaptures_used"], &*warnings), (&json!(3582), ""));
    assert!((number(&desk.json("evaluate p.ron")["nll"]) - 8403.84690).abs() < 5e-6);
}

#[test]
#[ignore = "needs outside data"]
fn the_default_fit_converges() {
    let fit = reference_case().0.json("fit p.ron");
    assert!(fit["converged"] == true && number(&fit["max_gradient"]) <= 1e-3 && number(&fit["nll"]) < 4150.0, "{fit}");
    assert!(number(&fit["evaluations"]) <= 120.0);
    let m = &fit["parameters"][0];
    assert!(
        m["name"] == "M" && (0.09..0.13).contains(&number(&m["value"])) && (0.001..0.02).contains(&number(&m["se"])),
        "{m}"
    );
}

#[test]
#[ignore = "needs outside data"]
fn regions_with_a_cross_validated_prior_predict_no_worse_than_uniform_movement() {
    let desk = reference_case().0;
    let uniform = desk.json("fit p.ron --movement uniform --likelihood negative-binomial --size 0.5 --folds 5");
    assert_close(number(&uniform["nll"]), 3338.8, 0.003, "-log L");
    assert_close(number(&uniform["held_out_nll"]), 5492.0, 0.02, "held out");
    let regions = desk.json("fit p.ron --size 0.5 --prior auto --folds 5");
    assert!(number(&regions["held_out_nll"]) <= number(&uniform["held_out_nll"]), "{}", regions["held_out_nll"]);
}

#[test]
#[ignore = "needs outside data"]
fn the_surveys_zone_polygons_and_zone_map_agree() {
    let desk = reference_case().0;
    let mut largest = ["@data/ssap/eez.dat", "@data/ssap/grid16/grid16.eez"].map(|file| {
        let listed = desk.json(&format!("regions p.ron import {file}"));
        let mut cells: Vec<f64> =
            listed["regions"].as_array().unwrap().iter().map(|region| number(&region["cells"])).collect();
        cells.sort_by(f64::total_cmp);
        cells.into_iter().rev()
    });
    // The high seas, Micronesia and Papua New Guinea.
    (0..3).for_each(|i| assert_close(largest[0].next().unwrap(), largest[1].next().unwrap(), 0.1, i));
}

#[test]
#[ignore = "needs outside data"]
fn a_refit_in_another_run_starts_from_the_stored_curvature() {
    let desk = Desk::new();
    desk.json("new p.ron @data/ssap/grid16 --seasons 1,7 --match-fleets");
    desk.json("fit p.ron");
    desk.json("regions p.ron rectangle 170,171,1,6 --into 8");
    desk.write("forgetful.ron", desk.read("p.ron").replacen("learnt: \"", "learnt: \"x", 1));
    let [warm, cold] = ["p.ron", "forgetful.ron"].map(|file| number(&desk.json(&format!("fit {file}"))["evaluations"]));
    assert!(warm < 0.7 * cold, "{warm} evaluations, and {cold} without it");
}
