//! Times the released program on the sample, and on the real survey beside the independent JAX model.
//!
//! Run it with `cargo bench`. Rounds alternate between the two programs, so that both see the same machine.

#[path = "../tests/common/mod.rs"]
mod common;

use std::io::Write;
use std::process::Stdio;
use std::time::{Duration, Instant};

use common::{Desk, baseline, number, outside};

const ROUNDS: usize = 5;

fn main() {
    let desk = Desk::new();
    desk.json("sample skipjack-west .");
    println!("The sample, skipjack-west");
    measure(&desk, "truth.csv", || None);
    large_file(&desk);
    if !outside("data/ssap").exists() {
        return println!("\nThe real survey is skipped: docs/development.md says where its data go.");
    }
    desk.json("new project.ron @data/ssap/grid16 @data/ssap_environment/sst_wpac_1977-1983.nc --seasons 1,7 --match-fleets --force");
    println!("\nThe reference case");
    let one_evaluation =
        || number(&baseline(&outside("reference/parameters.csv"), "--repeat 15")["seconds_per_evaluation"]);
    measure(&desk, "@reference/parameters.csv", || Some(one_evaluation()));
    covariates(&desk);
    tables(&desk);
}

/// From a file of tagged fish to a map of them, and the same with each row ten times.
fn tables(desk: &Desk) {
    let packed = std::fs::read(outside("data/tags/iotc_tuna_full.csv.gz")).unwrap();
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(&packed[..])).unwrap();
    let (header, rows) = text.split_at(text.find('\n').unwrap() + 1);
    let mut tenfold = flate2::write::GzEncoder::new(vec![], flate2::Compression::default());
    std::iter::once(header).chain([rows; 10]).for_each(|part| tenfold.write_all(part.as_bytes()).unwrap());
    println!("\nFrom the Indian Ocean's tags to a map: `new` and then `plot`");
    for (name, bytes) in [("219,120 fish", packed.clone()), ("Ten times as many", tenfold.finish().unwrap())] {
        desk.write("fish.csv.gz", bytes);
        let lines = ["new fish.ron fish.csv.gz --force", "plot fish.ron tags -o fish.png"];
        let time = |_| {
            let started = Instant::now();
            lines.into_iter().for_each(|line| drop(desk.json(line)));
            started.elapsed().as_secs_f64()
        };
        let seconds = median((0..3).map(time).collect()).unwrap();
        let peak = lines.into_iter().filter_map(|line| peak_megabytes(desk, line)).fold(f64::NAN, f64::max);
        println!("  {name:42}{:8.1} ms, {peak:.0} MB", 1e3 * seconds);
    }
}

/// Each form beside the regional model, round by round.
fn covariates(desk: &Desk) {
    let seconds = |flags: &str| {
        number(&desk.json(&format!("evaluate project.ron {flags} --repeat 40 --threads 1"))["seconds_per_evaluation"])
    };
    for flags in [
        "--movement network --covariates month,lat,lon,depth",
        "--movement network --covariates month,lat,lon,sst_approx",
        "--movement spline --covariates sst_approx,depth",
        "--network transfer",
        "--network UV532B5-D531B4-MQ",
        "--network UV632B5-D631B4-MQ",
    ] {
        let ratio = median((0..ROUNDS).map(|_| seconds(flags) / seconds("")).collect()).unwrap();
        println!("  {flags:58}{ratio:5.1} regional evaluations");
    }
}

/// Adds a field from 20 months of the world at 0.05°. The file is sparse, so it takes no room on disk.
fn large_file(desk: &Desk) {
    let axes = [
        ("time", "months since 2001-01-01", 20, 0.5, 1.0),
        ("lat", "degrees_north", 3600, -89.975, 0.05),
        ("lon", "degrees_east", 7200, -179.975, 0.05),
    ];
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let text = |text: &str| {
        [words(&[text.len() as u32]), text.into(), vec![0; text.len().next_multiple_of(4) - text.len()]].concat()
    };
    // The header of a classic file: its dimensions, no attributes, and its variables, each with where its floats start.
    let (mut header, mut values, start) = ([b"CDF\x01".to_vec(), words(&[0, 10, 3])].concat(), vec![], 1024);
    axes.iter().for_each(|&(name, _, count, ..)| header.extend([text(name), words(&[count])].concat()));
    header.extend(words(&[0, 0, 11, 4]));
    for (i, (name, units, count, first, step)) in (0..).zip(axes) {
        header.extend(
            [
                text(name),
                words(&[1, i, 12, 1]),
                text("units"),
                words(&[2]),
                text(units),
                words(&[5, 4 * count, start + values.len() as u32]),
            ]
            .concat(),
        );
        values.extend((0..count).flat_map(|k| (first + step * k as f32).to_be_bytes()));
    }
    let (bytes, data) = (4 * 20 * 3600 * 7200, start + values.len() as u32);
    header.extend([text("large"), words(&[3, 0, 1, 2, 0, 0, 5, bytes, data])].concat());
    header.resize(start as usize, 0);
    desk.write("large.nc", [header, values].concat());
    std::fs::File::options().write(true).open(desk.path("large.nc")).unwrap().set_len((data + bytes).into()).unwrap();
    let (started, peak) = (Instant::now(), peak_megabytes(desk, "fields project.ron add large.nc"));
    assert!(desk.read("project.ron").contains("large.nc"));
    println!(
        "  {:42}{:8.1} ms, {:.0} MB",
        "Adding a field from a 2 GB NetCDF file",
        1e3 * started.elapsed().as_secs_f64(),
        peak.unwrap_or(f64::NAN)
    );
}

fn measure(desk: &Desk, parameters: &str, baseline: impl Fn() -> Option<f64>) {
    let fresh = desk.read("project.ron");
    let evaluate = format!("evaluate project.ron --parameters {parameters} --repeat 200 --threads 1");
    let (mut baselines, mut evaluations, mut fits) = (vec![], vec![], vec![]);
    for _ in 0..ROUNDS {
        baselines.extend(baseline());
        evaluations.push(number(&desk.json(&evaluate)["seconds_per_evaluation"]));
        let started = Instant::now();
        assert_eq!(desk.json("fit project.ron")["converged"], true);
        fits.push(started.elapsed().as_secs_f64());
        desk.write("project.ron", &fresh);
    }
    let (baseline, evaluation, fit) = (median(baselines), median(evaluations).unwrap(), median(fits).unwrap());
    let row = |work: &str, seconds: f64, ratio: Option<String>| {
        println!("  {work:42}{:8.1} ms  {}", 1e3 * seconds, ratio.unwrap_or_default())
    };
    if let Some(seconds) = baseline {
        row("Baseline: one value and gradient", seconds, None);
    }
    row(
        "One value and gradient, one thread",
        evaluation,
        baseline.map(|b| format!("{:.1} times faster", b / evaluation)),
    );
    row("The fit command, from a new project", fit, baseline.map(|b| format!("{:.1} baseline evaluations", fit / b)));
    if let Some(megabytes) = peak_megabytes(desk, "fit project.ron") {
        println!("  {:42}{megabytes:8.0} MB", "Its peak memory");
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The last high-water mark that Linux reports before the command ends.
fn peak_megabytes(desk: &Desk, line: &str) -> Option<f64> {
    let (mut child, mut peak) = (desk.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak =
            status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok()).or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak.map(|kilobytes| kilobytes * 1024.0 / 1e6)
}
