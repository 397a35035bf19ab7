//! The format or saved layout that a table is read by, and the saving of its reading as a layout.

use eframe::egui::{Button, TextEdit, Ui};

use crate::app::widgets::{button_clicked, menu, problem_caution, quiet};
use crate::base::Problem;
use crate::formats::tables::Hints;
use crate::project::TableDraft;
use crate::project::layouts::{self, Layout};

pub struct LayoutRow {
    saved: Vec<Layout>,
    /// The name that is being typed.
    name: String,
    trouble: Option<Problem>,
}

impl LayoutRow {
    pub fn new() -> Self {
        Self { saved: layouts::saved(&mut vec![]), name: String::new(), trouble: None }
    }

    /// `is_settled` is whether the table can be read with no question open.
    pub fn show(&mut self, ui: &mut Ui, draft: &mut TableDraft, is_settled: bool) {
        let mut outcome = None;
        ui.horizontal(|ui| {
            let label =
                draft.reading.format.as_ref().map_or("No known format".into(), |name| format!("Format: {name}"));
            menu(ui, label, |ui| {
                let mut chosen = None;
                if button_clicked(
                    ui,
                    "Find the format",
                    "Read the table as its publisher documents it, if its headings are known",
                ) {
                    chosen = Some(Hints::default());
                }
                if button_clicked(ui, "Use no format", "Go only by the headings and the data") {
                    chosen = Some(Hints { layout: Some(Hints::NO_LAYOUT.into()), ..Hints::default() });
                }
                ui.separator();
                if self.saved.is_empty() {
                    ui.label(quiet("No layout has been saved yet."));
                }
                for layout in &self.saved {
                    ui.horizontal(|ui| {
                        let lacking = layout.lacking(&draft.table);
                        let button = ui.add_enabled(lacking.is_none(), Button::new(&layout.name));
                        if button
                            .on_disabled_hover_text(format!("The table has no column {}", lacking.unwrap_or_default()))
                            .clicked()
                        {
                            chosen =
                                Some(Hints { layout: Some(layout.name.clone()), ..Hints::fixing(&layout.reading) });
                        }
                        if ui
                            .small_button("Delete")
                            .accessible_name(format!("Delete the layout {}", layout.name))
                            .clicked()
                        {
                            outcome = Some(layouts::remove(&layout.name));
                        }
                    });
                }
                if let Some(hints) = chosen {
                    *draft = draft.afresh(hints);
                }
            });
            let field = TextEdit::singleline(&mut self.name).hint_text("Layout's name").desired_width(120.0);
            ui.add(field).accessible_name("Name of a layout");
            let is_taken = self.saved.iter().any(|layout| layout.name == self.name.trim());
            let save = Button::new(if is_taken { "Replace layout" } else { "Save layout" });
            let button = ui.add_enabled(is_settled && !self.name.trim().is_empty(), save);
            let button = button.on_hover_text("Read the next table that has these headings in the same way");
            if button
                .on_disabled_hover_text(
                    "Answer any question and type a name, to read the next such table in the same way",
                )
                .clicked()
            {
                let saved = layouts::save(&self.name, &draft.table, &draft.reading);
                if saved.is_ok() {
                    draft.reading.format = Some(self.name.trim().into());
                }
                outcome = Some(saved);
            }
        });
        match outcome {
            Some(Ok(())) => *self = Self::new(),
            Some(Err(problem)) => self.trouble = Some(problem),
            None => {}
        }
        self.trouble.iter().for_each(|problem| problem_caution(ui, problem));
    }
}
