//! Parameter values as CSV, with the columns `name,fleet,season,region,value`.

use super::delimited::{decimal_mark, number, records};
use super::table;
use super::text::Text;
use crate::base::Result;
use crate::base::words::quoted;
use crate::ocean::{Region, Season};

pub const COLUMNS: [&str; 5] = ["name", "fleet", "season", "region", "value"];

#[derive(Clone, Debug, PartialEq)]
pub struct ParameterRow {
    pub line: usize,
    pub name: String,
    pub fleet: Option<String>,
    pub season: Option<Season>,
    pub region: Option<Region>,
    pub value: f64,
}

/// Reads the rows. The columns may come in any order and among others, after any titles. `#` starts a comment line.
pub fn read(text: &Text) -> Result<Vec<ParameterRow>> {
    let (separator, header_line, columns) = b",;\t|".iter().find_map(|&s| find_header(text, s)).ok_or_else(|| {
        text.problem(1, "no line names the columns", format!("Start the table with {}", COLUMNS.join(",")))
    })?;
    let mut rows = Vec::new();
    let body: Vec<_> = records(text, separator).filter(|(line, _)| *line > header_line).collect();
    let decimal = decimal_mark(body.iter().filter_map(|(_, record)| record.get(columns.indices[4])), separator);
    for (line, record) in body {
        if record.iter().all(str::is_empty) {
            continue;
        }
        if record.iter().skip(columns.width).any(|cell| !cell.is_empty()) {
            let remedy = "Remove the extra cells, and write decimals with a point";
            return Err(text.problem(line, "the row has more cells than the header", remedy));
        }
        let [name, fleet, season, region, value] = columns.indices.map(|column| record.get(column).unwrap_or(""));
        let given = |cell: &str| !["", "NA", "N/A", "NULL", "NAN"].contains(&cell.to_uppercase().as_str());
        let index = |cell: &str, what: &str| {
            let whole = number(cell, decimal).filter(|n| n.fract() == 0.0 && (1.0..=65535.0).contains(n));
            match whole {
                None if given(cell) => {
                    let cause = format!("the {what} {} is not a whole number from 1", quoted(cell));
                    Err(text.problem(line, cause, "Correct it, or leave it blank"))
                }
                _ => Ok(whole.map(|n| n as u16)),
            }
        };
        rows.push(ParameterRow {
            line,
            name: name.into(),
            fleet: given(fleet).then(|| table::unguarded(fleet).into()),
            season: index(season, "season")?.map(Season),
            region: index(region, "region")?.map(Region),
            value: number(value, decimal).ok_or_else(|| {
                let remedy = "Write a plain number such as 5642.5, with no mark between thousands";
                text.problem(line, format!("the value {} is not a number, or could be two", quoted(value)), remedy)
            })?,
        });
    }
    if rows.is_empty() {
        return Err(text.problem(header_line, "the table has no rows", "Add a row for each parameter to set"));
    }
    Ok(rows)
}

struct ParameterColumns {
    indices: [usize; 5],
    width: usize,
}

fn find_header(text: &Text, separator: u8) -> Option<(u8, usize, ParameterColumns)> {
    records(text, separator).take(50).find_map(|(line, record)| {
        let find = |name: &&str| record.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        let indices = COLUMNS.iter().map(find).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some((separator, line, ParameterColumns { indices, width: record.len() }))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(contents: &str) -> Result<Vec<ParameterRow>> {
        read(&Text::for_test(contents))
    }

    #[test]
    fn tables_saved_in_other_ways_give_the_same_row() {
        for table in [
            "\nname,fleet,season,region,value\nu,,2,16,-1.25\n",
            "Starting values\nValue;Name;Fleet;Season;Region;se\n-1,25;u;NA;2.0;16;3\n;;;;;\n",
            "# a comment\n\"name\"\tfleet\tseason\tregion\tvalue\n u \t\t2\t16\t\u{2212}1,25",
        ] {
            let (season, region) = (Some(Season(2)), Some(Region(16)));
            let expected = ParameterRow { line: 3, name: "u".into(), fleet: None, season, region, value: -1.25 };
            assert_eq!(rows(table).unwrap(), [expected]);
        }
    }

    #[test]
    fn the_other_values_settle_a_mark_before_three_digits() {
        let values = |first, second| {
            let table = format!("name;fleet;season;region;value\nM;;;;{first}\nu;;;;{second}\n");
            rows(&table).map(|rows| rows[1].value).ok()
        };
        assert_eq!([values("0,1", "9,125"), values("0.1", "9.125")], [Some(9.125); 2]);
        assert_eq!([values("0,1", "9.000"), values("0.1", "9,000")], [None; 2]);
    }

    #[test]
    fn a_doubtful_number_is_refused_with_its_line() {
        for row in ["D,,1,1,\"5,642\"", "M,,,,0,11", "M,,,,inf", "u,,1.5,1,2", "M,,,"] {
            assert_eq!(rows(&format!("name,fleet,season,region,value\n{row}\n")).unwrap_err().line, Some(2), "{row}");
        }
    }
}
