//! Every view and table that the program lists, against `tests/snapshots`: a small picture, its words, and a digest of
//! each table. With `TAGDRIFT_UPDATE_SNAPSHOTS` set, those that differ are written again, for `git diff` to show.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::common::Desk;

/// A view is taken from the first of these fixtures that has it.
const PROJECTS: [&str; 6] =
    ["format-1-design", "format-2", "format-1-fields", "format-1-engines", "format-1-stock", "format-3-what-if"];

/// Names and commands of the pictures that no view gives by default.
const VARIANTS: [(&str, &str); 9] = [
    ("what-if-closure", "format-3-what-if.ron what-if --scenario Closure --month 2000-07"),
    ("what-if-changed", "format-3-what-if.ron what-if-changes --scenario Closure"),
    ("density-beside", "format-2.ron density --beside 2 --theme dark --layers arrows,effort,borders"),
    ("movement-beside", "format-2.ron movement --fit 1 --beside 2 --layers mean"),
    ("triangles-beside", "format-2.ron triangles --beside 2 --released 2000-05"),
    ("imagined-release", "format-1.ron imagined --release -179.5,0.5,2000-06 --month 2000-08 --zoom 2"),
    ("network-starts", "format-1-fields.ron starts"),
    ("spline-bands", "format-1-engines.ron curves"),
    ("diffusion-estimates", "format-1-design.ron estimates --family D"),
];

fn snapshot(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots").join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    path
}

/// Returns a complaint if the two differ, unless the snapshot is to be replaced.
fn review(name: &str, found: &[u8], is_alike: impl Fn(&[u8], &[u8]) -> bool) -> Option<String> {
    if std::fs::read(snapshot(name)).is_ok_and(|stored| is_alike(&stored, found)) {
        return None;
    }
    let is_updating = std::env::var_os("TAGDRIFT_UPDATE_SNAPSHOTS").is_some();
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace('/', "-"));
    std::fs::write(if is_updating { snapshot(name) } else { copy.clone() }, found).unwrap();
    (!is_updating).then(|| format!("{name} is now as in {}", copy.display()))
}

/// Processors round differently, which may shade the edge of a mark a little.
fn pictures_are_alike(stored: &[u8], found: &[u8]) -> bool {
    let [stored, found] = [stored, found].map(|png| image::load_from_memory(png).unwrap().into_rgb8());
    stored.dimensions() == found.dimensions() && stored.iter().zip(found.iter()).all(|(a, b)| a.abs_diff(*b) <= 12)
}

/// Words must be the same, and numbers within a thousandth.
fn texts_are_alike(stored: &[u8], found: &[u8]) -> bool {
    let [stored, found] =
        [stored, found].map(|text| str::from_utf8(text).unwrap().split([',', ' ', '\n']).collect::<Vec<_>>());
    let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-3 * a.abs() + 1e-9;
    let is_alike = |(a, b): (&&str, &&str)| a == b || matches!((a.parse(), b.parse()), (Ok(a), Ok(b)) if is_near(a, b));
    stored.len() == found.len() && stored.iter().zip(&found).all(is_alike)
}

/// The views of `plot` or the tables of `table`, each with the first project for which it has written `output`.
fn each_listed(desk: &Desk, command: &str, output: &str, mut visit: impl FnMut(&str, &str)) {
    let refusal = String::from_utf8(desk.run(&format!("{command} p.ron ? -o {output}")).stderr).unwrap();
    let listed = refusal.split("possible values:").nth(1).unwrap().split(']').next().unwrap();
    for name in listed.split(',').map(str::trim) {
        let has_it = |project: &&str| desk.run(&format!("{command} {project}.ron {name} -o {output}")).status.success();
        visit(name, PROJECTS.into_iter().find(has_it).unwrap_or_else(|| panic!("no fixture has {name}")));
    }
}

fn review_texts(name: &str, entries: BTreeMap<String, String>) -> Option<String> {
    let text: String = entries.iter().map(|(name, entry)| format!("== {name}\n{entry}\n")).collect();
    review(name, text.as_bytes(), texts_are_alike)
}

#[test]
fn every_view_is_drawn_as_in_its_snapshot() {
    let desk = Desk::with_fixtures();
    let mut words = BTreeMap::new();
    let mut changes = Vec::new();
    let mut review_drawn = |name: &str, folder: &str, arguments: &str| {
        let svg = desk.read("view.svg");
        let texts = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.split_once('>')).map(|(_, text)| text);
        words.insert(name.to_owned(), texts.collect::<Vec<_>>().join(" | "));
        desk.json(&format!("plot {arguments} -o view.png --width 320"));
        let kind = if svg.contains("<clipPath") { "maps" } else { "charts" };
        let picture = std::fs::read(desk.path("view.png")).unwrap();
        changes.extend(review(&format!("{folder}/{kind}/{name}.png"), &picture, pictures_are_alike));
    };
    each_listed(&desk, "plot", "view.svg", |view, project| {
        review_drawn(view, project, &format!("{project}.ron {view}"))
    });
    for (name, arguments) in VARIANTS {
        desk.json(&format!("plot {arguments} -o view.svg"));
        review_drawn(name, "variants", arguments);
    }
    changes.extend(review_texts("words.txt", words));
    assert!(changes.is_empty(), "{changes:#?}");
}

#[test]
fn every_table_has_the_rows_in_its_snapshot() {
    let desk = Desk::with_fixtures();
    let mut digests = BTreeMap::new();
    each_listed(&desk, "table", "table.csv", |table, project| {
        let csv = desk.read("table.csv");
        let lines: Vec<&str> = csv.lines().collect();
        let some = lines.iter().step_by(lines.len().div_ceil(4)).copied().collect::<Vec<_>>().join("\n");
        digests.insert(table.to_owned(), format!("{} lines from {project}, among them:\n{some}", lines.len()));
    });
    assert_eq!(review_texts("tables.txt", digests), None);
}
