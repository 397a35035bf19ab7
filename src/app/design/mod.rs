//! The Design workspace: the plan on the left, figures in the middle, and its precision on the right.

mod figures;
mod plan_panel;
mod precision_panel;
mod site_card;
mod study_panel;

use eframe::egui::{Frame, Margin, Panel, ScrollArea, Ui};

use super::session::{Outbox, Session};
use super::widgets::{Scrolling, WindowLayout};
use crate::project::Edit;

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let context = session.design.context(&session.study, layout.theme);
    let mut design = session.study.project().design.clone();
    layout.left(ui, 280.0, out, |ui, out| {
        let frame = Frame::new().inner_margin(Margin { top: 10, ..Default::default() });
        Panel::bottom("run").frame(frame).show(ui, |ui| study_panel::run(ui, session, &mut design, out));
        ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
            plan_panel::show(ui, session, &mut design, out);
            study_panel::options(ui, session, &mut design, out);
        });
    });
    layout.right(ui, 400.0, session, out, |ui, out| precision_panel::show(ui, session, context, &mut design, out));
    layout.centre(ui, |ui| figures::show(ui, session, &context, &mut design, out));
    if design != session.study.project().design {
        out.edit(Edit::Design(Box::new(design)));
    }
}
