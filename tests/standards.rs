//! The corners of CF, TIFF, GeoJSON and shapefiles. `scripts/make-standards-fixtures.py` says what each file holds.

use serde_json::json;

use crate::common::{Desk, number, rows};

#[test]
fn each_field_is_read_as_its_standard_says() {
    let desk = Desk::with_fixtures();
    for (file, expected) in [
        ("groups.nc --variable b/sst", json!({"west": -30.0, "columns": 3, "first_date": "2000-01-01"})),
        ("groups.nc --variable c/depth", json!({"west": 10.0, "first_date": null})),
        ("two-times.nc", json!({"first_date": "1980-02-18"})),
        ("int64.nc", json!({"valid": 2, "mean": 1.5})),
        ("packed-range.nc", json!({"valid": 3, "min": 10.0})),
        ("zone.nc", json!({"first_date": "1980-02-01"})),
        ("hour.nc", json!({"first_date": "1980-02-01"})),
        ("kilopascals.nc", json!({"level": 100.0})),
        ("moved.tif", json!({"west": 170.5, "north": 11.5})),
    ] {
        let found = desk.json(&format!("inspect standards/{file}"));
        expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(found[key], *value, "{key} of {file}"));
    }
}

#[test]
fn bounds_of_time_say_which_months_a_step_stands_for() {
    for file in ["monsoons.nc", "backwards.nc"] {
        let desk = Desk::with_fixtures();
        desk.json(&format!("fields format-1.ron add standards/{file} --name x --gaps refuse"));
        for month in ["05", "11"] {
            desk.json(&format!("table format-1.ron field --field x --month 2000-{month} -o x.csv"));
            let table = desk.read("x.csv");
            let column = table.lines().next().unwrap().split(',').position(|name| name == "value").unwrap();
            assert!(rows(&table).iter().all(|row| row[column].parse() == Ok(2.0)), "{file}: {table}");
        }
    }
}

#[test]
fn what_would_be_misread_is_refused() {
    let desk = Desk::with_fixtures();
    for (file, cause) in [
        ("rotated.nc", "rotated_latitude_longitude"),
        ("rotated-degrees.nc", "rotated_latitude_longitude"),
        ("meridian.nc", "another prime meridian"),
        ("before-year-1.nc", "not understood"),
        ("month-lengths.nc", "calendar of its own"),
        ("sigma.nc", "not known to be a depth"),
        ("alpha.tif", "mask"),
        ("jakarta.tif", "another prime meridian"),
        ("feet.tif", "not in metres"),
        ("nibbles.tif", "not whole bytes"),
        ("upside-down.tif", "top left"),
    ] {
        desk.fails(&format!("fields format-1.ron add standards/{file}"), &[file, cause]);
    }
    desk.fails("regions format-1.ron import standards/jakarta.shp", &["jakarta.prj", "another prime meridian"]);
}

#[test]
fn a_shapefile_keeps_its_code_page_and_drops_its_deleted_rows() {
    let desk = Desk::with_fixtures();
    for has_code_page in [true, false] {
        let (found, warnings) = desk.json_and_warnings("regions format-1.ron import standards/zones.shp");
        let names: Vec<_> = found["regions"].as_array().unwrap().iter().map(|region| &region["name"]).collect();
        assert_eq!(names, ["Perú", "Elsewhere"]);
        assert!(
            warnings.contains("1 shape marked as deleted") && warnings.contains("windows-1252") != has_code_page,
            "{warnings}"
        );
        let _ = std::fs::remove_file(desk.path("standards/zones.cpg"));
    }
}

#[test]
fn a_side_that_does_not_cross_back_goes_the_long_way_round() {
    let desk = Desk::with_fixtures();
    let cells = |ring: &str| {
        desk.write("z.geojson", format!(r#"{{"type":"Polygon","coordinates":[{ring}]}}"#));
        number(&desk.json("regions format-1.ron import z.geojson")["regions"][0]["cells"])
    };
    assert_eq!(
        cells("[[-140,-10],[0,-10],[179,-10],[179,10],[-140,10],[-140,-10]]"),
        cells("[[170,-10],[179,-10],[179,10],[170,10],[170,-10]]")
    );
}
