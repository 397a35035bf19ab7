//! Fields, as providers publish them, from the command line. `scripts/make-field-fixtures.py` wrote the files.

use serde_json::json;

use crate::common::{Desk, number, rows};

fn tiny() -> Desk {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron tiny/domain --fleet south=BBPS");
    desk
}

/// What every fixture holds.
fn plane(lon: f64, lat: f64, month: u8) -> f64 {
    10.0 + 0.5 * (lon - 180.0) + 2.0 * lat + f64::from(month)
}

/// How far the field `x` is from the plane in each water cell, with where each value came from.
fn errors(desk: &Desk, month: u8) -> Vec<(f64, String)> {
    desk.json(&format!("table p.ron field --field x --month 2000-{month} -o x.csv"));
    let error = |row: Vec<&str>| {
        let [lon, lat, value] = [1, 2, 4].map(|i| row[i].parse::<f64>().unwrap());
        (value - plane(lon, lat, month), row[5].into())
    };
    rows(&desk.read("x.csv")).into_iter().map(error).collect()
}

fn assert_is_the_plane(desk: &Desk, month: u8, tolerance: f64, what: &str) {
    let errors = errors(desk, month);
    assert!(
        errors.len() == 11 && errors.iter().all(|(error, source)| error.abs() < tolerance && source == "measured"),
        "{what}: {errors:?}"
    );
}

#[test]
fn every_layout_gives_the_same_field() {
    let desk = tiny();
    for (source, tolerance) in [
        ("packed.nc", 0.006),
        ("transposed.nc", 1e-3),
        ("levels.nc", 1e-3),
        ("climatology.nc", 1e-3),
        ("curvilinear.nc", 0.01),
        ("monthly", 1e-3),
        ("by_pixel.tif --variable band2", 1e-3),
        ("by_band.tif --variable BAND2", 1e-3),
        ("july.asc", 1e-3),
        ("mercator.tif", 0.02),
        ("utm.tif", 0.02),
        ("mollweide.tif", 0.02),
        ("sst.dym", 1e-3),
        ("erddap.csv", 1e-3),
        ("ymonmean.nc", 1e-3),
        ("by_month.nc", 1e-3),
        ("pressure.nc", 1e-3),
        ("members.nc --level 1", 1e-3),
        ("stack.tif", 1e-3),
    ] {
        desk.json(&format!("fields p.ron add fields/{source} --name x"));
        assert_is_the_plane(&desk, 7, tolerance, source);
        desk.json("fields p.ron remove x");
    }
}

#[test]
fn celsius_has_one_spelling() {
    let desk = tiny();
    desk.json("fields p.ron add fields/packed.nc --name a");
    let listed = desk.json("fields p.ron add fields/erddap.csv --name b").to_string();
    assert_eq!(listed.matches(r#""unit":"°C""#).count(), 2, "{listed}");
}

#[test]
fn a_level_a_logarithm_and_a_mean_of_the_times_can_be_chosen() {
    let desk = tiny();
    desk.json("fields p.ron add fields/levels.nc --name x --level 80");
    assert!(errors(&desk, 7).iter().all(|(error, _)| (error + 7.0).abs() < 1e-3));
    desk.json("fields p.ron set x --level 0 --times mean");
    assert!(errors(&desk, 7).iter().all(|(error, _)| (error + 0.5).abs() < 1e-3), "the mean month is 6.5");
    let listed = desk.json("fields p.ron set x --times dated --log");
    assert!((number(&listed["fields"][0]["max"]) - plane(181.5, 1.5, 11).log10()).abs() < 1e-4);
}

#[test]
fn gaps_are_filled_by_the_rule_and_said_to_be() {
    let desk = tiny();
    let (listed, warnings) = desk.json_and_warnings("fields p.ron add fields/gappy.nc --name x");
    assert!(
        (number(&listed["fields"][0]["coverage"]) - 6.0 / 7.0 * 8.0 / 11.0).abs() < 1e-9
            && warnings.contains("covers 62.3%"),
        "{warnings}"
    );
    assert_eq!(errors(&desk, 7).iter().filter(|(_, source)| source == "other-cells").count(), 3);
    assert!(
        errors(&desk, 8)[1..4].iter().all(|(error, source)| error.abs() < 1e-3 && source == "other-months"),
        "between July and September"
    );
    desk.fails("fields p.ron set x --gaps refuse", &["gappy.nc", "no value at 0.5°S 178.5°E in May 2000"]);
}

#[test]
fn a_series_is_read_long_or_wide() {
    let desk = tiny();
    let long = |row: &dyn Fn(u8) -> String| (1..=12).map(row).collect::<String>();
    for table in [
        format!(
            "An index,,\nDate,Year,Value\n{}",
            long(&|m| format!("2000{m:02},{},{m}.5\n", 2000.0 + f64::from(m - 1) / 12.0))
        ),
        format!("Year;Month;soi\n{}", long(&|m| format!("2000;{m};{m},5\n"))),
        format!("date\tsoi\n{}", long(&|m| format!("15/{m}/2000\t{m}.5\n"))),
        format!(
            "STANDARDIZED DATA\nYEAR JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC\n2000{}\n2001{}\n",
            long(&|m| format!(" {m}.5")),
            "-999.9".repeat(12)
        ),
        format!(
            " 2000 2001\n 2000{}\n 2001{}\n -8.0\n An index\n",
            long(&|m| format!("  {m}.50")),
            " -8.00".repeat(12)
        ),
        format!(
            "\"\",\"Year\",\"Annual\",DJF,JFM,FMA,MAM,AMJ,MJJ,JJA,JAS,ASO,SON,OND,NDJ\n\"1\",2000,7{}\n",
            long(&|m| format!(",{m}.5"))
        ),
        long(&|m| format!("2000{m:02},{m}.5\n")),
        long(&|m| format!("2000 {m} {m}.5\n")) + "2001 1 99.99\n",
        format!("time,soi\n{}", long(&|m| format!("{:.2},{m}.5\n", 2000.0 + f64::from(m - 1) / 12.0))),
        format!("time,soi\n{}", long(&|m| format!("2000.{m:02},{m}.5\n"))),
    ] {
        desk.write("soi.txt", &table);
        let facts = desk.json("inspect soi.txt --from 2000-07");
        assert_eq!(
            [&facts["kind"], &facts["first_date"].as_str().unwrap()[..7].into(), &facts["value"], &facts["mean"]],
            [&json!("series"), &json!("2000-01"), &json!(7.5), &json!(10.0)],
            "{table}"
        );
    }
    desk.json("fields p.ron add soi.txt");
    let names = desk.json("fit p.ron --movement spline --covariates soi")["parameters"].to_string();
    assert!(names.contains("logD.soi.2") && !names.contains("h.soi"), "what is the same everywhere has no gradient");
}

#[test]
fn each_of_a_files_series_is_its_own_variable() {
    let desk = Desk::new();
    desk.write("nino.txt", "YR MON NINO3 ANOM NINO4 ANOM\n2000 1 24 1 28 2\n2000 2 25 3 29 4\n");
    assert_eq!(desk.json("inspect nino.txt --variable NINO4_ANOM")["value"], 2.0);
    let table =
        |value: &str| format!("YEAR JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC\n2000{}\n", value.repeat(12));
    desk.write("soi.txt", format!("ANOMALY\n{}STANDARDIZED\n{}", table(" 2.5"), table(" 1.5")));
    assert_eq!(desk.json("inspect soi.txt --variable table2")["value"], 1.5);
    desk.write("floor.csv", "lon,lat,depth,slope\n1,1,-999,1\n2,1,-1500,2\n");
    assert_eq!(desk.json("inspect floor.csv --variable depth --at 1,1")["value"], -999.0);
    desk.write("blank.txt", table(" 1").replacen(" 1 1", "", 1) + "2001 1 1 1\n");
    desk.fails("inspect blank.txt", &["line 2", "twelve months"]);
}

#[test]
fn inspect_gives_a_value_in_the_files_own_units() {
    let desk = Desk::with_fixtures();
    let facts = desk.json("inspect fields/transposed.nc --variable SST --at -178.8,1.3");
    let expected = json!({"kind": "field", "first_date": "2000-01-16", "south": -1.75, "north": 2.75, "value": plane(181.25, 1.25, 1)});
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&facts[key], value, "{key}"));
    assert!(
        (number(&desk.json("inspect fields/mollweide.tif --at 180,1")["value"]) - plane(180.0, 1.0, 7)).abs() < 0.15
    );
    assert_eq!(desk.json("inspect fields/sparse.tif")["valid"], 256, "one tile of four was written");
    desk.fails("inspect fields/packed.nc --at 10,1", &["packed.nc", "outside the field"]);
}

#[test]
fn what_cannot_be_used_says_why_and_changes_nothing() {
    let desk = tiny();
    desk.json("fields p.ron add fields/packed.nc");
    let (before, table) = (desk.read("p.ron"), desk.read("fields/erddap.csv"));
    desk.write("old.csv", table.replace("2000-", "1990-"));
    desk.write("far.csv", table.replace(",17", ",1").replace(",-17", ",-1"));
    desk.write("twice.csv", table.replace("2000-07", "2000-06"));
    desk.write("dates.csv", "date,x\n01/06/2000,1\n01/07/2000,2\n");
    desk.write("metres.asc", "ncols 1\nnrows 1\nxllcorner 500000\nyllcorner 4000000\ncellsize 30\n1\n");
    desk.write("flat.csv", "date,flat\n2000-06,1\n");
    for (line, words) in [
        ("fields p.ron add fields/levels.nc --variable temp", &["levels.nc", "no variable \"temp\"", "one of sst"][..]),
        ("fit p.ron --movement spline --covariates temp", &["no covariate \"temp\"", "sst, month, year"]),
        ("fields p.ron add old.csv", &["old.csv", "1990-06-16 to 1990-07-16", "outside the model's period"]),
        ("fields p.ron add far.csv", &["far.csv", "outside the domain"]),
        ("fields p.ron add twice.csv", &["twice.csv, line 15", "as line 3"]),
        ("fields p.ron add dates.csv", &["dates.csv, line 2", "day or its month first"]),
        ("fields p.ron add fields/fiji.tif", &["fiji.tif", "EPSG:3460 Fiji 1986", "gdalwarp"]),
        ("fields p.ron add fields/polar.nc", &["polar.nc", "polar_stereographic"]),
        ("fields p.ron add fields/members.nc", &["members.nc", "2 layers along member"]),
        ("fields p.ron add fields/packed.nc --level 100", &["no levels"]),
        ("fields p.ron add fields/masked.tif", &["masked.tif", "mask"]),
        ("fields p.ron add fields/paris.tif", &["another prime meridian"]),
        ("fields p.ron add metres.asc", &["metres.asc", "not degrees"]),
        ("fields p.ron add fields/july.asc --name depth", &["built-in"]),
        ("fit p.ron --movement spline --covariates year", &["year is 2000 all over"]),
        ("fit p.ron --network UV641B5-D632B5-MQ", &["names no network"]),
        ("fit p.ron --network UV632B5-D631B4-MQ --covariates sst,lat", &["UV232B5-D231B4-MQ"]),
        ("fit p.ron --movement spline --covariates sst --knots sst=20,18", &["knots of sst"]),
        ("fields p.ron export fields/packed.nc", &["one of its data files"]),
    ] {
        desk.fails(line, words);
    }
    assert_eq!(desk.read("p.ron"), before);
    desk.json("fields p.ron add old.csv --name x --times climatology");
    assert_is_the_plane(&desk, 7, 1e-3, "other years, as a climatology");
}

#[test]
fn a_file_cut_short_or_damaged_never_panics() {
    let desk = tiny();
    for name in [
        "packed.nc",
        "transposed.nc",
        "curvilinear.nc",
        "by_band.tif",
        "mollweide.tif",
        "july.asc",
        "sst.dym",
        "erddap.csv",
    ] {
        let bytes = std::fs::read(desk.path(&format!("fields/{name}"))).unwrap();
        let damaged = format!("damaged-{name}");
        for i in 1..=12 {
            let (mut copy, at) = (bytes.clone(), bytes.len() * i * i / 170);
            if i % 3 == 0 {
                copy.truncate(at)
            } else {
                copy[at..at + 2].fill(0xff)
            }
            desk.write(&damaged, copy);
            let output = desk.run(&format!("inspect {damaged} --at 180,1"));
            assert!(
                output.status.success()
                    || (output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(&damaged)),
                "{output:?}"
            );
        }
    }
}

#[test]
fn a_fit_is_stale_once_its_field_changes_and_a_project_opens_without_the_file() {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron tiny/domain fields/erddap.csv --fleet south=BBPS --movement spline --covariates sst");
    desk.json("fit p.ron");
    desk.replace("fields/erddap.csv", ",14.25\n", ",14.5\n");
    desk.fails("fits p.ron score 1 --folds 2", &["the field sst has changed", "the data have changed since"]);
    std::fs::remove_file(desk.path("fields/erddap.csv")).unwrap();
    desk.fails("fit p.ron", &["erddap.csv", "no such file"]);
    desk.json("fit p.ron --movement uniform");
}

#[test]
fn exported_fields_come_back_as_they_went() {
    let desk = tiny();
    desk.json("fields p.ron add fields/transposed.nc");
    desk.json("fit p.ron --movement spline --covariates sst");
    desk.json("fields p.ron export out.nc --fit 1");
    assert_eq!(
        desk.json("inspect out.nc")["variables"],
        json!(["u", "v", "D", "h", "tags", "sst", "F", "u_se", "v_se", "D_se", "F_se", "region", "zone"])
    );
    desk.json("table p.ron movement --fit 1 --month 2000-05 -o m.csv");
    let (exported, listed) = (desk.json("inspect out.nc --variable u --at 178.5,-0.5"), desk.read("m.csv"));
    crate::common::assert_close(number(&exported["value"]), rows(&listed)[0][3].parse().unwrap(), 1e-6, "u");
    desk.json("fields p.ron add out.nc --variable sst --name x");
    assert_is_the_plane(&desk, 9, 1e-3, "exported");
}

#[test]
fn depth_is_built_in_and_its_unit_stays_text() {
    let desk = tiny();
    // The Challenger Deep is about 10,900 m down, on a floor of 3,000 to 6,000.
    desk.json("regions p.ron domain 142,143,11,12");
    let listed = desk.json("fields p.ron");
    let of = |name: &str| {
        number(&listed["fields"].as_array().unwrap().iter().find(|field| field["name"] == name).unwrap()["max"])
    };
    assert!((5000.0..8000.0).contains(&of("depth")) && of("topography") > 4000.0, "{listed}");
    desk.write("odd.csv", "date,=x<b> (<i>&)\n2000-06,1\n2000-07,2\n");
    desk.json("fields p.ron add odd.csv");
    desk.json("plot p.ron field -o f.svg");
    assert!(desk.read("f.svg").contains("&lt;i&gt;&amp;") && !desk.read("f.svg").contains("<b>"));
}
