//! Cells of text in rows, packed so that millions take little more room than their letters.

use unicode_normalization::UnicodeNormalization;

use crate::formats::table::unguarded;

#[derive(Default)]
pub struct Worksheet {
    /// The name of a workbook's sheet, or of a file in an archive.
    pub name: Option<String>,
    /// The separator of delimited text, or None for a workbook.
    pub separator: Option<u8>,
    /// The code page that its letters were taken to be in, if it did not say.
    pub guessed_encoding: Option<&'static str>,
    /// Whether it is of a workbook whose day numbers start in 1904.
    pub counts_from_1904: bool,
    text: String,
    /// Where each cell ends in `text`, which is under a gigabyte.
    ends: Vec<u32>,
    /// Where each row ends in `ends`, and its line.
    rows: Vec<(u32, u32)>,
}

impl Worksheet {
    pub fn push(&mut self, cell: &str) {
        // Spreadsheets keep leading zeros by writing ="007".
        let cell = cell.trim();
        let cell = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
        if cell.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            self.text.push_str(unguarded(cell));
        } else {
            let letters: String = unguarded(cell).nfc().filter_map(as_typed).collect();
            self.text.push_str(&letters.split_whitespace().collect::<Vec<_>>().join(" "));
        }
        self.ends.push(self.text.len() as u32);
    }

    /// Ends the row in hand, which is forgotten if it has nothing in it.
    pub fn end_row(&mut self, line: usize) {
        let first = self.first_cell(self.rows.len());
        if self.start_of(first) == self.text.len() {
            self.ends.truncate(first);
        } else {
            self.rows.push((self.ends.len() as u32, line as u32));
        }
    }

    /// A copy of some of its rows, which keep their lines.
    pub fn with_rows(&self, rows: impl Iterator<Item = usize>) -> Self {
        let mut copy = Self { name: self.name.clone(), text: String::new(), ends: vec![], rows: vec![], ..*self };
        for row in rows {
            for cell in self.cells(row) {
                copy.text.push_str(cell);
                copy.ends.push(copy.text.len() as u32);
            }
            copy.end_row(self.line(row));
        }
        copy
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.rows[above].0 as usize)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The line of the file that a row starts on, counted from 1.
    pub fn line(&self, row: usize) -> usize {
        self.rows[row].1 as usize
    }

    pub fn width(&self, row: usize) -> usize {
        self.rows[row].0 as usize - self.first_cell(row)
    }

    /// A cell's text, which is empty beyond the row's end.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.first_cell(row) + column;
        if column < self.width(row) { &self.text[self.start_of(cell)..self.ends[cell] as usize] } else { "" }
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }
}

/// Names that look the same must be the same, whatever keyboard or web page they came from.
fn as_typed(letter: char) -> Option<char> {
    match letter {
        '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => None,
        // East Asian keyboards have wide digits and signs.
        '！'..='～' => char::from_u32(letter as u32 - 0xfee0),
        _ => Some(if letter.is_control() { ' ' } else { letter }),
    }
}

/// Whether a cell has one of the ways in which people write that there is no value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 17] = [
        "", "na", "n/a", "#n/a", "nan", "null", "none", "nil", "nd", "n.d.", "n.d", "missing", "unknown", "-", "--",
        ".", "?",
    ];
    // Smaller sentinels, such as -99, may be longitudes.
    let is_sentinel = || cell.starts_with("-999") && cell.parse().is_ok_and(super::numbers::is_sentinel);
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && (is_sentinel() || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}

/// Whether a cell is only zeros, with which older databases fill an empty date or position.
pub fn is_zeros(cell: &str) -> bool {
    cell.bytes().all(|byte| b"0.,-/: ".contains(&byte))
}
