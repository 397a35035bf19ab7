//! The sheets of Excel's and LibreOffice's workbooks.

use std::io::{BufRead, Cursor};

use calamine::{Cell, Data, DataRef, Reader, Sheets};
use quick_xml::events::{BytesStart, Event};

use super::container::{MOST_BYTES, damaged, spend, too_large};
use super::sheet::Worksheet;
use crate::base::Result;
use crate::formats::guarded;

pub fn read(bytes: &[u8]) -> Result<Vec<Worksheet>> {
    let mut book = guarded(|| calamine::open_workbook_auto_from_rs(Cursor::new(bytes))).map_err(damaged)?;
    let is_worksheet = |about: &&calamine::Sheet| about.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> =
        book.sheets_metadata().iter().filter(is_worksheet).map(|about| about.name.clone()).collect();
    let mut sheets = Vec::new();
    let mut room = MOST_BYTES;
    for name in names {
        // Cell by cell where that can be done, since one stray cell makes a whole range vast.
        let cells = match &mut book {
            Sheets::Xlsx(book) => {
                let mut reader = guarded(|| book.worksheet_cells_reader(&name)).map_err(damaged)?;
                gather(|| guarded(|| reader.next_cell()), &mut room)?
            }
            Sheets::Xlsb(book) => {
                let mut reader = guarded(|| book.worksheet_cells_reader(&name)).map_err(damaged)?;
                gather(|| guarded(|| reader.next_cell()), &mut room)?
            }
            book => {
                let range = guarded(|| book.worksheet_range(&name)).map_err(damaged)?;
                let top = range.start().map_or(0, |(row, _)| row);
                let cells = range.used_cells();
                cells.map(|(row, column, cell)| ((top + row as u32, column as u32), spell(cell).into())).collect()
            }
        };
        let mut sheet = laid_out(cells, &mut room)?;
        sheet.name = Some(name);
        sheet.counts_from_1904 = match &book {
            Sheets::Xlsx(book) => book.has_1904_epoch(),
            Sheets::Xlsb(book) => book.has_1904_epoch(),
            Sheets::Xls(book) => book.has_1904_epoch(),
            Sheets::Ods(_) => false,
        };
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// The cells that are not empty, each with its row and column.
type Cells = Vec<((u32, u32), Box<str>)>;

fn gather<'a>(
    mut next: impl FnMut() -> std::result::Result<Option<Cell<DataRef<'a>>>, String>,
    room: &mut usize,
) -> Result<Cells> {
    let mut cells = Cells::new();
    while let Some(cell) = next().map_err(damaged)? {
        let text = spell(&cell.get_value().clone().into());
        spend(room, text.len())?;
        cells.extend((!text.is_empty()).then(|| (cell.get_position(), text.into())));
    }
    Ok(cells)
}

fn laid_out(mut cells: Cells, room: &mut usize) -> Result<Worksheet> {
    cells.sort_by_key(|(place, _)| *place);
    let columns = || cells.iter().map(|&((_, column), _)| column);
    let (Some(left), Some(right)) = (columns().min(), columns().max()) else { return Ok(Worksheet::default()) };
    let mut sheet = Worksheet::default();
    let rows = cells.chunk_by(|a, b| a.0.0 == b.0.0);
    spend(room, rows.clone().count().saturating_mul(4 * (right - left) as usize))?;
    for row in rows {
        for column in left..=right {
            sheet.push(row.binary_search_by_key(&column, |((_, column), _)| *column).map_or("", |i| &row[i].1));
        }
        sheet.end_row(row[0].0.0 as usize + 1);
    }
    Ok(sheet)
}

/// An ODS is laid out whole as it is opened, with every repeated cell copied, so its `content.xml` is measured first.
pub fn check_repeats(content: impl BufRead) -> Result<()> {
    let count = |tag: &BytesStart, name: &str| {
        let found = tag.try_get_attribute(name).ok().flatten();
        found.and_then(|found| found.value.parse::<f64>().ok()).unwrap_or(1.0).max(1.0)
    };
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    // The repeats of the row and the cell in hand; where they end; and how far cells with values reach.
    let [mut rows, mut columns] = [1.0; 2];
    let [mut row, mut column] = [0.0; 2];
    let [mut height, mut width] = [0.0_f64; 2];
    let mut bytes = 0.0;
    loop {
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => match tag.name().0 {
                "table:table" => {
                    (bytes, row, height, width) = (bytes + size_of::<Data>() as f64 * height * width, 0.0, 0.0, 0.0)
                }
                "table:table-row" => {
                    rows = count(&tag, "table:number-rows-repeated");
                    (row, column) = (row + rows, 0.0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    columns = count(&tag, "table:number-columns-repeated");
                    column += columns;
                    if tag.try_get_attribute("office:value-type").is_ok_and(|kind| kind.is_some()) {
                        (height, width, bytes) =
                            (row, width.max(column), bytes + (rows * columns - 1.0) * tag.len() as f64);
                    }
                }
                "text:s" => bytes += rows * columns * count(&tag, "text:c").min(32_767.0),
                _ => {}
            },
            Ok(Event::Text(text)) => bytes += rows * columns * text.trim().len() as f64,
            // What is wrong with it is for its reader to say.
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
        if bytes + size_of::<Data>() as f64 * height * width > MOST_BYTES as f64 {
            return Err(too_large());
        }
        buffer.clear();
    }
}

fn spell(cell: &Data) -> String {
    let Data::DateTime(time) = cell else { return cell.to_string() };
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    match (time.as_f64() < 1.0, time.as_f64().fract() == 0.0) {
        (true, _) => format!("{hour:02}:{minute:02}:{second:02}"),
        (_, true) => format!("{year}-{month:02}-{day:02}"),
        _ => format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"),
    }
}
