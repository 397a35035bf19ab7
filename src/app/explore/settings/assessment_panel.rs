//! The movement matrices and the mixing periods, for a stock assessment.

use std::sync::Arc;

use eframe::egui::{Grid, Slider, SliderClamping, Ui};

use crate::analysis::assessment::Matrices;
use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{button_clicked, choice_row, figure_checkbox, months_row, problem_caution, quiet, step_row};
use crate::likelihood::Grouping;
use crate::plot::Theme;
use crate::project::{AnyPane, Edit, Pane, assessment};
use crate::views::Computed;
use crate::views::explore::assessment::MixingPeriods;

/// A result of any of the views that are shown, and whether it is of earlier values.
fn computed<T: Computed>(session: &Session, theme: Theme) -> Option<(&T, bool)> {
    let mut contexts = session.view().panes.iter().filter_map(|&pane| session.pane_context(pane, theme));
    contexts.find_map(|context| Some((context.computed::<T>()?, context.are_results_behind)))
}

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let stored = &session.study.project().assessment;
    let mut settings = stored.clone();
    ui.label(quiet("Its areas are the zones."));
    Grid::new("assessment").min_col_width(70.0).show(ui, |ui| {
        step_row(ui, &mut settings.step);
        choice_row(ui, "Fish start", "How the fish at large are spread within a zone", &mut settings.spread);
    });
    figure_checkbox(ui, AnyPane::Explore(Pane::Matrices), session, out);
    ui.horizontal(|ui| {
        [Pane::Mixing, Pane::MixingMap].map(|pane| figure_checkbox(ui, AnyPane::Explore(pane), session, out))
    });
    let rule = &mut settings.mixing;
    Grid::new("mixing").min_col_width(70.0).show(ui, |ui| {
        choice_row(
            ui,
            "Compare",
            "What is compared between the tagged fish and the fish at large",
            &mut rule.statistic,
        );
        let label = ui.weak("Threshold").on_hover_text("A group has mixed when its curve falls under this");
        ui.spacing_mut().slider_width = 84.0;
        let slider = Slider::new(&mut rule.threshold, 0.01..=0.6).clamping(SliderClamping::Never).max_decimals(3);
        ui.add(slider.update_while_editing(false)).labelled_by(label.id);
        ui.end_row();
        let help = "The longest mixing period that a fit or an assessment is given";
        months_row(ui, "At most", help, &mut rule.longest, Grouping::MIXINGS);
    });
    let mut cautions = Vec::new();
    if let Some((found, is_behind)) = computed::<MixingPeriods>(session, theme) {
        ui.label(quiet(found.summary()));
        let help = "Each group's tags are then neither fished nor scored until they have mixed. Fit again afterwards.";
        if button_clicked(ui, "Use these periods in the fit", help) && !is_behind {
            out.try_edit(assessment::taking_mixing_periods(&session.study, &found.mixing));
        }
        cautions = found.cautions();
    }
    Command::ForAssessment.button(ui, out);
    if let Some((matrices, _)) = computed::<Arc<Matrices>>(session, theme) {
        cautions.retain(|caution| !matrices.cautions.contains(caution));
        cautions.extend(matrices.cautions.iter().cloned());
    }
    cautions.iter().for_each(|caution| problem_caution(ui, caution));
    if settings != *stored {
        out.edit(Edit::Assessment(settings.into()));
    }
}
