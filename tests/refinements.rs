//! Cohorts and the other refinements, zones, and tagest's files out and in, from the command line.

use serde_json::{Value, json};

use crate::common::{Desk, assert_close, number, rows};

fn sample() -> Desk {
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    desk
}

fn estimate<'a>(fit: &'a Value, name: &str) -> &'a Value {
    fit["parameters"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

#[test]
fn refinements_are_fitted_alike_on_any_threads_stored_and_read_from_a_table() {
    let desk = sample();
    let flags = "--movement uniform --cohorts monthly --horizon 12 --mixing-months 1 --separate-dy --catchability quarterly --classes 4 --classes-differ mortality --seeding SOPL=40/50 --shedding 0.01 --shedding-se 0.002";
    desk.json(&format!("set project.ron {flags} --fix q_ratio.2:FJPL=1"));
    let [one, two] =
        [1, 2].map(|threads| desk.json(&format!("evaluate project.ron --threads {threads}"))["gradient"].clone());
    assert_eq!(one, two);
    let (fit, warnings) = desk.json_and_warnings("fit project.ron -o values.csv");
    assert!(
        fit["converged"] == true && warnings.contains("shedding and M are confounded") && warnings.contains("horizon"),
        "{warnings}"
    );
    assert!(estimate(&fit, "reporting_rate")["fleet"] == "SOPL" && number(&estimate(&fit, "M_ratio.2")["se"]) > 0.0);
    assert_close(
        number(&desk.json("evaluate project.ron --parameters values.csv")["nll"]),
        number(&fit["nll"]),
        1e-12,
        "the table",
    );
    let plain = desk.json("fit project.ron --cohorts pooled --mixing-months 0 --separate-dy=false --catchability constant --classes --seeding SOPL=none --shedding-se");
    assert!(plain["parameters"].as_array().unwrap().len() == 9);
    desk.json("table project.ron fits -o fits.csv");
    assert!(desk.read("fits.csv").contains("other cohorts") && desk.read("fits.csv").contains("quarterly q"));
}

#[test]
fn what_does_not_go_together_is_refused_with_the_reason() {
    let desk = sample();
    let before = desk.read("project.ron");
    for (flags, words) in [
        ("--residents --engine kalman", &["only the cohort engine", "residents"][..]),
        ("--separate-dy --engine markov", &["only the cohort engine", "Dx and Dy"]),
        ("--advection quickest --stepping adi", &["QUICKEST", "implicit"]),
        ("--advection quickest --fix u=20", &["one cell in a sub-step", "at least 10 sub-steps"]),
        ("--separate-dy --movement network --network transfer", &["transfers"]),
        ("--classes 40,50 --classes-by length", &["length at release", "--at-release"]),
        ("--classes 9,3", &["do not rise"]),
        ("--classes 90 --classes-by length --growth 80,1", &["grow into"]),
        ("--cohorts monthly --horizon 2 --mixing-months 2", &["cannot mix"]),
        ("--eddies sst", &["sst", "diffusivity", "--background-units"]),
        ("--currents sst", &["two fields"]),
        ("--eddies depth", &["built in"]),
        ("--seeding SOPL=9/5", &["more seeded tags"]),
        ("--shedding-se 0.01", &["shedding has a standard error"]),
        ("--fix Dy_ratio=2", &["has no Dy_ratio"]),
    ] {
        ["evaluate", "fit"].iter().for_each(|command| desk.fails(&format!("{command} project.ron {flags}"), words));
    }
    assert_eq!(desk.read("project.ron"), before);
    let (_, warnings) = desk.json_and_warnings("evaluate project.ron --cohorts release --engine kalman");
    assert!(warnings.contains("only the cohort engine has cohorts"), "{warnings}");
}

#[test]
fn a_current_from_a_file_moves_the_tags_and_follows_its_field() {
    let desk = sample();
    let cells: String =
        (0..40).flat_map(|i| (0..20).map(move |j| format!("{},{},0.01,-0.02\n", 120 + 2 * i, 2 * j - 22))).collect();
    desk.write("currents.csv", format!("lon,lat,east,north\n{cells}"));
    desk.json("fields project.ron add currents.csv");
    desk.json("set project.ron --movement uniform --currents east,north --background-units metres --fix current=0.5");
    desk.json("table project.ron movement -o movement.csv");
    assert_close(rows(&desk.read("movement.csv"))[0][4].parse().unwrap(), -0.01 * 86_400.0 / 1852.0, 1e-6, "v");
    desk.json("fields project.ron remove north");
    assert!(desk.json("evaluate project.ron")["gradient"].as_array().unwrap().len() == 9);
}

#[test]
fn one_release_has_triangles_and_attrition_of_its_own() {
    let desk = sample();
    let table = |name: &str, released: &str| {
        desk.json(&format!("table project.ron {name} --released={released} -o own.csv"));
        desk.read("own.csv")
    };
    let all = table("recaptures", "all");
    let first = &rows(&all)[0];
    let own = rows(&all).iter().filter(|row| row[8..] == first[8..]).count() as f64;
    let released = format!("{},{},{}", first[9], first[10], first[8]);
    for (name, column) in [("attrition", 1), ("cells", 2)] {
        assert_eq!(
            rows(&table(name, &released)).iter().map(|row| row[column].parse::<f64>().unwrap()).sum::<f64>(),
            own,
            "{name}"
        );
    }
    desk.json(&format!("plot project.ron triangles --released={} -o own.svg", first[8]));
    assert!(desk.read("own.svg").contains("Tags of "));
    desk.fails("plot project.ron attrition --released 1900-01 -o own.svg", &["no tags released in"]);
}

#[test]
fn zones_are_drawn_or_imported_and_answered_with_intervals_and_change_no_fit() {
    let desk = sample();
    assert!(desk.json_and_warnings("zones project.ron").1.contains("no intervals"));
    desk.json("fit project.ron --movement uniform");
    desk.json("set project.ron --movement uniform");
    desk.json("zones project.ron rectangle 150,165,-12,-2");
    desk.json("zones project.ron rename 2 =<b>Solomons");
    let [found, again] = [1, 2].map(|threads| desk.json(&format!("zones project.ron --after 6 --threads {threads}")));
    let zone = &found["zones"][1];
    assert!(
        found == again
            && zone["name"] == "=<b>Solomons"
            && found["exchange"].as_array().unwrap().len() == 2 * (2 + 2 + 5)
    );
    for name in ["half_life", "displacement"] {
        assert!(
            ["_lower_95", "", "_upper_95"].map(|end| number(&zone[format!("{name}{end}")])).is_sorted_by(|a, b| a < b),
            "{zone}"
        );
    }
    desk.json("table project.ron exchange -o exchange.csv");
    desk.json("plot project.ron catchers -o catchers.svg");
    assert!(
        desk.read("exchange.csv").contains("'=<b>Solomons")
            && desk.read("catchers.svg").contains("&lt;b&gt;")
            && desk.read("catchers.svg").contains("Simulated")
    );
    desk.json("regions project.ron export regions.geojson");
    assert_eq!(
        desk.json("zones project.ron import regions.geojson")["zones"].as_array().unwrap().len(),
        desk.json("regions project.ron")["regions"].as_array().unwrap().len()
    );
    desk.fails("zones project.ron --after 0", &["from 1 to 240"]);
    desk.fails("zones project.ron --from 1900-01", &["no month 1900-01"]);
}

/// Follows the README that is written with them.
fn read_back(desk: &Desk, project: &str) {
    let before = desk.json(&format!("evaluate {project}"));
    desk.json(&format!("export-tagest {project} out"));
    let readme = desk
        .read("out/README.txt")
        .replace(" domain\n", " out/domain\n")
        .replace(" parameters.csv", " out/parameters.csv");
    let after = readme
        .lines()
        .filter_map(|line| line.strip_prefix("tagdrift "))
        .map(|line| desk.json(line))
        .collect::<Vec<_>>()
        .pop()
        .unwrap();
    ["nll", "predicted_recaptures"]
        .iter()
        .for_each(|key| assert_close(number(&after[key]), number(&before[key]), 1e-12, key));
}

#[test]
fn tagests_files_are_on_a_grid_that_it_can_count() {
    for (lon, lat, moved) in [(-2.25, -10.25, "across Greenwich"), (150.75, -20.25, "not on whole degrees")] {
        let desk = crate::common::Desk::new();
        let (far_lon, far_lat) = (lon + 4.0, lat + 1.0);
        desk.write("tags.csv", format!("release_date,lat,lon,released,recapture_date,recapture_lat,recapture_lon\n2001-03-04,{lat},{lon},50,2001-06-04,{far_lat},{far_lon}\n"));
        desk.write(
            "JPPL.csv",
            format!("year,month,lat,lon,days\n2001,3,{lat},{lon},5\n2001,6,{far_lat},{far_lon},5\n"),
        );
        desk.json("new p.ron tags.csv JPPL.csv  --square 0 --preset papers");
        let domain =
            format!("regions p.ron domain {},{},{},{}", lon - 0.25, far_lon + 0.25, lat - 0.25, far_lat + 0.25);
        desk.json(&format!("{domain} --cell-size 0.5"));
        desk.json("set p.ron --geometry flat");
        read_back(&desk, "p.ron");
        let prn = desk.read("out/domain/domain.prn");
        let lines: Vec<Vec<&str>> =
            prn.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(' ').collect()).collect();
        let west: f64 = lines[0][4].strip_suffix('E').unwrap().parse().unwrap();
        assert!(
            west.fract() == 0.0 && !lines[0][5].contains('.') && desk.read("out/README.txt").contains(moved),
            "{prn}"
        );
        assert_eq!(lines[1][3], "3", "makepar needs room for two more releases than there are");
        desk.json(&format!("{domain} --cell-size 0.125"));
        desk.fails("export-tagest p.ron fine", &["p.ron", "hundredth of a degree"]);
    }
}

#[test]
fn tagests_files_read_back_to_the_same_likelihood() {
    let desk = sample();
    desk.json("regions project.ron domain 140,190,-21,10 --cell-size 0.7");
    desk.json("set project.ron --seasons 2,5,9 --fleets DWPL,SOPL,BSPL --edges open,closed,extrapolated,closed");
    read_back(&desk, "project.ron");
    desk.json("set project.ron --seasons 1");
    desk.fails("export-tagest project.ron out", &["a different file is there already"]);

    for made in ["prepared/two.par", "tiny/domain"] {
        let desk = Desk::with_fixtures();
        desk.json(&format!("new p.ron {made} --match-fleets"));
        read_back(&desk, "p.ron");
    }
    Desk::with_fixtures().fails("export-tagest format-1-engines.ron out", &["on a plane"]);
}

#[test]
fn a_par_brings_its_bounds_and_what_is_fixed() {
    let desk = Desk::with_fixtures();
    desk.replace("prepared/two.par", "\n2 1 1 0 2", "\n0 1 0 0 1");
    desk.replace("prepared/two.par", "0 500000 0 0.5", "0 500000 0.3 0.5");
    desk.replace("prepared/two.par", "\n2 0 1 0", "\n2 0 0 0");
    assert!(desk.json_and_warnings("new p.ron prepared/two.par").1.contains("asks for one q"));
    let fit = desk.json("fit p.ron");
    let [first, second] = [1, 2].map(|i| &fit["parameters"][i]["value"]);
    assert!(
        ["u", "v", "D"].iter().all(|name| estimate(&fit, name)["fixed"] == true)
            && first == second
            && desk.read("p.ron").contains("cohorts: Release")
    );
    assert!((0.2999..0.5001).contains(&number(&estimate(&fit, "M")["value"])));
}

#[test]
fn stored_refinements_and_zones_still_open() {
    let desk = Desk::with_fixtures();
    let (fit, zones) = (desk.json("evaluate format-1-refined.ron"), desk.json("zones format-1-refined.ron"));
    assert_close(number(&fit["nll"]), 7.869055612, 1e-9, "nll");
    assert_eq!((&zones["after"], &zones["zones"][1]["name"]), (&json!(3), &json!("Bank")));
}

#[test]
#[ignore = "needs outside data"]
fn the_real_surveys_cohorts_add_up_and_its_files_read_back() {
    let desk = Desk::new();
    desk.json("new p.ron @data/ssap/grid16 --seasons 1,7 --match-fleets");
    let [pooled, monthly, release] = ["pooled", "monthly", "release"].map(|cohorts| {
        desk.json(&format!("evaluate p.ron --parameters @reference/parameters.csv --cohorts {cohorts}"))
    });
    assert!([&pooled, &monthly, &release].map(|found| number(&found["nll"])).is_sorted_by(|a, b| a < b));
    [monthly, release].iter().for_each(|found| {
        assert_close(number(&found["predicted_recaptures"]), number(&pooled["predicted_recaptures"]), 0.03, "returns")
    });
    desk.json("fit p.ron");
    read_back(&desk, "p.ron");
}

#[test]
fn quickest_is_refused_with_extrapolated_edges() {
    let desk = Desk::with_fixtures();
    desk.fails("fit format-1.ron --advection quickest --edges extrapolated", &["QUICKEST", "extrapolated edge"]);
}
