//! The right panel: the selected cell, the fit, its parameters, and past fits.

mod constraint_menu;
mod coverage_table;
mod parameter_table;
mod selection_card;
mod verdict_card;

use eframe::egui::{Button, ScrollArea, Slider, Ui, vec2};

use super::tiles::{self, ExploreTile};
use crate::app::session::{Action, Command, Outbox, Session, Tab};
use crate::app::widgets::{Scrolling, bold};
use crate::base::Choice;
use crate::base::words::counted;
use crate::project::{Edit, Pane, StoredFit};
use crate::views::Need;
use crate::views::explore::ViewContext;

pub fn show(ui: &mut Ui, session: &Session, context: Option<&ViewContext>, out: &mut Outbox) {
    ui.horizontal(|ui| {
        for &tab in Tab::ALL {
            if ui.selectable_label(session.tab == tab, bold(tab.label())).on_hover_text(tab.help()).clicked() {
                out.act(Action::ShowTab(tab));
            }
        }
    });
    ScrollArea::vertical().id_salt(session.tab).auto_shrink(false).follow(ui, |ui| {
        if let Some(context) = context {
            selection_card::show(ui, session, context, out);
        }
        match session.tab {
            Tab::Parameters => return parameter_table::show(ui, session, out),
            Tab::Coverage => return coverage_table::show(ui, session, out),
            Tab::Results => {}
        }
        verdict_card::show(ui, session, out);
        past_fits(ui, session, out);
        if let Some(context) = context {
            // The maps beside these already say whether the data are simulated and fitted.
            let context = ViewContext { state: None, is_simulated: false, beside: None, ..context.clone() };
            let charts = [(Pane::Returns, 160.0), (Pane::Attrition, 180.0), (Pane::History, 165.0)];
            let is_possible = |(pane, _): &(Pane, f32)| !pane.needs(Need::Fishing) || session.setup().has_mortality();
            for (pane, height) in charts.into_iter().filter(is_possible) {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
                let tile =
                    ExploreTile { pane, figure: context.figure(pane), context: context.clone(), is_present: true };
                tiles::show_one(ui, rect, tile, 0, session, out);
            }
        }
        replay(ui, session, out);
    });
}

/// A slider through the last fit's iterations, since a fit is over too soon to be watched.
pub fn replay(ui: &mut Ui, session: &Session, out: &mut Outbox) {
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
        let value = if session.study.has_data_of(stored) {
            let state = match stored.serious_cautions() {
                _ if !stored.fit.converged() => "not converged".into(),
                0 => stored.kind(),
                count => counted(count, "caution"),
            };
            format!("{} · -log L {:.1}", state, stored.fit.nll)
        } else {
            "stale: the data have changed".into()
        };
        let button = Button::selectable(current == Some(stored.number), &stored.name).right_text(value).truncate();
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
