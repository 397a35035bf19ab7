//! Simulated surveys of an ocean basin, from the generator among the outside data.

use std::process::Command;

use crate::common::{Desk, outside};

/// A desk whose `project.ron` has a survey made with some flags, on cells of some degrees, in "4x4" or "20x10" regions.
pub fn basin(flags: &str, cell_size: f64, regions: &str) -> Desk {
    let desk = Desk::new();
    let mut python = Command::new(std::env::var_os("TAGDRIFT_PYTHON").unwrap_or("python3".into()));
    python.arg("-B").arg(outside("cases/models/make_survey.py")).arg(desk.path("")).args(flags.split_whitespace());
    assert!(python.status().unwrap().success());
    let tracks = if desk.path("tracks.csv").exists() { "tracks.csv" } else { "" };
    desk.json(&format!("new project.ron releases.csv recaptures.csv effort.csv {tracks}"));
    desk.json(&format!("regions project.ron domain 150,220,-20,20 --cell-size {cell_size}"));
    desk.json(&format!("regions project.ron import @cases/models/reg_{regions}.geojson"));
    desk
}
