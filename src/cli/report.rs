//! What a command prints: results on standard output, and progress and warnings on standard error.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use serde_json::Value;

use crate::base::Problem;
use crate::views::Tabulation;

/// A result, for a script and for a person.
pub struct Report {
    pub json: Value,
    pub text: String,
    pub status: u8,
}

impl Report {
    pub fn new(json: Value, text: String) -> Self {
        Self { json, text, status: 0 }
    }

    /// This report followed by another, with the keys of both.
    pub fn and(mut self, mut other: Self) -> Self {
        if let (Value::Object(keys), Value::Object(more)) = (&mut self.json, &mut other.json) {
            keys.append(more);
        }
        Self::new(self.json, self.text + &other.text)
    }

    pub fn print(self, as_json: bool) -> ExitCode {
        let text = if as_json { self.json.to_string() } else { self.text };
        match writeln!(std::io::stdout(), "{}", text.trim_end()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                tell(format_args!("error: the result cannot be printed: {error}. Send it somewhere else."));
                ExitCode::FAILURE
            }
            _ => ExitCode::from(self.status),
        }
    }
}

/// Prints to standard error. Unlike `eprintln!`, this does not panic when nobody is listening.
pub fn tell(message: impl Display) {
    let _ = super::progress::aside(|| writeln!(std::io::stderr(), "{message}"));
}

pub fn warn(warnings: &[Problem]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

/// Prints one warning.
pub fn warn_that(cause: impl Into<String>, remedy: impl Into<String>) {
    warn(&[Problem::new(cause.into(), remedy.into())]);
}

/// Warns of flags that were given and do nothing. Each item is whether that is so, the cause and the remedy.
pub fn warn_of_idle<'a>(flags: impl IntoIterator<Item = (bool, &'a str, &'a str)>) {
    let idle = flags.into_iter().filter(|(is_idle, ..)| *is_idle);
    warn(&idle.map(|(_, cause, remedy)| Problem::new(cause, remedy)).collect::<Vec<_>>());
}

/// Columns padded to line up. Those in `numeric` are set to the right.
pub fn table(rows: &[Vec<String>], numeric: &[usize]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let pad = |(i, (cell, &width)): (usize, (&String, &usize))| match numeric.contains(&i) {
            true => format!("{cell:>width$}"),
            false => format!("{cell:width$}"),
        };
        row.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

pub fn text_of(tabulation: Tabulation) -> String {
    let (rows, numeric) = tabulation.texts();
    table(&rows, &numeric)
}
