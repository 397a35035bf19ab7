//! The figures that look for what is wrong with a fit.

use super::chart::{Chart, XAxis, YAxis};
use super::key::Symbol;
use super::scale::Scale;
use super::series::{Series, Style};
use super::{Map, Subject};
use crate::analysis::SAFE_PECLET;
use crate::analysis::residuals::{normal_above, residuals};
use crate::base::Choice;
use crate::base::words::{counted, significant};
use crate::ocean::Cell;
use crate::project::Pane;

pub fn residuals_by_cell(subject: &Subject) -> Vec<(Cell, f64)> {
    let (prediction, setup) = (subject.prediction, &subject.prediction.setup);
    let sums = setup.domain.grid.cells().zip(prediction.returns_by_cell(subject.view.fleet, subject.period));
    let (cells, sums): (Vec<Cell>, Vec<_>) = sums.filter_map(|(cell, returns)| Some((cell, returns?))).unzip();
    cells.into_iter().zip(residuals(sums, setup.seed)).collect()
}

pub fn residual_map<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (cells, scale) = (residuals_by_cell(subject), Scale::either_side(4.0, subject.theme));
    let far: Vec<Cell> = cells.iter().filter(|(_, residual)| residual.abs() > 3.0).map(|&(cell, _)| cell).collect();
    let by_chance = significant(0.0027 * cells.len() as f64, 1);
    let detail = format!(
        "{} · {} · {} beyond ±3, {by_chance} by chance",
        subject.fleet_name(),
        subject.period.name(),
        counted(far.len(), "cell")
    );
    let mut map = subject.map(subject.heading(Pane::Residuals, detail));
    let dot = Symbol::Disc { radius: 2.4, fill: subject.theme.palette().page, outline: subject.theme.palette().text };
    map.field = cells.into_iter().map(|(cell, residual)| (cell, scale.colour(residual))).collect();
    map.symbols = far.into_iter().map(|cell| (cell, dot)).collect();
    (map.key.bar, map.key.symbols) = (Some(("Residual", "above 0: more seen", scale)), vec![(dot, "Beyond ±3".into())]);
    map
}

pub fn residuals_by_month(subject: &Subject) -> Chart {
    let (prediction, setup) = (subject.prediction, &subject.prediction.setup);
    let months = prediction.returns_by_month(subject.view.fleet);
    let values = residuals(months.iter().copied(), setup.seed).into_iter().enumerate();
    let points =
        values.filter(|&(i, _)| !months[i].is_void()).map(|(month, residual)| [month as f64, residual]).collect();
    let series =
        vec![Series { name: "Residual".into(), style: Style::Bars, colour: subject.theme.palette().observed, points }];
    let heading = subject.heading(Pane::ResidualsByMonth, subject.fleet_name().into());
    Chart {
        guides: [-1.96, 1.96].map(|y| [[0.0, y], [setup.period.len() as f64 - 1.0, y]]).into(),
        cursor: Some(subject.month_index() as f64),
        ..Chart::new(
            heading,
            XAxis::Calendar(setup.period.first),
            YAxis::Free,
            "Under the model, 95% are between the lines",
            series,
        )
    }
}

/// Every point of the tails, and enough of the middle to make a line.
pub(super) fn against_normal(mut values: Vec<f64>) -> Vec<[f64; 2]> {
    values.sort_unstable_by(f64::total_cmp);
    let n = values.len();
    let shown = (0..n).filter(|&i| i.min(n - 1 - i) % (i.min(n - 1 - i) / 40 + 1).next_power_of_two() == 0);
    shown.map(|i| [normal_above(1.0 - (i as f64 + 0.5) / n as f64), values[i]]).collect()
}

pub fn qq(subject: &Subject) -> Chart {
    let (prediction, setup) = (subject.prediction, &subject.prediction.setup);
    let values = residuals(prediction.fished(subject.view.fleet, setup.period).map(|(_, returns)| returns), setup.seed);
    let (n, points) = (values.len(), against_normal(values));
    let series =
        vec![Series { name: "Residual".into(), style: Style::Dots, colour: subject.theme.palette().observed, points }];
    let heading = subject.heading(Pane::Qq, format!("{} · {}", subject.fleet_name(), counted(n, "count")));
    Chart {
        guides: vec![[[-4.0; 2], [4.0; 2]]],
        ..Chart::new(heading, XAxis::Value("Normal quantile".into()), YAxis::Free, "Residual", series)
    }
}

pub fn profile(subject: &Subject) -> Chart {
    let (key, palette) = (subject.view.profiled, subject.theme.palette());
    let found = subject.fit.and_then(|stored| stored.profile(key));
    let interval = found.map(|profile| format!(" · 95%: {}", profile.describe_interval()));
    let heading = subject
        .heading(Pane::Profile, format!("{}{}", key.describe(&subject.prediction.setup), interval.unwrap_or_default()));
    let points = found.map_or(&[][..], |profile| &profile.points);
    let series = |name: &str, style, colour, all: bool| Series {
        name: name.into(),
        style,
        colour,
        points: points.iter().filter(|p| all || !p.converged).map(|p| [p.value, p.rise]).collect(),
    };
    let series = vec![
        series("Profile", Style::Line, palette.predicted, true),
        series("Not converged", Style::Dots, palette.caution, false),
    ];
    let x = XAxis::Value([key.name.key(), key.name.unit(subject.geometry())].join(", ").trim_end_matches(", ").into());
    Chart {
        guides: (points.first().zip(points.last()).zip(found.and_then(|profile| profile.threshold)))
            .map(|((first, last), threshold)| [first, last].map(|point| [point.value, threshold]))
            .into_iter()
            .collect(),
        when_empty: if subject.fit.is_some() {
            "Choose Profile in the menu under a parameter"
        } else {
            "Fit the model first"
        },
        ..Chart::new(heading, x, YAxis::Free, "Rise in the objective", series)
    }
}

pub fn peclet<'a>(subject: &Subject<'a>) -> Map<'a> {
    let (prediction, palette) = (subject.prediction, subject.theme.palette());
    let numbers: Vec<(Cell, f64)> = prediction
        .setup
        .domain
        .water()
        .map(|(cell, _)| (cell, prediction.peclet(prediction.flow(subject.month), cell)))
        .collect();
    let steep = numbers.iter().filter(|(_, number)| *number > SAFE_PECLET).count();
    let mut map = subject.map(
        subject.heading(Pane::Peclet, format!("{} · above 2 in {}", subject.season_name(), counted(steep, "cell"))),
    );
    let scale = Scale::ratio_about(SAFE_PECLET, 10.0, subject.theme);
    map.field = numbers.into_iter().map(|(cell, number)| (cell, scale.colour(number))).collect();
    map.key.bar = Some(("Peclet number", "above 2: too coarse", scale));
    let dot = Symbol::Disc { radius: 2.0, fill: palette.caution, outline: palette.page };
    map.symbols = prediction.negative_cells().into_iter().map(|cell| (cell, dot)).collect();
    map.key.symbols.extend((!map.symbols.is_empty()).then(|| (dot, "Goes negative".into())));
    map
}
