//! Tagdrift explores fish tagging data, and fits models of movement and mortality to them.
//!
//! Its stable interfaces are its commands, their JSON and its project files. [`run`] is the whole program:
//!
//! ```
//! let status = tagdrift::run(["tagdrift", "sample"]);
//! assert_eq!(status, std::process::ExitCode::SUCCESS);
//! ```
//!
//! `docs/architecture.md` maps the layers behind it.

// Some of what the lower layers offer is only for the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod analysis;
#[cfg(feature = "gui")]
mod app;
mod base;
mod cli;
mod data;
mod fit;
mod formats;
mod likelihood;
mod model;
mod movement;
mod ocean;
mod plot;
mod project;
mod stock;
mod transport;
mod views;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub use app::bench as bench_window;

#[cfg(fuzzing)]
pub use project::fuzz::try_input;

/// Runs Tagdrift with these arguments, of which the first is the program's name.
///
/// With no command it opens the window, so call it from the main thread.
#[cfg(not(fuzzing))]
pub fn run<T: Into<std::ffi::OsString> + Clone>(arguments: impl IntoIterator<Item = T>) -> std::process::ExitCode {
    #[cfg(feature = "gui")]
    let window = app::open_window;
    #[cfg(not(feature = "gui"))]
    let window = |_| {
        let remedy = "Name a command (see `tagdrift --help`), or build with the `gui` feature";
        Err(base::Problem::new("this build has no window", remedy))
    };
    cli::run(arguments, window)
}

#[cfg(all(test, feature = "gui"))]
mod tests {
    #[test]
    fn the_command_that_the_window_copies_draws_the_same_picture() {
        let folder = tempfile::tempdir().unwrap();
        let (picture, command) = crate::app::picture_and_its_command(folder.path());
        let output = folder.path().join("command.svg").display().to_string();
        let words = shlex::split(&command).unwrap().into_iter().map(|word| word.replace("movement.svg", &output));
        assert_eq!(crate::run(words), std::process::ExitCode::SUCCESS);
        assert!(std::fs::read(output).unwrap() == picture, "{command}");
    }

    #[test]
    fn the_palette_finds_something_for_each_subcommand() {
        let program = <crate::cli::Arguments as clap::CommandFactory>::command();
        let names = program.get_subcommands().flat_map(|command| command.get_name_and_visible_aliases());
        assert_eq!(crate::app::words_not_in_palette(names), ["completions"], "a window has no shell to complete");
    }
}
