//! Tables with a column for each species or fleet, and places and times that are given by codes.

use serde_json::json;

use super::made_up::{assert_facts, assert_read};
use crate::common::{Desk, rows};

#[test]
fn each_species_may_have_a_column_of_releases() {
    let desk = Desk::new();
    desk.write("back.csv", "release_id,species,recapture_date,lat,lon\nC1,YFT,2001-06-20,-10.75,178.5\nC1,SKJ,2001-07-20,-10.75,178.5\nC2,,2001-07-20,-10.75,178.5\nC1,,2001-07-20,-10.75,178.5\n");
    for species in ["SKJ released,YFT released", "n_skj_tagged,n_yft_tagged", "SKJ,YFT"] {
        let text = format!(
            "release_id,release_date,lat,lon,{species}\nC1,2001-03-14,-12.5,178.25,63,10\nC2,2001-04-25,-9.25,179.5,0,7\n"
        );
        assert_read(&text, &json!({"released": 80, "species/SKJ": 63, "species/YFT": 17}));
        desk.write("out.csv", text);
        // The last recapture could be of either species.
        let made = desk.json("new p.ron out.csv back.csv --force --species YFT --mortality ignore");
        assert_facts(
            &made,
            &json!({"tags_released": 17, "recaptures_used": 2, "recaptures_left_out": {"no release": 1, "other species": 1}}),
            species,
        );
    }
}

#[test]
fn each_fleet_may_have_columns_of_effort_and_catch() {
    let wide = "year,month,lat,lon,PS days,PL days,PS catch,PL catch\n2005,5,2.5,62.5,8,3,80,6\n2005,6,2.5,67.5,0,4,0,8\n2005,6,7.5,67.5,2,,10,\n";
    let long = "year,month,lat,lon,fleet,days,catch\n2005,5,2.5,62.5,PS,8,80\n2005,6,7.5,67.5,PS,2,10\n2005,5,2.5,62.5,PL,3,6\n2005,6,2.5,67.5,PL,4,8\n";
    let cpue = [wide, long].map(|text| {
        assert_read(text, &json!({"fleets": ["PS", "PL"], "total_effort": 17, "total_catch": 104}));
        let desk = Desk::new();
        desk.write("effort.csv", text);
        desk.json("new p.ron effort.csv");
        desk.json("table p.ron cpue --fleet PL -o cpue.csv");
        desk.read("cpue.csv")
    });
    assert!(cpue[0] == cpue[1] && rows(&cpue[0]).len() == 2, "{cpue:?}");

    let desk = Desk::new();
    desk.write("bare.csv", "year,month,lat,lon,JPN,KOR\n2005,5,2.5,62.5,8,3\n");
    let found = desk.json("inspect bare.csv --column fleet-effort=JPN --column fleet-effort=KOR");
    assert_facts(&found, &json!({"fleets": ["JPN", "KOR"], "total_effort": 11, "total_catch": 0}), "bare names");
}

#[test]
fn rectangles_place_tags_and_effort() {
    let tags = "tag,release_date,release_rectangle,recapture_date,recapture_rectangle\n1,2001-03-14,37F5,2001-06-20,3.60E+06\n2,2001-03-14,38f2,,\n";
    assert_read(
        tags,
        &json!({"released": 2, "recaptures_usable": 1, "west": -4.5, "east": 5.5, "south": 53.75, "north": 54.75}),
    );
    let effort = "year,month,StatRec,hours\n2001,3,37F5,4\n2001,3,37I5,2\n2001,4,38F2,3\n";
    assert_read(effort, &json!({"kind": "effort", "square": [1.0, 0.5], "unreadable/0/line": 3, "west": 2.5}));
}

#[test]
fn unix_times_are_in_seconds_or_milliseconds() {
    for time in ["1497417600", "1497417600.5", "1497417600000", "1.4974176e+12"] {
        assert_read(&format!("tag,release_time,lat,lon\n1,{time},30,-40\n"), &json!({"first_date": "2017-06-14"}));
    }
    assert_read("tag,release_time,lat,lon\n1,897417600000,30,-40\n", &json!({"first_date": "1998-06-09"}));
}
