//! Tables that were once misread or refused, each with its right value.

use serde_json::{Value, json};

use super::made_up::assert_facts;
use crate::common::{Desk, assert_close, number};

#[test]
fn each_gives_its_right_value_with_no_question() {
    let desk = Desk::with_fixtures();
    let cases: Vec<[String; 4]> =
        csv::Reader::from_path(desk.path("misread/expected.csv")).unwrap().deserialize().flatten().collect();
    assert_eq!(cases.len(), 25);
    for [file, commands, key, right] in cases {
        let run = |line: &str| {
            desk.json(&line.replace(&file, &format!("misread/{file}")).replace("OUT", &file[..2]).replace("--json", ""))
        };
        let results: Vec<Value> = commands.split("&&").map(run).collect();
        let found = results.last().unwrap();
        let value = match key.as_str() {
            "parameters[name=D].value>300" => {
                let diffusion = found["parameters"].as_array().unwrap().iter().find(|own| own["name"] == "D").unwrap();
                json!(number(&diffusion["value"]) > 300.0)
            }
            "variables[contains biomass]" => json!(found["variables"].as_array().unwrap().contains(&json!("biomass"))),
            _ => key.split('.').fold(found, |value, name| &value[name]).clone(),
        };
        assert_facts(&json!({"value": value}), &json!({"value": right.parse().unwrap_or(json!(right))}), &file);
        assert!(results[0]["questions"].as_array().is_none_or(Vec::is_empty), "{file}: {}", results[0]);
    }
}

#[test]
fn marks_codes_and_day_numbers_are_read_as_their_makers_mean_them() {
    let desk = Desk::with_fixtures();
    for (file, facts) in [
        ("animotum.csv", json!({"format": "aniMotum input", "positions": 24, "columns/smaj": "semi-major"})),
        ("argosZ.csv", json!({"format": "Wildlife Computers Locations", "rows": 24, "positions": 23})),
        (
            "movebank.csv",
            json!({"format": "Movebank", "positions": 23, "north": 11.2, "columns/individual-local-identifier": "tag"}),
        ),
        ("iotc.csv", json!({"total_effort": 1200, "unreadable": [], "south": -30, "conventions/grid_codes": "iotc"})),
        // Day 36964 from 1904 is 1462 days after 14 March 2001.
        ("x1904gen.xlsx", json!({"first_date": "2005-03-15"})),
        ("samples_28_rows.csv", json!({"kind": "samples", "variables": ["phytoplankton", "zooplankton"]})),
        ("series_serial_dates.csv", json!({"kind": "series", "first_date": "1993-01-04", "step": "week"})),
        ("tracks_total_row.csv", json!({"layout": "tracks", "tracks": 2, "positions": 20})),
    ] {
        let found = desk.json(&format!("inspect tables/{file}"));
        assert_facts(&found, &facts, file);
        assert_eq!(found["questions"], json!([]), "{file}");
    }
    let made = desk.json("new p.ron tables/argosZ.csv --fix-error estimated");
    assert_eq!(made["track_positions_left_out"], json!({"marked invalid": 1}));
    assert_eq!(desk.json("inspect tables/movebank.csv --invalid none")["positions"], 24);
    assert_eq!(desk.json("inspect tables/movebank.csv --invalid event-id=1002 --invalid visible=F")["positions"], 23);
    desk.fails("inspect tables/movebank.csv --invalid seen=false", &["movebank.csv", "no column", "seen"]);
}

#[test]
fn a_stored_project_reads_as_it_did_and_says_that_a_better_reading_is_known() {
    let desk = Desk::with_fixtures();
    let used = |project: &str| {
        let (ledger, warnings) = desk.json_and_warnings(&format!("ledger misread/{project}"));
        (number(&ledger["track_positions_used"]), warnings.matches("a better reading is now known").count())
    };
    let (before, warnings) = desk.json_and_warnings("evaluate misread/stored.ron");
    assert_close(number(&before["nll"]), 367.70073672057316, 1e-9, "the likelihood under the stored readings");
    for advice in ["--column tag=individual-local-identifier", "--invalid visible=false", "Movebank"] {
        assert!(warnings.contains(advice), "{warnings}");
    }
    assert_eq!(used("stored.ron"), (40.0, 2));

    desk.write("misread/kept.ron", desk.read("misread/stored.ron"));
    desk.json("data misread/kept.ron keep");
    assert_eq!(used("kept.ron"), (40.0, 0));
    assert_eq!(desk.json("evaluate misread/kept.ron")["nll"], before["nll"]);

    desk.json("data misread/stored.ron add misread/16_flagged_fixes.csv");
    assert_eq!(used("stored.ron"), (37.0, 1));
    for project in ["format-1-tables.ron", "format-1-engines.ron", "format-1-stock.ron", "format-3.ron"] {
        assert!(!desk.json_and_warnings(&format!("data {project}")).1.contains("better reading"), "{project}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_for_its_real_cause() {
    let desk = Desk::with_fixtures();
    let grib = [b"GRIB\0\0\0\x02".as_slice(), &[0; 64]].concat();
    for name in ["wind.grb2", "wind.nc", "wind.csv"] {
        desk.write(name, &grib);
        for command in ["inspect", "new q.ron", "fields format-1.ron add"] {
            desk.fails(&format!("{command} {name}"), &[name, "GRIB", "NetCDF"]);
        }
    }
    desk.write("bet.tag", "# groups, first length, intervals, their width\n2 10 95 2\n1 1\n");
    desk.write("lone.tag", desk.read("prepared/two.tag"));
    for command in ["inspect", "new q.ron"] {
        desk.fails(&format!("{command} bet.tag"), &["bet.tag", "MULTIFAN-CL"]);
        desk.fails(&format!("{command} lone.tag"), &["lone.tag", "lone.par", "not beside it"]);
    }

    desk.write("years.csv", "release_year,lat,lon,released\n2001,1.5,160.5,4\n2002,2.5,161.5,4\n");
    let warnings = desk.json_and_warnings("inspect years.csv").1;
    assert!(warnings.contains("no row can be read") && !warnings.contains("other rows"), "{warnings}");

    let fleets: String = (0..501).map(|i| format!("2001,3,F{i},-12.5,178.5,4\n")).collect();
    desk.write("fleets.csv", format!("year,month,fleet,lat,lon,days\n{fleets}"));
    desk.fails("new q.ron tables/fish.xlsx fleets.csv", &["fleets.csv", "501 fleets", "--column"]);

    let wide = |count: usize| {
        let names: String = (1..count).map(|i| format!(",v{i}")).collect();
        format!("year{names}\n2001{0}\n2002{0}\n", ",1".repeat(count - 1))
    };
    desk.write("wide.csv", wide(2001));
    for command in ["inspect", "new q.ron", "fields format-1.ron add"] {
        desk.fails(&format!("{command} wide.csv"), &["wide.csv", "2,001 columns"]);
    }
    desk.write("wide.csv", wide(2000));
    assert_eq!(desk.json("inspect wide.csv --kind series")["variables"].as_array().unwrap().len(), 1999);

    desk.fails(
        "design format-1-design.ron --replicates 20000 --slurm job.sh --shards 10001",
        &["10001 shards", "limit of 10000"],
    );
}

#[test]
fn too_many_zones_are_refused_before_they_are_stored() {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron tables/fish.xlsx");
    desk.json("regions p.ron domain 150,165,10,24 --cell-size 1");
    let square = |i: i32| {
        let [west, south] = [150 + i % 15, 10 + i / 15];
        let ring = [[west, south], [west + 1, south], [west + 1, south + 1], [west, south + 1], [west, south]];
        json!({"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    desk.write(
        "z.geojson",
        json!({"type": "FeatureCollection", "features": (0..210).map(square).collect::<Vec<_>>()}).to_string(),
    );
    let before = desk.read("p.ron");
    desk.fails("zones p.ron import z.geojson", &["z.geojson", "210 zones", "limit of 200"]);
    assert_eq!(desk.read("p.ron"), before);
}
