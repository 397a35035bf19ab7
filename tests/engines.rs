//! The Kalman and Markov engines, tracks, planar data, smooth fields and biomass, from the command line.

use serde_json::Value;

use crate::common::{Desk, assert_close, number, rows};

fn parameter<'a>(fit: &'a Value, name: &str) -> &'a Value {
    fit["parameters"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["name"] == name)
        .unwrap_or_else(|| panic!("no {name} in {fit}"))
}

fn value(fit: &Value, name: &str) -> f64 {
    number(&parameter(fit, name)["value"])
}

/// In admove's layout: two tracks, one of them short, twelve conventional tags, and a field on cells of 500 km.
fn planar() -> Desk {
    let desk = Desk::new();
    desk.copy(&std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/planar"));
    desk
}

#[test]
fn planar_data_are_read_fitted_and_written_in_kilometres() {
    let desk = planar();
    desk.fails("new p.ron tags.csv", &["tags.csv", "--planar"]);
    let facts = desk.json("inspect tags.csv --planar");
    assert_eq!((&facts["tracks"], &facts["positions"], &facts["released"]), (&2.into(), &43.into(), &12.into()));
    assert_eq!(desk.json("inspect warmth.csv")["west"], -1250.0);
    let (made, warnings) = desk.json_and_warnings("new p.ron tags.csv warmth.csv --planar");
    assert!(
        made["recaptures_used"] == 12 && warnings.contains("taken to be months") && warnings.contains("interpolated"),
        "{warnings}"
    );
    desk.json("table p.ron tracks -o tracks.csv");
    assert!(desk.read("tracks.csv").starts_with("track,date,months,x,y,filtered_x,filtered_y,"));
    assert_eq!(rows(&desk.read("tracks.csv"))[0][..5], ["a", "2000-01-16", "0.5", "0", "-500"]);
    desk.json("new sites.ron tags.csv --planar");
    let plan = desk.json("plan sites.ron site A 250,-350");
    assert_eq!(
        (&plan["plans"][0]["sites"][0]["lon"], &plan["plans"][0]["sites"][0]["lat"]),
        (&250.0.into(), &(-350.0).into())
    );
    assert_eq!(desk.json("regions sites.ron rectangle -300,300,-400,0")["regions"].as_array().unwrap().len(), 2);
    desk.fails("table sites.ron recaptures --at 8000,0 -o far.csv", &["x 8,000, y 0 km is outside"]);
    // A time holds until the next, and the gradient is a degree in 500 km.
    for (month, least) in [("2000-03", 20.0), ("2000-04", 30.0)] {
        desk.json(&format!("table p.ron smoothing --month {month} -o smooth.csv"));
        for row in rows(&desk.read("smooth.csv")) {
            let [smooth, east, north] = [4, 5, 6].map(|i| row[i].parse::<f64>().unwrap());
            assert!((least..least + 5.0).contains(&smooth) && east == 0.0 && (north - 0.002).abs() < 1e-6, "{row:?}");
        }
    }
    // The closed form: 400 km in x and y squared, over 4 D t, in kilometres.
    desk.write("one.csv", "id,type,t,x,y\n1,c,1,0,0\n1,c,3,400,-400\n");
    desk.json("new one.ron one.csv --planar --movement uniform");
    let expected = 320_000.0 / (8.0 * 5000.0) + (8.0 * std::f64::consts::PI * 5000.0).ln();
    assert_close(number(&desk.json("evaluate one.ron --fix D=5000")["nll"]), expected, 1e-8, "-log L");
    let fit = desk.json("fit p.ron --movement spline --covariates value --diffusion constant --folds 3 -o fit.csv");
    assert!(
        fit["converged"] == true && fit["engine"] == "kalman" && number(&fit["held_out_nll"]) > number(&fit["nll"]),
        "{fit}"
    );
    assert!(desk.read("fit.csv").contains("km²/month") && !desk.read("fit.csv").contains("nmi"));
    desk.json("plot p.ron cloud --tag c3 -o cloud.svg");
    assert!(desk.read("cloud.svg").contains(" km") && !desk.read("cloud.svg").contains('°'));
    desk.fails("plot p.ron cloud --tag c99 -o cloud.svg", &["c99"]);
    desk.fails("set p.ron --geometry sphere", &["on a plane"]);
    desk.write("metres.csv", "id,type,t,x,y\n1,c,1,500000,4000000\n1,c,3,510000,4020000\n");
    assert!(desk.json_and_warnings("inspect metres.csv --planar").1.contains("may be in metres"));
    desk.write("degrees.csv", "tag,date,lat,lon\nA,2000-02-01,1,150\nA,2000-02-02,1.1,150\nA,2000-02-03,1.2,150\n");
    desk.fails("data p.ron add degrees.csv", &["degrees.csv", "some on a plane"]);
}

#[test]
fn every_movement_fits_in_both_engines_alike_on_any_threads() {
    let desk = planar();
    desk.json("new p.ron tags.csv warmth.csv --planar --covariates value --hidden 2 --seasons 1");
    desk.json("regions p.ron domain -800,800,-800,800 --cell-size 100");
    for engine in ["kalman", "markov --split 1"] {
        for movement in ["uniform", "regions", "spline", "additive", "network"] {
            let fit = desk.json(&format!("fit p.ron --engine {engine} --movement {movement}"));
            assert!(
                fit["converged"] == true && parameter(&fit, "observation_sd")["se"].is_f64(),
                "{engine} {movement}: {fit}"
            );
        }
        let [one, three] = [1, 3].map(|threads| {
            desk.json(&format!("evaluate p.ron --engine {engine} --movement spline --threads {threads}"))
        });
        assert_eq!((&one["nll"], &one["gradient"]), (&three["nll"], &three["gradient"]));
    }
    let fits = desk.json("fits p.ron");
    let bests = fits["fits"].as_array().unwrap().iter().filter(|fit| fit["aic_above_best"] == 0.0);
    let sets: Vec<_> = bests.map(|fit| fit["data_set"].as_str().unwrap()).collect();
    assert!(sets.contains(&"A") && sets.contains(&"B"), "each engine's fits are ranked apart: {fits}");
}

#[test]
fn what_the_data_cannot_support_is_explained_and_changes_nothing() {
    let desk = planar();
    desk.json("new p.ron tags.csv --planar");
    let before = desk.read("p.ron");
    for command in ["fit", "evaluate"] {
        desk.fails(&format!("{command} p.ron --engine cohort --max-speed 0"), &["takes no tracks", "--engine kalman"]);
        desk.fails(&format!("{command} p.ron --mortality estimate"), &["no effort", "--mortality ignore"]);
        desk.fails(&format!("{command} p.ron --fix-error stated"), &["gives none", "--fix-error estimated"]);
    }
    desk.fails("fit p.ron --engine markov --split 16", &["chain's grid", "Split the cells less"]);
    desk.fails("fit p.ron --steps 0", &["steps"]);
    desk.fails("fit p.ron --tagging-mortality 1", &["under 1"]);
    desk.fails("biomass p.ron", &["fishing mortality", "Add effort"]);
    desk.fails("plot p.ron fishing -o f.png", &["only movement"]);
    desk.fails("plot p.ron tracks --engine cohort -o f.png", &["Kalman"]);
    assert_eq!(desk.read("p.ron"), before);
}

#[test]
fn wild_fixes_and_repeated_times_are_flagged_and_stated_errors_are_used() {
    let (desk, mut text) = (Desk::new(), String::from("id,date,lat,lon,lat_sd,lon_sd\n"));
    for i in 1..=24 {
        let lat = if i == 9 { 31.0 } else { 0.1 * f64::from(i) + 0.2 * f64::from(i * i).sin() };
        let lon = -140.0 + 0.3 * f64::from(3 * i * i).sin();
        text += &format!(
            "F,2020-03-{:02},{lat:.3},{lon:.3},{},0.1\n",
            if i == 15 { 14 } else { i },
            if i == 20 { "" } else { "0.2" }
        );
    }
    desk.write("track.csv", text);
    desk.json("new p.ron track.csv --movement uniform");
    let findings = desk.json("check p.ron")["findings"].to_string();
    assert!(findings.contains("wild-fix") && findings.contains("repeated-time"), "{findings}");
    for engine in ["kalman", "markov"] {
        let (fit, warnings) = desk.json_and_warnings(&format!("fit p.ron --engine {engine} --fix-error stated"));
        assert!(fit["converged"] == true && fit["parameters"].as_array().unwrap().len() == 3, "{fit}");
        ["1 track position left out as wild", "for repeating a time", "for stating no error"]
            .iter()
            .for_each(|words| assert!(warnings.contains(words), "{warnings}"));
    }
    desk.json("table p.ron tracks --fit 1 -o tracks.csv");
    let table = desk.read("tracks.csv");
    assert_eq!(rows(&table).len(), 21);
    [(7, 6.0), (8, 12.0)].into_iter().for_each(|(column, miles)| {
        assert_close(rows(&table)[0][column].parse().unwrap(), miles, 1e-3, "the first error")
    });
}

#[test]
fn the_eastern_sample_gives_back_its_truth() {
    let desk = Desk::new();
    desk.json("sample skipjack-east .");
    let (fit, truth) = (desk.json("fit project.ron"), desk.read("truth.csv"));
    assert_eq!(fit["converged"], true);
    for (estimate, row) in fit["parameters"].as_array().unwrap().iter().zip(rows(&truth)) {
        assert!(
            estimate["name"] == row[0]
                && (number(&estimate["value"]) - row[4].parse::<f64>().unwrap()).abs() < 1.96 * number(&estimate["se"]),
            "{estimate}"
        );
    }
    desk.json("table project.ron curves -o curves.csv");
    let curves = desk.read("curves.csv");
    let points =
        rows(&curves).into_iter().filter(|row| row[1] == "h").map(|row| [2, 3].map(|i| row[i].parse::<f64>().unwrap()));
    assert!((25.0..26.0).contains(&points.max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()[0]));

    let (biomass, truth) = (desk.json("biomass project.ron"), desk.read("true_biomass.csv"));
    let tonnes: Vec<f64> = rows(&truth).iter().map(|row| row[1].parse().unwrap()).collect();
    assert_eq!(biomass["unit"], "tonnes");
    let holds = |total: &Value, tonnes: f64| (number(&total["lower_95"])..number(&total["upper_95"])).contains(&tonnes);
    assert!(biomass["converged"] == true && holds(&biomass, tonnes.iter().sum::<f64>() / 24.0), "{biomass}");
    assert!(
        biomass["months"]
            .as_array()
            .unwrap()
            .iter()
            .zip(&tonnes)
            .filter(|(total, tonnes)| holds(total, **tonnes))
            .count()
            >= 22
    );

    // Baranov's equation, from the table's own columns.
    desk.json("table project.ron raw-biomass --fleet LOG --from 2019-05 --to 2019-05 -o raw.csv");
    let raw = desk.read("raw.csv");
    let [effort, catch, z, found] =
        [4, 5, 6, 7].map(|i| rows(&raw).iter().find(|row| row[5] != "0").unwrap()[i].parse::<f64>().unwrap());
    assert_close(found, catch / (value(&fit, "q") * effort / z * (1.0 - (-z).exp())), 1e-12, "biomass");
    for view in [
        "tracks --track A07",
        "cloud",
        "one-step",
        "fishing",
        "raw-biomass",
        "biomass --block 5",
        "total-biomass --block 5",
        "smoothing",
    ] {
        desk.json(&format!("plot project.ron {view} -o view.svg"));
        assert!(
            !desk.read("view.svg").contains("NaN")
                && desk.read("view.svg").contains("Simulated") != (view == "smoothing"),
            "{view}"
        );
        desk.json(&format!("table project.ron {view} -o view.csv"));
        assert!(rows(&desk.read("view.csv")).len() >= 24 && !desk.read("view.csv").contains("NaN"), "{view}");
    }
    desk.json("fields project.ron set sst --smooth network");
    desk.json("table project.ron smoothing -o smooth.csv");
    assert!(
        rows(&desk.read("smooth.csv"))
            .iter()
            .all(|row| (row[3].parse::<f64>().unwrap() - row[4].parse::<f64>().unwrap()).abs() < 0.8)
    );
    assert_eq!(desk.json("fits project.ron")["fits"][0]["stale"], true);
    desk.fails("biomass project.ron", &["Fit first"]);
}

#[test]
fn a_stored_project_with_engines_opens_whole() {
    let desk = Desk::with_fixtures();
    let stored = desk.read_upgraded("format-1-engines.ron");
    let (fits, warnings) = desk.json_and_warnings("fits format-1-engines.ron");
    assert!(
        warnings.is_empty() && fits["fits"].as_array().unwrap().iter().all(|fit| fit["stale"] == false),
        "{warnings}"
    );
    desk.json("set format-1-engines.ron");
    assert_eq!(desk.read_upgraded("format-1-engines.ron"), stored);
    for (number, fit) in (1..=2).zip(fits["fits"].as_array().unwrap()) {
        desk.json(&format!("fits format-1-engines.ron restore {number}"));
        assert_close(
            crate::common::number(&desk.json("evaluate format-1-engines.ron")["nll"]),
            crate::common::number(&fit["nll"]),
            1e-8,
            "a stored fit",
        );
    }
}

const SPLINE: &str = "--movement spline --covariates value --diffusion constant";

#[test]
#[ignore = "needs outside data"]
fn admoves_large_case_gives_its_truth() {
    let desk = Desk::new();
    desk.json("new p.ron @data/admove/large/tags_planar.csv @data/admove/skjepo/covariate.csv --planar");
    let fit = desk.json(&format!("fit p.ron --engine kalman {SPLINE}"));
    assert!(fit["converged"] == true && (value(&fit, "D").ln() - 10.927).abs() < 0.15, "{fit}");
    assert_close(value(&fit, "observation_sd"), 81.7, 0.1, "the position error");
}

#[test]
#[ignore = "needs outside data"]
fn admoves_small_case_gives_its_estimates_by_its_filter_and_the_truth_by_ours() {
    let (desk, unit) = (Desk::new(), 14.8387f64.exp());
    desk.json("new p.ron @data/admove/skjepo/tags_planar.csv @data/admove/skjepo/covariate.csv --planar");
    for (flags, log_d) in [("kalman --filter classic", 10.839), ("kalman", 10.927), ("markov --split 2", 10.927)] {
        let fit = desk.json(&format!("fit p.ron --engine {flags} {SPLINE} --knots value=21.892,24.582,26.460"));
        let found = [value(&fit, "h.covariate.2") / unit, value(&fit, "h.covariate.3") / unit, value(&fit, "D").ln()];
        for (found, (expected, se)) in found.into_iter().zip([(0.567, 0.061), (0.452, 0.052), (log_d, 0.040)]) {
            assert!(
                fit["converged"] == true && (found - expected).abs() < 2.0 * se,
                "{flags}: {found} is not {expected}"
            );
        }
        assert!(
            (value(&fit, "observation_sd") - 82.2).abs() < 2.0 * number(&parameter(&fit, "observation_sd")["se"]),
            "{flags}: {fit}"
        );
    }
}

#[test]
#[ignore = "needs outside data"]
fn real_tracks_load_draw_and_fit() {
    let desk = Desk::new();
    for (file, flagged) in [
        ("kftrack_big241", ""),
        ("196385-1-GPE3", ""),
        ("196385-Locations", "as wild"),
        ("PB_Argos", "repeating a time"),
    ] {
        desk.json(&format!("new p.ron @data/tracks/{file}.csv --force"));
        let (fit, warnings) = desk.json_and_warnings("fit p.ron");
        assert!(
            fit["converged"] == true && fit["nll"].is_f64() && warnings.contains(flagged),
            "{file}: {fit} {warnings}"
        );
        // kftrack's manual gives the bigeye 333.7 square nautical miles a day.
        let expected = if file == "kftrack_big241" { 0.85 * 30.0 * 333.7..1.15 * 30.0 * 333.7 } else { 0.0..20_000.0 };
        if file == "kftrack_big241" {
            // With no bias and no season, it is that of a dense Gaussian likelihood of its steps, on a plane.
            let plain = desk.json("fit p.ron --fix-error separate --known-ends neither");
            assert_close(value(&plain, "D"), 43_777.0, 0.03, "the bigeye's D");
        }
        assert!(expected.contains(&value(&fit, "D")), "{file}: {fit}");
        for view in ["tracks", "one-step"] {
            desk.json(&format!("plot p.ron {view} -o view.svg"));
            desk.json(&format!("table p.ron {view} -o view.csv"));
            assert!(!(desk.read("view.svg") + &desk.read("view.csv")).contains("NaN"), "{file}");
        }
    }
}

/// Fish that stay near 2°N 160°E in a stock of 1,000 t a square, fished alike on 2° squares for a year. `date` writes a
/// recapture's.
fn fished_on_squares(date: fn(u32, u32) -> String) -> Desk {
    let (desk, mut rng) = (Desk::new(), <rand_chacha::ChaCha8Rng as rand::SeedableRng>::seed_from_u64(1));
    let mut draw = || rand::RngExt::random::<f64>(&mut rng);
    let mut tags =
        String::from("tag,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon\n");
    for tag in 0..1500 {
        // Z is 0.4 a month, and half of it is fishing.
        let day = 14.0 - 30.0 * draw().ln() / 0.4;
        let [lat, lon] = [2.1, 160.1].map(|from| from + (day - 14.0).sqrt() * 0.3 * (draw() - 0.5));
        let when = date(day as u32 / 30 + 1, (day as u32 % 30 + 1).min(28));
        let recapture = if draw() < 0.5 && day < 360.0 { format!("{when},{lat:.3},{lon:.3}") } else { ",,".into() };
        tags += &format!("T{tag},2001-01-15,2.1,160.1,{recapture}\n");
    }
    let mut effort = String::from("year,month,lat,lon,sets,catch_t\n");
    for (month, square) in (1..=12).flat_map(|month| (0..16).map(move |square| (month, square))) {
        effort +=
            &format!("2001,{month},{},{},16,{:.1}\n", 2 * (square / 4) - 1, 157 + 2 * (square % 4), 330.0 * draw());
    }
    desk.write("tags.csv", tags);
    desk.write("effort.csv", effort);
    desk.json("new p.ron tags.csv effort.csv --engine kalman --movement uniform");
    desk
}

#[test]
fn a_mixing_period_ends_at_one_time_whether_or_not_recaptures_have_days() {
    for date in [|month, day| format!("2001-{month:02}-{day:02}"), |month, _| format!("2001-{month:02}")] {
        let fit = fished_on_squares(date).json("fit p.ron --mixing-days 10");
        assert!((value(&fit, "M") - 0.2).abs() < 3.0 * number(&parameter(&fit, "M")["se"]), "{fit}");
    }
}

#[test]
fn a_catch_that_is_spread_over_cells_is_one_observation_and_a_wild_recapture_is_named() {
    let desk = fished_on_squares(|month, day| format!("2001-{month:02}-{day:02}"));
    let (_, warnings) = desk.json_and_warnings("fit p.ron");
    assert!(!warnings.contains("six deviations"), "{warnings}");
    let found = desk.json("biomass p.ron");
    let march = &found["months"][2];
    assert!(number(&found["block"]) > 1.0 && number(&march["upper_95"]) > 1.1 * number(&march["lower_95"]), "{found}");
    desk.write("tags.csv", desk.read("tags.csv") + "Wild,2001-01-15,2.1,160.1,2001-01-15,2.9,160.9\n");
    assert!(desk.json_and_warnings("fit p.ron").1.contains("\"Wild\""));
    let returned: String =
        desk.read("tags.csv").lines().filter(|row| !row.ends_with(',')).flat_map(|row| [row, "\n"]).collect();
    desk.write("tags.csv", returned);
    desk.fails("fit p.ron", &["nearly every tag", "--mortality ignore"]);
}

#[test]
fn a_whole_degree_is_a_whole_degree_on_finer_cells() {
    let desk = Desk::new();
    let rows = "W,2001-01-15,2,178,2001-03-15,6.3,175.2\nX,2001-01-15,0.3,179.2,2001-03-15,1.3,177.2\n";
    desk.write(
        "tags.csv",
        format!("tag,release_date,release_lat,release_lon,recapture_date,recapture_lat,recapture_lon\n{rows}"),
    );
    desk.json("new p.ron tags.csv --engine kalman --movement uniform --fix D=100");
    let nll = |engine: &str| number(&desk.json(&format!("evaluate p.ron --fix D=5000 --engine {engine}"))["nll"]);
    let rounded = ["kalman", "markov --buffer 8"].map(nll);
    desk.replace("tags.csv", ",2,178,", ",2.5,178.5,");
    // Its middle gives nearly the same, and the middle of its first cell would give 0.3 less.
    for (rounded, exact) in rounded.into_iter().zip(["kalman", "markov --buffer 8"].map(nll)) {
        assert!((rounded - exact).abs() < 0.1, "{rounded} and {exact}");
    }
}

#[test]
fn the_chain_starts_on_a_tiny_domain_and_says_when_its_edges_hem_a_track_in() {
    let desk = Desk::new();
    let track = |step: f64| {
        let fix = |i: u32| {
            format!(
                "A,2001-01-{:02},{:.4},{:.4}\n",
                1 + 5 * i,
                2.1 + step * f64::from(i % 2),
                160.1 + step * f64::from(i / 2)
            )
        };
        desk.write("track.csv", format!("tag,date,lat,lon\n{}", (0..6).map(fix).collect::<String>()));
        desk.json("new p.ron track.csv --engine markov --movement uniform --force");
    };
    track(0.01);
    assert!(number(&desk.json("evaluate p.ron")["nll"]).is_finite());
    track(0.7);
    assert!(desk.json_and_warnings("fit p.ron --split 1").1.contains("--buffer"));
}

#[test]
fn effort_on_a_plane_is_spread_over_its_lattice_which_may_pass_through_minus_999() {
    let desk = planar();
    let row = |i: i32| format!("{},{},{},3\n", i / 400, 333 * (i % 20 - 10), 333 * (i / 20 % 20 - 10) + 1);
    desk.write("effort.csv", format!("t,x,y,effort\n{}", (0..400 * 24).map(row).collect::<String>()));
    assert_eq!(desk.json("inspect effort.csv --planar")["total_effort"], 3.0 * 400.0 * 24.0);
    assert_eq!(desk.json("new p.ron tags.csv effort.csv --planar")["recaptures_used"], 12);
    assert_ne!(desk.json("new q.ron tags.csv effort.csv --planar --square 0")["recaptures_used"], 12);
}
