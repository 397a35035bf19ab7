//! The column beside a map that explains its colours and symbols.

use super::colour::{Colour, Palette};
use super::scale::ColourScale;
use super::scene::{Align, Label, Mark, Point, Rect, Scene, TilePart};
use crate::base::words::round_number;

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
    const ROW: f32 = 19.0;

    pub fn draw(&self, scene: &mut Scene, column: Rect, palette: &Palette) {
        let mut y = column.top + 6.0;
        if let Some((quantity, unit, scale)) = &self.bar {
            for (text, y, colour) in [(*quantity, y, palette.text), (*unit, y + 14.0, palette.quiet_text)] {
                scene.text(Label::new(text, [column.left, y], Align::Left, colour).within(column.width()));
            }
            let height = (column.height() - 52.0 - Self::ROW * self.symbols.len() as f32).clamp(30.0, 240.0);
            draw_bar(scene, Rect::sized([column.left, y + 30.0], [14.0, height]), scale, palette);
            y += height + 50.0;
        }
        for (symbol, text) in self.symbols.iter().take(((column.bottom + 20.0 - y) / Self::ROW + 0.5) as usize) {
            let width = if let Symbol::Arrow(length) = symbol { length.max(14.0) } else { 14.0 };
            symbol.draw(scene, [column.left + width / 2.0, y], palette);
            let label = Label::new(text, [column.left + width + 6.0, y], Align::Left, palette.quiet_text);
            scene.text(label.within(column.width() - width - 4.0));
            y += Self::ROW;
        }
    }
}

fn draw_bar(scene: &mut Scene, bar: Rect, scale: &ColourScale, palette: &Palette) {
    const STEPS: usize = 96;
    let height_of = |share: f64| bar.bottom - bar.height() * share as f32;
    let step = |i: usize| {
        let [low, middle, high] = [0.0, 0.5, 1.0].map(|part| (i as f64 + part) / STEPS as f64);
        (Rect { top: height_of(high), bottom: height_of(low), ..bar }, TilePart::Whole, scale.colour_at(middle))
    };
    scene.add(Mark::Tiles((0..STEPS).map(step).collect()));
    scene.line(bar.outline(), 1.0, palette.rule);
    for tick in scale.ticks((bar.height() / 18.0) as usize) {
        let y = height_of(scale.share(tick));
        scene.line(vec![[bar.right, y], [bar.right + 3.0, y]], 1.0, palette.quiet_text);
        // Larger values take the top colour too.
        let is_top = tick > 0.0 && scale.share(tick) > 0.999 && tick != 1.0;
        let text = if is_top { format!("≥ {}", round_number(tick)) } else { round_number(tick) };
        scene.text(Label::new(text, [bar.right + 6.0, y], Align::Left, palette.quiet_text));
    }
}
