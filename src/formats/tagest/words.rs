//! Splits tagest's text into lines and words, and says where a word is wrong or missing.

use std::str::FromStr;

use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::formats::text::Text;

pub const RESTORE: &str = "Restore the whole file, or complete it";

/// A line that holds something besides a comment.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a Text,
    pub number: usize,
    pub contents: &'a str,
}

pub fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    let uncommented = text.contents.lines().map(|line| line.split_once('#').map_or(line, |(before, _)| before));
    let filled = (1..).zip(uncommented).filter(|(_, line)| !line.trim().is_empty());
    filled.map(|(number, contents)| Line { text, number, contents })
}

impl<'a> Line<'a> {
    pub fn words(&self) -> impl DoubleEndedIterator<Item = &'a str> + Clone + use<'a> {
        // Splitting at ASCII whitespace is several times quicker.
        let (plain, other) = if self.contents.is_ascii() { (self.contents, "") } else { ("", self.contents) };
        plain.split_ascii_whitespace().chain(other.split_whitespace())
    }

    pub fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        self.text.problem(self.number, cause, remedy)
    }

    /// The line's words, which must be as many as `layout` names.
    pub fn fields<const N: usize>(&self, layout: &str) -> Result<[&'a str; N]> {
        let mut words = self.words();
        let fields: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or_default());
        if fields[N - 1].is_empty() || words.next().is_some() {
            return Err(self.wrong_layout(layout));
        }
        Ok(fields)
    }

    pub fn wrong_layout(&self, layout: &str) -> Problem {
        let cause = format!("{} does not have the fields `{layout}`", quoted(self.contents.trim()));
        self.problem(cause, "Correct the line, or restore the whole file if it was cut short")
    }

    /// `what` says what the word should be: "a month such as 1977/10".
    pub fn parse<T>(&self, word: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        parse(word)
            .ok_or_else(|| self.problem(format!("{} is not {what}", quoted(word)), format!("Write {what} there")))
    }
}

/// A file with no final line end may have been cut inside its last number.
pub fn warn_if_cut(text: &Text, warnings: &mut Vec<Problem>) {
    if !text.contents.ends_with('\n') && lines(text).last().is_some_and(|line| line.number == text.last_line()) {
        let cause = "the last line has no line end, so the file may have been cut short";
        warnings.push(text.problem(text.last_line(), cause, "Check that the file is whole"));
    }
}

pub fn plain<T: FromStr>(word: &str) -> Option<T> {
    word.parse().ok()
}

pub fn finite(word: &str) -> Option<f64> {
    plain(word).filter(|value: &f64| value.is_finite())
}

/// A number from 0 to 1e15, so that sums of such amounts cannot overflow.
pub fn amount(word: &str) -> Option<f64> {
    finite(word).filter(|value| (0.0..1e15).contains(value))
}

/// A file's words in order, whatever lines they are on.
pub struct Words<'a> {
    text: &'a Text,
    rest: Box<dyn Iterator<Item = (Line<'a>, &'a str)> + 'a>,
    next: Option<(Line<'a>, &'a str)>,
    /// The line of the last word taken, or else of the first word.
    line: usize,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a Text) -> Self {
        let mut rest = Box::new(lines(text).flat_map(|line| line.words().map(move |word| (line, word))));
        let next = rest.next();
        Self { text, rest, next, line: next.map_or(1, |(line, _)| line.number) }
    }

    pub fn take<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let (line, word) = self.next.ok_or_else(|| {
            self.text.problem(self.text.last_line(), format!("the file ends where {what} should be"), RESTORE)
        })?;
        (self.next, self.line) = (self.rest.next(), line.number);
        line.parse(word, what, parse)
    }

    /// Takes `count` of something. The list grows as it is read, so a vast count costs nothing.
    pub fn list<T>(&mut self, count: usize, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| item(self)).collect()
    }

    /// The line of the next word.
    pub fn peek(&self) -> Option<Line<'a>> {
        self.next.map(|(line, _)| line)
    }

    /// The number of the line of the last word taken.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        self.text.problem(self.line(), cause, remedy)
    }

    /// Checks that nothing follows `last`.
    pub fn finish(&self, last: &str) -> Result<()> {
        let Some((line, word)) = self.next else { return Ok(()) };
        let cause = format!("{} follows {last}, where the file should end", quoted(word));
        Err(line.problem(cause, "Check the counts at the top of the file against what follows them"))
    }
}
