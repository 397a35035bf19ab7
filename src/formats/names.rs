//! Finds files whatever the letter case of their names.

use std::path::{Path, PathBuf};

/// The file called `name` in `folder`, in any letter case, since tagest's files began on DOS.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.is_file() {
        return Some(exact);
    }
    let paths = std::fs::read_dir(exact.parent()?).ok()?.flatten().map(|entry| entry.path());
    let wanted = exact.file_name()?;
    paths.filter(|path| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(wanted)) && path.is_file()).min()
}

pub fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|found| wanted.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// The file with the same name as `path` and another extension, in any letter case.
pub fn sibling(path: &Path, extension: &str) -> PathBuf {
    let exact = path.with_extension(extension);
    let found = exact.parent().zip(exact.file_name().and_then(|name| name.to_str()));
    found.and_then(|(parent, name)| find(parent, name)).unwrap_or(exact)
}
