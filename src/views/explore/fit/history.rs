//! How the objective and its gradient fell during a fit.

use crate::analysis::Iteration;
use crate::fit::TOLERANCE;
use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::History {
    const ABOUT: About = ("history", "Fit history", "How the objective and its gradient fell during the fit.");
    const VIEW: ExploreView = ExploreView {
        applies: |study| !study.project().fits.is_empty(),
        fitted_series: Some("Objective above its best"),
        ..ExploreView::new(Question::Trust, Draw::Chart(history), TABLE)
    };
}

const TABLE: Table = Table::new(("history", "History", "Each iteration of the fit."), table);

fn history(context: &ViewContext) -> Chart {
    let steps = context.history;
    let palette = context.theme.palette();
    let best = steps.last().map_or(0.0, |step| step.objective);
    let line = |name: &str, colour, value: &dyn Fn(&Iteration) -> f64| {
        let points = steps.iter().map(|step| [step.evaluations as f64, value(step)]);
        ChartSeries::new(name, SeriesStyle::Line, colour, points)
    };
    let series = vec![
        line("Objective above its best", palette.predicted, &|step| step.objective - best),
        line("Largest gradient", palette.release, &|step| step.max_gradient),
    ];
    let heading = context.heading(steps.last().map(|step| counted(step.evaluations, "evaluation")).unwrap_or_default());
    Chart {
        cursor: context.iteration.map(|i| steps[i].evaluations as f64),
        when_empty: "Fit the model to see its history",
        ..Chart::new(heading, XAxis::Count("Evaluations"), YAxis::Log(TOLERANCE), "", series)
    }
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let rows = study.fitted()?.fit.history.iter().map(|step| row![step.evaluations, step.objective, step.max_gradient]);
    Ok(to_csv(&["evaluations", "objective", "max_gradient"], rows))
}
