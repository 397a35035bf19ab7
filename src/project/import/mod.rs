//! Making a project from other programs' files and from tables.

mod draft;
mod inspect;
mod intake;
pub mod layouts;
mod locate;
mod open;
mod tagest_domain;
mod tagest_par;
mod trial_reading;

pub use self::draft::TableDraft;
pub use self::inspect::{Inspection, inspect};
pub use self::intake::{Intake, is_table, keeping_readings, table_sources, without_table};
pub use self::locate::{is_project, locate};
pub use self::tagest_domain::stem;
pub use self::trial_reading::TrialReading;
