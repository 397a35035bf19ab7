//! Weighs the readings that a table's headings allow by what each would mean, and asks where that does not settle it.

use std::collections::HashSet;

use super::by_headings;
use super::plausibility::{IMPLAUSIBLE, IN_A_RIVER, Trial};
use super::rivals::{Contest, Contestants};
use super::roles::Candidate;
use crate::base::Problem;
use crate::base::statistics::{Between, median};
use crate::formats::tables::conventions::Convention;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::question::{Answer, Question, Topic};
use crate::formats::tables::reading::{ColumnPart, ColumnRole, TableKind};
use crate::ocean::Position;

/// Readings whose costs differ by less than this are both offered.
const CLOSE: f64 = 1.0;
/// A winner that strains the headings by more than this is asked about, however well it does.
const FAR_FETCHED: f64 = 2.0;
const MOST_RIVALS: usize = 12;
const MOST_ANSWERS: usize = 4;
/// The topics within one kind of table. Each is weighed with the winners of those before it.
const TOPICS: [Topic; 8] = [
    Topic::Date,
    Topic::Animal,
    Topic::Position,
    Topic::Degrees,
    Topic::Recapture,
    Topic::Effort,
    Topic::ErrorUnit,
    Topic::Animal,
];

pub struct Scales<'a> {
    pub table: &'a InputTable,
    pub excerpt: &'a InputTable,
    /// What the user, a layout or a publisher says, which is not weighed.
    pub said: &'a Hints,
    pub found: Vec<Candidate>,
}

pub struct Verdict {
    pub hints: Hints,
    pub trial: Trial,
    /// How far the winning answers strain the headings.
    strain: f64,
    pub questions: Vec<Question>,
    pub notes: Vec<Problem>,
}

impl Verdict {
    fn cost(&self) -> f64 {
        self.strain + self.trial.cost()
    }
}

impl Scales<'_> {
    fn tried(&self, hints: Hints, strain: f64) -> Verdict {
        let reading = by_headings::reading(self.table, &hints, &mut vec![]);
        let trial = Trial::new(self.excerpt, reading, &self.found);
        Verdict { hints, trial, strain, questions: vec![], notes: vec![] }
    }

    /// The best reading, starting from the kind that the headings suggest.
    pub fn verdict(&self, kind: TableKind) -> Verdict {
        let within_kind = |first: Verdict| {
            let is_weighed = first.trial.is_readable() && !first.trial.reading.kind.is_measured();
            let topics = TOPICS.into_iter().filter(|_| is_weighed);
            topics.fold(first, |held, topic| self.decide(topic, held, |hints, strain| self.tried(hints, strain)))
        };
        let first = within_kind(self.tried(Hints::of_kind(kind).or(self.said, self.table), 0.0));
        let mut verdict = self.decide(Topic::Kind, first, |hints, strain| {
            let own = Hints { columns: self.said.columns.clone(), ..hints.or(self.said, self.table) };
            within_kind(self.tried(own, strain))
        });
        self.ask_if_implausible(&mut verdict);
        verdict
    }

    fn is_settled(&self, topic: Topic) -> bool {
        use ColumnPart::*;
        let (said, table) = (self.said, self.table);
        let settles = |part: ColumnPart| said.settles(part, table);
        let settles_later = |part| said.settles(ColumnRole::later(part), table);
        let states = |is_it: fn(&Convention) -> bool| said.conventions.iter().any(is_it);
        match topic {
            Topic::Kind => {
                said.kind.is_some()
                    || said.is_measured
                    || [Effort, FleetEffort, Value, Released].into_iter().any(settles)
                    || settles_later(Date)
            }
            Topic::Position => settles(Lat) || settles(Lon),
            Topic::Degrees => states(|own| {
                matches!(own, Convention::Positions(_) | Convention::Longitudes(_) | Convention::Latitudes(_))
            }),
            Topic::Date => settles(Date) || (settles_later(Date) && said.kind == Some(TableKind::Recaptures)),
            Topic::Recapture => settles(Event) || [Date, Lat, Year].into_iter().any(settles_later),
            Topic::Animal => settles(Tag),
            Topic::Effort => settles(Effort) || settles(FleetEffort),
            _ => states(|own| matches!(own, Convention::Errors(_))),
        }
    }

    fn contest(&self, topic: Topic, trial: &Trial) -> Option<Contest> {
        let contestants = Contestants { table: self.excerpt, found: &self.found, trial };
        (!self.is_settled(topic)).then(|| contestants.contest(topic)).flatten()
    }

    /// Holds a contest on one topic. A rival is tried only if it could come close even with nothing odd about it.
    fn decide(&self, topic: Topic, mut held: Verdict, try_out: impl Fn(Hints, f64) -> Verdict) -> Verdict {
        let is_due = held.trial.is_readable() && held.questions.iter().all(|question| question.topic != topic);
        let Some(Contest { held: own, mut rivals, is_open }) =
            is_due.then(|| self.contest(topic, &held.trial)).flatten()
        else {
            return held;
        };
        // Another kind of table starts afresh, with contests of its own.
        let is_of_kind = topic == Topic::Kind;
        let (base, strain) = if is_of_kind { (Hints::default(), 0.0) } else { (held.hints.clone(), held.strain) };
        let earlier = (!is_of_kind).then(|| (std::mem::take(&mut held.questions), std::mem::take(&mut held.notes)));
        let objection = objection(topic, &held.trial);
        let mut least = held.cost();
        let mut ranked = vec![(own.clone(), held)];
        rivals.sort_by(|a, b| a.strain.total_cmp(&b.strain));
        for rival in rivals.into_iter().take(MOST_RIVALS) {
            if strain + rival.strain < least + CLOSE {
                let verdict = try_out(rival.answer.hints.or(&base, self.table), strain + rival.strain);
                least = least.min(verdict.cost());
                ranked.push((rival.answer, verdict));
            }
        }
        ranked.sort_by(|a, b| a.1.cost().total_cmp(&b.1.cost()));
        let (taken, mut best) = ranked.remove(0);
        // A file's numbers and events are never turned about unasked, nor its headings overruled on thin grounds.
        let is_drastic = taken != own && (best.strain - strain > FAR_FETCHED || turns_about(topic, &taken, &own));
        let mut close: Vec<(Answer, Verdict)> = Vec::new();
        for (answer, other) in ranked {
            let is_near = other.cost() < best.cost() + CLOSE && matters(topic, &best.trial, &other.trial);
            let is_new = close.iter().all(|(_, known)| matters(topic, &known.trial, &other.trial));
            if (is_near && is_new && close.len() + 2 < MOST_ANSWERS + usize::from(!is_drastic))
                || (is_drastic && answer == own)
            {
                close.push((answer, other));
            }
        }
        if let Some((questions, notes)) = earlier {
            (best.questions, best.notes) = (questions, notes);
        }
        let wording = Wording { topic, first: &own, objection };
        if !close.is_empty() || is_open {
            let answers: Vec<Answer> = [taken].into_iter().chain(close.into_iter().map(|(answer, _)| answer)).collect();
            let question = Question::new(topic, self.table.problem(wording.question(&answers), ""), answers);
            best.questions.insert(if is_of_kind { 0 } else { best.questions.len() }, question);
        } else if taken != own {
            best.notes.push(
                self.table.problem(wording.note(&taken), format!("If that is wrong, give {}", own.hints.flags())),
            );
        }
        best
    }

    fn ask_if_implausible(&self, verdict: &mut Verdict) {
        let is_unasked = |topic| verdict.questions.iter().all(|question| question.topic != topic);
        let inland =
            verdict.trial.oddities.iter().find(|oddity| oddity.topic == Topic::Degrees && oddity.cost == IN_A_RIVER);
        let inland = inland.filter(|_| is_unasked(Topic::Degrees) && !self.is_settled(Topic::Degrees));
        let note = inland.map(|oddity| {
            self.table.problem(
                &oddity.cause,
                "That is right for a river or a lake. If it is not, check the signs and the columns",
            )
        });
        verdict.notes.extend(note);
        let grave =
            verdict.trial.oddities.iter().filter(|oddity| oddity.cost >= IMPLAUSIBLE && !oddity.cause.is_empty());
        let Some(oddity) = grave.filter(|oddity| is_unasked(oddity.topic)).max_by(|a, b| a.cost.total_cmp(&b.cost))
        else {
            return;
        };
        match self.contest(oddity.topic, &verdict.trial) {
            Some(Contest { held, .. }) => {
                let question = Question::new(oddity.topic, self.table.problem(&oddity.cause, ""), vec![held]);
                verdict.questions.push(question);
            }
            // What has been said stands, but is not left to pass in silence.
            None => verdict.notes.push(self.table.problem(&oddity.cause, "Check the columns' roles")),
        }
    }
}

/// The gravest oddity of a reading that bears on a topic. Where the animals are is no objection to who they are.
fn objection(topic: Topic, trial: &Trial) -> Option<String> {
    let is_relevant = |own: Topic| match own {
        Topic::Degrees => matches!(topic, Topic::Degrees | Topic::Position),
        Topic::Recapture => matches!(topic, Topic::Kind | Topic::Recapture | Topic::Date | Topic::Position),
        _ => topic == Topic::Kind || own == topic,
    };
    let spoken = trial.oddities.iter().filter(|oddity| oddity.cost >= CLOSE / 2.0 && !oddity.cause.is_empty());
    let gravest = spoken.filter(|oddity| is_relevant(oddity.topic)).max_by(|a, b| a.cost.total_cmp(&b.cost));
    gravest.map(|oddity| oddity.cause.clone())
}

/// The outcome of a contest in words.
struct Wording<'a> {
    topic: Topic,
    /// The answer that the headings suggested, and what is odd about it.
    first: &'a Answer,
    objection: Option<String>,
}

impl Wording<'_> {
    fn label(answer: &Answer) -> String {
        answer.label[..1].to_lowercase() + &answer.label[1..]
    }

    /// Such as "as tracks" or "with no recaptures".
    fn way(&self, answer: &Answer) -> String {
        format!("{} {}", if self.topic == Topic::Kind { "as" } else { "with" }, Self::label(answer))
    }

    fn question(&self, answers: &[Answer]) -> String {
        let others: Vec<String> = answers[1..].iter().map(Self::label).collect();
        let doubt = match self.topic {
            _ if others.is_empty() => "the headings do not say so".into(),
            Topic::Kind => format!("it could be {}", others.join(", or ")),
            _ => format!("it could have {}", others.join(", or ")),
        };
        let objection = self.objection.as_ref().filter(|_| answers.contains(self.first));
        let why = objection.map(|cause| format!(". Read {}, {cause}", self.way(self.first))).unwrap_or_default();
        format!("the table is read {}, but {doubt}{why}", self.way(&answers[0]))
    }

    fn note(&self, taken: &Answer) -> String {
        let objection = self.objection.as_deref().unwrap_or("it makes less sense");
        format!("the table is read {}, since {}, {objection}", self.way(taken), self.way(self.first))
    }
}

/// Whether an answer gives other meanings to the columns in hand, and does not just take others.
fn turns_about(topic: Topic, taken: &Answer, held: &Answer) -> bool {
    let names =
        |answer: &Answer| answer.hints.columns.iter().filter_map(|(_, name)| name.clone()).collect::<HashSet<_>>();
    topic == Topic::Degrees
        || (matches!(topic, Topic::Position | Topic::Recapture) && !names(taken).is_disjoint(&names(held)))
}

/// Whether two readings differ by enough to be worth a question.
fn matters(topic: Topic, one: &Trial, other: &Trial) -> bool {
    let is_tracks = one.reading.kind == TableKind::Tracks;
    let usual = |apart: &dyn Fn((f64, Position), (f64, Position)) -> f64| {
        let others = other.events();
        median(one.events().into_iter().filter_map(|(line, own)| Some(apart(own, *others.get(&line)?))), Between::Lower)
    };

    match topic {
        Topic::Date => usual(&|a, b| (a.0 - b.0).abs()) > Some(if is_tracks { 1.0 } else { 3.0 }),
        Topic::Position => usual(&|a, b| a.1.distance(b.1)) > Some(if is_tracks { 15.0 } else { 30.0 }),
        Topic::Animal => one.records.track_count() != other.records.track_count(),
        _ => true,
    }
}
