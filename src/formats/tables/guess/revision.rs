//! Whether a reading that was stored before readings were weighed should give way to another.

use super::plausibility::Trial;
use super::roles::candidates;
use super::{Guess, guess};
use crate::formats::tables::conventions::Convention;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::hints::Hints;
use crate::formats::tables::question::{Answer, Question, Topic};
use crate::formats::tables::reading::{ColumnPart, ColumnRole, Reading, TableKind};

/// A question whose first answer is the stored reading, and whose second is a better one.
pub fn better_reading(table: &InputTable, stored: &Reading) -> Option<Question> {
    use ColumnPart::*;
    if stored.is_reviewed {
        return None;
    }
    let found = candidates(table);
    // A role that no heading suggests can only have been the user's choice. So can these kinds, or they were the other
    // tables' doing.
    let is_chosen = |name: &String| {
        table
            .find(name)
            .is_some_and(|column| found.iter().all(|c| c.column != column) && !table.heading(column).is_known())
    };
    let chosen =
        stored.columns.iter().filter(|(name, role)| is_chosen(name) && !role.part.is_of_event() && role.part != Value);
    let hints = Hints {
        columns: chosen.map(|(name, role)| (*role, Some(name.clone()))).collect(),
        kind: Some(stored.kind).filter(|kind| matches!(kind, TableKind::Recaptures | TableKind::Series)),
        dates: stored.dates,
        decimal: stored.decimal,
        is_planar: stored.is_planar,
        ..Hints::default()
    };
    let Guess { reading: mut new, questions, .. } = guess(table, &hints);
    // How its fleets are named depends on the other tables, and stays as it is.
    if new.kind == stored.kind {
        new.columns.retain(|_, role| !matches!(role.part, Fleet | Flag | Gear));
        let fleets = stored.columns.iter().filter(|(_, role)| matches!(role.part, Fleet | Flag | Gear));
        fleets.for_each(|(name, role)| new.assign(name, Some(*role)));
        (new.square, new.corner) = (new.square.or(stored.square), new.corner.or(stored.corner));
    }
    let changes = Hints { is_planar: false, square: None, ..Hints::between(stored, &new) };
    let is_grave = |role: &ColumnRole| {
        role.part.is_of_event() || matches!(role.part, Tag | Released | SpeciesReleased | FleetEffort | Catch)
    };
    let is_in_use = |convention: &&Convention| match convention {
        Convention::Invalid(marks) => marks.iter().any(|mark| {
            table.find(&mark.column).is_some_and(|column| table.cells(column).any(|cell| mark.is_on(cell)))
        }),
        _ => true,
    };
    let grave = Hints {
        columns: changes.columns.iter().filter(|(role, _)| is_grave(role) && changes.kind.is_none()).cloned().collect(),
        conventions: changes.conventions.iter().filter(is_in_use).cloned().collect(),
        ..changes.clone()
    };
    if (changes.columns.is_empty() && grave == Hints::default()) || new.kind.is_measured() {
        return None;
    }
    let excerpt = table.excerpt();
    let [before, after] =
        [stored, &new].map(|reading| Trial::new(excerpt.as_ref().unwrap_or(table), reading.clone(), &[]));
    let gain = before.cost() - after.cost();
    let changes_records = !grave.conventions.is_empty() || before.records != after.records;
    let is_sure = questions.is_empty() && grave != Hints::default() && gain > -0.5;
    if !changes_records || !(gain > 1.0 || is_sure) {
        return None;
    }
    let flags = if grave == Hints::default() { changes } else { grave }.flags();
    let format = new.format.as_ref().map(|name| format!(", as the format {name}")).unwrap_or_default();
    let cause = format!("the table is read as it always was, but a better reading is now known{format} ({flags})");
    let remedy = "To take it, add the table again with `tagdrift data PROJECT add`, or choose Columns… in Check data. To keep the old one and hear no more, run `tagdrift data PROJECT keep`";
    let answers = [("As it was stored", stored), ("As it would now be read", &new)];
    let answer = |(label, reading): (&str, &Reading)| {
        let layout = reading.format.clone().or(Some(Hints::NO_LAYOUT.into()));
        Answer { label: label.into(), hints: Hints { layout, ..Hints::fixing(reading) } }
    };
    let answers = answers.map(answer).into();
    Some(Question { topic: Topic::Revision, problem: table.problem(cause, remedy), answers })
}
