//! Text into cells, at whichever separator it has.
//!
//! The `csv` crate would let a stray quote swallow the rest of the file, and has no separator for a run of blanks.

use super::header;
use super::sheet::Worksheet;

/// Among separators that do equally well the earlier wins: a comma may be a decimal mark. A space is any run of blanks.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

pub fn split(text: &str) -> Worksheet {
    let merit = |separator: u8| {
        let head = split_at(text, separator, header::SEARCHED_ROWS);
        let width = header::usual_width(&head);
        let even = (0..head.len()).filter(|&row| head.width(row) == width).count();
        let named = header::best_named_row(&head);
        // Blanks cut "Release date,Release latitude" into more known words than commas do.
        let is_marked = separator != b' ' && named.is_some_and(|(row, _)| head.width(row).abs_diff(width) <= 1);
        (width > 1).then(|| (is_marked, named.map(|(_, known)| known), even))
    };
    let best = SEPARATORS.into_iter().rev().max_by_key(|&separator| merit(separator));
    split_at(text, best.unwrap_or(b','), usize::MAX)
}

fn split_at(text: &str, separator: u8, most_rows: usize) -> Worksheet {
    let mut sheet = Worksheet::default();
    sheet.separator = Some(separator);
    let ends_cell = |byte: u8| byte == separator || byte == b'\n' || (separator == b' ' && byte == b'\t');
    let padding: &[char] = if separator == b' ' { &[' ', '\t'] } else { &[' '] };
    let mut rest = text;
    let mut line = 1;
    while !rest.is_empty() && sheet.len() < most_rows {
        let first_line = line;
        let usual = sheet.len().checked_sub(1).map_or(0, |row| sheet.width(row));
        loop {
            rest = rest.trim_start_matches(padding);
            if separator == b' ' && rest.bytes().next().is_none_or(|byte| byte == b'\n') {
                rest = rest.get(1..).unwrap_or("");
                break;
            }
            let end = match quoted(rest, separator, usual) {
                Some((inside, end)) => {
                    line += inside.matches('\n').count();
                    if inside.contains('"') {
                        sheet.push(&inside.replace("\"\"", "\""))
                    } else {
                        sheet.push(inside)
                    }
                    end
                }
                None => {
                    let skipped = vector_length(rest);
                    let end = rest[skipped..].bytes().position(ends_cell).map_or(rest.len(), |end| skipped + end);
                    sheet.push(&rest[..end]);
                    end
                }
            };
            let ends_row = rest.as_bytes().get(end).is_none_or(|&byte| byte == b'\n');
            rest = rest.get(end + 1..).unwrap_or("");
            if ends_row {
                break;
            }
        }
        sheet.end_row(first_line);
        line += 1;
    }
    sheet
}

/// The length of a point that starts some text, as R writes one with no quotes round its comma: c(-40, 30).
fn vector_length(text: &str) -> usize {
    let Some(inside) = text.strip_prefix("c(") else { return 0 };
    let rest = inside.trim_start_matches(|letter: char| letter.is_ascii_digit() || "-+.e, NA".contains(letter));
    if rest.starts_with(')') { text.len() - rest.len() } else { 0 }
}

/// What is between a cell's quotes, and where the cell ends. None if its quote is a stray.
fn quoted(text: &str, separator: u8, usual_width: usize) -> Option<(&str, usize)> {
    let mut close = text.starts_with('"').then_some(1)?;
    loop {
        close += text[close..].find('"')?;
        if !text[close + 1..].starts_with('"') {
            break;
        }
        close += 2;
    }
    let (inside, after) = (&text[1..close], &text[close + 1..]);
    let after = if separator == b' ' { after } else { after.trim_start_matches(' ') };
    let is_whole = after.bytes().next().is_none_or(|byte| [separator, b'\n', b'\t'].contains(&byte));
    // A cell may have line breaks, but not whole rows.
    let holds_rows =
        || inside.contains('\n') && inside.bytes().filter(|&byte| byte == separator).count() + 1 >= usual_width.max(4);
    (is_whole && !holds_rows()).then_some((inside, text.len() - after.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str) -> Vec<(usize, String)> {
        let sheet = split(text);
        (0..sheet.len()).map(|row| (sheet.line(row), sheet.cells(row).collect::<Vec<_>>().join("/"))).collect()
    }

    #[test]
    fn every_separator_gives_the_same_cells() {
        for separator in [",", ";", "\t", "|", "   "] {
            let text = "date_lat_lon\n\n\"1 May\"_\"1,5\"_\"a\"\"b\"\n".replace('_', separator);
            assert_eq!(rows(&text), [(1, "date/lat/lon".into()), (3, "1 May/1,5/a\"b".into())], "{separator:?}");
        }
    }

    #[test]
    fn blanks_in_headings_and_after_commas_do_not_separate() {
        let found = rows("Rel Date, Rel Lat, Rel Lon\n1 May 2001, 2, 3\n");
        assert_eq!(found, [(1, "Rel Date/Rel Lat/Rel Lon".into()), (2, "1 May 2001/2/3".into())]);
    }

    #[test]
    fn a_cell_may_have_lines_but_a_stray_quote_takes_no_row_with_it() {
        let found = rows("date,lat,lon,note\n1,2,3,\"two\nlines\"\n1,2,3,\"stray\n4,5,6,7\"\n");
        assert_eq!(found[1..], [(2, "1/2/3/two lines".into()), (4, "1/2/3/\"stray".into()), (5, "4/5/6/7\"".into())]);
    }
}
