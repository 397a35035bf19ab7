//! The project's scenarios, as a part of a fit's report.

use super::html::Page;
use crate::analysis::what_if::Changes;
use crate::model::Prediction;
use crate::project::{Edit, ViewState};
use crate::views::computed::Results;
use crate::views::explore::what_if::{Compared, changes_texts, headline};
use crate::views::prelude::*;

fn table(page: &mut Page, mut rows: Vec<Vec<String>>) {
    let titles = rows.remove(0);
    page.table(&titles.iter().map(String::as_str).collect::<Vec<_>>(), rows);
}

pub fn add_scenarios(page: &mut Page, study: &Study, prediction: &Prediction, monitor: Monitor) -> Result<()> {
    let mut all = Vec::new();
    for (index, scenario) in study.project().scenarios.iter().enumerate() {
        page.heading(&format!("What if: {}", scenario.name));
        page.paragraph(&(capitalised(&scenario.describe(prediction.setup.geometry()).join("; ")) + "."));
        let mut study = study.clone();
        study.apply(Edit::view(ViewState { scenario: index, ..ViewState::default() }))?;
        let changes = match Changes::compute(&study, monitor) {
            Ok(changes) => changes,
            Err(problem) => {
                page.note("doubtful", &format!("It cannot be run under this fit: {problem}"));
                continue;
            }
        };
        let what_if = &changes.outcome.what_if;
        page.paragraph(&format!("{} {}", headline(&changes.rows, what_if), what_if.subject()));
        changes.cautions.iter().for_each(|caution| page.note("minor", &capitalised(&caution.to_string())));
        table(page, changes_texts(&changes));
        let results = Results::new(&study, Pane::WhatIf.view().computes, monitor);
        let timeline_month = changes.outcome.month_of_most_change();
        let context = ViewContext {
            results: Some(&results),
            timeline_month,
            ..ViewContext::new(&study, prediction, Theme::Light)
        };
        let captions = [
            "The baseline, in the month in which the two differ most.",
            "The scenario, in that month.",
            "The scenario less the baseline.",
        ];
        context
            .figures(Pane::WhatIf)
            .into_iter()
            .zip(captions)
            .for_each(|((figure, _), caption)| page.figure(figure, caption));
        all.push(changes);
    }
    if all.len() > 1 {
        page.heading("The scenarios compared");
        table(page, Compared(all).texts());
    }
    Ok(())
}
