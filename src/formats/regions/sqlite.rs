//! The rows of an SQLite database's tables, read from its pages.

use std::collections::HashSet;
use std::error::Error;

use oxigeo_gpkg::btree::{decode_sqlite_varint, parse_interior_table_page, parse_leaf_table_page_with_overflow};
use oxigeo_gpkg::{CellValue, SqliteReader};

type Read<T> = Result<T, Box<dyn Error>>;

pub struct Database(SqliteReader);

pub struct DatabaseTable {
    pub columns: Vec<String>,
    pub rows: Vec<(i64, Vec<CellValue>)>,
}

impl DatabaseTable {
    pub fn cell<'a>(&self, row: &'a [CellValue], column: &str) -> Option<&'a CellValue> {
        row.get(self.columns.iter().position(|name| name.eq_ignore_ascii_case(column))?)
    }

    pub fn text<'a>(&self, row: &'a [CellValue], column: &str) -> &'a str {
        if let Some(CellValue::Text(text)) = self.cell(row, column) { text } else { "" }
    }
}

impl Database {
    pub fn new(bytes: Vec<u8>) -> Read<Self> {
        Ok(Self(SqliteReader::from_bytes(bytes)?))
    }

    pub fn table(&self, name: &str) -> Read<DatabaseTable> {
        use CellValue::{Integer, Text};
        for (_, entry) in self.rows(1)? {
            if let [Text(kind), Text(own), _, Integer(root), Text(statement)] = &entry[..]
                && kind == "table"
                && own.eq_ignore_ascii_case(name)
            {
                return Ok(DatabaseTable { columns: column_names(statement), rows: self.rows(u32::try_from(*root)?)? });
            }
        }
        Err(format!("it has no table {name}").into())
    }

    /// Walks a table's tree. The crate's own walk would never end on a damaged one that loops.
    fn rows(&self, root: u32) -> Read<Vec<(i64, Vec<CellValue>)>> {
        const INTERIOR: u8 = 5;
        let file = self.0.raw_data();
        let (mut rows, mut waiting, mut seen) = (Vec::new(), vec![root], HashSet::new());
        while let Some(number) = waiting.pop() {
            let page = self.0.page(number)?;
            let header = if number == 1 { 100 } else { 0 };
            if !seen.insert(number) {
                return Err("its pages form a loop".into());
            } else if page[header] == INTERIOR {
                let (children, last) = parse_interior_table_page(page, page.len(), header)?;
                waiting.extend([last].into_iter().chain(children.iter().rev().map(|child| child.0)));
            } else if longest_record(page, header)? > file.len() as u64 {
                return Err("a row is longer than the file".into());
            } else {
                rows.extend(parse_leaf_table_page_with_overflow(file, page, page.len(), header)?);
            }
        }
        Ok(rows)
    }
}

/// The most bytes that a leaf says any of its rows has, for which room would be set aside unseen.
fn longest_record(page: &[u8], header: usize) -> Read<u64> {
    let count = u16::from_be_bytes([page[header + 3], page[header + 4]]);
    let starts = page[header + 8..].as_chunks().0.iter().take(count.into()).map(|&pair| u16::from_be_bytes(pair));
    let mut lengths = starts.map(|start| decode_sqlite_varint(page.get(start.into()..).unwrap_or_default()));
    Ok(lengths.try_fold(0, |most, length| length.map(|(length, _)| length.max(most)))?)
}

/// The names in `CREATE TABLE t (a INTEGER, "b c" TEXT(8), ...)`, followed by the first word of any constraints.
fn column_names(statement: &str) -> Vec<String> {
    let mut names = Vec::<String>::new();
    let (mut depth, mut closing, mut is_naming) = (0, None, false);
    for letter in statement.chars() {
        match (closing, letter) {
            (Some(quote), _) if letter == quote => (closing, is_naming) = (None, false),
            (None, '"' | '\'' | '`') => closing = Some(letter),
            (None, '[') => closing = Some(']'),
            (None, '(' | ',') => {
                depth += usize::from(letter == '(');
                is_naming = depth == 1;
                names.extend(is_naming.then(String::new));
            }
            (None, ')') => depth = depth.saturating_sub(1),
            (None, _) if letter.is_whitespace() => is_naming &= names.last().is_some_and(String::is_empty),
            _ => names.last_mut().filter(|_| is_naming).into_iter().for_each(|name| name.push(letter)),
        }
    }
    names
}

#[cfg(test)]
mod tests {
    #[test]
    fn columns_are_named_whatever_their_quotes_and_types() {
        let statement =
            "CREATE TABLE \"a (b)\" ( fid INTEGER DEFAULT (f(1,'),')),\n \"x, y\" TEXT(8), [z] DECIMAL(3,1))";
        assert_eq!(super::column_names(statement), ["fid", "x, y", "z"]);
    }
}
