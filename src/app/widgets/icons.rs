//! Icons, drawn as lines so that they are sharp at any size and need no font.

use eframe::egui::{Color32, Painter, Pos2, Shape, Stroke, vec2};

use self::Piece::{Line, Ring, Solid};
use crate::app::session::Tool;

/// A part of an icon, in points from its middle. An icon is about 16 points square.
enum Piece {
    Line(&'static [[i8; 2]]),
    /// A convex shape, filled.
    Solid(&'static [[i8; 2]]),
    /// A circle's centre and radius.
    Ring([i8; 2], f32),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Icon {
    Tool(Tool),
    Play,
    Pause,
    Previous,
    Next,
    Close,
    Maximise,
    Restore,
    Style,
    Export,
    Figures,
    Table,
    Undo,
    Redo,
    Down,
    Up,
    Left,
    Right,
    Tick,
}

impl Icon {
    #[rustfmt::skip]
    fn pieces(self) -> &'static [Piece] {
        match self {
            Self::Tool(Tool::Explore) => &[Line(&[[-8, 0], [8, 0]]), Line(&[[0, -8], [0, 8]]), Line(&[[-2, -6], [0, -8], [2, -6]]), Line(&[[-2, 6], [0, 8], [2, 6]]), Line(&[[-6, -2], [-8, 0], [-6, 2]]), Line(&[[6, -2], [8, 0], [6, 2]])],
            Self::Tool(Tool::Select) => &[Line(&[[-7, -3], [-7, -7], [-3, -7]]), Line(&[[2, -7], [6, -7], [6, -3]]), Line(&[[-7, 2], [-7, 6], [-3, 6]]), Solid(&[[-1, -1], [8, 3], [3, 8]])],
            Self::Tool(Tool::Polygon) => &[Line(&[[-7, -2], [0, -7], [7, -3], [4, 6], [-4, 6], [-7, -2]]), Ring([0, -7], 1.2), Ring([4, 6], 1.2), Ring([-7, -2], 1.2)],
            Self::Tool(Tool::Rectangle) => &[Line(&[[-7, -5], [7, -5], [7, 5], [-7, 5], [-7, -5]])],
            Self::Tool(Tool::Brush) => &[Solid(&[[6, -8], [8, -6], [0, 2], [-2, 0]]), Line(&[[-3, 1], [-5, 3], [-7, 7], [-3, 6], [-1, 3]])],
            Self::Tool(Tool::Fill) => &[Line(&[[-3, -8], [4, 0], [-2, 6], [-8, 0], [-2, -6]]), Solid(&[[-7, 0], [3, 0], [-2, 5]]), Ring([7, 5], 1.3)],
            Self::Tool(Tool::Reshape) => &[Line(&[[-6, 6], [-6, -3], [5, -6], [6, 6], [-6, 6]]), Solid(&[[2, -8], [8, -8], [8, -3], [2, -3]]), Solid(&[[-8, -5], [-4, -5], [-4, -1], [-8, -1]])],
            Self::Tool(Tool::Split) => &[Line(&[[-1, -6], [-8, -6], [-8, 6], [-5, 6]]), Line(&[[5, -6], [8, -6], [8, 6], [1, 6]]), Line(&[[3, -8], [-3, 8]])],
            Self::Tool(Tool::Arrows) => &[Line(&[[-7, 7], [5, -5]]), Solid(&[[7, -7], [5, 1], [-1, -5]])],
            Self::Tool(Tool::Release) => &[Solid(&[[-2, -3], [4, 7], [-8, 7]]), Line(&[[5, -8], [5, -2]]), Line(&[[2, -5], [8, -5]])],
            Self::Tool(Tool::Closure) => &[Ring([0, 0], 7.0), Line(&[[-5, 5], [5, -5]])],
            Self::Tool(Tool::Shore) => &[Solid(&[[-8, 2], [-2, -7], [2, -4], [5, 2]]), Line(&[[-8, 7], [-5, 5], [-2, 7], [1, 5], [4, 7], [8, 5]])],
            Self::Tool(Tool::Domain) => &[Line(&[[-8, -3], [8, -3]]), Line(&[[-8, 3], [8, 3]]), Line(&[[-3, -8], [-3, 8]]), Line(&[[3, -8], [3, 8]])],
            Self::Play => &[Solid(&[[-4, -6], [7, 0], [-4, 6]])],
            Self::Pause => &[Solid(&[[-5, -6], [-2, -6], [-2, 6], [-5, 6]]), Solid(&[[2, -6], [5, -6], [5, 6], [2, 6]])],
            Self::Previous => &[Line(&[[-5, -6], [-5, 6]]), Solid(&[[5, -6], [5, 6], [-4, 0]])],
            Self::Next => &[Line(&[[5, -6], [5, 6]]), Solid(&[[-5, -6], [4, 0], [-5, 6]])],
            Self::Close => &[Line(&[[-4, -4], [4, 4]]), Line(&[[4, -4], [-4, 4]])],
            Self::Maximise => &[Line(&[[1, -5], [5, -5], [5, -1]]), Line(&[[-1, 5], [-5, 5], [-5, 1]]), Line(&[[5, -5], [-5, 5]])],
            Self::Restore => &[Line(&[[1, -6], [1, -1], [6, -1]]), Line(&[[-6, 1], [-1, 1], [-1, 6]])],
            Self::Style => &[Line(&[[-6, -3], [-4, -3]]), Ring([-2, -3], 2.0), Line(&[[0, -3], [6, -3]]), Line(&[[-6, 3], [0, 3]]), Ring([2, 3], 2.0), Line(&[[4, 3], [6, 3]])],
            Self::Export => &[Line(&[[0, -6], [0, 2]]), Line(&[[-3, -1], [0, 2], [3, -1]]), Line(&[[-5, 2], [-5, 5], [5, 5], [5, 2]])],
            Self::Figures => &[Line(&[[-8, -7], [-1, -7], [-1, -1], [-8, -1], [-8, -7]]), Line(&[[2, -7], [8, -7], [8, -1], [2, -1], [2, -7]]), Line(&[[-8, 2], [-1, 2], [-1, 8], [-8, 8], [-8, 2]]), Line(&[[5, 2], [5, 8]]), Line(&[[2, 5], [8, 5]])],
            Self::Table => &[Line(&[[-8, -6], [8, -6], [8, 7], [-8, 7], [-8, -6]]), Solid(&[[-8, -6], [8, -6], [8, -3], [-8, -3]]), Line(&[[-8, 2], [8, 2]]), Line(&[[-2, -3], [-2, 7]])],
            Self::Undo => &[Line(&[[-2, -6], [-6, -2], [-2, 2]]), Line(&[[-6, -2], [3, -2], [6, 0], [6, 4], [3, 6], [0, 6]])],
            Self::Redo => &[Line(&[[2, -6], [6, -2], [2, 2]]), Line(&[[6, -2], [-3, -2], [-6, 0], [-6, 4], [-3, 6], [0, 6]])],
            Self::Down => &[Line(&[[-4, -2], [0, 2], [4, -2]])],
            Self::Up => &[Line(&[[-4, 2], [0, -2], [4, 2]])],
            Self::Left => &[Line(&[[2, -4], [-2, 0], [2, 4]])],
            Self::Right => &[Line(&[[-2, -4], [2, 0], [-2, 4]])],
            Self::Tick => &[Line(&[[-4, 0], [-1, 3], [4, -3]])],
        }
    }

    pub fn paint(self, painter: &Painter, middle: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.4, colour);
        let point = |&[x, y]: &[i8; 2]| middle + vec2(x.into(), y.into());
        painter.extend(self.pieces().iter().map(|piece| match piece {
            Line(points) => Shape::line(points.iter().map(point).collect(), stroke),
            Solid(points) => Shape::convex_polygon(points.iter().map(point).collect(), colour, Stroke::NONE),
            Ring(centre, radius) => Shape::circle_stroke(point(centre), *radius, stroke),
        }));
    }
}
