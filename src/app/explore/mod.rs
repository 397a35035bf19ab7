//! The Explore workspace: settings on the left, figures over the months in the middle, and results on the right.

mod closing;
mod drawing;
mod knots;
mod overlay;
mod results;
mod settings;
mod tag_picker;
mod tiles;
mod timeline;
mod tool_options;
mod view_bar;

use eframe::egui::{Panel, Ui};

use super::session::{Outbox, Session};
use super::widgets::WindowLayout;

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let theme = layout.theme;
    layout.left(ui, 268.0, out, |ui, out| settings::show(ui, session, theme, out));
    layout.right(ui, 350.0, session, out, |ui, out| results::show(ui, session, theme, out));
    layout.bar(ui, Panel::bottom("timeline"), |ui| timeline::show(ui, session, theme, out));
    if layout.is_presenting && session.shown_fit().is_some() {
        layout.bar(ui, Panel::top("answer"), |ui| results::for_an_audience(ui, session));
    }
    layout.centre(ui, |ui| tiles::show(ui, session, theme, out));
}
