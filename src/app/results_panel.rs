//! The right panel: the selected cell, the fit, its parameters, and past fits.

use eframe::egui::{Button, RichText, ScrollArea, Slider, Ui, vec2};

use super::message::{Action, Outbox};
use super::session::Session;
use super::widgets::{bold, card, facts, on_right, quiet, section};
use super::{paint, panes, parameter_table, style};
use crate::analysis::{Key, Quantity};
use crate::base::words::{counted, significant, thousands};
use crate::base::{Choice, choice};
use crate::figure::Subject;
use crate::project::{Edit, Pane, StoredFit};

choice! {
    Tab {
        Results = ("results", "Results", "How well the model fits, and past fits."),
        Parameters = ("parameters", "Parameters", "Every value with its interval. Drag or type one to see its effect."),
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
    ScrollArea::vertical().id_salt(session.tab).auto_shrink(false).show(ui, |ui| {
        if let Some(subject) = subject {
            selection(ui, session, subject, out);
        }
        if session.tab == Tab::Parameters {
            return parameter_table::show(ui, session, out);
        }
        card(ui, |ui| status(ui, session));
        if let Some(subject) = subject {
            // The maps beside these already say whether the data are simulated and fitted.
            let subject = Subject { caution: String::new(), ..subject.clone() };
            for (pane, height) in [(Pane::Returns, 165.0), (Pane::Attrition, 185.0), (Pane::History, 170.0)] {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
                panes::show_one(ui, rect, pane, session, &subject, out);
            }
        }
        replay(ui, session, out);
        past_fits(ui, session, out);
    });
}

fn selection(ui: &mut Ui, session: &Session, subject: &Subject, out: &mut Outbox) {
    let grid = &subject.prediction.setup.domain.grid;
    let Some(cell) = session.selected.filter(|cell| cell.0 < grid.len()) else { return };
    card(ui, |ui| {
        ui.horizontal(|ui| {
            ui.label(bold(format!("{}, {}", grid.centre(cell), subject.month.short_name())));
            if on_right(ui, |ui| ui.small_button("Clear")).clicked() {
                out.act(Action::Select(None));
            }
        });
        facts(ui, "selection", subject.read_out(Pane::Density, cell));
    });
}

fn status(ui: &mut Ui, session: &Session) {
    let palette = style::theme_of(ui).palette();
    let headline = |text: &str, colour| RichText::new(text).font(style::font(15.0, true)).color(paint::colour(colour));
    let nll = |value: f64| ("-log L".to_owned(), format!("{value:.1}"));
    if let Some(StoredFit { fit, .. }) = session.shown_fit() {
        ui.label(headline(fit.ending.label(), if fit.converged() { palette.release } else { palette.caution }))
            .on_hover_text(fit.ending.help());
        if !fit.converged() {
            ui.label(fit.ending.help());
        }
        let mortality = fit.estimate(Key::plain(Quantity::M)).into_iter().flat_map(|m| {
            [
                ("M".into(), format!("{} {}", significant(m.value, 3), Quantity::M.unit())),
                ("95% interval".into(), fit.uncertainty(m)),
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
        return facts(ui, "status", mortality.chain(rows));
    }
    let (title, advice) = match (session.is_fitting(), session.replay, session.study.project().fits.is_empty()) {
        (true, ..) => ("Fitting…", "The maps show the best point so far."),
        (_, Some(_), _) => ("Replaying the fit", "The maps show a point on its way."),
        (.., true) => ("Not fitted yet", "The maps show starting values. Press Fit."),
        _ => ("Changed since the last fit", "These values are not estimates. Fit again."),
    };
    ui.label(headline(title, palette.caution));
    ui.label(advice);
    let mortality =
        ("M".into(), format!("{} {}", significant(session.parameters().natural_mortality, 3), Quantity::M.unit()));
    facts(
        ui,
        "status",
        [mortality].into_iter().chain(session.prediction.as_ref().map(|prediction| nll(prediction.nll))),
    );
}

/// A fit is over in a second, so it can be watched again by hand.
fn replay(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let Some(last) = session.steps.len().checked_sub(1).filter(|&last| last > 0 && !session.is_fitting()) else {
        return;
    };
    let mut iteration = session.replay.unwrap_or(last);
    ui.horizontal(|ui| {
        let label = ui.weak("Replay");
        ui.spacing_mut().slider_width = ui.available_width() - 14.0;
        let slider = ui.add(Slider::new(&mut iteration, 0..=last).show_value(false)).labelled_by(label.id);
        if slider.on_hover_text("Drag to see the maps at each iteration of the fit").changed() {
            out.act(Action::Replay(Some(iteration)));
        }
    });
}

fn past_fits(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (study, current) = (&session.study, session.study.current_fit());
    if !study.project().fits.is_empty() {
        section(ui, "Past fits");
    }
    for (i, stored @ StoredFit { name, setup, fit, .. }) in study.project().fits.iter().enumerate().rev() {
        let label = format!("{name}: {}", counted(fit.estimates.len(), "parameter"));
        let button = Button::selectable(current == Some(i), label).right_text(format!("-log L {}", thousands(fit.nll)));
        let scheme = setup.scheme;
        let help = format!(
            "{}, {}; {} advection, {} stepping, {} catch; prior: {}. Click to go back to its settings and estimates.",
            setup.movement.label(),
            counted(setup.seasons.len(), "season"),
            scheme.advection.key(),
            scheme.stepping.key(),
            scheme.catch.key(),
            setup.prior.label().to_lowercase()
        );
        if ui.add(button.min_size(vec2(ui.available_width(), 0.0))).on_hover_text(help).clicked() {
            out.edit(Edit::RestoreFit(i));
        }
        for flaw in [
            (!fit.converged()).then(|| fit.ending.label()),
            (!study.has_data_of(stored)).then_some("Stale: the data have changed"),
        ] {
            flaw.map(|flaw| ui.label(quiet(format!("   {flaw}")).color(ui.visuals().warn_fg_color)));
        }
    }
}
