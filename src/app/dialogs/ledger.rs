//! The ledger: totals by fate, and the records behind each.

use eframe::egui::{Align, Button, Label, Layout, RichText, Ui};

use super::{Reply, buttons, fixed_height};
use crate::app::session::{Message, Outbox, PathRequest};
use crate::base::Choice;
use crate::base::words::{round_number, thousands};
use crate::data::{Fate, LedgerEntry, Reason, RecordKind};
use crate::project::Study;
use crate::views::{AnyTable, records};

const ROW_HEIGHT: f32 = 19.0;
const LIST_HEIGHT: f32 = 330.0;
const COLUMNS: [(&str, f32); 6] =
    [("File and line", 160.0), ("Tag", 80.0), ("Fleet", 50.0), ("Date", 80.0), ("Position", 105.0), ("Amount", 60.0)];

#[derive(Clone, Copy, PartialEq)]
enum FateGroup {
    Used,
    Moved,
    Cut,
    LeftOut(Reason),
}

impl FateGroup {
    /// The group to list first: the records that are used, or if none is, the most that are left out for one reason.
    fn first(study: &Study, kind: RecordKind) -> Self {
        let tally = study.survey().ledger.tally(kind);
        let largest = tally.left_out.iter().max_by(|a, b| a.1.total_cmp(b.1)).filter(|_| tally.used == 0.0);
        largest.map_or(Self::Used, |(&reason, _)| Self::LeftOut(reason))
    }

    fn holds(self, fate: Fate) -> bool {
        match self {
            Self::Used => fate.cell().is_ok(),
            Self::Moved => matches!(fate, Fate::Moved(_)),
            Self::Cut => matches!(fate, Fate::Cut(_)),
            Self::LeftOut(reason) => fate == Fate::LeftOut(reason),
        }
    }
}

pub struct LedgerDialog {
    kind: RecordKind,
    group: FateGroup,
}

impl LedgerDialog {
    pub fn new(study: &Study) -> Self {
        Self { kind: RecordKind::Recapture, group: FateGroup::first(study, RecordKind::Recapture) }
    }

    pub fn show(&mut self, ui: &mut Ui, study: &Study, out: &mut Outbox) -> Reply {
        ui.heading("Ledger");
        let ledger = &study.survey().ledger;
        ui.horizontal(|ui| {
            let fixes = (!ledger.fixes.is_empty()).then_some(RecordKind::Fix);
            for kind in [RecordKind::Release, RecordKind::Recapture, RecordKind::Effort].into_iter().chain(fixes) {
                let label = format!("{}: {}", kind.label(), thousands(ledger.tally(kind).total()));
                if ui.selectable_value(&mut self.kind, kind, label).on_hover_text(kind.help()).changed() {
                    self.group = FateGroup::first(study, kind);
                }
            }
        });
        ui.separator();
        ui.horizontal_top(|ui| {
            ui.vertical(|ui| {
                ui.set_width(245.0);
                self.totals(ui, study);
            });
            ui.add_space(12.0);
            ui.vertical(|ui| self.records(ui, study));
        });
        match buttons(ui, &["Close", "Save all as CSV…"], true)? {
            0 => return Some(Message::Nothing),
            _ => out.ask(PathRequest::Table(AnyTable::Project(records::LEDGER))),
        }
        None
    }

    fn totals(&mut self, ui: &mut Ui, study: &Study) {
        let tally = study.survey().ledger.tally(self.kind);
        let mut row = |ui: &mut Ui, group, label: &str, help: &str, count: f64| {
            let button = Button::selectable(self.group == group, label).right_text(thousands(count));
            if ui.add(button.min_size([ui.available_width(), 0.0].into())).on_hover_text(help).clicked() {
                self.group = group;
            }
        };
        row(ui, FateGroup::Used, "Used", "Records that the model takes", tally.used);
        let help = "On land in the model, so used in a water cell beside it";
        row(ui, FateGroup::Moved, "    of which moved off land", help, tally.moved);
        if tally.cut > 0.0 {
            let help = "Some of its square or its months is outside the model";
            row(ui, FateGroup::Cut, "    of which in part", help, tally.cut);
        }
        ui.add_space(6.0);
        ui.weak(if tally.left_out.is_empty() { "None is left out" } else { "Left out" });
        for (&reason, &count) in &tally.left_out {
            row(ui, FateGroup::LeftOut(reason), reason.label(), reason.help(), count);
        }
    }

    fn records(&self, ui: &mut Ui, study: &Study) {
        let ledger = &study.survey().ledger;
        let listed: Vec<usize> =
            (0..).zip(ledger.fates(self.kind)).filter(|(_, fate)| self.group.holds(**fate)).map(|(i, _)| i).collect();
        ui.spacing_mut().interact_size.y = ROW_HEIGHT;
        ui.spacing_mut().item_spacing.y = 0.0;
        let line = |ui: &mut Ui, cells: [RichText; 6]| {
            ui.horizontal(|ui| {
                for (text, (_, width)) in cells.into_iter().zip(COLUMNS) {
                    ui.allocate_ui_with_layout(
                        [width, ROW_HEIGHT].into(),
                        Layout::left_to_right(Align::Center),
                        |ui| {
                            ui.set_width(width);
                            ui.add(Label::new(text).truncate());
                        },
                    );
                }
            })
            .response
        };
        line(ui, COLUMNS.map(|(title, _)| RichText::new(title).weak()));
        let list = fixed_height(LIST_HEIGHT).id_salt(listed.first());
        list.show_rows(ui, ROW_HEIGHT, listed.len(), |ui, rows| {
            for entry in listed[rows].iter().map(|&i| ledger.entry(&study.records, self.kind, i)) {
                let row = line(ui, cells(&entry, study).map(RichText::new));
                if let Fate::Moved(cell) = entry.fate {
                    let centre = study.project().setup.domain.grid.centre(cell);
                    row.on_hover_text(format!("Moved to the cell at {centre}"));
                }
            }
        });
    }
}

fn cells(entry: &LedgerEntry, study: &Study) -> [String; 6] {
    [
        format!("{}, {}", study.records.file_name(entry.origin), entry.origin.line),
        entry.tag.into(),
        entry.fleet.into(),
        entry.date(),
        entry.at.map(|at| study.records.geometry().place_name(at)).unwrap_or_default(),
        round_number(entry.amount),
    ]
}
