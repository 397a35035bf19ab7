//! The Stock workspace: a topic's settings on the left, its figures in the middle, and its results on the right.

mod controls;
mod figures;
mod forecast_panel;
mod frame_slider;
mod panels;

use eframe::egui::{Grid, Label, Panel, RichText, ScrollArea, Ui};

use super::session::{Outbox, Session, works};
use super::widgets::{self, Scrolling, WindowLayout, possibly_stale};
use crate::base::words::capitalised;
use crate::project::{Edit, stock};

pub fn show(ui: &mut Ui, session: &Session, layout: WindowLayout, out: &mut Outbox) {
    let theme = layout.theme;
    let before = stock::stock(&session.study);
    let mut view = session.view().clone();
    let mut stock = before.clone();
    layout.left(ui, 300.0, out, |ui, out| {
        ScrollArea::vertical()
            .auto_shrink(false)
            .follow(ui, |ui| panels::show(ui, session, &mut stock, &mut view.stock, out));
    });
    layout.right(ui, 330.0, session, out, |ui, _| {
        let is_behind = works(&session.view().stock).into_iter().any(|work| session.stock.result(work).1);
        possibly_stale(ui, "Results", is_behind, |ui| {
            ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| results(ui, session))
        });
    });
    if let Some(frames) = session.stock.frames(&view.stock) {
        layout.bar(ui, Panel::bottom("frames"), |ui| {
            frame_slider::show(ui, session, &frames, &mut view.stock, theme, out)
        });
    }
    layout.centre(ui, |ui| figures::show(ui, session, theme, out));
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
    let mut rows = Vec::new();
    let mut cautions = Vec::new();
    let mut problems = Vec::new();
    for work in works(&session.view().stock) {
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
