//! Forecasts, kriging, the hidden stock and its lags, from the command line.

use serde_json::{Value, json};

use crate::common::{Desk, assert_close, number, outside, rows};

const QUICK: &str = "--population 48 --generations 4 --replicates 2";

fn sample(name: &str) -> Desk {
    let desk = Desk::new();
    desk.json(&format!("sample {name} ."));
    desk
}

fn list<'a>(report: &'a Value, key: &str) -> &'a [Value] {
    report[key].as_array().unwrap()
}

fn column(text: &str, column: usize) -> Vec<f64> {
    rows(text).iter().filter_map(|row| row[column].parse().ok()).collect()
}

#[test]
fn the_papers_forecasts_are_repeated() {
    let desk = sample("cod");
    // Huse and Ottersen's r², and that of an independent linear regression.
    for (flags, paper, linear) in [
        ("--target CR --lead 3 --inputs TS,CS,LB:1 --scale 3 --from 1979", 0.74, 0.58),
        ("--target CR --lead 3 --inputs TS --from 1979", 0.54, 0.50),
        ("--target CB --lead 1 --inputs CB,TA,CF --scale 6", 0.89, 0.87),
        ("--target cb --lead 2 --inputs CB,ta", 0.72, 0.68),
    ] {
        let found = desk.json(&format!("forecast cod.csv {flags}"));
        assert!(
            (number(&found["r2"]) - paper).abs() < 0.07 && (number(&found["linear_r2"]) - linear).abs() < 0.006,
            "{flags}: {}",
            found["skill"]
        );
        assert!(
            [3.0, 6.0].contains(&number(&found["scale"]))
                && list(&found, "forecasts").last().unwrap()["observed"].is_null()
        );
    }
}

#[test]
fn sets_are_compared_with_a_warning_alike_on_any_threads_and_kept_in_the_project() {
    let desk = sample("cod");
    let line =
        format!("forecast project.ron --target CB --lead 1,2 --inputs CB --inputs CB,HB:2 --missing zero {QUICK}");
    let before = desk.read("project.ron");
    let (found, warnings) = desk.json_and_warnings(&format!("{line} --threads 1"));
    assert!(list(&found, "comparison").len() == 4 && found["comparison"][0]["network_r2"] == found["r2"]);
    assert!(warnings.contains("the best of 2 sets") && desk.read("project.ron") == before, "{warnings}");
    assert!(
        desk.json(&format!("{line} --threads 2 --save")) == found
            && desk.json("forecast project.ron --compare") == found
    );
    assert_ne!(desk.json("forecast project.ron --seed 9")["r2"], found["r2"]);
    for view in [
        "forecast",
        "forecast-skill",
        "forecast-weights",
        "input-sets",
        "landings",
        "stock",
        "growth",
        "catch-density",
        "stock-starts",
        "stock-scale",
        "lags",
        "index-lags",
        "spectrum",
    ] {
        desk.json(&format!("plot project.ron {view} -o view.svg"));
        desk.json(&format!("table project.ron {view} -o view.csv"));
        assert!(
            !(desk.read("view.svg") + &desk.read("view.csv")).contains("NaN")
                && rows(&desk.read("view.csv")).len() >= if view == "forecast-weights" { 1 } else { 2 },
            "{view}"
        );
    }
    desk.fails("plot project.ron lag-map -o map.png", &["only series"]);
    desk.fails("plot project.ron kriged -o map.png", &["no table of samples"]);
    desk.fails("fit project.ron", &["project.ron", "only series and samples"]);
}

#[test]
fn the_samples_growth_and_its_planted_place_and_lag_are_found() {
    let desk = sample("anchoveta");
    // A path's errors are so autocorrelated that one draw says little of the intervals. The sample is the first.
    let recovery = |seed: u32| {
        desk.json(&format!("sample anchoveta draw{seed} --seed {seed}"));
        let stock = desk.json(&format!("stock draw{seed}/landings.csv"));
        let true_growth = column(&desk.read(&format!("draw{seed}/truth.csv")), 2);
        let steps = || list(&stock, "steps")[..363].iter().zip(&true_growth);
        let mean = true_growth.iter().sum::<f64>() / 364.0;
        let held = steps()
            .filter(|(step, truth)| (number(&step["growth_low"])..number(&step["growth_high"])).contains(truth))
            .count();
        let unexplained = steps().map(|(step, truth)| (number(&step["growth"]) - truth).powi(2)).sum::<f64>()
            / steps().map(|(_, truth)| (truth - mean).powi(2)).sum::<f64>();
        [unexplained, held as f64]
    };
    let [unexplained, held] = (1..=6).map(recovery).fold([0.0; 2], |sums, own| [0, 1].map(|i| sums[i] + own[i] / 6.0));
    assert!(unexplained < 0.4 && held > 330.0, "{unexplained}, {held}");
    let (stock, true_stock) = (desk.json("stock project.ron"), column(&desk.read("truth.csv"), 1));
    let interval = list(&stock, "mean_stock_interval");
    assert!(
        (number(&interval[0])..number(&interval[1])).contains(&(true_stock.iter().sum::<f64>() / 364.0))
            && stock["converged"] == true
    );
    assert_close(number(&stock["rate"]), 0.05, 0.2, "the rate");
    assert_close(number(&stock["shares"][1]["share"]), 0.33, 0.03, "Chimbote");
    let (paper, warnings) = desk.json_and_warnings("stock landings.csv --method paper --proposals 200");
    assert!(
        paper["scale_identified"] == false && warnings.contains("ever larger") && warnings.contains("starts end at"),
        "{warnings}"
    );

    let (found, warnings) = desk.json_and_warnings("correlate project.ron --fdr --cell-size 1 --neighbours 12");
    let (field, cell) = (&found["fields"][1], &found["fields"][1]["strongest_cell"]);
    assert!(
        field["name"] == "zooplankton"
            && [cell, &field["strongest"]].iter().all(|peak| (number(&peak["lag"]) - 60.0).abs() <= 2.0),
        "{field}"
    );
    assert!(
        (number(&cell["lon"]) + 80.25).abs() < 1.0
            && (number(&cell["lat"]) + 8.25).abs() < 1.0
            && number(&cell["r"]) > 0.6,
        "{field}"
    );
    assert!(
        found["fields"][0]["strongest_cell"].is_null() && warnings.contains("1977-02-29"),
        "phytoplankton does nothing: {}",
        found["fields"][0]
    );
    assert!(desk.json_and_warnings("index-lags landings.csv nino3.csv").1.contains("no evidence"));
}

#[test]
fn kriged_maps_are_drawn_and_drive_a_model() {
    let desk = sample("anchoveta");
    let found = desk.json(
        "krige project.ron --from 1995-01 --to 1995-06 --every month --cell-size 1 --neighbours 8 -o maps.csv --save",
    );
    let flags: Vec<&str> = list(&found, "flagged").iter().map(|flag| flag["cause"].as_str().unwrap()).collect();
    assert!(
        flags.len() == 5
            && flags.iter().filter(|cause| cause.contains("-02-29")).count() == 4
            && flags[2].starts_with("855 is an outlier"),
        "{flags:?}"
    );
    desk.json("plot project.ron kriged -o maps.gif --width 200");
    desk.json("plot project.ron kriging-variance --date 1995-03-09 -o map.svg");
    assert!(desk.read("map.svg").contains("1995-03") && desk.read("map.svg").contains("Simulated"));
    desk.fails("plot project.ron kriged --date 2003-01-01 -o map.svg", &["no map for 2003-01-01"]);

    let first = rows(&desk.read("maps.csv"))[0].join(",");
    desk.write("points.csv", format!("date,lon,lat,a,b\n{first}\n,-80,-9,0,0\n"));
    let at = desk.json("krige project.ron --at points.csv");
    assert!(
        (number(&at["predictions"][0]) - column(&desk.read("maps.csv"), 3)[0]).abs() < 0.01
            && at["predictions"][1].is_null()
    );

    let fish: String =
        (1..=12).map(|i| format!("{i},1995-01-{i:02},-9.2,-80.1,1995-04-{i:02},-{}.4,-79.6\n", 9 + i % 3)).collect();
    desk.write(
        "tags.csv",
        format!("tag,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon\n{fish}"),
    );
    desk.fails("data project.ron add tags.csv", &["only series and samples"]);
    desk.json("new tags.ron tags.csv plankton.csv");
    desk.json("fields tags.ron add maps.csv --variable zooplankton");
    assert!(
        number(&desk.json("evaluate tags.ron --engine kalman --movement spline --covariates zooplankton")["nll"])
            .is_finite()
    );
    assert_eq!(desk.json("krige tags.ron --value zooplankton --variogram timeless --neighbours 4")["samples"], 16_098);
}

#[test]
fn series_are_read_in_their_usual_layouts() {
    let desk = Desk::new();
    let lines = |row: &dyn Fn(usize) -> String| (0..60).map(row).collect::<String>();
    let value = |i: usize| i * i % 17 + 1;
    let weekly =
        lines(&|i| format!("{},{},{},{}\n", 2001 + i / 104, 1 + i / 2 % 52, ["=North", "South"][i % 2], value(i)));
    let months = |year: usize| {
        (0..12)
            .map(|month| {
                if year + month == 1961 && month == 0 {
                    " -99.99".into()
                } else {
                    format!(" {}.5", value(year + month))
                }
            })
            .collect::<String>()
    };
    for (name, text, step, names, first) in [
        ("long.csv", format!("year,week,port,tonnes\n{weekly}"), "week", json!(["=North", "South"]), "2001-01-01"),
        (
            "counted.csv",
            format!("Year,x,y\n{}", lines(&|i| format!("{},{},{}\n", i + 1, value(i), value(i + 3)))),
            "year",
            json!(["x", "y"]),
            "2001-01-01",
        ),
        (
            "decimal.csv",
            format!("year,catch\n{}", lines(&|i| format!("{:.3},{}\n", 1990.0 + (i as f64 + 0.5) / 12.0, value(i)))),
            "month",
            json!(["catch"]),
            "1990-01-16",
        ),
        (
            "seasons.csv",
            format!("season,catch\n{}", lines(&|i| format!("{}/{:02},{}\n", 1950 + i, (51 + i) % 100, value(i)))),
            "year",
            json!(["catch"]),
            "1950-01-01",
        ),
        (
            "europe.csv",
            format!("Año;Mes;Captura\n{}", lines(&|i| format!("{};{};{},5\n", 1990 + i / 12, 1 + i % 12, value(i)))),
            "month",
            json!(["Captura"]),
            "1990-01-01",
        ),
        (
            "bank.csv",
            format!(
                "\"\",\"PN1\"\n\"\",\"Anchoveta\"\n{}",
                lines(&|i| format!("{}{:02},{}\n", ["Ene", "Abr", "Jul", "Oct"][i % 4], i / 4, value(i)))
            ),
            "quarter",
            json!(["PN1"]),
            "2000-01-01",
        ),
        (
            "nino.txt",
            format!(" 1950 2009\n{} -99.99\n", lines(&|i| format!("{}{}\n", 1950 + i, months(1950 + i)))),
            "month",
            json!(["nino"]),
            "1950-01-01",
        ),
    ] {
        desk.write(name, text);
        let facts = desk.json(&format!("inspect {name} --kind series"));
        assert_eq!(
            (&facts["kind"], &facts["step"], &facts["variables"], &facts["first_date"], &facts["unreadable"]),
            (&json!("series"), &json!(step), &names, &json!(first), &json!([])),
            "{name}"
        );
    }
    assert_eq!(desk.json("new both.ron long.csv europe.csv")["series"], json!(["=North", "South", "Captura"]));
    desk.json("stock both.ron --ports =North,South --save");
    desk.json("table both.ron landings -o landings.csv");
    assert_eq!(rows(&desk.read("landings.csv"))[0], ["2001-01-01", "'=North", "true", "1"]);
}

#[test]
fn what_cannot_be_done_is_explained() {
    let desk = sample("cod");
    let (cod, project) = (desk.read("cod.csv"), desk.read("project.ron"));
    desk.write("short.csv", cod.lines().take(7).collect::<Vec<_>>().join("\n"));
    desk.write("twice.csv", cod.replace("1980,", "1979,"));
    desk.write(
        "flat.csv",
        format!("year,a,b\n{}", (0..30).map(|i| format!("{},{},4\n", 1970 + i, i % 7)).collect::<String>()),
    );
    desk.write("one-place.csv", format!("x,y,z\n{}", (0..30).map(|i| format!("1000,2000,{i}\n")).collect::<String>()));
    for (line, words) in [
        ("forecast short.csv --target CR", &["short.csv", "too few years"][..]),
        ("forecast twice.csv --target CR", &["twice.csv, line 9", "second value for 1979", "line 8"]),
        ("forecast flat.csv --target a --inputs b", &["flat.csv", "\"b\" is constant"]),
        ("forecast cod.csv --target XX", &["cod.csv", "\"XX\"", "\"TLE\""]),
        ("forecast cod.csv --inputs TS:-1", &["TS,CS,LB:1"]),
        ("forecast cod.csv --target N", &["below 0"]),
        ("forecast cod.csv --lead 0", &["from itself"]),
        ("forecast cod.csv --from 2010", &["too few years"]),
        ("forecast cod.csv -o chart.png", &["only CSV"]),
        ("forecast cod.csv --save", &["needs a project"]),
        ("forecast cod.csv -o cod.csv", &["one of its data files"]),
        ("forecast project.ron --parents 9000 --save", &["more than the population"]),
        ("stock flat.csv --catch b", &["constant"]),
        ("stock short.csv", &["too few years"]),
        ("stock cod.csv --catch CF --method paper --first-stock 0.01", &["exhaust"]),
        ("spectrum cod.csv --window 20", &["too few values"]),
        ("index-lags cod.csv --index N --lags 20", &["too few years"]),
        ("correlate flat.csv --with b --response catch", &["constant"]),
        ("krige one-place.csv --planar", &["one-place.csv", "too few distances"]),
        ("krige project.ron", &["no table of samples"]),
    ] {
        desk.fails(line, words);
    }
    assert!(desk.read("project.ron") == project && desk.read("cod.csv") == cod);
}

#[test]
fn what_is_assumed_and_what_would_mislead_are_said() {
    let desk = Desk::new();
    let row =
        |i: usize| format!("{},{i},{},{},{},{}\n", 1960 + i, 20 + i % 3, 5 + i * i % 17, 3 + i * i % 11, 1000 + i % 2);
    desk.write("ports.csv", format!("year,id,sst,North,South,idle\n{}", (0..30).map(row).collect::<String>()));
    let (found, warnings) = desk.json_and_warnings("stock ports.csv --proposals 5");
    assert!(
        found["shares"][0]["port"] == "North" && warnings.contains("\"South\"") && warnings.contains("--method paper"),
        "{warnings}"
    );
    let (found, warnings) =
        desk.json_and_warnings(&format!("forecast ports.csv --target North --inputs idle --inputs South {QUICK}"));
    assert!(number(&found["skill"][1]["r"]) < -0.5 && warnings.contains("no sign of skill"), "{found} {warnings}");

    let cast = |i: usize| format!("{i},{},{},{}\n", i % 8, i / 8, if i % 8 < 3 { 0 } else { (i % 8) * (i % 8) });
    desk.write("casts.csv", format!("station,x,y,eggs\n{}", (0..64).map(cast).collect::<String>()));
    desk.write("places.csv", "x,y\n1.5,3\n60,60\n");
    let (found, warnings) = desk.json_and_warnings("krige casts.csv --model gaussian --every month --at places.csv");
    assert!(
        found["value"] == "eggs"
            && ["--planar", "no effect", "beyond the reach"].iter().all(|words| warnings.contains(words)),
        "{warnings}"
    );
}

#[test]
fn stored_settings_still_open() {
    let desk = Desk::with_fixtures();
    let forecast = desk.json("forecast format-1-stock.ron --compare");
    let kriged = desk.json("krige format-1-stock.ron");
    assert_eq!(
        (&forecast["inputs"], &forecast["scale"], list(&forecast, "comparison").len(), list(&forecast, "skill").len()),
        (&json!("total, index:1"), &json!(90.0), 4, 6)
    );
    assert_eq!(
        (&kriged["transform"], &kriged["model"], &kriged["neighbours"], &kriged["backdrop_samples"]),
        (&json!("log1p"), &json!("exponential"), &json!(9), &json!(36))
    );
    assert!(
        desk.json("stock format-1-stock.ron")["method"] == "paper"
            && desk.json("spectrum format-1-stock.ron")["window"] == 6
    );
    assert_eq!(list(&desk.json("correlate format-1-stock.ron"), "correlations").len(), 2 * 6);
}

#[test]
#[ignore = "needs the outside data"]
fn meuse_is_kriged_as_gstat_kriges_it() {
    let found = Desk::new()
        .json("krige @data/stock/meuse.csv --value zinc --transform log --at @data/stock/meuse_grid_ok.csv --planar");
    let read = |name: &str| std::fs::read_to_string(outside(&format!("data/stock/meuse_{name}.csv"))).unwrap();
    for (key, expected) in [("range", 897.02), ("nugget", 0.050_662), ("partial_sill", 0.590_608)] {
        assert_close(number(&found[key]), expected, 1e-4, key);
    }
    for (key, expected) in [("predictions", column(&read("grid_ok"), 2)), ("variances", column(&read("grid_ok"), 3))] {
        assert!(
            list(&found, key).len() == expected.len()
                && list(&found, key).iter().zip(expected).all(|(own, theirs)| (number(own) - theirs).abs() < 1e-4),
            "{key}"
        );
    }
    assert!(
        list(&found, "variogram").iter().map(|bin| number(&bin["pairs"])).eq(column(&read("variogram_empirical"), 0))
    );
}

#[test]
#[ignore = "needs the outside data"]
fn real_landings_and_secchi_depths_go_through_untouched() {
    let (desk, landings, secchi) =
        (Desk::new(), "@data/stock/BCRP_anchoveta_monthly_2003-2016.csv", "@data/stock/secchi_every10th.csv");
    for (file, kind, count) in [
        (landings, "series", 168),
        (secchi, "samples", 4083),
        ("@data/stock/cod.csv", "series", 26),
        ("@data/stock/meuse.csv", "samples", 155),
    ] {
        let facts = desk.json(&format!("inspect {file}"));
        assert_eq!((&facts["kind"], &facts["rows"]), (&json!(kind), &json!(count)), "{file}");
    }
    let (stock, warnings) = desk.json_and_warnings(&format!("stock {landings}"));
    assert!(
        list(&stock, "steps").iter().all(|step| number(&step["stock_high"]) > 0.0)
            && warnings.contains("not identified"),
        "{warnings}"
    );
    // Peru has two seasons a year.
    assert_close(
        number(&desk.json(&format!("spectrum {landings}"))["components"][0]["period"]),
        6.0,
        0.03,
        "the period",
    );
    assert!(number(&desk.json(&format!("forecast {landings} --inputs PN01848AM:11 {QUICK}"))["linear_r2"]) > 0.3);
    let kriged = desk.json(&format!("krige {secchi} --value depth --every year -o maps.csv"));
    assert!(
        list(&kriged, "flagged").len() == 24
            && (number(&kriged["cross_validation"]["standardised_rmse"]) - 1.0).abs() < 0.25
    );
    assert!(column(&desk.read("maps.csv"), 3).iter().all(|depth| (-1.0..25.0).contains(depth)));
}
