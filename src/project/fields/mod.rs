//! A project's fields: where each comes from, and how it is brought onto the model.

mod built_in;
mod cache;
mod export;
mod facts;
mod offer;
mod read;
mod smooth;

use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use self::cache::{FieldCache, available_inputs, covariate, driven_survey, find_input, read_field};
pub use self::export::netcdf;
pub use self::facts::{FieldFacts, Query, level_meant};
pub use self::offer::{Offer, admit, holds_fields, looks_like_fields, offers, opens};
use super::source::sha256;
use super::study::{Home, Study};
use crate::base::words::quoted;
use crate::base::{Choice, Problem, Result, choice};
use crate::data::{BuiltIn, Gaps, Smoothing};
use crate::formats::fields::FieldSource;

choice! {
    /// How a file's times meet the model's months.
    FieldTiming {
        Dated = ("dated", "As the file has it", "Each month takes the mean of the file's times in it. A climatology recurs every year, and a file with no times holds for all of them."),
        Climatology = ("climatology", "Climatology", "Each month of the year takes its mean over all the file's years, whichever those are."),
        Mean = ("mean", "Mean of all times", "The mean of all the file's times holds for every month."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    /// What the model calls the field.
    pub name: String,
    /// The field's files, which may each hold some of its times. Absolute in memory, and relative to the project on
    /// disk.
    pub files: Vec<PathBuf>,
    pub variable: String,
    /// The depth level. None for the one nearest the surface.
    pub level: Option<f64>,
    pub timing: FieldTiming,
    pub gaps: Gaps,
    /// Whether the model takes its logarithm to base 10.
    pub log: bool,
    #[serde(default, skip_serializing_if = "is_unsmoothed")]
    pub smoothing: Smoothing,
    /// The radius of local interpolation, in the file's cells, or the model's if those are larger. None for 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    pub varies_in_space: bool,
    pub checksum: String,
}

fn is_unsmoothed(smoothing: &Smoothing) -> bool {
    *smoothing == Smoothing::None
}

impl Field {
    pub const RADII: std::ops::RangeInclusive<f64> = 1.0..=10.0;

    /// A field with the default choices, not yet tried on a model.
    pub(super) fn new(file: &Path, variable: &str) -> Self {
        let (level, timing, gaps, log, smoothing, radius, checksum) = Default::default();
        let files = vec![file.into()];
        let (name, variable) = (variable.into(), variable.into());
        Self { name, files, variable, level, timing, gaps, log, smoothing, radius, varies_in_space: true, checksum }
    }

    /// A name must stand in lists and flags, so it has only letters, digits, `_` and `-`.
    pub fn check_name(name: &str, others: &[Self]) -> Result<()> {
        let cause = match () {
            () if name.is_empty() || plain_name(name) != name => "has marks other than _ and -, or is blank",
            () if BuiltIn::from_key(name).is_some() => "is that of a built-in covariate",
            () if others.iter().any(|other| other.name.eq_ignore_ascii_case(name)) => "is that of another field",
            () => return Ok(()),
        };
        Err(Problem::new(format!("the name {} {cause}", quoted(name)), "Give the field another"))
    }

    /// Where the field comes from, and whatever about it is not as by default.
    pub fn describe(&self) -> String {
        let first = self.files[0].file_name().unwrap_or_default().display();
        let more = self.files.len() - 1;
        let parts = [
            Some(if more == 0 { first.to_string() } else { format!("{first} and {more} more") }),
            self.level.map(|level| format!("nearest level to {level}")),
            (self.timing != FieldTiming::default()).then(|| self.timing.label().to_lowercase()),
            (self.gaps != Gaps::default()).then(|| format!("gaps: {}", self.gaps.key())),
            self.smoothing_name(),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub fn smoothing_name(&self) -> Option<String> {
        let radius =
            self.radius.filter(|_| self.smoothing == Smoothing::Local).map(|radius| format!(" over {radius} cells"));
        (self.smoothing != Smoothing::None).then(|| self.smoothing.label().to_lowercase() + &radius.unwrap_or_default())
    }

    /// What the field's values depend on, for telling whether a fit was made on them.
    pub(super) fn fingerprint(&self) -> String {
        let Self { name, variable, level, timing, gaps, log, checksum, .. } = self;
        let level = level.map(|level| level.to_string()).unwrap_or_default();
        let smoothing = self.smoothing_name().unwrap_or_default();
        format!("{name} {variable} {level} {} {} {log} {checksum}{smoothing}", timing.key(), gaps.key())
    }

    /// A checksum of the whole files if they come to under 64 MB, or else of their lengths and of evenly spread pieces.
    pub(super) fn checksum(&self, home: &Home) -> Result<String> {
        const PIECES: u64 = 16;
        let piece = ((64 << 20) / PIECES / self.files.len().max(1) as u64).max(4096);
        let of_file = |path: &PathBuf| {
            let mut stream = home.origin(path).stream()?;
            let mut read = || {
                let length = stream.seek(SeekFrom::End(0))?;
                let mut bytes = length.to_le_bytes().to_vec();
                let stride = piece.max(length.saturating_sub(piece) / (PIECES - 1));
                for start in (0..PIECES).map(|i| i * stride) {
                    stream.seek(SeekFrom::Start(start))?;
                    stream.by_ref().take(piece).read_to_end(&mut bytes)?;
                }
                Ok(sha256(&bytes))
            };
            read().map_err(|error| Problem::cannot_read(path, &error))
        };
        Ok(sha256(self.files.iter().map(of_file).collect::<Result<String>>()?.as_bytes()))
    }

    /// Brings the checksum up to date. A project opens without its fields, which only some of its models need.
    pub(super) fn look_again(&mut self, home: &Home) -> Option<Problem> {
        match self.checksum(home) {
            Ok(found) if found == self.checksum => None,
            Ok(found) => {
                self.checksum = found;
                let cause = format!("the field {} has changed since the project was saved", self.name);
                Some(Problem::new(cause, "Fit again, since earlier fits are of the old values").in_file(&self.files[0]))
            }
            Err(problem) => Some(Problem {
                remedy: format!("The field {} cannot be used until it is put back", self.name),
                ..problem
            }),
        }
    }
}

fn plain_name(text: &str) -> String {
    let replaced = text.replace(|c: char| !(c.is_alphanumeric() || c == '-'), "_");
    replaced.trim_start_matches(['_', '-']).chars().take(60).collect()
}

impl Home {
    pub(super) fn origin<'a>(&self, path: &'a Path) -> FieldSource<'a> {
        FieldSource { path, embedded: if let Self::Sample(sample) = self { sample.embedded(path) } else { None } }
    }
}

/// The covariate in view. Until one is chosen it is the first field, or else the depth.
pub fn shown_covariate(study: &Study) -> String {
    let chosen = study.project.view.covariate.as_ref().and_then(|name| find_input(study, name).ok());
    let first_field = study.project.fields.first().map(|field| field.name.clone());
    let built_in = if study.records.is_planar { BuiltIn::Lat } else { BuiltIn::Depth };
    chosen.map(|input| input.name).or(first_field).unwrap_or(built_in.key().into())
}
