//! Shares in rows and columns, as squares of colour that carry their numbers where there is room.

use super::colour::Theme;
use super::figure::ReadOut;
use super::heading::Heading;
use super::scale::{ColourScale, Colouring, Ramp};
use super::scene::{Align, Label, Point, Rect, Scene};
use crate::base::words::percent;

/// The name of a row or a column: in short, to fit beside it, and in full.
pub type Name = [String; 2];

pub struct Share {
    pub value: f64,
    pub interval: Option<[f64; 2]>,
}

pub struct ShareMatrix {
    pub heading: Heading,
    /// What the rows are.
    pub of_rows: &'static str,
    /// What each run of columns is, and how many it has.
    pub groups: Vec<(&'static str, usize)>,
    pub rows: Vec<(Name, Vec<Share>)>,
    pub columns: Vec<Name>,
}

impl ShareMatrix {
    pub fn natural_size(&self) -> Point {
        let width = (150.0 + 84.0 * self.columns.len() as f32).clamp(640.0, 2200.0);
        [width, (80.0 + 38.0 * self.rows.len() as f32).min(1400.0)]
    }

    fn cell(&self, frame: Rect, row: usize, column: usize) -> Rect {
        let names = self.rows.iter().map(|([name, _], _)| Label::width_of(name)).fold(62.0, f32::max);
        let room = frame.inset([14.0 + (1.1 * names).min(frame.width() / 4.0), Heading::HEIGHT + 38.0, 8.0, 4.0]);
        let size =
            [(room.width() / self.columns.len() as f32).min(130.0), (room.height() / self.rows.len() as f32).min(46.0)];
        Rect::sized([room.left + size[0] * column as f32, room.top + size[1] * row as f32], size)
    }

    pub fn draw(&self, frame: Rect, theme: Theme) -> Scene {
        let mut scene = Scene::default();
        let palette = theme.palette();
        let first = self.cell(frame, 0, 0);
        self.heading.draw(&mut scene, frame, palette);
        let at = |row: usize, column: usize| {
            let corner = [first.left + first.width() * column as f32, first.top + first.height() * row as f32];
            Rect::sized(corner, [first.width(), first.height()])
        };
        let most = self.rows.iter().flat_map(|(_, shares)| shares).fold(1e-6, |most, share| share.value.max(most));
        let scale = ColourScale::linear(0.0, 1.0, Ramp::Blues, Colouring::plain(theme)).melting_into(palette.page);
        let size = (first.height() - 1.0).clamp(7.0, 12.5);
        let text = |text: &str, at: Point, align, colour| Label { size, ..Label::new(text, at, align, colour) };
        scene.text(Label::new(self.of_rows, [first.left - 8.0, first.top - 9.0], Align::Right, palette.quiet_text));
        for (row, ([name, _], shares)) in self.rows.iter().enumerate() {
            let label = text(name, [first.left - 8.0, at(row, 0).centre()[1]], Align::Right, palette.text);
            scene.text(label.within(first.left - frame.left - 10.0));
            for (cell, share) in shares.iter().enumerate().map(|(column, share)| (at(row, column), share)) {
                // The colour goes by the square root, so that small shares show.
                let colour = scale.colour((share.value / most).max(0.0).sqrt());
                let [x, y] = cell.centre();
                scene.fill(cell.inset([0.5; 4]), colour);
                let ink = colour.ink();
                let number = |share: f64| format!("{:.1}", 100.0 * share);
                let interval = share.interval.filter(|_| cell.height() > 30.0).map(|[low, high]| Label {
                    size: 10.5,
                    ..text(&format!("{} to {}", number(low), number(high)), [x, y + 8.0], Align::Centre, ink)
                });
                let interval = interval.filter(|label| label.width() + 4.0 < cell.width());
                let own =
                    text(&number(share.value), [x, y - if interval.is_some() { 7.0 } else { 0.0 }], Align::Centre, ink);
                if share.value >= 5e-4 && own.width() + 2.0 < cell.width() && cell.height() > 9.0 {
                    interval.into_iter().chain([own]).for_each(|label| scene.text(label));
                }
            }
        }
        for (column, [name, _]) in self.columns.iter().enumerate() {
            let label = text(name, [at(0, column).centre()[0], first.top - 9.0], Align::Centre, palette.text);
            scene.text(label.within(first.width()));
        }
        let mut column = 0;
        for &(title, count) in self.groups.iter().filter(|(_, count)| *count > 0) {
            let size = [first.width() * count as f32, first.height() * self.rows.len() as f32];
            let block = Rect::sized([at(0, column).left, first.top], size);
            let label = Label::new(title, [block.centre()[0], first.top - 27.0], Align::Centre, palette.quiet_text);
            scene.text(label.within(block.width()));
            scene.line(block.outline(), 1.0, palette.quiet_text.faded(0.6));
            column += count;
        }
        scene
    }

    pub fn read_out(&self, frame: Rect, [x, y]: Point) -> Option<ReadOut> {
        let first = Some(self.cell(frame, 0, 0)).filter(|first| x >= first.left && y >= first.top)?;
        let ([_, name], shares) = self.rows.get(((y - first.top) / first.height()) as usize)?;
        let column = ((x - first.left) / first.width()) as usize;
        let title = self.groups.iter().flat_map(|&(title, count)| std::iter::repeat_n(title, count)).nth(column)?;
        let share = shares.get(column)?;
        let mut rows = vec![(self.of_rows.into(), name.clone()), (title.into(), self.columns[column][1].clone())];
        rows.push(("Share".into(), percent(share.value)));
        rows.extend(share.interval.map(|ends| ("95% interval".into(), ends.map(percent).join(" to "))));
        Some(rows)
    }
}
