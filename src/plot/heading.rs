//! A figure's title line.

use super::colour::Palette;
use super::scene::{Align, Label, Rect, Scene};

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub title: String,
    pub detail: String,
    /// What must not be missed, such as that the data are simulated.
    pub caution: String,
    /// The width that is kept clear at the right, for a window's controls.
    pub corner: f32,
}

impl Heading {
    pub const HEIGHT: f32 = 28.0;
    pub const BEHIND: &str = "Out of date: updating…";

    pub fn new(title: &str, detail: String, cautions: [Option<&str>; 2]) -> Self {
        let caution = cautions.into_iter().flatten().collect::<Vec<_>>().join(" · ");
        Self { title: title.into(), detail, caution, corner: 0.0 }
    }

    pub fn is_blank(&self) -> bool {
        self.title.is_empty() && self.detail.is_empty() && self.caution.is_empty()
    }

    /// Says that the figure is of inputs that have changed since.
    pub fn mark_as_behind(&mut self) {
        if !self.caution.contains(Self::BEHIND) {
            self.warn(Self::BEHIND);
        }
    }

    /// Puts a caution before the others.
    pub fn warn(&mut self, caution: &str) {
        self.caution = if self.caution.is_empty() { caution.into() } else { format!("{caution} · {}", self.caution) };
    }

    /// Where room is short the caution never gives way.
    pub fn draw(&self, scene: &mut Scene, frame: Rect, palette: &Palette) {
        let frame = frame.inset([0.0, 0.0, self.corner, 0.0]);
        let y = frame.top + Self::HEIGHT / 2.0;
        let mut caution = Label::new(&self.caution, [frame.right - 6.0, y], Align::Right, palette.caution);
        let (left, right) = (frame.left + 6.0, frame.right - 14.0 - caution.width());
        let mut title =
            Label { size: 14.0, bold: true, ..Label::new(&self.title, [left, y], Align::Left, palette.text) };
        let after = if self.title.is_empty() { left } else { left + title.width() + 10.0 };
        let mut detail = Label { size: 13.0, ..Label::new(&self.detail, [after, y], Align::Left, palette.quiet_text) };
        // What does not fit beside the title takes a line of its own, in smaller type.
        let is_crowded = after > right && !self.caution.is_empty();
        let mut title_room = right - left;
        if is_crowded || after + detail.width() > right && !self.detail.is_empty() {
            title.at[1] = y - 6.0;
            caution.at[1] = if is_crowded { y + 8.0 } else { y - 6.0 };
            let end = if is_crowded { right } else { frame.right - 6.0 };
            detail = Label { size: 11.0, at: [left, y + 8.0], ..detail }.within(end - left);
            title_room = if is_crowded { frame.right - 6.0 - left } else { title_room };
        }
        for label in [title.within(title_room), detail, caution] {
            scene.text(label);
        }
    }
}
