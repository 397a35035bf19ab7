//! Invented rows under any header, and checks of how they are read.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::common::{Desk, number};

pub const ROWS: usize = 60;

/// So many days after 1 March 2017, in months of 28 days.
fn date(days: usize) -> String {
    format!("{}-{:02}-{:02}", 2017 + (days / 28 + 2) / 12, (days / 28 + 2) % 12 + 1, days % 28 + 1)
}

/// A table whose rows fill in a template. There are three animals, of 20 daily fixes each on the same days, which are
/// also 60 tags of which 20 came back after 90 days, and 60 hauls.
///
/// | Word | Value |
/// |---|---|
/// | `ROW`, `ANIMAL`, `STEP` | The row from 1, the animal from 1, and its fix from 1 |
/// | `DATE`, `NORTH`, `WEST` | The fix's day, and its degrees north and west, in the Gulf of Mexico |
/// | `LATER`, `N2`, `W2` | The same for the recapture, or blank. `-W2` is blank too |
/// | `RANDOM` | From 10 to 89 |
pub fn table(header: &str, template: &str) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut at = [0.0; 2];
    let row = |i: usize| {
        let (animal, step) = (i / 20, i % 20);
        at = if step == 0 {
            [25.0 + animal as f64, 86.0 + 2.0 * animal as f64]
        } else {
            at.map(|degrees| degrees + random.random_range(-0.03..0.06))
        };
        let caught = |text: String| if i.is_multiple_of(3) { text } else { String::new() };
        let words = [
            ("RANDOM", random.random_range(10..90).to_string()),
            ("ROW", (i + 1).to_string()),
            ("ANIMAL", (animal + 1).to_string()),
            ("STEP", (step + 1).to_string()),
            ("DATE", date(step)),
            ("LATER", caught(date(step + 90))),
            ("NORTH", format!("{:.3}", at[0])),
            ("WEST", format!("{:.3}", at[1])),
            ("N2", caught(format!("{:.3}", at[0] - 0.7))),
            ("-W2", caught(format!("{:.3}", -at[1] - 0.6))),
            ("W2", caught(format!("{:.3}", at[1] + 0.6))),
        ];
        words.iter().fold(template.to_owned(), |row, (word, value)| row.replace(word, value)) + "\n"
    };
    format!("{header}\n{}", (0..ROWS).map(row).collect::<String>())
}

/// Checks facts by their paths. A number must be within a millionth, or within a pair of bounds.
pub fn assert_facts(found: &Value, expected: &Value, what: &str) {
    for (key, value) in expected.as_object().unwrap() {
        let own = found.pointer(&format!("/{key}")).unwrap_or(&Value::Null);
        let is_right = match value {
            Value::Number(_) => own.is_number() && (number(own) - number(value)).abs() < 1e-6,
            Value::Array(bounds) if own.is_number() => (number(&bounds[0])..=number(&bounds[1])).contains(&number(own)),
            _ => own == value,
        };
        assert!(is_right, "{what}: {key} is {own}, not {value}, in {found}");
    }
}

/// Checks that a table is read with no question, and has these facts.
pub fn assert_read(text: &str, expected: &Value) {
    let desk = Desk::new();
    desk.write("t.csv", text);
    let (found, header) = (desk.json("inspect t.csv"), text.lines().next().unwrap());
    assert_facts(&found, expected, header);
    assert_eq!(found["questions"], Value::Array(vec![]), "{header}");
}
