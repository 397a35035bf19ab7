//! The top of the results: a fit's answer and how sure it is, then what to worry about, and the optimiser last.

use eframe::egui::{CollapsingHeader, Grid, Label, Response, RichText, Ui};

use crate::analysis::{Caution, Estimate, Remedy};
use crate::app::session::{Action, Outbox, Session};
use crate::app::widgets::{self, bold, card, facts, paint, quiet, style};
use crate::base::Choice;
use crate::base::words::{capitalised, counted, significant};
use crate::model::Quantity;
use crate::project::{Pane, StoredFit};

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    card(ui, |ui| {
        let stored = session.shown_fit();
        let cautions = stored.map(StoredFit::cautions).unwrap_or_default();
        match stored {
            Some(stored) => answer(ui, stored, cautions.iter().any(|caution| caution.is_serious)),
            None => unfitted(ui, session),
        }
        let (serious, minor): (Vec<&Caution>, Vec<&Caution>) = cautions.iter().partition(|caution| caution.is_serious);
        // The cautions that share a remedy go together, above its one button.
        let mut actions: Vec<Option<Remedy>> = Vec::new();
        for caution in &serious {
            actions.extend((!actions.contains(&caution.action)).then_some(caution.action));
        }
        for action in actions {
            serious.iter().filter(|caution| caution.action == action).for_each(|caution| explain(ui, caution));
            remedy(ui, action, true, out);
        }
        hazards(ui, session, &cautions, out);
        if !minor.is_empty() {
            let title = capitalised(&counted(minor.len(), "lesser caution"));
            CollapsingHeader::new(title).id_salt("lesser").show_unindented(ui, |ui| {
                for caution in minor {
                    explain(ui, caution);
                    remedy(ui, caution.action, false, out);
                }
            });
        }
        if let Some(stored) = stored {
            ui.separator();
            workings(ui, stored);
        }
    });
}

fn headline(ui: &mut Ui, text: &str, is_sound: bool) -> Response {
    let palette = style::theme_of(ui).palette();
    let colour = paint::colour(if is_sound { palette.release } else { palette.caution });
    ui.label(RichText::new(text).font(style::font(15.0, true)).color(colour))
}

fn answer(ui: &mut Ui, stored @ StoredFit { fit, setup, .. }: &StoredFit, is_doubted: bool) {
    headline(ui, &stored.headline(), !is_doubted).on_hover_text(match is_doubted && fit.converged() {
        true => "The search converged, but the cautions below say why its numbers should not be used as they stand.",
        false => fit.ending.help(),
    });
    let label = |estimate: &Estimate| match estimate.key.name {
        Quantity::M | Quantity::D => estimate.key.is_chief().then(|| estimate.key.code(setup)),
        Quantity::ResidentShare => Some("Residents".into()),
        Quantity::ObservationSd => Some("Fix error".into()),
        Quantity::NorthwardSd => Some("To the north".into()),
        _ => None,
    };
    let mut chief: Vec<(String, &Estimate)> = fit.estimates.iter().filter_map(|own| Some((label(own)?, own))).collect();
    if chief.is_empty() {
        let diffusion = fit.estimates.iter().find(|own| own.key.name == Quantity::D);
        chief.extend(diffusion.map(|own| (own.key.code(setup), own)));
    }
    let rows = chief.into_iter().flat_map(|(label, estimate)| {
        let value = format!("{} {}", significant(estimate.value, 3), estimate.key.name.unit(setup.geometry()));
        [(label, value), ("95% interval".into(), fit.uncertainty(estimate))]
    });
    facts(ui, "answer", rows);
}

fn explain(ui: &mut Ui, caution: &Caution) {
    ui.add_space(4.0);
    let title = bold(caution.kind.label());
    ui.label(if caution.is_serious { title.color(ui.visuals().warn_fg_color) } else { title });
    ui.label(RichText::new(format!("{} {}.", caution.sentence(), caution.remedy)).small());
}

fn remedy(ui: &mut Ui, action: Option<Remedy>, is_urgent: bool, out: &mut Outbox) {
    let Some(action) = action else { return };
    let button = if is_urgent { ui.add(widgets::primary(&action.label())) } else { ui.button(action.label()) };
    if button.clicked() {
        out.act(Action::Remedy(action));
    }
}

/// What is unsafe in the scheme at the values on the maps.
fn hazards(ui: &mut Ui, session: &Session, cautions: &[Caution], out: &mut Outbox) {
    let hazards = session.prediction().map_or(&[][..], |prediction| &prediction.hazards);
    for problem in hazards.iter().filter(|hazard| cautions.iter().all(|caution| caution.text != hazard.cause)) {
        widgets::problem_caution(ui, problem);
    }
    if !hazards.is_empty() && ui.link("Show where").clicked() {
        let is_of_scheme = session.setup().scheme.can_be_unsafe(&session.setup().domain);
        out.act(Action::ShowPane(if is_of_scheme { Pane::Peclet } else { Pane::Movement }));
    }
}

fn workings(ui: &mut Ui, stored @ StoredFit { fit, held_out, setup, .. }: &StoredFit) {
    let of_ensemble = |nll: f64| {
        let held_out =
            held_out.as_ref().and_then(|score| score.ensemble_nll()).map(|nll| format!(", held out {nll:.1}"));
        format!("-log L {nll:.1}{}", held_out.unwrap_or_default())
    };
    let gradient =
        format!("{} after {}", significant(fit.last.max_gradient, 2), counted(fit.last.evaluations, "evaluation"));
    let rows = [
        ("Errors", stored.describe_errors()),
        ("Prior", stored.describe_prior()),
        ("Held out", held_out.as_ref().map(|score| format!("{:.1}, over {} folds", score.nll(), score.folds.len()))),
        ("Ensemble", fit.ensemble_nll.map(of_ensemble)),
        ("Starts", fit.describe_starts(setup.starts)),
        ("-log L", Some(format!("{:.1}, and {:.1} from the prior", fit.nll, fit.last.objective - fit.nll))),
        ("Gradient", Some(gradient)),
    ];
    let width = ui.available_width() - 64.0;
    Grid::new("workings").min_row_height(14.0).max_col_width(width).spacing([10.0, 2.0]).show(ui, |ui| {
        for (name, value) in rows.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            ui.add(Label::new(quiet(name)).extend());
            ui.add(Label::new(RichText::new(capitalised(&value)).small()).wrap());
            ui.end_row();
        }
    });
}

fn unfitted(ui: &mut Ui, session: &Session) {
    let is_first = session.study.project().fits.is_empty();
    let (title, advice) = match (session.fitting.is_running(), session.fitting.replayed(), is_first) {
        (true, ..) => ("Fitting…", "The maps show the best point so far."),
        (_, Some(_), _) => ("Replaying the fit", "The maps show a point on its way."),
        (.., true) => ("Not fitted yet", "The maps show starting values. Press Fit."),
        _ => ("Changed since the last fit", "These values are not estimates. Fit again."),
    };
    headline(ui, title, false);
    ui.label(advice);
    let mortality = session.setup().has_mortality().then(|| {
        let unit = Quantity::M.unit(session.setup().geometry());
        ("M".into(), format!("{} {unit}", significant(session.parameters().natural_mortality, 3)))
    });
    let nll = session.prediction().map(|prediction| ("-log L".into(), format!("{:.1}", prediction.nll)));
    facts(ui, "status", mortality.into_iter().chain(nll));
}
