//! The right panel: the selected cell, the fit, its parameters, and past fits.

mod constraint_menu;
mod coverage_table;
mod parameter_table;
mod selection_card;
mod verdict_card;
mod what_if;

use eframe::egui::{Button, ScrollArea, Slider, Ui, vec2};

pub use self::verdict_card::for_an_audience;
use crate::app::session::{Action, Command, Outbox, Session, Tab};
use crate::app::widgets::{Scrolling, fold, quiet, small_figure, tab};
use crate::base::Choice;
use crate::base::words::counted;
use crate::plot::Theme;
use crate::project::{AnyPane, Edit, Pane, StoredFit};
use crate::views::explore::ViewContext;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (0.0, 7.0);
        for &own in Tab::ALL {
            if tab(ui, own.label(), session.tab == own).on_hover_text(own.help()).clicked() {
                out.act(Action::ShowTab(own));
            }
        }
    });
    ScrollArea::vertical().id_salt(session.tab).auto_shrink(false).follow(ui, |ui| {
        selection_card::show(ui, session, theme, out);
        match session.tab {
            Tab::Parameters => return parameter_table::show(ui, session, out),
            Tab::Coverage => return coverage_table::show(ui, session, out),
            Tab::WhatIf => return what_if::show(ui, session, theme, out),
            Tab::Results => {}
        }
        verdict_card::show(ui, session, out);
        past_fits(ui, session, out);
        let chart = |ui: &mut Ui, pane: Pane, out: &mut Outbox| {
            let Some(context) = session.view_context(theme).filter(|_| !session.view().panes.contains(&pane)) else {
                return;
            };
            // The maps beside these already say whether the data are simulated and fitted.
            let state = context.state.clone().filter(|_| session.explore.is_behind() && !session.fitting.is_running());
            let context = ViewContext { state, is_simulated: false, beside: None, overlaid: vec![], ..context };
            small_figure(ui, 170.0, AnyPane::Explore(pane), &context.figure(pane), (session, theme), out);
        };
        for pane in [Pane::Returns, Pane::Attrition].into_iter().filter(|pane| pane.applies_to(&session.study)) {
            chart(ui, pane, out);
        }
        fold(ui, "How the fit was found", |ui| {
            verdict_card::workings(ui, session);
            chart(ui, Pane::History, out);
            replay(ui, session, out);
        });
    });
}

/// A slider through the last fit's iterations, since a fit is over too soon to be watched.
fn replay(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let last = session.fitting.steps.len().saturating_sub(1);
    if last == 0 || session.fitting.is_running() {
        return;
    }
    let mut iteration = session.fitting.replayed().unwrap_or(last);
    ui.horizontal(|ui| {
        let label = ui.weak("Replay");
        ui.spacing_mut().slider_width = ui.available_width() - 14.0;
        let slider = ui.add(Slider::new(&mut iteration, 0..=last).show_value(false)).labelled_by(label.id);
        if slider.on_hover_text("Drag to see the maps at each iteration of the fit").changed() {
            out.act(Action::Replay(iteration));
        }
    });
}

fn past_fits(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let fits = &session.study.project().fits;
    let current = session.shown_fit().map(|stored| stored.number);
    // The latest three, of which the last gives way to an older fit that is on the maps.
    let mut listed: Vec<&StoredFit> = fits.iter().rev().take(3).map(AsRef::as_ref).collect();
    if let (Some(shown), Some(last)) = (session.shown_fit(), listed.get_mut(2))
        && shown.number < last.number
    {
        *last = shown;
    }
    for stored in listed {
        let state = match stored.serious_cautions() {
            _ if !session.study.has_data_of(stored) => "its data have changed".into(),
            _ if !stored.fit.converged() => "not converged".into(),
            0 => stored.kind(),
            count => counted(count, "caution"),
        };
        // A score is given only where it can be set against that of the fit in view.
        let value = match session
            .shown_fit()
            .filter(|shown| shown.number != stored.number && shown.fit.converged() && stored.fit.converged())
        {
            Some(shown) if shown.counts == stored.counts => format!("{state} · AIC {:+.1}", stored.aic() - shown.aic()),
            Some(_) => format!("{state} · other data"),
            None => state,
        };
        let button =
            Button::selectable(current == Some(stored.number), &stored.name).right_text(quiet(value)).truncate();
        let help = format!("{}. Click to go back to its settings and estimates.", stored.describe());
        if ui.add(button.min_size(vec2(ui.available_width(), 0.0))).on_hover_text(help).clicked() {
            out.edit(Edit::RestoreFit(stored.number));
        }
    }
    if !fits.is_empty() {
        ui.horizontal(|ui| {
            Command::Compare.button(ui, out);
            let report = ui.add_enabled(session.shown_fit().is_some(), Button::new("Report…"));
            Command::FitReport.attach(report, out);
            ui.weak(counted(fits.len(), "fit"));
        });
    }
}
