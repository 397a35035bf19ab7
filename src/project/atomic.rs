//! Writes files so that a crash or a full disk leaves either the old file or the new one.

use std::io::Write;
use std::path::Path;

use crate::base::{Problem, Result};

pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    replace(path, contents).map_err(|error| Problem::cannot_write(path, &error))
}

fn replace(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    // Through a link, to the file that it leads to.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let existing = std::fs::metadata(&path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file() || file.permissions().readonly()) {
        return Err(std::io::Error::other("it is read-only, or is not an ordinary file"));
    }
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    // Made as any new file is, since a temporary file's own permissions would hide it from colleagues.
    let mut file =
        tempfile::Builder::new().prefix(".tagdrift-").make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(contents)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

/// Writes files that must not take the place of others. Nothing is written if any would.
pub fn write_new<P: AsRef<Path>, C: AsRef<[u8]>>(files: &[(P, C)], remedy: &str) -> Result<()> {
    let mut absent = Vec::new();
    for (path, contents) in files.iter().map(|(path, contents)| (path.as_ref(), contents.as_ref())) {
        if !path.exists() {
            absent.push((path, contents));
        } else if !path.is_file() || !std::fs::read(path).is_ok_and(|found| found == contents) {
            return Err(Problem::new("a different file is there already", remedy).in_file(path));
        }
    }
    absent.into_iter().try_for_each(|(path, contents)| write_atomically(path, contents))
}
