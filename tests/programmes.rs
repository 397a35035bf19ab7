//! Real tagging programmes: incomplete recaptures, movement alone, any sea, each species, and tracks' errors.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::common::fish::{Habits, Movement};
use crate::common::losses::Early;
use crate::common::trials::{RECOMMENDED, Setting, kinds, name_of, parameters, project, sample};
use crate::common::{Desk, assert_close, number, rows};

fn value(fit: &Value, name: &str) -> f64 {
    number(&parameters(fit).iter().find(|own| name_of(own) == name).unwrap_or_else(|| panic!("no {name}"))["value"])
}

fn sum(counts: &Value) -> f64 {
    counts.as_object().unwrap().values().map(number).sum()
}

/// Two species, each tagged by its own programme in two months and fished alike for two years. One in five recaptures
/// has no position, and one in seven is by a fleet with no effort.
fn two_species() -> Desk {
    let mut tags =
        "tag,species,programme,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon,fleet\n"
            .to_owned();
    for i in 0..1600 {
        let (species, programme, spread) = if i % 2 == 0 { ("SKJ", "North", 0.9) } else { ("YFT", "South", 0.4) };
        let first = i / 2 % 2 * 3;
        write!(tags, "T{i},{species},{programme},2010-{:02}-05,2.5,162.5,", first + 1).unwrap();
        let month = first + (i / 4 % 97 * (i / 4 % 13)) / 70;
        let [lat, lon] = [(2.5, 1.7), (162.5, 2.9)]
            .map(|(at, turn)| at + spread * f64::from(1 + month - first).sqrt() * (f64::from(i) * turn).sin());
        let place = if i / 4 % 5 == 0 { ",".into() } else { format!("{lat:.2},{lon:.2}") };
        let fleet = if i / 4 % 7 == 0 { "LL" } else { "PS" };
        let caught = format!("{}-{:02}-20,{place},{fleet}", 2010 + month / 12, month % 12 + 1);
        writeln!(tags, "{}", if i < 480 { &caught } else { ",,," }).unwrap();
    }
    let mut effort = "fleet,year,month,lat,lon,sets\n".to_owned();
    for (month, cell) in (0..24).flat_map(|month| (0..121).map(move |cell| (month, cell))) {
        writeln!(
            effort,
            "PS,{},{},{}.5,{}.5,{}",
            2010 + month / 12,
            month % 12 + 1,
            cell / 11 - 3,
            157 + cell % 11,
            5 + cell % 3
        )
        .unwrap();
    }
    let desk = Desk::new();
    desk.write("tags.csv", tags);
    desk.write("effort.csv", effort);
    desk.json("new p.ron tags.csv effort.csv --movement uniform");
    desk.json("regions p.ron domain 157,168,-3,8 --cell-size 1");
    desk
}

#[test]
fn fish_that_lose_their_positions_early_still_give_m() {
    let (setting, movement) = (Setting::of_sample(), Movement::Uniform([1.0, -0.5, 6000.0]));
    for early in [Early::InTheSurvey, Early::AfterRelease] {
        let mut trial = setting.trial(&movement, Habits::Alone);
        trial.losing = Some(early);
        let outcomes = trial.run(4, &["--preset recommended --incomplete ignore", RECOMMENDED]);
        let [ignored, used] = &outcomes[..] else { unreachable!() };
        assert!(ignored.bias("M") < -0.15, "{early:?}\n{}", ignored.details());
        assert!(used.bias("M").abs() < 0.05 && used.coverage("") >= 0.85, "{early:?}\n{}", used.details());
    }
}

#[test]
fn the_ledger_says_how_each_recapture_was_used_and_the_warnings_count_only_those_chosen() {
    let desk = two_species();
    assert_eq!(desk.json("ledger p.ron")["recaptures_used_in_part"], json!({}));
    let warnings = desk.json_and_warnings("fit p.ron --species SKJ").1;
    assert!(warnings.contains(" of 240 recaptures are used") && warnings.contains("--incomplete use"), "{warnings}");
    let warnings = desk.json_and_warnings("fit p.ron --species SKJ --mortality ignore").1;
    assert!(!warnings.contains("recaptures are used") && warnings.contains("where the boats were"), "{warnings}");

    desk.json("set p.ron --preset recommended");
    let ledger = desk.json("ledger p.ron -o ledger.csv");
    let in_part = &ledger["recaptures_used_in_part"];
    assert_eq!((&in_part["no position"], &in_part["unknown fleet"]), (&json!(80), &json!(72)), "{ledger}");
    assert_eq!(number(&ledger["recaptures_used"]) + sum(in_part) + sum(&ledger["recaptures_left_out"]), 480.0);
    let listed = desk.read("ledger.csv");
    let treated =
        |treatment: &str| rows(&listed).iter().filter(|row| row[9] == "used in part" && row[16] == treatment).count();
    assert_eq!([treated("fleet's month"), treated("catch")], [80, 16]);
    desk.json("table p.ron positions -o shares.csv");
    let shares = desk.read("shares.csv");
    assert!(
        rows(&shares).iter().all(|row| row[0] == "PS" && (0.6..0.95).contains(&row[4].parse().unwrap())),
        "{shares}"
    );
    let (fit, warnings) = desk.json_and_warnings("fit p.ron");
    assert!(fit["converged"] == true && !warnings.contains("recaptures are used"), "{warnings}");
    desk.json("report p.ron -o report.html");
    assert!(desk.read("report.html").contains("used in part: no position"));
}

#[test]
fn reporting_rates_vary_by_year_and_by_programme() {
    let desk = two_species();
    let predicted = |flags: &str| number(&desk.json(&format!("evaluate p.ron {flags}"))["predicted_recaptures"]);
    let whole = predicted("");
    assert_close(predicted("--reporting-rate PS@north=0.5"), 0.75 * whole, 1e-9, "half of half the tags");
    assert_close(predicted("--reporting-rate PS@2010-2011=0.5"), 0.5 * whole, 1e-9, "every year");
    let [first, second] = ["2011", "2010"].map(|year| predicted(&format!("--reporting-rate PS@{year}=0")));
    assert!(first > second && second > 0.0);
    assert_close(first + second, whole, 1e-9, "the two years");

    desk.json("set p.ron --seeding PS@2011@South=30/60");
    desk.write("copy.ron", desk.read("p.ron"));
    let fit = desk.json("fit copy.ron");
    assert!((0.3..0.7).contains(&value(&fit, "reporting_rate.1:PS")), "{fit}");
    desk.fails("fit p.ron --engine kalman", &["only the cohort engine has", "by year or programme"]);
    desk.fails("fit p.ron --reporting-rate PS@2010=0", &["PS has recaptures", "rate of 0"]);
    desk.fails("set p.ron --reporting-rate PS@east=0.5", &["\"EAST\"", "NORTH, SOUTH"]);
    desk.fails("set p.ron --reporting-rate PS@2011-2010=0.5", &["run backwards"]);
    desk.json("set p.ron --reporting-rate PS@2011@South=none");
    assert_close(predicted(""), whole, 1e-9, "with the rate taken away");
}

#[test]
fn each_species_is_fitted_in_turn_and_kept() {
    let desk = two_species();
    let both = desk.json("species p.ron --preset recommended");
    let alone = desk.json("fit p.ron --preset recommended --species YFT --restart");
    let [skipjack, yellowfin] = &both["species"].as_array().unwrap()[..] else { panic!("{both}") };
    assert!(skipjack["species"] == "SKJ" && value(skipjack, "D") > 2.0 * value(yellowfin, "D"));
    assert_close(number(&yellowfin["nll"]), number(&alone["nll"]), 1e-6, "the same fit");
    assert_eq!(desk.json("fits p.ron")["fits"][1]["name"], "YFT");
    desk.json("table p.ron species -o species.csv");
    assert_eq!(rows(&desk.read("species.csv")).iter().filter(|row| row[0] == "M").count(), 2);
    sample("skipjack-west").fails("species project.ron", &["two species"]);
}

#[test]
fn with_no_effort_cohorts_fit_movement_alone_and_refuse_what_needs_more() {
    let desk = two_species();
    desk.json("new alone.ron tags.csv --movement uniform --species SKJ");
    // The Kalman engine knows no edge, so they must be far from the fish.
    desk.json("regions alone.ron domain 155,170,-5,10 --cell-size 0.25");
    let fit = desk.json("fit alone.ron --folds 2");
    assert!(fit["converged"] == true && fit["engine"] == "cohort" && kinds(&fit).contains(&"unknown-effort"), "{fit}");
    assert_eq!(parameters(&fit).iter().map(name_of).collect::<Vec<_>>(), ["u", "v", "D"]);
    assert_close(
        value(&fit, "D"),
        value(&desk.json("fit alone.ron --engine kalman"), "D"),
        0.1,
        "the Kalman engine's D",
    );
    assert!(desk.json("answer alone.ron").to_string().contains("where the boats were"));
    for view in ["density", "triangles", "cloud", "one-step", "half-life"] {
        desk.json(&format!("plot alone.ron {view} -o view.svg"));
        assert!(!desk.read("view.svg").contains("NaN"), "{view}");
    }
    desk.json("report alone.ron -o report.html");
    for (flags, words) in [
        ("--edges open", "--edges closed"),
        ("--residents", "cannot have residents"),
        ("--mixing-months 1", "mixing"),
        ("--advection quickest", "QUICKEST"),
        ("--stepping adi", "ADI"),
        ("--mortality estimate", "--mortality ignore"),
    ] {
        desk.fails(&format!("fit alone.ron {flags}"), &[words]);
    }
    // An M that is given is kept for when there is effort.
    desk.json("new fixed.ron tags.csv --fix M=0.2");
    desk.json("correct fixed.ron even-effort");
    assert_eq!(value(&desk.json("fit fixed.ron --movement uniform"), "M"), 0.2);
}

#[test]
fn a_ring_of_sea_has_no_seam_unless_it_was_stored_with_one() {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron ring/tags.csv ring/effort.csv --movement uniform");
    let nll = |area: &str| {
        desk.json(&format!("regions p.ron domain {area},-65,-50 --cell-size 5"));
        number(&desk.json("evaluate p.ron")["nll"])
    };
    let (far, through) = (nll("0,360"), nll("-180,180"));
    assert_close(through, far, 1e-9, "-log L");
    desk.fails("fit p.ron --engine markov", &["Markov", "circles the globe"]);
    desk.fails("fit p.ron --advection quickest", &["QUICKEST", "circles the globe"]);
    desk.json("plot p.ron regions -o regions.svg");
    desk.json("regions p.ron export regions.geojson");

    desk.replace("p.ron", "format: 3,", "format: 2,");
    assert!(number(&desk.json("evaluate p.ron")["nll"]) > far + 100.0);
    desk.write("copy.ron", desk.read("p.ron"));
    assert!(desk.json_and_warnings("fit copy.ron").1.contains("cannot cross"));
    assert_close(nll("-180,180"), far, 1e-9, "once the domain is set again");
}

#[test]
fn the_first_domain_and_period_are_those_of_the_records_that_can_be_used() {
    let desk = two_species();
    let wild = [
        "W1,SKJ,North,1956-03-01,30.0,-70.0,,,,",
        "W2,SKJ,North,2010-01-05,0,0,2010-03-01,2.0,162.0,PS",
        "W3,SKJ,North,2010-01-05,2.5,162.5,1984-03-01,-20.0,100.0,PS",
        "W4,SKJ,North,2010-01-05,2.5,162.5,2011-03-01,2.5,168.9,PS",
        "W5,YFT,North,2010-01-05,-20.0,-150.0,2010-03-01,-21.0,-151.0,PS",
    ];
    desk.write("tags.csv", desk.read("tags.csv") + &wild.join("\n"));
    desk.json("new wild.ron tags.csv effort.csv --species SKJ");
    let facts = desk.json("inspect wild.ron");
    let is_within = |key: &str, low: f64, high: f64| (low..high).contains(&number(&facts[key]));
    assert!(
        is_within("west", 155.0, 161.0) && is_within("east", 168.9, 171.0) && is_within("south", -4.0, 1.0),
        "{facts}"
    );
    assert_eq!(facts["first_date"], "2010-01-01");

    // A bay of five miles.
    let row = |i: u32| {
        format!(
            "{i},2010-01-05,10.0,160.0,2010-02-{:02},{:.3},{:.3}\n",
            1 + i,
            10.0 + 0.04 * f64::from(i).sin(),
            160.0 + 0.04 * f64::from(i).cos()
        )
    };
    desk.write(
        "bay.csv",
        (0..25).map(row).fold(
            "tag,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon\n".to_owned(),
            |text, row| text + &row,
        ),
    );
    desk.json("new bay.ron bay.csv --movement uniform");
    assert!(desk.read("bay.ron").contains("substeps: 16") && desk.read("bay.ron").contains("cell_width: 0.005"));
    // Each fish has gone 2.4 miles in about 1.3 months, so 4 D t = 5.7.
    let fit = desk.json("fit bay.ron");
    assert!(fit["converged"] == true && (0.9..2.0).contains(&value(&fit, "D")), "{fit}");
}

#[test]
fn argos_ellipses_and_classes_give_each_position_its_error() {
    let desk = Desk::new();
    let track = |headings: &str, cells: &dyn Fn(u32) -> String| {
        let row = |i: u32| {
            format!(
                "a,2020-02-{:02} 12:00:00,{:.4},{:.4},{}\n",
                1 + i,
                160.0 + 0.05 * f64::from(i * i % 7),
                0.03 * f64::from(i % 5),
                cells(i)
            )
        };
        desk.write(
            "track.csv",
            (0..20).map(row).fold(format!("id,date,lon,lat,{headings}\n"), |text, row| text + &row),
        );
        let made = desk.json("new p.ron track.csv --force");
        assert!(desk.read("p.ron").contains("fix_error: Stated"), "{headings}");
        (number(&desk.json("evaluate p.ron")["nll"]), made)
    };
    // Semi-axes of 5 and 1 km to the east and north, as deviations in degrees.
    let [long, short] = [5000.0, 1000.0].map(|metres| metres / 1852.0 / 60.0 / 2f64.sqrt());
    let plain = track("lon_sd,lat_sd", &|_| format!("{long},{short}")).0;
    assert_close(track("lc,smaj,smin,eor", &|_| "B,5000,1000,90".into()).0, plain, 1e-6, "an ellipse");
    let headings = "Error radius,Error Semi-major axis,Error Semi-minor axis,Error Ellipse orientation";
    assert_close(track(headings, &|_| "2236,5000,1000,90".into()).0, plain, 1e-6, "an ellipse beside its radius");
    assert!((track(headings, &|_| "2236,5000,1000,0".into()).0 - plain).abs() > 1e-3);
    // 68% of class A are within 6.19 km.
    let radius = track("error_radius", &|_| (6190.0 * (-1.0 / 0.32f64.ln()).sqrt()).to_string()).0;
    assert_close(track("QualClass", &|_| "A".into()).0, radius, 1e-6, "a class");
    let (_, made) = track("argos:lc", &|i| if i == 4 { "Z" } else { "1" }.into());
    assert_eq!(made["track_positions_left_out"], json!({"marked invalid": 1}));
    desk.fails("fit p.ron --engine markov --fix-error daylight", &["only the Kalman engine"]);
}

#[test]
fn rows_that_share_a_fault_get_one_warning() {
    let desk = Desk::new();
    let row = |i: u32| {
        format!(
            "{i},2010-01-05,{},{}\n",
            if i % 3 == 1 { format!("far{i}") } else { "5".into() },
            if i % 3 == 2 { "" } else { "160" }
        )
    };
    desk.write(
        "tags.csv",
        (0..90)
            .filter(|i| i % 3 == 0 || *i < 45)
            .map(row)
            .fold("tag,release_date,lat,lon\n".to_owned(), |text, row| text + &row),
    );
    let warnings = desk.json_and_warnings("new p.ron tags.csv").1;
    assert!(warnings.lines().count() == 2 && warnings.matches("15 rows in all").count() == 2, "{warnings}");
}

#[test]
fn a_project_of_format_3_opens_whole() {
    let desk = Desk::with_fixtures();
    let stored = desk.read("format-3.ron");
    for fit in desk.json("fits format-3.ron")["fits"].as_array().unwrap() {
        desk.write("copy.ron", &stored);
        desk.json(&format!("fits copy.ron restore {}", fit["number"]));
        assert_close(number(&desk.json("evaluate copy.ron")["nll"]), number(&fit["nll"]), 1e-9, &fit["model"]);
    }
    assert_eq!(desk.json_and_warnings("set format-3.ron --seed 1").1, "");
    assert_eq!(desk.read("format-3.ron"), stored);
}

#[test]
#[ignore = "needs outside data"]
fn real_programmes_are_fitted_from_their_untouched_files() {
    let desk = project("@data/aottp --match-fleets --preset recommended --movement uniform");
    for fit in desk.json("species project.ron --species SKJ,YFT,BET")["species"].as_array().unwrap() {
        assert!(fit["converged"] == true && (0.02..0.5).contains(&value(fit, "M")), "{fit}");
    }
    desk.json("ledger project.ron -o ledger.csv");
    let ledger = desk.read("ledger.csv");
    for species in ["SKJ", "YFT", "BET"] {
        let dated =
            |row: &&Vec<&str>| row[0] == "recapture" && row[14] == species && ("2016-06"..="2017-07").contains(&row[5]);
        let (used, lost): (Vec<_>, Vec<_>) =
            rows(&ledger).iter().filter(dated).map(|row| row[9]).partition(|fate| *fate != "left out");
        assert!(used.len() > 2000 && used.len() > 20 * lost.len(), "{species}: {} {}", used.len(), lost.len());
    }

    let desk = project("@data/tags/irish_sea_cod_Recaptures.csv --movement uniform");
    assert_eq!(desk.json("ledger project.ron")["recaptures_used"], 103);
    assert!((200.0..700.0).contains(&value(&desk.json("fit project.ron"), "D")));

    let desk = project("@data/tags/iotc_tuna_full.csv.gz --species SKJ");
    assert!(number(&desk.json("inspect project.ron")["west"]) > 25.0);
    assert_eq!(desk.json("fit project.ron")["converged"], true);
}
