//! Whether a fit can be trusted: small seeded versions of `benches/trust.rs`, the verdict, and what a fit keeps.

use serde_json::Value;

use crate::common::fish::{Habits, Movement};
use crate::common::trials::{PACIFIC, RECOMMENDED, Setting, in_parallel, kinds, name_of, parameters, project, sample};
use crate::common::{Desk, assert_close, halves, number, rows};

fn parameter<'a>(fit: &'a Value, name: &str) -> &'a Value {
    parameters(fit).iter().find(|own| name_of(own) == name).unwrap_or_else(|| panic!("no {name}"))
}

fn holds(parameter: &Value, truth: f64) -> bool {
    (number(&parameter["lower_95"])..number(&parameter["upper_95"])).contains(&truth)
}

#[test]
fn on_simulated_schools_the_recommended_model_is_right_where_the_papers_is_not() {
    let movement = Movement::Uniform([1.0, -0.5, 6000.0]);
    let outcomes = Setting::of_sample().trial(&movement, Habits::Schooling).run(6, &["--errors model", RECOMMENDED]);
    let [papers, recommended] = &outcomes[..] else { unreachable!() };
    assert!(papers.coverage("") < 0.6 && papers.bias("M") < -0.08, "{}", papers.details());
    assert_eq!([papers.cautions["overdispersed"], papers.cautions["release-timing"]], [6, 6]);
    // Six surveys give each bias to about 3%.
    let is_unbiased = ["M", "D"].iter().all(|name| recommended.bias(name).abs() < 0.08);
    assert!(recommended.coverage("") >= 0.9 && is_unbiased, "{}", recommended.details());
    assert!(recommended.cautions.is_empty(), "{:?}", recommended.cautions);
}

#[test]
fn fish_that_move_less_than_half_a_cell_are_said_to_have_too_high_a_d() {
    let desk = Desk::new();
    Setting::of_sample().trial(&Movement::Uniform([0.0, 0.0, 150.0]), Habits::Ideal).write(&desk, 1);
    let fit = desk.json("fit fish.ron");
    assert!(number(&parameter(&fit, "D")["lower_95"]) > 150.0, "{fit}");
    assert!(kinds(&fit).contains(&"cell-size"), "{fit}");
}

#[test]
fn the_sample_of_schools_rejects_the_papers_model_and_its_remedy_holds_the_truth() {
    let desk = sample("skipjack-schools");
    let (plain, warnings) = desk.json_and_warnings("fit project.ron --preset papers");
    assert!(kinds(&plain).contains(&"overdispersed") && kinds(&plain).contains(&"release-timing"), "{warnings}");
    assert!(warnings.contains("(--preset recommended)") && number(&parameter(&plain, "M")["upper_95"]) < 0.12);
    desk.fails("report project.ron -o report.html", &["--fit 1"]);
    desk.json("report project.ron --fit 1 -o report.html");
    let said = ["Not to be trusted", "Returns come in clumps", "Influence of releases"];
    assert!(said.iter().all(|words| desk.read("report.html").contains(words)));

    let corrected = desk.json(&format!("fit project.ron {}", plain["cautions"][0]["flags"].as_str().unwrap()));
    assert!(kinds(&corrected).is_empty() && holds(parameter(&corrected, "M"), 0.12), "{}", corrected["cautions"]);
    assert!(number(&corrected["design_effect"]) > 1.3 && corrected["release_groups"] == 27);
}

#[test]
fn every_interval_follows_the_errors() {
    let desk = sample("skipjack-schools");
    desk.json("set project.ron --preset papers --movement spline --covariates sst --diffusion constant");
    let [model, robust] = ["--errors model", ""].map(|flags| desk.json(&format!("fit project.ron {flags}")));
    let (m, of_model) = (parameter(&robust, "M"), parameter(&model, "M"));
    assert_close(number(&m["model_se"]), number(&of_model["se"]), 1e-3, "the model's error");
    assert!(number(&m["se"]) > 1.5 * number(&m["model_se"]) && of_model["se"] == of_model["model_se"]);
    let width = |ends: [f64; 2]| ends[1] - ends[0];
    let of_table = |table: &str, row: usize, flags: &str| {
        desk.json(&format!("table project.ron {table} -o t.csv {flags}"));
        let text = desk.read("t.csv");
        let low = text.lines().next().unwrap().split(',').position(|name| name.contains("lower")).unwrap();
        width([low, low + 1].map(|column| rows(&text)[row][column].parse().unwrap()))
    };
    for (table, row) in [("curves", 40), ("zones", 1)] {
        assert!(of_table(table, row, "") > 1.4 * of_table(table, row, "--errors model"), "{table}");
    }
    let profiled = desk.json("profile project.ron M");
    let [by_profile, by_error] = [&profiled, m].map(|own| width(["lower_95", "upper_95"].map(|key| number(&own[key]))));
    assert_close(by_profile, by_error, 0.1, "the profile");
    desk.json("table project.ron influence -o influence.csv");
    assert_eq!(rows(&desk.read("influence.csv")).iter().filter(|row| row[0] == "M").count(), 27);
}

#[test]
fn a_fit_keeps_its_knots_when_its_field_is_replaced() {
    let desk = sample("skipjack-west");
    let field = |warming: f64| {
        let row = |i: u32| {
            let [x, y] = [i % 70, i / 70].map(f64::from);
            format!("{},{},{}\n", y - 19.5, x + 120.5, 24.0 + warming + y / 6.0 + (x / 9.0).sin())
        };
        "lat,lon,heat\n".to_owned() + &(0..70 * 32).map(row).collect::<String>()
    };
    desk.write("heat.csv", field(0.0));
    desk.json("fields project.ron add heat.csv");
    desk.json("set project.ron --movement spline --covariates heat");
    let fit = desk.json("fit project.ron");
    let knot = number(&parameter(&fit, "h.heat.2")["knot"]);
    let nll = || number(&desk.json("evaluate project.ron")["nll"]);
    assert!((25.0..28.0).contains(&knot) && parameter(&fit, "M")["knot"].is_null());
    assert_close(nll(), number(&fit["nll"]), 1e-12, "as it was fitted");
    desk.write("heat.csv", field(2.0));
    assert!(nll() > number(&fit["nll"]) + 5.0, "a warmer sea is another sea");
    // A new fit takes its knots from its own field.
    let refit = desk.json("fit project.ron");
    assert_close(number(&parameter(&refit, "h.heat.2")["knot"]), knot + 2.0, 1e-5, "the new knot");
}

#[test]
fn what_goes_wrong_in_a_fit_is_named_with_a_remedy_that_is_not_in_use() {
    let desk = sample("skipjack-west");
    assert_eq!(kinds(&desk.json("fit project.ron")), [""; 0], "the true model");
    assert_eq!(kinds(&desk.json("fit project.ron --substeps 1")), ["time-step"]);
    let extrapolated = desk.json("fit project.ron --movement uniform --edges extrapolated --restart");
    assert!(extrapolated["converged"] == true);
    assert!(extrapolated["cautions"].to_string().contains("--edges open,open,open,open"));
    let stalled = desk.json("fit project.ron --network paper --covariates lat,lon");
    assert!(stalled["converged"] == false && kinds(&stalled)[0] == "not-converged");
    assert!(["se", "lower_95", "upper_95"].iter().all(|key| parameter(&stalled, "M")[key].is_null()));

    let desk = Desk::with_fixtures();
    desk.json("new one.ron one-cell/tags.csv one-cell/effort.csv");
    for flags in ["--movement uniform", RECOMMENDED] {
        let cautions = &desk.json(&format!("fit one.ron {flags}"))["cautions"];
        assert!(cautions[0]["text"].as_str().unwrap().starts_with("movement is not identified"), "{cautions}");
    }
}

#[test]
fn a_flag_that_does_not_apply_is_not_ignored_in_silence() {
    let desk = sample("skipjack-west");
    let [spline, network] = ["--movement spline", "--movement network"];
    for (flag, idle, useful) in [
        ("--hidden 4", spline, network),
        ("--decay 0.3", "--network paper", network),
        ("--knots 4", network, spline),
        ("--block-cells 2", "", spline),
        ("--block-months 3", "--movement uniform", network),
        ("--diffusion-covariates lat", "", spline),
        ("--diffusion-covariates lat", "--movement spline --diffusion constant", spline),
        ("--penalty 1", network, "--network paper"),
        ("--scaling linear", spline, "--network paper"),
    ] {
        let name = flag.split(' ').next().unwrap();
        let warns =
            |model: &str| desk.json_and_warnings(&format!("evaluate project.ron {model} {flag}")).1.contains(name);
        assert!(warns(idle) && !warns(useful), "{flag}");
    }
    desk.fails("fit project.ron --release-timing within --catch start", &["before its releases are in", "integrated"]);
    desk.fails("fit project.ron --residents --engine kalman", &["only the cohort engine has residents"]);
    desk.fails("plot project.ron residents -o r.svg", &["no residents", "--residents"]);
}

#[test]
fn a_plan_in_schools_is_promised_what_its_replicates_deliver() {
    let desk = sample("skipjack-west");
    desk.json("fit project.ron");
    desk.json("set project.ron --movement uniform --substeps 1");
    let alone = desk.json("design project.ron --replicates 0");
    let schooled = desk.json("design project.ron --replicates 30 --schooling 4,0.3");
    for name in ["M", "D", "q:DWPS"] {
        let [promised, seen] = ["expected_se", "sd"].map(|key| number(&parameter(&schooled, name)[key]));
        assert!(promised > 1.9 * number(&parameter(&alone, name)["expected_se"]), "{name}");
        // Thirty replicates give a deviation to 13%.
        assert_close(seen, promised, 0.35, name);
    }
    let seen = desk.json("design project.ron --replicates 0 --schooling fit");
    assert!(number(&seen["schooling"]["clump"]) < 1.3, "these fish are independent: {}", seen["schooling"]);
    desk.fails("design project.ron --schooling 0.5", &["clump from 1"]);
}

#[test]
fn a_project_of_format_2_opens_whole() {
    let desk = Desk::with_fixtures();
    let stored = desk.read("format-2.ron");
    let (evaluated, warnings) = desk.json_and_warnings("evaluate format-2.ron");
    let last_nll = number(&desk.json("fits format-2.ron")["fits"][2]["nll"]);
    assert_eq!(warnings, "");
    assert_close(number(&evaluated["nll"]), last_nll, 1e-10, "the stored fit");
    desk.json("table format-2.ron cautions -o cautions.csv");
    assert!(desk.read("cautions.csv").contains("few-groups"));
    desk.json("set format-2.ron --seed 1");
    assert_eq!(desk.read("format-2.ron"), stored);
}

#[test]
#[ignore = "needs outside data"]
fn the_real_survey_rejects_the_plain_model_and_is_better_predicted_with_residents() {
    let desk = project(PACIFIC);
    let plain = desk.json("fit project.ron --movement uniform");
    assert_eq!(kinds(&plain), ["overdispersed", "pooling"]);
    assert_close(number(&parameter(&plain, "D")["value"]), 3428.0, 1e-3, "the first release's D");
    assert_close(number(&parameter(&plain, "D")["model_se"]), 155.8, 1e-3, "and its error");
    let residents = desk.json("fit project.ron --movement uniform --size 0.5 --residents --folds 5");
    assert!(number(&residents["nll"]) < 3290.0 && number(&residents["held_out_nll"]) < 5430.0);
    assert!(holds(parameter(&residents, "resident_share"), 0.2) && holds(parameter(&residents, "resident_D"), 147.0));
    assert!(kinds(&residents).contains(&"cell-size"));
    let recommended = desk.json(&format!("fit project.ron {RECOMMENDED}"));
    assert!(recommended["cautions"].as_array().unwrap().iter().all(|caution| caution["serious"] == false));
}

#[test]
#[ignore = "needs outside data"]
fn a_fleet_with_one_recapture_does_not_make_a_true_model_suspect() {
    let desk = Desk::new();
    // In this survey the only recapture by USPS is from a release that was unlikely to give it any.
    Setting::of_pacific().trial(&Movement::Uniform([1.5, -0.7, 6000.0]), Habits::Ideal).write(&desk, 14);
    assert_eq!(desk.read("fish_recaptures.csv").matches("USPS").count(), 1);
    assert_eq!(kinds(&desk.json("fit fish.ron")), [""; 0]);
}

#[test]
#[ignore = "needs outside data"]
fn random_halves_of_the_real_survey_agree() {
    for (flags, splits) in [("--movement uniform", 12), ("", 3)] {
        let pairs = in_parallel(splits, |seed| {
            halves::of_pacific(seed).map(|desk| desk.json(&format!("fit project.ron --threads 1 {flags}")))
        });
        let [robust, model] = ["se", "model_se"].map(|error| halves::agreement(&pairs, "", error));
        assert!(robust >= 0.88 && model < 0.85, "{flags}: {robust} {model}");
    }
}
