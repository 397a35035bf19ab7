//! How each table is read: its columns' roles, its first records and a small map, to be corrected before it is used.

mod columns;
mod conventions;
mod layout_row;
mod preview;

use eframe::egui::{RichText, Ui};

use self::layout_row::LayoutRow;
use self::preview::TablePreview;
use super::{Reply, buttons, fixed_height};
use crate::app::session::{Departure, ImportPurpose, Latest, Message, Task};
use crate::app::widgets::{self, Scrolling};
use crate::base::words::capitalised;
use crate::plot::Heading;
use crate::project::{Intake, Opening, TableDraft};

pub struct TableDialog {
    intake: Intake,
    purpose: ImportPurpose,
    /// Each table's preview, keyed by how it is read.
    previews: Vec<Latest<TableDraft, TablePreview>>,
    layouts: LayoutRow,
    shown: usize,
}

impl TableDialog {
    pub fn new(intake: Intake, purpose: ImportPurpose) -> Self {
        let previews = intake.drafts.iter().map(|_| Latest::default()).collect();
        let shown = intake.drafts.iter().position(|draft| draft.is_wanted);
        Self { intake, purpose, previews, layouts: LayoutRow::new(), shown: shown.unwrap_or(0) }
    }

    pub fn is_busy(&self) -> bool {
        self.previews.iter().any(Latest::is_running)
    }

    /// Why a table cannot be used yet. A question must be answered, and not clicked past.
    fn obstacle(&self, i: usize) -> Option<&'static str> {
        match self.previews[i].last().filter(|_| self.intake.drafts[i].is_wanted)? {
            Err(_) => Some("needs a column"),
            Ok(preview) => preview.has_question().then_some("has a question"),
        }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Reply {
        for (i, (preview, draft)) in self.previews.iter_mut().zip(&self.intake.drafts).enumerate() {
            preview.follow((draft.is_wanted || i == self.shown).then(|| draft.as_wanted()), |draft| {
                let draft = draft.clone();
                Task::spawn(ui.ctx(), move |_| TablePreview::new(&draft))
            });
        }
        ui.heading("Is this how your tables should be read?");
        self.tabs(ui);
        ui.separator();
        let height = (ui.ctx().content_rect().height() - 250.0).clamp(240.0, 560.0);
        if let Some(draft) = self.intake.drafts.get_mut(self.shown) {
            let tried = self.previews[self.shown].last();
            let is_behind = self.previews[self.shown].is_behind();
            let is_settled = !is_behind && matches!(tried, Some(Ok(preview)) if !preview.has_question());
            ui.push_id(self.shown, |ui| {
                ui.columns_const(|[left, right]| {
                    fixed_height(height).id_salt("columns").follow(left, |ui| {
                        columns::kind(ui, draft);
                        self.layouts.show(ui, draft, is_settled);
                        conventions::show(ui, draft);
                        columns::roles(ui, draft)
                    });
                    fixed_height(height).id_salt("result").follow(right, |ui| {
                        if is_behind {
                            widgets::caution(ui, Heading::BEHIND);
                        }
                        ui.vertical(|ui| match tried {
                            None => drop(ui.spinner()),
                            Some(Err(problem)) => {
                                let text = format!("{}. Choose it on the left.", capitalised(&problem.cause));
                                ui.colored_label(ui.visuals().warn_fg_color, text);
                            }
                            Some(Ok(tried)) => tried.show(ui, draft, !is_behind),
                        })
                    });
                });
            });
        }
        let is_any_wanted =
            self.purpose == ImportPurpose::Correcting || self.intake.drafts.iter().any(|draft| draft.is_wanted);
        let is_ready = is_any_wanted && !self.is_busy() && (0..self.previews.len()).all(|i| self.obstacle(i).is_none());
        let labels: &[&str] = match self.purpose {
            ImportPurpose::NewProject => &["Open these tables", "Go back"],
            ImportPurpose::Adding => &["Add to this project", "Go back", "Open as a new project"],
            ImportPurpose::Correcting => &["Read them again", "Go back"],
        };
        let opening = || Departure::Open(Opening::Tables(self.intake.clone()));
        Some(match (buttons(ui, labels, is_ready)?, self.purpose) {
            (0, ImportPurpose::NewProject) => Message::LeaveUnsaved(opening()),
            (0, _) => Message::ReadTables(self.intake.clone()),
            (2, _) if is_ready => Message::Leave(opening()),
            (2, _) => return None,
            _ => Message::Nothing,
        })
    }

    fn tabs(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            for (i, draft) in self.intake.drafts.iter().enumerate() {
                let name = draft.table.place().file_name().unwrap_or_default().to_string_lossy().into_owned();
                let label = match self.obstacle(i) {
                    Some(obstacle) => RichText::new(format!("{name} {obstacle}")).color(ui.visuals().warn_fg_color),
                    None if draft.is_wanted => name.into(),
                    None => RichText::new(name).weak().strikethrough(),
                };
                if widgets::text_tab(ui, label, self.shown == i).clicked() {
                    self.shown = i;
                }
            }
        });
    }
}
