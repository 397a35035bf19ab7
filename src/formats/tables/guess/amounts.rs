//! Which columns hold the catch, and whether each fleet or species has a column of its own.

use super::by_headings::best;
use super::roles::{Candidate, IF_FISHING, WEAK};
use crate::base::Problem;
use crate::base::words::quoted;
use crate::formats::tables::header::InputTable;
use crate::formats::tables::headings;
use crate::formats::tables::numbers::amount;
use crate::formats::tables::reading::{ColumnPart, Decimal, Reading};
use crate::formats::tables::vocabulary::{ColumnHeading, Sense, is_among};

/// The gears and the flags that most often head a fleet's column.
const FLEETS: &str = "ps pl ll bb gn hl tr tw otb tbb purse seine pole line longline baitboat gillnet handline troll trawl \
    jp jpn japan kr kor korea tw twn taiwan cn chn china us usa es esp spain fr fra france eu id idn indonesia ph phl \
    philippines pg png sb slb fj fji ec ecu mx mex au aus nz nzl gha mdv lka";

/// The share of some rows, from all down the table, in which any of these columns has more than zero.
pub fn share_filled(table: &InputTable, columns: &[usize]) -> f64 {
    let rows = table.body.clone().step_by(table.len().div_ceil(400).max(1));
    let is_filled =
        |row: &usize| columns.iter().any(|&column| amount(table.sheet.cell(*row, column), Decimal::Point) > Some(0.0));
    rows.clone().filter(is_filled).count() as f64 / rows.len().max(1) as f64
}

/// The columns of catch: one for each species, or else one for them all. Weights come before numbers, unless they are
/// much the emptier.
pub fn catches<'a>(
    table: &InputTable,
    found: &'a [Candidate],
    names_species: bool,
    is_by_fleet: bool,
    notes: &mut Vec<Problem>,
) -> Vec<&'a Candidate> {
    let heading = |c: &Candidate| table.heading(c.column);
    let all = || found.iter().filter(|c| c.part == ColumnPart::Catch);
    let first_species = all().find(|c| heading(c).species.is_some()).map(|c| c.column);
    let is_numbers = |c: &&Candidate| heading(c).has(Sense::Count) || heading(c).has(Sense::Number);
    let choices: Vec<Vec<&Candidate>> = if is_by_fleet {
        let (numbers, weights) = all().filter(|c| c.doubt < WEAK).partition(is_numbers);
        vec![weights, numbers]
    } else if !names_species && first_species.is_some() {
        let is_species =
            |c: &&Candidate| heading(c).species.is_some() || (c.doubt >= WEAK && Some(c.column + 1) >= first_species);
        let (numbers, weights) = all().filter(is_species).partition(is_numbers);
        vec![weights, numbers]
    } else {
        let mut ranked: Vec<&Candidate> = all().filter(|c| c.doubt < WEAK).collect();
        ranked.sort_by_key(|c| c.doubt);
        // Beside effort, a count of fish is of those that were caught.
        ranked.extend(best(found, ColumnPart::Released, |c| (!table.is_serial(c.column)).then_some(c.doubt)));
        ranked.into_iter().map(|c| vec![c]).collect()
    };
    let filled = |columns: Vec<&'a Candidate>| {
        (share_filled(table, &columns.iter().map(|c| c.column).collect::<Vec<_>>()), columns)
    };
    let mut choices: Vec<_> = choices.into_iter().filter(|columns| !columns.is_empty()).map(filled).collect();
    let fullest = choices.iter().map(|(share, _)| *share).fold(0.0, f64::max);
    let Some(taken) = choices.iter().position(|(share, _)| 2.0 * share >= fullest) else { return vec![] };
    if taken > 0 {
        let [emptier, fuller] = [0, taken].map(|i| {
            let columns = &choices[i].1;
            format!(
                "{}{}",
                if columns.len() > 1 { "columns such as " } else { "" },
                quoted(&table.names[columns[0].column])
            )
        });
        let cause = format!("the catch is read from {fuller}, since far fewer rows have any in {emptier}");
        notes.push(table.problem(cause, "Choose other columns with --column catch=NAME"));
    }
    choices.swap_remove(taken).1
}

/// Columns of effort in one measure, whose headings differ only in a gear or a flag.
pub fn effort_by_fleet<'a>(table: &InputTable, found: &'a [Candidate]) -> Vec<&'a Candidate> {
    let is_fleet = |label: &str| label.split(' ').any(|word| is_among(word, FLEETS));
    let mut alike = alike_efforts(table, found);
    let labels = headings::labels(&alike.iter().map(|c| table.heading(c.column)).collect::<Vec<_>>());
    if 2 * labels.iter().filter(|label| is_fleet(label)).count() <= labels.len() {
        alike.clear();
    }
    alike
}

/// The best column of effort and the others in its measure, if there are several and unknown words tell them apart.
pub fn alike_efforts<'a>(table: &InputTable, found: &'a [Candidate]) -> Vec<&'a Candidate> {
    const VARIANTS: &str = "kw gt grt hp std raw standardised standardized effective corrected raised set hauled";
    let heading = |c: &Candidate| table.heading(c.column);
    let efforts = || found.iter().filter(|c| c.part == ColumnPart::Effort && c.doubt < IF_FISHING);
    let measure = |heading: &ColumnHeading| (heading.measure(), heading.has(Sense::Effort));
    let Some(first) = efforts().min_by_key(|c| c.doubt) else { return vec![] };
    let alike: Vec<&Candidate> =
        efforts().filter(|c| measure(heading(c)) == measure(heading(first)) && !heading(c).has(Sense::Total)).collect();
    let labels = headings::labels(&alike.iter().map(|c| heading(c)).collect::<Vec<_>>());
    let is_name = |label: &String| {
        let own = ColumnHeading::new(label);
        let is_told = own.strangers > 0
            || own.species.is_some()
            || is_among(label, FLEETS)
            || own.has(Sense::Fleet)
            || own.has(Sense::Gear);
        is_told
            && own.measure().is_none()
            && !own.has(Sense::Effort)
            && !own.words.iter().any(|word| is_among(word, VARIANTS))
    };
    if alike.len() > 1 && labels.iter().all(is_name) { alike } else { vec![] }
}

/// The columns that each count one species' releases, if there are several. `are_bare` allows a species' name alone.
pub fn released_by_species<'a>(table: &InputTable, found: &'a [Candidate], are_bare: bool) -> Vec<&'a Candidate> {
    let of_part = |part| {
        let is_count = |c: &&Candidate| {
            let heading = table.heading(c.column);
            c.part == part
                && heading.species.is_some()
                && !heading.has(Sense::Weight)
                && !heading.has(Sense::Catch)
                && table
                    .sample(c.column, 200)
                    .iter()
                    .all(|cell| amount(cell, Decimal::Point).is_none_or(|count| count.fract() == 0.0))
        };
        Some(found.iter().filter(is_count).collect::<Vec<_>>()).filter(|columns| columns.len() > 1)
    };
    of_part(ColumnPart::Released).or_else(|| of_part(ColumnPart::Catch).filter(|_| are_bare)).unwrap_or_default()
}

/// A note of the columns that may be more of the catch: those in its measure, or of numbers that stand next to it.
pub fn catch_passed_over(table: &InputTable, reading: &Reading, found: &[Candidate]) -> Option<Problem> {
    let used: Vec<usize> = reading.columns_of(ColumnPart::Catch).filter_map(|name| table.find(name)).collect();
    let first = table.heading(found.iter().find(|c| used.contains(&c.column))?.column);
    let is_bare = first.species.is_some() && first.words.len() == 1;
    let is_more = |column: &usize| {
        let heading = table.heading(*column);
        let is_alike = found.iter().any(|c| c.column == *column && c.part == ColumnPart::Catch && c.doubt < WEAK)
            && heading.words.last() == first.words.last()
            && !heading.has(Sense::Total)
            && !first.has(Sense::Total);
        let is_beside = is_bare && used.len() > 1 && used.iter().any(|own| own + 1 == *column) && !heading.is_known();
        !reading.columns.contains_key(&table.names[*column])
            && (is_alike || is_beside)
            && share_filled(table, &[*column]) > 0.0
    };
    let names: Vec<String> =
        (0..table.names.len()).filter(is_more).take(6).map(|column| quoted(&table.names[column])).collect();
    let cause = format!("no use is made of {}, which may be more of the catch", names.join(", "));
    (!names.is_empty()).then(|| table.problem(cause, "Name every column of catch, each with --column catch=NAME"))
}
