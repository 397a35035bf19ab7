//! What the scenario in view would change. The values follow a drag, and their intervals come when it ends.

use eframe::egui::{Grid, Label, Ui};

use crate::analysis::what_if::{Change, Changes, Measure, WhatIf};
use crate::app::session::{Command, Goal, Message, Outbox, Session};
use crate::app::widgets::{
    self, bold, button_clicked, figure_checkbox, fold, on_right, possibly_stale, problem_caution, quiet,
};
use crate::plot::Theme;
use crate::project::{AnyPane, Pane};
use crate::views::explore::what_if::{ScenarioMaps, change_in_words, headline, measure_name};

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    ui.separator();
    if !session.shows_what_if() {
        return Command::WhatIf.button(ui, out);
    }
    let Some(context) = session.pane_context(Pane::WhatIf, theme) else { return };
    if let Some(problem) = context.results.and_then(|results| results.trouble(Pane::WhatIf.view().computes)) {
        return widgets::problem(ui, problem);
    }
    let Some(maps) = context.computed::<ScenarioMaps>() else { return drop(ui.spinner()) };
    let drawn = session
        .pane_context(Pane::WhatIfChanges, theme)
        .filter(|own| !own.are_results_behind && !session.fitting.is_running());
    let drawn = drawn.and_then(|own| own.computed::<Changes>());
    let what_if = &maps.outcome.what_if;
    let (rows, cautions) =
        drawn.map_or((&maps.changes, &maps.outcome.cautions), |drawn| (&drawn.rows, &drawn.cautions));
    possibly_stale(ui, "What would change", context.are_results_behind, |ui| {
        ui.label(bold(headline(rows, what_if)));
        cautions.iter().for_each(|caution| problem_caution(ui, caution));
        if drawn.is_none() {
            ui.label(quiet("The intervals are being drawn."));
        }
        table(ui, "totals", rows, what_if, |measure| !matches!(measure, Measure::CaughtBy(_) | Measure::CaughtIn(_)));
        if what_if.setup.has_mortality() {
            fold(ui, "Each fleet's catch", |ui| {
                table(ui, "fleets", rows, what_if, |measure| matches!(measure, Measure::CaughtBy(_)))
            });
            fold(ui, "Each zone's catch", |ui| {
                table(ui, "zones", rows, what_if, |measure| matches!(measure, Measure::CaughtIn(_)))
            });
        }
        ui.label(quiet(what_if.subject()));
    });
    ui.horizontal(|ui| {
        let table = AnyPane::Explore(Pane::WhatIfChanges).table();
        if button_clicked(ui, "Open as a table", table.about().2) {
            out.send(Message::Reach(Goal::Table(table)));
        }
        if Pane::WhatIfCompared.applies_to(&session.study) {
            figure_checkbox(ui, AnyPane::Explore(Pane::WhatIfCompared), session, out);
        }
    });
}

fn table(ui: &mut Ui, id: &str, rows: &[Change], what_if: &WhatIf, is_shown: fn(Measure) -> bool) {
    let width = ui.available_width();
    Grid::new(id).striped(true).min_row_height(18.0).min_col_width(0.0).spacing([6.0, 2.0]).show(ui, |ui| {
        for change in rows.iter().filter(|change| is_shown(change.measure) && change.is_of_note()) {
            let [baseline, scenario] = change.values_in_words();
            let [value, interval] = change_in_words(change, what_if);
            ui.scope(|ui| {
                ui.set_width(width - 172.0);
                let name = ui.add(Label::new(quiet(measure_name(change.measure, what_if))).truncate());
                name.on_hover_text(format!("From {baseline} to {scenario}"));
            });
            ui.scope(|ui| {
                ui.set_width(58.0);
                on_right(ui, |ui| ui.label(value).on_hover_text(format!("From {baseline} to {scenario}")));
            });
            ui.label(quiet(interval))
                .on_hover_text("The 95% interval of the change, from paired draws of the parameters");
            ui.end_row();
        }
    });
}
