//! The ranked findings, and the rows of the one that is chosen.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Button, Frame, Label, Panel, ScrollArea, TextFormat, Ui};

use super::move_card;
use crate::analysis::check::{Finding, Severity};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, CheckAction, Outbox, PathRequest, Session};
use crate::app::widgets::{bold, copy_command, on_right, quiet, section, style};
use crate::base::Choice;
use crate::base::words::{capitalised, counted};
use crate::project::check::Audit;
use crate::views::check::CheckContext;

const HEIGHT: f32 = 56.0;

pub fn show(ui: &mut Ui, session: &Session, context: &CheckContext, out: &mut Outbox) {
    let audit = context.audit;
    let chosen = session.check.finding();
    // The cards come from below, so that the list does not move under the pointer.
    let frame = Frame::new().inner_margin(egui::Margin { top: 8, ..Default::default() });
    let below = |name: &'static str| Panel::bottom(name).frame(frame).resizable(false);
    if !session.check.squares.is_empty() {
        below("move").show_separator_line(false).show(ui, |ui| move_card::show(ui, session, context, out));
    }
    if let Some(finding) = chosen {
        let height = (96.0 + 38.0 * finding.rows.len() as f32).min(0.42 * ui.available_height());
        below("rows").exact_size(height).show(ui, |ui| rows(ui, audit, finding));
    }
    ui.horizontal(|ui| {
        section(ui, &counted(audit.findings.len(), "finding"));
        let button =
            on_right(ui, |ui| ui.button("Save a report…")).on_hover_text("The findings and maps, as one HTML file");
        button.context_menu(|ui| copy_command(ui, CopiedCommand::Report, out));
        if button.clicked() {
            out.ask(PathRequest::Report);
        }
    });
    if audit.findings.is_empty() {
        ui.weak("Nothing looks suspicious. The Explore tab fits the model.");
    }
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, HEIGHT, audit.findings.len(), |ui, listed| {
        for finding in &audit.findings[listed] {
            let is_chosen = chosen == Some(finding);
            let text = capitalised(&finding.text);
            let button = Button::selectable(is_chosen, summary(ui, finding, &text)).right_text("").wrap();
            if ui.add_sized([ui.available_width(), HEIGHT], button).accessible_name(text).clicked() {
                out.act(Action::Check(CheckAction::Focus((!is_chosen).then(|| finding.clone()))));
            }
        }
    });
}

fn summary(ui: &Ui, finding: &Finding, text: &str) -> LayoutJob {
    let colour = match finding.severity {
        Severity::Serious => ui.visuals().error_fg_color,
        Severity::Doubtful => ui.visuals().warn_fg_color,
        Severity::Minor => ui.visuals().weak_text_color(),
    };
    let mut job = LayoutJob::default();
    let title = format!("{} · {}\n", finding.severity.label(), finding.anomaly.label());
    job.append(&title, 0.0, TextFormat::simple(style::font(11.5, true), colour));
    job.append(text, 0.0, TextFormat::simple(style::font(13.0, false), ui.visuals().text_color()));
    job.wrap.max_rows = 3;
    job
}

fn rows(ui: &mut Ui, audit: &Audit, finding: &Finding) {
    ui.label(bold(counted(finding.rows.len(), "row")));
    ui.label(quiet(finding.anomaly.help()));
    ui.spacing_mut().item_spacing.y = 0.0;
    let list = ScrollArea::vertical().id_salt(&finding.text).auto_shrink(false);
    list.show_rows(ui, 38.0, finding.rows.len(), |ui, listed| {
        for line in finding.rows[listed].iter().map(|&row| audit.line(row)) {
            ui.vertical(|ui| {
                ui.set_height(38.0);
                let place = line.at.map(|at| audit.setup.geometry().place_name(at)).unwrap_or_default();
                ui.add(Label::new(format!("Line {}   {}   {place}", line.line, line.date)).truncate());
                ui.add(Label::new(quiet(format!("{} · {}", line.file, line.detail))).truncate());
            });
        }
    });
}
