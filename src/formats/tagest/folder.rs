//! A domain folder: `file_nam.dat` and the lists that it names.

use std::path::{Path, PathBuf};

use super::spelling;
use super::words::Words;
use crate::base::Result;
use crate::base::words::quoted;
use crate::formats::names::find;
use crate::formats::text::Text;
use crate::ocean::Period;

pub const INDEX: &str = "file_nam.dat";

/// The files that a domain folder leads to, all of which exist.
pub struct Folder {
    pub prn: PathBuf,
    pub tags: PathBuf,
    pub dates_file: PathBuf,
    /// The months for which there are data.
    pub dates: Period,
    pub fleet_list: PathBuf,
    pub effort: Vec<PathBuf>,
}

/// `folder` is an absolute path with no `..` in it.
pub fn read(folder: &Path) -> Result<Folder> {
    let parent = folder.parent().unwrap_or(folder);
    let index = Text::read(&find(folder, INDEX).unwrap_or_else(|| folder.join(INDEX)))?;
    let mut names = Words::new(&index);
    let prn = take_file(&mut names, "the domain", "prn", [folder, folder])?;
    let tags = take_file(&mut names, "the tag file", "dat", [parent, folder])?;
    let dates_file = take_file(&mut names, "the dates file", "dat", [folder, parent])?;
    let fleet_list = take_file(&mut names, "the fleet list", "dat", [folder, parent])?;

    let list = Text::read(&fleet_list)?;
    let mut names = Words::new(&list);
    let mut effort = Vec::new();
    while effort.is_empty() || names.peek().is_some() {
        let file = take_file(&mut names, "an effort file", "dat", [parent, folder])?;
        if effort.contains(&file) {
            return Err(names.problem("this effort file is listed twice", "Remove one of the two"));
        }
        effort.push(file);
    }
    Ok(Folder { prn, tags, dates: read_dates(&Text::read(&dates_file)?)?, dates_file, fleet_list, effort })
}

/// The three lists of a domain folder whose `.prn` and tags have these names, each with its own name.
pub fn write_lists(
    [prn, tags]: [&str; 2],
    Period { first, last }: Period,
    effort: &[&str],
) -> [(&'static str, String); 3] {
    [
        (INDEX, format!("{prn}\n{tags}\ndates\nfleets\n")),
        ("dates.dat", format!("{} {}\n{} {}\n", first.year(), first.of_year(), last.year(), last.of_year())),
        ("fleets.dat", effort.iter().map(|name| format!("{name}\n")).collect()),
    ]
}

fn take_file(names: &mut Words, what: &str, extension: &str, folders: [&Path; 2]) -> Result<PathBuf> {
    let name = names.take(&format!("the name of {what}"), |word| Some(word.to_owned()))?;
    let full_name = format!("{name}.{extension}");
    folders.iter().find_map(|folder| find(folder, &full_name).or_else(|| find(folder, &name))).ok_or_else(|| {
        let cause = format!("{what}, {}, is missing", quoted(&full_name));
        names.problem(cause, format!("Put it in {}, or correct the name", folders[0].display()))
    })
}

fn read_dates(text: &Text) -> Result<Period> {
    let mut words = Words::new(text);
    let dates = Period { first: spelling::take_month(&mut words)?, last: spelling::take_month(&mut words)? };
    if dates.last < dates.first {
        let cause = format!("the dates end in {}, before they start", dates.last);
        return Err(words.problem(cause, "Put the first month first"));
    }
    words.finish("the last month")?;
    Ok(dates)
}
