//! The fuzzer's way to the readers. Through the command line it would spend its time parsing flags.

use std::path::Path;

use super::fields::Query;
use super::{Study, comparison, inspect, regions};
use crate::base::Result;
use crate::formats::tables::{DateOrder, Hints};
use crate::formats::{Text, parameter_table};
use crate::ocean::{Domain, Edges, Extent, Grid, Region, RegionMap};

/// The cases, one a line: a fixture, a way to read it, and the path to read if that is not the fixture's own.
const CASES: &str = include_str!("../../tests/fixtures/seeds/cases.txt");

/// The first byte chooses a case, and the rest stand in for its fixture in `desk`, a copy of all the fixtures. Returns
/// whether they were accepted.
pub fn try_input(desk: &Path, input: &[u8]) -> bool {
    let Some((&case, bytes)) = input.split_first() else { return false };
    let Some(line) = CASES.lines().nth(case.into()) else { return false };
    let words: Vec<&str> = line.split(' ').collect();
    let file = desk.join(words[0]);
    let fixture = std::fs::read(&file).expect("the fixture is there");
    std::fs::write(&file, bytes).expect("the desk can be written");
    let outcome = read(words[1], &desk.join(words.get(2).unwrap_or(&words[0])));
    std::fs::write(&file, fixture).expect("the desk can be written");
    outcome.is_ok()
}

fn read(way: &str, path: &Path) -> Result<()> {
    match way {
        "regions" => {
            let grid = Grid::covering(Extent { west: 178.0, east: 182.0, south: -1.0, north: 2.0 }, 1.0);
            let domain = Domain::new(grid, Edges::default(), RegionMap::from_fn(&grid, |_| Some(Region(1))));
            regions::import(path, &domain).map(drop)
        }
        "parameters" => parameter_table::read(&Text::read(path)?).map(drop),
        "project" => {
            let study = Study::open_project(path)?;
            for row in comparison::compare(study.project()) {
                drop((row.stored.describe(), row.stored.cautions()));
            }
            study.to_text(path).map(drop)
        }
        _ => {
            let dates = (way == "day-first").then_some(DateOrder::Dmy);
            let hints = Hints { is_planar: way == "planar", dates, ..Hints::default() };
            inspect(path, &Query::default(), &hints, &mut vec![]).map(drop)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_seed_is_one_that_its_reader_accepts() {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
        for words in CASES.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
            assert!(fixtures.join(words[0]).is_file());
            assert_eq!(read(words[1], &fixtures.join(words.get(2).unwrap_or(&words[0]))), Ok(()), "{words:?}");
        }
        assert!(!try_input(&fixtures, &[255]));
    }
}
