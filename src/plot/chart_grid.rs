//! Small charts in rows and columns, under one heading.

use super::chart::Chart;
use super::colour::{Colour, Palette};
use super::figure::ReadOut;
use super::heading::Heading;
use super::scene::{Align, Label, Point, Rect, Scene};
use crate::base::statistics::ends;

pub struct ChartGrid {
    pub heading: Heading,
    /// Each chart with its column and row. A column or row with no chart takes no room.
    charts: Vec<([usize; 2], Chart)>,
    when_empty: String,
    /// The names and colours of lines that all the charts share.
    legend: Vec<(String, Colour)>,
}

impl ChartGrid {
    pub fn new(heading: Heading, mut charts: Vec<([usize; 2], Chart)>, when_empty: String) -> Self {
        for axis in 0..2 {
            let used: std::collections::BTreeSet<usize> = charts.iter().map(|(place, _)| place[axis]).collect();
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
        Self { legend, ..self }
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
        let room = frame.inset([0.0, Heading::HEIGHT + if self.legend.is_empty() { 0.0 } else { 16.0 }, 0.0, 0.0]);
        let [columns, rows] = self.shape();
        let size = [room.width() / columns, room.height() / rows];
        let corner =
            move |[column, row]: [usize; 2]| [room.left + size[0] * column as f32, room.top + size[1] * row as f32];
        self.charts.iter().map(move |(place, chart)| (chart, Rect::sized(corner(*place), size)))
    }

    pub fn draw(&self, frame: Rect, palette: &Palette) -> Scene {
        let mut scene = Scene::default();
        self.heading.draw(&mut scene, frame, palette);
        let (mut x, y) = (frame.left + 6.0, frame.top + Heading::HEIGHT + 4.0);
        for (name, colour) in &self.legend {
            scene.line(vec![[x, y], [x + 14.0, y]], 2.5, *colour);
            let label = Label::new(name, [x + 19.0, y], Align::Left, palette.quiet_text)
                .within(frame.width() / self.legend.len() as f32 - 34.0);
            x += label.width() + 34.0;
            scene.text(label);
        }
        if self.charts.is_empty() {
            scene.text(Label::notice(&self.when_empty, frame.centre(), palette.quiet_text).within(frame.width()));
        }
        self.charts(frame).for_each(|(chart, rect)| scene.marks.extend(chart.draw(rect, palette).marks));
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
