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
pub use self::shell::bench::run as run_bench;
#[cfg(feature = "gui")]
pub use self::shell::launch::open_window;

#[cfg(test)]
pub use self::shell::tests::hypotheses::picture_and_its_command;
