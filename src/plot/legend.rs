//! The key to a map's colours and symbols, in a column beside it or a strip below it.

use super::axis::tick_label;
use super::colour::{Colour, Palette};
use super::scale::ColourScale;
use super::scene::{Align, Label, Mark, Point, Rect, Scene, TilePart};

#[derive(Clone, Copy, Debug)]
pub enum Symbol {
    Disc {
        radius: f32,
        fill: Colour,
        outline: Colour,
    },
    Triangle {
        radius: f32,
        fill: Colour,
        outline: Colour,
    },
    Swatch(TilePart, Colour),
    Frame(Colour),
    /// A line of this width.
    Line(Colour, f32),
    /// An arrow of this length.
    Arrow(f32),
}

impl Symbol {
    /// The radius of a disc or a triangle, or else 0.
    pub fn radius(self) -> f32 {
        if let Self::Disc { radius, .. } | Self::Triangle { radius, .. } = self { radius } else { 0.0 }
    }

    /// The room that the symbol takes in a legend.
    fn width(self) -> f32 {
        if let Self::Arrow(length) = self { length.max(14.0) } else { 14.0 }
    }

    pub fn faded(self, opacity: f32) -> Self {
        match self {
            Self::Disc { radius, fill, outline } => {
                Self::Disc { radius, fill: fill.faded(opacity), outline: outline.faded(opacity) }
            }
            Self::Triangle { radius, fill, outline } => {
                Self::Triangle { radius, fill: fill.faded(opacity), outline: outline.faded(opacity) }
            }
            Self::Swatch(part, colour) => Self::Swatch(part, colour.faded(opacity)),
            Self::Frame(colour) => Self::Frame(colour.faded(opacity)),
            Self::Line(colour, width) => Self::Line(colour.faded(opacity), width),
            Self::Arrow(_) => self,
        }
    }

    pub fn draw(self, scene: &mut Scene, [x, y]: Point, palette: &Palette) {
        match self {
            Self::Disc { radius, fill, outline } => scene.add(Mark::Circle { centre: [x, y], radius, fill, outline }),
            Self::Triangle { radius: r, fill, outline } => {
                let points = vec![[x, y - r], [x + 0.87 * r, y + 0.5 * r], [x - 0.87 * r, y + 0.5 * r]];
                scene.add(Mark::Polygon { points, fill, outline });
            }
            Self::Swatch(part, colour) => {
                let square = Rect::sized([x - 6.0, y - 6.0], [12.0; 2]);
                scene.add(Mark::Tiles(vec![(square, part, colour)]));
                scene.line(square.outline(), 1.0, palette.quiet_text);
            }
            Self::Frame(colour) => scene.line(Rect::sized([x - 6.0, y - 6.0], [12.0; 2]).outline(), 1.8, colour),
            Self::Line(colour, width) => scene.line(vec![[x - 7.0, y], [x + 7.0, y]], width, colour),
            Self::Arrow(length) => scene.arrow([x, y], [length, 0.0], palette.page, 1.0),
        }
    }
}

#[derive(Default)]
pub struct Legend<'a> {
    /// A quantity, its unit and its colours.
    pub bar: Option<(&'a str, &'a str, ColourScale)>,
    pub symbols: Vec<(Symbol, String)>,
}

impl Legend<'_> {
    pub const WIDTH: f32 = 128.0;
    /// The height of the strip below a map.
    pub const HEIGHT: f32 = 50.0;
    const ROW: f32 = 19.0;

    pub fn draw_beside(&self, scene: &mut Scene, column: Rect, palette: &Palette) {
        let mut y = column.top + 6.0;
        if let Some((quantity, unit, scale)) = &self.bar {
            for (text, y, colour) in [(*quantity, y, palette.text), (*unit, y + 14.0, palette.quiet_text)] {
                scene.text(Label::new(text, [column.left, y], Align::Left, colour).within(column.width()));
            }
            let height = (column.height() - 52.0 - Self::ROW * self.symbols.len() as f32).clamp(30.0, 240.0);
            draw_bar(scene, Rect::sized([column.left, y + 30.0], [14.0, height]), scale, palette);
            y += height + 50.0;
        }
        for entry in self.symbols.iter().take(((column.bottom + 20.0 - y) / Self::ROW + 0.5) as usize) {
            draw_entry(scene, entry, [column.left, y], column.width(), palette);
            y += Self::ROW;
        }
    }

    /// The bar is at the left, and the symbols follow in columns of three.
    pub fn draw_below(&self, scene: &mut Scene, strip: Rect, palette: &Palette) {
        const ROWS: usize = 3;
        let mut left = strip.left;
        let natural = |entries: &[(Symbol, String)]| {
            entries.iter().map(|(symbol, text)| symbol.width() + Label::width_of(text) + 16.0).fold(0.0, f32::max)
        };
        let wanted: f32 = self.symbols.chunks(ROWS).map(natural).sum();
        if let Some((quantity, unit, scale)) = &self.bar {
            let width = (strip.width() - wanted - 26.0).clamp(96.0, 240.0);
            let title = Label::new(*quantity, [left, strip.top + 8.0], Align::Left, palette.text).within(width + 20.0);
            let unit = Label::new(*unit, [left + title.width() + 4.0, title.at[1]], Align::Left, palette.quiet_text);
            scene.text(unit.within(width + 18.0 - title.width()));
            scene.text(title);
            draw_bar(scene, Rect::sized([left, strip.top + 18.0], [width, 11.0]), scale, palette);
            left += width + 26.0;
        }
        // The gaps between the columns shrink before any text is cut.
        let columns = self.symbols.len().div_ceil(ROWS) as f32;
        let squeeze = ((strip.right - left + 8.0 * columns + 6.0) / wanted).min(1.0);
        let tightening = ((wanted - (strip.right - left) - 6.0) / columns).clamp(0.0, 8.0);
        for entries in self.symbols.chunks(ROWS) {
            let width = squeeze * natural(entries);
            for (row, entry) in entries.iter().enumerate() {
                draw_entry(scene, entry, [left, strip.top + 8.0 + 16.0 * row as f32], width, palette);
            }
            left += width - tightening;
        }
    }
}

fn draw_entry(scene: &mut Scene, (symbol, text): &(Symbol, String), [x, y]: Point, room: f32, palette: &Palette) {
    let width = symbol.width();
    symbol.draw(scene, [x + width / 2.0, y], palette);
    scene.text(Label::new(text, [x + width + 6.0, y], Align::Left, palette.quiet_text).within(room - width - 4.0));
}

/// A bar that is taller than it is wide runs upwards, and any other to the right.
fn draw_bar(scene: &mut Scene, bar: Rect, scale: &ColourScale, palette: &Palette) {
    const STEPS: usize = 96;
    let is_upright = bar.height() > bar.width();
    let y_of = |share: f64| bar.bottom - bar.height() * share as f32;
    let x_of = |share: f64| bar.left + bar.width() * share as f32;
    let step = |i: usize| {
        let [low, middle, high] = [0.0, 0.5, 1.0].map(|part| (i as f64 + part) / STEPS as f64);
        let rect = match is_upright {
            true => Rect { top: y_of(high), bottom: y_of(low), ..bar },
            false => Rect { left: x_of(low), right: x_of(high), ..bar },
        };
        (rect, TilePart::Whole, scale.colour_at(middle))
    };
    scene.add(Mark::Tiles((0..STEPS).map(step).collect()));
    scene.line(bar.outline(), 1.0, palette.rule);
    for tick in scale.ticks(if is_upright { bar.height() / 18.0 } else { bar.width() / 44.0 } as usize) {
        let share = scale.share(tick);
        // Values beyond an end take its colour too, but no correlation is beyond 1.
        let is_open_top = scale.may_clip() && tick > 0.0 && share > 0.999 && tick != 1.0;
        let sign = match () {
            () if is_open_top => "≥ ",
            () if scale.has_two_sides() && share < 0.001 && tick != -1.0 => "≤ ",
            () => "",
        };
        let text = format!("{sign}{}", tick_label(tick));
        let (x, y) = (x_of(share), y_of(share));
        let (mark, at, align) = match is_upright {
            true => ([[bar.right, y], [bar.right + 3.0, y]], [bar.right + 6.0, y], Align::Left),
            false => ([[x, bar.bottom], [x, bar.bottom + 3.0]], [x, bar.bottom + 11.0], Align::Centre),
        };
        scene.line(mark.into(), 1.0, palette.quiet_text);
        scene.text(Label::new(text, at, align, palette.quiet_text));
    }
}
