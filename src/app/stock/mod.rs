//! The Stock workspace: a topic's settings on the left, its figures in the middle, and what it found on the right.

mod controls;
mod figures;
mod forecast_panel;
mod frame_slider;
mod panels;

use eframe::egui::{Grid, Label, Panel, ProgressBar, RichText, ScrollArea, Ui};

use super::session::{Latest, Outbox, Session, works};
use super::widgets::{self, Scrolling, WindowLayout, section};
use crate::base::words::capitalised;
use crate::project::{Edit, stock};

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let theme = layout.theme;
    let (before, mut view) = (stock::stock(&session.study), session.view().clone());
    let mut stock = before.clone();
    if let Some(reel) = session.stock.reel(&view.stock) {
        layout.bar(ui, Panel::bottom("reel"), |ui| frame_slider::show(ui, session, &reel, &mut view.stock, theme, out));
    }
    layout.left(ui, "stock settings", 292.0, |ui| {
        ScrollArea::vertical()
            .auto_shrink(false)
            .follow(ui, |ui| panels::show(ui, session, &mut stock, &mut view.stock, out));
    });
    layout.right(ui, "stock findings", 330.0, |ui| {
        ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| findings(ui, session))
    });
    layout.centre(ui, |ui| figures::show(ui, session, &mut view.stock, theme, out));
    if stock != before {
        // The map of another field is on the same dates, but that of other months is not.
        view.stock
            .step
            .take_if(|_| (stock.kriging.from, stock.kriging.stride) != (before.kriging.from, before.kriging.stride));
        out.edit(Edit::Stock(stock.into()));
    }
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}

fn findings(ui: &mut Ui, session: &Session) {
    section(ui, "Results");
    let (mut rows, mut cautions, mut problems) = (Vec::new(), Vec::new(), Vec::new());
    for work in works(&session.view().stock) {
        if let Some(stage) = session.stock.0.get(&work).and_then(Latest::stage) {
            ui.add(ProgressBar::new(stage.share() as f32).desired_height(20.0).corner_radius(5).text(stage.doing));
        }
        match session.stock.finding(work).0 {
            Some(Ok(finding)) => {
                let facts = finding.facts();
                rows.extend(facts.rows);
                cautions.extend(facts.cautions);
            }
            Some(Err(problem)) => problems.push(problem),
            None => {}
        }
    }
    problems.dedup();
    problems.into_iter().for_each(|problem| widgets::problem(ui, problem));
    Grid::new("findings").min_row_height(16.0).spacing([10.0, 2.0]).max_col_width(156.0).show(ui, |ui| {
        for (name, value) in rows {
            ui.add(Label::new(RichText::new(name).weak()).truncate());
            ui.add(Label::new(value).wrap());
            ui.end_row();
        }
    });
    for caution in cautions {
        ui.add_space(4.0);
        widgets::caution(ui, &format!("{}. {}.", capitalised(&caution.cause), caution.remedy));
    }
}
