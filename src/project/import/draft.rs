//! One table on its way into a project, with what has been said and guessed of it.

use std::sync::Arc;

use crate::base::Problem;
use crate::base::words::quoted;
use crate::formats::tables::{self, ColumnPart, Guess, Hints, InputTable, Question, Reading, Topic};
use crate::project::source::{Source, SourceRole};

/// One table, and how it is to be read.
#[derive(Clone)]
pub struct TableDraft {
    pub table: Arc<InputTable>,
    pub sha256: String,
    pub reading: Reading,
    pub is_wanted: bool,
    /// What had been said when the guess was made.
    said: Hints,
    /// The user may have changed the reading since.
    guess: Guess,
}

impl TableDraft {
    pub(super) fn new(table: InputTable, sha256: String, said: Hints) -> Self {
        let guess = tables::guess(&table, &said);
        let is_wanted = tables::check_roles(&table, &guess.reading).is_ok();
        Self { table: Arc::new(table), sha256, reading: guess.reading.clone(), is_wanted, said, guess }
    }

    /// A project's own table, with a question if a better reading of it is now known.
    pub(super) fn stored(table: InputTable, sha256: String, reading: &Reading) -> Self {
        let questions = tables::better_reading(&table, reading).into_iter().collect();
        let guess = Guess { reading: reading.clone(), notes: vec![], questions };
        let said = Hints::fixing(reading);
        Self { table: Arc::new(table), sha256, reading: reading.clone(), is_wanted: true, said, guess }
    }

    /// The same table, guessed at again with more said of it, and with the user's changes kept.
    pub fn told(&self, hints: &Hints) -> Self {
        let changes = Hints::between(&self.guess.reading, &self.reading);
        let mut draft = self.afresh(hints.or(&changes, &self.table).or(&self.said, &self.table));
        let of_others = self.guess.notes.iter().filter(|note| note.line.is_none() && hints.kind.is_none());
        draft.guess.notes.extend(of_others.cloned());
        draft
    }

    /// The same table, guessed at again with only this said of it.
    pub fn afresh(&self, said: Hints) -> Self {
        let guess = tables::guess(&self.table, &said);
        Self { reading: guess.reading.clone(), said, guess, ..self.clone() }
    }

    /// A copy that is to be read, so that it equals another whether or not that was wanted.
    pub fn as_wanted(&self) -> Self {
        Self { is_wanted: true, ..self.clone() }
    }

    /// Makes a change for the sake of the other tables, with a note of why.
    pub(super) fn adjust(&mut self, change: impl FnOnce(&mut Reading), note: Problem) {
        change(&mut self.reading);
        self.said = Hints::between(&self.guess.reading, &self.reading).or(&self.said, &self.table);
        self.guess.questions = self.questions();
        self.guess.reading = self.reading.clone();
        self.add_note(note);
    }

    pub(super) fn add_note(&mut self, note: Problem) {
        self.guess.notes.push(note.in_file(&self.table.place()));
    }

    /// The questions of the guess that the user's changes have not answered.
    pub fn questions(&self) -> Vec<Question> {
        let changes = Hints::between(&self.guess.reading, &self.reading);
        let is_answered = |question: &&Question| {
            let answers = || question.answers.iter().map(|answer| &answer.hints);
            let is_about =
                |part: ColumnPart| answers().any(|hints| hints.columns.iter().any(|(role, _)| role.part == part));
            let is_alike = |changed| answers().any(|hints| hints.conventions.iter().any(|own| own.is_like(changed)));
            question.topic != Topic::Revision
                && (changes.kind.is_some()
                    || changes.columns.iter().any(|(role, _)| is_about(role.part))
                    || changes.conventions.iter().any(is_alike))
        };
        self.guess.questions.iter().filter(|question| !is_answered(question)).cloned().collect()
    }

    /// The notes on the guess that the user has not answered since: by changing the table's kind, the role of a column
    /// that a note names, or the column that has a role that it names.
    pub fn notes(&self) -> Vec<Problem> {
        let (now, then) = (&self.reading, &self.guess.reading);
        let is_answered = |note: &&Problem| {
            let changed = self.table.names.iter().filter(|name| now.columns.get(*name) != then.columns.get(*name));
            let names_role = |name: &String| {
                now.columns
                    .get(name)
                    .is_some_and(|role| note.cause.contains(&format!(" the {},", role.label().to_lowercase())))
            };
            now.kind != then.kind
                || changed.into_iter().any(|name| note.cause.contains(&quoted(name)) || names_role(name))
        };
        self.guess.notes.iter().filter(|note| !is_answered(note)).cloned().collect()
    }
}

impl PartialEq for TableDraft {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.table, &other.table)
            && (&self.reading, self.is_wanted) == (&other.reading, other.is_wanted)
            && self.said == other.said
    }
}

impl std::fmt::Debug for TableDraft {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (&self.table.path, &self.reading).fmt(f)
    }
}

impl TableDraft {
    pub(super) fn is_of(&self, source: &Source) -> bool {
        source.path == self.table.path
            && matches!(&source.role, SourceRole::Table(reading) if reading.sheet == self.reading.sheet)
    }
}
