//! The ranked findings, and the rows of the one that is chosen.

use eframe::egui::text::LayoutJob;
use eframe::egui::{self, Button, Frame, Label, Panel, ScrollArea, TextFormat, Ui};

use super::move_card;
use crate::analysis::check::{Finding, Severity};
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, Command, Landmark, Outbox, Session};
use crate::app::widgets::{bold, copy_command, possibly_stale, primary, quiet, style};
use crate::base::Choice;
use crate::base::words::{capitalised, counted};
use crate::project::check::{Audit, Decision};
use crate::views::check::CheckContext;

const HEIGHT: f32 = 56.0;

pub fn show(ui: &mut Ui, session: &Session, context: &CheckContext, out: &mut Outbox) {
    let audit = context.audit;
    let chosen = session.check.finding();
    // The cards come from below, so that the list does not move under the pointer.
    let frame = Frame::new().inner_margin(egui::Margin { top: 8, ..Default::default() });
    let below = |name: &'static str| Panel::bottom(name).frame(frame).resizable(false);
    let is_behind = session.check.is_behind();
    if !session.squares().is_empty() && !session.study.records.effort.is_empty() && !is_behind {
        below("move").show_separator_line(false).show(ui, |ui| move_card::show(ui, session, context, out));
    }
    if let Some(finding) = chosen.filter(|_| !is_behind) {
        let height = (150.0 + 38.0 * finding.rows.len() as f32).min(0.5 * ui.available_height());
        below("rows").exact_size(height).show(ui, |ui| {
            decisions(ui, audit, finding, out);
            rows(ui, audit, finding);
        });
    }
    let open = audit.findings.partition_point(|finding| !finding.is_dismissed);
    let dismissed = (open < audit.findings.len()).then(|| format!(", and {} dismissed", audit.findings.len() - open));
    possibly_stale(ui, &(counted(open, "finding") + &dismissed.unwrap_or_default()), is_behind, |ui| {
        ui.horizontal(|ui| {
            let report = ui.button("Save a report…");
            report.context_menu(|ui| copy_command(ui, CopiedCommand::Report, out));
            Command::CheckReport.attach(report, out);
            ui.label(quiet(if open == 0 { "Nothing looks suspicious." } else { "Click one to see and settle it." }));
        });
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, HEIGHT, audit.findings.len(), |ui, listed| {
            for (i, finding) in listed.clone().zip(&audit.findings[listed]) {
                let is_chosen = chosen == Some(finding);
                let text = capitalised(&finding.text);
                let button = Button::selectable(is_chosen, summary(ui, finding, &text)).right_text("").wrap();
                let button = ui.add_sized([ui.available_width(), HEIGHT], button).accessible_name(text);
                if i == 0 {
                    Landmark::FirstFinding.is_at(&button);
                }
                if button.clicked() {
                    out.act(Action::Focus((!is_chosen).then(|| finding.clone())));
                }
            }
        });
    });
}

/// The buttons that settle a finding. Each is a step that can be undone, and its menu copies its command.
fn decisions(ui: &mut Ui, audit: &Audit, finding: &Finding, out: &mut Outbox) {
    let last = if finding.is_dismissed { Decision::Reopen } else { Decision::Dismiss };
    ui.horizontal(|ui| {
        for decision in [Decision::Fix, Decision::Exclude, last] {
            let effect = audit.effect(finding, decision);
            let button = if decision == Decision::Fix && effect.is_ok() {
                primary(decision.label())
            } else {
                Button::new(decision.label())
            };
            let button = ui.add_enabled(effect.is_ok(), button.min_size([74.0, 0.0].into()));
            let help = effect.unwrap_or_else(|problem| capitalised(&problem.to_string()));
            let button = button.on_hover_text(&help).on_disabled_hover_text(&help);
            if decision == Decision::Fix {
                Landmark::FixFinding.is_at(&button);
            }
            button.context_menu(|ui| copy_command(ui, CopiedCommand::Decide(decision, finding.id()), out));
            if button.clicked() {
                out.act(Action::Decide(finding.clone().into(), decision));
            }
        }
    });
    ui.label(quiet(
        audit.effect(finding, Decision::Fix).map_or(finding.anomaly.help().into(), |fix| format!("Fix: {fix}.")),
    ));
}

fn summary(ui: &Ui, finding: &Finding, text: &str) -> LayoutJob {
    let colour = match finding.severity {
        _ if finding.is_dismissed => ui.visuals().weak_text_color(),
        Severity::Serious => ui.visuals().error_fg_color,
        Severity::Doubtful => ui.visuals().warn_fg_color,
        Severity::Minor => ui.visuals().weak_text_color(),
    };
    let mut job = LayoutJob::default();
    let title = format!(
        "{} · {}\n",
        if finding.is_dismissed { "Dismissed" } else { finding.severity.label() },
        finding.anomaly.label()
    );
    job.append(&title, 0.0, TextFormat::simple(style::font(11.5, true), colour));
    job.append(
        text,
        0.0,
        TextFormat::simple(
            style::font(13.0, false),
            if finding.is_dismissed { colour } else { ui.visuals().text_color() },
        ),
    );
    job.wrap.max_rows = 3;
    job
}

fn rows(ui: &mut Ui, audit: &Audit, finding: &Finding) {
    ui.label(bold(counted(finding.rows.len(), "row")));

    ui.spacing_mut().item_spacing.y = 0.0;
    let list = ScrollArea::vertical().id_salt(&finding.text).auto_shrink(false);
    list.show_rows(ui, 38.0, finding.rows.len(), |ui, listed| {
        for line in finding.rows[listed].iter().map(|&row| audit.line(row)) {
            ui.vertical(|ui| {
                ui.set_height(38.0);
                let place = line.at.map(|at| audit.setup.geometry().place_name(at)).unwrap_or_default();
                ui.add(Label::new(format!("Line {}   {}   {place}", line.line, line.date)).truncate());
                ui.add(
                    Label::new(quiet(format!("{} · {}", line.file, line.detail).trim_end_matches(" · "))).truncate(),
                );
            });
        }
    });
}
