//! Commissions' and researchers' own tables, against the facts that pandas gives for them. They need the outside data.

use serde_json::{Value, json};

use crate::common::{Desk, assert_close, number, outside};

fn assert_facts(file: &str, expected: Value) {
    let found = Desk::new().json(&format!("inspect @data/{file}"));
    for (key, value) in expected.as_object().unwrap() {
        let found = found.pointer(&format!("/{key}")).unwrap_or(&Value::Null);
        match value {
            Value::String(start) => assert!(found.as_str().unwrap().starts_with(start), "{file}: {key} is {found}"),
            _ => assert_close(number(found), number(value), 1e-6, format!("{file}: {key}")),
        }
    }
}

#[test]
#[ignore = "needs outside data"]
fn effort_has_its_facts() {
    for (file, facts) in [
        (
            "CCSBT_CEData_Surface.xlsx",
            json!({"rows": 1800, "effort_column_sum": 228875.48, "catch_column_sum": 192243664.9, "first_date": "1975", "last_date": "2021", "west": 6, "east": 153, "south": -43}),
        ),
        (
            "IATTC_PublicLPTunaFlag.csv",
            json!({"rows": 4086, "total_effort": 22546, "species/SKJ": 57778.472, "species/YFT": 73705.473, "first_date": "1978", "last_date": "2015", "west": -149.5, "east": -79.5, "south": -41.5, "north": 49.5, "corner": "centre"}),
        ),
        (
            "ICCAT_t2ce_long_ChinaPR_first3000.csv",
            json!({"rows": 3000, "effort_column_sum": 714732106, "total_effort": 80761034, "total_catch": 27616000, "first_date": "1999", "last_date": "2002", "west": -47.5, "east": 12.5, "south": -17.5, "north": 57.5}),
        ),
        (
            "WCPFC_P_PUBLIC_BY_YY_MM_1977-1982.csv",
            json!({"rows": 6909, "total_effort": 457631, "species/SKJ": 1515562.303, "rows_without_effort": 4785, "first_date": "1977", "last_date": "1982", "west": 115, "east": 205, "south": -40, "north": 45, "corner": "south-west", "square/0": 5}),
        ),
        (
            "WCPFC_P_PUBLIC_BY_YY_QTR_FLAG_1x1_1980.csv",
            json!({"rows": 4170, "total_effort": 34183, "species/SKJ": 108347.55, "rows_without_effort": 4028, "west": 119, "east": 201, "south": -37, "north": 44, "corner": "south-west", "square/0": 1}),
        ),
        ("sample_IATTC_PublicPSTunaSetType.csv", json!({"rows": 10, "total_effort": 61, "species/YFT": 311.05})),
        (
            "sample_ICCAT_t2ce_noSchool.csv",
            json!({"rows": 10, "effort_column_sum": 4870, "catch_column_sum": 18414768}),
        ),
        ("sample_IOTC_EF_RAW.csv", json!({"rows": 10, "total_effort": 43})),
    ] {
        assert_facts(&format!("effort/{file}"), facts);
    }
}

#[test]
#[ignore = "needs outside data"]
fn tags_have_their_facts() {
    for (file, facts) in [
        (
            "aottp_recoveries_only_first3000.csv",
            json!({"rows": 3000, "released": 0, "first_date": "2016-06-29", "last_date": "2017-07-08", "west": -41.71111, "east": 27.10607, "south": -23.77, "north": 39.26822}),
        ),
        (
            "iotc_tuna_every40th.csv",
            json!({"rows": 5478, "recaptures_usable": 329, "recaptures_before_release": 5, "total_days_at_liberty": 68428, "median_days_at_liberty": 96, "recaptured": 877, "species/SKJ": 2871, "species/UNK": 23, "first_date": "1990-01-21", "last_date": "2013-05-02", "east": 101.5333, "south": -37.31667}),
        ),
        (
            "iotc_tuna_full.csv.gz",
            json!({"rows": 219120, "recaptures_usable": 13417, "recaptures_before_release": 130, "total_days_at_liberty": 2914326, "median_days_at_liberty": 105, "recaptured": 34348, "species/SKJ": 115693, "species/YFT": 66543, "species/BET": 36001, "last_date": "2015-10-27", "east": 129, "north": 25.1}),
        ),
        (
            "irish_sea_cod_Recaptures.csv",
            json!({"rows": 103, "recaptures_usable": 103, "total_days_at_liberty": 20197, "median_days_at_liberty": 151, "first_date": "2016-03-31", "last_date": "2018-10-17", "west": -10.63333, "east": -5.067017, "south": 50.25, "north": 54.99}),
        ),
    ] {
        assert_facts(&format!("tags/{file}"), facts);
    }
    Desk::new().fails("new p.ron @data/tags/aottp_recoveries_only_first3000.csv", &["aottp", "recaptures only"]);
}

#[test]
#[ignore = "needs outside data"]
fn tracks_have_their_facts() {
    for (file, rows, first, last, [west, east, south, north]) in [
        ("196385-1-GPE3.csv", 72, "2020-01-11", "2020-02-03", [38.05, 38.875, 21.875, 22.35]),
        ("196385-Locations.csv", 423, "2020-02-03", "2020-02-19", [-9.31, 38.6824, 11.2378, 21.8801]),
        ("PB_Argos.csv", 1919, "2009-04-20", "2010-04-20", [-143.954, -96.625, 64.977, 73.383]),
        ("kftrack_big241.csv", 76, "1999-01-21", "1999-04-07", [201.75, 211.968, -5.0, 47.0]),
    ] {
        let facts = json!({"kind": "tracks", "positions": rows, "first_date": first, "last_date": last, "west": west, "east": east, "south": south, "north": north});
        assert_facts(&format!("tracks/{file}"), facts);
    }
}

/// Of a row of tagest's effort, whose position is its cell's south-west corner.
fn centre(row: &[&str]) -> [f64; 2] {
    [row[2], row[1]].map(|word| {
        let (degrees, hemisphere) = word.split_at(word.len() - 1);
        degrees.parse::<f64>().unwrap() * if "SW".contains(hemisphere) { -1.0 } else { 1.0 } + 0.5
    })
}

#[test]
#[ignore = "needs outside data"]
fn a_hot_cell_is_found_wherever_it_is_planted() {
    let desk = Desk::new();
    desk.copy(&outside("data/ssap"));
    desk.json("new p.ron grid16 --match-fleets");
    for (file, fleet) in
        [("XXPL_SS.dat", "FJPL"), ("YYPL_SS.dat", "JPPL"), ("WWPS_SS.dat", "USPS"), ("VVPL_SS.dat", "SBPL")]
    {
        let original = desk.read(file);
        let rows: Vec<Vec<&str>> = original.lines().map(|line| line.split_whitespace().collect()).collect();
        let rows: Vec<&Vec<&str>> =
            rows.iter().filter(|row| row.len() == 5 && row[3].parse().is_ok_and(|effort: f64| effort > 0.0)).collect();
        let sum = |column: usize, at: Option<[f64; 2]>| {
            rows.iter()
                .filter(|row| at.is_none_or(|at| centre(row) == at))
                .map(|row| row[column].parse::<f64>().unwrap())
                .sum::<f64>()
        };
        // Rows from all through the file, and its largest, whose cell may have too much of the effort for a ratio of
        // 10.
        let largest = rows.iter().max_by(|a, b| a[3].parse::<f64>().unwrap().total_cmp(&b[3].parse().unwrap()));
        for row in rows.iter().step_by(rows.len() / 3).chain(largest) {
            let at = centre(row);
            let catch = 60.0 * sum(3, Some(at)) * sum(4, None) / sum(3, None);
            desk.write(
                file,
                format!("{}\n{} {catch}\n", original.trim_end(), [row[0], row[1], row[2], "0.001"].join(" ")),
            );
            let report = desk.json("check p.ron");
            let is_there =
                |cell: &&Value| (number(&cell["lon"]) - at[0]).rem_euclid(360.0) == 0.0 && cell["lat"] == at[1];
            let mut there = report["cpue_anomalies"].as_array().unwrap().iter().filter(is_there);
            assert!(
                there.any(|cell| cell["fleet"] == fleet && number(&cell["ratio_to_other_cells"]) > 10.0),
                "{file} at {at:?}"
            );
        }
        desk.write(file, &original);
    }
}
