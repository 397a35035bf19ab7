//! What the fish respond to: the curve of each covariate, and how much each one matters.

use std::sync::Arc;

use crate::analysis::diagnostics::{self, Effect, ResponseCurve};
use crate::data::{BuiltIn, Covariate, Survey};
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
        ..ExploreView::new(Draw::Charts(curves), CURVES)
    };
}

impl Declaration<ExploreView> for pane::Importance {
    const ABOUT: About =
        ("importance", "Importance", "How much worse the fit is with each covariate held at its mean.");
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<OfInputs<f64>>()],
        needs: Need::Covariates,
        ..ExploreView::new(Draw::Charts(importance), IMPORTANCE)
    };
}

pub const CURVES: Table =
    Table::new(("curves", "Curves", "The points of each covariate's curves, with their bands."), |request| {
        curves_table(request.study)
    });

pub const IMPORTANCE: Table =
    Table::new(("importance", "Importance", "The rise in -log L with each covariate held at its mean."), |request| {
        importance_table(request.study)
    });

/// Things by input, with the covariates that they are of.
pub type OfInputs<T> = (Vec<Arc<Covariate>>, Vec<T>);

fn of_driven<T>(
    study: &Study,
    work: impl FnOnce(&Setup, &Survey, &Parameters) -> Result<Vec<T>>,
) -> Result<OfInputs<T>> {
    if !study.project().setup.movement.is_driven() {
        return Err(Problem::new("no covariate drives the movement", "Choose splines or a network"));
    }
    of_model(study, |setup, survey, table| {
        Ok((survey.covariates[..setup.inputs().len()].into(), work(setup, survey, table)?))
    })
}

impl Computed for OfInputs<ResponseCurve> {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_driven(study, |setup, survey, table| {
            diagnostics::curves(setup, survey, table, study.current_fit().map(|stored| &stored.fit))
        })
    }
}

impl Computed for OfInputs<f64> {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_driven(study, diagnostics::importance)
    }
}

/// An axis for one effect, which is logarithmic for D.
pub fn axis(effect: Effect, ends: impl FnOnce(fn(f64) -> f64, f64) -> [f64; 2]) -> YAxis {
    match effect {
        Effect::D => YAxis::LogBetween(ends(f64::ln, 0.4).map(|end| end.clamp(-60.0, 60.0).exp())),
        Effect::Preference => YAxis::Between(ends(|y| y, 1000.0)),
        Effect::U | Effect::V => YAxis::Between(ends(|y| y, 0.5)),
    }
}

pub fn title(context: &ViewContext, effect: Effect) -> String {
    format!("{}, {}", effect.label(), effect.unit(context.geometry()))
}

/// Figure 7 of Mildenberger and Nielsen (2022), or a network's partial dependence. Each row has one scale.
fn curves(context: &ViewContext) -> ChartGrid {
    let (palette, found) = (context.theme.palette(), context.computed::<OfInputs<ResponseCurve>>());
    let (covariates, curves) = found.map_or((&[][..], &[][..]), |(covariates, curves)| (covariates, curves));
    let chart = |curve: &ResponseCurve| {
        let alike = || curves.iter().filter(|other| other.effect == curve.effect);
        let y = axis(curve.effect, |scale, span| {
            // Where no tag has been a band can be wide enough to flatten every curve, so it gets only so much room.
            let [low, high] = roomy(alike().flat_map(|curve| &curve.y).map(|&y| scale(y)), span);
            let others =
                alike().flat_map(|curve| curve.band.iter().flatten().flatten().chain(curve.members.iter().flatten()));
            roomy(
                others
                    .map(|&y| scale(y).max(low - 0.6 * (high - low)).min(high + 0.6 * (high - low)))
                    .chain([low, high]),
                span,
            )
        });
        let along = |y: &[f64]| curve.x.iter().zip(y).map(|(&x, &y)| [x, y]).collect::<Vec<_>>();
        let members = curve
            .members
            .iter()
            .map(|y| ChartSeries::new("", SeriesStyle::Thread, palette.quiet_text.faded(0.55), along(y)));
        let own = [
            ChartSeries::new(curve.effect.label(), SeriesStyle::Line, palette.predicted, along(&curve.y)),
            ChartSeries::new("", SeriesStyle::Knots, palette.text, curve.knots.clone()),
        ];
        let chart = Chart::new(
            Heading::default(),
            if covariates[curve.input].name == BuiltIn::Month.key() {
                XAxis::MonthOfYear
            } else {
                XAxis::Value(covariates[curve.input].title())
            },
            y,
            &title(context, curve.effect),
            members.chain(own).collect(),
        );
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
    let excuse = if found.is_some() {
        "These covariates drive nothing: tick one that varies in space.".into()
    } else {
        context.excuse()
    };
    ChartGrid::new(heading, curves.iter().map(chart).collect(), excuse)
}

fn importance(context: &ViewContext) -> ChartGrid {
    let chart = context.computed::<OfInputs<f64>>().map(|(covariates, rises)| {
        let bars = ChartSeries::new(
            "Rise",
            SeriesStyle::Bars,
            context.theme.palette().observed,
            (0..).zip(rises).map(|(i, &rise)| [f64::from(i), rise.clamp(-1e30, 1e30)]),
        );
        let names = XAxis::Names(covariates.iter().map(|covariate| covariate.name.clone()).collect());
        ([0, 0], Chart::new(Heading::default(), names, YAxis::Free, "Rise in -log L", vec![bars]))
    });
    ChartGrid::new(
        context.heading("Each held at its mean, with no refit".into()),
        Vec::from_iter(chart),
        context.excuse(),
    )
}

fn curves_table(study: &Study) -> Result<Vec<u8>> {
    let (covariates, curves) = OfInputs::<ResponseCurve>::of(study)?;
    let point = |curve: &ResponseCurve, i: usize| {
        let [low, high] = [0, 1].map(|end| curve.band.as_ref().map(|band| band[i][end]).into());
        vec![
            covariates[curve.input].name.as_str().into(),
            curve.effect.key().into(),
            curve.x[i].into(),
            curve.y[i].into(),
            low,
            high,
            curve.effect.unit(study.project().setup.geometry()).into(),
        ]
    };
    let rows = curves.iter().flat_map(|curve| (0..curve.x.len()).map(move |i| point(curve, i)));
    Ok(to_csv(&["covariate", "effect", "x", "value", "lower_95", "upper_95", "unit"], rows))
}

fn importance_table(study: &Study) -> Result<Vec<u8>> {
    let (covariates, rises) = OfInputs::<f64>::of(study)?;
    Ok(to_csv(
        &["covariate", "nll_rise"],
        covariates.iter().zip(rises).map(|(covariate, rise)| vec![covariate.name.as_str().into(), rise.into()]),
    ))
}
