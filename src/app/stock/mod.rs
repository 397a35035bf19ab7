//! The Stock workspace: a topic's settings on the left, its figures in the middle, and its results on the right.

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
    let before = stock::stock(&session.study);
    let mut view = session.view().clone();
    let mut stock = before.clone();
    if let Some(frames) = session.stock.frames(&view.stock) {
        let slider = |ui: &mut Ui| frame_slider::show(ui, session, &frames, &mut view.stock, theme, out);
        layout.bar(ui, Panel::bottom("reel"), slider);
    }
    layout.left(ui, "stock settings", 292.0, |ui| {
        let settings = |ui: &mut Ui| panels::show(ui, session, &mut stock, &mut view.stock, out);
        ScrollArea::vertical().auto_shrink(false).follow(ui, settings);
    });
    layout.right(ui, "stock findings", 330.0, |ui| {
        ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| results(ui, session))
    });
    layout.centre(ui, |ui| figures::show(ui, session, &mut view.stock, theme, out));
    if stock != before {
        // The map of another field is on the same dates, but that of other months is not.
        if (stock.kriging.from, stock.kriging.stride) != (before.kriging.from, before.kriging.stride) {
            view.stock.step = None;
        }
        out.edit(Edit::Stock(stock.into()));
    }
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}

fn results(ui: &mut Ui, session: &Session) {
    section(ui, "Results");
    let mut rows = Vec::new();
    let mut cautions = Vec::new();
    let mut problems = Vec::new();
    for work in works(&session.view().stock) {
        if let Some(stage) = session.stock.0.get(&work).and_then(Latest::stage) {
            ui.add(ProgressBar::new(stage.share() as f32).desired_height(20.0).corner_radius(5).text(stage.doing));
        }
        match session.stock.result(work).0 {
            Some(Ok(result)) => {
                let facts = result.facts();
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
