//! Real fields against their published facts, and splines and networks on the real survey.

use serde_json::{Value, json};

use crate::common::{Desk, number};

/// Numbers agree to the six digits that the facts have.
fn check(line: &str, expected: Value) {
    let found = Desk::new().json(&format!("inspect @data/{line}"));
    for (key, value) in expected.as_object().unwrap() {
        let is_near =
            value.as_f64().is_some_and(|value| (number(&found[key]) - value).abs() <= 5e-6 * value.abs() + 1e-9);
        assert!(is_near || found[key] == *value, "{line}: {key} is {}, and not {value}", found[key]);
    }
}

#[test]
#[ignore = "needs outside data"]
fn every_field_gives_its_facts() {
    check(
        "grids/20160707000000-GOS-L4_GHRSST-SSTfnd-OISST_HR_REP-BLK-v02.0-fv01.0.nc --variable analysed_sst --at 34.02083,43.02083",
        json!({"rows": 240, "columns": 384, "west": 26.3958, "east": 42.3542, "south": 38.7708, "north": 48.7292, "first_date": "2016-07-07",
            "valid": 30402, "min": 295.71, "max": 300.91, "mean": 298.456, "value": 299.08}),
    );
    check(
        "grids/annual_npp.tif --cell 72,38",
        json!({"projection": "Mollweide", "rows": 145, "columns": 114, "valid": 9418,
        "min": 1.898059, "max": 3.783287, "x": -13501502.2725, "y": 5491897.8481, "value": 2.454027}),
    );
    // PROJ puts that cell's centre here.
    check("grids/annual_npp.tif --at -169.820,46.404", json!({"value": 2.454027}));
    check(
        "grids/average_annual_sst_2008.tif --cell 240,136",
        json!({"rows": 480, "columns": 408, "valid": 113503, "min": 278.7,
        "max": 301.445, "x": -126.2979, "y": 39.9699, "value": 285.7372}),
    );
    check(
        "grids/erddap_occci_chl_oahu.nc --at 201.6875,21.1875",
        json!({"times": 300, "west": 201.6042, "east": 202.4375, "south": 21.14583,
        "first_date": "1998-01-01", "last_date": "2022-12-01", "valid": 256, "min": 0.0794892, "max": 0.529719, "mean": 0.125769, "value": 0.0894592}),
    );
    check(
        "grids/erddap_oisst_peru.nc --at -80.125,-12.125",
        json!({"times": 46, "west": -81.875, "north": -3.875, "first_date": "2026-01-01",
        "last_date": "2026-02-15", "valid": 746, "min": 16.42, "max": 25.17, "mean": 21.6897, "value": 23.19}),
    );
    check(
        "grids/erddap_sst_point.csv --from 2022-01",
        json!({"kind": "field", "rows": 210, "first_date": "2022-01-16", "last_date": "2022-08-16",
        "west": -121.675, "north": 34.725, "mean": 13.5579}),
    );
    check(
        "grids/nemo_1m_20150101-20150201_grid-T.nc --at 173.5,0",
        json!({"variable": "tos", "rows": 330, "columns": 360,
        "first_date": "2015-01-16", "valid": 65183, "value": 28.89179}),
    );
    check(
        "grids/small_crm.asc --cell 80,30",
        json!({"rows": 241, "columns": 241, "west": -79.9, "south": 29.4, "valid": 58081, "min": -771,
        "max": -622, "mean": -712.07593, "value": -700}),
    );
    check(
        "grids/tpo_2x30d_sst.dym --at 175.625,0.125 --from 2000-01",
        json!({"rows": 25, "columns": 50, "times": 12, "west": 155.625, "east": 253.625,
        "south": -23.875, "north": 24.125, "first_date": "2000-01-16", "last_date": "2000-12-16", "valid": 12 * 1249, "max": 30.83171, "value": 27.6098}),
    );
    check(
        "grids/woa18_decav_t01_04.nc --at -179.125,-14.125",
        json!({"climatology": true, "west": -179.875, "north": -12.375, "valid": 121,
        "min": 28.8667, "max": 29.5272, "mean": 29.2121, "value": 29.0418}),
    );
    check(
        "ssap_environment/etopo5_wpac.nc --at 160.0015,0",
        json!({"west": 115.0011, "east": 195.0018, "valid": 404581, "min": -10376,
        "max": 3505, "mean": -3224.39, "value": -2832}),
    );
    check(
        "ssap_environment/soi_data.csv --from 1977-01 --to 1983-12",
        json!({"kind": "series", "rows": 828, "first_date": "1951-01-01",
        "last_date": "2019-12-01", "valid": 84, "mean": -24.2 / 84.0}),
    );
    for (month, value) in [("1977-10", -1.0), ("1982-12", -2.2), ("1983-02", -3.6)] {
        check(&format!("ssap_environment/soi_data.csv --from {month}"), json!({"value": value}));
    }
    for (variable, [min, max, mean, value]) in
        [("sst_anom", [-1.32133, 1.2343, -0.112887, 0.175707]), ("sst_approx", [22.9587, 29.9174, 28.0844, 29.3107])]
    {
        check(
            &format!(
                "ssap_environment/sst_wpac_1977-1983.nc --variable {variable} --at 160,1 --from 1977-10 --to 1977-10"
            ),
            json!({"times": 84, "west": 124, "east": 196, "first_date": "1977-01-15", "last_date": "1983-12-15", "valid": 637,
                "min": min, "max": max, "mean": mean, "value": value}),
        );
    }
}

fn survey() -> Desk {
    let desk = Desk::new();
    desk.json("new p.ron @data/ssap/grid16 @data/ssap_environment --match-fleets");
    desk
}

#[test]
#[ignore = "needs outside data"]
fn the_built_in_depth_is_the_surveys_own() {
    let desk = survey();
    let [built_in, given] = ["depth", "elevation"].map(|name| {
        desk.json(&format!("table p.ron field --field {name} -o f.csv"));
        crate::common::rows(&desk.read("f.csv")).iter().map(|row| row[4].parse().unwrap()).collect::<Vec<f64>>()
    });
    let error = built_in.iter().zip(&given).map(|(depth, elevation)| (depth + elevation).abs()).sum::<f64>()
        / given.len() as f64;
    assert!(error < 20.0, "{error} m");
}

#[test]
#[ignore = "needs outside data"]
fn the_network_converges_from_nine_seeds_in_ten() {
    let desk = survey();
    let fresh = desk.read("p.ron");
    let converges = |seed: &u32| {
        desk.write("p.ron", &fresh);
        let fit = desk.json(&format!("fit p.ron --movement network --covariates month,lat,lon,depth --seed {seed}"));
        number(&fit["max_gradient"]) <= 1e-3 && number(&fit["nll"]) < 4900.0
    };
    assert!((1..=10).filter(converges).count() >= 9);
}

#[test]
#[ignore = "needs outside data"]
fn splines_converge_and_beat_uniform_movement_although_the_temperature_has_gaps() {
    let fit = survey().json("fit p.ron --movement spline --covariates sst_approx,depth");
    assert!(fit["converged"] == true && number(&fit["nll"]) < 5127.0, "{}", fit["nll"]);
}
