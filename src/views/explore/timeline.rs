//! The timeline's picture: seasons, releases and recaptures, month by month.

use crate::data::Survey;
use crate::model::Setup;
use crate::ocean::Month;
use crate::views::prelude::*;

pub struct TimelineStrip<'a> {
    setup: &'a Setup,
    /// The model's months, and any that a scenario adds.
    period: Period,
    /// The tags released in each month.
    released: Vec<f64>,
    returned: Vec<f64>,
}

impl<'a> TimelineStrip<'a> {
    pub fn new(setup: &'a Setup, survey: &Survey, period: Period) -> Self {
        let mut released = vec![0.0; period.len()];
        survey.releases.iter().for_each(|release| released[release.month] += release.tags);
        let mut returned = survey.returns_by_month();
        returned.resize(period.len(), 0.0);
        Self { setup, period, released, returned }
    }

    pub fn month_at(&self, frame: Rect, x: f32) -> Month {
        let period = self.period;
        period.nearest(period.month(((x - frame.left) / frame.width() * period.len() as f32) as usize))
    }

    pub fn span(&self, frame: Rect, months: Period) -> Rect {
        let whole = self.period;
        let x = |month: Month, after: i32| {
            frame.left + frame.width() * (whole.nearest(month) - whole.first + after) as f32 / whole.len() as f32
        };
        Rect { left: x(months.first, 0), right: x(months.last, 1), ..frame }
    }

    pub fn read_out(&self, month: Month) -> ReadOut {
        let i = (month - self.period.first) as usize;
        let season = self.setup.seasons.of(month);
        vec![
            ("Month".into(), month.name()),
            ("Season".into(), format!("{season}, {}", self.setup.seasons.name(season))),
            ("Released".into(), thousands(self.released[i])),
            ("Recaptured".into(), thousands(self.returned[i])),
        ]
    }

    pub fn draw(&self, frame: Rect, now: Month, theme: Theme) -> Scene {
        let palette = theme.palette();
        let period = self.period;
        let mut scene = Scene::default();
        let width = frame.width() / period.len() as f32;
        let base = frame.bottom - 22.0;
        let season_colour = |month: Month| theme.category(self.setup.seasons.of(month).index());
        // Square roots, so that a few tags still show beside thousands.
        let size = |counts: &[f64], i: usize| (counts[i] / counts.iter().copied().fold(1.0, f64::max)).sqrt() as f32;
        let years_apart = round_up(f64::from(44.0 / (12.0 * width))).max(1.0) as i32;
        for dated in self.setup.seasons.dated.iter().filter(|dated| dated.period.overlaps(period)) {
            let span = Rect { bottom: base, ..self.span(frame, dated.period) };
            scene.fill(span, season_colour(dated.period.first).faded(0.35));
        }
        if period.last > self.setup.period.last {
            let later =
                Rect { bottom: base, ..self.span(frame, Period { first: self.setup.period.last + 1, ..period }) };
            scene.fill(later, palette.text.faded(0.07));
            if later.width() > 100.0 {
                scene.text(Label::new("After the data", later.centre(), Align::Centre, palette.quiet_text));
            }
        }
        for (i, month) in period.months().enumerate() {
            let column = self.span(frame, Period::single(month));
            if month == now {
                let cursor = Rect { bottom: base + 7.0, ..column }.inset([0.5; 4]);
                scene.fill(cursor, palette.text.faded(0.18));
                scene.line(cursor.outline(), 1.2, palette.text);
            }
            scene.fill(Rect { top: base + 1.0, bottom: base + 6.0, ..column }, season_colour(month));
            let bar = Rect { top: base - (base - frame.top - 15.0) * size(&self.returned, i), bottom: base, ..column };
            if self.returned[i] > 0.0 {
                scene.fill(bar.inset([0.18 * width, 0.0, 0.18 * width, 0.0]), palette.observed);
            }
            if self.released[i] > 0.0 {
                let radius = 2.5 + 5.0 * size(&self.released, i);
                let triangle = Symbol::Triangle { radius, fill: palette.release, outline: Colour::CLEAR };
                triangle.draw(&mut scene, [column.centre()[0], frame.top + 9.0], palette);
            }
            let is_labelled = month.year() % years_apart == 0
                && (month.of_year() == 1 || (i == 0 && f32::from(13 - month.of_year()) * width > 44.0));
            if is_labelled && column.left + 36.0 < frame.right {
                if month.of_year() == 1 {
                    scene.line(vec![[column.left, base + 6.0], [column.left, base + 20.0]], 1.0, palette.quiet_text);
                }
                let at = [column.left + 4.0, base + 15.0];
                scene.text(Label::new(month.year().to_string(), at, Align::Left, palette.quiet_text));
            }
        }
        scene
    }
}
