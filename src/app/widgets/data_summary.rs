//! How much of the data the model uses, and what to do if it is none.

use eframe::egui::{RichText, Ui};

use super::{facts, section};
use crate::app::session::{Command, Message, Outbox, Session};
use crate::base::words::{counted, thousands};
use crate::data::RecordKind;
use crate::likelihood::{Deaths, Engine};
use crate::project::Edit;
use crate::project::check::Workspace;

pub fn data_summary(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    section(ui, "Data");
    let (study, setup) = (&session.study, session.setup());
    let share = |kind| {
        let tally = study.survey().ledger.tally(kind);
        let of = (tally.used < tally.total()).then(|| format!(" of {}", thousands(tally.total())));
        format!("{}{}", thousands(tally.used), of.unwrap_or_default())
    };
    let rows = [
        ("Tags", share(RecordKind::Release)),
        ("Recaptures", share(RecordKind::Recapture)),
        ("Fleets", setup.fleets.len().to_string()),
        ("Period", setup.period.name()),
    ];
    let fixes = setup.has_tracks.then(|| ("Fixes", share(RecordKind::Fix)));
    facts(ui, "data", rows.into_iter().chain(fixes).map(|(name, value)| (name.into(), value)));
    if !study.survey().has_observations() && !setup.has_tracks {
        let advice = match () {
            () if study.records.recaptures.is_empty() => {
                "There are no recaptures to fit. Add tables of tags in Check data."
            }
            () if setup.fleets.is_empty() && setup.has_mortality() => {
                "There is no effort. Add it, or assume it even, in Check data."
            }
            () if study.survey().ledger.has_only_unused_effort() => "No effort is within the grid and the months.",
            () => "No recapture is used. Match the fleets, or see why in the ledger.",
        };
        ui.colored_label(ui.visuals().warn_fg_color, advice);
        let is_offered = setup.has_mortality() && !study.records.recaptures.is_empty();
        if is_offered
            && ui
                .button("Fit movement alone")
                .on_hover_text("With the Kalman engine, which then needs no effort")
                .clicked()
        {
            let deaths = if setup.fleets.is_empty() { Deaths::Auto } else { Deaths::Ignore };
            out.edit(Edit::setup(setup, |setup| {
                (setup.engine, setup.tag_options.mortality) = (Engine::Kalman, deaths)
            }));
            [Command::Switch(Workspace::Explore), Command::Fit]
                .into_iter()
                .for_each(|command| out.send(Message::Run(command)));
        }
    }
    ui.horizontal_wrapped(|ui| {
        Command::Ledger.button(ui, out);
        Command::Fleets.button(ui, out);
        if !study.warnings.is_empty() {
            let label = RichText::new(format!("{}…", counted(study.warnings.len(), "warning")))
                .color(ui.visuals().warn_fg_color);
            Command::Warnings.attach(ui.button(label), out);
        }
    });
}
