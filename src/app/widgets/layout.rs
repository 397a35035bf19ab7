//! The frame that every workspace fills, and how large it is drawn.

use eframe::egui::{CentralPanel, Context, Frame, Margin, Panel, Ui, Vec2, vec2};

use super::paint;
use crate::app::session::Preferences;
use crate::plot::Theme;

/// A window with more points than this is on a 4K screen that the desktop does not scale.
const ROOMIEST: Vec2 = vec2(2400.0, 1350.0);
/// In a window with fewer points than this, the panels would crowd out the maps.
const SNUG: Vec2 = vec2(1420.0, 780.0);
/// A window of this many points can be read from the back of a room.
const PROJECTED: Vec2 = vec2(1120.0, 630.0);

#[derive(Clone, Copy)]
pub struct WindowLayout {
    pub theme: Theme,
    is_presenting: bool,
    shows_results: bool,
}

impl WindowLayout {
    pub fn new(preferences: &Preferences, is_presenting: bool) -> Self {
        Self { theme: preferences.theme, is_presenting, shows_results: preferences.shows_results }
    }

    /// Scales everything to suit the window, and then by the user's own zoom.
    pub fn scale(self, context: &Context, zoom: f32) {
        let size = context.viewport_rect().size() * context.zoom_factor();
        let fitting = match self.is_presenting {
            true => (size / PROJECTED).min_elem().clamp(1.0, 4.0),
            false => (size / ROOMIEST).min_elem().clamp(1.0, 4.0) * (size / SNUG).min_elem().clamp(0.9, 1.0),
        };
        // In steps, so that the fonts are not drawn again for each pixel of a resize.
        context.set_zoom_factor(zoom * (20.0 * fitting + 0.1).floor() / 20.0);
    }

    /// A panel with the usual margins, such as a bar along the top or the bottom.
    pub fn bar(self, ui: &mut Ui, panel: Panel, contents: impl FnOnce(&mut Ui)) {
        panel.frame(Frame::side_top_panel(ui.style()).inner_margin(Margin::symmetric(12, 8))).show(ui, contents);
    }

    /// The panel of settings, which a presentation hides.
    pub fn left(self, ui: &mut Ui, id: &'static str, width: f32, contents: impl FnOnce(&mut Ui)) {
        if !self.is_presenting {
            self.bar(ui, Panel::left(id).resizable(false).exact_size(width), contents);
        }
    }

    /// The panel of results, which a presentation or the user may hide.
    pub fn right(self, ui: &mut Ui, id: &'static str, width: f32, contents: impl FnOnce(&mut Ui)) {
        if self.shows_results && !self.is_presenting {
            self.bar(ui, Panel::right(id).resizable(false).exact_size(width), contents);
        }
    }

    pub fn centre(self, ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
        let page = Frame::new().fill(paint::colour(self.theme.palette().page)).inner_margin(8);
        CentralPanel::default().frame(page).show(ui, contents);
    }
}
