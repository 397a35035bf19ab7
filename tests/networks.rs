//! Splines and networks from the command line, on the sample.

use crate::common::{Desk, assert_close, number, rows};

fn sample() -> Desk {
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    desk
}

#[test]
fn the_papers_codes_give_its_counts_of_parameters_with_five_fleets() {
    let desk = sample();
    for (code, count) in [
        ("UV632B5-D631B4-MQ", 60),
        ("UV732B5-D731B4-MQ", 66),
        ("UV632B5-D531B4-MQ", 57),
        ("UV632B5-D641B5-MQ", 68),
        ("UV632B5-MQ", 36),
    ] {
        assert_eq!(
            desk.json(&format!("evaluate project.ron --network {code}"))["gradient"].as_array().unwrap().len(),
            count,
            "{code}"
        );
    }
}

#[test]
fn a_fit_of_splines_goes_out_as_a_table_and_comes_back() {
    let desk = sample();
    let flags = "--movement spline --covariates sst --knots sst=26,28,29,29.5 --diffusion constant";
    let fit = desk.json(&format!("fit project.ron {flags} -o estimates.csv"));
    let names: Vec<&str> =
        fit["parameters"].as_array().unwrap()[6..].iter().map(|row| row["name"].as_str().unwrap()).collect();
    assert_eq!((names, &fit["converged"]), (vec!["D", "h.sst.2", "h.sst.3", "h.sst.4"], &true.into()));
    std::fs::remove_file(desk.path("project.ron")).unwrap();
    desk.json("sample skipjack-west .");
    assert_close(
        number(&desk.json(&format!("evaluate project.ron {flags} --parameters estimates.csv"))["nll"]),
        number(&fit["nll"]),
        1e-10,
        "-log L",
    );
    // A rule on a weight follows its name when the weights are numbered anew.
    desk.json(&format!("set project.ron {flags} --fix h.sst.3=1234"));
    desk.json("table project.ron parameters --covariates lat,sst -o p.csv");
    assert!(rows(&desk.read("p.csv")).iter().all(|row| (row[0] == "h.sst.3") == (row[4] == "1234")));
}

#[test]
fn a_network_is_the_same_on_any_number_of_threads_and_every_view_of_it_is_drawn() {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron tiny/domain fields/packed.nc --fleet south=BBPS --covariates sst,month");
    desk.json("fit p.ron");
    let (fresh, fit) = (desk.read("p.ron"), "fit p.ron --network smooth --hidden 2 --starts 3 --folds 2");
    let on_one = desk.json(&format!("{fit} --threads 1"));
    desk.write("p.ron", fresh);
    assert_eq!(desk.json(&format!("{fit} --threads 3")), on_one);
    assert!(number(&on_one["ensemble_held_out_nll"]) > 0.0);
    for view in ["field", "ensemble", "curves", "importance", "histograms", "starts", "regional", "movement"] {
        desk.json(&format!("plot p.ron {view} --fit 2 -o {view}.svg"));
        desk.json(&format!("table p.ron {view} --fit 2 -o {view}.csv"));
        assert!(
            !desk.read(&format!("{view}.svg")).contains("NaN") && desk.read(&format!("{view}.csv")).lines().count() > 2,
            "{view}"
        );
    }
    desk.fails("plot p.ron preference --fit 2 -o h.svg", &["no preference"]);
    desk.fails("plot p.ron curves --fit 1 -o c.svg", &["Choose splines or a network"]);
}

#[test]
fn a_project_in_format_1_with_fields_and_networks_opens_whole() {
    let desk = Desk::with_fixtures();
    let stored = desk.read_upgraded("format-1-fields.ron");
    for (fit, nll) in (1..)
        .zip(desk.json("fits format-1-fields.ron")["fits"].as_array().unwrap().iter().map(|fit| number(&fit["nll"])))
    {
        desk.json(&format!("fits format-1-fields.ron restore {fit}"));
        let (evaluated, warnings) = desk.json_and_warnings("evaluate format-1-fields.ron");
        assert_close(number(&evaluated["nll"]), nll, 1e-6, warnings);
    }
    assert_eq!(desk.read("format-1-fields.ron"), stored, "the last fit was the project's");
}

fn tiny() -> Desk {
    let desk = Desk::with_fixtures();
    desk.json("new p.ron tiny/domain fields/packed.nc --fleet south=BBPS --movement spline --covariates sst,lat");
    desk
}

#[test]
fn a_network_that_decay_has_silenced_says_so_and_learns_under_a_wider_prior() {
    let desk = tiny();
    desk.json("set p.ron --network smooth --decay 0.01");
    let (silent, warnings) = desk.json_and_warnings("fit p.ron");
    assert!(warnings.contains("silenced the network"), "{warnings}");
    assert!(number(&desk.json("fit p.ron --decay 2")["nll"]) < number(&silent["nll"]) - 0.5);
}

#[test]
fn a_fit_whose_field_is_gone_is_stale_and_no_other_field_stands_in() {
    let desk = tiny();
    for line in ["fit p.ron", "fields p.ron remove sst", "fields p.ron add fields/gappy.nc --name other"] {
        desk.json(line);
    }
    let (fits, warnings) = desk.json_and_warnings("fits p.ron restore 1");
    assert!(fits["fits"][0]["stale"] == true && warnings.contains("have changed since"));
    desk.fails("evaluate p.ron", &["no field \"sst\" any more"]);
    desk.json("fields p.ron add fields/packed.nc");
    assert_eq!(desk.json("fits p.ron")["fits"][0]["stale"], false);
}

#[test]
fn flags_give_the_model_that_they_name_and_say_what_else_they_change() {
    let desk = tiny();
    let count = |flags: &str| desk.json(&format!("evaluate p.ron {flags}"))["gradient"].as_array().unwrap().len();
    desk.json("set p.ron --knots sst=15,18,24 --fix h.sst.2=100");
    assert_eq!(count("--knots 6"), 4 + 4 * 5);
    assert!(desk.json_and_warnings("set p.ron --knots 5").1.contains("It is dropped"));
    desk.json("set p.ron --network UV212B3-MQ");
    assert_eq!(count("--network UV212B3-D211B2-MQ"), 3 + 7 + 5);
    assert!(desk.json_and_warnings("set p.ron --network UV312B3-MQ").1.contains("taken to be month, lat, lon"));
}
