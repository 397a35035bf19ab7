//! What the fish respond to: the curve of each covariate, and how much each one matters.

use super::effects::{OfInputs, effect_axis, effect_title};
use crate::analysis::diagnostics::{self, ResponseCurve};
use crate::data::{BuiltIn, Survey};
use crate::model::{Parameters, Setup};
use crate::movement::Movement;
use crate::views::explore::rows::of_model;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Curves {
    const ABOUT: About = (
        "curves",
        "Curves",
        "How the movement changes with each covariate, with 95% bands and a rug of where the tags were. Drag a knot to move it.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<OfInputs<ResponseCurve>>()],
        needs: Need::Covariates,
        ..ExploreView::new(Question::Response, Draw::Charts(curves), CURVES)
    };
}

impl Declaration<ExploreView> for pane::Importance {
    const ABOUT: About =
        ("importance", "Importance", "How much worse the fit is with each covariate held at its mean.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<OfInputs<f64>>()],
        needs: Need::Covariates,
        ..ExploreView::new(Question::Response, Draw::Charts(importance), IMPORTANCE)
    };
}

const CURVES: Table =
    Table::new(("curves", "Curves", "The points of each covariate's curves, with their bands."), curves_table);

const IMPORTANCE: Table = Table::new(
    ("importance", "Importance", "The rise in -log L with each covariate held at its mean."),
    importance_table,
);

/// Does some work on a model whose movement is driven by covariates, and refuses any other.
fn of_driven<T>(
    study: &Study,
    work: impl FnOnce(&Setup, &Survey, &Parameters) -> Result<Vec<T>>,
) -> Result<OfInputs<T>> {
    if !study.project().setup.movement.is_driven() {
        return Err(Problem::new("no covariate drives the movement", "Choose splines or a network"));
    }
    of_model(study, |setup, survey, parameters| {
        Ok((survey.covariates[..setup.inputs().len()].into(), work(setup, survey, parameters)?))
    })
}

impl Computed for OfInputs<ResponseCurve> {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_driven(study, |setup, survey, parameters| {
            diagnostics::curves(setup, survey, parameters, study.current_fit().map(|stored| &stored.fit))
        })
    }
}

impl Computed for OfInputs<f64> {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_driven(study, diagnostics::importance)
    }
}

/// Figure 7 of Mildenberger and Nielsen (2022), or a network's partial dependence. Each row has one scale.
fn curves(context: &ViewContext) -> ChartGrid {
    let palette = context.theme.palette();
    let found = context.computed::<OfInputs<ResponseCurve>>();
    let (covariates, curves) = found.map_or((&[][..], &[][..]), |(covariates, curves)| (covariates, curves));
    let chart = |curve: &ResponseCurve| {
        let alike = || curves.iter().filter(|other| other.effect == curve.effect);
        let y = effect_axis(curve.effect, |scale, span| {
            // Where no tag has been a band can be wide enough to flatten every curve, so it gets only so much room.
            let [low, high] = roomy(alike().flat_map(|curve| &curve.y).map(|&y| scale(y)), span);
            let others =
                alike().flat_map(|curve| curve.band.iter().flatten().flatten().chain(curve.members.iter().flatten()));
            let room = 0.6 * (high - low);
            roomy(others.map(|&y| scale(y).max(low - room).min(high + room)).chain([low, high]), span)
        });
        let along = |y: &[f64]| curve.x.iter().zip(y).map(|(&x, &y)| [x, y]).collect::<Vec<_>>();
        let grey = palette.quiet_text.faded(0.55);
        let members = curve.members.iter().map(|y| ChartSeries::new("", SeriesStyle::Thread, grey, along(y)));
        let own = [
            ChartSeries::new(curve.effect.label(), SeriesStyle::Line, palette.predicted, along(&curve.y)),
            ChartSeries::new("", SeriesStyle::Knots, palette.text, curve.knots.clone()),
        ];
        let covariate = &covariates[curve.input];
        let x =
            if covariate.name == BuiltIn::Month.key() { XAxis::MonthOfYear } else { XAxis::Value(covariate.title()) };
        let chart = panel(x, y, &effect_title(context, curve.effect), members.chain(own).collect());
        let band = curve.x.iter().zip(curve.band.iter().flatten()).map(|(&x, &[low, high])| [x, low, high]).collect();
        ([curve.input, curve.effect as usize], Chart { band, rug: curve.rug.clone(), ..chart })
    };
    let parts = [
        (context.prediction.setup.movement == Movement::Network).then_some("Partial dependence"),
        curves.iter().any(|curve| curve.band.is_some()).then_some("95% bands"),
        curves.iter().any(|curve| !curve.members.is_empty()).then_some("Grey: other starts"),
        (!curves.is_empty()).then_some("Rug: releases and recaptures"),
    ];
    let heading = context.heading(parts.into_iter().flatten().collect::<Vec<_>>().join(" · "));
    let idle = "These covariates drive nothing: tick one that varies in space.";
    let excuse = if found.is_some() { idle.into() } else { context.excuse() };
    ChartGrid::new(heading, curves.iter().map(chart).collect(), excuse)
}

fn importance(context: &ViewContext) -> ChartGrid {
    let chart = context.computed::<OfInputs<f64>>().map(|(covariates, rises)| {
        let points = numbered(rises.iter().map(|rise| rise.clamp(-1e30, 1e30)));
        let bars = ChartSeries::new("Rise", SeriesStyle::Bars, context.theme.palette().observed, points);
        let names = XAxis::Names(covariates.iter().map(|covariate| covariate.name.clone()).collect());
        ([0, 0], panel(names, YAxis::Free, "Rise in -log L", vec![bars]))
    });
    let heading = context.heading("Each held at its mean, with no refit".into());
    ChartGrid::new(heading, Vec::from_iter(chart), context.excuse())
}

fn curves_table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let (covariates, curves) = OfInputs::<ResponseCurve>::of(study)?;
    let point = |curve: &ResponseCurve, i: usize| {
        let [low, high] = [0, 1].map(|end| curve.band.as_ref().map(|band| band[i][end]));
        let unit = curve.effect.unit(study.project().setup.geometry());
        row![&covariates[curve.input].name, curve.effect.key(), curve.x[i], curve.y[i], low, high, unit]
    };
    let rows = curves.iter().flat_map(|curve| (0..curve.x.len()).map(move |i| point(curve, i)));
    Ok(to_csv(&["covariate", "effect", "x", "value", "lower_95", "upper_95", "unit"], rows))
}

fn importance_table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let (covariates, rises) = OfInputs::<f64>::of(study)?;
    let rows = covariates.iter().zip(rises).map(|(covariate, rise)| row![&covariate.name, rise]);
    Ok(to_csv(&["covariate", "nll_rise"], rows))
}
