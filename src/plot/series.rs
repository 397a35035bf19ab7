//! One set of points in a chart, how it is drawn, and its entry in a legend.

use super::chart_axes::ChartAxes;
use super::colour::{Colour, Palette};
use super::scene::{Align, Label, Mark, Rect, Scene, TilePart};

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

impl SeriesStyle {
    /// The width of a line, the radius of a dot, or half the width of a bar along the x axis.
    pub fn size(self) -> f64 {
        match self {
            Self::Line => 2.0,
            Self::Thread => 1.0,
            Self::Segments(width) => width.into(),
            Self::Dots => 2.8,
            Self::Knots => 4.5,
            Self::Bars => 0.4,
            Self::Bins(width) => 0.47 * width,
            Self::Boxes => 0.28,
        }
    }
}

pub struct ChartSeries {
    /// A series with no name is not in the legend.
    pub name: String,
    pub style: SeriesStyle,
    pub colour: Colour,
    /// The points, in order of x.
    pub points: Vec<[f64; 2]>,
    /// A hidden series keeps its entry in the legend, from which it can be brought back.
    pub is_hidden: bool,
}

impl ChartSeries {
    pub fn new(name: &str, style: SeriesStyle, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { name: name.into(), style, colour, points: points.into_iter().collect(), is_hidden: false }
    }

    pub(super) fn draw(&self, scene: &mut Scene, axes: &ChartAxes) {
        let colour = self.colour;
        let size = self.style.size();
        match self.style {
            SeriesStyle::Line | SeriesStyle::Thread => {
                scene.line(self.points.iter().map(|&point| axes.point(point)).collect(), size as f32, colour);
            }
            SeriesStyle::Segments(width) => {
                let paths =
                    self.points.chunks(2).map(|ends| ends.iter().map(|&end| axes.point(end)).collect()).collect();
                scene.add(Mark::Lines { paths, width, colour });
            }
            SeriesStyle::Boxes => {
                let between = |&[[x, low], [_, high]]: &[[f64; 2]; 2]| {
                    let ([left, top], [right, bottom]) = (axes.point([x - size, high]), axes.point([x + size, low]));
                    (Rect { left, top, right, bottom }, TilePart::Whole, colour)
                };
                scene.add(Mark::Tiles(self.points.as_chunks().0.iter().map(between).collect()));
            }
            SeriesStyle::Knots => {
                for &point in &self.points {
                    scene.add(Mark::Circle {
                        centre: axes.point(point),
                        radius: size as f32,
                        fill: colour,
                        outline: colour.ink(),
                    });
                }
            }
            SeriesStyle::Bars | SeriesStyle::Bins(_) => {
                let bar = |&[x, y]: &[f64; 2]| {
                    let ([left, top], [right, bottom]) = (axes.point([x - size, y]), axes.point([x + size, 0.0]));
                    (Rect { left, top: top.min(bottom), right, bottom: top.max(bottom) }, TilePart::Whole, colour)
                };
                scene.add(Mark::Tiles(self.points.iter().map(bar).collect()));
            }
            // A zero has no place on a log axis, so it is a ring on the floor.
            SeriesStyle::Dots => scene.marks.extend(self.points.iter().map(|&point| {
                let is_placed = point[1] > 0.0 || !axes.is_log;
                let (fill, outline) = if is_placed { (colour, Colour::CLEAR) } else { (Colour::CLEAR, colour) };
                Mark::Circle { centre: axes.point(point), radius: size as f32, fill, outline }
            })),
        }
    }
}

pub struct LegendEntry<'a> {
    pub series: &'a ChartSeries,
    pub rect: Rect,
}

impl LegendEntry<'_> {
    const HEIGHT: f32 = 16.0;
    /// The room that an entry takes besides its name.
    const PADDING: f32 = 28.0;

    pub(super) fn draw(&self, scene: &mut Scene, palette: &Palette) {
        let ChartSeries { name, style, colour, is_hidden, .. } = self.series;
        let [x, y] = [self.rect.left + 13.0, self.rect.centre()[1]];
        scene.overlay(if *is_hidden { 0.3 } else { 1.0 }, |scene| {
            match style {
                SeriesStyle::Bars | SeriesStyle::Bins(_) | SeriesStyle::Boxes => {
                    scene.fill(Rect::sized([x - 4.0, y - 5.0], [8.0, 10.0]), *colour)
                }
                SeriesStyle::Line | SeriesStyle::Thread | SeriesStyle::Segments(_) => {
                    scene.line(vec![[x - 7.0, y], [x + 6.0, y]], 2.0, *colour)
                }
                SeriesStyle::Dots | SeriesStyle::Knots => {
                    scene.add(Mark::Circle { centre: [x, y], radius: 3.0, fill: *colour, outline: Colour::CLEAR })
                }
            }
            let label = Label::new(name, [x + 11.0, y], Align::Left, palette.quiet_text);
            scene.text(label.within(self.rect.width() - Self::PADDING + 1.0));
        });
    }
}

/// Lays a legend out along the top of `room`. It goes at the right of a line whose first `taken` points are in use, if
/// it fits there, and otherwise on lines of its own, whose height is returned with it.
pub(super) fn legend_rows(series: Vec<&ChartSeries>, room: Rect, taken: f32) -> (Vec<LegendEntry<'_>>, f32) {
    let width = |series: &ChartSeries| (Label::width_of(&series.name) + LegendEntry::PADDING).min(room.width());
    let total: f32 = series.iter().map(|series| width(series)).sum();
    let fits = series.is_empty() || taken + total <= room.width();
    let mut at = [if fits { room.right - total } else { room.left }, room.top];
    let mut entries = Vec::new();
    for series in series {
        if at[0] + width(series) > room.right + 0.5 {
            at = [room.left, at[1] + LegendEntry::HEIGHT];
        }
        entries.push(LegendEntry { series, rect: Rect::sized(at, [width(series), LegendEntry::HEIGHT]) });
        at[0] += width(series);
    }
    (entries, if fits { 0.0 } else { at[1] + LegendEntry::HEIGHT - room.top })
}
