//! Times and memory of whole commands.

use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::common::Desk;

/// With its JSON.
pub fn seconds(desk: &Desk, line: &str) -> (f64, Value) {
    let (started, json) = (Instant::now(), desk.json(line));
    (started.elapsed().as_secs_f64(), json)
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The last high-water mark that Linux reports before the command ends.
pub fn peak_megabytes(desk: &Desk, line: &str) -> Option<f64> {
    let (mut child, mut peak) = (desk.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak =
            status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok()).or(peak);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak.map(|kilobytes| kilobytes * 1024.0 / 1e6)
}
