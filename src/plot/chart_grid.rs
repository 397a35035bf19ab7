//! Small charts in rows and columns, under one heading.

use std::collections::BTreeSet;

use super::chart::Chart;
use super::colour::{Colour, Palette};
use super::figure::ReadOut;
use super::heading::Heading;
use super::scene::{Label, Point, Rect, Scene};
use super::series::{ChartSeries, LegendEntry, SeriesStyle, legend_rows};
use crate::base::statistics::ends;

pub struct ChartGrid {
    pub heading: Heading,
    /// Each chart with its column and row. A column or row with no chart takes no room.
    charts: Vec<([usize; 2], Chart)>,
    when_empty: String,
    /// A series with no points for each colour that all the charts share.
    legend: Vec<ChartSeries>,
}

impl ChartGrid {
    pub fn new(heading: Heading, mut charts: Vec<([usize; 2], Chart)>, when_empty: String) -> Self {
        for axis in 0..2 {
            let used: BTreeSet<usize> = charts.iter().map(|(place, _)| place[axis]).collect();
            charts.iter_mut().for_each(|(place, _)| place[axis] = used.range(..place[axis]).count());
        }
        // Screens and pages are wide, so one column is laid on its side.
        if charts.iter().all(|([column, _], _)| *column == 0) {
            charts.iter_mut().for_each(|(place, _)| place.reverse());
        }
        let places: Vec<[usize; 2]> = charts.iter().map(|(place, _)| *place).collect();
        for ([column, row], chart) in &mut charts {
            chart.titles_x = !places.iter().any(|other| other[0] == *column && other[1] > *row);
        }
        Self { heading, charts, when_empty, legend: vec![] }
    }

    /// Titles the x axis of every chart, for charts whose x axes differ.
    pub fn with_every_title(mut self) -> Self {
        self.charts.iter_mut().for_each(|(_, chart)| chart.titles_x = true);
        self
    }

    pub fn with_legend(self, legend: Vec<(String, Colour)>) -> Self {
        let entry = |(name, colour): (String, Colour)| ChartSeries::new(&name, SeriesStyle::Line, colour, []);
        Self { legend: legend.into_iter().map(entry).collect(), ..self }
    }

    /// The shared legend's entries, and the height that they take.
    pub fn legend(&self, frame: Rect) -> (Vec<LegendEntry<'_>>, f32) {
        legend_rows(self.legend.iter().collect(), frame.inset([0.0, Heading::HEIGHT - 2.0, 0.0, 0.0]), f32::INFINITY)
    }

    /// Hides the series of these names, and all that have the colour of such an entry in the shared legend.
    pub(super) fn hide(&mut self, names: &BTreeSet<String>) {
        self.legend.iter_mut().for_each(|entry| entry.is_hidden = names.contains(&entry.name));
        for series in self.charts.iter_mut().flat_map(|(_, chart)| &mut chart.series) {
            let is_of_hidden =
                self.legend.iter().any(|entry| entry.is_hidden && entry.colour.has_hue_of(series.colour));
            series.is_hidden = is_of_hidden || names.contains(&series.name);
        }
    }

    pub(super) fn charts_mut(&mut self) -> impl Iterator<Item = &mut Chart> {
        self.charts.iter_mut().map(|(_, chart)| chart)
    }

    /// Lays a single row of charts out afresh, in as many columns as suit a frame's shape.
    pub fn reflow(&mut self, size: Point) {
        self.fold(self.best_columns(size).0);
    }

    /// How a size compares with the least at which the charts can be read, once they are reflowed.
    pub fn ease(&self, size: Point) -> f32 {
        self.best_columns(size).1
    }

    fn best_columns(&self, [width, height]: Point) -> (usize, f32) {
        let ease =
            |[columns, rows]: [f32; 2]| (width / (250.0 * columns)).min((height - Heading::HEIGHT) / (160.0 * rows));
        let count = self.charts.len();
        let folded = (1..=count)
            .filter(|_| self.shape()[1] == 1.0)
            .map(|columns| (columns, ease([columns, count.div_ceil(columns)].map(|n| n as f32))));
        folded.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((1, ease(self.shape())))
    }

    /// Folds a single row of charts that is too long for a page of this width.
    pub(super) fn fold_to(&mut self, width: f32) {
        self.fold(((width / 200.0) as usize).max(1));
    }

    fn fold(&mut self, columns: usize) {
        if self.shape()[1] == 1.0 {
            self.charts.iter_mut().for_each(|(place, _)| *place = [place[0] % columns, place[0] / columns]);
        }
    }

    pub fn read_out(&self, frame: Rect, pointer: Point) -> Option<ReadOut> {
        self.charts(frame).find_map(|(chart, rect)| Some(chart.read_out(rect, pointer)?.1))
    }

    /// The numbers of columns and of rows.
    pub fn shape(&self) -> [f32; 2] {
        [0, 1].map(|axis| self.charts.iter().map(|(place, _)| place[axis] + 1).max().unwrap_or(1) as f32)
    }

    pub fn natural_size(&self) -> Point {
        let [columns, rows] = self.shape();
        [(260.0 * columns).max(640.0), Heading::HEIGHT + (220.0 * rows).max(300.0)]
    }

    /// The charts in the order that they were given, each with its part of the frame.
    pub fn charts(&self, frame: Rect) -> impl Iterator<Item = (&Chart, Rect)> {
        let room = frame.inset([0.0, Heading::HEIGHT + self.legend(frame).1, 0.0, 0.0]);
        let [columns, rows] = self.shape();
        let size = [room.width() / columns, room.height() / rows];
        let corner =
            move |[column, row]: [usize; 2]| [room.left + size[0] * column as f32, room.top + size[1] * row as f32];
        self.charts.iter().map(move |(place, chart)| (chart, Rect::sized(corner(*place), size)))
    }

    pub fn draw(&self, frame: Rect, palette: &Palette) -> Scene {
        let mut scene = self.draw_surround(frame, palette);
        self.charts(frame).for_each(|(chart, rect)| scene.marks.extend(chart.draw(rect, palette).marks));
        scene
    }

    /// The heading and the shared legend.
    pub fn draw_surround(&self, frame: Rect, palette: &Palette) -> Scene {
        let mut scene = Scene::default();
        self.heading.draw(&mut scene, frame, palette);
        self.legend(frame).0.iter().for_each(|entry| entry.draw(&mut scene, palette));
        if self.charts.is_empty() {
            scene.text(Label::notice(&self.when_empty, frame.centre(), palette.quiet_text).within(frame.width()));
        }
        scene
    }
}

/// The least and greatest of some values, with a little room on each side, and at least `span` between them.
pub fn roomy(values: impl IntoIterator<Item = f64>, span: f64) -> [f64; 2] {
    let [least, most] = ends(values.into_iter().filter(|value| value.abs() < 1e30));
    let middle = least / 2.0 + most / 2.0;
    let reach = 0.54 * (most - least).max(span).max(1e-9 * most.abs().min(1e30));
    [middle - reach, middle + reach]
}
