//! A prepared `.pos`: the land cells whose events go to a neighbour.

use super::{spelling, words};
use crate::base::Result;
use crate::data::{LandMove, Records};
use crate::formats::Text;

pub fn read(text: &Text, records: &mut Records) -> Result<()> {
    for line in words::lines(text) {
        let [from_lon, from_lat, to_lon, to_lat] = line.fields("from_lon from_lat to_lon to_lat")?;
        let (from, to) = (spelling::position(&line, from_lat, from_lon)?, spelling::position(&line, to_lat, to_lon)?);
        records.moves.push(LandMove { from, to });
    }
    Ok(())
}
