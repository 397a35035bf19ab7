//! Several fits on one chart, as in Adam and Sibert's Figure 11.

use crate::views::prelude::*;

/// The colours of the other fits, by their place among the categories. None is like those of observed and predicted.
const COLOURS: [usize; 7] = [6, 4, 8, 3, 7, 5, 9];

/// A view's chart, with its fitted series from each of the other fits too, all named for their fits.
pub fn with_other_fits(context: &ViewContext, draw: fn(&ViewContext) -> Chart) -> Chart {
    let mut chart = draw(context);
    let Some(name) = context.pane.view().fitted_series else { return chart };
    let is_own = |number| context.fit.is_some_and(|own| own.number == number);
    let others: Vec<_> = context.overlaid.iter().filter(|(_, fit)| !is_own(fit.number)).collect();
    if others.is_empty() {
        return chart;
    }
    chart.heading.title = context.pane.label().into();
    chart.series.iter_mut().filter(|series| series.name == name).for_each(|series| series.name = context.name().into());
    for (&&(prediction, fit), colour) in others.iter().zip(COLOURS.into_iter().cycle()) {
        let other = context.of_fit((prediction, fit));
        let theirs = draw(&other);
        let shift = match (&chart.x, &theirs.x) {
            (XAxis::Calendar(first), XAxis::Calendar(their_first)) => f64::from(*their_first - *first),
            _ => 0.0,
        };
        // The observations on the chart are those of the present model, which another fit may not have shared.
        let observed = |of: &ViewContext| of.prediction.survey.journeys().map(|tag| tag.count).sum::<f64>();
        let notes = [
            other.state.as_ref().map(|state| state.to_lowercase()),
            (observed(&other) != observed(context)).then(|| "other data".into()),
        ];
        let notes: Vec<String> = notes.into_iter().flatten().collect();
        let label = if notes.is_empty() { fit.name.clone() } else { format!("{} ({})", fit.name, notes.join(", ")) };
        for series in theirs.series.into_iter().filter(|series| series.name == name) {
            let points =
                series.points.into_iter().map(|[x, y]| [x + shift, y]).filter(|[x, _]| shift == 0.0 || *x >= 0.0);
            chart.series.push(ChartSeries::new(&label, series.style, mark_colour(colour), points));
        }
    }
    chart
}
