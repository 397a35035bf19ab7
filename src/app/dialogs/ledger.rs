//! The ledger: how many records met each fate. The table lists them.

use eframe::egui::{Button, Ui};

use super::{Reply, buttons};
use crate::app::session::{Action, Message, Session};
use crate::app::widgets::{bold, quiet};
use crate::base::Choice;
use crate::base::words::thousands;
use crate::data::{PartialUse, RecordKind};
use crate::project::{Edit, TableView};
use crate::views::records;

/// A column of the table of records, and a condition on it.
type Filter = (&'static str, String);

pub fn show(ui: &mut Ui, session: &Session) -> Reply {
    ui.heading("Ledger");
    ui.label("Every record is used, used in part, or left out for a reason. Click a line to list its records.");
    let ledger = &session.study.survey().ledger;
    let kinds = [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort, RecordKind::Fix];
    let kinds: Vec<RecordKind> = kinds.into_iter().filter(|&kind| !ledger.fates(kind).is_empty()).collect();
    let mut chosen = None;
    ui.columns(kinds.len().max(1), |columns| {
        for (ui, &kind) in columns.iter_mut().zip(&kinds) {
            chosen = fates(ui, session, kind)
                .map(|filters| [vec![("kind", format!("={}", kind.key()))], filters].concat())
                .or(chosen.take());
        }
    });
    let filters = match (chosen, buttons(ui, &["Close", "List them all"], true)) {
        (Some(filters), _) => filters,
        (_, Some(1)) => vec![],
        (_, clicked) => return clicked.map(|_| Message::Nothing),
    };
    let filters = filters.into_iter().map(|(column, condition)| (column.into(), condition)).collect();
    let mut view = session.view().clone();
    view.tables
        .insert(view.board(), TableView { table: records::LEDGER.about.0.into(), filters, ..TableView::default() });
    Some(Message::Session(Action::Edit(Edit::view(view))))
}

/// A line for each fate of one kind of record. Returns the filters of any that is clicked.
fn fates(ui: &mut Ui, session: &Session, kind: RecordKind) -> Option<Vec<Filter>> {
    let tally = session.study.survey().ledger.tally(kind);
    ui.add_space(6.0);
    ui.label(bold(format!("{}: {}", kind.label(), thousands(tally.total())))).on_hover_text(kind.help());
    ui.spacing_mut().item_spacing.y = 2.0;
    let mut clicked = None;
    let mut line = |ui: &mut Ui, label: &str, help: &str, count: f64, filter: Vec<Filter>| {
        let button = Button::selectable(false, label)
            .right_text(thousands(count))
            .truncate()
            .min_size([ui.available_width(), 0.0].into());
        let button = ui.add(button).accessible_name(format!("{}: {}", kind.label(), label.trim()));
        clicked = button.on_hover_text(help).clicked().then_some(filter).or(clicked.take());
    };
    let mut used = vec![("fate", "!=left out".into())];
    used.extend((!tally.in_part.is_empty()).then(|| ("treatment", "=".into())));
    line(ui, "Used", "Records that the model takes", tally.used, used);
    let parts = [
        ("    moved off land", "On land in the model, so used in a water cell beside it", tally.moved, "=moved"),
        ("    in part", "Some of its square or its months is outside the model", tally.cut, "=used in part"),
    ];
    for (label, help, count, fate) in parts.into_iter().filter(|part| part.2 > 0.0) {
        line(ui, label, help, count, vec![("fate", fate.into())]);
    }
    for (usage, help) in PartialUse::ALL.iter().map(|&usage| (usage, usage.help())) {
        for (i, ((lack, _), &count)) in tally.in_part.iter().filter(|((_, own), _)| *own == usage).enumerate() {
            if i == 0 {
                ui.label(quiet(format!("In part: {}", usage.label().to_lowercase()))).on_hover_text(help);
            }
            let filters = vec![("reason", format!("={}", lack.key())), ("treatment", format!("={}", usage.key()))];
            line(ui, lack.label(), &format!("{} {help}", lack.help()), count, filters);
        }
    }
    ui.label(quiet(if tally.left_out.is_empty() { "None is left out" } else { "Left out" }));
    for (reason, &count) in &tally.left_out {
        line(ui, reason.label(), reason.help(), count, vec![("reason", format!("={}", reason.key()))]);
    }
    clicked
}
