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
        let of = (tally.used < tally.total()).then(|| format!(" of {}", thousands(tally.total())));
        format!("{}{}", thousands(tally.used), of.unwrap_or_default())
    };
    let rows = [
        ("Tags", share(RecordKind::Release)),
        ("Recaptures", share(RecordKind::Recapture)),
        ("Period", setup.period.name()),
    ];
    let fixes = setup.has_tracks.then(|| ("Track positions", share(RecordKind::Fix)));
    facts(ui, "data", rows.into_iter().chain(fixes).map(|(name, value)| (name.into(), value)));
    if !study.survey().has_observations() && !setup.has_tracks {
        let advice = if study.records.recaptures.is_empty() {
            "There are no recaptures to fit. Add tables of tags in Check data."
        } else if setup.fleets.is_empty() && setup.has_mortality() {
            "There is no effort. Add it, or assume it even, in Check data."
        } else if study.survey().ledger.has_only_unused_effort() {
            "No effort is within the grid and the months."
        } else {
            "No recapture is used. Match the fleets, or see why in the ledger."
        };
        ui.colored_label(ui.visuals().warn_fg_color, advice);
        let is_offered = setup.has_mortality() && !study.records.recaptures.is_empty();
        let help = "With the Kalman engine, which then needs no effort";
        if is_offered && button_clicked(ui, "Fit movement alone", help) {
            let deaths = if setup.fleets.is_empty() { Deaths::Auto } else { Deaths::Ignore };
            out.edit(Edit::setup(setup, |setup| {
                (setup.engine, setup.tag_options.mortality) = (Engine::Kalman, deaths)
            }));
            out.send(Message::Run(Command::Switch(Workspace::Explore)));
            out.send(Message::Run(Command::Fit));
        }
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
        if !study.warnings.is_empty() {
            let label = RichText::new(format!("{}…", counted(study.warnings.len(), "warning")));
            Command::Warnings.attach(ui.button(label.color(ui.visuals().warn_fg_color)), out);
        }
    });
}
