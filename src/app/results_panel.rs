//! The right panel: the selected cell, the fit, its parameters, and past fits.

use eframe::egui::{Button, RichText, ScrollArea, Slider, Ui, vec2};

use super::command::Command;
use super::message::{Action, Outbox};
use super::panes::{self, Tile};
use super::session::Session;
use super::widgets::{Scrolling, bold, card, facts, quiet};
use super::{coverage_table, paint, parameter_table, selection_card, style};
use crate::analysis::{Priors, Quantity};
use crate::base::words::{capitalised, counted, significant};
use crate::base::{Choice, choice};
use crate::figure::Subject;
use crate::project::{Edit, Pane, StoredFit};

choice! {
    Tab {
        Results = ("results", "Results", "How well the model fits, and past fits."),
        Parameters = ("parameters", "Parameters", "Every value with its interval. Drag or type one to see its effect."),
        Coverage = ("coverage", "Coverage", "Regions by seasons, with the recaptures that inform each."),
    }
}

pub fn show(ui: &mut Ui, session: &Session, subject: Option<&Subject>, out: &mut Outbox) {
    ui.horizontal(|ui| {
        for &tab in Tab::ALL {
            if ui.selectable_label(session.tab == tab, bold(tab.label())).on_hover_text(tab.help()).clicked() {
                out.act(Action::ShowTab(tab));
            }
        }
    });
    ScrollArea::vertical().id_salt(session.tab).auto_shrink(false).follow(ui, |ui| {
        if let Some(subject) = subject {
            selection_card::show(ui, session, subject, out);
        }
        match session.tab {
            Tab::Parameters => return parameter_table::show(ui, session, out),
            Tab::Coverage => return coverage_table::show(ui, session, out),
            Tab::Results => {}
        }
        card(ui, |ui| {
            status(ui, session);
            cautions(ui, session, out);
        });
        past_fits(ui, session, out);
        if let Some(subject) = subject {
            // The maps beside these already say whether the data are simulated and fitted.
            let subject = Subject { state: None, is_simulated: false, beside: None, ..subject.clone() };
            let charts = [(Pane::Returns, 160.0), (Pane::Attrition, 180.0), (Pane::History, 165.0)];
            for (pane, height) in
                charts.into_iter().filter(|(pane, _)| !pane.needs_effort() || session.setup().has_mortality())
            {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
                panes::show_one(
                    ui,
                    rect,
                    Tile { pane, figure: subject.figure(pane), subject: subject.clone(), is_present: true },
                    0,
                    session,
                    out,
                );
            }
        }
        replay(ui, session, out);
    });
}

fn status(ui: &mut Ui, session: &Session) {
    let palette = style::theme_of(ui).palette();
    let headline = |text: &str, colour| RichText::new(text).font(style::font(15.0, true)).color(paint::colour(colour));
    let nll = |value: f64| ("-log L".to_owned(), format!("{value:.1}"));
    if let Some(StoredFit { fit, held_out, setup, .. }) = session.shown_fit() {
        ui.label(headline(fit.ending.label(), if fit.converged() { palette.release } else { palette.caution }))
            .on_hover_text(fit.ending.help());

        // Where only movement is fitted, D is the estimate to see first.
        let chief = [
            if setup.has_mortality() { Quantity::M } else { Quantity::D },
            Quantity::ObservationSd,
            Quantity::NorthwardSd,
        ];
        let mortality = chief
            .into_iter()
            .filter_map(|name| fit.estimates.iter().find(|estimate| estimate.key.name == name))
            .flat_map(|estimate| {
                let (name, value) = (estimate.key.name, significant(estimate.value, 3));
                let label = match name {
                    Quantity::ObservationSd => "Fix error",
                    Quantity::NorthwardSd => "To the north",
                    _ => &estimate.key.code(setup),
                };
                [
                    (label.into(), format!("{value} {}", name.unit(setup.geometry()))),
                    ("95% interval".into(), fit.uncertainty(estimate)),
                ]
            });
        let rows = [
            ("-log L".into(), format!("{:.1}, and {:.1} from the prior", fit.nll, fit.last.objective - fit.nll)),
            (
                "Gradient".into(),
                format!(
                    "{} after {}",
                    significant(fit.last.max_gradient, 2),
                    counted(fit.last.evaluations, "evaluation")
                ),
            ),
        ];
        let more = [
            (fit.starts.len() > 1).then(|| {
                ("Starts".into(), format!("{} of {} reached this minimum", 0, fit.starts.len()))
            }),
            (setup.prior == Priors::Auto)
                .then(|| ("Prior".into(), format!("{} times as wide as the default", fit.prior_width))),
            held_out
                .as_ref()
                .map(|score| ("Held out".into(), format!("{:.1}, over {} folds", score.nll(), score.folds.len()))),
            fit.ensemble_nll.map(|nll| {
                let held_out =
                    held_out.as_ref().and_then(|score| score.ensemble_nll()).map(|nll| format!(", held out {nll:.1}"));
                ("Ensemble".into(), format!("-log L {nll:.1}{}", held_out.unwrap_or_default()))
            }),
        ];
        return facts(ui, "status", mortality.chain(rows).chain(more.into_iter().flatten()));
    }
    let (title, advice) =
        match (session.fitting.is_running(), session.fitting.replayed(), session.study.project().fits.is_empty()) {
            (true, ..) => ("Fitting…", "The maps show the best point so far."),
            (_, Some(_), _) => ("Replaying the fit", "The maps show a point on its way."),
            (.., true) => ("Not fitted yet", "The maps show starting values. Press Fit."),
            _ => ("Changed since the last fit", "These values are not estimates. Fit again."),
        };
    ui.label(headline(title, palette.caution));
    ui.label(advice);
    let mortality = (
        "M".into(),
        format!(
            "{} {}",
            significant(session.parameters().natural_mortality, 3),
            Quantity::M.unit(session.setup().geometry())
        ),
    );
    facts(
        ui,
        "status",
        Some(mortality)
            .filter(|_| session.setup().has_mortality())
            .into_iter()
            .chain(session.prediction().map(|prediction| nll(prediction.nll))),
    );
}

/// A fit is over in a second, so it can be watched again by hand.
fn replay(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let Some(last) =
        session.fitting.steps.len().checked_sub(1).filter(|&last| last > 0 && !session.fitting.is_running())
    else {
        return;
    };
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

/// What is doubtful in the fit, and what is unsafe in the scheme.
fn cautions(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let hazards = session.prediction().map_or(&[][..], |prediction| &prediction.hazards);
    for problem in hazards {
        ui.label(quiet(capitalised(&problem.to_string())).color(ui.visuals().warn_fg_color));
    }
    if !hazards.is_empty() && ui.link("Show where").clicked() {
        let is_of_scheme = session.setup().scheme.can_be_unsafe(&session.setup().domain);
        out.act(Action::ShowPane(if is_of_scheme { Pane::Peclet } else { Pane::Movement }));
    }
}

fn past_fits(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (study, fits, current) =
        (&session.study, &session.study.project().fits, session.shown_fit().map(|stored| stored.number));
    // The latest three, of which the last gives way to an older fit that is on the maps.
    let mut listed: Vec<&StoredFit> = fits.iter().rev().take(3).map(AsRef::as_ref).collect();
    if let (Some(shown), Some(last)) = (session.shown_fit(), listed.get_mut(2))
        && shown.number < last.number
    {
        *last = shown;
    }
    for stored in listed {
        let value = match study.has_data_of(stored) {
            true => {
                format!(
                    "{} · -log L {:.1}",
                    if stored.fit.converged() { stored.kind() } else { "not converged".into() },
                    stored.fit.nll
                )
            }
            false => "stale: the data have changed".into(),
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
