//! Fixed, bounded and tied parameters keep their meaning as the hypothesis changes, and no fit is lost.

use serde_json::Value;

use crate::common::{Desk, assert_close, number};

fn tiny(flags: &str) -> Desk {
    let desk = Desk::with_fixtures();
    desk.json(&format!("new p.ron tiny/domain --fleet south=BBPS {flags}"));
    desk
}

fn named<'a>(fit: &'a Value, name: &'a str) -> impl Iterator<Item = &'a Value> {
    fit["parameters"].as_array().unwrap().iter().filter(move |parameter| parameter["name"] == name)
}

/// The region and season of each u that is fixed.
fn fixed_u(fit: &Value) -> Vec<(f64, f64)> {
    named(fit, "u").filter(|u| u["fixed"] == true).map(|u| (number(&u["region"]), number(&u["season"]))).collect()
}

#[test]
fn a_rule_follows_its_months_to_new_seasons() {
    assert_eq!(fixed_u(&tiny("--fix u:r1:s1=3").json("fit p.ron --seasons 7,11")), [(1.0, 2.0)]);
    let desk = tiny("--fix u:r1:s2=3");
    assert_eq!(fixed_u(&desk.json("fit p.ron --seasons 1,2,8")), [(1.0, 3.0)]);
    let (fit, warnings) = desk.json_and_warnings("fit p.ron --seasons 1");
    assert!(fixed_u(&fit).is_empty() && warnings.contains("It is dropped"), "{warnings}");
}

#[test]
fn an_exception_leaves_a_general_rule_to_cover_later_regions() {
    let desk = tiny("--seasons 1 --fix u=0 --tie D");
    desk.json("set p.ron --free u:r1 --free D:r1");
    desk.json("regions p.ron rectangle 179,181,1,2");
    let fit = desk.json("fit p.ron");
    assert_eq!(fixed_u(&fit), [(2.0, 1.0), (3.0, 1.0)]);
    let d: Vec<f64> = named(&fit, "D").map(|d| number(&d["value"])).collect();
    assert!(d[0] != d[1] && d[1] == d[2], "{d:?}");
}

#[test]
fn a_split_starts_from_a_fixed_value() {
    let desk = tiny("--seasons 1 --fix u:r1=3");
    desk.json("regions p.ron split 1 170,0 190,0");
    assert!(desk.read("p.ron").contains("region: 3, u: 3.0"));
}

#[test]
fn a_fixed_catchability_is_rescaled_with_the_cells() {
    let desk = tiny("--fix q:AAPL=0.004");
    desk.json("regions p.ron domain 178,182,-2,2 --cell-size 2");
    assert_close(number(&named(&desk.json("fit p.ron"), "q").next().unwrap()["value"]), 0.001, 1e-12, "q");
}

#[test]
fn tied_parameters_keep_within_all_their_bounds() {
    let desk = tiny("--seasons 1 --bound u:r1=-9,9 --bound u:r2=5,20");
    assert!(named(&desk.json("fit p.ron --tie u"), "u").all(|u| (5.0..=9.0).contains(&number(&u["value"]))));
    desk.json("set p.ron --bound u:r2=10,20");
    desk.fails("set p.ron --tie u", &["no value in common"]);
    desk.fails("set p.ron --fix u:r2=3", &["fixed at 3", "between 10 and 20"]);
}

#[test]
fn a_table_of_starting_values_does_not_move_what_is_fixed() {
    let desk = tiny("");
    desk.write("v.csv", "name,fleet,season,region,value\nM,,,,0.3\n");
    let (fit, warnings) = desk.json_and_warnings("fit p.ron --fix M=0.2 --parameters v.csv");
    assert!(fit["parameters"][0]["value"] == 0.2 && warnings.contains("M is fixed at 0.2"), "{warnings}");
}

#[test]
fn an_empty_season_adds_no_parameters_to_aic() {
    let desk = tiny("");
    desk.json("fit p.ron --seasons 5");
    desk.json("fit p.ron --seasons 5,1");
    let fits = desk.json("fits p.ron");
    assert_eq!(fits["fits"][0]["parameters"], fits["fits"][1]["parameters"]);
}

#[test]
fn of_two_fits_with_the_same_estimates_the_one_asked_for_is_used() {
    let desk = tiny("");
    let [first, second] = [(); 2].map(|()| desk.json("fit p.ron"));
    assert!(first["evaluations"] != 1 && second["evaluations"] == 1);
    desk.json("table p.ron history --fit 1 -o h.csv");
    assert!(desk.read("h.csv").lines().count() > 2);
}

#[test]
fn what_would_fail_after_a_fit_is_refused_before_it() {
    let desk = tiny("");
    desk.fails("fit p.ron --folds 99", &["99 folds"]);
    desk.fails("fit p.ron -o tiny", &["this is a folder"]);
    assert!(desk.read("p.ron").contains("fits_made: 0"));
}

#[test]
fn a_stored_result_that_is_not_a_number_is_refused() {
    let desk = tiny("");
    desk.json("fit p.ron");
    desk.json("profile p.ron M");
    desk.replace("p.ron", "rise: 0.0,", "rise: inf,");
    desk.fails("plot p.ron profile -o p.svg", &["p.ron", "not a number of ordinary size"]);
}
