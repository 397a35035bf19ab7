//! What a table gives as it is now read, or while a question is open, what each answer would give.

use eframe::egui::{Grid, Label, Sense, Ui, vec2};

use crate::analysis::check::Sketch;
use crate::app::widgets::{self, add_number, bold, card, choose, paint, quiet, quiet_labels, ranged_number, style};
use crate::base::words::{capitalised, counted};
use crate::base::{Choice, Result};
use crate::formats::tables::{Answer, Question, Reading, TableKind, Topic};
use crate::ocean::{Domain, KILOMETRES_PER_DEGREE};
use crate::plot::{Camera, Projection};
use crate::project::{TableDraft, TrialReading};
use crate::views::check::sketch_map;

type SketchMap = Option<(Domain, Sketch)>;

pub struct TablePreview {
    trial: TrialReading,
    map: SketchMap,
    /// The first question that is open, with each of its answers tried.
    question: Option<(Question, Vec<TriedAnswer>)>,
}

struct TriedAnswer {
    label: String,
    draft: TableDraft,
    description: String,
    map: SketchMap,
}

impl TablePreview {
    pub fn new(draft: &TableDraft) -> Result<Self> {
        let trial = draft.trial()?;
        let question = draft.questions().into_iter().chain(trial.account.questions.iter().cloned()).next();
        let question = question.map(|question| {
            let tried = |answer: &Answer| {
                let draft = draft.told(&answer.hints);
                let trial = draft.trial();
                let is_of_place = matches!(question.topic, Topic::Degrees | Topic::Position);
                let describe = |trial: &TrialReading| match trial.account.extent.filter(|_| is_of_place) {
                    Some(extent) => trial.records.geometry().extent_name(extent),
                    None => trial.describe(),
                };
                let description = trial.as_ref().map_or_else(|problem| capitalised(&problem.cause), describe);
                let sketch = |trial: TrialReading| if is_of_place { trial.sketch_from_afar() } else { trial.sketch() };
                let map = trial.ok().filter(|_| question.topic.shows_on_map()).and_then(sketch);
                TriedAnswer { label: answer.label.clone(), draft, description, map }
            };
            let answers = question.answers.iter().map(tried).collect();
            (question, answers)
        });
        Ok(Self { map: trial.sketch(), trial, question })
    }

    pub fn has_question(&self) -> bool {
        self.question.is_some()
    }

    /// `is_current` is whether it is of the draft as that now is.
    pub fn show(&self, ui: &mut Ui, draft: &mut TableDraft, is_current: bool) {
        let Self { trial, map, question } = self;
        if let Some((question, answers)) = question {
            let chosen = card(ui, |ui| ui.add_enabled_ui(is_current, |ui| ask(ui, question, answers)).inner);
            if let Some(answer) = chosen {
                *draft = answer.draft.clone();
            }
        }
        ui.label(bold(format!("{}: {}", counted(trial.account.rows, "row"), trial.describe())));
        if question.iter().flat_map(|(_, answers)| answers).all(|answer| answer.map.is_none()) {
            draw(ui, map, 220.0);
        }
        if question.is_none() {
            ui.horizontal_wrapped(|ui| settings(ui, &mut draft.reading, &trial.account.settled));
        }
        Grid::new("records").min_row_height(15.0).min_col_width(20.0).spacing([10.0, 1.0]).show(ui, |ui| {
            for row in trial.first_records(5) {
                quiet_labels(ui, row);
                ui.end_row();
            }
        });
        let alone = trial.alone.iter().filter(|_| draft.reading.kind == TableKind::Tags);
        for note in draft.notes().iter().chain(alone).chain(&trial.account.notes) {
            let line = note.line.map(|line| format!("Line {line}: ")).unwrap_or_default();
            widgets::caution(ui, &format!("{}. {}.", capitalised(&(line + &note.cause)), note.remedy));
        }
    }
}

/// The answers side by side, with none chosen. Returns the one that is clicked.
fn ask<'a>(ui: &mut Ui, question: &Question, answers: &'a [TriedAnswer]) -> Option<&'a TriedAnswer> {
    let prompt = if answers.len() > 1 {
        "Which is it? If none, correct it on the left."
    } else {
        "Correct it on the left, or keep it."
    };
    ui.colored_label(ui.visuals().warn_fg_color, format!("{}. {prompt}", capitalised(&question.problem.cause)));
    let height = if answers.len() > 2 { 120.0 } else { 190.0 };
    let has_maps = answers.iter().any(|answer| answer.map.is_some());
    let mut chosen = None;
    for pair in answers.chunks(2) {
        ui.columns(answers.len().min(2), |columns| {
            for (ui, answer) in columns.iter_mut().zip(pair) {
                draw(ui, &answer.map, height);
                if has_maps && answer.map.is_none() {
                    ui.add_sized([ui.available_width() - 8.0, height], Label::new(quiet("No tags or effort to map")));
                }
                let label = if answers.len() > 1 { answer.label.clone() } else { format!("Keep it: {}", answer.label) };
                if ui.button(label).clicked() {
                    chosen = Some(answer);
                }
                ui.vertical(|ui| ui.label(quiet(&answer.description)));
            }
        });
    }
    chosen
}

fn draw(ui: &mut Ui, map: &SketchMap, height: f32) {
    let Some((domain, sketch)) = map else { return };
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width() - 8.0, height), Sense::hover());
    let theme = style::theme_of(ui);
    let view = Projection::new(paint::frame(response.rect), &domain.grid, Camera::default());
    paint::scene(&painter, sketch_map(domain, sketch, theme).draw_plot(&view, theme.palette()));
}

/// A list for a setting that was worked out from the values, which stays unset until another is chosen.
fn setting<T: Choice>(ui: &mut Ui, title: &str, value: &mut Option<T>, settled: Option<T>) {
    let mut shown = value.or(settled).unwrap_or(T::ALL[0]);
    ui.label(quiet(title));
    choose(ui, title, 60.0, &mut shown);
    *value = Some(shown).filter(|shown| value.is_some() || *shown != settled.unwrap_or(T::ALL[0]));
}

fn settings(ui: &mut Ui, reading: &mut Reading, settled: &Reading) {
    if settled.dates.is_some() {
        setting(ui, "Dates", &mut reading.dates, settled.dates);
    }
    setting(ui, "Decimals", &mut reading.decimal, settled.decimal);
    if reading.kind == TableKind::Effort {
        setting(ui, "Position", &mut reading.corner, settled.corner);
        let (unit, suffix) =
            if reading.is_planar { (KILOMETRES_PER_DEGREE, " km squares") } else { (1.0, "° squares") };
        let mut side = unit * reading.square.or(settled.square).unwrap_or_default()[0];
        let field = ranged_number(&mut side, 0.0..=30.0 * unit, 0.01 * unit).suffix(suffix);
        let help = "Each row's effort is spread over its square. 0 is a point.";
        if add_number(ui, "Size of the squares", field).on_hover_text(help).changed() {
            reading.square = Some([if side < 0.01 * unit { 0.0 } else { side / unit }; 2]);
        }
    }
}
