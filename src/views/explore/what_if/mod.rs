//! The views of a scenario against its baseline.

mod changes;
mod maps;

pub use self::changes::{Compared, change_in_words, changes_table, changes_texts, headline, measure_key, measure_name};
pub use self::maps::ScenarioMaps;
