//! The flags that say how a table is read.

use clap::Args;

use super::values;
use crate::cli::arguments::one_of;
use crate::formats::tables::{
    ColumnRole, Convention, Corner, DateOrder, DayZero, Decimal, EffortFrom, ErrorUnit, GridCodes, Hints, InvalidMark,
    Latitudes, Longitudes, PositionUnit, TableKind,
};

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
    /// What the numbers of a position are
    #[arg(long, value_name = "UNIT", value_parser = one_of::<PositionUnit>())]
    positions: Option<PositionUnit>,
    /// Which way longitudes with no sign count
    #[arg(long, value_parser = one_of::<Longitudes>())]
    longitudes: Option<Longitudes>,
    /// Which way latitudes with no sign count
    #[arg(long, value_parser = one_of::<Latitudes>())]
    latitudes: Option<Latitudes>,
    /// The unit of the errors of longitude and latitude
    #[arg(long, value_name = "UNIT", value_parser = one_of::<ErrorUnit>())]
    error_unit: Option<ErrorUnit>,
    /// Whose codes the squares have
    #[arg(long, value_name = "CODES", value_parser = one_of::<GridCodes>())]
    grid_codes: Option<GridCodes>,
    /// The year from which a spreadsheet's day numbers count
    #[arg(long, value_name = "YEAR", value_parser = one_of::<DayZero>())]
    day_zero: Option<DayZero>,
    /// Where the effort is
    #[arg(long, value_parser = one_of::<EffortFrom>())]
    effort_from: Option<EffortFrom>,
    /// Leave out the rows that have a value, such as visible=false, or with none, use all; may be repeated
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = mark)]
    invalid: Vec<MarkOrNone>,
    /// Read by a saved layout, or a layout's .ron; or with none, by neither that nor a publisher's format
    #[arg(long, value_name = "NAME")]
    layout: Option<String>,
}

/// Named so that clap does not take the option for its own.
type MarkOrNone = Option<InvalidMark>;

fn mark(text: &str) -> Result<MarkOrNone, &'static str> {
    let mark = text.rsplit_once('=').map(|(column, value)| InvalidMark::new(column.trim(), value.trim()));
    if mark.is_some() || text == "none" { Ok(mark) } else { Err("write it as visible=false, or none") }
}

fn column(text: &str) -> Result<(ColumnRole, Option<String>), String> {
    let (role, name) = text.split_once('=').ok_or("write it as lat=NAME")?;
    Ok((role.parse()?, Some(name.trim()).filter(|name| !name.is_empty() && *name != "none").map(String::from)))
}

fn square(text: &str) -> Result<[f64; 2], &'static str> {
    values::numbers(text).or(values::numbers(text).map(|[side]| [side; 2])).ok_or("write degrees, such as 5 or 1,0.5")
}

impl From<ReadingFlags> for Hints {
    fn from(flags: ReadingFlags) -> Self {
        let ReadingFlags { column: columns, sheet, kind, dates, decimal, corner, square, layout, invalid, .. } = flags;
        let conventions = [
            flags.positions.map(Convention::Positions),
            flags.longitudes.map(Convention::Longitudes),
            flags.latitudes.map(Convention::Latitudes),
            flags.error_unit.map(Convention::Errors),
            flags.grid_codes.map(Convention::GridCodes),
            flags.day_zero.map(Convention::DayZero),
            flags.effort_from.map(Convention::EffortFrom),
            (!invalid.is_empty()).then(|| Convention::Invalid(invalid.into_iter().flatten().collect())),
        ];
        let conventions = conventions.into_iter().flatten().collect();
        Self {
            columns,
            sheet,
            kind,
            dates,
            decimal,
            corner,
            square,
            conventions,
            layout,
            is_planar: flags.planar,
            is_measured: false,
        }
    }
}
