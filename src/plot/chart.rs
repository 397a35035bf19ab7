//! A chart as data, and how it is laid out.

use super::axis::{log_ticks, multiples, round_down, round_up, tick_label};
use super::colour::{Colour, Palette};
use super::heading::Heading;
use super::scene::{Align, Label, Mark, Point, Rect, Scene};
use super::series::{ChartSeries, SeriesStyle};
use crate::base::statistics::ends;
use crate::base::words::{round_number, significant};
use crate::ocean::{Calendar, MONTH_NAMES, Month};

/// The margins left of the plot for values, above it for the heading and legend, right of it, and below it for ticks.
const MARGINS: [f32; 4] = [54.0, Heading::HEIGHT + 22.0, 14.0, 22.0];

pub enum XAxis {
    /// Months since this one.
    Calendar(Month),
    /// The steps of a series.
    Steps(Calendar),
    Count(&'static str),
    Value(String),
    /// A logarithmic axis, whose points are given as logarithms to base 10.
    Powers(String),
    /// From 1 for January to 13 for the next.
    MonthOfYear,
    /// Names at x = 0, 1, 2 and so on.
    Names(Vec<String>),
}

impl XAxis {
    fn title(&self) -> Option<&str> {
        match self {
            Self::Count(title) => Some(title),
            Self::Value(title) | Self::Powers(title) => Some(title),
            Self::MonthOfYear => Some("month"),
            Self::Calendar(_) | Self::Steps(_) | Self::Names(_) => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum YAxis {
    FromZero,
    /// A logarithmic axis from this floor.
    Log(f64),
    /// Whatever the points and guides need.
    Free,
    /// An axis between these ends, however large or small.
    Between([f64; 2]),
    LogBetween([f64; 2]),
}

pub struct Chart {
    pub heading: Heading,
    pub x: XAxis,
    pub y_title: String,
    pub y: YAxis,
    /// Straight lines to compare the points with.
    pub guides: Vec<[[f64; 2]; 2]>,
    pub series: Vec<ChartSeries>,
    /// An x to mark, such as the month in view.
    pub cursor: Option<f64>,
    /// What to say when there are no points.
    pub when_empty: &'static str,
    /// Each x with the ends of an interval.
    pub band: Vec<[f64; 3]>,
    pub band_name: &'static str,
    /// Values of x to mark along the foot, in order.
    pub rug: Vec<f64>,
    pub has_legend: bool,
    /// Whether the x axis has its title. In a grid, the chart below may title it for both.
    pub titles_x: bool,
}

/// Converts a chart's values to points on the page.
pub(super) struct ChartAxes {
    plot: Rect,
    x: [f64; 2],
    y: [f64; 2],
    pub is_log: bool,
    is_staggered: bool,
}

impl ChartAxes {
    fn x_at(&self, [across, _]: Point) -> f64 {
        self.x[0] + (self.x[1] - self.x[0]) * f64::from((across - self.plot.left) / self.plot.width())
    }

    pub fn point(&self, [x, y]: [f64; 2]) -> Point {
        let [low, high] = self.y;
        let y = y.clamp(low, high);
        let up = if self.is_log { (y / low).ln() / (high / low).ln() } else { (y - low) / (high - low) };
        let across = (x - self.x[0]) / (self.x[1] - self.x[0]);
        [self.plot.left + self.plot.width() * across as f32, self.plot.bottom - self.plot.height() * up as f32]
    }
}

impl Chart {
    pub fn new(heading: Heading, x: XAxis, y: YAxis, y_title: &str, series: Vec<ChartSeries>) -> Self {
        Self {
            heading,
            x,
            y,
            y_title: y_title.into(),
            series,
            guides: vec![],
            cursor: None,
            when_empty: "Nothing to show",
            band: vec![],
            band_name: "95% interval",
            rug: vec![],
            has_legend: true,
            titles_x: true,
        }
    }

    fn axes(&self, frame: Rect) -> ChartAxes {
        let points = || self.series.iter().flat_map(|series| &series.points).chain(self.guides.as_flattened());
        let [first, last] = ends(points().map(|point| point[0]));
        let [bottom, top] = ends(points().map(|point| point[1]));
        let y = match self.y {
            YAxis::Log(floor) => [floor, round_up(1.05 * top.max(1.0))],
            YAxis::Between(ends) | YAxis::LogBetween(ends) => ends,
            YAxis::FromZero | YAxis::Free => {
                let (bottom, top) = (if self.y == YAxis::Free { bottom.min(0.0) } else { 0.0 }, top.max(1.0));
                let step = round_up((top - bottom) / 8.0);
                [(bottom / step).floor() * step, (top / step).ceil() * step]
            }
        };
        let is_staggered = self.is_staggered(frame.width() - 70.0);
        let margin = 0.04 * (last - first).max(1e-9);
        let below = if is_staggered {
            12.0
        } else if !self.titles_x || matches!(self.x, XAxis::Calendar(_) | XAxis::Steps(_) | XAxis::Names(_)) {
            0.0
        } else {
            16.0
        };
        let x = if matches!(self.x, XAxis::Value(_) | XAxis::Powers(_) | XAxis::MonthOfYear) {
            [first - margin, last + margin]
        } else {
            [-0.6, last.max(1.0) + 0.6]
        };
        // A chart in a grid has no heading of its own.
        let above = if self.heading.title.is_empty() { -Heading::HEIGHT } else { 0.0 };
        let is_log = matches!(self.y, YAxis::Log(_) | YAxis::LogBetween(_));
        let plot = frame.inset([MARGINS[0], MARGINS[1] + above, MARGINS[2], MARGINS[3] + below]);
        ChartAxes { plot, x, y, is_log, is_staggered }
    }

    pub fn draw(&self, frame: Rect, palette: &Palette) -> Scene {
        let mut scene = Scene::default();
        let axes = self.axes(frame);
        self.heading.draw(&mut scene, frame, palette);
        if self.series.iter().all(|series| series.points.is_empty()) {
            scene.text(Label::notice(self.when_empty, frame.centre(), palette.quiet_text));
            return scene;
        }
        self.draw_axes(&mut scene, &axes, palette);
        self.draw_band_and_rug(&mut scene, &axes, palette);
        let paths = self.guides.iter().map(|ends| ends.map(|end| axes.point(end)).into()).collect();
        scene.add(Mark::Lines { paths, width: 1.0, colour: palette.quiet_text });
        if let Some(x) = self.cursor {
            scene.line(axes.y.map(|y| axes.point([x, y])).into(), 1.0, palette.text.faded(0.6));
        }
        self.series.iter().for_each(|series| series.draw(&mut scene, &axes));
        let y = axes.plot.top - 16.0;
        let mut right = axes.plot.right;
        let named = || self.series.iter().filter(|series| !series.name.is_empty());
        let has_legend = self.has_legend && named().count() > 1;
        for series in named().rev().filter(|series| has_legend && !series.points.is_empty()) {
            let label = Label::new(&series.name, [right, y], Align::Right, palette.quiet_text);
            let x = right - label.width() - 9.0;
            match series.style {
                SeriesStyle::Bars | SeriesStyle::Bins(_) | SeriesStyle::Boxes => {
                    scene.fill(Rect::sized([x - 4.0, y - 5.0], [8.0, 10.0]), series.colour)
                }
                SeriesStyle::Line | SeriesStyle::Thread | SeriesStyle::Segments(_) => {
                    scene.line(vec![[x - 7.0, y], [x + 5.0, y]], 2.0, series.colour)
                }
                SeriesStyle::Dots | SeriesStyle::Knots => {
                    scene.add(Mark::Circle { centre: [x, y], radius: 3.0, fill: series.colour, outline: Colour::CLEAR })
                }
            }
            scene.text(label);
            right = x - 16.0;
        }
        let y_title = Label::new(&self.y_title, [frame.left + 6.0, y], Align::Left, palette.quiet_text);
        scene.text(y_title.within(right - frame.left));
        scene
    }

    fn y_ticks(&self, ChartAxes { plot, y, .. }: &ChartAxes) -> Vec<f64> {
        let [low, high] = *y;
        let rows = (plot.height() / 24.0).clamp(2.0, 7.0);
        match self.y {
            YAxis::Log(_) => log_ticks(1.0, high / low, rows as usize).into_iter().map(|times| times * low).collect(),
            YAxis::LogBetween(_) if high > 8.0 * low => log_ticks(low, high, rows as usize + 1),
            YAxis::Between(_) | YAxis::LogBetween(_) => {
                // One number alone gives no scale.
                let step = round_up((high - low) / f64::from(rows.max(3.0))).min(round_down((high - low) / 2.0));
                multiples(low, high, step).collect()
            }
            YAxis::FromZero | YAxis::Free => {
                multiples(low, high, round_up((high - low) / f64::from(rows)).max(1.0)).collect()
            }
        }
    }

    fn x_ticks(&self, axes: &ChartAxes) -> Vec<(f64, String)> {
        let plot = axes.plot;
        let [first, last] = axes.x;
        let step = (last - first) / f64::from(plot.width() / 46.0).max(1.0);
        let every = |step: f64| multiples(first, last, step).map(|x| (x, tick_label(x))).collect::<Vec<_>>();
        match self.x {
            XAxis::Count(_) => every(round_up(step).max(1.0)),
            XAxis::Steps(calendar) => {
                let [from, to] = [first, last].map(|x| calendar.year(x));
                let per_step = calendar.year(1.0) - calendar.year(0.0);
                if to - from < 2.0 {
                    let steps = multiples(0.0, last, round_up(2.0 * step).max(1.0));
                    steps.map(|x| (x, calendar.name(x as i64))).collect()
                } else {
                    let years = multiples(from, to, round_up(step * per_step).max(1.0));
                    years.map(|year| (first + (year - from) / per_step, format!("{year}"))).collect()
                }
            }
            XAxis::Value(_) => {
                // The ticks are as close as their labels allow.
                let widest = |step: f64| {
                    every(step).into_iter().map(|(_, text)| 7.0 * text.len() as f64 + 16.0).fold(30.0, f64::max)
                };
                let fits = |&step: &f64| step / (last - first) * f64::from(plot.width()) >= widest(step);
                let steps = std::iter::successors(Some(round_up(0.6 * step)), |step| Some(round_up(1.1 * step)));
                every(steps.take(8).find(fits).unwrap_or(last - first))
            }
            XAxis::Powers(_) => {
                let (low, high) = (10f64.powf(first), 10f64.powf(last));
                let values = if high > 8.0 * low {
                    log_ticks(low, high, (plot.width() / 55.0) as usize)
                } else {
                    multiples(low, high, round_up((high - low) / 3.0)).collect()
                };
                values.into_iter().map(|value| (value.log10(), tick_label(value))).collect()
            }
            XAxis::MonthOfYear => {
                [0, 3, 6, 9].map(|month: usize| (month as f64 + 1.0, MONTH_NAMES[month][..3].into())).into()
            }
            XAxis::Names(ref names) => {
                let room = if axes.is_staggered { 1.9 } else { 1.0 } * plot.width() / names.len() as f32;
                let fitted = |name| Label::new(name, [0.0; 2], Align::Centre, Colour::CLEAR).within(room).text;
                (0..).map(f64::from).zip(names.iter().map(fitted)).collect()
            }
            XAxis::Calendar(start) => {
                let since_zero = f64::from(start.year() * 12 + i32::from(start.of_year()) - 1);
                let every = if last < 20.0 { 3.0 * (step / 2.0).ceil() } else { 12.0 * round_up(step / 12.0).max(1.0) };
                let name = |month: Month| if last < 20.0 { month.short_name() } else { month.year().to_string() };
                multiples(since_zero, since_zero + last, every)
                    .map(|x| (x - since_zero, name(start + (x - since_zero) as i32)))
                    .collect()
            }
        }
    }

    fn draw_axes(&self, scene: &mut Scene, axes: &ChartAxes, palette: &Palette) {
        let plot = axes.plot;
        let low = axes.y[0];
        for value in self.y_ticks(axes) {
            let [_, y] = axes.point([0.0, value]);
            scene.line(vec![[plot.left, y], [plot.right, y]], 1.0, palette.rule);
            let is_floor = matches!(self.y, YAxis::Log(_)) && value < 1.001 * low;
            let text = format!("{}{}", if is_floor { "≤ " } else { "" }, tick_label(value));
            scene.text(Label::new(text, [plot.left - 5.0, y], Align::Right, palette.quiet_text));
        }
        if let Some(title) = self.x.title().filter(|_| self.titles_x) {
            let label = Label::new(title, [plot.centre()[0], plot.bottom + 28.0], Align::Centre, palette.quiet_text);
            scene.text(label.within(plot.width() + 40.0));
        }
        for (i, (value, text)) in self.x_ticks(axes).into_iter().enumerate() {
            let [x, _] = axes.point([value, low]);
            let foot = plot.bottom + if axes.is_staggered && i % 2 == 1 { 16.0 } else { 4.0 };
            scene.line(vec![[x, plot.bottom], [x, foot]], 1.0, palette.quiet_text);
            scene.text(Label::new(text, [x, foot + 9.0], Align::Centre, palette.quiet_text));
        }
    }

    /// Whether the x axis's names are too long to stand in one line of this width, and so take two.
    fn is_staggered(&self, width: f32) -> bool {
        let XAxis::Names(names) = &self.x else { return false };
        names.iter().any(|name| Label::width_of(name) > width / (names.len() as f32 + 0.5))
    }

    fn draw_band_and_rug(&self, scene: &mut Scene, axes: &ChartAxes, palette: &Palette) {
        let side = |end: usize| self.band.iter().map(move |row| axes.point([row[0], row[end]]));
        let points: Vec<Point> = side(1).chain(side(2).rev()).collect();
        let last = (2 * self.band.len()).saturating_sub(1) as u32;
        let triangles =
            (1..self.band.len() as u32).flat_map(|i| [i - 1, i, last - i, i - 1, last - i, last + 1 - i]).collect();
        if !points.is_empty() {
            let rings = std::iter::once(0..points.len()).collect();
            scene.add(Mark::Area { rings, points, triangles, colour: palette.predicted.faded(0.22) });
        }
        let mut across: Vec<f32> = self.rug.iter().map(|&x| axes.point([x, axes.y[0]])[0].round()).collect();
        across.dedup();
        let paths = across.into_iter().map(|x| vec![[x, axes.plot.bottom], [x, axes.plot.bottom - 6.0]]).collect();
        scene.add(Mark::Lines { paths, width: 1.0, colour: palette.observed.faded(0.7) });
    }

    /// Where on the page each knot is.
    pub fn knots(&self, frame: Rect) -> Vec<Point> {
        let axes = self.axes(frame);
        let knots = self.series.iter().filter(|series| series.style == SeriesStyle::Knots);
        knots.flat_map(|series| &series.points).map(|&point| axes.point(point)).collect()
    }

    pub fn x_at(&self, frame: Rect, pointer: Point) -> f64 {
        self.axes(frame).x_at(pointer)
    }

    /// The x nearest the pointer, and there each series' value as a name and a text.
    pub fn read_out(&self, frame: Rect, pointer: Point) -> Option<(f64, Vec<(String, String)>)> {
        let axes = Some(self.axes(frame)).filter(|axes| axes.plot.contains(pointer))?;
        let distance = |point: &&[f64; 2]| (axes.point(**point)[0] - pointer[0]).abs();
        let named = || self.series.iter().filter(|series| !series.name.is_empty());
        let x = named().flat_map(|series| &series.points).min_by(|a, b| distance(a).total_cmp(&distance(b)))?[0];
        let place = match self.x {
            XAxis::Calendar(start) => ("Month".into(), (start + x as i32).name()),
            XAxis::Steps(calendar) => ("Date".into(), calendar.name(x as i64)),
            XAxis::Names(ref names) => ("Of".into(), names[x.round() as usize].clone()),
            XAxis::Powers(ref title) => (title.clone(), significant(10f64.powf(x), 3)),
            XAxis::MonthOfYear => ("Month".into(), significant(x, 3)),
            XAxis::Count(title) => (title.into(), round_number(x)),
            XAxis::Value(ref title) => (title.clone(), significant(x, 3)),
        };
        let value = |series: &ChartSeries| {
            let y = series.points.iter().find(|point| point[0] == x)?[1];
            Some((series.name.clone(), if y.fract() == 0.0 { round_number(y) } else { significant(y, 3) }))
        };
        let interval = self.band.iter().find(|row| row[0] == x).map(|&[_, low, high]| {
            (self.band_name.into(), format!("{} to {}", significant(low, 3), significant(high, 3)))
        });
        Some((x, [place].into_iter().chain(named().filter_map(value)).chain(interval).collect()))
    }
}
