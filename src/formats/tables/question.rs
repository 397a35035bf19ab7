//! What a table leaves open for the user to settle. Meanwhile it is read one way.

use super::hints::Hints;
use crate::base::Problem;

/// What a question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Kind,
    /// Which columns give the position.
    Position,
    /// Which way its degrees count, and in what unit.
    Degrees,
    /// Which column gives the date.
    Date,
    Recapture,
    /// Which column names the tag or the animal.
    Animal,
    Effort,
    ErrorUnit,
    DateOrder,
    Decimal,
    Corner,
    /// Whether a stored reading should give way to one that is now known.
    Revision,
}

impl Topic {
    /// Whether the answers differ on a map.
    pub fn shows_on_map(self) -> bool {
        !matches!(self, Self::DateOrder | Self::Decimal | Self::Effort | Self::ErrorUnit)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    pub label: String,
    pub hints: Hints,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub topic: Topic,
    /// Its remedy has the flags that give each answer.
    pub problem: Problem,
    /// The first is the one that is taken meanwhile.
    pub answers: Vec<Answer>,
}

const CONFIRM: &str = "If that is right, say so with";
const CHOOSE: &str = "Say which it is, with";

impl Question {
    /// `problem` says what is in doubt and where, and is given its remedy here.
    pub(super) fn new(topic: Topic, problem: Problem, answers: Vec<Answer>) -> Self {
        let flags: Vec<String> = answers.iter().map(|answer| answer.hints.flags()).collect();
        let remedy = match &flags[..] {
            [only] => format!("{CONFIRM} {only}. If not, correct it with --kind or --column"),
            _ => format!("{CHOOSE} {}", flags.join(", or ")),
        };
        Self { topic, problem: Problem { remedy, ..problem }, answers }
    }

    /// The text of each warning that is the problem of a question.
    pub fn texts_among<'a>(warnings: impl IntoIterator<Item = &'a Problem>) -> Vec<String> {
        let is_asked = |warning: &&Problem| [CONFIRM, CHOOSE].iter().any(|start| warning.remedy.starts_with(start));
        warnings.into_iter().filter(is_asked).map(|warning| format!("{}. {}", warning.cause, warning.remedy)).collect()
    }

    /// Whether no reading at all can be trusted until it is answered.
    pub fn must_be_answered(&self) -> bool {
        self.topic == Topic::DateOrder
    }
}
