//! The Check data workspace: the data and corrections on the left, figures in the middle, and findings on the right.

mod corrections_panel;
mod data_panel;
mod figures;
mod findings_panel;
mod move_card;

use eframe::egui::{ScrollArea, Ui};

use super::session::{Outbox, Session};
use super::widgets::{Scrolling, WindowLayout};

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let context = session.check_context(layout.theme);
    layout.left(ui, 268.0, out, |ui, out| {
        ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
            data_panel::show(ui, session, out);
            corrections_panel::show(ui, session, out);
        });
    });
    layout.right(ui, 380.0, session, out, |ui, out| {
        if let Some(context) = &context {
            findings_panel::show(ui, session, context, out);
        }
    });
    layout.centre(ui, |ui| figures::show(ui, session, layout.theme, out));
}
