//! How far each fix or recapture is from its forecast.

use super::residuals::against_normal;
use crate::model::paths::{self, OneStepResidual};
use crate::views::explore::rows::{date_and_months, of_model};
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::OneStep {
    const ABOUT: About = (
        "one-step",
        "One-step residuals",
        "How far each fix is from where those before it put it, in deviations. Under the model they are standard normal.",
    );
    const VIEW: ExploreView = ExploreView {
        computes: &[computation::<Vec<OneStepResidual>>()],
        applies: |study| study.survey().individuals.is_some(),
        ..ExploreView::new(Question::Agreement, Draw::Charts(one_step), TABLE)
    };
}

const TABLE: Table = Table::new(
    (
        "one-step",
        "One-step residuals",
        "The deviations east and north of each fix from its forecast; and without effort, of each recapture.",
    ),
    table,
);

impl Computed for Vec<OneStepResidual> {
    fn compute(study: &Study, _: Monitor) -> Result<Self> {
        of_model(study, paths::one_step_residuals)
    }
}

/// The residuals against time, and against a normal distribution.
fn one_step(context: &ViewContext) -> ChartGrid {
    let Some(steps) = context.computed::<Vec<OneStepResidual>>() else {
        return context.excused_charts();
    };
    let palette = context.theme.palette();
    let period = context.prediction.setup.period;
    let both = |points: &dyn Fn(usize) -> Vec<[f64; 2]>, opacity: f32| {
        let dots =
            |name, colour: Colour, axis| ChartSeries::new(name, SeriesStyle::Dots, colour.faded(opacity), points(axis));
        vec![dots("East", palette.observed, 0), dots("North", palette.predicted, 1)]
    };
    let by_time = |axis: usize| {
        // Every far residual is drawn, and a sample of the rest.
        let points = steps.iter().map(|step| [step.time - 0.5, step.residuals[axis]]).enumerate();
        let drawn = points.filter(|(i, [_, residual])| i % steps.len().div_ceil(400) == 0 || residual.abs() > 3.0);
        drawn.map(|(_, point)| point).collect()
    };
    let in_time = Chart {
        guides: [-1.96, 1.96].map(|y| [[0.0, y], [period.len() as f64 - 1.0, y]]).into(),
        ..panel(XAxis::Calendar(period.first), YAxis::Free, "Deviations", both(&by_time, 0.45))
    };
    let ranked = both(&|axis| against_normal(steps.iter().map(|step| step.residuals[axis]).collect()), 0.8);
    let qq = Chart {
        guides: vec![[[-4.0; 2], [4.0; 2]]],
        has_legend: false,
        ..panel(XAxis::Value("Normal quantile".into()), YAxis::Free, "Deviations", ranked)
    };
    let all = || steps.iter().flat_map(|step| step.residuals);
    let fixes = steps.iter().filter(|step| step.is_fix).count();
    let beyond = all().filter(|residual| residual.abs() > 1.96).count();
    let counts = [
        (fixes > 0).then(|| format!("{} fixes", thousands(fixes as f64))),
        (fixes < steps.len()).then(|| counted(steps.len() - fixes, "recapture")),
    ];
    let counts = counts.into_iter().flatten().collect::<Vec<_>>().join(" and ");
    let detail = format!("{counts} · {} beyond ±1.96, 5% by chance", percent(beyond as f64 / all().count() as f64));
    ChartGrid::new(context.heading(detail), vec![([0, 0], in_time), ([1, 0], qq)], String::new())
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let rows = Vec::<OneStepResidual>::of(study)?.into_iter().map(|step| {
        let what = row![if step.is_fix { "fix" } else { "recapture" }, step.name];
        [what, date_and_months(study, step.time), row![step.residuals[0], step.residuals[1]]].concat()
    });
    Ok(to_csv(&["kind", "name", "date", "months", "east", "north"], rows))
}
