//! Times and memory of whole commands, and how they are printed.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::common::Desk;

/// How many times a measurement is repeated.
pub const ROUNDS: usize = 5;

pub fn row(work: &str, seconds: f64, remark: String) {
    println!("  {work:58}{:9.1} ms  {remark}", 1e3 * seconds);
}

/// The time that a command takes, and its JSON.
pub fn seconds(desk: &Desk, line: &str) -> (f64, Value) {
    let started = Instant::now();
    let json = desk.json(line);
    (started.elapsed().as_secs_f64(), json)
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median of some values, and their range.
pub fn spread(values: impl Iterator<Item = f64> + Clone) -> String {
    let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.clone().fold(0.0, f64::max));
    format!("{:.2} ({least:.2} to {most:.2})", median(values))
}

/// The seconds from Ctrl-C, so long into a command, until it has ended. None if it had ended before.
pub fn seconds_to_stop(desk: &Desk, line: &str, after: f64) -> Option<f64> {
    let mut child = desk.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    std::thread::sleep(Duration::from_secs_f64(after));
    let is_running = child.try_wait().unwrap().is_none();
    let started = Instant::now();
    if is_running {
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    }
    child.wait().unwrap();
    is_running.then(|| started.elapsed().as_secs_f64())
}

/// A command's peak memory: the last high-water mark that Linux reports before the command ends.
pub fn peak_megabytes(desk: &Desk, line: &str) -> Option<f64> {
    let mut child = desk.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak =
            status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok()).or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak.map(|kilobytes| kilobytes * 1024.0 / 1e6)
}
