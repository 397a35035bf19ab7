//! The Explore workspace: settings on the left, maps in the middle, results on the right and the months below.

mod drawing;
mod knots;
mod overlay;
mod results;
mod settings;
mod tag_picker;
mod tiles;
mod timeline;
mod tool_strip;
mod view_bar;

use eframe::egui::{Panel, Ui};

use super::session::{Outbox, Session};
use super::widgets::WindowLayout;

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let context = session.view_context(layout.theme);
    layout.bar(ui, Panel::bottom("timeline"), |ui| timeline::show(ui, session, layout.theme, out));
    layout.left(ui, "settings", 262.0, |ui| settings::show(ui, session, layout.theme, out));
    layout.right(ui, "results", 350.0, |ui| results::show(ui, session, context.as_ref(), out));
    layout.centre(ui, |ui| tiles::show(ui, session, context.as_ref(), out));
}
