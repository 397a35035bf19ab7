//! What a scenario changes, with intervals; and every scenario side by side.

use std::collections::BTreeMap;

use crate::analysis::ValueWithInterval;
use crate::analysis::what_if::{Change, Changes, Measure, WhatIf};
use crate::base::words::quoted;
use crate::project::what_if;
use crate::views::prelude::*;

/// A reader is not shown a fleet's or a zone's catch, or the last survivors, if they are fewer than this either way.
const FEWEST_SHOWN: f64 = 0.5;

impl Declaration<ExploreView> for pane::WhatIfChanges {
    const ABOUT: About = (
        "what-if-changes",
        "What would change",
        "The tagged fish's survival, catch and time in the area under a scenario, against the baseline.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Changes>()],
        uses: &[Selection::Scenario],
        ..ExploreView::new(Question::WhatIf, Draw::Figure(changes_figure), CHANGES)
    };
}

impl Declaration<ExploreView> for pane::WhatIfCompared {
    const ABOUT: About =
        ("what-if-compared", "Scenarios compared", "What each of the project's scenarios would change.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Compared>()],
        uses: &[Selection::Scenarios],
        applies: |study| study.project().scenarios.len() > 1,
        ..ExploreView::new(Question::WhatIf, Draw::Figure(compared_figure), COMPARED)
    };
}

const CHANGES: Table = Table {
    uses: &[Selection::Scenario],
    ..Table::new(
        (
            "what-if",
            "What would change",
            "Each measure under the baseline and the scenario, and its change, with intervals.",
        ),
        |request| Ok(changes_table(&[Changes::of(request.study)?]).csv()),
    )
};

const COMPARED: Table = Table::whole(
    ("what-if-compared", "Scenarios compared", "The same as the table what-if, for each of the project's scenarios."),
    |request| Ok(changes_table(&Compared::of(request.study)?.0).csv()),
);

impl Computed for Changes {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        what_if::changes(study, &study.project().scenario().cloned().unwrap_or_default(), monitor)
    }
}

/// The changes under each of the project's scenarios.
pub struct Compared(pub Vec<Changes>);

impl Computed for Compared {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        let scenarios = &study.project().scenarios;
        if scenarios.is_empty() {
            return Err(Problem::new(
                "the project has no scenarios",
                "Make some under What if, or with `tagdrift what-if --save`",
            ));
        }
        let changes = scenarios.iter().map(|scenario| {
            let named = |problem: Problem| Problem {
                cause: format!("in {}, {}", quoted(&scenario.name), problem.cause),
                ..problem
            };
            what_if::changes(study, scenario, monitor).map_err(named)
        });
        changes.collect::<Result<_>>().map(Self)
    }
}

/// What files call a measure, and the fleet or zone that it is of.
pub fn measure_key(measure: Measure, what_if: &WhatIf) -> (&'static str, Option<String>) {
    match measure {
        Measure::Recaptures => ("predicted_recaptures", None),
        Measure::Caught => ("caught", None),
        Measure::AtLiberty => ("mean_at_liberty", None),
        Measure::AliveAtEnd => ("alive_at_end", None),
        Measure::TimeInArea => ("months_in_area", None),
        Measure::MeanLat => ("mean_lat", None),
        Measure::MeanLon => ("mean_lon", None),
        Measure::CaughtBy(fleet) => ("caught_by", Some(what_if.setup.fleets[fleet.0].label.clone())),
        Measure::CaughtIn(zone) => ("caught_in", Some(what_if.zones.region_name(zone))),
    }
}

pub fn measure_name(measure: Measure, what_if: &WhatIf) -> String {
    let is_plane = what_if.setup.geometry().is_plane();
    let of = measure_key(measure, what_if).1.unwrap_or_default();
    match measure {
        Measure::Recaptures => "Tags returned".into(),
        Measure::Caught => "Caught, reported or not".into(),
        Measure::AtLiberty => "Alive, on average".into(),
        Measure::AliveAtEnd => "Alive at the end".into(),
        Measure::TimeInArea => {
            format!("Months each in the {}", if what_if.closed.is_empty() { "zone" } else { "area" })
        }
        Measure::MeanLat => if is_plane { "Mean y, km" } else { "Mean latitude" }.into(),
        Measure::MeanLon => if is_plane { "Mean x, km" } else { "Mean longitude" }.into(),
        Measure::CaughtBy(_) => format!("Caught by {of}"),
        Measure::CaughtIn(_) => format!("Caught in zone {of}"),
    }
}

/// A number with its sign, to so many decimals. One that rounds to nothing has no sign.
fn signed(value: f64, decimals: usize) -> String {
    let text = format!("{value:+.decimals$}");
    if text.contains(|digit| ('1'..='9').contains(&digit)) { text } else { text[1..].into() }
}

/// A change and any interval: `-14.1%` and `-15.2 to -12.9`.
pub fn change_in_words(change: &Change, what_if: &WhatIf) -> [String; 2] {
    let (ValueWithInterval { value, interval }, factor, decimals, unit) = match change.relative {
        Some(relative) => (relative, 100.0, 1, "%"),
        None if !change.measure.is_position() => (change.difference, 1.0, 1, ""),
        None if what_if.setup.geometry().is_plane() => (change.difference, 1.0, 2, " km"),
        None => (change.difference, 1.0, 2, "°"),
    };
    let word = |value: f64| signed(factor * value, decimals);
    [word(value) + unit, interval.map(|[low, high]| format!("{} to {}", word(low), word(high))).unwrap_or_default()]
}

fn with_interval([value, interval]: [String; 2]) -> String {
    if interval.is_empty() { value } else { format!("{value} ({interval})") }
}

impl Change {
    /// Whether a reader is shown it.
    pub fn is_of_note(&self) -> bool {
        !matches!(self.measure, Measure::CaughtBy(_) | Measure::CaughtIn(_) | Measure::AliveAtEnd)
            || self.baseline.value.max(self.scenario.value) >= FEWEST_SHOWN
    }

    /// The baseline's value and the scenario's, for a reader.
    pub fn values_in_words(&self) -> [String; 2] {
        let word = |value: f64| if self.measure.is_position() { format!("{value:.2}") } else { significant(value, 3) };
        [self.baseline.value, self.scenario.value].map(word)
    }
}

/// The answer in a sentence.
pub fn headline(rows: &[Change], what_if: &WhatIf) -> String {
    if !what_if.scenario.changes_fishing() && !what_if.scenario.changes_sea() {
        return "The scenario changes nothing, so it is the same as the baseline.".into();
    }
    let clause = |change: &Change| {
        let what = match change.measure {
            Measure::Caught => "the catch of these fish",
            Measure::AtLiberty => "the number alive",
            Measure::MeanLat if !what_if.scenario.changes_sea() => return None,
            Measure::MeanLat if what_if.setup.geometry().is_plane() => "their mean y",
            Measure::MeanLat => "their mean latitude",
            _ => return None,
        };
        let [value, interval] = change_in_words(change, what_if);
        Some(if interval.is_empty() {
            format!("{what} by {value}")
        } else {
            format!("{what} by {value} (95%: {interval})")
        })
    };
    let mut clauses: Vec<String> = rows.iter().filter_map(clause).collect();
    let last = clauses.pop().unwrap_or_default();
    format!("It would change {}{}{last}.", clauses.join(", "), if clauses.is_empty() { "" } else { ", and " })
}

/// The changes for a reader, with the titles first.
pub fn changes_texts(Changes { outcome, rows, .. }: &Changes) -> Vec<Vec<String>> {
    let what_if = &outcome.what_if;
    let row = |change: &Change| {
        [&[measure_name(change.measure, what_if)][..], &change.values_in_words(), &change_in_words(change, what_if)]
            .concat()
    };
    let titles = ["Of the tagged fish", "Baseline", "Scenario", "Change", "95% interval"].map(String::from).into();
    [titles].into_iter().chain(rows.iter().filter(|change| change.is_of_note()).map(row)).collect()
}

impl Compared {
    /// A row for each measure and a column for each scenario, with the titles first.
    pub fn texts(&self) -> Vec<Vec<String>> {
        let mut rows = BTreeMap::<Measure, Vec<String>>::new();
        for (column, Changes { outcome, rows: changes, .. }) in (1..).zip(&self.0) {
            for change in changes.iter().filter(|change| change.is_of_note()) {
                let row = rows.entry(change.measure).or_insert_with(|| vec![String::new(); self.0.len() + 1]);
                row[0] = measure_name(change.measure, &outcome.what_if);
                row[column] = with_interval(change_in_words(change, &outcome.what_if));
            }
        }
        let names = self.0.iter().map(|changes| changes.outcome.what_if.scenario.name.clone());
        [["Change, with its 95% interval".into()].into_iter().chain(names).collect()]
            .into_iter()
            .chain(rows.into_values())
            .collect()
    }
}

fn tabular<'a>(context: &ViewContext, detail: String, rows: Vec<Vec<String>>, all: &[Changes]) -> Figure<'a> {
    let mut heading = context.heading(detail);
    if all.iter().any(|changes| !changes.outcome.what_if.extrapolations.is_empty()) {
        heading.warn("Beyond the data");
    }
    Tabular { heading, numeric: (1..rows[0].len()).collect(), rows, ..Tabular::default() }.into()
}

fn changes_figure<'a>(context: &ViewContext<'a>) -> Figure<'a> {
    let Some(found) = context.computed::<Changes>() else { return context.excused_charts().into() };
    let name = Some(&found.outcome.what_if.scenario.name).filter(|name| !name.is_empty());
    let detail = name.map(|name| format!("{name} · ")).unwrap_or_default() + "Tagged fish, with no recruits";
    tabular(context, detail, changes_texts(found), std::slice::from_ref(found))
}

fn compared_figure<'a>(context: &ViewContext<'a>) -> Figure<'a> {
    let Some(found) = context.computed::<Compared>() else { return context.excused_charts().into() };
    tabular(context, "Tagged fish, with no recruits · each against its own baseline".into(), found.texts(), &found.0)
}

pub fn changes_table(all: &[Changes]) -> Tabulation {
    let mut names: Vec<String> = ["name", "measure", "of"].map(String::from).into();
    for part in ["baseline", "scenario", "difference", "relative"] {
        names.extend([part.into(), format!("{part}_lower_95"), format!("{part}_upper_95")]);
    }
    let rows = all.iter().flat_map(|Changes { outcome, rows, .. }| {
        rows.iter().map(|change| {
            let (key, of) = measure_key(change.measure, &outcome.what_if);
            let parts = [Some(change.baseline), Some(change.scenario), Some(change.difference), change.relative];
            let numbers = parts.into_iter().flat_map(|part| part.map_or([None; 3], ValueWithInterval::numbers));
            row![&outcome.what_if.scenario.name, key, of.as_ref()].into_iter().chain(numbers.map(Value::from)).collect()
        })
    });
    Tabulation::new(&names, rows)
}
