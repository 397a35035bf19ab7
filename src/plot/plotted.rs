//! What a map shows by position and not by cell, so that it may lie beyond the grid.

use super::colour::{Colour, Palette};
use super::legend::Symbol;
use super::projection::Projection;
use super::scene::{Align, Label, Mark, Rect, Scene, TilePart};
use crate::ocean::{Extent, Position};

#[derive(Default)]
pub struct Plotted {
    /// Coloured boxes, beneath the squares.
    pub ground: Vec<(Extent, Colour)>,
    pub squares: Vec<NumberedSquare>,
    /// Sets of paths, each with its colour and width.
    pub paths: Vec<(Vec<Vec<Position>>, Colour, f32)>,
    pub spots: Vec<(Position, Symbol)>,
    /// Names to write beside their places.
    pub names: Vec<(Position, String)>,
}

pub struct NumberedSquare {
    pub bounds: Extent,
    pub colour: Colour,
    /// The number is shown where there is room.
    pub number: String,
    /// A weak square is drawn smaller.
    pub is_weak: bool,
    pub is_marked: bool,
}

impl Plotted {
    pub(super) fn draw_colours(&self, scene: &mut Scene, view: &Projection) {
        let tiles = self.ground.iter().map(|&(bounds, colour)| (view.nearest_rect(bounds), TilePart::Whole, colour));
        scene.add(Mark::Tiles(tiles.filter(|tile| tile.0.touches(&view.plot)).collect()));
        let tiles = self.visible(view).map(|(square, rect)| (square.within(rect), TilePart::Whole, square.colour));
        scene.add(Mark::Tiles(tiles.collect()));
    }

    fn visible(&self, view: &Projection) -> impl Iterator<Item = (&NumberedSquare, Rect)> {
        let placed = self.squares.iter().map(|square| (square, view.nearest_rect(square.bounds)));
        placed.filter(|(_, rect)| rect.touches(&view.plot))
    }

    pub(super) fn draw_marks(&self, scene: &mut Scene, view: &Projection, palette: &Palette) {
        for (paths, colour, width) in &self.paths {
            // Each step is the short way round the globe.
            let on_page = |path: &Vec<Position>| {
                let mut last = view.nearest(path[0]);
                let step = |at: &Position| {
                    last = at.near(last.lon);
                    view.point(last)
                };
                path.iter().map(step).collect()
            };
            scene.add(Mark::Lines { paths: paths.iter().map(on_page).collect(), width: *width, colour: *colour });
        }
        let spots = self.spots.iter().map(|&(at, symbol)| (view.point(view.nearest(at)), symbol));
        for (point, symbol) in spots.filter(|(point, _)| view.plot.contains(*point)) {
            symbol.draw(scene, point, palette);
        }
        for (at, name) in &self.names {
            let [x, y] = view.point(view.nearest(*at));
            let label = Label { size: 12.0, bold: true, ..Label::new(name, [x + 13.0, y], Align::Left, palette.text) }
                .within(140.0);
            scene.fill(Rect::sized([x + 10.0, y - 8.0], [label.width() + 5.0, 16.0]), palette.page.faded(0.7));
            scene.text(label);
        }
        for (is_weak, width) in [(true, 0.7), (false, 1.8)] {
            let marked = self.visible(view).filter(|(square, _)| square.is_marked && square.is_weak == is_weak);
            let colour = palette.caution.faded(if is_weak { 0.6 } else { 1.0 });
            let paths = marked.map(|(square, rect)| square.within(rect).outline()).collect();
            scene.add(Mark::Lines { paths, width, colour });
        }
        for (square, rect) in self.visible(view).filter(|(_, rect)| rect.width() >= 21.0) {
            let label = Label::new(&square.number, rect.centre(), Align::Centre, square.colour.ink());
            let bold = square.is_marked && !square.is_weak;
            let label = Label { size: (0.36 * rect.width()).clamp(9.0, 13.0), bold, ..label };
            if label.width() <= square.within(rect).width() {
                scene.text(label);
            }
        }
    }
}

impl NumberedSquare {
    fn within(&self, rect: Rect) -> Rect {
        let [across, up] = [rect.width(), rect.height()].map(|side| if self.is_weak { 0.24 * side } else { 0.0 });
        rect.inset([across, up, across, up])
    }
}
