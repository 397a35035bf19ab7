//! The window. Drawing code reads the state and sends [`Message`]s; `update` is the one place that acts on them.

mod check;
mod design;
mod dialogs;
mod explore;
mod session;
mod shell;
mod stock;
mod widgets;

#[cfg(feature = "bench")]
pub use self::shell::bench;
#[cfg(feature = "gui")]
pub use self::shell::launch::open_window;

#[cfg(test)]
pub use self::shell::tests::{styling::picture_and_its_command, teaching::words_not_in_palette};
