//! The flags that say how a table is read.

use clap::Args;

use super::values;
use crate::cli::arguments::one_of;
use crate::formats::tables::{ColumnRole, Corner, DateOrder, Decimal, Hints, TableKind};

#[derive(Args)]
#[command(next_help_heading = "Tables")]
pub struct ReadingFlags {
    /// Give a column a role, such as lat=Y, recapture-date=CAUGHT or gear=none; may be repeated
    #[arg(long, value_name = "ROLE=NAME", value_parser = column)]
    column: Vec<(ColumnRole, Option<String>)>,
    /// Read only this sheet of a workbook, or file of an archive
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// What the table's rows are
    #[arg(long, value_parser = one_of::<TableKind>())]
    kind: Option<TableKind>,
    /// The order in dates such as 03/04/05
    #[arg(long, value_parser = one_of::<DateOrder>())]
    dates: Option<DateOrder>,
    /// The decimal mark
    #[arg(long, value_parser = one_of::<Decimal>())]
    decimal: Option<Decimal>,
    /// Which point of its square a row of effort gives
    #[arg(long, value_parser = one_of::<Corner>())]
    corner: Option<Corner>,
    /// The size of those squares in degrees (kilometres on a plane), or 0 for points
    #[arg(long, value_name = "WIDTH[,HEIGHT]", value_parser = square)]
    square: Option<[f64; 2]>,
    /// Positions are x and y: for tags in kilometres, with times that are plain numbers counting months
    #[arg(long)]
    planar: bool,
}

fn column(text: &str) -> Result<(ColumnRole, Option<String>), String> {
    let (role, name) = text.split_once('=').ok_or("write it as lat=NAME")?;
    Ok((role.parse()?, Some(name.trim()).filter(|name| !name.is_empty() && *name != "none").map(String::from)))
}

fn square(text: &str) -> Result<[f64; 2], &'static str> {
    values::numbers(text).or(values::numbers(text).map(|[side]| [side; 2])).ok_or("write degrees, such as 5 or 1,0.5")
}

impl From<ReadingFlags> for Hints {
    fn from(ReadingFlags { column, sheet, kind, dates, decimal, corner, square, planar }: ReadingFlags) -> Self {
        Self { columns: column, sheet, kind, dates, decimal, corner, square, is_planar: planar, is_measured: false }
    }
}
