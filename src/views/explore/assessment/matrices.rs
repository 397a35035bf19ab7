//! The movement between zones in each step of the year.

use std::sync::Arc;

use crate::analysis::ValueWithInterval;
use crate::analysis::assessment::Matrices;
use crate::project::assessment;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Matrices {
    const ABOUT: About = (
        "matrices",
        "Movement matrix",
        "The share of each zone's survivors that is in each zone a step later, for the step that holds the month in view.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Arc<Matrices>>()],
        uses: &[Selection::Assessment],
        is_animated: true,
        ..ExploreView::new(Question::Assessment, Draw::Figure(matrix), TABLE)
    };
}

const TABLE: Table = Table::whole(
    (
        "matrices",
        "Movement matrices",
        "The share of each zone's survivors that moves to each zone in each step of the year, with its interval.",
    ),
    |request| Ok(matrices_table(&*<Arc<Matrices>>::of(request.study)?).csv()),
);

impl Computed for Arc<Matrices> {
    fn compute(study: &Study, monitor: Monitor) -> Result<Self> {
        assessment::matrices(study, monitor)
    }
}

fn matrix<'a>(context: &ViewContext<'a>) -> Figure<'a> {
    let Some(found) = context.computed::<Arc<Matrices>>() else { return context.excused_charts().into() };
    let shown = &found.by_step[usize::from(context.month.of_year() - 1) / found.step];
    let names = found.zone_names();
    let row = |(name, shares): (&String, ndarray::ArrayView1<ValueWithInterval>)| {
        (
            [name.clone(), name.clone()],
            shares.iter().map(|&ValueWithInterval { value, interval }| Share { value, interval }).collect(),
        )
    };
    Figure::Shares(ShareMatrix {
        heading: context.heading(format!(
            "{} · percent of the survivors of fish {}",
            found.step_name(shown),
            found.spread.describe()
        )),
        of_rows: "From zone",
        groups: vec![("To zone", names.len())],
        rows: names.iter().zip(shown.shares.rows()).map(row).collect(),
        columns: found.zones.iter().zip(&names).map(|(zone, name)| [zone.to_string(), name.clone()]).collect(),
    })
}

pub fn matrices_table(found: &Matrices) -> Tabulation {
    let zone = |i: usize| row![found.zones[i], found.domain.looks.get(&found.zones[i]).map(|look| &look.name)];
    let rows = found.by_step.iter().flat_map(|matrix| {
        matrix.shares.indexed_iter().map(move |((from, to), share)| {
            let numbers = share.numbers().map(Value::from).into();
            [row![usize::from(matrix.first_month), found.step], zone(from), zone(to), numbers, row![found.spread.key()]]
                .concat()
        })
    });
    Tabulation::new(
        &["first_month", "months", "from", "from_name", "to", "to_name", "share", "lower_95", "upper_95", "spread"],
        rows,
    )
}
