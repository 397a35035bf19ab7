//! Which releases drive an estimate.

use crate::analysis::{GroupInfluence, Influence};
use crate::project::fields;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Influence {
    const ABOUT: About = (
        "influence",
        "Influence of releases",
        "How far each group of releases pulls one estimate, in its standard errors. Choose Influence in the menu under a parameter.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Influence>()],
        uses: &[Selection::Parameter],
        is_animated: false,
        read_out,
        applies: |study| study.current_fit().is_some(),
        ..ExploreView::new(Question::Trust, Draw::Map(map), TABLE)
    };
}

const TABLE: Table = Table::new(
    (
        "influence",
        "Influence of releases",
        "For each parameter and group of releases: the estimate without the group, how far it pulls, and its share of the information.",
    ),
    table,
);

impl Computed for Influence {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        Self::new(&study.project().setup, &*fields::driven_survey(study)?, &study.fitted()?.fit)
    }
}

/// The most groups that a read-out names.
const MOST_NAMED: usize = 5;
/// How many cells from the pointer a group may be, and still be read out.
const REACH: usize = 2;

fn map<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let setup = &context.prediction.setup;
    let Some(influence) = context.computed::<Influence>() else { return context.excused() };
    let Some((key, estimate, by_group)) = influence.of_parameter(context.view.profiled, setup) else {
        let detail = format!("{} has no standard error", context.view.profiled.describe(setup));
        return context.map(context.heading(detail));
    };
    let mut each: Vec<_> = influence.groups.iter().zip(by_group).collect();
    let strongest = each.iter().max_by(|a, b| a.1.pull.abs().total_cmp(&b.1.pull.abs()));
    let strongest = strongest.map(|(group, own)| format!(" · {} without {}", significant(own.without, 3), group.name));
    let method = if influence.is_refitted { ", refitted" } else { "" };
    let detail =
        format!("{} is {}{}{method}", key.describe(setup), significant(*estimate, 3), strongest.unwrap_or_default());
    let mut map = context.map(context.heading(detail));
    let scale = ColourScale::either_side(0.7, context.colouring());
    // The groups of one place are rings round the strongest of them, each with an area for its share.
    each.sort_by(|a, b| b.1.pull.abs().total_cmp(&a.1.pull.abs()));
    let within =
        |k: usize| each[..=k].iter().filter(|other| other.0.cell == each[k].0.cell).map(|other| other.1.share).sum();
    let mut rings: Vec<(Cell, f64, f64)> =
        (0..each.len()).map(|k| (each[k].0.cell, within(k), each[k].1.pull)).collect();
    rings.sort_by(|a, b| b.1.total_cmp(&a.1));
    let outline = context.theme.palette().text.faded(0.7);
    let disc = |share: f64, fill| Symbol::Disc { radius: 3.0 + 34.0 * share.sqrt() as f32, fill, outline };
    map.symbols = rings.into_iter().map(|(cell, share, pull)| (cell, disc(share, scale.colour(pull)))).collect();
    map.legend.symbols = vec![(disc(0.05, scale.colour(0.0)), "5% of the data".into())];
    map.legend.bar = Some(("Pulls it up by", "standard errors", scale));
    map
}

/// The groups near a cell, the strongest first.
fn near(context: &ViewContext, cell: Cell) -> Option<ReadOut> {
    let setup = &context.prediction.setup;
    let influence = context.computed::<Influence>()?;
    let (key, _, by_group) = influence.of_parameter(context.view.profiled, setup)?;
    let (column, row) = setup.domain.grid.column_and_row(cell);
    let is_near = |other: Cell| {
        let (other_column, other_row) = setup.domain.grid.column_and_row(other);
        column.abs_diff(other_column).max(row.abs_diff(other_row)) <= REACH
    };
    let mut near: Vec<_> = influence.groups.iter().zip(by_group).filter(|(group, _)| is_near(group.cell)).collect();
    near.sort_by(|a, b| b.1.pull.abs().total_cmp(&a.1.pull.abs()));
    let describe = |tags: f64, &GroupInfluence { without, share, .. }: &GroupInfluence| {
        let without = significant(without, 3);
        format!(
            "{} tags, {} of the data; {} is {without} without",
            thousands(tags),
            percent(share),
            key.describe(setup)
        )
    };
    let rows: Vec<_> =
        near.into_iter().take(MOST_NAMED).map(|(group, own)| (group.name.clone(), describe(group.tags, own))).collect();
    (!rows.is_empty()).then_some(rows)
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    near(context, cell).unwrap_or_else(|| vec![("Releases".into(), "none near".into())])
}

/// A row for each parameter and release group, the strongest pull first within each parameter.
fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let influence = Influence::of(study)?;
    let setup = &study.project().setup;
    let mut rows = Vec::new();
    for (key, estimate, by_group) in &influence.parameters {
        let mut each: Vec<_> = influence.groups.iter().zip(by_group).collect();
        each.sort_by(|a, b| b.1.pull.abs().total_cmp(&a.1.pull.abs()));
        for (group, effect) in each {
            let at = setup.domain.grid.centre(group.cell);
            let of_group =
                row![key.code(setup), &group.name, group.month, at.lon, at.lat, group.tags, group.observations];
            rows.push([of_group, row![*estimate, effect.without, effect.pull, effect.share]].concat());
        }
    }
    let of_group = ["parameter", "group", "month", "lon", "lat", "tags", "observations"];
    let of_effect = ["estimate", "estimate_without", "pull_in_errors", "share_of_information"];
    Ok(to_csv(&[&of_group[..], &of_effect].concat(), rows))
}
