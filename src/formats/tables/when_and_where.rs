//! A row's date and position, from whichever columns give them.

use super::dates::When;
use super::positions::Coordinate;
use super::reader::{Parsed, TableReader};
use super::reading::{ColumnPart, ColumnRole, DateOrder, Decimal};
use super::squares::Size;
use super::{dates, numbers, positions, squares};
use crate::data::SWAPPED;
use crate::ocean::{Day, Position};

impl TableReader<'_> {
    pub fn when(&self, row: usize, is_later: bool) -> Parsed<When> {
        use ColumnPart::{Date, DayOfYear, DaysAtLiberty, LastMonth, Month, PeriodCode, Quarter, Time, Year};
        let role = |part| ColumnRole { is_later, part };
        let order = self.account.settled.dates.unwrap_or(DateOrder::Dmy);
        let time = self.cell(row, role(Time)).and_then(dates::time_of_day);
        let read = |cell: &str| {
            dates::in_months(cell)
                .filter(|_| self.records.is_planar)
                .or_else(|| dates::read_from(self.conventions().day_zero, cell, order))
        };
        if let Some(when) = self.parse(row, role(Date), "a date", read)? {
            return Ok(Some(when.at(time)));
        }
        let later_by = |first: Option<Day>, days: f64| Day::since_1970(first?.number() + days).map(When::on);
        let Some(year) = self.parse(row, role(Year), "a year", dates::year)? else {
            let days = if is_later { self.amount(row, DaysAtLiberty)? } else { None };
            return Ok(days.and_then(|days| later_by(self.when(row, false).ok()??.day, days)));
        };
        let of_year = |cell: &str| {
            later_by(Day::new(year, 1, 1), self.amount_in(cell)? - 1.0).filter(|when| when.month.year() == year)
        };
        if let Some(when) = self.parse(row, role(DayOfYear), "a day of that year", of_year)? {
            return Ok(Some(when.at(time)));
        }
        if let Some(month) = self.parse(row, role(Month), "a month", dates::month)? {
            let on = |cell: &str| Day::new(year, month, self.amount_in(cell)? as u8).map(When::on);
            let from_first = |cell: &str| dates::month(cell).filter(|&last| last >= month);
            let last = self.parse(row, LastMonth, "a month from the first on", from_first)?;
            let day = self.parse(row, role(ColumnPart::Day), "a day of that month", on)?;
            return Ok(day.map(|day| day.at(time)).or(When::months(year, month, last.unwrap_or(month) + 1 - month)));
        }
        let coded = |cell: &str| match self.amount_in(cell)? as u8 {
            month @ 1..=12 => Some((month, 1)),
            quarter @ 13..=16 => Some((3 * (quarter - 13) + 1, 3)),
            17 => Some((1, 12)),
            half => (18..=19).contains(&half).then(|| (6 * (half - 18) + 1, 6)),
        };
        let quarter = self.parse(row, Quarter, "a quarter", dates::quarter)?.map(|quarter| (3 * quarter - 2, 3));
        let within_year = [role(Month), role(DayOfYear), Quarter.into(), PeriodCode.into()];
        let is_yearly = within_year.iter().all(|&role| self.column(role).is_none());
        let period = self.parse(row, PeriodCode, "a period from 1 to 19", coded)?;
        let span = period.or(quarter).or(is_yearly.then_some((1, 12)));
        Ok(span.and_then(|(first, months)| When::months(year, first, months)))
    }

    /// A row's date, which must give at least the month, as a tag's must.
    pub fn moment(&self, row: usize, is_later: bool) -> Parsed<When> {
        match self.when(row, is_later)? {
            Some(when) if when.months > 1 => Err("the date has no month".into()),
            when => Ok(when),
        }
    }

    fn coordinate(&self, row: usize, is_later: bool, axis: Coordinate) -> Parsed<f64> {
        let ([whole, minutes, hemisphere], what) = match axis {
            Coordinate::Lat => ([ColumnPart::Lat, ColumnPart::LatMinutes, ColumnPart::LatHemisphere], "a latitude"),
            Coordinate::Lon => ([ColumnPart::Lon, ColumnPart::LonMinutes, ColumnPart::LonHemisphere], "a longitude"),
        };
        let role = |part| ColumnRole { is_later, part };
        let notation = self.notations[usize::from(is_later)][axis as usize];
        let Some(degrees) = self.parse(row, role(whole), what, |cell| notation.degrees(cell, axis))? else {
            return Ok(None);
        };
        let is_minutes = |minutes: &f64| (0.0..60.0).contains(minutes) && degrees.fract() == 0.0;
        let in_minutes = |cell: &str| cell.replace(',', ".").parse().ok().filter(is_minutes);
        let minutes = self.parse(row, role(minutes), "the minutes of a whole degree", in_minutes)?.unwrap_or(0.0);
        let quadrant = self.parse(row, ColumnPart::Quadrant, "a quadrant", positions::quadrant)?;
        let of_quadrant = quadrant.map(|signs| signs[usize::from(axis == Coordinate::Lat)]);
        let named = self.parse(row, role(hemisphere), "a hemisphere", |cell| axis.sign(cell))?.or(of_quadrant);
        Ok(Some((degrees.abs() + minutes / 60.0).copysign(named.unwrap_or(degrees))))
    }

    pub fn place(&self, row: usize, is_later: bool) -> Parsed<Position> {
        if self.records.is_planar {
            let read = |cell: &str| numbers::amount(cell, self.account.settled.decimal.unwrap_or(Decimal::Point));
            let roles = [ColumnPart::Lon, ColumnPart::Lat].map(|part| ColumnRole { is_later, part });
            // -999 km is a place like any other, unless the other coordinate is missing too.
            let is_placed = roles.iter().any(|&role| self.cell(row, role).is_some());
            let as_written = |role| {
                let km: f64 = self.table.sheet.cell(row, self.column(role)?).parse().ok()?;
                (is_placed && km == -999.0).then_some(km)
            };
            let [x, y] =
                roles.map(|role| self.parse(row, role, "a number", read).map(|km| km.or_else(|| as_written(role))));
            let far =
                |x, y| format!("{x}, {y} is over 9,000 km from the origin in y or 18,000 in x; it may be in metres");
            return x?.zip(y?).map(|(x, y)| Position::on_plane(x, y).ok_or_else(|| far(x, y))).transpose();
        }
        let [lat, rectangle] = [ColumnPart::Lat, ColumnPart::Rectangle].map(|part| ColumnRole { is_later, part });
        if self.column(lat).is_none() || (self.column(rectangle).is_some() && self.cell(row, lat).is_none()) {
            return Ok(self.coded_square(row, is_later)?.map(|(centre, _)| centre));
        }
        let is = |part, axis| {
            self.cell(row, ColumnRole { is_later, part }).and_then(|cell| positions::degrees(cell, axis)).is_some()
        };
        let is_swapped = || is(ColumnPart::Lat, Coordinate::Lon) && is(ColumnPart::Lon, Coordinate::Lat);
        let hinted = |cause: String| if is_swapped() { cause + SWAPPED } else { cause };
        let lat = self.coordinate(row, is_later, Coordinate::Lat).map_err(hinted)?;
        let lon = self.coordinate(row, is_later, Coordinate::Lon)?;
        Ok(lon.zip(lat).map(|(lon, lat)| Position { lon, lat }))
    }

    /// The centre and size of the square that a row gives by a code.
    pub fn coded_square(&self, row: usize, is_later: bool) -> Parsed<(Position, Size)> {
        let rectangle = ColumnRole { is_later, part: ColumnPart::Rectangle };
        if is_later || self.column(rectangle).is_some() {
            return self.parse(row, rectangle, "an ICES rectangle or a c-square", squares::rectangle);
        }
        self.parse(row, ColumnPart::Cwp, "the code of a regular square", |cell| {
            squares::cwp(cell, self.conventions().grid_codes)
        })
    }
}
