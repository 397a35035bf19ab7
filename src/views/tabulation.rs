//! A table of results, for a CSV file, the terminal and the window alike.

use crate::base::words::{capitalised, significant, thousands};
use crate::formats::table::{Value, to_csv};
use crate::plot::{Heading, Tabular};

#[derive(Default)]
pub struct Tabulation {
    /// Each column's name in a file and its title for a reader.
    pub columns: Vec<(String, String)>,
    pub rows: Vec<Vec<Value>>,
}

pub fn column(name: &str, title: &str) -> (String, String) {
    (name.into(), title.into())
}

impl Tabulation {
    /// A table with titles that are its names in words.
    pub fn new(names: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        let title = |name: &str| {
            (if name == "r" { name.into() } else { capitalised(&name.replace('_', " ")) })
                .replace(" se", " SE")
                .replace("Sd", "SD")
                .replace(" r2", " r²")
                .replace("R2", "r²")
                .replace("Rmse", "RMSE")
                .replace("Nll", "-log L")
                .replace(" rmse", " RMSE")
        };
        let columns = names.iter().map(|name| column(name.as_ref(), &title(name.as_ref()))).collect();
        Self { columns, rows: rows.into_iter().collect() }
    }

    /// The table without the columns that have nothing in them.
    fn trimmed(mut self) -> Self {
        for i in (0..self.columns.len()).rev() {
            if self.rows.iter().all(|row| row[i] == Value::Blank) {
                self.columns.remove(i);
                self.rows.iter_mut().for_each(|row| drop(row.remove(i)));
            }
        }
        self
    }

    pub fn csv(self) -> Vec<u8> {
        to_csv(&self.columns.iter().map(|(name, _)| name).collect::<Vec<_>>(), self.rows)
    }

    /// The table as a JSON array, with an object for each row.
    pub fn json(self) -> serde_json::Value {
        let value = |value: Value| match value {
            Value::Text(text) | Value::Coded { code: text, .. } => text.into(),
            Value::Truth(is_true) => is_true.into(),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => (number as i64).into(),
            Value::Number(number) => number.into(),
            Value::Blank => serde_json::Value::Null,
        };
        let names = || self.columns.iter().map(|(name, _)| name.clone());
        let object = |row: Vec<Value>| names().zip(row.into_iter().map(value)).collect::<serde_json::Value>();
        self.rows.into_iter().map(object).collect()
    }

    pub fn figure(self, heading: Heading) -> Tabular {
        let (rows, numeric) = self.texts();
        Tabular { heading, rows, numeric, ..Tabular::default() }
    }

    /// The table for a reader: the titles and then the rows, and which columns are of numbers.
    pub fn texts(self) -> (Vec<Vec<String>>, Vec<usize>) {
        let Self { columns, rows } = self.trimmed();
        let numeric =
            (0..columns.len()).filter(|&i| rows.iter().any(|row| matches!(row[i], Value::Number(_)))).collect();
        let is_r2: Vec<bool> =
            columns.iter().map(|(name, _)| name.ends_with("r2") || name == "r" || name.ends_with("_r")).collect();
        let text = |(value, is_r2): (Value, &bool)| match value {
            Value::Number(number) if *is_r2 => format!("{number:.2}"),
            Value::Text(text) | Value::Coded { words: text, .. } => text,
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e9 => thousands(number),
            // A number that was typed, such as a longitude, is shown as it was.
            Value::Number(number) if number.abs() > 0.01 && number.to_string().len() < 8 => number.to_string(),
            Value::Number(number) => significant(number, 3),
            Value::Truth(is_true) => if is_true { "yes" } else { "no" }.into(),
            Value::Blank => String::new(),
        };
        let titles = columns.into_iter().map(|(_, title)| title).collect();
        let rows = rows.into_iter().map(|row| row.into_iter().zip(&is_r2).map(text).collect());
        ([titles].into_iter().chain(rows).collect(), numeric)
    }
}
