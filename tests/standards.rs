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

#[test]
fn projections_in_geokeys_put_each_cell_where_proj_does() {
    let desk = Desk::with_fixtures();
    let places = desk.read("gdal/places.csv");
    assert_eq!(rows(&places).len(), 51);
    for row in rows(&places) {
        let found = desk.json(&format!("inspect gdal/{} --at={},{}", row[0], row[1], row[2]));
        assert_eq!(number(&found["value"]), row[3].parse::<f64>().unwrap(), "{row:?}");
    }
    // The centres are those that gdalinfo gives, at the corner that four cells share.
    for (file, centre) in
        [("aea", "-159.552,54.617"), ("laea", "165.223,9.591"), ("merc", "160.225,9.599"), ("stere", "159.852,-61.557")]
    {
        let value = number(&desk.json(&format!("inspect gis/p_{file}.tif --at={centre}"))["value"]);
        assert!([189.0, 190.0, 209.0, 210.0].contains(&value), "{file}: {value}");
    }
}

#[test]
fn zstandard_is_read_with_any_predictor_tiling_and_byte_order() {
    let desk = Desk::with_fixtures();
    for file in ["integers.tif --variable band2", "floats.tif", "doubles.tif --variable band2"] {
        let found = desk.json(&format!("inspect gdal/zstd-{file} --cell 17,18"));
        assert_eq!(
            [&found["min"], &found["max"], &found["mean"], &found["value"]],
            [-200.0, 199.0, -0.5, 158.0],
            "{file}"
        );
    }
    assert_eq!(desk.json("inspect gis/g_zstd.tif")["mean"], 199.5);
    assert_eq!(desk.json("inspect gis/c_zstd.nc")["mean"], 11.4375);
}

#[test]
fn axes_depths_and_spans_are_read_as_they_are_meant() {
    let desk = Desk::with_fixtures();
    let found = desk.json("inspect gis/axis_only.nc");
    assert_eq!([&found["west"], &found["north"]], [150.5, 2.5]);
    assert_eq!(desk.json("inspect misread/21_unit_attribute.nc")["unit"], "m/s");
    // The levels are at 500, 5,000 and 10,000 cm, and each holds its own depth.
    for (asked, level) in [(50, 5000.0), (90, 10_000.0), (5000, 5000.0), (4000, 5000.0), (500, 500.0), (0, 500.0)] {
        let (found, warnings) = desk.json_and_warnings(&format!("inspect gis/z_cm.nc --level {asked}"));
        assert!(found["mean"] == level && warnings.contains(&format!("at {} m", level / 100.0)), "{asked}: {found}");
    }
    for month in ["05", "11"] {
        assert_eq!(
            desk.json(&format!("inspect standards/backwards.nc --from 2000-{month} --to 2000-{month}"))["mean"],
            2.0
        );
    }
}

#[test]
fn each_container_of_polygons_gives_the_same_regions() {
    let desk = Desk::with_fixtures();
    let import = |file: &str| {
        let (found, warnings) = desk.json_and_warnings(&format!("regions format-1.ron import {file}"));
        let regions = found["regions"].as_array().unwrap().iter();
        (
            regions
                .map(|region| format!("{} {}", region["name"].as_str().unwrap(), region["cells"]))
                .collect::<Vec<_>>(),
            warnings,
        )
    };
    let expected = import("gdal/zones.geojson").0;
    assert!(expected[0].starts_with("Côte ouest") && expected.len() == 3, "{expected:?}");
    for file in ["gdal/zones.gpkg", "gdal/zones.zip"] {
        let (found, warnings) = import(file);
        assert!(
            found == expected && warnings.contains("no polygons in") && warnings.contains("ports"),
            "{file}: {found:?} {warnings}"
        );
    }
    desk.fails("regions format-1.ron import gdal/projected.gpkg", &["projected.gpkg", "is projected"]);
    desk.write("cut.gpkg", &std::fs::read(desk.path("gdal/zones.gpkg")).unwrap()[..9000]);
    desk.fails("regions format-1.ron import cut.gpkg", &["cut.gpkg", "not a whole GeoPackage"]);
    desk.fails("regions format-1.ron import format-1-bundle.zip", &["no shapefile"]);

    desk.json("regions format-1.ron domain 140,190,-5,5");
    assert!(import("gis/s932.shp").0[0].starts_with("日本海"));
    for file in ["gis/nad83.geojson", "gis/epsgurl.geojson"] {
        assert!(import(file).0[0].starts_with("Z "), "{file}");
    }
    let (japanese, chinese) = (b"\x93\xfa\x96\x7b\x8a\x43", b"\xc8\xd5\xb1\xbe\xba\xa3");
    let mut table = std::fs::read(desk.path("gis/s932.dbf")).unwrap();
    let at = table.windows(6).position(|bytes| bytes == japanese).unwrap();
    table[at..at + 6].copy_from_slice(chinese);
    desk.write("gis/s932.dbf", table);
    desk.write("gis/s932.cpg", "CP936");
    assert!(import("gis/s932.shp").0[0].starts_with("日本海"));
}
