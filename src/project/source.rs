//! A project's data files: what each is for, and whether it has changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::import::TableDraft;
use crate::analysis::check::only_recaptures;
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{FleetIndex, PartialUse, Records, Survey};
use crate::formats::tables::{InputTable, Pending, Reading, ReadingReport};
use crate::formats::tagest::{effort, ifr, par, pos, returns, tags};
use crate::formats::{Text, tables};
use crate::model::Setup;
use crate::ocean::{Cell, Extent};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum SourceRole {
    /// A file whose settings were copied into the project when it was made.
    Settings,
    TagestTags,
    TagestEffort(FleetIndex),
    /// A `.par`, read for its releases. It is listed before its `.tag`, `.ifr` and `.pos`.
    TagestPar,
    TagestTag,
    TagestIfr,
    TagestPos,
    /// A table of tags, tracks, effort, series or samples.
    Table(Reading),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    /// Absolute in memory, and relative to the project in its file.
    pub path: PathBuf,
    pub role: SourceRole,
    /// The file's checksum, which is empty until it is first read.
    pub sha256: String,
}

impl Source {
    pub fn is_measured(&self) -> bool {
        matches!(&self.role, SourceRole::Table(reading) if reading.kind.is_measured())
    }

    /// The fleet whose effort this is, if it is one of tagest's effort files.
    pub(super) fn tagest_fleet(&self) -> Option<FleetIndex> {
        if let SourceRole::TagestEffort(fleet) = self.role { Some(fleet) } else { None }
    }

    pub fn new(path: impl Into<PathBuf>, role: SourceRole) -> Self {
        Self { path: path.into(), role, sha256: String::new() }
    }
}

pub(super) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// One checksum for all the data that a model takes.
pub fn fingerprint(sources: &[Source], fields: impl Iterator<Item = String>) -> String {
    checksum(sources.iter().filter(|source| source.role != SourceRole::Settings && !source.is_measured()), fields)
}

/// One checksum for the series and the samples.
pub fn fingerprint_of_measured(sources: &[Source]) -> String {
    checksum(sources.iter().filter(|source| source.is_measured()), std::iter::empty())
}

fn checksum<'a>(data: impl Iterator<Item = &'a Source>, fields: impl Iterator<Item = String>) -> String {
    let reading = |source: &Source| match &source.role {
        SourceRole::Table(reading) => ron::to_string(&reading.essence()).unwrap_or_default(),
        _ => String::new(),
    };
    sha256(data.map(|source| source.sha256.clone() + &reading(source)).chain(fields).collect::<String>().as_bytes())
}

/// One checksum for what a likelihood is the probability of: releases, effort and counts, by cell and month.
pub fn fingerprint_of_counts(survey: &Survey, setup: &Setup) -> String {
    let grid = &setup.domain.grid;
    let place = |month: usize, cell: Cell| {
        let Extent { west, east, south, north } = grid.bounds(cell);
        let month = survey.period.month(month);
        [west.rem_euclid(360.0), east - west, south, north, month.year().into(), month.of_year().into()]
    };
    let mut bytes = Vec::<[u8; 8]>::new();
    let mut add = |place: [f64; 6], values: &[f64]| bytes.extend(place.iter().chain(values).map(|x| x.to_le_bytes()));
    survey.releases.iter().for_each(|r| add(place(r.month, r.cell), &[r.tags]));
    survey.fishing.iter().for_each(|f| add(place(f.month, f.cell), &[f.fleet.0 as f64, f.effort, f.returns.into()]));
    let grouping = &setup.refinements.grouping;
    if !grouping.is_pooled() || grouping.mixing > 0 {
        // Separate cohorts, and classes within them, each have counts of their own.
        let classes = &grouping.classes;
        let is_split = !grouping.is_pooled() && classes.count() > 1;
        let split = is_split.then_some((classes.by, &classes.edges, classes.growth, classes.at_release));
        let text = format!("{:?}", (grouping.cohorts, grouping.scored(), split));
        bytes.extend(text.bytes().map(|byte| u64::from(byte).to_le_bytes()));
    }
    let own_mixing = survey.own_mixing.iter().enumerate().filter_map(|(i, months)| Some([i as u64, (*months)? as u64]));
    bytes.extend(own_mixing.flatten().map(u64::to_le_bytes));
    let partial = grouping.scored_partial(survey).filter(|tag| tag.usage != PartialUse::Removal);
    let partial = partial.flat_map(|tag| [tag.release as u64, tag.month as u64, tag.count.into()]);
    let programmes = survey.programmes.iter().enumerate().filter(|&(_, &own)| own > 0 && !grouping.is_pooled());
    bytes.extend(partial.chain(programmes.flat_map(|(i, &own)| [i as u64, own as u64])).map(u64::to_le_bytes));
    if let Some(tags) = &survey.individuals {
        // Each engine explains something of its own, so its fits are ranked only with each other.
        let places = tags.recoveries().map(|(_, tag)| (tag.times[0], tag.spot.at));
        let places = places.chain(tags.tracks.iter().flat_map(|track| &track.fixes).map(|fix| (fix.time, fix.at)));
        let kind = [f64::from(setup.engine as u8), f64::from(setup.has_mortality())];
        bytes.extend(places.flat_map(|(time, [x, y])| [time, x, y]).chain(kind).map(f64::to_le_bytes));
    }
    sha256(bytes.as_flattened())
}

/// Reads every source through `fetch`, and brings its checksum up to date.
pub fn load(
    sources: &mut [Source],
    fetch: impl Fn(&Path) -> Result<Vec<u8>>,
    warnings: &mut Vec<Problem>,
) -> Result<Records> {
    load_with(sources, fetch, &[], warnings)
}

pub(super) fn sheet_of(tables: Vec<InputTable>, reading: &Reading, path: &Path) -> Result<InputTable> {
    let sheet = reading.sheet.as_deref();
    let gone = || Problem::new(format!("the sheet {} is gone", quoted(sheet.unwrap_or_default())), "Put it back");
    tables.into_iter().find(|table| table.name() == sheet).ok_or_else(|| gone().in_file(path))
}

/// As [`load`], without opening again the tables that `drafts` has open. What is doubtful in a table is told only when
/// the table is new or has changed.
pub(super) fn load_with(
    sources: &mut [Source],
    fetch: impl Fn(&Path) -> Result<Vec<u8>>,
    drafts: &[TableDraft],
    warnings: &mut Vec<Problem>,
) -> Result<Records> {
    let mut records = Records::default();
    let mut pending = Pending::default();
    let mut prepared = None;
    let mut has_news = false;
    for Source { path, role, sha256: known } in sources {
        let bytes = match fetch(path) {
            // The project has its own copy of the settings, and can do without their file.
            Err(_) if *role == SourceRole::Settings => continue,
            fetched => fetched?,
        };
        let found = sha256(&bytes);
        let is_new = *known != found;
        if is_new && !known.is_empty() {
            let remedy = match role {
                SourceRole::Settings => {
                    "The project keeps the settings that it was made with: make a new one to use these"
                }
                _ => "Fit again, since earlier fits are of the old data",
            };
            warnings.push(Problem::new("the file has changed since the project was saved", remedy).in_file(path));
        }
        // A difference in settings lasts, so its warning must too.
        if known.is_empty() || *role != SourceRole::Settings {
            *known = found;
        }
        let text = || Text::decode(path, &bytes);
        let no_par =
            || Problem::new("no .par is listed before this file", "List it in the project's sources").in_file(path);
        match *role {
            SourceRole::Settings => {}
            SourceRole::Table(ref mut reading) => {
                let open = drafts.iter().find(|draft| {
                    (&draft.table.path, &draft.sha256, &draft.reading.sheet) == (path, known, &reading.sheet)
                });
                let table = match open {
                    Some(draft) => draft.table.clone(),
                    None => Arc::new(sheet_of(tables::open(path, &bytes)?, reading, path)?),
                };
                let ReadingReport { settled, notes, questions, .. } =
                    tables::read(&table, reading, &mut records, &mut pending)?;
                if let Some(question) = questions.iter().find(|question| question.must_be_answered()) {
                    return Err(question.problem.clone());
                }
                warnings.extend(questions.into_iter().map(|question| question.problem).chain(notes).filter(|_| is_new));
                warnings.extend(tables::better_reading(&table, reading).map(|question| question.problem));
                if records.fleets.len() > Setup::MOST_FLEETS {
                    let cause = format!(
                        "with this table there are {} fleets, over the limit of {}",
                        records.fleets.len(),
                        Setup::MOST_FLEETS
                    );
                    let remedy = "Name them by fewer columns, as with --column flag=none or --column fleet=none";
                    return Err(Problem::new(cause, remedy).in_file(&table.place()));
                }
                *reading = settled;
                has_news |= is_new;
            }
            SourceRole::TagestTags => tags::read(&text()?, &mut records, warnings)?,
            SourceRole::TagestEffort(fleet) => effort::read(&text()?, fleet, &mut records, warnings)?,
            SourceRole::TagestPar => {
                let par = par::read(&text()?)?;
                let cohorts = par.add_releases(records.add_file(path.clone()), &mut records);
                prepared = Some((par, cohorts));
            }
            SourceRole::TagestTag => {
                returns::read(&text()?, &prepared.as_ref().ok_or_else(no_par)?.1, &mut records, warnings)?
            }
            SourceRole::TagestIfr => {
                let (par, _) = prepared.as_ref().ok_or_else(no_par)?;
                let first = records.effort.len();
                ifr::read(&text()?, par, &mut records)?;
                if par.normalises_effort() {
                    ifr::normalise(&mut records.effort[first..], par.fleets.len());
                }
            }
            SourceRole::TagestPos => pos::read(&text()?, &mut records, warnings)?,
        }
    }
    warnings.extend(pending.join(&mut records).into_iter().chain(only_recaptures(&records)).filter(|_| has_news));
    Ok(records)
}
