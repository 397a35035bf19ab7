//! How much of the data the model uses, and what to do if it is none.

use eframe::egui::{RichText, Ui};

use super::{button_clicked, facts, first_section};
use crate::app::session::{Command, Message, Outbox, Session};
use crate::base::words::{counted, thousands};
use crate::data::RecordKind;
use crate::likelihood::{Deaths, Engine};
use crate::project::Edit;
use crate::project::check::Workspace;

pub fn data_summary(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    first_section(ui, "Data");
    let study = &session.study;
    let setup = session.setup();
    let share = |kind| {
        let tally = study.survey().ledger.tally(kind);
        let used = tally.used + tally.used_in_part();
        let of = (used < tally.chosen()).then(|| format!(" of {}", thousands(tally.chosen())));
        format!("{}{}", thousands(used), of.unwrap_or_default())
    };
    let rows = [("Tags", share(RecordKind::Release)), ("Recaptures", share(RecordKind::Recapture))];
    let in_part = study.survey().ledger.tally(RecordKind::Recapture).used_in_part();
    let in_part = (in_part > 0.0).then(|| ("    used in part", thousands(in_part)));
    let rows = rows.into_iter().chain(in_part).chain([("Period", setup.period.name())]);
    let fixes = setup.has_tracks.then(|| ("Track positions", share(RecordKind::Fix)));
    facts(ui, "data", rows.chain(fixes).map(|(name, value)| (name.into(), value)));
    if !setup.has_tracks {
        advice(ui, session, out);
    }
    ui.horizontal_wrapped(|ui| {
        Command::Ledger.button(ui, out);
        if !setup.fleets.is_empty() {
            Command::Fleets.attach(
                ui.button(format!("{}…", counted(setup.fleets.len(), "fleet")))
                    .accessible_name(Command::Fleets.label()),
                out,
            );
        }
        if study.records.has_several_species() {
            Command::EachSpecies.button(ui, out);
        }
        if !study.warnings.is_empty() {
            let label = RichText::new(format!("{}…", counted(study.warnings.len(), "warning")));
            Command::Warnings.attach(ui.button(label.color(ui.visuals().warn_fg_color)), out);
        }
    });
}

/// What to do if no recapture can be used, or if there is no effort.
fn advice(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (study, setup) = (&session.study, session.setup());
    let is_fittable = study.survey().has_observations();
    let text = match () {
        () if is_fittable && setup.has_mortality() => return,
        () if is_fittable => "With no effort in use, only movement is fitted. It reflects where the boats were.",
        () if study.records.recaptures.is_empty() => {
            "There are no recaptures to fit. Add tables of tags in Check data."
        }
        () if setup.fleets.is_empty() && setup.has_mortality() => {
            "There is no effort. Add it, or assume it even, in Check data."
        }
        () if study.survey().ledger.has_only_unused_effort() => "No effort is within the grid and the months.",
        () => "No recapture is used. Match the fleets, or see why in the ledger.",
    };
    ui.colored_label(ui.visuals().warn_fg_color, text);
    let is_unfitted = study.project().fits.is_empty() && !session.fitting.is_running();
    let is_offered =
        if is_fittable { is_unfitted } else { setup.has_mortality() && !study.records.recaptures.is_empty() };
    if is_offered
        && button_clicked(ui, "Fit movement alone", "Where each fish was caught, given when. It needs no effort")
    {
        if !is_fittable {
            let deaths = if setup.fleets.is_empty() { Deaths::Auto } else { Deaths::Ignore };
            out.edit(Edit::setup(setup, |setup| {
                (setup.engine, setup.tag_options.mortality) = (Engine::Cohort, deaths)
            }));
        }
        out.send(Message::Run(Command::Switch(Workspace::Explore)));
        out.send(Message::Run(Command::Fit));
    }
}
