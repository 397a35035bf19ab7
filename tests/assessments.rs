//! Movement matrices, mixing and tag inputs: against closed forms in a channel, and read back as the assessments read them.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::Value;

use crate::common::assessment_files::*;
use crate::common::fish::{Habits, Movement};
use crate::common::trials::{PACIFIC, Setting, name_of, parameters, project, sample};
use crate::common::{Desk, assert_close, number, outside, rows};

/// A cell's side, in kilometres.
const SIDE: f64 = 25.0;

/// `p.ron`: a closed channel on a plane, one cell wide, with tags released in its first cell. The cells from
/// `first_fished` on are fished evenly for three years.
fn channel(cells: usize, first_fished: usize, flags: &str) -> Desk {
    let desk = Desk::new();
    let middle = SIDE / 2.0;
    let x = |cell: usize| middle + SIDE * cell as f64;
    let tag = |i| format!("T{i},2001-01-01,{middle},{middle},2002-0{}-15,{},{middle},PS\n", 1 + i, x(cells - 1));
    desk.write(
        "tags.csv",
        format!(
            "tag,release_date,release_x,release_y,recapture_date,recapture_x,recapture_y,fleet\n{}",
            (0..5).map(tag).collect::<String>()
        ),
    );
    let month = |month: usize| {
        (first_fished..cells)
            .map(move |cell| format!("{},{},PS,{},{middle},1\n", 2001 + month / 12, 1 + month % 12, x(cell)))
    };
    desk.write("effort.csv", format!("year,month,fleet,x,y,effort\n{}", (0..36).flat_map(month).collect::<String>()));
    desk.json("new p.ron tags.csv effort.csv --planar --months 2001-01,2003-12");
    desk.json(&format!("regions p.ron domain 0,{},0,{SIDE} --cell-size {SIDE}", SIDE * cells as f64));
    desk.json(&format!(
        "set p.ron --engine cohort --movement uniform --edges closed --substeps 64 --fix v=0 --fix M=0.1 --fix q:PS=0.05 {flags}"
    ));
    desk
}

fn matrix(value: &Value) -> Matrix {
    value.as_array().unwrap().iter().map(|row| row.as_array().unwrap().iter().map(number).collect()).collect()
}

fn all_shares(found: &Value) -> Vec<Matrix> {
    found["matrices"].as_array().unwrap().iter().map(|step| matrix(&step["shares"])).collect()
}

#[test]
fn a_matrix_matches_the_closed_form_in_a_uniform_channel() {
    let (length, diffusion) = (1500.0, 12_000.0);
    let desk = channel(60, 30, &format!("--fix u=0 --fix D={diffusion}"));
    let edges = [[800.0, length], [0.0, 300.0], [300.0, 800.0]];
    edges[1..]
        .iter()
        .for_each(|[west, east]| drop(desk.json(&format!("zones p.ron rectangle {west},{east},0,{SIDE}"))));
    for step in [1, 3, 12] {
        let found = desk.json(&format!("matrices p.ron --step {step}"));
        let months: Vec<f64> =
            found["matrices"].as_array().unwrap().iter().map(|own| number(&own["first_month"])).collect();
        assert_eq!(months, (1..=12).step_by(step).map(f64::from).collect::<Vec<_>>());
        let share = |from: [f64; 2], to: [f64; 2]| {
            let term = |n: i32| {
                let k = f64::from(n) * PI / length;
                let integral = |[west, east]: [f64; 2]| ((k * east).sin() - (k * west).sin()) / k;
                2.0 * integral(from) * integral(to) * (-diffusion * k * k * step as f64).exp()
            };
            (to[1] - to[0] + (1..400).map(term).sum::<f64>() / (from[1] - from[0])) / length
        };
        let expected: Matrix = edges.iter().map(|&from| edges.iter().map(|&to| share(from, to)).collect()).collect();
        for shares in all_shares(&found) {
            assert!(largest_difference(&shares, &expected) < 2e-3, "{shares:?} is not {expected:?}");
            shares.iter().for_each(|row| assert_close(row.iter().sum(), 1.0, 1e-12, "a row"));
        }
    }
}

#[test]
fn the_long_run_spread_is_one_that_the_matrix_keeps() {
    let desk = channel(40, 0, "--fix u=1 --fix D=15000");
    desk.json(&format!("zones p.ron rectangle 0,400,0,{SIDE}"));
    // Against a drift of 30 km a month, the density settles to exp(u x/D).
    let western = (30.0 * 400.0 / 15_000.0f64).exp_m1() / (30.0 * 1000.0 / 15_000.0f64).exp_m1();
    let after = |spread: &str| {
        let shares = all_shares(&desk.json(&format!("matrices p.ron --spread {spread}"))).remove(0);
        western * shares[1][1] + (1.0 - western) * shares[0][1]
    };
    assert_close(after("long-run"), western, 1e-3, "the long run");
    assert!((after("even") - western).abs() > 0.01);
    desk.json("set p.ron --edges open");
    let (open, warnings) = desk.json_and_warnings("matrices p.ron");
    all_shares(&open).concat().iter().for_each(|row| assert_close(row.iter().sum(), 1.0, 1e-12, "with open edges"));
    assert!(warnings.contains("leave the grid"), "{warnings}");
}

#[test]
fn each_assessments_formula_gives_the_matrices_back() {
    let desk = sample("skipjack-west");
    desk.json("fit project.ron");
    let found = desk.json("matrices project.ron -o m.csv");
    let (shares, zones) = (all_shares(&found), found["zones"].as_array().unwrap().len());
    assert!(largest_difference(&shares[0], &shares[2]) > 0.01, "the seasons differ");
    for (step, shares) in found["matrices"].as_array().unwrap().iter().zip(&shares) {
        let [lower, upper] = ["lower_95", "upper_95"].map(|key| matrix(&step[key]));
        assert!((0..zones).all(|i| lower[i][i] < shares[i][i] && shares[i][i] < upper[i][i]));
    }
    let listed: Vec<f64> = rows(&desk.read("m.csv")).iter().map(|row| row[6].parse().unwrap()).collect();
    assert_eq!(listed, shares.concat().concat());

    desk.json("matrices project.ron --format ss3 -o m.ss");
    let ss3 = ss3_movement(&desk.read("m.ss"));
    assert!(
        ss3.rest.left() == 0
            && ss3.parameters.iter().step_by(2).all(|line| line[3] == line[2] && line[4] > 0.0 && line[5] == 6.0)
    );
    for (season, are_old) in (1..=4).flat_map(|season| [(season, false), (season, true)]) {
        assert!(largest_difference(&ss3.shares(zones, season, 4, are_old), &shares[season - 1]) < 1e-7);
    }
    desk.json("matrices project.ron --format ss3 --steps-as-years 1950=13 -o m.ss");
    let mean: Matrix =
        (0..zones).map(|i| (0..zones).map(|j| shares.iter().map(|own| own[i][j] / 4.0).sum()).collect()).collect();
    assert!(largest_difference(&ss3_movement(&desk.read("m.ss")).shares(zones, 1, 1, true), &mean) < 1e-7);

    // With two zones MULTIFAN-CL's form is exact. With three in a row it is as near as is said.
    for (rectangle, adjacent) in [("100,150,-40,40", &[(1, 2)][..]), ("150,158,-40,40", &[(1, 3), (2, 3)])] {
        desk.json(&format!("zones project.ron rectangle {rectangle}"));
        let found = desk.json("matrices project.ron --format mfcl --age-classes 3 -o m.txt");
        let regions = adjacent.len() + 1;
        let mfcl = mfcl_movement(&desk.read("m.txt"), 4, regions, 2 * adjacent.len(), 3);
        for (period, shares) in all_shares(&found).iter().enumerate() {
            assert!(largest_difference(&mfcl.shares[period], shares) < 1e-13);
            let error = largest_difference(&mfcl_shares(regions, adjacent, &mfcl.coefficients[period]), shares);
            assert!(
                (error - number(&found["largest_errors"][period])).abs() < 1e-9 && error < [1e-7, 0.05][regions - 2],
                "{error}"
            );
        }
    }
}

/// The share of the tags that would have to move for a channel's density to be even, from the heat equation.
fn unevenness(length: f64, diffusion: f64, months: f64) -> f64 {
    let excess = |x: f64| {
        let term = |k: f64| 2.0 * (k * SIDE).sin() / (k * SIDE) * (k * x).cos() * (-diffusion * k * k * months).exp();
        (1..200).map(|n| term(f64::from(n) * PI / length)).sum::<f64>()
    };
    (0..1000).map(|i| excess((f64::from(i) + 0.5) * length / 1000.0).abs() / 2000.0).sum()
}

#[test]
fn mixing_takes_longer_in_a_larger_zone_and_with_a_smaller_d_as_the_closed_form_says() {
    let months = [(30, 10_000.0), (60, 10_000.0), (30, 5000.0), (60, 5000.0)].map(|(cells, diffusion)| {
        let found = channel(cells, 0, &format!("--fix u=0 --fix D={diffusion}")).json("mixing p.ron");
        let [group] = &found["releases"].as_array().unwrap()[..] else { panic!("{found}") };
        assert_eq!((&group["month"], &group["zone"], &group["tags"]), (&"2001-01".into(), &"1".into(), &5.into()));
        let expected = |month: u64| unevenness(SIDE * cells as f64, diffusion, month as f64);
        for month in [2, 6, 18, 60] {
            assert!(
                (number(&group["dissimilarity"][month as usize]) - expected(month)).abs() < 5e-3,
                "{cells} {diffusion} {month}"
            );
        }
        assert_eq!(group["months_to_mix"].as_u64(), (1..=60).find(|&month| expected(month) < 0.2));
        group["months_to_mix"].as_u64()
    });
    let [base, larger, slower, both] = months.map(Option::unwrap);
    assert!(base < slower && slower < larger && larger < both, "{months:?}");
    let desk = channel(60, 0, "--fix u=0 --fix D=5000");
    assert!(desk.json("mixing p.ron --threshold 0.05")["releases"][0]["months_to_mix"].is_null());
    assert_eq!(
        desk.json("mixing p.ron --statistic kolmogorov")["releases"][0]["months_to_mix"],
        0,
        "the fishing is even"
    );
    desk.fails("mixing p.ron --threshold 1.5", &["threshold", "between 0 and 1"]);
}

/// The published statistic follows single fish, and compares their chances of capture along their own paths.
#[test]
fn mixing_is_no_sooner_than_by_the_published_method_of_single_fish() {
    const FISH: usize = 4000;
    const STEPS: usize = 10;
    let (length, diffusion, natural, fishing) = (750.0f64, 5000.0, 0.1, 0.05);
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    // By fish and month: its chance of having escaped the boats, and its chance of being caught from then on.
    let mut follow = |start: f64| -> Vec<Vec<[f64; 2]>> {
        let mut one = |_| {
            let (mut x, dt) = (start * rng.random::<f64>(), 1.0 / STEPS as f64);
            let mut step = |_| {
                x = length
                    - (length - (x + (2.0 * diffusion * dt).sqrt() * rng.sample::<f64, _>(StandardNormal)).abs()).abs();
                if x > length / 2.0 { fishing } else { 0.0 }
            };
            let rates: Vec<f64> = (0..72 * STEPS).map(&mut step).collect();
            let later = |month: usize| {
                rates[month * STEPS..].iter().rev().fold(0.0, |chance, f| {
                    f / (f + natural) + (chance - f / (f + natural)) * (-(f + natural) * dt).exp()
                })
            };
            (0..=24).map(|month| [(-dt * rates[..month * STEPS].iter().sum::<f64>()).exp(), later(month)]).collect()
        };
        (0..FISH).map(&mut one).collect()
    };
    let groups = [(follow(SIDE), 1.0), (follow(length), -1.0)];
    let published = |month: usize| {
        let mut fish = Vec::new();
        for (group, sign) in &groups {
            let alive: f64 = group.iter().map(|own| own[month][0]).sum();
            fish.extend(group.iter().map(|own| [own[month][1], sign * own[month][0] / alive]));
        }
        fish.sort_by(|a, b| a[0].total_cmp(&b[0]));
        fish.iter().fold([0.0f64; 2], |[gap, widest], [_, share]| [gap + share, widest.max((gap + share).abs())])[1]
    };
    let desk = channel(30, 15, &format!("--fix u=0 --fix D={diffusion}"));
    let ours = ["kolmogorov", "catch"]
        .map(|statistic| desk.json(&format!("mixing p.ron --statistic {statistic}"))["releases"][0].clone());
    assert!((0..=24).all(|month| number(&ours[0]["dissimilarity"][month]) > published(month) - 0.03));
    let months = [
        (0..=24).find(|&month| published(month) < 0.2).unwrap() as f64,
        number(&ours[0]["months_to_mix"]),
        number(&ours[1]["months_to_mix"]),
    ];
    assert!(months.is_sorted() && months[1] < 2.0 * months[0], "{months:?}");
    println!("months to mix, by single fish, by Kolmogorov's statistic and by catches: {months:?}");
}

#[test]
fn a_fit_takes_each_groups_own_period_and_still_finds_the_truth() {
    let (setting, desk, movement) = (Setting::of_sample(), Desk::new(), Movement::Uniform([1.0, -0.5, 6000.0]));
    let trial = setting.trial(&movement, Habits::Ideal);
    trial.write(&desk, 1);
    desk.json("set fish.ron --cohorts monthly --substeps 8");
    desk.json("fit fish.ron");
    let mixing = desk.json("mixing fish.ron --threshold 0.7 --longest 3 --use");
    let groups = mixing["releases"].as_array().unwrap();
    assert!(groups.iter().any(|group| group["mixing_period"] != groups[0]["mixing_period"]), "{mixing}");
    let early: f64 = groups.iter().map(|group| number(&group["before_mixing"])).sum();
    assert_eq!(number(&desk.json("ledger fish.ron")["recaptures_left_out"]["mixing period"]), early);
    let fit = desk.json("fit fish.ron --folds 2");
    for (name, truth) in [("M", 0.12), ("D", 6000.0)] {
        let found = parameters(&fit).iter().find(|own| name_of(own) == name).unwrap();
        assert!((number(&found["value"]) - truth).abs() < 3.0 * number(&found["se"]), "{found}");
    }

    // One period for every group is the model that has one period.
    let evaluation = |flags: &str| desk.json(&format!("evaluate fish.ron {flags}"));
    desk.json("mixing fish.ron --threshold 0.001 --longest 2 --use");
    for cohorts in ["pooled", "release"] {
        let [own, one] = ["", "--mixing-months 2"].map(|flags| evaluation(&format!("--cohorts {cohorts} {flags}")));
        assert_close(number(&own["nll"]), number(&one["nll"]), 1e-9, cohorts);
    }
    desk.json("set fish.ron --mixing-months 0");
    assert!(desk.json("ledger fish.ron")["recaptures_left_out"]["mixing period"].is_null());
}

/// Twelve fish in two zones, with a recapture of each kind.
fn small_survey() -> Desk {
    let desk = Desk::new();
    let mut text = String::from(
        "tag,programme,release_date,release_lat,release_lon,release_length,recapture_date,recapture_lat,recapture_lon,fleet\n",
    );
    for (i, (programme, released, lon, length, recapture)) in [
        ("A 1", "2001-01-10", -139.5, "41", "2001-02-20,0.5,-139.5,PS"),
        ("A 1", "2001-03-10", -138.5, "41.5", "2001-07-02,0.5,-131.5,PS"),
        ("A 1", "2001-03-10", -138.5, "62", "2002-12-30,0.5,-131.5,LL"),
        ("A 1", "2001-03-10", -138.5, "41", "2001-08-01,,,PS"),
        ("A 1", "2001-03-10", -138.5, "41", ",,,"),
        ("A 1", "2001-03-10", -138.5, "40", ",,,"),
        ("A 1", "2001-03-10", -138.5, "44", ",,,"),
        ("B", "2001-03-10", -138.5, "44", ",,,"),
        ("A 1", "2001-11-10", -131.5, "50", "2002-01-05,0.5,-131.5,PS"),
        ("A 1", "2001-11-10", -131.5, "50", ",,,"),
        ("A 1", "2001-11-10", -131.5, "", "2002-02-05,0.5,-131.5,PS"),
        ("A 1", "2001-11-10", -120.5, "50", ",,,"),
    ]
    .into_iter()
    .enumerate()
    {
        text += &format!("T{i},{programme},{released},0.5,{lon},{length},{recapture}\n");
    }
    desk.write("tags.csv", text);
    desk.json("new p.ron tags.csv");
    desk.json("regions p.ron domain -140,-130,-2,2");
    desk.json("zones p.ron rectangle -135,-130,-2,2");
    desk.json("set p.ron --tagging-mortality 0.1");
    desk
}

fn assert_adds_up(found: &Value) {
    for account in [&found["releases"], &found["recaptures"]] {
        let amounts: Vec<f64> = account.as_object().unwrap().values().map(number).collect();
        let (written, rest) = amounts.split_last().unwrap();
        assert_close(rest.iter().sum(), *written, 1e-9, account);
    }
}

#[test]
fn tags_are_written_by_zone_quarter_fleet_and_size_with_every_one_accounted_for() {
    let desk = small_survey();
    let (found, warnings) = desk.json_and_warnings("tag-inputs p.ron --format mfcl -o p.tag --fishery PS@2=7");
    assert!(warnings.contains("no length at release"), "{warnings}");
    assert_eq!([&found["releases"]["in the files"], &found["recaptures"]["in the files"]].map(number), [12.0, 6.0]);
    assert_adds_up(&found);
    let (bins, groups) = mfcl_tags(&desk.read("p.tag"));
    assert_eq!(bins, [40, 2]);
    assert_eq!(
        groups.iter().map(|group| group.region_year_month).collect::<Vec<_>>(),
        [[1, 2001, 2], [1, 2001, 2], [2, 2001, 11]]
    );
    assert_eq!(groups[0].recaptures, [[40, 7, 2001, 8, 1], [40, 9, 2001, 2, 1], [62, 8, 2002, 11, 1]]);
    assert_eq!((groups[1].recaptures.len(), &groups[2].recaptures[..]), (0, &[[50, 7, 2002, 2, 1]][..]));
    // Three of this group's four recaptures are usable, and four of all five, which weighs as ten recaptures.
    // The one fish of 62 came back, and so stays whole.
    let factor = 0.9 * (3.0 + 10.0 * 0.8) / (4.0 + 10.0);
    for (bin, expected) in [(0, 5.0 * factor), (2, factor), (11, 1.0)] {
        assert_close(groups[0].released[bin], expected, 1e-6, bin);
    }
    assert_close(
        groups.iter().flat_map(|group| &group.released).sum(),
        number(&found["releases"]["written"]),
        1e-6,
        "releases",
    );
    assert!(desk.read("p.tag").contains("Tag_program  A_1\n"));

    desk.fails("tag-inputs p.ron --format ss3 -o p.ss", &["needs each fish's age", "--growth"]);
    let found = desk.json("tag-inputs p.ron --format ss3 -o p.ss --growth 80,0.75 --length 45 --save");
    assert_adds_up(&found);
    let ss3 = ss3_tags(&desk.read("p.ss"));
    let groups = |ss3: &Ss3Tags| {
        ss3.releases.iter().map(|row| [row[1], row[2], row[3], row[6]].map(|value| value as u32)).collect::<Vec<_>>()
    };
    // Fish of 40 to 41.5 are under a year old, and those of 44 to 62 are one.
    assert_eq!(groups(&ss3), [[1, 2001, 1, 0], [1, 2001, 1, 1], [1, 2001, 1, 1], [2, 2001, 4, 1]]);
    assert_eq!((total(&ss3.recaptures, 4), ss3.mixing, ss3.longest, ss3.rest.left()), (5.0, 1, 8, 0));
    assert_close(total(&ss3.releases, 7), number(&found["releases"]["written"]), 1e-6, "releases");
    desk.json("tag-inputs p.ron --format ss3 -o p.ss --steps-as-years 1950=13");
    assert_eq!(groups(&ss3_tags(&desk.read("p.ss")))[0], [1, 13 + 4 * 51, 1, 3]);
    for (flags, word) in [
        ("--step 5", "divide a year"),
        ("--bins 10,0,5", "bins"),
        ("--fishery PS@9=1", "no zone"),
        ("--growth 0,1", "growth"),
    ] {
        desk.fails(&format!("tag-inputs p.ron --format mfcl -o bad.tag {flags}"), &[word]);
    }
}

#[test]
fn a_zones_name_stays_in_its_comment() {
    let desk = small_survey();
    assert!(desk.command("zones p.ron rename 2").arg("East # 7 RELEASE REGION").output().unwrap().status.success());
    desk.replace("p.ron", "East # 7", "East\\n# 7\\n8");
    desk.json("tag-inputs p.ron --format mfcl -o p.tag");
    assert_eq!(mfcl_tags(&desk.read("p.tag")).1.len(), 3);
    assert_eq!(
        desk.read("p.tag").lines().filter(|line| line.contains("# ") && line.contains("RELEASE REGION")).count(),
        3
    );
}

#[test]
#[ignore = "needs the outside data"]
fn the_same_reader_takes_the_assessments_own_files() {
    let read = |name: &str| {
        String::from_utf8_lossy(&std::fs::read(outside(&format!("data/assessments/{name}"))).unwrap()).into_owned()
    };
    for (name, sizes, released, recaptured) in [
        ("ss3_tagging_data_boot_new.ss", [38, 231, 0, 30], 4442.0, 898.0),
        ("iotc_yft_4A_data.ss", [131, 1406, 4, 16], 39_433.3, 10_551.8),
    ] {
        let mut tags = ss3_tags(&read(name));
        assert_eq!([tags.releases.len(), tags.recaptures.len(), tags.mixing, tags.longest], sizes);
        assert_close(total(&tags.releases, 7), released, 1e-9, name);
        assert_close(total(&tags.recaptures, 4), recaptured, 1e-9, name);
        // No morph composition, no priors on selectivity, and the end of the file.
        assert_eq!((tags.rest.wholes(), tags.rest.left()), ([0, 0, 999], 0), "{name}");
    }
    for (name, areas, definitions, value) in
        [("ss3_two_areas_control.ss", 2, 4, -6.0f64), ("iotc_yft_4A_control.ss", 4, 6, -10.0)]
    {
        let movement = ss3_movement(&read(name));
        assert!(movement.definitions.len() == definitions && movement.parameters.iter().all(|line| line[2] == value));
        assert_close(movement.shares(areas, 1, 1, true)[1][0], 1.0 / (1.0 + (-value).exp()), 1e-12, name);
    }
    // The tags' parameters are the last of this control file but for its weights, so they only show the lines' length.
    let mut tag_parameters = Numbers::from(&read("ss3_tagging_control.ss"), "tg custom");
    assert_eq!(tag_parameters.wholes(), [1]);
    assert!(tag_parameters.rows(3 * 38 + 2 * 5, 14).iter().all(|line| line[0] < line[1] && line[7..] == [0.0; 7]));

    let (bins, groups) = mfcl_tags(&read("bet2026.tag"));
    let recaptures = || groups.iter().flat_map(|group| &group.recaptures);
    assert_eq!(
        (bins, groups.len(), recaptures().count(), recaptures().map(|row| row[4]).sum()),
        ([10, 2], 98, 3015, 9621)
    );
    assert_close(groups.iter().flat_map(|group| &group.released).sum(), 33_581.463, 1e-7, "bigeye");
    let flags = Numbers::from(&read("bet2026.ini"), "tag flags").rows(98, 10);
    assert_eq!([1.0, 2.0, 3.0, 4.0].map(|period| flags.iter().filter(|row| row[0] == period).count()), [76, 12, 2, 8]);
    let yellowfin = mfcl_movement(&read("yft2023_11par_movement_excerpt.txt"), 4, 5, 14, 40);
    for (coefficients, shares) in yellowfin.coefficients.iter().zip(&yellowfin.shares) {
        let adjacent = [(1, 2), (1, 4), (2, 3), (2, 4), (3, 4), (3, 5), (4, 5)];
        assert!(largest_difference(&mfcl_shares(5, &adjacent, coefficients), shares) < 1e-13);
    }
}

#[test]
#[ignore = "needs the outside data"]
fn the_real_survey_is_handed_over_whole() {
    let desk = project(PACIFIC);
    desk.json("fit project.ron");
    let found = desk.json("tag-inputs project.ron --format mfcl --length 50 -o p.tag");
    assert_adds_up(&found);
    assert_eq!(
        [&found["releases"]["in the files"], &found["recaptures"]["in the files"]].map(number),
        [145_919.0, 6691.0]
    );
    let (_, groups) = mfcl_tags(&desk.read("p.tag"));
    let recaptured: usize = groups.iter().flat_map(|group| &group.recaptures).map(|row| row[4]).sum();
    assert_eq!(recaptured as f64, number(&found["recaptures"]["written"]));
    let flags =
        Numbers::from(&desk.read("p.tag").replace("#|", "").replace("The tag flags", "# tag flags"), "tag flags")
            .rows(groups.len(), 10);
    assert!(flags.iter().all(|row| (1.0..=4.0).contains(&row[0])));
    desk.json("tag-inputs project.ron --format ss3 --age 1 -o p.ss");
    assert_eq!(total(&ss3_tags(&desk.read("p.ss")).recaptures, 4), recaptured as f64);
    let found = desk.json("matrices project.ron --format ss3 -o m.ss");
    assert!(
        largest_difference(&ss3_movement(&desk.read("m.ss")).shares(16, 3, 4, false), &all_shares(&found)[2]) < 1e-7
    );
}
