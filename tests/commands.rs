//! The commands, flags and JSON keys that scripts rely on.

use serde_json::json;

use crate::common::{Desk, assert_close, number, rows};

const NEW: &str = "new p.ron tiny/domain --fleet south=BBPS";

#[test]
fn the_fit_recovers_the_truth_of_the_sample() {
    let desk = Desk::new();
    assert_eq!(desk.json("sample")["samples"][0]["name"], "skipjack-west");
    desk.json("sample skipjack-west s");
    let fit = desk.json("fit s/project.ron -o estimates.csv");
    assert!(fit["converged"] == true && number(&fit["max_gradient"]) <= 1e-3 && number(&fit["evaluations"]) < 40.0);
    assert!(number(&fit["objective"]) > number(&fit["nll"]));

    let (truth, estimates) = (desk.read("s/truth.csv"), fit["parameters"].as_array().unwrap());
    let (truth, mut squares) = (rows(&truth), 0.0);
    assert_eq!(truth.len(), estimates.len());
    for (row, estimate) in truth.iter().zip(estimates) {
        let key = ["name", "fleet", "season", "region"]
            .map(|key| estimate[key].to_string().replace("null", "").replace('"', ""));
        assert_eq!(key, row[..4]);
        let (value, se, true_value) =
            (number(&estimate["value"]), number(&estimate["se"]), row[4].parse::<f64>().unwrap());
        let z = if ["u", "v"].contains(&row[0]) {
            (value - true_value) / se
        } else {
            (value / true_value).ln() * value / se
        };
        assert!(z.abs() < 3.0, "{estimate} is {z} errors from {true_value}");
        squares += z * z / truth.len() as f64;
    }
    assert!((0.5..1.5).contains(&squares), "the errors are the right size: {squares}");
    assert!(number(&estimates[0]["se"]) < 0.006);

    for command in ["evaluate s/project.ron", "evaluate s/project.ron --parameters estimates.csv"] {
        assert_close(number(&desk.json(command)["nll"]), number(&fit["nll"]), 1e-12, command);
    }
    assert!(number(&desk.json("evaluate s/project.ron --parameters s/truth.csv")["nll"]) > number(&fit["nll"]));
}

#[test]
fn a_fit_is_the_same_on_any_number_of_threads() {
    let desk = Desk::new();
    for threads in ["1", "3"] {
        desk.json(&format!("sample skipjack-west {threads} --seed 7"));
        desk.json(&format!("fit {threads}/project.ron --threads {threads} --seed 5"));
        desk.json(&format!("fit {threads}/project.ron --threads {threads} --preset recommended"));
    }
    assert_eq!(desk.read("1/project.ron"), desk.read("3/project.ron"));
}

#[test]
fn new_accounts_for_every_record() {
    let desk = Desk::with_fixtures();
    let unmatched = desk.json("new unmatched.ron tiny");
    assert_eq!(
        (&unmatched["recaptures_used"], &unmatched["recaptures_left_out"]["unknown fleet"]),
        (&json!(5), &json!(7))
    );
    let made = desk.json(NEW);
    assert_eq!(
        (&made["tags_released"], &made["recaptures_used"], &made["recaptures_moved"]),
        (&json!(650), &json!(8), &json!(1))
    );
    let reasons = [
        "release outside the grid",
        "incomplete",
        "unknown fleet",
        "outside the grid",
        "before release",
        "after the last month",
        "no effort",
    ];
    assert_eq!(
        made["recaptures_left_out"],
        reasons.into_iter().map(|reason| (reason, 1)).collect::<serde_json::Value>()
    );
    assert_eq!(desk.json("new loose.ron tiny/tags.dat tiny/south_ss.dat tiny/domain/small.prn tiny/north_ss.dat --fleet SOUTH_SS.DAT=bbps"), made);

    let mut made = made;
    assert_eq!(made.as_object_mut().unwrap().shift_remove("questions"), Some(json!([])));
    assert_eq!(desk.json("ledger p.ron -o ledger.csv"), made);
    let ledger = desk.read("ledger.csv");
    assert_eq!(rows(&ledger).len(), 3 + 15 + 35);
    assert!(ledger.contains("\nrecapture,tags.dat,6,A4,AAPL,2000-07,179,0,1,moved,on land,178.5,0.5,"));
    assert!(ledger.contains("\nrecapture,tags.dat,9,A7,AAPL,,178,1,1,left out,incomplete,,,"));
}

#[test]
fn inspect_gives_the_facts_of_each_kind_of_file() {
    let desk = Desk::with_fixtures();
    let tags = json!({"kind": "tags", "rows": 18, "first_date": "2000-05-01", "last_date": "2001-06-01", "west": 150.0, "east": 181.0,
        "south": -5.0, "north": 10.0, "released": 680, "recaptured": 15, "recaptures_usable": 13, "recaptures_before_release": 1,
        "median_days_at_liberty": 30.0, "total_days_at_liberty": 780.0});
    assert_eq!(desk.json("inspect tiny/tags.dat"), tags);
    for (file, key, value) in [
        ("tiny/south_ss.dat", "total_effort", json!(56.0)),
        ("tiny/south_ss.dat", "kind", json!("effort")),
        ("tiny/domain/small.prn", "east", json!(182.0)),
        ("tiny/domain", "last_date", json!("2000-11-01")),
        ("prepared/two.par", "kind", json!("domain")),
        ("prepared/two.tag", "recaptures_usable", json!(4)),
        ("prepared/two.ifr", "total_effort", json!(14.0)),
    ] {
        assert_eq!(desk.json(&format!("inspect {file}"))[key], value, "{key} of {file}");
    }
}

#[test]
fn a_par_evaluates_as_worked_out_by_hand() {
    let desk = Desk::with_fixtures();
    let (made, warnings) = desk.json_and_warnings("new p.ron prepared/two.par");
    assert_eq!(
        (&made["recaptures_used"], &made["recaptures_left_out"], &*warnings),
        (&json!(3), &json!({"no effort": 1}), "")
    );
    // AAPL's effort is twice its mean, zeros included. The second release is moved east, and ADI takes it through a
    // month.
    let (first, second): (f64, f64) = (0.5 * 0.01 * 2.0 * 100.0, 0.03 * 50.0 * (1.0 - 0.1) / (1.0 + 0.1));
    let evaluated = desk.json("evaluate p.ron");
    assert_close(number(&evaluated["predicted_recaptures"]), first + second, 1e-12, "returns");
    assert_close(number(&evaluated["nll"]), first - 2.0 * first.ln() + 2f64.ln() + second - second.ln(), 1e-10, "nll");

    desk.replace("prepared/two.par", "\n2 0 1 0", "\n24 0 2 0");
    let warnings = desk.json_and_warnings("new q.ron prepared").1;
    assert!(warnings.contains("line 6: flag 11") && !warnings.contains("flag 13"), "{warnings}");
    assert!(
        desk.read("q.ron").contains("cohorts: Monthly") && desk.read("q.ron").contains("likelihood: NegativeBinomial")
    );
}

#[test]
fn the_gradient_follows_the_rows_of_the_table() {
    let desk = Desk::with_fixtures();
    desk.json(NEW);
    let evaluate = |d: f64, m: f64| {
        desk.write("values.csv", format!("name,fleet,season,region,value\nD,,,,{d}\nq,south,,,0.002\nM,,,,{m}\n"));
        desk.json_and_warnings("evaluate p.ron --parameters values.csv --repeat 3")
    };
    let (at, warnings) = evaluate(3000.0, 0.2);
    assert!(warnings.contains("no row for q of AAPL") && number(&at["seconds_per_evaluation"]) > 0.0);
    let slope = |d, m| {
        (number(&evaluate(3000.0 + d, 0.2 + m).0["nll"]) - number(&evaluate(3000.0 - d, 0.2 - m).0["nll"]))
            / (2.0 * (d + m))
    };
    assert_close(number(&at["gradient"][0]), slope(0.1, 0.0), 1e-6, "D");
    assert_close(number(&at["gradient"][2]), slope(0.0, 1e-5), 1e-6, "M");
}

#[test]
fn flags_override_the_settings_for_one_run() {
    let desk = Desk::with_fixtures();
    desk.json(NEW);
    desk.write("flow.csv", "name,fleet,season,region,value\nu,,,,1\n");
    let nll = |flags: &str| number(&desk.json(&format!("evaluate p.ron --parameters flow.csv {flags}"))["nll"]);
    let plain = nll("");
    assert_eq!(
        nll("--engine cohort --likelihood poisson --cohorts pooled --movement regions --prior none --seed 3"),
        plain
    );
    for flags in [
        "--advection upwind",
        "--advection centred",
        "--stepping adi",
        "--catch start",
        "--catch baranov",
        "--catch trapezoid",
    ]
    .into_iter()
    .chain([
        "--substeps 9",
        "--edges open",
        "--edges closed,extrapolated,closed,closed",
        "--geometry sphere",
        "--reporting-rate AAPL=0.5",
    ]) {
        assert_ne!(nll(flags), plain, "{flags}");
    }
    let uniform = desk.json("fit p.ron --movement uniform");
    assert_eq!(uniform["parameters"].as_array().unwrap().len(), 6);
    assert_eq!(nll(""), plain, "the project keeps its own settings and values");
    assert_close(
        number(&desk.json("evaluate p.ron --movement uniform")["nll"]),
        number(&uniform["nll"]),
        1e-12,
        "the stored fit",
    );
    let constant = desk.json("fit p.ron --diffusion constant");
    let last = constant["parameters"].as_array().unwrap().last().unwrap();
    assert_eq!([&last["name"], &last["season"], &last["region"]], [&json!("D"), &json!(null), &json!(null)]);
}

#[test]
fn every_view_is_plotted_and_text_stays_text() {
    let desk = Desk::with_fixtures();
    desk.json("sample skipjack-west s");
    for view in ["density", "movement", "triangles", "regions", "returns", "attrition", "history"] {
        desk.json(&format!(
            "plot s/project.ron {view} -o {view}.png --width 500 --layers effort,borders --month 2002-03"
        ));
        let png = std::fs::read(desk.path(&format!("{view}.png"))).unwrap();
        assert!(png.starts_with(b"\x89PNG") && png[16..20] == 500u32.to_be_bytes() && png.len() > 3000, "{view}");
        desk.json(&format!("plot s/project.ron {view} -o {view}.svg --theme dark"));
        assert!(desk.read(&format!("{view}.svg")).contains(">Not fitted · Simulated data<"), "{view}");
    }
    desk.replace("tiny/tags.dat", "A1", "=cmd()");
    desk.json("new p.ron tiny/domain --fleet south=<b>&");
    desk.json("plot p.ron triangles -o t.svg --fleet south --from 2000-06 --to 2000-07");
    assert!(desk.read("t.svg").contains(">&lt;B&gt;&amp; · Jun 2000 to Jul 2000 · 0 observed"));
    desk.json("ledger p.ron -o ledger.csv");
    assert!(desk.read("ledger.csv").contains(",'=cmd(),"));
}

#[test]
fn a_project_in_format_1_opens_whole_and_moves_with_its_data() {
    let desk = Desk::with_fixtures();
    let stored = desk.read_upgraded("format-1.ron");
    let (evaluated, warnings) = desk.json_and_warnings("evaluate format-1.ron");
    assert_eq!(warnings, "");
    let first_nll = stored.split("nll: ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    assert_close(number(&evaluated["nll"]), first_nll, 1e-10, "the stored fit");
    // A fit under other settings rewrites the file, and must change nothing that was in it.
    desk.json("fit format-1.ron --substeps 2");
    let (rewritten, kept) = (desk.read("format-1.ron"), stored.strip_suffix("  ],\n  fits_made: 2,\n)\n").unwrap());
    assert_eq!(&rewritten[..kept.len()], kept);
    assert!(rewritten.contains("Fit 3"));
}

#[test]
fn a_tiff_has_the_pixels_of_the_png_and_states_its_resolution() {
    use tiff::decoder::{Decoder, DecodingResult};
    use tiff::tags::Tag;

    let desk = Desk::with_fixtures();
    desk.json("plot format-1.ron density -o map.png --width 300");
    let png = image::open(desk.path("map.png")).unwrap().into_rgb8();
    for (flag, dots) in [("", 300), ("--dpi 600", 600)] {
        desk.json(&format!("plot format-1.ron density -o map.TIF --width 300 {flag}"));
        let mut tiff = Decoder::new(std::fs::File::open(desk.path("map.TIF")).unwrap()).unwrap();
        assert_eq!(tiff.get_tag_u32(Tag::ResolutionUnit).unwrap(), 2, "inches");
        for axis in [Tag::XResolution, Tag::YResolution] {
            assert_eq!(tiff.get_tag(axis).unwrap(), tiff::decoder::ifd::Value::Rational(dots, 1));
        }
        assert!(matches!(tiff.read_image().unwrap(), DecodingResult::U8(pixels) if pixels == *png.as_raw()));
    }
}
