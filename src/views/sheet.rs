//! Any table, held so that it can be sorted, filtered and scrolled at the size of an ocean's tags.

use std::cmp::Ordering;

use rayon::prelude::*;

use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::project::TableView;

/// A table's cells, as its CSV file has them.
pub struct Sheet {
    pub names: Vec<String>,
    /// All the cells' texts, row after row, and where each one ends.
    text: String,
    ends: Vec<usize>,
    /// For each column that has only numbers, its values, with NaN for a blank.
    numbers: Vec<Option<Vec<f64>>>,
    /// The columns that have anything in them.
    pub filled: Vec<usize>,
    /// The columns of a row's place: longitude and latitude, or x and y.
    place: Option<[usize; 2]>,
}

impl Sheet {
    /// Reads back a table that this program has written, so that what is shown is always what is saved.
    pub fn new(csv: &[u8]) -> Self {
        let mut reader = csv::Reader::from_reader(csv);
        let names: Vec<String> = reader.headers().into_iter().flatten().map(String::from).collect();
        let (mut text, mut ends) = (String::with_capacity(csv.len()), vec![0]);
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).unwrap_or(false) {
            for cell in &record {
                text.push_str(cell);
                ends.push(text.len());
            }
        }
        let pair = |axes: [&str; 2]| {
            let [across, up] = axes.map(|axis| names.iter().position(|name| name == axis));
            Some([across?, up?])
        };
        let mut sheet = Self {
            place: pair(["lon", "lat"]).or(pair(["x", "y"])),
            names,
            text,
            ends,
            numbers: vec![],
            filled: vec![],
        };
        let number = |cell: &str| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() };
        let of_column =
            |column| (0..sheet.len()).map(|row| number(sheet.cell(row, column))).collect::<Option<Vec<f64>>>();
        let has_any = |values: &Vec<f64>| values.iter().any(|value| !value.is_nan());
        sheet.numbers =
            (0..sheet.names.len()).into_par_iter().map(|column| of_column(column).filter(has_any)).collect();
        let is_filled =
            |&column: &usize| sheet.len() == 0 || (0..sheet.len()).any(|row| !sheet.cell(row, column).is_empty());
        sheet.filled = (0..sheet.names.len()).filter(is_filled).collect();
        sheet
    }

    pub fn len(&self) -> usize {
        (self.ends.len() - 1) / self.names.len().max(1)
    }

    /// A cell as it is written. A text that a spreadsheet would take for a formula starts with an apostrophe.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let i = row * self.names.len() + column;
        &self.text[self.ends[i]..self.ends[i + 1]]
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.numbers[column].is_some()
    }

    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        Some(self.numbers[column].as_ref()?[row]).filter(|value| !value.is_nan())
    }

    pub fn has_places(&self) -> bool {
        self.place.is_some()
    }

    /// A row's coordinates, in the table's own units.
    pub fn place(&self, row: usize) -> Option<[f64; 2]> {
        let [across, up] = self.place?.map(|column| self.number(row, column));
        Some([across?, up?])
    }

    fn column(&self, name: &str) -> Result<usize> {
        let missing = || {
            Problem::new(
                format!("the table has no column {}", quoted(name)),
                format!("Choose from {}", self.names.join(", ")),
            )
        };
        self.names.iter().position(|own| own == name).ok_or_else(missing)
    }

    /// The rows that pass a view's filters, in its order. Blanks come last either way, and equal rows stay in order.
    pub fn rows(&self, view: &TableView) -> Result<Vec<usize>> {
        let mut rows: Vec<usize> = (0..self.len()).collect();
        for (name, text) in view.filters.iter().filter(|(_, text)| !text.trim().is_empty()) {
            let column = self.column(name)?;
            let condition = Condition::new(text, self.is_numeric(column))?;
            rows.retain(|&row| condition.holds(self.cell(row, column), self.number(row, column)));
        }
        if let Some(column) = view.sorted_by.as_ref().map(|name| self.column(name)).transpose()? {
            let compare = |a: usize, b: usize| match &self.numbers[column] {
                Some(values) => values[a].total_cmp(&values[b]),
                None => self.cell(a, column).cmp(self.cell(b, column)),
            };
            let is_blank = |row: usize| self.cell(row, column).is_empty();
            rows.par_sort_by(|&a, &b| {
                is_blank(a)
                    .cmp(&is_blank(b))
                    .then_with(|| if view.is_descending { compare(b, a) } else { compare(a, b) })
            });
        }
        Ok(rows)
    }

    /// Some rows under their titles, with this between the cells: a comma for a file, or a tab for a spreadsheet.
    pub fn write(&self, rows: impl IntoIterator<Item = usize>, delimiter: u8) -> Vec<u8> {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        writer.write_record(&self.names).expect("memory takes any write");
        for row in rows {
            writer
                .write_record((0..self.names.len()).map(|column| self.cell(row, column)))
                .expect("every row is as long as the header");
        }
        writer.into_inner().expect("memory takes any write")
    }
}

/// A test of how a cell compares with an operand, which is given as text and, in a column of numbers, as a number.
type Comparison = (fn(Ordering) -> bool, String, Option<f64>);

/// What a column's filter asks of a cell.
struct Condition {
    is_negated: bool,
    comparisons: Vec<Comparison>,
    /// A text that the cell must contain, in lower case.
    part: String,
}

impl Condition {
    fn new(typed: &str, is_numeric: bool) -> Result<Self> {
        let text = typed.trim();
        let (is_negated, text) = text.strip_prefix('!').map_or((false, text), |rest| (true, rest.trim()));
        let signs = [
            (">=", Ordering::is_ge as fn(_) -> _),
            ("<=", Ordering::is_le),
            (">", Ordering::is_gt),
            ("<", Ordering::is_lt),
            ("=", Ordering::is_eq),
        ];
        let signed = signs.iter().find_map(|&(sign, test)| Some(vec![(test, text.strip_prefix(sign)?)]));
        let between = || text.split_once("..").map(|(low, high)| vec![(signs[0].1, low), (signs[1].1, high)]);
        let tests =
            signed.or_else(between).or_else(|| is_numeric.then(|| vec![(signs[4].1, text)])).unwrap_or_default();
        let comparison = |&(test, operand): &(_, &str)| {
            let operand = operand.trim();
            let refusal = |_| {
                Problem::new(
                    format!("{} is not a condition on numbers", quoted(typed)),
                    "Write it as 5, >5, <=5, 1..9, or = for blanks",
                )
            };
            let number = (is_numeric && !operand.is_empty()).then(|| operand.parse().map_err(refusal)).transpose()?;
            Ok((test, operand.to_lowercase(), number))
        };
        let part = if tests.is_empty() { text.to_lowercase() } else { String::new() };
        Ok(Self { is_negated, comparisons: tests.iter().map(comparison).collect::<Result<_>>()?, part })
    }

    fn holds(&self, cell: &str, value: Option<f64>) -> bool {
        let cell = cell.to_lowercase();
        let passes = |(test, operand, number): &Comparison| match number {
            Some(number) => value.and_then(|value| value.partial_cmp(number)).is_some_and(test),
            // A blank is no less than anything.
            None => (!cell.is_empty() || operand.is_empty()) && test(cell.cmp(operand)),
        };
        self.is_negated != (cell.contains(&self.part) && self.comparisons.iter().all(passes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_filtered_and_sorted_as_numbers_or_as_text() {
        let sheet = Sheet::new(b"fleet,month,n\nPL,1980-02,10\nps,1979-11,9\n\"P,L\",1981-01,\nLL,,-2.5\n");
        let filtered = |column: &str, text: &str| {
            sheet.rows(&TableView { filters: [(column.into(), text.into())].into(), ..TableView::default() })
        };
        for (column, text, rows) in [
            ("n", ">9", &[0][..]),
            ("n", "-3..9", &[1, 3]),
            ("n", "=", &[2]),
            ("n", "9", &[1]),
            ("fleet", "p", &[0, 1, 2]),
            ("fleet", "=pl", &[0]),
            ("fleet", "!l", &[1]),
            ("month", "<1980-06", &[0, 1]),
        ] {
            assert_eq!(filtered(column, text).unwrap(), rows, "{column} {text}");
        }
        assert!(filtered("n", ">many").is_err() && filtered("size", "1").is_err());
        let sorted = |is_descending| {
            sheet.rows(&TableView { sorted_by: Some("n".into()), is_descending, ..TableView::default() }).unwrap()
        };
        assert_eq!([sorted(false), sorted(true)], [[3, 1, 0, 2], [0, 1, 3, 2]]);
        assert_eq!(sheet.write([2], b','), b"fleet,month,n\n\"P,L\",1981-01,\n");
    }
}
