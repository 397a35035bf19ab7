//! The mean movement of a network's starts, and where they disagree.

use std::borrow::Cow;

use crate::analysis::diagnostics::Ensemble;
use crate::model::Quantity;
use crate::ocean::Component;
use crate::project::fields;
use crate::views::explore::layers::{arrows, shade};
use crate::views::explore::read_out::{tags, with_flow};
use crate::views::explore::rows::{by_cell, month_index};
use crate::views::explore::scales::scale_top;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Ensemble {
    const ABOUT: About =
        ("ensemble", "Ensemble", "The mean advection of a network's starts, over how much they disagree about it.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Ensemble>()],
        needs: Need::Covariates,
        has_fields: true,
        read_out,
        applies: |study| study.current_fit().is_some_and(|stored| !stored.fit.members.is_empty()),
        ..ExploreView::new(Question::Response, Draw::Map(ensemble), TABLE)
    };
}

const TABLE: Table = Table::new(
    (
        "ensemble",
        "Ensemble",
        "The mean and deviation of u, v and D among a network's starts, in each water cell in one month.",
    ),
    table,
);

impl Computed for Ensemble {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        let unfitted = || Problem::new("there is no ensemble", "Fit a network from two or more starts");
        let stored = study.current_fit().ok_or_else(unfitted)?;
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
    let detail = format!("{} · mean of {}", context.month.name(), counted(ensemble.members, "start"));
    let mut map = context.map(context.heading(detail));
    let spread = |flow: usize, cell: Cell| {
        ensemble.deviation[flow][Component::U][cell.0].hypot(ensemble.deviation[flow][Component::V][cell.0])
    };
    let flow = context.prediction.flow_of_month[context.month_index()];
    let scale = ColourScale::linear(0.0, scale_top(context, spread), Ramp::Magma, context.colouring());
    shade(&mut map, |cell| scale.colour(spread(flow, cell)));
    map.legend.bar = Some(("Starts differ by", Quantity::U.unit(context.geometry()), scale));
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
    let own = [vec![("Starts differ by".into(), spread)], tags(context, cell)].concat();
    with_flow(context, cell, own, &ensemble.mean[flow])
}

fn table(request: &TableRequest) -> Result<Vec<u8>> {
    let flow = request.predict()?.flow_of_month[month_index(request.study)];
    let ensemble = Ensemble::of(request.study)?;
    Ok(by_cell(request.study, &["u", "v", "D", "u_sd", "v_sd", "log_D_sd"], |cell| {
        let flows = [&ensemble.mean[flow], &ensemble.deviation[flow]];
        flows.iter().flat_map(|flow| Component::ALL.map(|part| flow[part][cell.0].into())).collect()
    }))
}
