//! The commands, flags and JSON keys that outside scripts were promised. More may come, but none of these may go.

use serde_json::Value;

use crate::common::Desk;

/// Keys are set apart by spaces, and `list.key` is of a list's first item.
fn assert_has(json: &Value, keys: &str, line: &str) {
    for key in keys.split(' ') {
        let found = key.split_once('.').map_or(json.get(key), |(list, key)| json[list][0].get(key));
        assert!(found.is_some(), "{line} gives no {key}");
    }
}

#[test]
fn each_command_takes_its_flags_and_gives_its_keys() {
    let desk = Desk::with_fixtures();
    desk.write("values.csv", "name,fleet,season,region,value\nM,,,,0.2\n");
    desk.write(
        "samples.csv",
        (0..60).fold("x,y,zinc\n".to_owned(), |text, i| {
            text + &format!("{},{},{}\n", i % 8 * 90 + i, i / 8 * 110, 50 + i % 8 * 9 + i / 8 * 7 + i % 3)
        }),
    );
    desk.write("points.csv", "x,y\n100,100\n");
    let facts = "kind rows first_date last_date west east south north";
    let parameters =
        "parameters.name parameters.fleet parameters.season parameters.region parameters.value parameters.se";
    for (line, keys) in [
        ("sample", "samples.name"),
        ("sample cod cod", "project"),
        ("sample yellowfin-hawaii hawaii", "project"),
        (
            "inspect hawaii/releases.csv --column lat=lat",
            &format!("{facts} released recaptures_usable median_days_at_liberty"),
        ),
        ("inspect tiny/north_ss.dat", &format!("{facts} total_effort")),
        ("inspect fields/packed.nc --variable sst --at 178,1", &format!("{facts} value")),
        ("inspect tiny/domain", facts),
        ("inspect cod/cod.csv", facts),
        ("new p.ron tiny/domain --seasons 1,7 --fleet south=BBPS", "tags_released recaptures_used recaptures_left_out"),
        ("new plane.ron planar/tags.csv --planar", "tags_released recaptures_used recaptures_left_out"),
        (
            "evaluate p.ron --parameters values.csv --repeat 2",
            "nll predicted_recaptures gradient seconds_per_evaluation",
        ),
        ("fit p.ron --folds 2", &format!("nll objective converged max_gradient evaluations held_out_nll {parameters}")),
        (
            "fit p.ron",
            "cautions.kind cautions.text cautions.remedy parameters.lower_95 parameters.upper_95 parameters.model_se",
        ),
        (
            "what-if p.ron --close 0,360,-89,0 --scale BBPS=0.5 --redistribute",
            "baseline scenario changes.measure changes.relative_lower_95",
        ),
        (
            "matrices p.ron --step 3 --format csv -o m.csv",
            "zones matrices.first_month matrices.shares matrices.lower_95 matrices.upper_95",
        ),
        ("mixing p.ron", "releases.month releases.zone releases.tags releases.months_to_mix"),
        (
            "tag-inputs hawaii/project.ron --format ss3 --age 1 -o t.ss",
            "groups releases recaptures fisheries.number file",
        ),
        ("check hawaii/project.ron", "cpue_anomalies.fleet cpue_anomalies.lon cpue_anomalies.lat cpue_anomalies.ratio"),
        (
            "design format-1-design.ron --replicates 2",
            &format!("converged_replicates {parameters} parameters.expected_se parameters.mean parameters.sd"),
        ),
        ("forecast cod/cod.csv --target CR --lead 3 --inputs TS,CS,LB:1 --scale 3 --from 1979", "r2"),
        (
            "krige samples.csv --value zinc --transform log --at points.csv --planar",
            "nugget partial_sill range predictions variances",
        ),
        ("report p.ron --fit 1 -o r.html", "file"),
        ("bundle p.ron -o b.zip", "file"),
        ("unbundle b.zip b", "project"),
    ] {
        assert_has(&desk.json(line), keys, line);
    }
    let scenario = desk.json("what-if p.ron --no-intervals");
    for arm in ["baseline", "scenario"] {
        assert_has(&scenario[arm], "predicted_recaptures mean_lat mean_lon", "what-if");
    }
    for view in ["density", "movement", "triangles", "attrition", "cpue-ratio"] {
        assert_eq!(desk.json(&format!("plot p.ron {view} -o v.svg"))["file"], "v.svg");
    }
    let samples = desk.json("sample")["samples"]
        .as_array()
        .unwrap()
        .iter()
        .map(|sample| sample["name"].clone())
        .collect::<Vec<_>>();
    assert_eq!(samples[..5], ["skipjack-west", "yellowfin-hawaii", "skipjack-east", "cod", "anchoveta"]);
}

#[test]
fn each_model_flag_takes_its_values_in_each_command() {
    let desk = Desk::new();
    for command in ["evaluate", "fit", "design"] {
        for (flag, values) in [
            ("movement", "uniform regions spline network"),
            ("covariates", "month,year,lat,lon,depth,topography,land-distance"),
            ("engine", "cohort kalman markov"),
            ("likelihood", "poisson negative-binomial"),
            ("size", "0.5"),
            ("advection", "fitted upwind centred quickest"),
            ("stepping", "implicit adi"),
            ("catch", "integrated start baranov trapezoid"),
            ("substeps", "8"),
            ("cohorts", "pooled monthly release"),
            ("prior", "default none auto wide estimated"),
            ("preset", "papers recommended"),
            ("errors", "robust jackknife model"),
            ("release-timing", "start within"),
            ("diffusion", "constant"),
            ("seed", "3"),
            ("threads", "1"),
        ] {
            // Only a command line that is understood gets as far as the file.
            values
                .split(' ')
                .for_each(|value| desk.fails(&format!("{command} absent.ron --{flag} {value}"), &["no such file"]));
        }
    }
}

#[test]
fn it_gives_its_version_and_completes_its_commands() {
    let desk = Desk::new();
    assert_eq!(desk.run("--version").stdout, format!("tagdrift {}\n", env!("CARGO_PKG_VERSION")).as_bytes());
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = String::from_utf8(desk.run(&format!("completions {shell}")).stdout).unwrap();
        assert!(script.contains("unbundle") && script.contains("substeps"), "{shell}");
    }
}
