//! The tag and movement inputs of Stock Synthesis and MULTIFAN-CL.
//!
//! Both programs read a stream of numbers, in which `#` starts a comment and nothing is found by its label.

pub mod mfcl;
pub mod ss3;

/// The longest line of a comment.
const WIDTH: usize = 110;

/// Lines of text as comments, each of which begins with `mark`. Nothing in them can start a line of numbers, or another
/// comment that a reader might look for.
fn comments(mark: &str, lines: &[String]) -> String {
    let mut text = String::new();
    for line in lines {
        let line = line.replace(|c: char| c.is_control() || matches!(c, '#' | '\u{2028}' | '\u{2029}'), "?");
        let mut rest = line.trim_end();
        while let Some((cut, _)) = rest.char_indices().nth(WIDTH) {
            let (first, later) =
                rest.split_at(rest[..cut].rfind(' ').filter(|&space| space > WIDTH / 2).unwrap_or(cut));
            text += &format!("{mark}{first}\n");
            rest = later.trim_start();
        }
        text += format!("{mark}{rest}").trim_end();
        text.push('\n');
    }
    text
}

fn spaced(values: impl IntoIterator<Item = impl ToString>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

/// A number to so many decimals, with no zeros at its end.
fn decimal(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    text.trim_end_matches('0').trim_end_matches('.').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_stays_in_its_comment() {
        let text = comments("# ", &["a\n1 2 3\r# b".into(), "é".repeat(300), String::new()]);
        assert!(
            text.lines().all(|line| line.starts_with('#') && !line[1..].contains('#') && line.chars().count() < 115)
        );
        assert_eq!(text.lines().count(), 5);
    }
}
