//! What the plan in view would tell: its returns, each parameter's error, and a better way to spend its tags.

use eframe::egui::{self, Button, Checkbox, CollapsingHeader, DragValue, Grid, RichText, ScrollArea, Ui};

use crate::analysis::design::{Batch, ExpectedError, Plan};
use crate::app::session::{Message, Outbox, Session};
use crate::app::widgets::{
    self, NumberEntry, Scrolling, bold, card, caution, facts, lasting_menu, number_field, quiet, section,
};
use crate::base::words::{capitalised, counted, percent, significant, thousands};
use crate::base::{Choice, Problem};
use crate::fit::Scale;
use crate::model::{ParameterKey, ParameterLayout};
use crate::project::design::{Appraisal, Design};
use crate::project::{Edit, design};
use crate::views::design::DesignContext;

const SCORE: &str = "The geometric mean of the ticked parameters' standard errors: relative ones for M, q and D, and absolute ones for speeds. Lower is better.";

pub fn show(ui: &mut Ui, session: &Session, context: DesignContext, design: &mut Design, out: &mut Outbox) {
    section(ui, "Precision");
    let appraisal = match context.appraisal {
        Some(Ok(appraisal)) => appraisal,
        Some(Err(problem)) => return card(ui, |ui| widgets::problem(ui, problem)),
        None => return drop(ui.spinner()),
    };
    let batch = design::replicates_of(&session.study, &appraisal.batch);
    card(ui, |ui| summary(ui, session, appraisal, &batch));
    suggestion(ui, &appraisal.plan, out);
    let warnings: Vec<Problem> =
        batch.doubt().into_iter().chain(appraisal.blind_spots()).chain(appraisal.cautions.clone()).collect();
    ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
        // Folded, so that the table holds still while a site is dragged.
        let title = RichText::new(counted(warnings.len(), "warning")).color(if warnings.is_empty() {
            ui.visuals().weak_text_color()
        } else {
            ui.visuals().warn_fg_color
        });
        CollapsingHeader::new(title).id_salt("warnings").show_unindented(ui, |ui| {
            warnings.iter().for_each(|warning| caution(ui, &capitalised(&warning.to_string())));
        });
        ui.label(quiet("Tick the parameters that matter. Drag or type a true value."));
        Grid::new("precision")
            .striped(true)
            .min_col_width(40.0)
            .spacing([7.0, 2.0])
            .show(ui, |ui| table(ui, session, appraisal, &batch, design, out));
    });
}

fn summary(ui: &mut Ui, session: &Session, appraisal: &Appraisal, batch: &Batch) {
    let targets = appraisal.precision.parameters.iter().filter(|own| own.is_target).count();
    let returns = format!(
        "{} of {} tags, {}",
        thousands(appraisal.returns.total()),
        thousands(appraisal.plan.tags() as f64),
        percent(appraisal.share_returned())
    );
    let replicates = match batch.replicates.len() {
        0 => "none of the plan as it is".into(),
        all => format!("{} of {all} converged", batch.converged().count()),
    };
    let blind = appraisal.precision.unidentified().count();
    let rows = [
        ("Expected returns", returns),
        ("Score", format!("{}, over {}", significant(appraisal.precision.score, 3), counted(targets, "parameter"))),
        ("Not identified", if blind == 0 { "none".into() } else { counted(blind, "parameter") }),
        ("Replicates", replicates),
    ];
    ui.scope(|ui| facts(ui, "summary", rows.map(|(name, value)| (name.into(), value)))).response.on_hover_text(SCORE);
    if let Some(stage) = session.design.results.stage() {
        ui.add(
            egui::ProgressBar::new(stage.share() as f32).desired_height(16.0).corner_radius(5).text(quiet(stage.doing)),
        );
    }
}

fn suggestion(ui: &mut Ui, plan: &Plan, out: &mut Outbox) {
    // No budget is the plan's own.
    let id = egui::Id::unique("suggestion");
    let (mut typed, mut barred): (Option<u32>, Vec<String>) = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let mut budget = typed.unwrap_or(plan.tags() as u32);
    ui.horizontal(|ui| {
        let help =
            "Add the plan that best estimates the ticked parameters, with these tags shared among these sites' months";
        let is_asked = ui.button("Suggest a plan").on_hover_text(help).clicked();
        let field = DragValue::new(&mut budget)
            .range(1..=Plan::MOST_TAGS)
            .speed(20)
            .prefix("for ")
            .suffix(" tags")
            .update_while_editing(false);
        typed = if ui.add(NumberEntry(field)).accessible_name("Budget").changed() { Some(budget) } else { typed };
        let allowed = plan.sites.iter().filter(|site| !barred.contains(&site.name)).count();
        lasting_menu(Button::new(format!("at {}", counted(allowed, "site")))).ui(ui, |ui| {
            ScrollArea::vertical().max_height(400.0).follow(ui, |ui| {
                for site in &plan.sites {
                    let mut is_allowed = !barred.contains(&site.name);
                    if ui.checkbox(&mut is_allowed, &site.name).changed() {
                        barred.retain(|name| *name != site.name);
                        barred.extend((!is_allowed).then(|| site.name.clone()));
                    }
                }
            });
        });
        if is_asked {
            out.send(Message::Suggest(budget, barred.clone()));
        }
    });
    ui.data_mut(|data| data.insert_temp(id, (typed, barred)));
}

/// An error as a share of its value, where the parameter is estimated on the log scale.
fn error(own: &ExpectedError, size: f64) -> String {
    match own.key.name.scale() {
        Scale::Log if own.value > 0.0 => format!("± {}%", significant(100.0 * size / own.value, 2)),
        _ => format!("± {}", significant(size, 2)),
    }
}

fn table(ui: &mut Ui, session: &Session, appraisal: &Appraisal, batch: &Batch, design: &mut Design, out: &mut Outbox) {
    let (project, setup, all) = (session.study.project(), &appraisal.assessed, &appraisal.precision.parameters);
    let (truth, values) = (
        ParameterLayout::new(project.true_setup()),
        design.truth.as_ref().map_or(&project.parameters, |truth| &truth.parameters).clone(),
    );
    let has_same_seasons = setup.seasons == project.true_setup().seasons;
    ["", "Truth", "Expected", "Simulated"].into_iter().for_each(|title| drop(ui.label(quiet(title))));
    ui.end_row();
    for kind in all.chunk_by(|a, b| a.key.name == b.key.name) {
        let name = kind[0].key.name;
        let is_ticked = |key: ParameterKey| project.design.targets.iter().any(|target| target.covers(key));
        if kind.len() > 1 {
            let mut is_on = kind.iter().all(|own| is_ticked(own.key));
            if ui.checkbox(&mut is_on, bold(format!("Every {}", name.key()))).on_hover_text(name.help()).changed() {
                design.targets.retain(|target| target.name != name);
                design.targets.extend(is_on.then_some(ParameterKey::plain(name)));
            }
            ui.label(quiet(name.unit(setup.geometry())));
            ui.end_row();
        }
        for own in kind {
            let (description, mut is_on) = (own.key.describe(setup), is_ticked(own.key));
            let tick = ui
                .add_enabled(!own.is_fixed, Checkbox::new(&mut is_on, own.key.code(setup)))
                .accessible_name(format!("Target {description}"));
            if tick.on_hover_text(&description).changed() {
                design.targets.retain(|target| target.name != name);
                design.targets.extend(
                    kind.iter()
                        .map(|other| other.key)
                        .filter(|&key| if key == own.key { is_on } else { is_ticked(key) }),
                );
            }
            match truth
                .parameters
                .iter()
                .find(|parameter| parameter.key == own.key && (has_same_seasons || own.key.season.is_none()))
            {
                Some(parameter) => {
                    let (_, typed) = number_field(ui, name, &format!("True {description}"), parameter.get(&values));
                    typed
                        .into_iter()
                        .for_each(|value| out.edit(Edit::OfTruth(Box::new(Edit::Parameters(vec![(own.key, value)])))));
                }
                None => drop(ui.weak("varies")),
            }
            let expected = own.se.map(|se| error(own, se));
            match (own.is_fixed, own.is_identified, expected) {
                (true, ..) => ui.weak("fixed"),
                (_, true, Some(expected)) => ui.label(expected),
                (.., expected) => ui.label(quiet("not identified").color(ui.visuals().warn_fg_color)).on_hover_text(
                    expected.map_or("Nothing bears on it".into(), |error| format!("With the prior, {error}")),
                ),
            };
            let index =
                batch.index(own.key).filter(|&i| appraisal.expected(&batch.estimands[i]).is_some() && !own.is_fixed);
            if let Some((mean, sd)) = index
                .filter(|_| ui.is_rect_visible(ui.cursor()))
                .and_then(|i| batch.spread(i))
                .and_then(|spread| Some((spread.mean, spread.sd?)))
            {
                ui.label(error(own, sd)).on_hover_text(format!(
                    "The deviation of the replicates' estimates. Their mean is {}.",
                    significant(mean, 3)
                ));
            }
            ui.end_row();
        }
    }
}
