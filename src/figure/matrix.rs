//! The correlations between a fit's estimates, as a square of colours.

use super::heading::Heading;
use super::key::Key;
use super::scale::Scale;
use super::{Align, Label, Mark, Part, Point, Rect, Scene, Subject, Theme};
use crate::analysis::{Correlations, Setup};
use crate::base::Choice;
use crate::project::Pane;

pub struct Matrix<'a> {
    heading: Heading,
    setup: &'a Setup,
    correlations: Option<&'a Correlations>,
    when_empty: &'static str,
}

impl<'a> Matrix<'a> {
    pub fn new(subject: &Subject<'a>) -> Self {
        let (setup, correlations) =
            (&subject.prediction.setup, subject.correlations.filter(|all| !all.keys.is_empty()));
        let strongest = correlations.and_then(Correlations::strongest);
        let detail = strongest
            .map(|(a, b, r)| format!("Strongest: {r:.2}, of {} with {}", a.describe(setup), b.describe(setup)));
        let when_empty = if subject.fit.is_some() { "No correlations yet" } else { "Fit the model first" };
        Self {
            heading: subject.heading(Pane::Correlations, detail.unwrap_or_default()),
            setup,
            correlations,
            when_empty,
        }
    }

    fn square(frame: Rect) -> Rect {
        let room = frame.inset([44.0, Heading::HEIGHT + 4.0, 100.0, 22.0]);
        Rect::sized([room.left, room.top], [room.width().min(room.height()); 2])
    }

    pub fn draw(&self, frame: Rect, theme: Theme) -> Scene {
        let (mut scene, palette, square) = (Scene::default(), theme.palette(), Self::square(frame));
        self.heading.draw(&mut scene, frame, palette);
        let Some(Correlations { keys, values }) = self.correlations else {
            scene.text(Label {
                size: 13.0,
                ..Label::new(self.when_empty, frame.centre(), Align::Centre, palette.quiet_text)
            });
            return scene;
        };
        let (scale, side) = (Scale::either_side(1.0, theme), square.width() / keys.len() as f32);
        let corner = |column: usize, row: usize| [square.left + side * column as f32, square.top + side * row as f32];
        let known = values
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.iter().enumerate().filter_map(move |(j, r)| Some((i, j, (*r)?))));
        scene.add(Mark::Tiles(
            known.map(|(i, j, r)| (Rect::sized(corner(j, i), [side; 2]), Part::Whole, scale.colour(r))).collect(),
        ));
        let (mut first, mut last_label) = (0, f32::MIN);
        for block in keys.chunk_by(|a, b| a.name == b.name) {
            let ([x, y], middle) = (corner(first, first), side * block.len() as f32 / 2.0);
            let paths = vec![vec![[x, square.top], [x, square.bottom]], vec![[square.left, y], [square.right, y]]];
            scene.add(Mark::Lines { paths, width: 1.0, colour: palette.quiet_text.faded(0.5) });
            // A label gives way to the one before it where the blocks are narrow.
            let shift = (last_label + 11.0 - x - middle).max(0.0);
            scene.text(Label::new(
                block[0].name.key(),
                [square.left - 5.0, y + middle + shift],
                Align::Right,
                palette.text,
            ));
            scene.text(Label::new(
                block[0].name.key(),
                [x + middle + shift, square.bottom + 11.0],
                Align::Centre,
                palette.text,
            ));
            (first, last_label) = (first + block.len(), x + middle + shift);
        }
        scene.line(square.outline(), 1.0, palette.rule);
        let key = Key { bar: Some(("Correlation", "", scale)), symbols: vec![] };
        key.draw(&mut scene, Rect { left: square.right + 14.0, right: frame.right, ..square }, palette);
        scene
    }

    pub fn read_out(&self, frame: Rect, pointer: Point) -> Option<Vec<(String, String)>> {
        let (Correlations { keys, values }, square) =
            (self.correlations?, Some(Self::square(frame)).filter(|s| s.contains(pointer))?);
        let [j, i] = [pointer[0] - square.left, pointer[1] - square.top]
            .map(|along| (along / square.width() * keys.len() as f32) as usize);
        let value = values.get(i)?.get(j)?.map_or("none".into(), |r| format!("{r:.2}"));
        Some(vec![
            ("Of".into(), keys[i].describe(self.setup)),
            ("With".into(), keys[j].describe(self.setup)),
            ("Correlation".into(), value),
        ])
    }
}
