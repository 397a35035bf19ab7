//! The examples for R and Python, and the NetCDF variables that they read.

use std::path::Path;
use std::process::Command;

use crate::common::trials::{name_of, parameters, sample};
use crate::common::{Desk, assert_close, number, rows};

fn greatest_f(desk: &Desk) -> f64 {
    desk.json("table project.ron fishing -o f.csv");
    let mut sums = std::collections::BTreeMap::<String, f64>::new();
    for row in rows(&desk.read("f.csv")) {
        *sums.entry(row[1..4].join(" ")).or_default() += row.last().unwrap().parse::<f64>().unwrap();
    }
    sums.into_values().fold(0.0, f64::max)
}

#[test]
fn the_exported_errors_and_masks_are_the_fits_own() {
    let desk = sample("skipjack-west");
    let fit = desk.json("fit project.ron");
    desk.json("zones project.ron rectangle 140,160,-6,4");
    desk.json("fields project.ron export out.nc");
    let value =
        |name: &str, at: &str| number(&desk.json(&format!("inspect out.nc --variable {name} --at {at}"))["value"]);
    assert_eq!([value("zone", "150.5,0.5"), value("zone", "170.5,0.5")], [2.0, 1.0]);
    let region = value("region", "170.5,0.5");
    let own = |name: &str| parameters(&fit).iter().find(|own| name_of(own) == format!("{name}:{region}:1")).unwrap();
    for name in ["u", "v", "D"] {
        assert_close(value(&format!("{name}_se"), "170.5,0.5"), number(&own(name)["se"]), 1e-4, name);
    }
    // Where one fleet fishes in the first month, F and its error are its effort times those of q.
    desk.json("table project.ron fishing -o f.csv");
    let table = desk.read("f.csv");
    let fished = rows(&table);
    let first = fished.iter().map(|row| row[1]).min().unwrap();
    let alone = fished
        .iter()
        .find(|row| row[1] == first && fished.iter().filter(|other| other[1..4] == row[1..4]).count() == 1)
        .unwrap();
    let q = parameters(&fit).iter().find(|own| name_of(own) == format!("q:{}", alone[0])).unwrap();
    for (name, key) in [("F", "value"), ("F_se", "se")] {
        assert_close(
            value(name, &alone[2..4].join(",")),
            alone[4].parse::<f64>().unwrap() * number(&q[key]),
            1e-4,
            name,
        );
    }
}

#[test]
#[ignore = "needs R with jsonlite and ncdf4, and Python with netCDF4"]
fn r_and_python_run_a_fit_and_read_the_same_results() {
    let program = Path::new(env!("CARGO_BIN_EXE_tagdrift")).parent().unwrap().to_owned();
    let path =
        std::env::join_paths([program].into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())))
            .unwrap();
    let python = std::env::var("TAGDRIFT_PYTHON").unwrap_or("python3".into());
    let [from_r, from_python] = [("Rscript", "fit.R"), (&python, "fit.py")].map(|(interpreter, script)| {
        let (desk, script) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/examples").join(script));
        let output =
            Command::new(interpreter).arg(script).env("PATH", &path).current_dir(desk.path("")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    });
    assert_eq!(from_r, from_python);
    let desk = sample("skipjack-west");
    let fit = desk.json("fit project.ron");
    let own = |name: &str, key: &str| number(&parameters(&fit).iter().find(|own| name_of(own) == name).unwrap()[key]);
    for expected in [
        format!("M: {:.3} a month", own("M", "value")),
        format!("{:.0} (standard error {:.0})", own("D:1:1", "value"), own("D:1:1", "se")),
        format!("Greatest F: {:.3}", greatest_f(&desk)),
    ] {
        assert!(from_r.contains(&expected), "no {expected} in {from_r}");
    }
}
