//! One fleet's effort: `yyyy/mm lat lon effort catch`, and then perhaps its gear and flag.

use super::spelling::A_MONTH;
use super::words::{Line, RESTORE};
use super::{spelling, words};
use crate::base::{Problem, Result};
use crate::data::{Effort, FleetIndex, Origin, Owner, Records};
use crate::formats::text::Text;
use crate::ocean::{Month, Position};

const LAYOUT: &str = "yyyy/mm lat lon effort catch [gear flag]";

pub fn read(text: &Text, fleet: FleetIndex, records: &mut Records, warnings: &mut Vec<Problem>) -> Result<()> {
    let file = records.add_file(text.path.clone());
    let first_row = records.effort.len();
    let label = label(text);
    let mut has_warned = false;
    let rows = text.contents.len() / "yyyy/mm 00N 000E 1 1.0\n".len();
    records.effort.reserve(rows);
    records.catches.reserve(rows);
    for line in words::lines(text) {
        let ([month, lat, lon, effort, catch], own_label) = split(&line)?;
        if own_label.is_some() && own_label != label && !std::mem::replace(&mut has_warned, true) {
            let cause = "the gear and flag differ from the first row's, but the whole file is taken as one fleet";
            warnings.push(line.problem(cause, "Give each fleet a file of its own"));
        }
        let catch =
            (!catch.eq_ignore_ascii_case("NA")).then(|| line.parse(catch, "a catch", words::finite)).transpose()?;
        let month = line.parse(month, A_MONTH, spelling::month)?;
        let at = spelling::position(&line, lat, lon)?;
        let effort = line.parse(effort, "an effort of zero or more", words::amount)?;
        let origin = Origin { file, line: line.number };
        records.add_effort(Effort::new(Owner::Listed(fleet), month, at, effort, origin), catch);
    }
    if records.effort.len() == first_row {
        return Err(text.problem(text.last_line(), "the file holds no effort", RESTORE));
    }
    words::warn_if_cut(text, warnings);
    Ok(())
}

/// The fleet that the first row's gear and flag name, if it has them.
pub fn label(text: &Text) -> Option<String> {
    split(&words::lines(text).next()?).ok()?.1
}

fn split<'a>(line: &Line<'a>) -> Result<([&'a str; 5], Option<String>)> {
    let mut words = line.words();
    let fields: [&str; 5] = std::array::from_fn(|_| words.next().unwrap_or_default());
    match (words.next(), words.next(), words.next()) {
        (None, ..) if !fields[4].is_empty() => Ok((fields, None)),
        (Some(gear), Some(flag), None) if gear.starts_with(char::is_alphabetic) => {
            Ok((fields, Some(spelling::fleet_label(gear, flag))))
        }
        _ => Err(line.wrong_layout(LAYOUT)),
    }
}

/// A row of effort with every digit, and with the fleet's gear and flag.
pub fn write_exact_row(month: Month, at: Position, [effort, catch]: [f64; 2], fleet: &str) -> String {
    format!("{} {effort} {catch} {} {}\n", spelling::write_event(month, at), &fleet[2..], &fleet[..2])
}

pub fn write_row(month: Month, at: Position, effort: f64, catch: f64) -> String {
    format!("{} {effort:4} {catch:7.1}\n", spelling::write_event(month, at))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(contents: &str) -> Result<Vec<Effort>> {
        let mut records = Records::default();
        read(&Text::for_test(contents), FleetIndex(0), &mut records, &mut vec![])?;
        Ok(records.effort)
    }

    #[test]
    fn rows_are_read_with_or_without_their_fleet() {
        let rows = parse("1981/01 34S 180W 3 .00\n1981/02 00N 173E 2.5 NA PS US\n").unwrap();
        assert_eq!(rows.iter().map(|row| (row.at.lon, row.effort)).collect::<Vec<_>>(), [(-180.0, 3.0), (173.0, 2.5)]);
        assert_eq!(label(&Text::for_test("1981/02 00N 173E 2 1 PS US\n")).as_deref(), Some("USPS"));
    }

    #[test]
    fn a_bad_row_is_named() {
        for row in
            ["1981/01 34S 173E 3", "1981/01 34S 173E -3 1", "1981/01 173E 34S 3 1", "1981/01 34S 173E 1 200 3 500"]
        {
            assert_eq!(parse(&format!("1981/01 34S 173E 3 1\n{row}\n")).unwrap_err().line, Some(2), "{row}");
        }
    }
}
