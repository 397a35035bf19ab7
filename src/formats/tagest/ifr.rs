//! A prepared `.ifr`: every fleet's effort by cell, behind an index by fleet, year and month.

use super::par::Par;
use super::words::{Words, plain};
use super::{spelling, words};
use crate::base::Result;
use crate::base::words::quoted;
use crate::data::{Effort, FleetIndex, Origin, Owner, Records};
use crate::formats::text::Text;
use crate::ocean::{Month, Position};

/// Reads effort in the file's own units. Fleets are numbered as in `par`, whatever their order here.
pub fn read(text: &Text, par: &Par, records: &mut Records) -> Result<()> {
    let file = records.add_file(text.path.clone());
    let words = &mut Words::new(text);
    let fleet_count: usize = words.take("the number of fleets", plain)?;
    let mut year = || words.take("a year", |word| spelling::month_of(plain(word)?, 1));
    let (first, last) = (year()?, year()?);
    let row_count: usize = words.take("the number of rows", plain)?;
    if last < first || fleet_count != par.fleets.len() {
        let [from, to] = [first, last].map(Month::year);
        let cause = format!("{fleet_count} fleets from {from} to {to} cannot be the .par's {}", par.fleets.len());
        return Err(words.problem(cause, "Use the .ifr that was prepared with the .par"));
    }
    let fleets = take_fleets(words, par)?;
    let months = (last - first) as usize + 12;
    let starts =
        words.list(fleet_count * months, |words| Ok((words.take("a first row", plain::<usize>)?, words.line())))?;
    let counts = words.list(fleet_count * months, |words| words.take("a count of rows", plain::<usize>))?;

    let grid = &par.domain.grid;
    let mut rows = words.list(row_count, |words| {
        let mut index =
            |what, most: usize| words.take(what, |word| plain::<usize>(word).filter(|&index| index <= most));
        let cell = [index("a column of the .par's grid", grid.columns)?, index("a row of the .par's grid", grid.rows)?];
        let effort = words.take("an effort of zero or more", words::amount)?;
        let catch = words.take("a catch", words::finite)?;
        let at = cell.iter().all(|&index| index > 0).then(|| grid.position(cell[0] as f64 - 1.0, cell[1] as f64 - 1.0));
        Ok(IfrRow { at, effort, catch, line: words.line(), owner: None })
    })?;
    if words.peek().is_some() {
        let zero = |word: &str| words::finite(word).filter(|&n| n == 0.0);
        words.list(4, |words| words.take("the closing row of zeros", zero))?;
    }
    words.finish("the rows of effort")?;

    for (i, (&(start, line), &count)) in starts.iter().zip(&counts).enumerate().filter(|(_, (_, count))| **count > 0) {
        let block = start.checked_sub(1).and_then(|start| rows.get_mut(start..start.checked_add(count)?));
        let Some(block) = block.filter(|block| block.iter().all(|row| row.owner.is_none())) else {
            let cause =
                format!("the index points to {count} rows from row {start}, which are missing or another month's");
            return Err(text.problem(line, cause, "Prepare the file again"));
        };
        block.iter_mut().for_each(|row| row.owner = Some((fleets[i / months], first + (i % months) as i32)));
    }
    for IfrRow { at, effort, catch, line, owner } in rows {
        match (at, owner) {
            (Some(at), Some((fleet, month))) => records
                .add_effort(Effort::new(Owner::Listed(fleet), month, at, effort, Origin { file, line }), Some(catch)),
            (None, None) if effort == 0.0 => {}
            _ => {
                let cause = "this row has no cell, or no month in the index";
                return Err(text.problem(line, cause, "Prepare the file again"));
            }
        }
    }
    Ok(())
}

struct IfrRow {
    at: Option<Position>,
    effort: f64,
    catch: f64,
    line: usize,
    owner: Option<(FleetIndex, Month)>,
}

fn take_fleets(words: &mut Words, par: &Par) -> Result<Vec<FleetIndex>> {
    let mut fleets = Vec::new();
    for _ in &par.fleets {
        let name = words.take("a fleet's name", |word| Some(word.to_uppercase()))?;
        let fleet = par.fleets.iter().position(|fleet| fleet.name == name).map(FleetIndex);
        fleets.push(fleet.filter(|fleet| !fleets.contains(fleet)).ok_or_else(|| {
            let cause = format!("the fleet {} is not in the .par, or is listed twice", quoted(&name));
            words.problem(cause, "Use the .ifr that was prepared with the .par")
        })?);
    }
    Ok(fleets)
}

/// Divides each fleet's effort by its mean over all its rows, zeros included, as tagest does.
pub fn normalise(effort: &mut [Effort], fleets: usize) {
    let mut sums = vec![(0.0, 0.0); fleets];
    let fleet = |row: &Effort| if let Owner::Listed(fleet) = row.fleet { fleet.0 } else { 0 };
    for row in &*effort {
        sums[fleet(row)] = (sums[fleet(row)].0 + row.effort, sums[fleet(row)].1 + 1.0);
    }
    for row in effort.iter_mut().filter(|row| row.effort > 0.0) {
        let (total, rows) = sums[fleet(row)];
        row.effort /= total / rows;
    }
}
