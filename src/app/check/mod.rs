//! The Check data workspace: the data and corrections on the left, figures in the middle, and findings on the right.

mod corrections_panel;
mod data_panel;
mod figures;
mod findings_panel;
mod move_card;

use eframe::egui::{ScrollArea, Ui};

use super::session::{Outbox, Session};
use super::widgets::{Scrolling, WindowLayout};
use crate::views::check::CheckContext;

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let context = session.check.audit().map(|audit| CheckContext::new(audit, session.view(), layout.theme));
    layout.left(ui, "data", 262.0, |ui| {
        ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
            data_panel::show(ui, session, out);
            corrections_panel::show(ui, session, out);
        });
    });
    layout.right(ui, "findings", 380.0, |ui| {
        if let Some(context) = &context {
            findings_panel::show(ui, session, context, out);
        }
    });
    layout.centre(ui, |ui| figures::show(ui, session, context.as_ref(), out));
}
