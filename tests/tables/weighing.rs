//! Tables in no known format, whose headings allow a reading that their data do not.

use serde_json::{Value, json};

use super::made_up::{assert_facts, assert_read, table};
use crate::common::Desk;

fn three_tracks() -> Value {
    json!({"layout": "tracks", "tracks": 3, "positions": 60, "first_date": "2017-03-01", "south": [24.8, 25.1], "east": [-86.1, -85.8]})
}

fn sixty_tags() -> Value {
    json!({"layout": "tags", "released": 60, "recaptures_usable": 20, "first_date": "2017-03-01", "east": [-86.1, -85.8]})
}

#[test]
fn the_data_choose_among_the_readings_of_tracks() {
    for (header, row) in [
        ("id,date,lat,lon", "ANIMAL,DATE,NORTH,-WEST"),
        // A date that is not the fix's, with and without a word that says so.
        ("ptt,date_entered,obs_date_gmt,lat,lon", "ANIMAL,2020-01-05,DATE,NORTH,-WEST"),
        ("ptt,date,when_seen,lat,lon", "ANIMAL,2020-01-05,DATE,NORTH,-WEST"),
        ("ptt,timestamp,lat,long,lc,lat1,lon1,lat2,lon2,date", "ANIMAL,DATE,NORTH,-WEST,1,0,0,0,0,2020-01-05"),
        // The animal against its tag, its row and its project.
        ("tag_id,animal_id,date,lat,lon", "77,ANIMAL,DATE,NORTH,-WEST"),
        ("individual,ind_ident,date,lat,lon", "Carcharodon carcharias,ANIMAL,DATE,NORTH,-WEST"),
        ("id,shark_name,date,lat,lon", "ROW,sANIMAL,DATE,NORTH,-WEST"),
        ("tag_project,serial,date,lat,lon", "gulf,ANIMAL,DATE,NORTH,-WEST"),
        ("mmsi,timestamp,lat,lon,speed", "41200ANIMAL,DATE 05:00:00,NORTH,-WEST,RANDOM"),
        ("boat_ref,datetime,latitude,longitude", "bANIMAL,DATE 05:00:00,NORTH,-WEST"),
        // A second position that is no recapture, and a release that is repeated beside each fix.
        ("ptt,date,lat,lon,lat2,lon2", "ANIMAL,DATE,NORTH,-WEST,RANDOM.5,RANDOM.5"),
        (
            "fish_id,release_date,release_lat,release_lon,detected,receiver_lat,receiver_lon",
            "ANIMAL,2017-01-05,24.1,-84.2,DATE 05:00,NORTH,-WEST",
        ),
        ("code,time,lat,lon,n", "xANIMAL,DATE 05:00,NORTH,-WEST,RANDOM"),
        ("seal_id,GPSLAT,GPSLON,FIXDATE", "ANIMAL,NORTH,-WEST,DATE"),
        ("trip_id,vessel_id,fishing,time,lat,lon", "ANIMALSTEP,ANIMAL,1,DATE 05:00,NORTH,-WEST"),
        ("turtle_id,tag_scars,lesions_visible,date,lat,lon", "ANIMAL,no,no,DATE,NORTH,-WEST"),
        ("id,date,geometry", "ANIMAL,DATE,c(-WEST, NORTH)"),
        ("id,date,geometry", "ANIMAL,DATE,\"c(-WEST, NORTH)\""),
        ("id,Y,M,D,lat,lon", "ANIMAL,2017,3,STEP,NORTH,-WEST"),
    ] {
        assert_read(&table(header, row), &three_tracks());
    }
}

#[test]
fn the_data_choose_among_the_readings_of_tags() {
    for (header, row) in [
        ("tag,rel_date,rel_lat,rel_lon,rec_date,rec_lat,rec_lon", "ROW,DATE,NORTH,-WEST,LATER,N2,-W2"),
        ("MLONG,MLAT,CLONG,CLAT,TAGNUM,MDATE,CDATE", "-WEST,NORTH,-W2,N2,ROW,DATE,LATER"),
        (
            "tag_type_id,fish_no,rel_date,rel_lat,rel_lon,rec_date,rec_lat,rec_lon",
            "4,ROW,DATE,NORTH,-WEST,LATER,N2,-W2",
        ),
        (
            "tag_lot_no,tag,rel_date,rel_lat,rel_lon,rec_date,rec_lat,rec_lon,last_updated",
            "ANIMAL,ROW,DATE,NORTH,-WEST,LATER,N2,-W2,2021-01-01",
        ),
        ("tag,HDate,HLat,HLng,RecDate,RLat,RLng", "ROW,DATE,NORTH,-WEST,LATER,N2,-W2"),
        ("merki,mDagur,mLat,mLon,eDagur,eLat,eLon", "ROW,DATE,NORTH,-WEST,LATER,N2,-W2"),
    ] {
        assert_read(&table(header, row), &sixty_tags());
    }
    let caught_to_tag =
        table("tag,capture_lat,capture_lon,release_date,release_lat,release_lon", "ROW,NORTH1,-WEST1,DATE,NORTH,-WEST");
    assert_read(&caught_to_tag, &json!({"released": 60, "recaptured": 0}));
    let in_lake_erie = table("tag,release_date,lat,lon", "ROW,DATE,41.RANDOM,-8ANIMAL.RANDOM");
    assert_read(&in_lake_erie, &json!({"released": 60, "south": [41, 42]}));
}

#[test]
fn the_data_choose_among_the_readings_of_effort() {
    for (header, row, catch) in [
        ("date,lat,lon,hooks,catch", "DATE,NORTH,-WEST,50,2", 120),
        ("date,lat,lon,hooks,taxon,taxon_weight_kg", "DATE,NORTH,-WEST,50,cod,2", 120),
        ("effort,date,lat,lon,hooks,catch", "ROW,DATE,NORTH,-WEST,50,2", 120),
        ("effort_id,date,lat,lon,hooks,count", "RANDOM,DATE,NORTH,-WEST,50,2", 120),
        ("date,lat,lon,days,sets,catch_kg,catch_n", "DATE,NORTH,-WEST,,50,0,2", 120),
        ("date_created,year,month,lat,lon,hooks,catch", "2024-05-05,2017,3,NORTH,-WEST,50,2", 120),
        ("date,lat,lon,days,cod_kg,saithe_kg,cod_euro,sets_skj", "DATE,NORTH,-WEST,50,2,3,RANDOM,7", 300),
    ] {
        assert_read(
            &table(header, row),
            &json!({"kind": "effort", "total_effort": 3000, "total_catch": catch, "first_date": "2017-03-01"}),
        );
    }
}

#[test]
fn fish_in_a_river_and_fish_with_no_tag_are_read_with_a_note() {
    let desk = Desk::new();
    desk.write("river.csv", table("tag,release_date,lat,lon", "ROW,DATE,4ANIMAL.RANDOM,-10ANIMAL.RANDOM"));
    let (found, warnings) = desk.json_and_warnings("inspect river.csv");
    assert_facts(&found, &json!({"released": 60, "south": [41, 42], "questions": []}), "a river");
    assert!(warnings.contains("right for a river"), "{warnings}");
    desk.write("caught.csv", table("tag,release_date,lat,lon", "N2,DATE,NORTH,-WEST"));
    assert!(desk.json_and_warnings("inspect caught.csv").1.contains("40 rows have no tag"));
    assert_eq!(desk.json("new p.ron caught.csv --invalid tag=")["tags_left_out"], json!({"marked invalid": 40}));
}

/// Each question's answers, as the flags that it offers.
fn answers(question: &Value) -> Vec<String> {
    let text = question.as_str().unwrap();
    let flags = text.split_once("Say which it is, with ").or(text.split_once("say so with ")).unwrap().1;
    flags.split(". If not").next().unwrap().split(", or ").map(String::from).collect()
}

#[test]
fn what_the_data_do_not_settle_is_asked_and_each_answer_settles_it() {
    let effort = |north: f64| json!({"total_effort": 3000, "north": [north - 0.5, north + 0.5]});
    for (header, row, right, facts) in [
        (
            "tag,rel_date,rel_lat,rel_lon,rec_date,rec_lat,rec_lon",
            "ROW,DATE,NORTH,WEST,LATER,N2,W2",
            "--longitudes west",
            sixty_tags(),
        ),
        ("tag,date2,lat2,lon2,date,lat,lon", "ROW,DATE,NORTH,-WEST,LATER,N2,-W2", "--column date=date2", sixty_tags()),
        ("ptt,date,lon,lat", "ANIMAL,DATE,NORTH,-WEST", "--column lat=lon", three_tracks()),
        ("ptt,date_a,date_b,lat,lon", "ANIMAL,2018-07-STEP,DATE,NORTH,-WEST", "--column date=date_b", three_tracks()),
        (
            "ptt,date,lat,lon,x_sd,y_sd",
            "ANIMAL,DATE,NORTH,-WEST,3.RANDOM,2.RANDOM",
            "--error-unit km",
            json!({"conventions/error_unit": "km"}),
        ),
        ("date,lat,lon,hooks", "DATE,25RANDOM,-88RANDOM,50", "--positions hundredths", effort(25.8)),
        (
            "date,lat,lon,effort_north,effort_bank",
            "DATE,NORTH,-WEST,20,30",
            "--column fleet-effort=effort_north",
            json!({"total_effort": 3000, "fleets": ["NORTH", "BANK"]}),
        ),
        ("date,hooks,price_a,alpha,beta", "DATE,50,RANDOM,NORTH,-WEST", "--column lat=alpha", effort(27.3)),
        (
            "tag,capture_date,capture_lat,capture_lon",
            "ROW,DATE,NORTH,-WEST",
            "--kind recaptures",
            json!({"released": 0, "recaptured": 60}),
        ),
        (
            "tag,recapture_date,girth,gape_mm",
            "ROW,DATE,NORTH,-WEST",
            "--column recapture-lat=girth",
            json!({"recaptured": 60}),
        ),
        ("ptt,date,lat,lon", "ANIMAL,DATE,-WEST,-1ANIMAL0.STEP", "--longitudes east", json!({"tracks": 3})),
    ] {
        let desk = Desk::new();
        desk.write("t.csv", table(header, row).replace(",-90.", ",-89."));
        let (found, warnings) = desk.json_and_warnings("inspect t.csv");
        let questions = found["questions"].as_array().unwrap();
        assert!(questions.len() == 1 && warnings.contains(questions[0].as_str().unwrap()), "{header}: {found}");
        let answers = answers(&questions[0]);
        assert!(answers.iter().any(|flags| flags.contains(right)), "{header}: {questions:?}");
        for flags in &answers {
            let settled = desk.json(&format!("inspect t.csv {flags}"));
            assert!(!settled["questions"].as_array().unwrap().contains(&questions[0]), "{header} {flags}");
            if flags.contains(right) {
                assert_facts(&settled, &facts, header);
                assert_eq!(settled["questions"], json!([]), "{header} {flags}");
            }
        }
    }
}

#[test]
fn a_fish_that_is_released_each_time_that_it_is_caught_raises_a_question() {
    let desk = Desk::new();
    let row = |i: usize| format!("T{},{}-05-14,-12.5,{},released\n", i % 20, 2001 + i / 20, 170 + i % 7);
    desk.write("t.csv", format!("tag,date,lat,lon,status\n{}", (0..26).map(row).collect::<String>()));
    assert!(desk.json("inspect t.csv")["questions"][0].as_str().unwrap().contains("--column event=none"));
    assert_facts(
        &desk.json("inspect t.csv --column event=none"),
        &json!({"released": 20, "recaptured": 6, "questions": []}),
        "by order",
    );
}

#[test]
fn slips_in_the_names_of_tracks_are_not_passed_over() {
    let desk = Desk::new();
    let text = table("animal,date,geometry", "AdaANIMAL,DATE,c(-WEST, NORTH)");
    desk.write("t.csv", text.replacen("Ada2", "ada2.", 1).replacen("Ada3", "#REF!", 1));
    let (found, warnings) = desk.json_and_warnings("inspect t.csv");
    assert!(
        found["positions"] == 60 && warnings.contains(r#""Ada2" and "ada2." are read as two"#),
        "{found} {warnings}"
    );
}

#[test]
fn a_lost_minus_is_noted() {
    let desk = Desk::new();
    desk.write("t.csv", table("tag,release_date,lat,lon", "ROW,DATE,NORTH,-WEST").replacen(",-8", ",8", 3));
    assert!(desk.json_and_warnings("inspect t.csv").1.contains("are read as east, though most are as far to the west"));
}

#[test]
fn fixes_on_three_days_of_january_are_not_taken_for_three_months() {
    let desk = Desk::new();
    let row = |i: usize| format!("a,0{}-01-2019 {:02}:10,41.5,3.{}\n", 2 + i / 8, 3 * (i % 8), 100 + i);
    desk.write("t.csv", format!("mmsi,date,lat,lon\n{}", (0..24).map(row).collect::<String>()));
    desk.fails("new p.ron t.csv", &["more than one order", "--dates day-first"]);
}

#[test]
fn a_project_is_made_with_its_question_told_and_keeps_the_answer() {
    let desk = Desk::new();
    desk.write(
        "t.csv",
        table("tag,rel_date,rel_lat,rel_lon,rec_date,rec_lat,rec_lon", "ROW,DATE,NORTH,WEST,LATER,N2,W2"),
    );
    assert!(desk.json("new p.ron t.csv")["questions"][0].as_str().unwrap().contains("on land"));
    for (way, lon) in [("east", 86.0), ("west", 274.0)] {
        assert_eq!(desk.json(&format!("data p.ron add t.csv --longitudes {way}"))["questions"], json!([]));
        assert_eq!(super::ledger(&desk, "release")[0].1, lon);
    }
}

#[test]
fn a_long_table_is_judged_by_rows_from_all_down_it() {
    let day = |i: usize| format!("{}-{:02}-{:02}", 2001 + i / 336, i / 28 % 12 + 1, i % 28 + 1);
    let row = |i: usize| {
        format!("{},v{},{:.3},{:.3}\n", day(i % 400), i / 400, 10.0 + (i / 400) as f64, 150.0 + 0.01 * (i % 400) as f64)
    };
    assert_read(&format!("date,hull_code,lat,lon\n{}", (0..4000).map(row).collect::<String>()), &json!({"tracks": 10}));
}

#[test]
fn errors_in_any_unit_give_the_same_likelihood() {
    let desk = Desk::new();
    let nll = |header: &str, errors: &str, flags: &str| {
        let row = |i: u8| format!("a,2017-03-{:02},0,{},{errors}\n", i + 1, 160.0 + 0.3 * f64::from(i * i % 7));
        desk.write("t.csv", format!("ptt,date,lat,lon,{header}\n{}", (0..12).map(row).collect::<String>()));
        desk.json(&format!("new p.ron t.csv --force {flags}"));
        crate::common::number(&desk.json("evaluate p.ron")["nll"])
    };
    // On the equator a tenth of a degree is six nautical miles either way.
    let in_degrees = nll("lon_sd,lat_sd", "0.1,0.2", "");
    for found in [
        nll("lon_sd_km,lat_sd_km", "11.112,22.224", ""),
        nll("x_se,y_se", "11112,22224", "--error-unit m"),
        nll("x_se,y_se", "11.112,22.224", "--error-unit mercator-km"),
    ] {
        crate::common::assert_close(found, in_degrees, 1e-9, "the likelihood");
    }
}
