//! Correlations as a square of colours.

use ndarray::Array2;

use super::colour::Theme;
use super::figure::ReadOut;
use super::heading::Heading;
use super::legend::Legend;
use super::scale::{ColourScale, Colouring};
use super::scene::{Align, Label, Mark, Point, Rect, Scene, TilePart};

pub struct CorrelationMatrix<'a> {
    pub heading: Heading,
    /// The kind of each row and column. Neighbours of one kind share a label.
    pub kinds: Vec<&'static str>,
    /// The full name of a row or a column.
    pub describe: Box<dyn Fn(usize) -> String + 'a>,
    pub values: Option<&'a Array2<Option<f64>>>,
    pub when_empty: &'static str,
}

impl CorrelationMatrix<'_> {
    fn square(frame: Rect) -> Rect {
        let room = frame.inset([44.0, Heading::HEIGHT + 4.0, 100.0, 22.0]);
        Rect::sized([room.left, room.top], [room.width().min(room.height()); 2])
    }

    pub fn draw(&self, frame: Rect, theme: Theme) -> Scene {
        let mut scene = Scene::default();
        let palette = theme.palette();
        let square = Self::square(frame);
        self.heading.draw(&mut scene, frame, palette);
        let Some(values) = self.values.filter(|values| !values.is_empty()) else {
            scene.text(Label::notice(self.when_empty, frame.centre(), palette.quiet_text));
            return scene;
        };
        let scale = ColourScale::either_side(1.0, Colouring::plain(theme));
        let side = square.width() / self.kinds.len() as f32;
        let corner = |column: usize, row: usize| [square.left + side * column as f32, square.top + side * row as f32];
        let known = values.indexed_iter().filter_map(|((i, j), r)| Some((i, j, (*r)?)));
        let tiles = known.map(|(i, j, r)| (Rect::sized(corner(j, i), [side; 2]), TilePart::Whole, scale.colour(r)));
        scene.add(Mark::Tiles(tiles.collect()));
        let mut first = 0;
        let mut last_label = f32::MIN;
        for block in self.kinds.chunk_by(|a, b| a == b) {
            let [x, y] = corner(first, first);
            let middle = side * block.len() as f32 / 2.0;
            let paths = vec![vec![[x, square.top], [x, square.bottom]], vec![[square.left, y], [square.right, y]]];
            scene.add(Mark::Lines { paths, width: 1.0, colour: palette.quiet_text.faded(0.5) });
            // A label gives way to the one before it where the blocks are narrow.
            let shift = (last_label + 11.0 - x - middle).max(0.0);
            scene.text(Label::new(block[0], [square.left - 5.0, y + middle + shift], Align::Right, palette.text));
            scene.text(Label::new(block[0], [x + middle + shift, square.bottom + 11.0], Align::Centre, palette.text));
            first += block.len();
            last_label = x + middle + shift;
        }
        scene.line(square.outline(), 1.0, palette.rule);
        let legend = Legend { bar: Some(("Correlation", "", scale)), ..Legend::default() };
        legend.draw_beside(&mut scene, Rect { left: square.right + 14.0, right: frame.right, ..square }, palette);
        scene
    }

    pub fn read_out(&self, frame: Rect, pointer: Point) -> Option<ReadOut> {
        let square = Some(Self::square(frame)).filter(|square| square.contains(pointer))?;
        let [j, i] = [pointer[0] - square.left, pointer[1] - square.top]
            .map(|along| (along / square.width() * self.kinds.len() as f32) as usize);
        let value = self.values?.get((i, j))?.map_or("none".into(), |r| format!("{r:.2}"));
        let [row, column] = [i, j].map(&self.describe);
        Some(vec![("Of".into(), row), ("With".into(), column), ("Correlation".into(), value)])
    }
}
