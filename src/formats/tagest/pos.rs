//! A prepared `.pos`: the land cells whose events go to a neighbour.

use super::{spelling, words};
use crate::base::{Problem, Result};
use crate::data::{LandMove, Records};
use crate::formats::text::Text;

pub fn read(text: &Text, records: &mut Records, warnings: &mut Vec<Problem>) -> Result<()> {
    if words::lines(text).next().is_none() {
        let remedy = "If that is a mistake, restore it: events on land now go to the first water neighbour";
        warnings.push(text.problem(1, "the file lists no move", remedy));
    }
    for line in words::lines(text) {
        let [from_lon, from_lat, to_lon, to_lat] = line.fields("from_lon from_lat to_lon to_lat")?;
        let (from, to) = (spelling::position(&line, from_lat, from_lon)?, spelling::position(&line, to_lat, to_lon)?);
        records.moves.push(LandMove { from, to });
    }
    Ok(())
}
