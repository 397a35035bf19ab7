//! The other columns, signs and units that positions and their errors could have.

use super::{Contest, Contestants, Rival, answer};
use crate::base::Choice;
use crate::base::statistics::{Between, median};
use crate::formats::tables::conventions::{Convention, ErrorUnit, Latitudes, Longitudes, PositionUnit};
use crate::formats::tables::guess::by_headings::kin;
use crate::formats::tables::guess::by_values::DOUBT;
use crate::formats::tables::guess::habits::{error_column, headed_error_unit, needed_units};
use crate::formats::tables::guess::roles::{fits, position_units};
use crate::formats::tables::hints::Hints;
use crate::formats::tables::positions::Coordinate;
use crate::formats::tables::question::Answer;
use crate::formats::tables::reading::{ColumnPart, ColumnRole, TableKind};
use crate::formats::tables::vocabulary::Sense;

impl Contestants<'_> {
    fn placed_by(&self, lat: usize, lon: usize) -> Answer {
        let label = format!("Latitude in {} and longitude in {}", self.name(lat), self.name(lon));
        self.giving(label, &[(ColumnPart::Lat, Some(lat)), (ColumnPart::Lon, Some(lon))])
    }

    /// Latitude for longitude, if they were found by their values alone, or else if by their headings.
    fn swapped(&self, is_by_values: bool) -> Option<Rival> {
        let [lat, lon] = [self.column(ColumnPart::Lat)?, self.column(ColumnPart::Lon)?];
        self.found
            .iter()
            .find(|c| c.column == lat && (c.doubt >= DOUBT) == is_by_values && !self.reading().is_planar)?;
        fits(ColumnPart::Lat, &self.table.sample(lon, 200)).then_some(())?;
        let mut answer = self.placed_by(lon, lat);
        let [lat, lon] = [ColumnPart::Lat, ColumnPart::Lon].map(ColumnRole::later);
        if let Some((north, east)) = self
            .reading()
            .column(lat)
            .zip(self.reading().column(lon))
            .filter(|_| self.reading().kind == TableKind::Tags)
        {
            answer.hints.columns.extend([(lat, Some(east.into())), (lon, Some(north.into()))]);
        }
        Some(Rival { answer, strain: if is_by_values { 0.5 } else { 4.0 } })
    }

    pub(super) fn positions(&self) -> Option<Contest> {
        use ColumnPart::{Lat, Lon};
        let [lat, lon] = [self.column(Lat)?, self.column(Lon)?];
        let pair = |lat, lon| self.placed_by(lat, lon);
        let other = |(other, strain): (usize, f64)| {
            let beside = kin(self.table, self.found, Lon, other).filter(|c| c.column != lon)?;
            Some(Rival { answer: pair(other, beside.column), strain })
        };
        let rivals = self.others(Lat, Some(lat)).filter_map(other).chain(self.swapped(true)).collect();
        Some(Contest { held: pair(lat, lon), rivals, is_open: false })
    }

    /// A file of one hemisphere often leaves out its signs, and one on a lattice may count its cells.
    pub(super) fn degrees(&self) -> Option<Contest> {
        use ColumnPart::*;
        let (table, reading) = (self.table, self.reading());
        let [lat, lon] = [self.column(Lat)?, self.column(Lon)?];
        if reading.is_planar {
            return None;
        }
        let is_unsigned = |column: usize, hemisphere| {
            let is_said = self.column(hemisphere).is_some()
                || reading.has(Quadrant)
                || table.heading(column).says_any(&["n", "s", "e", "w", "north", "south", "east", "west"]);
            !is_said
                && table
                    .values(column)
                    .all(|cell| !cell.starts_with(['-', '\u{2212}']) && !cell.contains(['N', 'S', 'E', 'W']))
        };
        let may_be_west = is_unsigned(lon, LonHemisphere)
            && table.values(lon).all(|cell| cell.parse::<f64>().ok().is_none_or(|lon| lon <= 180.0 || lon > 360.0));
        let may_be_south = may_be_west && is_unsigned(lat, LatHemisphere);
        let own = &reading.conventions;
        let of = |unit: PositionUnit, east: Longitudes, north: Latitudes| {
            let choices = [
                (unit != PositionUnit::Degrees, Convention::Positions(unit)),
                (may_be_west || unit == PositionUnit::Degrees, Convention::Longitudes(east)),
                (north == Latitudes::South, Convention::Latitudes(north)),
            ];
            let conventions = choices.into_iter().filter(|choice| choice.0).map(|(_, own)| own).collect();
            let way = match (may_be_south, may_be_west) {
                (true, _) => format!(", {} and {}", north.key(), east.key()),
                (_, true) => format!(", {}", east.key()),
                _ => String::new(),
            };
            let way = if unit == PositionUnit::Degrees { way.replace(',', "") } else { way };
            answer(format!("{}{way}", unit.label()), Hints { conventions, ..Hints::default() })
        };
        let needed = needed_units(table, reading);
        // A number that is headed as an index may count cells of any size.
        let may_count_cells = table.heading(lat).says_any(&["index", "idx"])
            || (table.heading(lat).says("bin") && table.values(lat).all(|cell| !cell.contains(['.', ','])));
        let mut units = vec![(own.positions, 0.0)];
        units.extend(needed.iter().filter(|&&unit| unit != own.positions).map(|&unit| (unit, 0.5)));
        let are_tenths = |(column, axis)| position_units(table, column, axis).contains(&PositionUnit::Tenths);
        if needed.is_empty()
            && own.positions == PositionUnit::Degrees
            && [(lat, Coordinate::Lat), (lon, Coordinate::Lon)].into_iter().all(are_tenths)
        {
            units.push((PositionUnit::Tenths, if may_count_cells { 0.8 } else { 3.0 }));
        }
        let turned = if own.longitudes == Longitudes::East { Longitudes::West } else { Longitudes::East };
        let easts = [
            (own.longitudes, 0.0),
            (turned, if may_be_west || own.longitudes == Longitudes::West { 1.5 } else { f64::INFINITY }),
        ];
        let norths = [(own.latitudes, 0.0), (Latitudes::South, if may_be_south { 1.9 } else { f64::INFINITY })];
        let mut rivals = Vec::new();
        for &(unit, of_unit) in &units {
            for (east, of_east) in easts {
                rivals.extend(norths.map(|(north, of_north)| Rival {
                    answer: of(unit, east, north),
                    strain: of_unit + of_east + of_north,
                }));
            }
        }
        rivals.extend(self.swapped(false));
        Some(Contest { held: rivals.remove(0).answer, rivals, is_open: !needed.is_empty() || may_count_cells })
    }

    /// Errors that are headed by x and y beside degrees, or that are too large for degrees, could be in any unit.
    pub(super) fn error_units(&self) -> Option<Contest> {
        let (table, reading) = (self.table, self.reading());
        let column = error_column(table, reading)
            .filter(|_| !reading.is_planar && headed_error_unit(table, reading).is_none())?;
        let usual = median(table.values(column).filter_map(|cell| cell.parse::<f64>().ok()), Between::Lower)?;
        let deviation = if reading.has(ColumnPart::LatError) { usual } else { usual.sqrt() };
        let is_projected = !table.heading(column).has(Sense::Lat)
            && self.column(ColumnPart::Lat).is_some_and(|lat| table.heading(lat).has(Sense::Lat));
        let likeliest = match deviation {
            100.0.. => ErrorUnit::Metres,
            _ if deviation > 15.0 || (is_projected && deviation > 0.3) => ErrorUnit::Kilometres,
            _ if is_projected => ErrorUnit::OfPosition,
            _ => return None,
        };
        let of = |unit: ErrorUnit| answer(unit.label(), Convention::Errors(unit).into());
        let others = [ErrorUnit::OfPosition, ErrorUnit::Kilometres, ErrorUnit::Metres]
            .into_iter()
            .filter(|&unit| unit != reading.conventions.errors);
        let rivals =
            others.map(|unit| Rival { answer: of(unit), strain: if unit == likeliest { -0.5 } else { 0.4 } }).collect();
        Some(Contest { held: of(reading.conventions.errors), rivals, is_open: true })
    }
}
