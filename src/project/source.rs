//! A project's data files: what each is for, and whether it has changed.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::{Problem, Result};
use crate::data::{FleetIndex, Records, Survey};
use crate::formats::Text;
use crate::formats::tagest::{effort, ifr, par, pos, returns, tags};
use crate::ocean::{Cell, Extent, Grid};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// A file whose settings were copied into the project when it was made.
    Settings,
    TagestTags,
    TagestEffort(FleetIndex),
    /// For its releases. It comes before the three below.
    TagestPar,
    TagestTag,
    TagestIfr,
    TagestPos,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    /// Absolute in memory, and relative to the project in its file.
    pub path: PathBuf,
    pub role: Role,
    /// Empty until the file is first read.
    pub sha256: String,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, role: Role) -> Self {
        Self { path: path.into(), role, sha256: String::new() }
    }
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// One checksum for all the data.
pub fn fingerprint(sources: &[Source], fields: impl Iterator<Item = String>) -> String {
    let data = sources.iter().filter(|source| source.role != Role::Settings);
    sha256(data.map(|source| source.sha256.clone()).chain(fields).collect::<String>().as_bytes())
}

/// One checksum for what a likelihood is the probability of: the releases, the effort and the counts, by cell and month.
pub fn fingerprint_of_counts(survey: &Survey, grid: &Grid) -> String {
    let place = |month: usize, cell: Cell| {
        let (Extent { west, east, south, north }, month) = (grid.bounds(cell), survey.period.month(month));
        [west.rem_euclid(360.0), east - west, south, north, month.year().into(), month.of_year().into()]
    };
    let releases = survey.releases.iter().flat_map(|r| place(r.month, r.cell).into_iter().chain([r.tags]));
    let counts = survey
        .fishing
        .iter()
        .flat_map(|f| place(f.month, f.cell).into_iter().chain([f.fleet.0 as f64, f.effort, f.returns.into()]));
    sha256(&releases.chain(counts).flat_map(f64::to_le_bytes).collect::<Vec<_>>())
}

/// Reads every source through `fetch`, and brings its checksum up to date.
pub fn load(
    sources: &mut [Source],
    fetch: impl Fn(&Path) -> Result<Vec<u8>>,
    warnings: &mut Vec<Problem>,
) -> Result<Records> {
    let (mut records, mut prepared) = (Records::default(), None);
    for Source { path, role, sha256: known } in sources {
        let bytes = match fetch(path) {
            // The project has its own copy, and can do without.
            Err(_) if *role == Role::Settings => continue,
            fetched => fetched?,
        };
        let found = sha256(&bytes);
        if !known.is_empty() && *known != found {
            let remedy = match role {
                Role::Settings => "The project keeps the settings that it was made with: make a new one to use these",
                _ => "Fit again, since earlier fits are of the old data",
            };
            warnings.push(Problem::new("the file has changed since the project was saved", remedy).in_file(path));
        }
        // A difference in settings lasts, so its warning must too.
        if known.is_empty() || *role != Role::Settings {
            *known = found;
        }
        let text = || Text::decode(path, &bytes);
        let no_par =
            || Problem::new("no .par is listed before this file", "List it in the project's sources").in_file(path);
        match *role {
            Role::Settings => {}
            Role::TagestTags => tags::read(&text()?, &mut records, warnings)?,
            Role::TagestEffort(fleet) => effort::read(&text()?, fleet, &mut records, warnings)?,
            Role::TagestPar => {
                let par = par::read(&text()?)?;
                let cohorts = par.add_releases(records.add_file(path.clone()), &mut records);
                prepared = Some((par, cohorts));
            }
            Role::TagestTag => {
                returns::read(&text()?, &prepared.as_ref().ok_or_else(no_par)?.1, &mut records, warnings)?
            }
            Role::TagestIfr => {
                let ((par, _), first) = (prepared.as_ref().ok_or_else(no_par)?, records.effort.len());
                ifr::read(&text()?, par, &mut records)?;
                if par.normalises_effort() {
                    ifr::normalise(&mut records.effort[first..], par.fleets.len());
                }
            }
            Role::TagestPos => pos::read(&text()?, &mut records, warnings)?,
        }
    }
    Ok(records)
}
