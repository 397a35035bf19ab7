//! One set of points in a chart, and how it is drawn.

use super::chart::ChartAxes;
use super::colour::Colour;
use super::scene::{Mark, Rect, Scene, TilePart};

#[derive(Clone, Copy, PartialEq)]
pub enum SeriesStyle {
    Bars,
    Line,
    Dots,
    /// One line among many.
    Thread,
    /// Rings that can be dragged.
    Knots,
    /// Bars that touch, of this width.
    Bins(f64),
    /// A line of this width between each pair of points.
    Segments(f32),
    /// A box from the first of each pair of points up to the second.
    Boxes,
}

pub struct ChartSeries {
    /// A series with no name is not in the legend.
    pub name: String,
    pub style: SeriesStyle,
    pub colour: Colour,
    /// The points, in order of x.
    pub points: Vec<[f64; 2]>,
}

impl ChartSeries {
    pub fn new(name: &str, style: SeriesStyle, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { name: name.into(), style, colour, points: points.into_iter().collect() }
    }

    pub(super) fn draw(&self, scene: &mut Scene, axes: &ChartAxes) {
        let colour = self.colour;
        match self.style {
            SeriesStyle::Line | SeriesStyle::Thread => {
                let width = if self.style == SeriesStyle::Line { 2.0 } else { 1.0 };
                scene.line(self.points.iter().map(|&point| axes.point(point)).collect(), width, colour);
            }
            SeriesStyle::Segments(width) => {
                let paths =
                    self.points.chunks(2).map(|ends| ends.iter().map(|&end| axes.point(end)).collect()).collect();
                scene.add(Mark::Lines { paths, width, colour });
            }
            SeriesStyle::Boxes => {
                let between = |&[[x, low], [_, high]]: &[[f64; 2]; 2]| {
                    let ([left, top], [right, bottom]) = (axes.point([x - 0.28, high]), axes.point([x + 0.28, low]));
                    (Rect { left, top, right, bottom }, TilePart::Whole, colour)
                };
                scene.add(Mark::Tiles(self.points.as_chunks().0.iter().map(between).collect()));
            }
            SeriesStyle::Knots => {
                for &point in &self.points {
                    scene.add(Mark::Circle {
                        centre: axes.point(point),
                        radius: 4.5,
                        fill: colour,
                        outline: colour.ink(),
                    });
                }
            }
            SeriesStyle::Bars | SeriesStyle::Bins(_) => {
                let half = if let SeriesStyle::Bins(width) = self.style { 0.47 * width } else { 0.4 };
                let bar = |&[x, y]: &[f64; 2]| {
                    let ([left, top], [right, bottom]) = (axes.point([x - half, y]), axes.point([x + half, 0.0]));
                    (Rect { left, top: top.min(bottom), right, bottom: top.max(bottom) }, TilePart::Whole, colour)
                };
                scene.add(Mark::Tiles(self.points.iter().map(bar).collect()));
            }
            // A zero has no place on a log axis, so it is a ring on the floor.
            SeriesStyle::Dots => scene.marks.extend(self.points.iter().map(|&point| {
                let is_placed = point[1] > 0.0 || !axes.is_log;
                let (fill, outline) = if is_placed { (colour, Colour::CLEAR) } else { (Colour::CLEAR, colour) };
                Mark::Circle { centre: axes.point(point), radius: if is_placed { 2.8 } else { 2.2 }, fill, outline }
            })),
        }
    }
}
