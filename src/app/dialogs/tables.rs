//! How each table is read: its columns' roles, its first records and a small map, to be corrected before it is used.

use eframe::egui::{ComboBox, Grid, Label, RichText, Sense, Ui, vec2};

use super::{Reply, buttons, fixed_height};
use crate::analysis::check::Sketch;
use crate::app::session::{Departure, ImportPurpose, Latest, Message, Task};
use crate::app::widgets::{
    self, Scrolling, add_number, bold, button_clicked, card, choose, paint, quiet, quiet_labels, ranged_number, style,
};
use crate::base::words::{capitalised, counted};
use crate::base::{Choice, Problem};
use crate::formats::tables::{Hints, Question, Reading, TableKind, guess};
use crate::ocean::{Domain, KILOMETRES_PER_DEGREE};
use crate::plot::{Camera, Heading, Projection};
use crate::project::{Intake, Opening, TableDraft, TrialReading};
use crate::views::check::sketch_map;

type TablePreview = (TrialReading, Option<(Domain, Sketch)>);

pub struct TableDialog {
    intake: Intake,
    purpose: ImportPurpose,
    /// Each table's preview, keyed by how it is read.
    previews: Vec<Latest<Reading, TablePreview>>,
    shown: usize,
}

impl TableDialog {
    pub fn new(intake: Intake, purpose: ImportPurpose) -> Self {
        let previews = intake.drafts.iter().map(|_| Latest::default()).collect();
        let shown = intake.drafts.iter().position(|draft| draft.is_wanted);
        Self { intake, purpose, previews, shown: shown.unwrap_or(0) }
    }

    pub fn is_busy(&self) -> bool {
        self.previews.iter().any(Latest::is_running)
    }

    /// Why a table cannot be used yet. A question must be answered, and not clicked past.
    fn obstacle(&self, i: usize) -> Option<&'static str> {
        match self.previews[i].last().filter(|_| self.intake.drafts[i].is_wanted)? {
            Err(_) => Some("needs a column"),
            Ok((trial, _)) => (!trial.account.questions.is_empty()).then_some("has a question"),
        }
    }

    pub fn show(&mut self, ui: &mut Ui) -> Reply {
        for (i, (preview, draft)) in self.previews.iter_mut().zip(&self.intake.drafts).enumerate() {
            preview.follow((draft.is_wanted || i == self.shown).then(|| draft.reading.clone()), |_| {
                let draft = draft.clone();
                Task::spawn(ui.ctx(), move |_| {
                    let trial = draft.trial()?;
                    let sketch = trial.sketch();
                    Ok((trial, sketch))
                })
            });
        }
        ui.heading("Is this how your tables should be read?");
        self.tabs(ui);
        ui.separator();
        let height = (ui.ctx().content_rect().height() - 250.0).clamp(240.0, 560.0);
        if let Some(draft) = self.intake.drafts.get_mut(self.shown) {
            let tried = self.previews[self.shown].last();
            ui.push_id(self.shown, |ui| {
                ui.columns_const(|[left, right]| {
                    fixed_height(height).id_salt("columns").follow(left, |ui| columns(ui, draft));
                    fixed_height(height).id_salt("result").follow(right, |ui| {
                        if self.previews[self.shown].is_behind() {
                            widgets::caution(ui, Heading::BEHIND);
                        }
                        ui.vertical(|ui| match tried {
                            None => drop(ui.spinner()),
                            Some(Err(problem)) => {
                                let text = format!("{}. Choose it on the left.", capitalised(&problem.cause));
                                ui.colored_label(ui.visuals().warn_fg_color, text);
                            }
                            Some(Ok(tried)) => result(ui, draft, tried),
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

fn columns(ui: &mut Ui, TableDraft { table, reading, is_wanted, .. }: &mut TableDraft) {
    ui.horizontal(|ui| {
        ui.checkbox(is_wanted, "Use it, as");
        let mut kind = reading.kind;
        choose(ui, "Kind of table", 250.0, &mut kind);
        if kind.is_measured() != reading.kind.is_measured() || (kind.is_measured() && kind != reading.kind) {
            *reading = guess(table, &Hints { kind: Some(kind), ..Hints::default() }, &mut vec![]);
        } else if kind != reading.kind {
            reading.set_kind(kind);
        }
    });
    let help = "x and y take the roles of longitude and latitude, and times that are plain numbers count months";
    let mut is_planar = reading.is_planar;
    let (label, kind) = if reading.kind == TableKind::Samples {
        ("Positions are x and y on a plane", Some(reading.kind))
    } else {
        ("Positions are kilometres on a plane", None)
    };
    if reading.kind != TableKind::Series && ui.checkbox(&mut is_planar, label).on_hover_text(help).changed() {
        *reading = guess(table, &Hints { is_planar, kind, ..Hints::default() }, &mut vec![]);
    }
    Grid::new("roles").striped(true).min_col_width(150.0).max_col_width(200.0).spacing([8.0, 3.0]).show(ui, |ui| {
        for (column, name) in table.names.iter().enumerate() {
            let old = reading.columns.get(name).copied();
            let mut role = old;
            ui.add(Label::new(if old.is_some() { bold(name) } else { name.into() }).truncate());
            let list = ComboBox::from_id_salt(column).width(160.0).height(380.0).truncate();
            let shown = old.map_or(quiet("Not used"), |role| role.label().into());
            let list = list.selected_text(shown).show_ui(ui, |ui| {
                ui.selectable_value(&mut role, None, "Not used");
                for option in reading.kind.roles() {
                    ui.selectable_value(&mut role, Some(option), option.label()).on_hover_text(option.part.help());
                }
            });
            list.response.accessible_name(format!("Role of {name}"));
            ui.add(Label::new(quiet(table.first_values(column).join("  ·  "))).truncate());
            ui.end_row();
            if role != old {
                reading.assign(name, role);
            }
        }
    });
}

/// A drop-down list for a setting; or while it is in question, a button for each answer, with none chosen.
fn setting<T: Choice>(ui: &mut Ui, title: &str, value: &mut Option<T>, settled: Option<T>, question: Option<&Problem>) {
    let Some(question) = question else {
        let mut shown = value.or(settled).unwrap_or(T::ALL[0]);
        ui.label(quiet(title));
        choose(ui, title, 60.0, &mut shown);
        *value = Some(shown).filter(|shown| value.is_some() || *shown != settled.unwrap_or(T::ALL[0]));
        return;
    };
    ui.colored_label(ui.visuals().warn_fg_color, format!("{}. Which is it?", capitalised(&question.cause)));
    ui.horizontal_wrapped(|ui| {
        for &option in T::ALL.iter().filter(|option| button_clicked(ui, option.label(), option.help())) {
            *value = Some(option);
        }
    });
}

fn result(ui: &mut Ui, draft: &mut TableDraft, (trial, sketch): &TablePreview) {
    let account = &trial.account;
    let settled = &account.settled;
    let notes = draft.notes().to_vec();
    let reading = &mut draft.reading;
    let question = |wanted| account.questions.iter().find(|(kind, _)| *kind == wanted).map(|(_, problem)| problem);
    let is_effort = reading.kind == TableKind::Effort;
    let mut settings = |ui: &mut Ui, is_asked: bool| {
        let is_due = |kind| question(kind).is_some() == is_asked;
        if is_due(Question::Dates) && settled.dates.is_some() {
            setting(ui, "Dates", &mut reading.dates, settled.dates, question(Question::Dates));
        }
        if is_due(Question::Decimal) {
            setting(ui, "Decimals", &mut reading.decimal, settled.decimal, question(Question::Decimal));
        }
        if is_due(Question::Corner) && is_effort {
            setting(ui, "Position", &mut reading.corner, settled.corner, question(Question::Corner));
        }
        if !is_asked && is_effort {
            let (unit, suffix) =
                if reading.is_planar { (KILOMETRES_PER_DEGREE, " km squares") } else { (1.0, "° squares") };
            let mut side = unit * reading.square.or(settled.square).unwrap_or_default()[0];
            let field = ranged_number(&mut side, 0.0..=30.0 * unit, 0.01 * unit).suffix(suffix);
            let help = "Each row's effort is spread over its square. 0 is a point.";
            if add_number(ui, "Size of the squares", field).on_hover_text(help).changed() {
                reading.square = Some([if side < 0.01 * unit { 0.0 } else { side / unit }; 2]);
            }
        }
    };
    if !account.questions.is_empty() {
        card(ui, |ui| settings(ui, true));
    }
    ui.label(bold(format!("{}: {}", counted(account.rows, "row"), trial.describe())));
    if let Some((domain, sketch)) = sketch {
        let (response, painter) = ui.allocate_painter(vec2(ui.available_width() - 8.0, 220.0), Sense::hover());
        let theme = style::theme_of(ui);
        let view = Projection::new(paint::frame(response.rect), &domain.grid, Camera::default());
        paint::scene(&painter, sketch_map(domain, sketch, theme).draw_plot(&view, theme.palette()));
    }
    ui.horizontal_wrapped(|ui| settings(ui, false));
    Grid::new("records").min_row_height(15.0).min_col_width(20.0).spacing([10.0, 1.0]).show(ui, |ui| {
        for row in trial.first_records(5) {
            quiet_labels(ui, row);
            ui.end_row();
        }
    });
    let alone = trial.alone.iter().filter(|_| reading.kind == TableKind::Tags);
    for note in notes.iter().chain(alone).chain(&account.notes) {
        let line = note.line.map(|line| format!("Line {line}: ")).unwrap_or_default();
        widgets::caution(ui, &format!("{}. {}.", capitalised(&(line + &note.cause)), note.remedy));
    }
}
