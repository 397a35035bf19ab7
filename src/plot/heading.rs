//! A figure's title line.

use super::colour::Palette;
use super::scene::{Align, Label, Rect, Scene};

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub title: String,
    pub detail: String,
    /// What must not be missed, such as that the data are simulated.
    pub caution: String,
}

impl Heading {
    pub const HEIGHT: f32 = 28.0;

    pub fn new(title: &str, detail: String, cautions: [Option<&str>; 2]) -> Self {
        Self { title: title.into(), detail, caution: cautions.into_iter().flatten().collect::<Vec<_>>().join(" · ") }
    }

    /// Where room is short the caution never gives way.
    pub fn draw(&self, scene: &mut Scene, frame: Rect, palette: &Palette) {
        let y = frame.top + Self::HEIGHT / 2.0;
        let mut caution = Label::new(&self.caution, [frame.right - 6.0, y], Align::Right, palette.caution);
        let (left, right) = (frame.left + 6.0, frame.right - 14.0 - caution.width());
        let mut title =
            Label { size: 14.0, bold: true, ..Label::new(&self.title, [left, y], Align::Left, palette.text) };
        let after = left + title.width() + 10.0;
        let mut detail = Label { size: 13.0, ..Label::new(&self.detail, [after, y], Align::Left, palette.quiet_text) };
        // A detail that does not fit takes a line of its own, in smaller type.
        if after + detail.width() > right && !self.detail.is_empty() {
            title.at[1] = y - 6.0;
            caution.at[1] = y - 6.0;
            detail = Label { size: 11.0, at: [left, y + 8.0], ..detail }.within(frame.right - 6.0 - left);
        }
        for label in [title.within(right - left), detail, caution] {
            scene.text(label);
        }
    }
}
