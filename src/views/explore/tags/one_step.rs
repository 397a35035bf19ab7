//! How far each fix or recapture is from its forecast.

use super::residuals::against_normal;
use super::tracks::when;
use crate::model::paths::{self, OneStepResidual};
use crate::views::explore::rows::of_model;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::OneStep {
    const ABOUT: About = (
        "one-step",
        "One-step residuals",
        "How far each fix is from where those before it put it, in deviations. Under the model they are standard normal.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Vec<OneStepResidual>>()],
        ..ExploreView::new(Draw::Charts(one_step), TABLE)
    };
}

pub const TABLE: Table = Table::new(
    (
        "one-step",
        "One-step residuals",
        "The deviations east and north of each fix from its forecast; and without effort, of each recapture.",
    ),
    |request| table(request.study),
);

impl Computed for Vec<OneStepResidual> {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_model(study, paths::misses)
    }
}

/// Against time, and against a normal distribution.
fn one_step(context: &ViewContext) -> ChartGrid {
    let Some(misses) = context.computed::<Vec<OneStepResidual>>() else {
        return context.excused_charts();
    };
    let (palette, period) = (context.theme.palette(), context.prediction.setup.period);
    let both = |points: &dyn Fn(usize) -> Vec<[f64; 2]>, opacity: f32| {
        [("East", palette.observed), ("North", palette.predicted)]
            .into_iter()
            .zip(0..)
            .map(|((name, colour), axis)| {
                ChartSeries::new(name, SeriesStyle::Dots, colour.faded(opacity), points(axis))
            })
            .collect()
    };
    // Every far one is drawn, and a sample of the rest.
    let is_drawn = |&(i, miss): &(usize, &OneStepResidual), axis: usize| {
        i % misses.len().div_ceil(400) == 0 || miss.residuals[axis].abs() > 3.0
    };
    let by_time = |axis: usize| {
        misses
            .iter()
            .enumerate()
            .filter(|pair| is_drawn(pair, axis))
            .map(|(_, miss)| [miss.time - 0.5, miss.residuals[axis]])
            .collect()
    };
    let in_time = Chart {
        guides: [-1.96, 1.96].map(|y| [[0.0, y], [period.len() as f64 - 1.0, y]]).into(),
        ..Chart::new(Heading::default(), XAxis::Calendar(period.first), YAxis::Free, "Deviations", both(&by_time, 0.45))
    };
    let ranked = both(&|axis| against_normal(misses.iter().map(|miss| miss.residuals[axis]).collect()), 0.8);
    let qq = Chart {
        guides: vec![[[-4.0; 2], [4.0; 2]]],
        has_legend: false,
        ..Chart::new(Heading::default(), XAxis::Value("Normal quantile".into()), YAxis::Free, "Deviations", ranked)
    };
    let all = || misses.iter().flat_map(|miss| miss.residuals);
    let fixes = misses.iter().filter(|miss| miss.is_fix).count();
    let beyond = all().filter(|residual| residual.abs() > 1.96).count();
    let counts = [
        (fixes > 0).then(|| format!("{} fixes", thousands(fixes as f64))),
        (fixes < misses.len()).then(|| counted(misses.len() - fixes, "recapture")),
    ];
    let detail = format!(
        "{} · {} beyond ±1.96, 5% by chance",
        counts.into_iter().flatten().collect::<Vec<_>>().join(" and "),
        percent(beyond as f64 / all().count() as f64)
    );
    ChartGrid::new(context.heading(detail), vec![([0, 0], in_time), ([1, 0], qq)], String::new())
}

fn table(study: &Study) -> Result<Vec<u8>> {
    let rows = Vec::<OneStepResidual>::of(study)?.into_iter().map(|miss| {
        let what = [if miss.is_fix { "fix" } else { "recapture" }.into(), miss.name.into()];
        [what, when(study, miss.time), miss.residuals.map(Value::from)].concat()
    });
    Ok(to_csv(&["kind", "name", "date", "months", "east", "north"], rows))
}
