//! Writes tables as CSV in which text stays text.

use crate::ocean::{KILOMETRES_PER_DEGREE, Month, Region, Season};

/// One cell of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Text(String),
    /// What a file calls something, such as `D:r1:s1`, and what a reader is shown.
    Coded {
        code: String,
        words: String,
    },
    Number(f64),
    Truth(bool),
    Blank,
}

/// A row of values of any kinds.
macro_rules! row {
    ($($value:expr),+ $(,)?) => { vec![$($crate::formats::table::Value::from($value)),+] };
}
pub(crate) use row;

macro_rules! cells {
    ($($kind:ty => |$value:ident| $cell:expr,)+) => {$(
        impl From<$kind> for Value {
            fn from($value: $kind) -> Self {
                $cell
            }
        }
    )+};
}

cells! {
    &str => |text| Self::Text(text.into()),
    &String => |text| Self::Text(text.into()),
    String => |text| Self::Text(text),
    Month => |month| Self::Text(month.to_string()),
    f64 => |number| Self::Number(number),
    usize => |count| Self::Number(count as f64),
    u32 => |count| Self::Number(count.into()),
    Region => |region| Self::Number(region.0.into()),
    Season => |season| Self::Number(season.0.into()),
    bool => |is_true| Self::Truth(is_true),
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

/// A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Text from a cell that [`to_csv`] may have guarded.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.trim_start_matches(' ').starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

pub fn to_csv(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<Value>>) -> Vec<u8> {
    let cell = |value: Value| match value {
        Value::Text(text) | Value::Coded { code: text, .. }
            if text.trim_start_matches(' ').starts_with(FORMULA_STARTS) =>
        {
            format!("'{text}")
        }
        Value::Text(text) | Value::Coded { code: text, .. } => text,
        Value::Number(number) => number.to_string(),
        Value::Truth(is_true) => is_true.to_string(),
        Value::Blank => String::new(),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.iter().map(|name| name.as_ref().into()).collect()].into_iter().chain(rows) {
        writer.write_record(row.into_iter().map(cell)).expect("every row is as long as the header");
    }
    writer.into_inner().expect("memory takes any write")
}

/// One of our tables with each column of longitudes or latitudes as x or y, in kilometres.
pub fn on_plane(csv: &[u8]) -> Vec<u8> {
    let mut rows = csv::ReaderBuilder::new().has_headers(false).from_reader(csv).into_records().flatten();
    let header = rows.next().unwrap_or_default();
    let axes = [("lon", "x"), ("lat", "y")];
    let rename = |name: &str| axes.iter().find_map(|(old, new)| Some(format!("{}{new}", name.strip_suffix(old)?)));
    let renamed: Vec<Option<String>> = header.iter().map(rename).collect();
    let cell = |(cell, name): (&str, &Option<String>)| match (cell.parse::<f64>(), name) {
        // To a millimetre, which hides the rounding of the trip to degrees and back.
        (Ok(degrees), Some(_)) => ((1e6 * KILOMETRES_PER_DEGREE * degrees).round() / 1e6).into(),
        (Ok(number), None) if cell.starts_with('-') => number.into(),
        _ => Value::from(cell),
    };
    let names: Vec<&str> = renamed.iter().zip(&header).map(|(new, old)| new.as_deref().unwrap_or(old)).collect();
    to_csv(&names, rows.map(|row| row.iter().zip(&renamed).map(cell).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_a_formula_and_numbers_stay_numbers() {
        let csv = to_csv(&["a", "b", "c"], [vec!["=cmd()".into(), (-1.5).into(), "x,\"y\"".into()]]);
        assert_eq!(String::from_utf8(csv).unwrap(), "a,b,c\n'=cmd(),-1.5,\"x,\"\"y\"\"\"\n");
        assert_eq!(["'=cmd()", "'tis"].map(unguarded), ["=cmd()", "'tis"]);
    }
}
