//! The mean movement of a network's starts, and where they disagree.

use std::borrow::Cow;

use crate::analysis::diagnostics::Ensemble;
use crate::model::{Prediction, Quantity};
use crate::ocean::Component;
use crate::project::fields;
use crate::views::explore::layers::{arrows, reach, shade};
use crate::views::explore::read_out::{tags, with_flow};
use crate::views::explore::rows::{by_cell, month_index};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Ensemble {
    const ABOUT: About =
        ("ensemble", "Ensemble", "The mean advection of a network's starts, over how much they disagree about it.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Ensemble>()],
        needs: Need::Covariates,
        has_fields: true,
        read_out,
        ..ExploreView::new(Draw::Map(ensemble), TABLE)
    };
}

pub const TABLE: Table = Table::new(
    (
        "ensemble",
        "Ensemble",
        "The mean and deviation of u, v and D among a network's starts, in each water cell in one month.",
    ),
    |request| table(request.study, &request.predict()?),
);

impl Computed for Ensemble {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let stored = study
            .current_fit()
            .ok_or_else(|| Problem::new("there is no ensemble", "Fit a network from two or more starts"))?;
        Ensemble::new(&study.project().setup, &*fields::driven_survey(study)?, &stored.fit)
    }
}

/// The ensemble, unless it is of other flows than the prediction now has.
fn current<'a>(context: &ViewContext<'a>) -> Option<&'a Ensemble> {
    context.computed::<Ensemble>().filter(|ensemble| ensemble.mean.len() == context.prediction.flows.len())
}

fn ensemble<'a>(context: &ViewContext<'a>) -> Map<'a> {
    let Some(ensemble) = current(context) else {
        return context.excused();
    };
    let mut map = context.map(context.heading(format!(
        "{} · mean of {}",
        context.month.name(),
        counted(ensemble.members, "start")
    )));
    let spread = |flow: usize, cell: Cell| {
        ensemble.deviation[flow][Component::U][cell.0].hypot(ensemble.deviation[flow][Component::V][cell.0])
    };
    let flow = context.prediction.flow_of_month[context.month_index()];
    let scale = ColourScale::linear(0.0, reach(context, spread), Ramp::Magma, context.theme);
    shade(&mut map, |cell| scale.colour(spread(flow, cell)));
    map.key.bar = Some(("Starts differ by", Quantity::U.unit(context.geometry()), scale));
    map.arrows = Some(arrows(context, Cow::Borrowed(&ensemble.mean[flow]), 1.0));
    map
}

fn read_out(context: &ViewContext, cell: Cell) -> ReadOut {
    let Some(ensemble) = current(context) else {
        return with_flow(context, cell, tags(context, cell), &context.flow());
    };
    let flow = context.prediction.flow_of_month[context.month_index()];
    let [u, v, log_d] = Component::ALL.map(|part| ensemble.deviation[flow][part][cell.0]);
    let unit = context.geometry().speed_unit();
    let spread = format!("{} {unit}, and × {} in D", significant(u.hypot(v), 2), significant(log_d.exp(), 2));
    with_flow(
        context,
        cell,
        [vec![("Starts differ by".into(), spread)], tags(context, cell)].concat(),
        &ensemble.mean[flow],
    )
}

fn table(study: &Study, prediction: &Prediction) -> Result<Vec<u8>> {
    let (ensemble, flow) = (Ensemble::of(study)?, prediction.flow_of_month[month_index(study)]);
    let row = |cell: Cell| {
        [&ensemble.mean, &ensemble.deviation]
            .iter()
            .flat_map(|flows| Component::ALL.map(|part| flows[flow][part][cell.0].into()))
            .collect()
    };
    Ok(by_cell(study, &["u", "v", "D", "u_sd", "v_sd", "log_D_sd"], row))
}
