//! Tables of tags, tracks, effort, series and samples, as people save them. `docs/tables.md` says how they are read.
//!
//! A file holds [`InputTable`]s. A [`Reading`] says what their columns mean: it is guessed once, corrected by the user,
//! and saved. [`read`] turns a table into records under it.

mod by_values;
mod container;
mod dates;
mod doubts;
mod effort;
mod events;
mod guess;
mod header;
mod join;
mod kinds;
mod measured;
mod measured_roles;
mod numbers;
mod position_errors;
mod positions;
mod reader;
mod reading;
mod roles;
mod sheet;
mod species;
mod split;
mod squares;
mod tags;
mod vocabulary;
mod workbook;

pub use self::container::{holds_measurements, holds_records, open};
pub use self::guess::{Hints, guess};
pub use self::header::InputTable;
pub use self::join::{Pending, UNMATCHED};
pub use self::kinds::are_recaptures_of;
pub use self::reader::{Question, ReadingReport, check_roles, read};
pub use self::reading::{ColumnPart, ColumnRole, Corner, DateOrder, Decimal, Reading, TableKind};
pub use self::species::species_code;
