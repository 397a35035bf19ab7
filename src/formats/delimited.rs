//! Rows, cells and numbers of delimited text, for every reader of tables.

use csv::StringRecord;

use super::text::Text;

/// Each line that is neither blank nor a comment, with its number. A space as the separator is any run of blanks.
pub fn records(text: &Text, separator: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    // A line at a time, so that line numbers hold and a stray quote cannot swallow the rows below it.
    let lines = (1..).zip(text.contents.lines()).filter(|(_, line)| !is_comment(line) && !line.is_empty());
    lines.filter_map(move |(number, line)| {
        let record = match separator {
            b' ' => line.split_whitespace().map(|cell| cell.trim_matches('"')).collect(),
            _ if !line.contains('"') => line.split(char::from(separator)).map(str::trim).collect(),
            _ => {
                let mut builder = csv::ReaderBuilder::new();
                builder.delimiter(separator).has_headers(false).trim(csv::Trim::All);
                builder.from_reader(line.as_bytes()).into_records().next()?.ok()?
            }
        };
        Some((number, record))
    })
}

/// A row may start with a spreadsheet's error, which is no comment.
fn is_comment(line: &str) -> bool {
    let errors = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
    line.strip_prefix('#').is_some_and(|rest| !errors.iter().any(|error| rest.starts_with(error)))
}

/// Whether `mark` stands where it could be marking thousands, as in 5,642 but not in 0,125.
fn could_group(cell: &str, mark: char) -> bool {
    let is_group = |digits: &str| digits.len() == 3 && digits.bytes().all(|digit| digit.is_ascii_digit());
    cell.split_once(mark).is_some_and(|(whole, rest)| is_group(rest) && !whole.trim_start_matches('-').starts_with('0'))
}

/// The decimal mark that the values show, or else the one that goes with the separator.
pub fn decimal_mark(values: impl Iterator<Item = impl AsRef<str>>, separator: u8) -> char {
    let mut shown = values.filter_map(|cell| {
        [',', '.'].into_iter().find(|&mark| cell.as_ref().contains(mark) && !could_group(cell.as_ref(), mark))
    });
    shown.next().unwrap_or(if separator == b';' { ',' } else { '.' })
}

/// Reads a number, but refuses one in which the mark other than `decimal` could be marking thousands.
pub fn number(cell: &str, decimal: char) -> Option<f64> {
    if could_group(cell, if decimal == ',' { '.' } else { ',' }) {
        return None;
    }
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|value: &f64| value.is_finite())
}
