//! Questions and bad news, over the rest of the window.

mod assessment;
mod compare;
mod export;
mod fields;
mod fleets;
mod ledger;
pub mod palette;
mod shortcuts;
mod special_rates;
mod species;
mod tables;

use eframe::egui::{self, Align2, Frame, Id, Modal, ScrollArea, Ui};

use self::assessment::AssessmentDialog;
pub use self::compare::CompareDialog;
pub use self::export::ExportDialog;
pub use self::fleets::FleetDialog;
use self::palette::CommandPalette;
pub use self::species::SpeciesDialog;
pub use self::tables::TableDialog;
use super::session::{Departure, FieldOffers, Message, Outbox, PathRequest, Session};
use super::widgets::{self, on_right, path_field, primary, style};
use crate::base::Problem;
use crate::base::words::{capitalised, counted, quoted};
use crate::project::Opening;
use crate::project::storage::atomic::missing_folder;
use crate::project::storage::recovery::Abandoned;

pub enum Dialog {
    Problem(Problem),
    Warnings(Vec<Problem>),
    Recovery(Vec<Abandoned>),
    Compare(CompareDialog),
    Species(SpeciesDialog),
    /// Asks before leaving, with the work that is running.
    Leaving(Departure, Vec<String>),
    /// The project's file has changed since it was opened.
    Overtaken(Option<Departure>),
    Path {
        request: PathRequest,
        text: String,
        is_new: bool,
    },
    Fleets(FleetDialog),
    Fields(FieldOffers),
    Ledger,
    Assessment(Box<AssessmentDialog>),
    Export(ExportDialog),
    Tables(TableDialog),
    Palette(CommandPalette),
    Shortcuts,
}

/// A dialog closes by returning what is to happen next.
pub type Reply = Option<Message>;

impl Dialog {
    pub fn show(&mut self, ui: &Ui, session: Option<&Session>, out: &mut Outbox) {
        let id = Id::unique(std::mem::discriminant(self));
        let frame = Frame::popup(ui.style()).inner_margin(20).corner_radius(10);
        let modal = Modal::new(id).frame(frame).show(ui.ctx(), |ui| {
            let width: f32 = match self {
                Self::Tables(_) | Self::Export(_) => 1120.0,
                Self::Shortcuts => 980.0,
                Self::Fleets(_) | Self::Fields(_) | Self::Ledger | Self::Assessment(_) => 900.0,
                Self::Compare(_) | Self::Species(_) => 1020.0,
                _ => 520.0,
            };
            ui.set_width(width.min(ui.ctx().content_rect().width() - 80.0));
            match (&mut *self, session) {
                (Self::Problem(problem), _) => problems(ui, "That did not work", std::slice::from_ref(problem)),
                (Self::Overtaken(then), _) => overtaken(ui, then),
                (Self::Leaving(departure, running), _) => {
                    leaving(ui, departure, running, session.is_some_and(Session::is_unsaved))
                }
                (Self::Path { request, text, is_new }, _) => path(ui, request, text, std::mem::take(is_new)),
                (Self::Warnings(warnings), _) => problems(ui, "Worth knowing about these files", warnings),
                (Self::Recovery(found), _) => recovery(ui, found, out),
                (Self::Tables(dialog), _) => dialog.show(ui),
                (Self::Palette(palette), _) => palette.show(ui, session),
                (Self::Shortcuts, _) => shortcuts::show(ui),
                (Self::Compare(dialog), Some(session)) => dialog.show(ui, session, out),
                (Self::Species(dialog), Some(session)) => dialog.show(ui, session, out),
                (Self::Fields(dialog), Some(session)) => dialog.show(ui, &session.study),
                (Self::Fleets(dialog), Some(session)) => dialog.show(ui, &session.study),
                (Self::Assessment(dialog), Some(session)) => dialog.show(ui, session, out),
                (Self::Ledger, Some(session)) => ledger::show(ui, session),
                (Self::Export(dialog), Some(session)) => dialog.show(ui, session, out),
                (_, None) => Some(Message::Nothing),
            }
        });
        let dismissed = modal.should_close().then_some(Message::Nothing);
        if let Some(next) = modal.inner.or(dismissed) {
            out.0.splice(0..0, [Message::CloseDialog, next]);
        }
    }
}

/// A row of buttons from the right, of which the first is the usual answer. Returns the one that is clicked.
pub fn buttons(ui: &mut Ui, labels: &[&str], can_accept: bool) -> Option<usize> {
    ui.add_space(10.0);
    let mut clicked = None;
    ui.horizontal(|ui| {
        on_right(ui, |ui| {
            for (i, &label) in labels.iter().enumerate() {
                let button = if i == 0 { primary(label) } else { egui::Button::new(label) };
                if ui.add_enabled(i > 0 || can_accept, button.min_size([80.0, 28.0].into())).clicked() {
                    clicked = Some(i);
                }
            }
        });
    });
    clicked
}

/// A vertical scroll area that keeps its height, whatever it holds.
fn fixed_height(height: f32) -> ScrollArea {
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(height).max_height(height)
}

fn problems(ui: &mut Ui, title: &str, problems: &[Problem]) -> Reply {
    ui.heading(title);
    ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
        for problem in problems {
            ui.add_space(6.0);
            widgets::problem(ui, problem);
        }
    });
    buttons(ui, &["Close"], true).map(|_| Message::Nothing)
}

fn leaving(ui: &mut Ui, departure: &Departure, running: &[String], is_unsaved: bool) -> Reply {
    ui.heading(if running.is_empty() { "Save your work first?" } else { "Stop the work that is running?" });
    if !running.is_empty() {
        ui.label("Leaving now would stop it, and what it has not finished would be lost.");
        running.iter().for_each(|work| drop(ui.label(widgets::bold(work))));
    }
    if is_unsaved {
        ui.label("This project has changes or fits that are not saved.");
    }
    let save = Message::Ask(PathRequest::Save { then: Some(departure.clone()) });
    let leave = Message::LeaveUnsaved(departure.clone());
    let answers = match (running.is_empty(), is_unsaved) {
        (true, _) => vec![("Save first", save), ("Discard", leave), ("Go back", Message::Nothing)],
        (false, true) => {
            vec![("Let it run", Message::Nothing), ("Stop, save and leave", save), ("Stop and discard", leave)]
        }
        (false, false) => vec![("Let it run", Message::Nothing), ("Stop and leave", leave)],
    };
    let chosen = buttons(ui, &answers.iter().map(|(label, _)| *label).collect::<Vec<_>>(), true)?;
    answers.into_iter().nth(chosen).map(|(_, message)| message)
}

fn overtaken(ui: &mut Ui, then: &Option<Departure>) -> Reply {
    ui.heading("The project's file has changed");
    ui.label("A command or another window has saved it since it was opened here. Saving over it would lose that work.");
    Some(match buttons(ui, &["Save under another name…", "Save over it", "Go back"], true)? {
        0 => Message::Ask(PathRequest::SaveAs),
        1 => Message::SaveOver(then.clone()),
        _ => Message::Nothing,
    })
}

fn recovery(ui: &mut Ui, found: &mut Vec<Abandoned>, out: &mut Outbox) -> Reply {
    ui.heading("Recover unsaved work?");
    let Some(work) = found.first() else { return Some(Message::Nothing) };
    let age = match work.written.elapsed().unwrap_or_default().as_secs() as usize / 60 {
        minutes @ ..120 => counted(minutes.max(1), "minute"),
        minutes @ ..2880 => counted(minutes / 60, "hour"),
        minutes => counted(minutes / 1440, "day"),
    };
    let name = quoted(&work.name);
    ui.label(format!("Tagdrift stopped with changes to {name} that were not saved, the last of them {age} ago."));
    if let Some(path) = &work.project {
        ui.label(widgets::quiet(path.to_string_lossy()));
    }
    match buttons(ui, &["Recover it", "Discard it", "Ask next time"], true)? {
        0 => return Some(Message::Leave(Departure::Open(Opening::Recovery(work.file.clone())))),
        1 => out.send(Message::DiscardAutosave(found.remove(0).file)),
        _ => drop(found.remove(0)),
    }
    found.is_empty().then_some(Message::Nothing)
}

/// A line or two over the foot of the maps, which needs no answer and soon goes.
pub struct Notice {
    text: String,
    is_warning: bool,
    until: f64,
}

impl Notice {
    pub fn news(text: String, now: f64) -> Self {
        Self { text, is_warning: false, until: now + 4.0 }
    }

    pub fn warning(problems: impl IntoIterator<Item = Problem>, now: f64) -> Option<Self> {
        let lines: Vec<String> = problems.into_iter().map(|problem| capitalised(&problem.to_string())).collect();
        (!lines.is_empty()).then(|| Self { text: lines.join("\n"), is_warning: true, until: now + 8.0 })
    }

    /// Returns whether the notice has time left.
    pub fn show(&self, ui: &Ui) -> bool {
        let Ok(left) = std::time::Duration::try_from_secs_f64(self.until - ui.input(|input| input.time)) else {
            return false;
        };
        ui.ctx().request_repaint_after(left);
        let area = egui::Area::new(Id::unique(&self.text)).order(egui::Order::Tooltip).interactable(false);
        area.anchor(Align2::CENTER_BOTTOM, [-44.0, -112.0]).show(ui.ctx(), |ui| {
            Frame::popup(ui.style()).inner_margin(12).show(ui, |ui| {
                ui.set_max_width(620.0);
                let colour = if self.is_warning { ui.visuals().warn_fg_color } else { ui.visuals().text_color() };
                ui.colored_label(colour, &self.text);
            });
        });
        true
    }
}

pub fn path(ui: &mut Ui, request: &PathRequest, text: &mut String, is_new: bool) -> Reply {
    ui.heading(request.title());
    let entered = path_field(ui, text, f32::INFINITY, is_new);
    let path = request.path_from(text);
    let is_opening = request.endings().is_empty();
    let replaces = !is_opening && path.exists();
    if replaces {
        ui.colored_label(ui.visuals().warn_fg_color, "A file of this name is there already.");
    }
    let new_folder =
        missing_folder(&path).or((*request == PathRequest::Tagest && !path.exists()).then_some(path.as_path()));
    let new_folder = new_folder.filter(|_| (!is_opening || *request == PathRequest::Tagest) && !text.trim().is_empty());
    if let Some(folder) = new_folder {
        ui.colored_label(ui.visuals().warn_fg_color, format!("There is no folder {}.", folder.display()));
    }
    let is_plain = !replaces && new_folder.is_none();
    let verb = match (is_opening, replaces) {
        _ if new_folder.is_some() => "Make the folder, and save",
        _ if *request == PathRequest::Tagest => "Write them here",
        (true, _) => "Open this path",
        (_, true) => "Replace it",
        _ => "Save here",
    };
    let is_given = !text.trim().is_empty();
    match buttons(ui, &[verb, "Go back"], is_given).or((entered && is_given && is_plain).then_some(0))? {
        0 => Some(Message::Chosen(request.clone(), vec![path])),
        _ => Some(Message::Nothing),
    }
}

/// Covers the window while files are held over it.
pub fn drop_hint(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui.ctx().layer_painter(egui::LayerId::new(egui::Order::Tooltip, Id::unique("drop")));
        let window = ui.ctx().content_rect();
        painter.rect_filled(window, 0, style::ACCENT.gamma_multiply(0.75));
        let font = style::font(32.0, true);
        painter.text(window.center(), Align2::CENTER_CENTER, "Drop to open", font, egui::Color32::WHITE);
    }
}
