//! The profile of the objective along one parameter.

use crate::views::prelude::*;

impl Declaration<ExploreView> for pane::Profile {
    const ABOUT: About =
        ("profile", "Profile", "How the objective rises as one parameter is moved and all the others are refitted.");
    const VIEW: ExploreView = ExploreView {
        uses: &[Selection::Parameter],
        applies: |study| study.current_fit().is_some(),
        ..ExploreView::new(Question::Trust, Draw::Chart(profile), TABLE)
    };
}

const TABLE: Table = Table::new(("profiles", "Profiles", "The points of each profile that has been computed."), table);

fn profile(context: &ViewContext) -> Chart {
    let key = context.view.profiled;
    let palette = context.theme.palette();
    let found = context.fit.and_then(|stored| stored.profile(key));
    let interval = found.map(|profile| format!(" · 95%: {}", profile.describe_interval()));
    let heading =
        context.heading(format!("{}{}", key.describe(&context.prediction.setup), interval.unwrap_or_default()));
    let points = found.map_or(&[][..], |profile| &profile.points);
    let series = |name: &str, style, colour, all: bool| {
        let shown = points.iter().filter(|point| all || !point.converged);
        ChartSeries::new(name, style, colour, shown.map(|point| [point.value, point.rise]))
    };
    let series = vec![
        series("Profile", SeriesStyle::Line, palette.predicted, true),
        series("Not converged", SeriesStyle::Dots, palette.caution, false),
    ];
    let x = XAxis::Value([key.name.key(), key.name.unit(context.geometry())].join(", ").trim_end_matches(", ").into());
    let ends = points.first().zip(points.last()).zip(found.and_then(|profile| profile.threshold));
    let guide = ends.map(|((first, last), threshold)| [first, last].map(|point| [point.value, threshold]));
    let when_empty =
        if context.fit.is_some() { "Choose Profile in the menu under a parameter" } else { "Fit the model first" };
    let chart = Chart::new(heading, x, YAxis::Free, "Rise in the objective", series);
    Chart { guides: Vec::from_iter(guide), when_empty, ..chart }
}

fn table(&TableRequest { study, .. }: &TableRequest) -> Result<Vec<u8>> {
    let rows = study.fitted()?.profiles.iter().flat_map(|profile| {
        let code = profile.key.code(&study.project().setup);
        profile.points.iter().map(move |point| row![&code, point.value, point.rise, point.converged])
    });
    Ok(to_csv(&["parameter", "value", "rise", "converged"], rows))
}
