//! Marks on a page, in points from its upper left.

use std::ops::Range;

use super::colour::Colour;

pub type Point = [f32; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Rect {
    pub fn sized([left, top]: Point, [width, height]: Point) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(&self) -> f32 {
        self.right - self.left
    }

    pub fn height(&self) -> f32 {
        self.bottom - self.top
    }

    pub fn area(&self) -> f32 {
        self.width() * self.height()
    }

    pub fn centre(&self) -> Point {
        [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]
    }

    /// The rectangle less a margin on the left, top, right and bottom, but never to nothing.
    pub fn inset(&self, [left, top, right, bottom]: [f32; 4]) -> Self {
        let size = [(self.width() - left - right).max(1.0), (self.height() - top - bottom).max(1.0)];
        Self::sized([self.left + left, self.top + top], size)
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub fn touches(&self, other: &Self) -> bool {
        self.left <= other.right && other.left <= self.right && self.top <= other.bottom && other.top <= self.bottom
    }

    /// The corners, clockwise from the upper left, and back to it.
    pub fn outline(&self) -> Vec<Point> {
        let Self { left, top, right, bottom } = *self;
        vec![[left, top], [right, top], [right, bottom], [left, bottom], [left, top]]
    }
}

/// How much of a rectangle is filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TilePart {
    Whole,
    UpperLeft,
    LowerRight,
    /// A dot in the middle.
    Middle,
}

impl TilePart {
    /// The corners, of which the last repeats in a triangle.
    pub fn of(self, rect @ Rect { left, top, right, bottom }: Rect) -> [Point; 4] {
        match self {
            Self::Whole => [[left, top], [right, top], [right, bottom], [left, bottom]],
            Self::UpperLeft => [[left, top], [right, top], [left, bottom], [left, bottom]],
            Self::Middle => {
                let (across, up) = (0.34 * rect.width(), 0.34 * rect.height());
                Self::Whole.of(rect.inset([across, up, across, up]))
            }
            Self::LowerRight => [[right, top], [right, bottom], [left, bottom], [left, bottom]],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

impl Align {
    /// The share of a text's width that lies left of its anchor.
    pub fn share_before(self) -> f32 {
        match self {
            Self::Left => 0.0,
            Self::Centre => 0.5,
            Self::Right => 1.0,
        }
    }
}

/// One line of text, centred vertically on `at`.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub text: String,
    pub at: Point,
    pub align: Align,
    pub size: f32,
    pub bold: bool,
    pub colour: Colour,
}

impl Label {
    pub const SMALL: f32 = 11.5;

    pub fn new(text: impl Into<String>, at: Point, align: Align, colour: Colour) -> Self {
        Self { text: text.into(), at, align, size: Self::SMALL, bold: false, colour }
    }

    /// The y of the baseline, which is half a capital's height below the middle.
    pub(super) fn baseline(&self) -> f32 {
        self.at[1] + 0.36 * self.size
    }

    /// A message in the middle of a figure that has nothing to show.
    pub(super) fn notice(text: impl Into<String>, at: Point, colour: Colour) -> Self {
        Self { size: 13.0, ..Self::new(text, at, Align::Centre, colour) }
    }

    /// The width of some text in the usual size.
    pub fn width_of(text: &str) -> f32 {
        Self::new(text, [0.0; 2], Align::Left, Colour::CLEAR).width()
    }

    /// The label's width, slightly overestimated from the widths of Inter's letters by class.
    pub fn width(&self) -> f32 {
        let em = |letter: char| match letter {
            ' ' | 'i' | 'l' | 'j' | 'I' | '.' | ',' | ':' | '·' => 0.28,
            'f' | 'r' | 't' | '(' | ')' | '/' => 0.38,
            'm' | 'w' | 'M' | 'W' => 0.9,
            _ if letter.is_lowercase() => 0.585,
            _ => 0.66,
        };
        self.text.chars().map(em).sum::<f32>() * self.size * if self.bold { 1.04 } else { 1.0 }
    }

    /// The label, shortened with an ellipsis if it is wider than `room`.
    pub fn within(mut self, room: f32) -> Self {
        if self.width() > room {
            while self.width() > room - self.size && self.text.pop().is_some() {}
            self.text.push_str(if self.text.is_empty() { "" } else { "…" });
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    /// Filled rectangles with hard edges, so that neighbours meet without a seam.
    Tiles(Vec<(Rect, TilePart, Colour)>),
    /// Any shape, both as rings for a page and as triangles for a screen.
    Area {
        points: Vec<Point>,
        rings: Vec<Range<usize>>,
        triangles: Vec<u32>,
        colour: Colour,
    },
    Lines {
        paths: Vec<Vec<Point>>,
        width: f32,
        colour: Colour,
    },
    /// A convex shape with a thin outline.
    Polygon {
        points: Vec<Point>,
        fill: Colour,
        outline: Colour,
    },
    Circle {
        centre: Point,
        radius: f32,
        fill: Colour,
        outline: Colour,
    },
    Text(Label),
    Clip(Rect, Scene),
}

impl Mark {
    pub const OUTLINE_WIDTH: f32 = 1.1;

    fn fade(&mut self, opacity: f32) {
        let fade = |colour: &mut Colour| *colour = colour.faded(opacity);
        match self {
            Self::Tiles(tiles) => tiles.iter_mut().for_each(|(.., colour)| fade(colour)),
            Self::Area { colour, .. } | Self::Lines { colour, .. } | Self::Text(Label { colour, .. }) => fade(colour),
            Self::Polygon { fill, outline, .. } | Self::Circle { fill, outline, .. } => {
                [fill, outline].into_iter().for_each(fade)
            }
            Self::Clip(_, inside) => inside.marks.iter_mut().for_each(|mark| mark.fade(opacity)),
        }
    }
}

/// Later marks cover earlier ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub marks: Vec<Mark>,
}

impl Scene {
    pub fn add(&mut self, mark: Mark) {
        self.marks.push(mark);
    }

    /// Adds the marks that `draw` makes, faded to an opacity from 0 to 1.
    pub fn overlay(&mut self, opacity: f32, draw: impl FnOnce(&mut Self)) {
        if opacity <= 0.0 {
            return;
        }
        let first = self.marks.len();
        draw(self);
        if opacity < 1.0 {
            self.marks[first..].iter_mut().for_each(|mark| mark.fade(opacity));
        }
    }

    pub fn fill(&mut self, rect: Rect, colour: Colour) {
        self.add(Mark::Tiles(vec![(rect, TilePart::Whole, colour)]));
    }

    pub fn line(&mut self, path: Vec<Point>, width: f32, colour: Colour) {
        self.add(Mark::Lines { paths: vec![path], width, colour });
    }

    pub fn text(&mut self, label: Label) {
        self.add(Mark::Text(label));
    }

    /// An arrow along `[dx, dy]`, centred on a point, to show against `ground`.
    pub fn arrow(&mut self, [x, y]: Point, [dx, dy]: Point, ground: Colour, opacity: f32) {
        let colour = ground.ink().faded(opacity);
        let rim = ground.ink().ink().faded(0.25 * opacity);
        let length = dx.hypot(dy);
        if length < 2.0 {
            return self.add(Mark::Circle { centre: [x, y], radius: 1.0, fill: colour, outline: Colour::CLEAR });
        }
        let head = (0.55 * length).min(7.0);
        let at = |along: f32, across: f32| {
            [x + (along * dx - across * dy) / length, y + (along * dy + across * dx) / length]
        };
        let neck = length / 2.0 - head;
        let shaft = vec![at(-length / 2.0, 0.0), at(neck + 0.5, 0.0)];
        self.line(shaft.clone(), 2.8, rim);
        let points = vec![at(length / 2.0, 0.0), at(neck, 0.48 * head), at(neck, -0.48 * head)];
        self.add(Mark::Polygon { points, fill: colour, outline: rim });
        self.line(shaft, 1.4, colour);
    }
}
