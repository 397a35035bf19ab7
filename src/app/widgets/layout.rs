//! The frame that every workspace fills, and how large it is drawn.

use eframe::egui::{CentralPanel, Context, Frame, Margin, Panel, Rect, ScrollArea, Ui, UiBuilder, Vec2, vec2};

use super::buttons::corner_button;
use super::{Icon, Scrolling, icon_button, paint, style_inspector};
use crate::app::session::{Command, Outbox, Preferences, Session};
use crate::plot::Theme;
use crate::project::Tile;
use crate::project::check::Workspace;

/// A window with more points than this is on a 4K screen that the desktop does not scale.
const ROOMIEST: Vec2 = vec2(2400.0, 1350.0);
/// In a window with fewer points than this, the panels would crowd out the maps.
const SNUG: Vec2 = vec2(1420.0, 780.0);
/// A window of this many points can be read from the back of a room.
const PROJECTED: Vec2 = vec2(1120.0, 630.0);

/// A window narrower than this has no room for two maps between its side panels.
const ROOM_TO_COMPARE: f32 = 1900.0;

#[derive(Clone, Copy)]
pub struct WindowLayout {
    pub theme: Theme,
    pub is_presenting: bool,
    pub shows_settings: bool,
    pub shows_results: bool,
}

impl WindowLayout {
    pub fn new(context: &Context, preferences: &Preferences, session: Option<&Session>, is_presenting: bool) -> Self {
        let is_cramped = |session: &&Session| {
            session.view().workspace == Workspace::Explore && context.content_rect().width() < ROOM_TO_COMPARE
        };
        let give_way = session.filter(is_cramped).map_or([false; 2], |session| session.panels_give_way);
        let is_styling = session.is_some_and(|session| session.styling.is_some());
        Self {
            theme: preferences.theme,
            is_presenting,
            shows_settings: preferences.shows_settings && !give_way[0],
            shows_results: is_styling || preferences.shows_results && !give_way[1],
        }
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

    /// The panel of settings, which is at least this wide.
    pub fn left(self, ui: &mut Ui, width: f32, out: &mut Outbox, contents: impl FnOnce(&mut Ui, &mut Outbox)) {
        self.side(ui, Command::SwitchSettings, width, out, contents);
    }

    /// The panel of results, which shows a figure's style while that is being chosen.
    pub fn right(
        self,
        ui: &mut Ui,
        width: f32,
        session: &Session,
        out: &mut Outbox,
        contents: impl FnOnce(&mut Ui, &mut Outbox),
    ) {
        self.side(ui, Command::SwitchResults, width, out, |ui, out| match session.styling {
            Some(Tile::Figure(pane, part)) if session.view().shown().contains(&pane) => ScrollArea::vertical()
                .auto_shrink(false)
                .follow(ui, |ui| style_inspector::show(ui, (pane, part), session, self.theme, out)),
            _ => contents(ui, out),
        });
    }

    /// A panel that can be widened, or folded to a rail by its `switch`. A presentation has neither.
    fn side(
        self,
        ui: &mut Ui,
        switch: Command,
        width: f32,
        out: &mut Outbox,
        contents: impl FnOnce(&mut Ui, &mut Outbox),
    ) {
        let is_left = switch == Command::SwitchSettings;
        let is_open = if is_left { self.shows_settings } else { self.shows_results };
        let panel = if is_left {
            Panel::left((is_left, is_open, width as u32))
        } else {
            Panel::right((is_left, is_open, width as u32))
        };
        let icon = if is_left == is_open { Icon::Left } else { Icon::Right };
        let name = format!("{} the {}", if is_open { "Hide" } else { "Show" }, switch.label().to_lowercase());
        if self.is_presenting {
            return;
        }
        if !is_open {
            let rail = panel.resizable(false).exact_size(20.0).frame(Frame::side_top_panel(ui.style()).inner_margin(0));
            rail.show(ui, |ui| switch.attach(icon_button(ui, icon, &name, ui.available_size()), out));
            return;
        }
        let widest = (0.42 * ui.ctx().content_rect().width()).max(width);
        self.bar(ui, panel.resizable(true).default_size(width).size_range(width..=widest), |ui| {
            let corner = Rect::from_min_size(ui.max_rect().right_top() + vec2(-28.0, 0.0), vec2(22.0, 22.0));
            // What is too wide is cut off, or it would push the panel's edge further out in every frame.
            let inside = &mut ui.new_child(UiBuilder::new().max_rect(ui.max_rect()));
            contents(inside, out);
            ui.take_available_space();
            switch.attach(corner_button(ui, corner, icon, &name), out);
        });
    }

    pub fn centre(self, ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
        let page = Frame::new().fill(paint::colour(self.theme.palette().page)).inner_margin(6);
        CentralPanel::default().frame(page).show(ui, contents);
    }
}
