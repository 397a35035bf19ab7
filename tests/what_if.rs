//! Scenarios: against the fit, against independently simulated fish, and with bad input.

use serde_json::Value;

use crate::common::closures::{coverage, relative_change};
use crate::common::fish::{Habits, Movement, Sea};
use crate::common::trials::{PACIFIC, Setting, project, sample};
use crate::common::{Desk, assert_close, number, rows};

/// A box over the sample's busiest fishing.
const GROUNDS: [f64; 4] = [140.0, 160.0, -6.0, 4.0];
const CLOSURE: &str = "--close 140,160,-6,4";

fn ask(desk: &Desk, line: &str) -> Value {
    desk.json(&format!("what-if {line} --no-intervals"))
}

fn both(answer: &Value, key: &str) -> [f64; 2] {
    ["baseline", "scenario"].map(|arm| number(&answer[arm][key]))
}

#[test]
fn an_empty_scenario_is_the_fit_and_closing_everything_catches_nothing() {
    let desk = Desk::with_fixtures();
    desk.json("sample skipjack-west west");
    desk.json("sample skipjack-east east");
    let models = [
        ("west/project.ron", "--preset papers --stepping adi --catch baranov"),
        (
            "west/project.ron",
            "--preset recommended --horizon 9 --residents --mixing-months 1 --classes 6 --tagging-mortality 0.2",
        ),
        ("east/project.ron", "--seed 1"),
        ("format-3.ron", "--seed 1"),
    ];
    for (file, flags) in models {
        desk.json(&format!("set {file} {flags}"));
        let empty = ask(&desk, file);
        assert_eq!(empty["baseline"], empty["scenario"], "{flags}");
        let fitted = number(&desk.json(&format!("evaluate {file}"))["predicted_recaptures"]);
        assert_close(both(&empty, "predicted_recaptures")[0], fitted, 1e-12, flags);
        let closed = ask(&desk, &format!("{file} --close 0,360,-89,89"));
        assert_close(both(&closed, "predicted_recaptures")[0], fitted, 1e-12, flags);
        assert_eq!([both(&closed, "predicted_recaptures")[1], both(&closed, "caught")[1]], [0.0; 2], "{flags}");
        assert!(relative_change(&closed, "alive_at_end").0 > 0.0);
    }
}

#[test]
fn unfished_tags_die_at_m_and_spend_their_lives_in_the_sea() {
    let desk = sample("skipjack-west");
    desk.json("set project.ron --preset papers --fix M=0.1");
    let answer = ask(&desk, "project.ron --close 0,360,-89,89 --zone 2 --run-on 12");
    let facts = desk.json("inspect project.ron");
    let index = |date: &Value| {
        date.as_str().map(|date| 12 * date[..4].parse::<i32>().unwrap() + date[5..7].parse::<i32>().unwrap()).unwrap()
    };
    let months = f64::from(index(&answer["last_month"]) + 1 - index(&facts["first_date"]));
    assert_eq!(index(&answer["last_month"]), index(&facts["last_date"]) + 12);
    assert_close(both(&answer, "alive_at_end")[1], 1000.0 * (-0.1 * months).exp(), 1e-9, "survivors");
    assert_close(both(&answer, "months_in_area")[1], (1.0 - (-0.1 * months).exp()) / 0.1, 1e-9, "time");
    // What the baseline's fish do not die of M, they are caught.
    let [alive, caught, time] = ["alive_at_end", "caught", "months_in_area"].map(|key| both(&answer, key)[0]);
    assert_close(alive + caught + 1000.0 * 0.1 * time, 1000.0, 1e-9, "the budget");
}

#[test]
fn moved_effort_keeps_its_total_and_a_closure_keeps_to_its_fleets_and_months() {
    let desk = sample("skipjack-west");
    let efforts = |flags: &str| {
        let answer = ask(&desk, &format!("project.ron {flags}"));
        let fleets = answer["baseline"]["effort"].as_object().unwrap();
        fleets
            .iter()
            .map(|(fleet, effort)| (fleet.clone(), number(&answer["scenario"]["effort"][fleet]) / number(effort)))
            .collect::<Vec<_>>()
    };
    let dropped = efforts(CLOSURE);
    let (fleet, kept) = dropped.iter().filter(|(_, kept)| *kept > 0.0).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert!(*kept < 0.9, "{dropped:?}");
    for flags in [&format!("{CLOSURE} --closed-to {fleet}"), "--close 0,360,-89,89 --closed-in 7,8,9"] {
        efforts(&format!("{flags} --redistribute"))
            .iter()
            .for_each(|(fleet, kept)| assert_close(*kept, 1.0, 1e-12, fleet));
    }
    let expected = |own: &String, if_closed: f64| if own == fleet { if_closed } else { 1.0 };
    for (flags, if_closed) in
        [(format!("{CLOSURE} --closed-to {fleet}"), *kept), (format!("--scale {fleet}=0.25"), 0.25)]
    {
        efforts(&flags).iter().for_each(|(own, found)| assert_close(*found, expected(own, if_closed), 1e-12, &flags));
    }
    let lost = |months: &str| {
        1.0 - efforts(&format!("{CLOSURE} --closed-in {months}")).iter().find(|(own, _)| own == fleet).unwrap().1
    };
    assert_close(lost("1,2,3,4") + lost("5,6,7,8,9,10,11,12"), 1.0 - kept, 1e-12, "the months");
    let (_, warnings) = desk.json_and_warnings("what-if project.ron --close 0,360,-89,89 --redistribute");
    assert!(warnings.contains("displaced effort is dropped"), "{warnings}");
}

/// The recaptures of so many simulated surveys, by fleet, as means.
fn simulated(sea: &Sea, movement: &Movement, surveys: u64, fleets: &[String]) -> Vec<f64> {
    let mut counts = vec![0.0; fleets.len()];
    for seed in 0..surveys {
        for row in rows(&sea.simulate(movement, Habits::Ideal, true, seed)[1]) {
            counts[fleets.iter().position(|fleet| fleet == row[4]).unwrap()] += 1.0 / surveys as f64;
        }
    }
    counts
}

/// Each fleet's catch under a scenario is within three errors of that of fish simulated in the `changed` sea, and some
/// fleet's is over six from its baseline.
fn agrees_with_fish(movement: &Movement, scenario: &str, changed: impl Fn(&Sea) -> Sea) {
    const SURVEYS: u64 = 3;
    let (setting, desk) = (Setting::of_sample(), Desk::new());
    let trial = setting.trial(movement, Habits::Ideal);
    trial.write(&desk, 0);
    desk.json(&format!("set fish.ron --substeps 32 {}", trial.true_values(&desk)));
    let answer = ask(&desk, &format!("fish.ron {scenario}"));
    let fleets: Vec<String> = answer["scenario"]["caught_by"].as_object().unwrap().keys().cloned().collect();
    let mut greatest_effect = 0.0f64;
    for (fleet, found) in fleets.iter().zip(simulated(&changed(&setting.sea), movement, SURVEYS, &fleets)) {
        let [baseline, expected] = ["baseline", "scenario"].map(|arm| number(&answer[arm]["caught_by"][fleet]));
        let error = (expected.max(1.0) / SURVEYS as f64).sqrt();
        assert!(
            (found - expected).abs() < 3.0 * error,
            "{fleet}: {found} simulated, {expected} expected, from {baseline}"
        );
        greatest_effect = greatest_effect.max((expected - baseline).abs() / error);
    }
    assert!(greatest_effect > 6.0, "{answer}");
}

#[test]
fn a_closure_agrees_with_simulated_fish() {
    agrees_with_fish(&Movement::Uniform([1.0, -0.5, 6000.0]), CLOSURE, |sea| sea.closed(GROUNDS));
}

#[test]
fn a_warming_agrees_with_simulated_fish() {
    agrees_with_fish(&Movement::Preference([8000.0, 4000.0], 6000.0), "--shift sst=1.5", |sea| {
        let mut warmer = sea.clone();
        warmer.warming = 1.5;
        warmer
    });
}

#[test]
fn the_interval_of_a_closure_holds_on_schools() {
    let (setting, movement) = (Setting::of_sample(), Movement::Uniform([1.0, -0.5, 6000.0]));
    for [truth, mean, held] in coverage(&setting.trial(&movement, Habits::Schooling), CLOSURE, 12) {
        assert!(held >= 0.75 && (mean / truth - 1.0).abs() < 0.2, "{truth} {mean} {held}");
    }
}

#[test]
fn paired_draws_give_no_interval_to_no_change_and_the_same_on_any_threads() {
    let desk = sample("skipjack-west");
    desk.json("fit project.ron --movement uniform --preset papers");
    let empty = desk.json("what-if project.ron --fit 1");
    assert_eq!(relative_change(&empty, "caught"), (0.0, Some([0.0; 2])));
    let [one, two] =
        [1, 2].map(|threads| desk.json(&format!("what-if project.ron --fit 1 {CLOSURE} --threads {threads}")));
    assert_eq!(one, two);
    let (value, Some([low, high])) = relative_change(&one, "caught") else { panic!("no interval") };
    assert!(low < value && value < high && high < 0.0, "{low} {value} {high}");
    assert!(desk.json_and_warnings("what-if project.ron").1.contains("--fit 1"));
}

/// A desk with simulated fish that follow `sst`, at their true values; and that field's table.
fn fish_that_feel_the_sea() -> (Desk, String) {
    let (setting, desk) = (Setting::of_sample(), Desk::new());
    let movement = Movement::Preference([8000.0, 4000.0], 6000.0);
    let trial = setting.trial(&movement, Habits::Ideal);
    trial.write(&desk, 0);
    desk.json(&format!("set fish.ron {}", trial.true_values(&desk)));
    let table = desk.read("fish_sst.csv");
    (desk, table)
}

#[test]
fn a_field_is_replaced_by_another_unless_that_is_in_other_units_or_has_gaps() {
    let (desk, table) = fish_that_feel_the_sea();
    let add = |name: &str, heading: &str, row_of: &dyn Fn(&[&str], f64) -> String| {
        let lines = rows(&table).into_iter().map(|row| row_of(&row[..3], row[3].parse().unwrap()));
        desk.write(&format!("{name}.csv"), format!("{heading},{name}\n{}", lines.collect::<String>()));
        desk.json(&format!("fields fish.ron add {name}.csv"));
    };
    let line = |place: &[&str], value: f64| format!("{},{value:.4}\n", place.join(","));
    add("warmer", "month,lat,lon", &|place, value| line(place, value + 1.5));
    add("kelvin", "month,lat,lon", &|place, value| line(place, value + 273.15));
    add("cloudy", "month,lat,lon", &|place, value| {
        if place[0] == "3" && place[1].starts_with('2') {
            format!("{},\n", place.join(","))
        } else {
            line(place, value)
        }
    });
    let year: i32 = desk.json("inspect fish.ron")["first_date"].as_str().unwrap()[..4].parse().unwrap();
    add("years", "year,month,lat,lon", &|place, value| {
        [(year, 0.0), (2050, 1.0), (2051, 2.0)]
            .map(|(year, warming)| format!("{year},{}", line(place, value + warming)))
            .concat()
    });
    let (shifted, warnings) = desk.json_and_warnings("what-if fish.ron --shift sst=1.5");
    assert!(warnings.contains("takes sst beyond"), "{warnings}");
    for replacement in ["warmer", "years:2050-01,2051-12", "years:2050 --shift sst=0.5"] {
        let replaced = ask(&desk, &format!("fish.ron --replace sst={replacement}"));
        for key in ["predicted_recaptures", "mean_lat", "mean_lon"] {
            assert_close(both(&replaced, key)[1], both(&shifted, key)[1], 1e-4, format!("{replacement}: {key}"));
        }
    }
    let stored = desk.read("fish.ron");
    desk.fails("what-if fish.ron --replace sst=kelvin --save K", &["fish.ron", "kelvin", "unit", "Convert"]);
    desk.fails("what-if fish.ron --replace sst=cloudy --save C", &["cloudy has gaps", "March", "--fill-gaps"]);
    desk.fails("what-if fish.ron --replace sst=years:2050-01,2050-06", &["lacks some month"]);
    desk.fails("what-if fish.ron --replace sst=years:1900", &["1900", "runs from"]);
    desk.fails("what-if fish.ron --shift warmer=1 --save W", &["not a field that this model's fish respond to", "sst"]);
    assert_eq!(desk.read("fish.ron"), stored);
    assert!(desk.json_and_warnings("what-if fish.ron --replace sst=cloudy --fill-gaps").1.contains("They are filled"));

    // The cells that are marked are those whose warmed value is over the highest that the tags met.
    desk.json("what-if fish.ron --shift sst=1.5 --save Warm");
    desk.json(&format!("table fish.ron what-if-maps --month {year}-12 -o cells.csv"));
    let most: f64 = warnings.split(" that the tags met").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
    let december: Vec<_> = rows(&table).into_iter().filter(|row| row[0] == "12").collect();
    let cells = desk.read("cells.csv");
    for cell in rows(&cells).into_iter().step_by(7) {
        let is_here = |row: &&Vec<&str>| {
            [(1, 2), (2, 1)].iter().all(|&(i, j)| {
                (row[i].parse::<f64>().unwrap() - cell[j].parse::<f64>().unwrap()).rem_euclid(360.0) == 0.0
            })
        };
        let warmed = december.iter().find(is_here).unwrap()[3].parse::<f64>().unwrap() + 1.5;
        assert!((warmed - most).abs() < 0.06 || (cell[8] == "true") == (warmed > most), "{cell:?} at {warmed}");
    }
}

#[test]
fn stated_units_must_agree() {
    let desk = sample("skipjack-east");
    let lines: String = (-26..=26)
        .step_by(2)
        .flat_map(|lat| {
            (-152..=-72).step_by(2).map(move |lon| format!("{lat},{lon},{}\n", 26.0 - 0.1 * f64::from(lat)))
        })
        .collect();
    desk.write("other.csv", format!("latitude,longitude,other\ndegrees_north,degrees_east,degF\n{lines}"));
    desk.json("fields project.ron add other.csv");
    desk.fails("what-if project.ron --replace sst=other", &["\"degF\"", "\"°C\""]);
}

#[test]
fn a_scenario_that_cannot_be_is_refused_and_changes_nothing() {
    let desk = sample("skipjack-west");
    desk.json("set project.ron --movement uniform --fix D=20 --fix u=0 --fix v=0");
    desk.json("regions project.ron land 150.5,8.5 151.5,8.5");
    let facts = desk.json("inspect project.ron");
    let [east, north] = ["east", "north"].map(|key| number(&facts[key]));
    desk.json(&format!("zones project.ron rectangle {},{east},{},{north}", east - 1.0, north - 1.0));
    let stored = desk.read("project.ron");
    for (flags, words) in [
        ("--close 150,152,8,9", &["project.ron", "all on land", "over the model's sea"][..]),
        ("--close 10,20,-5,5", &["centre of no cell", "within"]),
        ("--close 150.1,150.2,0.1,0.2", &["centre of no cell", "larger"]),
        ("--zone 2", &["no tag reaches", "released or recaptured"]),
        ("--zone Atlantis", &["no zone \"Atlantis\"", "Elsewhere"]),
        ("--zone 1 --from 1800-01", &["no month 1800-01"]),
        ("--scale NONE=2", &["no one fleet"]),
        ("--closed-in 7", &["no area"]),
        ("--shift sst=1", &["sst", "Fit splines"]),
        ("--shift sst=nan", &["ordinary size"]),
        ("--run-on 601", &["600 at most"]),
        ("--scenario None", &["no scenario"]),
    ] {
        desk.fails(&format!("what-if project.ron {flags} --save Bad -o out.csv"), words);
    }
    assert!(desk.read("project.ron") == stored && !desk.path("out.csv").exists());
    assert!(desk.json_and_warnings("matrices project.ron").1.contains("no tag was released or recaptured in zone 2"));
    desk.json("set project.ron --preset papers --mortality ignore");
    desk.fails(&format!("what-if project.ron {CLOSURE}"), &["only movement is fitted"]);
    let [before, after] = both(&ask(&desk, "project.ron"), "alive_at_end");
    assert_close(before, number(&ask(&desk, "project.ron")["tags"]), 1e-9, "with no deaths");
    assert_eq!(before, after);
}

#[test]
fn scenarios_are_saved_compared_exported_and_reported() {
    let desk = Desk::with_fixtures();
    let file = "format-3-what-if.ron";
    let stored = desk.read(file);
    desk.json(&format!("set {file} --seed 1"));
    assert_eq!(desk.read(file), stored, "the fixture opens whole");
    desk.write("park.geojson", r#"{"type":"Polygon","coordinates":[[[178,-1],[180,-1],[180,1],[178,1],[178,-1]]]}"#);
    let name = "=<b>Park</b>";
    let saved = desk.json(&format!("what-if {file} --close-file park.geojson --run-on 6 --save {name}"));
    assert_eq!(saved["scenario"], desk.json(&format!("what-if {file} --close 178,180,-1,1 --run-on 6"))["scenario"]);
    assert_eq!(saved, desk.json(&format!("what-if {file} --scenario {name}")));
    let compared = desk.json(&format!("what-if {file} --compare -o all.csv"));
    assert_eq!(compared["scenarios"].as_array().unwrap().last(), Some(&saved));
    assert!(desk.read("all.csv").contains("\n'=<b>Park</b>,predicted_recaptures,"));

    let last = saved["last_month"].as_str().unwrap();
    desk.json(&format!("plot {file} what-if --scenario {name} --month {last} -o last.svg"));
    assert!(desk.read("last.svg").contains("=&lt;b&gt;Park") && desk.read("last.svg").contains(&last[..4]));
    desk.fails(&format!("plot {file} density --month {last} -o last.svg"), &["no month"]);
    desk.json(&format!("plot {file} what-if --scenario {name} --width 200 -o play.gif"));
    desk.json(&format!("report {file} -o report.html"));
    let report = desk.read("report.html");
    assert!(
        ["What if: =&lt;b&gt;Park", "None is recruited", "The scenarios compared"]
            .iter()
            .all(|words| report.contains(words))
    );
    assert!(!report.contains("<b>Park"));
    desk.json(&format!("what-if {file} --delete {name}"));
    desk.fails(&format!("what-if {file} --scenario {name}"), &["no scenario"]);
}

#[test]
#[ignore = "needs the outside data"]
fn closing_five_cells_off_new_ireland_cuts_the_real_returns_by_a_seventh() {
    let desk = project(PACIFIC);
    desk.json("fit project.ron");
    let answer = desk.json("what-if project.ron --close 150,151,-5,-2 --close 151,152,-5,-3 --closed-to PGPL");
    let (cut, Some([low, high])) = relative_change(&answer, "predicted_recaptures") else { panic!("no interval") };
    assert!((cut + 0.14).abs() < 0.01 && low < cut && cut < high && high < 0.0, "{cut} ({low} to {high})");
}
