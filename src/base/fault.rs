//! Turns a panic into words, where code that is not ours may panic on what a user gave it.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// While this thread is catching, where the last panic on it was.
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `work`. If it panics, the error is the message and place, which are not printed. Other panics print as usual.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let place = panic.location().map(|at| {
                let file = at.file().rsplit("src").next().unwrap_or_default().trim_start_matches(['/', '\\']);
                format!("{file}:{}", at.line())
            });
            if PLACE.with_borrow_mut(|last| last.as_mut().map(|last| *last = place.unwrap_or_default())).is_none() {
                usual(panic);
            }
        }));
    });
    let outer = PLACE.replace(Some(String::new()));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    let place = PLACE.replace(outer).unwrap_or_default();
    outcome.map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("no reason given");
        if place.is_empty() { message.to_owned() } else { format!("{message}, at {place}") }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_gives_its_message_and_its_place() {
        assert_eq!(catching(|| 3), Ok(3));
        let words = catching(|| assert!(catching(|| panic!("inner")).is_ok(), "outer {}", 1)).unwrap_err();
        assert!(words.starts_with("outer 1, at base") && words.contains("fault.rs:"), "{words}");
    }
}
