//! A table as a figure; or the reason that a figure has nothing to show.

use super::colour::{Colour, Palette};
use super::heading::Heading;
use super::scene::{Align, Label, Point, Rect, Scene};
use crate::base::Problem;
use crate::base::words::capitalised;

const ROW: f32 = 21.0;
const GAP: f32 = 16.0;
const SIZE: f32 = 12.5;
const WIDEST: f32 = 420.0;

#[derive(Default)]
pub struct Tabular {
    pub heading: Heading,
    /// The cells' texts. The first row has the titles.
    pub rows: Vec<Vec<String>>,
    /// The columns that are set to the right.
    pub numeric: Vec<usize>,
    /// The colours behind some cells, by row and column.
    pub tints: Vec<([usize; 2], Colour)>,
    /// Lines that stand in the middle of a table with no rows.
    pub message: Vec<String>,
}

fn label(text: &str, row: usize, at: Point, align: Align, colour: Colour) -> Label {
    Label { size: SIZE, bold: row == 0, ..Label::new(text, at, align, colour) }
}

/// The width of a cell's text. The first row is bold.
fn text_width(text: &str, row: usize) -> f32 {
    label(text, row, [0.0; 2], Align::Left, Colour::CLEAR).width()
}

/// A text in lines that fit in `room`.
fn wrapped(text: &str, room: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if 1.04 * text_width(&format!("{line} {word}"), 1) <= room => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

impl Tabular {
    /// A problem, to show in place of a figure that cannot be made.
    pub fn explaining(heading: Heading, problem: &Problem) -> Self {
        let message = vec![format!("{}.", capitalised(&problem.cause)), format!("{}.", problem.remedy)];
        Self { heading, message, ..Self::default() }
    }

    /// The x of each column's left side, and then of the last one's right.
    fn edges(&self) -> Vec<f32> {
        let width = |column: usize| {
            let cells = self.rows.iter().enumerate().map(|(i, row)| text_width(&row[column], i));
            cells.fold(0.0, f32::max).min(WIDEST) + GAP
        };
        let mut edges = vec![0.0];
        (0..self.rows.first().map_or(0, Vec::len)).for_each(|column| edges.push(edges[column] + width(column)));
        edges
    }

    pub fn least_size(&self) -> Point {
        let [width, height] = self.body_size();
        [width, Heading::HEIGHT + height]
    }

    pub fn body_size(&self) -> Point {
        [self.edges().last().map_or(0.0, |&right| right), 4.0 + ROW * self.rows.len() as f32]
    }

    pub fn natural_size(&self) -> Point {
        let [width, height] = self.least_size();
        [width.max(640.0), height]
    }

    pub fn draw(&self, frame: Rect, palette: &Palette) -> Scene {
        let mut scene = self.draw_body(frame.inset([0.0, Heading::HEIGHT, 0.0, 0.0]), palette);
        self.heading.draw(&mut scene, frame, palette);
        scene
    }

    pub fn draw_body(&self, frame: Rect, palette: &Palette) -> Scene {
        let mut scene = Scene::default();
        let edges = self.edges();
        for (i, line) in (0u8..40).zip(self.message.iter().flat_map(|text| wrapped(text, frame.width() - 2.0 * GAP))) {
            let [x, y] = frame.centre();
            let at = [x, y + 20.0 * (f32::from(i) - 1.0)];
            scene.text(Label::notice(line, at, palette.quiet_text).within(frame.width()));
        }
        let cells = |row: usize, first: usize, end: usize| {
            let top = frame.top + ROW * row as f32;
            Rect::sized([frame.left + edges[first], top], [edges[end] - edges[first], ROW])
        };
        for row in (1..self.rows.len()).step_by(2) {
            scene.fill(cells(row, 0, edges.len() - 1), palette.rule.faded(0.35));
        }
        self.tints.iter().for_each(|&([row, column], colour)| scene.fill(cells(row, column, column + 1), colour));
        for (i, row) in self.rows.iter().enumerate() {
            for (j, text) in row.iter().enumerate() {
                let cell = cells(i, j, j + 1).inset([GAP / 2.0, 0.0, GAP / 2.0, 0.0]);
                let (x, align) =
                    if self.numeric.contains(&j) { (cell.right, Align::Right) } else { (cell.left, Align::Left) };
                scene.text(label(text, i, [x, cell.centre()[1]], align, palette.text).within(WIDEST));
            }
        }
        scene
    }
}
