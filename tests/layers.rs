//! The shape of the source: each layer imports only from the rows below it, and no folder is crowded.

use std::path::{Path, PathBuf};

/// Top first. Modules in one row do not know each other.
const ROWS: &[&[&str]] = &[
    &["app", "cli"],
    &["views"],
    &["project"],
    &["analysis", "stock"],
    &["model"],
    &["plot", "fit"],
    &["likelihood"],
    &["movement", "transport"],
    &["formats"],
    &["data"],
    &["ocean"],
    &["base"],
];
/// The same within the window.
const APP_ROWS: &[&[&str]] =
    &[&["shell"], &["explore", "check", "design", "stock", "dialogs"], &["widgets"], &["session"]];
const MOST_FILES: usize = 30;

fn row(rows: &[&[&str]], module: &str) -> Option<usize> {
    rows.iter().position(|row| row.contains(&module))
}

/// A folder's files and those of all the folders in it.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let (folders, own): (Vec<_>, Vec<_>) = paths.partition(|path| path.is_dir());
    assert!(own.len() <= MOST_FILES, "{} has {} files", folder.display(), own.len());
    folders.iter().flat_map(|folder| files(folder)).chain(own).collect()
}

/// The names that follow `prefix` in some source.
fn named_after<'a>(prefix: &'a str, source: &'a str) -> impl Iterator<Item = &'a str> {
    source.split(prefix).skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
}

/// What is wrong with the paths in a module, given as its names from the top down.
fn faults(module: &[&str], source: &str) -> Vec<String> {
    let source = source.split("mod tests {").next().unwrap();
    let layer = module[0];
    // Neither the optimiser nor the plotting kit knows any fish.
    let lowest = row(
        ROWS,
        if layer == "fit" {
            "ocean"
        } else if layer == "plot" {
            "data"
        } else {
            layer
        },
    );
    let is_allowed = |target: &&str| *target == layer || row(ROWS, target) > lowest;
    let mut faults: Vec<String> =
        named_after("crate::", source).filter(|target| !is_allowed(target)).map(String::from).collect();
    faults.extend(source.contains(&"super::".repeat(module.len())).then(|| "another layer, through super".into()));
    if let ["app", part, ..] = module {
        let to_app = "super::".repeat(module.len() - 1);
        let parts = named_after("crate::app::", source).chain(named_after(&to_app, source));
        faults.extend(
            parts.filter(|other| other != part && row(APP_ROWS, other) <= row(APP_ROWS, part)).map(String::from),
        );
    }
    if module[module.len() - 1].ends_with("_panel") {
        faults.extend(named_after("::", source).filter(|name| name.ends_with("_panel")).map(String::from));
    }
    faults
}

#[test]
fn each_layer_imports_only_from_those_below() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut all = Vec::new();
    for file in files(&src).iter().filter(|file| file.parent() != Some(&src)) {
        let name = file.strip_prefix(&src).unwrap().with_extension("");
        let module: Vec<_> = name.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        assert!(row(ROWS, module[0]).is_some(), "{} is in no layer", file.display());
        let faults = faults(&module, &std::fs::read_to_string(file).unwrap());
        all.extend(faults.into_iter().map(|target| format!("{} uses {target}", name.display())));
    }
    assert!(all.is_empty(), "{all:#?}");
    assert!(files(&src.join("../tests")).len() > MOST_FILES, "the tests' folders are counted too");
}

#[test]
fn the_check_catches_each_way_up_or_across() {
    for (module, source) in [
        ("data/ledger", "use crate::project::Study;"),
        ("movement/spec", "crate::transport::Solver::new()"),
        ("stock/lags", "use crate::analysis::Fit;"),
        ("ocean/grid", "use crate::{base, data};"),
        ("ocean/grid", "use super::super::data;"),
        ("fit/prior", "use crate::ocean::Grid;"),
        ("plot/map", "use crate::data::Survey;"),
        ("app/check/figures", "use crate::app::explore::tiles;"),
        ("app/widgets", "use super::dialogs::Dialog;"),
        ("app/design/plan_panel", "use super::study_panel::run;"),
    ] {
        assert_eq!(faults(&module.split('/').collect::<Vec<_>>(), source).len(), 1, "{source}");
    }
    assert_eq!(
        faults(&["data", "ledger"], "use crate::ocean::Grid; use super::Records; use crate::data::Fate;"),
        [""; 0]
    );
}
