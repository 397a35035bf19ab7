//! Corrections that are saved by name, for the next file from the same source.

use serde_json::json;

use super::made_up::{assert_facts, table};
use crate::common::Desk;

const CORRECTIONS: &str =
    "--kind tracks --column tag=who --column date=d2 --column lat=p --column lon=q --longitudes west";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("may.csv", table("who,d1,d2,q,p", "ANIMAL,2019-01-STEP,DATE,WEST,NORTH"));
    desk.write("june.csv", table("p,q,who,d2,d1", "NORTH,WEST,ANIMAL,DATE,2019-01-STEP"));
    desk.write("july.csv", table("p,q,who,d2,note", "NORTH,WEST,ANIMAL,DATE,none"));
    desk.json(&format!("inspect may.csv {CORRECTIONS} --save-layout gulf"));
    desk
}

#[test]
fn a_layout_reads_the_next_table_with_its_headings_and_says_so() {
    let desk = desk();
    let facts =
        json!({"format": "gulf", "tracks": 3, "first_date": "2017-03-01", "east": [-86.1, -85.8], "questions": []});
    let (found, warnings) = desk.json_and_warnings("inspect june.csv");
    assert_facts(&found, &facts, "the same headings");
    assert!(warnings.contains("saved layout \"gulf\""), "{warnings}");
    for flags in ["--layout gulf", "--layout layouts/gulf.ron"] {
        assert_facts(&desk.json(&format!("inspect july.csv {flags}")), &facts, flags);
    }
    assert_eq!(desk.json("inspect june.csv --column date=d1")["first_date"], "2019-01-01");
    assert_eq!(desk.json(&format!("inspect june.csv {CORRECTIONS} --layout none"))["format"], json!(null));

    desk.json("new p.ron june.csv");
    assert_eq!(desk.json("layouts")["layouts"][0]["columns"]["who"], "tag");
    assert_eq!(desk.json("layouts --remove gulf")["layouts"], json!([]));
    assert_eq!(desk.json("ledger p.ron")["track_positions_used"], 60, "a project needs no layout");
}

#[test]
fn a_layout_that_cannot_serve_is_refused_by_name() {
    let desk = desk();
    desk.write("other.csv", table("tag,date,lat,lon", "ROW,DATE,NORTH,WEST"));
    desk.fails("inspect other.csv --layout gulf", &["other.csv", "gulf", "needs a column"]);
    desk.fails("inspect other.csv --layout gulp", &["no layout", "gulf"]);
    desk.fails("inspect other.csv --save-layout open", &["question is open", "--longitudes west"]);
    desk.fails("inspect june.csv --save-layout ../out", &["cannot be called"]);
    desk.write("layouts/cut.ron", &desk.read("layouts/gulf.ron")[..40]);
    assert!(desk.json_and_warnings("inspect june.csv").1.contains("cut.ron"));
}

#[test]
fn a_layout_of_format_1_still_reads() {
    let desk = Desk::with_fixtures();
    desk.write("t.csv", table("who,d1,d2,q,p", "ANIMAL,2019-01-STEP,DATE,WEST,NORTH"));
    assert_facts(
        &desk.json("inspect t.csv --layout tables/layout-1.ron"),
        &json!({"tracks": 3, "east": [-86.1, -85.8]}),
        "format 1",
    );
}
