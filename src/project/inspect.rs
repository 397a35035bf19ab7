//! Says what a file is, and how it was read.

use std::path::Path;

use super::fields::{Facts, Query};
use super::locate::is_project;
use super::source::{self, Role, Source};
use super::{Study, import};
use crate::analysis::Summary;
use crate::base::{Problem, Result};
use crate::data::{FleetIndex, Records};
use crate::formats::fields::is_field;
use crate::formats::tagest::{Contents, folder, ifr, par, prn};
use crate::formats::{Text, has_extension, sibling};
use crate::ocean::{Domain, Month};

pub enum Inspection {
    Tags(Summary),
    Effort(Summary),
    /// A `.prn` with no data beside it, and its first month.
    Domain(Domain, Month),
    /// A domain with its data: a folder, a `.par` or a project.
    Study(Box<Study>),
    Field(Box<Facts>),
}

pub fn inspect(path: &Path, query: &Query, warnings: &mut Vec<Problem>) -> Result<Inspection> {
    if is_field(path) {
        return Ok(Inspection::Field(
            Facts::new(path, query, warnings).map_err(|problem| problem.in_file(path))?.into(),
        ));
    }
    if *query != Query::default() && path.exists() {
        warnings.push(
            Problem::new("this is not a field or a series", "The flags that choose a part of one have no effect")
                .in_file(path),
        );
    }
    let is_index = path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(folder::INDEX));
    if path.is_dir() || is_index || is_project(path) || has_extension(path, &["par", "pos"]) {
        let study = Study::open(&[path.into()])?;
        warnings.extend(study.warnings.iter().cloned());
        return Ok(Inspection::Study(Box::new(study)));
    }
    let text = Text::read(path)?;
    let mut load = |sources: &mut [Source]| source::load(sources, Text::read_bytes, warnings);
    if has_extension(path, &["prn"]) {
        let prn = prn::read(&text)?;
        Ok(Inspection::Domain(prn.domain, prn.timing.start))
    } else if has_extension(path, &["tag"]) {
        let records =
            load(&mut [Source::new(sibling(path, "par"), Role::TagestPar), Source::new(path, Role::TagestTag)])?;
        Ok(Inspection::Tags(Summary { rows: records.recaptures.len(), ..Summary::new(&records) }))
    } else if has_extension(path, &["ifr"]) {
        let mut records = Records::default();
        ifr::read(&text, &par::read(&Text::read(&sibling(path, "par"))?)?, &mut records)?;
        Ok(Inspection::Effort(Summary::new(&records)))
    } else {
        let mut summary = |role| Ok(Summary::new(&load(&mut [Source::new(path, role)])?));
        match import::contents(&text)? {
            Contents::Tags => summary(Role::TagestTags).map(Inspection::Tags),
            Contents::Effort => summary(Role::TagestEffort(FleetIndex(0))).map(Inspection::Effort),
        }
    }
}
