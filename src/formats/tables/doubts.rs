//! Settles what a single cell cannot show, from the whole table: the order of dates, and the decimal mark.

use std::collections::{BTreeSet, HashMap};

use super::conventions::PositionUnit;
use super::dates::When;
use super::hints::Hints;
use super::positions::Coordinate;
use super::question::{Answer, Topic};
use super::reader::TableReader;
use super::reading::{ColumnPart, ColumnRole, DateOrder, Decimal};
use super::{dates, numbers};
use crate::base::Choice;
use crate::base::words::quoted;

pub fn settle(reader: &mut TableReader) {
    if reader.account.settled.decimal.is_none() {
        reader.account.settled.decimal = Some(decimal(reader));
    }
    date_order(reader);
    if reader.records.is_planar {
        note_months(reader);
    } else {
        note_packed_minutes(reader);
        note_odd_signs(reader);
    }
    let longitudes = [ColumnPart::Lon, ColumnPart::LonHemisphere].into_iter().filter_map(|part| reader.column(part));
    let mut cells = longitudes.flat_map(|column| reader.table.sample(column, 200));
    if cells.any(|cell| cell.starts_with('O') || cell.ends_with('O')) {
        reader.note("O is taken for west, as in oeste and ouest", "If it is east, write E");
    }
    if let Some(encoding) = reader.table.sheet.guessed_encoding {
        let cause = format!("the file does not say how its letters are encoded, and they are taken to be {encoding}");
        reader.note(cause, "If names look wrong, save it as UTF-8");
    }
}

fn decimal(reader: &mut TableReader) -> Decimal {
    use ColumnPart::*;
    let table = reader.table;
    let columns_of = |parts: &[ColumnPart]| -> Vec<usize> {
        let named = reader.account.settled.columns.iter().filter(|(_, role)| parts.contains(&role.part));
        named.filter_map(|(name, _)| table.find(name)).collect()
    };
    let amounts = columns_of(&[Effort, FleetEffort, Catch, Released, SpeciesReleased, Length, Value]);
    let places = columns_of(&[Lat, Lon]);
    let mut votes = [0usize; 2];
    let mut doubtful = None;
    for (row, &column) in table.body.clone().flat_map(|row| amounts.iter().map(move |column| (row, column))) {
        match numbers::evidence(table.sheet.cell(row, column)) {
            Some(Ok(mark)) => votes[mark as usize] += 1,
            Some(Err(())) => doubtful = doubtful.or(Some((row, column))),
            None => {}
        }
    }
    // A position has no thousands, so any mark in it is a decimal mark.
    let positions = places.iter().flat_map(|&column| table.sample(column, 200));
    let shown = [Decimal::Point, Decimal::Comma].into_iter().find(|&mark| match votes {
        [0, 0] => positions.clone().any(|cell| cell.contains(if mark == Decimal::Point { '.' } else { ',' })),
        _ => votes[mark as usize] >= votes[1 - mark as usize],
    });
    let usual = if table.sheet.separator == Some(b';') { Decimal::Comma } else { Decimal::Point };
    let is_open = shown.is_none() && table.sheet.separator.is_some_and(|mark| mark != b',');
    if let Some((row, column)) = doubtful.filter(|_| is_open) {
        let cell = quoted(table.sheet.cell(row, column));
        let mark = usual.key();
        let cause = format!("{cell} could have decimals or thousands, and the decimal mark is taken to be a {mark}");
        let mut marks = Decimal::ALL.to_vec();
        marks.sort_by_key(|&mark| mark != usual);
        let answer = |mark: Decimal| Answer {
            label: mark.label().into(),
            hints: Hints { decimal: Some(mark), ..Hints::default() },
        };
        reader.ask(Topic::Decimal, row, cause, marks.into_iter().map(answer).collect());
    }
    shown.unwrap_or(usual)
}

/// A distinct cell that the orders read differently, with its first row and each order's reading.
type Doubtful = (usize, [Option<When>; 3]);

fn date_order(reader: &mut TableReader) {
    let mut cells: HashMap<&str, Doubtful> = HashMap::new();
    let roles = [ColumnPart::Date.into(), ColumnRole::later(ColumnPart::Date)];
    let zero = reader.conventions().day_zero;
    let is_year_first = |cell: &str| cell.bytes().take_while(u8::is_ascii_digit).count() == 4;
    for (row, role) in reader.body().flat_map(|row| roles.map(|role| (row, role))) {
        if let Some(cell) = reader.cell(row, role).filter(|cell| !is_year_first(cell)) {
            cells
                .entry(cell)
                .or_insert_with(|| (row, std::array::from_fn(|i| dates::read_from(zero, cell, DateOrder::ALL[i]))));
        }
    }
    let day_number = cells.iter().filter(|(cell, _)| dates::is_day_number(cell)).min_by_key(|(_, found)| found.0);
    if let Some((cell, (_, [Some(When { day: Some(day), .. }), ..]))) = day_number {
        let cause = format!("dates are taken to be a spreadsheet's day numbers, so that {} is {day}", quoted(cell));
        reader.note(cause, "Write them as dates if that is wrong");
    }
    cells.retain(|_, (_, [a, b, c])| a != b || b != c);
    if cells.is_empty() || reader.account.settled.dates.is_some() {
        return;
    }
    let readings = |order: DateOrder| cells.values().filter_map(move |(_, read)| read[order as usize]);
    let mut orders = DateOrder::ALL.to_vec();
    keep_least(&mut orders, |order| cells.len() - readings(order).count());
    let is_mixed =
        cells.values().any(|(_, read)| read[orders[0] as usize].is_none() && read[..2].iter().any(Option::is_some));
    // Days taken for years run over three decades.
    let years = |order| readings(order).map(|when| when.month.year());
    let span = |order| years(order).max().zip(years(order).min()).map_or(0, |(last, first)| last - first);
    let narrowest = orders.iter().map(|&order| span(order)).min().unwrap_or(0);
    orders.retain(|&order| span(order) <= narrowest + 3 || cells.len() < 8);
    let stated = stated_order(reader);
    keep_least(&mut orders, |order| usize::from(Some(order) != stated));
    let before = orders.len();
    // Monthly records are dated the first, but with no hour. Fixes through a few days of January would pass for them.
    let has_hours = |order| {
        readings(order)
            .filter_map(|when| when.day)
            .map(|day| day.number().fract().to_bits())
            .collect::<BTreeSet<_>>()
            .len()
            > 1
    };
    let is_monthly = |order| {
        cells.len() >= 3
            && !has_hours(order)
            && readings(order).all(|when| when.day.is_none_or(|day| day.of_month() == 1))
    };
    keep_least(&mut orders, |order| usize::from(!is_monthly(order)));
    let backwards: Vec<usize> =
        DateOrder::ALL.iter().map(|&order| if orders.len() > 1 { count_backwards(reader, order) } else { 0 }).collect();
    if orders.iter().any(|&order| backwards[order as usize] == 0) {
        orders.retain(|&order| backwards[order as usize] == 0 || backwards[order as usize] == 1);
    }
    reader.account.settled.dates = Some(orders[0]);
    let differs =
        |read: &[Option<When>; 3]| orders.iter().any(|&order| read[order as usize] != read[orders[0] as usize]);
    let ambiguous = cells.iter().filter(|(_, (_, read))| differs(read));
    if let Some((cell, (row, _))) = ambiguous.min_by_key(|(cell, (row, _))| (*row, *cell)) {
        let answer = |&order: &DateOrder| Answer {
            label: order.label().into(),
            hints: Hints { dates: Some(order), ..Hints::default() },
        };
        let cause = format!("{} could be read in more than one order, and no other date shows which", quoted(cell));
        reader.ask(Topic::DateOrder, *row, cause, orders.iter().map(answer).collect());
    } else if is_mixed || orders.len() < before {
        let why =
            if is_mixed { "as most of them must be, though some cannot be" } else { "which alone makes sense of them" };
        let cause = format!("dates are taken as {}, {why}", orders[0].label().to_lowercase());
        reader.note(cause, "Check them against the file");
    }
}

/// The order that a date's heading or unit states, as "dd/mm/yy" and "jj/mm/aa" do.
fn stated_order(reader: &TableReader) -> Option<DateOrder> {
    let of_text = |text: &String| {
        let text = text.to_lowercase();
        let at = |words: &[&str]| words.iter().filter_map(|word| text.rfind(word)).max();
        let (day, month, year) = (at(&["dd", "jj", "tt"])?, text.find("mm")?, at(&["yy", "aa"])?);
        let is_in_turn = |[a, b, c]: [usize; 3]| a < b && b < c && c - a <= 9;
        let turns = [[day, month, year], [month, day, year], [year, month, day]];
        turns.into_iter().position(is_in_turn).map(|i| DateOrder::ALL[i])
    };
    let roles = [ColumnPart::Date.into(), ColumnRole::later(ColumnPart::Date)];
    let columns = roles.into_iter().filter_map(|role| reader.column(role));
    let texts = columns.flat_map(|column| [reader.table.names.get(column), reader.table.units.get(column)]);
    texts.flatten().find_map(of_text)
}

fn keep_least(orders: &mut Vec<DateOrder>, cost: impl Fn(DateOrder) -> usize) {
    let least = orders.iter().map(|&order| cost(order)).min();
    orders.retain(|&order| Some(cost(order)) == least);
}

/// Counts the rows whose recapture would come before their release, if dates were read in this order.
fn count_backwards(reader: &mut TableReader, order: DateOrder) -> usize {
    reader.account.settled.dates = Some(order);
    let day = |row, is_later| reader.when(row, is_later).ok()??.day;
    let is_backwards =
        |row| day(row, true).zip(day(row, false)).is_some_and(|(end, start)| end.days_after(start) < 0.0);
    reader.body().filter(|&row| is_backwards(row)).count()
}

/// Logbooks may write 12°30' as 12.30.
fn note_packed_minutes(reader: &mut TableReader) {
    let columns = [ColumnPart::Lat, ColumnPart::Lon].into_iter().filter_map(|part| reader.column(part));
    let cells = columns.flat_map(|column| reader.table.sample(column, 500));
    let values = cells.filter_map(|cell| cell.replace(',', ".").parse::<f64>().ok());
    let hundredths: BTreeSet<u8> = values.map(|value| (100.0 * value.abs().fract()).round() as u8).collect();
    let is_open = reader.conventions().positions == PositionUnit::Degrees && reader.account.settled.format.is_none();
    if is_open && hundredths.len() >= 25 && hundredths.last() <= Some(&60) {
        let cause = "no position has decimals above .60, so they may be minutes, though they are read as decimals";
        reader.note(cause, "If they are minutes, say so with --positions dd.mm");
    }
}

/// Longitudes that are all in one place but for their signs, far from where signs change, have lost or gained a minus.
fn note_odd_signs(reader: &mut TableReader) {
    let Some(column) = reader.column(ColumnPart::Lon) else { return };
    let notation = reader.notations[0][Coordinate::Lon as usize];
    let cells = reader.table.sample(column, 500);
    let read = cells.iter().filter_map(|&cell| Some((cell, notation.degrees(cell, Coordinate::Lon)?)));
    let (west, east): (Vec<_>, Vec<_>) = read.filter(|&(_, lon)| lon != 0.0).partition(|&(_, lon)| lon < 0.0);
    let sizes = || west.iter().chain(&east).map(|(_, lon)| lon.abs());
    let (least, most) = (sizes().fold(f64::MAX, f64::min), sizes().fold(0.0, f64::max));
    let (fewer, side, other) = if west.len() < east.len() { (&west, "west", "east") } else { (&east, "east", "west") };
    if let Some((cell, _)) = fewer.first().filter(|_| least > 20.0 && most < 160.0 && most - least < 20.0) {
        let cause = format!(
            "some longitudes, such as {}, are read as {side}, though most are as far to the {other}",
            quoted(cell)
        );
        reader.note(cause, "If they are in one sea, give them all the same sign");
    }
}

fn note_months(reader: &mut TableReader) {
    let cells = reader.column(ColumnPart::Date).map(|column| reader.table.sample(column, 20)).unwrap_or_default();
    if cells.iter().any(|cell| dates::in_months(cell).is_some()) {
        let cause = "times are taken to be months, and month 0 is shown as January 2000";
        reader.note(cause, "Write dates if they are not");
    }
}
