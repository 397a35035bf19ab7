//! What the plan in view would tell: its returns, each parameter's error, and a better way to spend its tags.

use std::cmp::Ordering;

use eframe::egui::{self, Checkbox, CollapsingHeader, Grid, RichText, ScrollArea, Ui};

use crate::analysis::design::{Batch, ExpectedError, Plan};
use crate::app::session::{Message, Outbox, PlanDigest, Session};
use crate::app::widgets::{
    self, Scrolling, add_number, bold, button_clicked, card, facts, menu, number_field, possibly_stale,
    problem_caution, quiet, quiet_labels, ranged_number,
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
    possibly_stale(ui, "Precision", context.is_appraisal_behind, |ui| precision(ui, session, context, design, out));
}

fn precision(ui: &mut Ui, session: &Session, context: DesignContext, design: &mut Design, out: &mut Outbox) {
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
        // The warnings are folded, so that the table holds still while a site is dragged.
        let colour = if warnings.is_empty() { ui.visuals().weak_text_color() } else { ui.visuals().warn_fg_color };
        let title = RichText::new(counted(warnings.len(), "warning")).color(colour);
        CollapsingHeader::new(title).id_salt("warnings").show_unindented(ui, |ui| {
            warnings.iter().for_each(|warning| problem_caution(ui, warning));
        });
        ui.label(quiet("Tick the parameters that matter. Drag or type a true value."));
        let grid = Grid::new("precision").striped(true).min_col_width(40.0).spacing([4.0, 2.0]);
        grid.show(ui, |ui| table(ui, session, appraisal, &batch, design, out));
    });
}

fn summary(ui: &mut Ui, session: &Session, appraisal: &Appraisal, batch: &Batch) {
    let targets = appraisal.precision.parameters.iter().filter(|own| own.is_target).count();
    let [returned, tags] = [appraisal.returns.total(), appraisal.plan.tags() as f64].map(thousands);
    let returns = format!("{returned} of {tags} tags, {}", percent(appraisal.share_returned()));
    let replicates = match batch.replicates.len() {
        0 => "none of the plan as it is".into(),
        all => format!("{} of {all} converged", batch.converged().count()),
    };
    let blind = appraisal.precision.unidentified().count();
    let rows = [
        ("Expected returns", returns),
        (
            "Typical error",
            format!("{}, over {}", significant(appraisal.precision.score, 3), counted(targets, "parameter")),
        ),
        ("Not identified", if blind == 0 { "none".into() } else { counted(blind, "parameter") }),
        ("Replicates", replicates),
    ];
    ui.scope(|ui| facts(ui, "summary", rows.map(|(name, value)| (name.into(), value)))).response.on_hover_text(SCORE);
    let now = PlanDigest::of(appraisal);
    ui.label(quiet(
        session.design.earlier().map_or("Change the plan to see what that does.".into(), |then| since(then, now)),
    ));
}

/// What the last change did to a plan.
fn since(then: PlanDigest, now: PlanDigest) -> String {
    let more = now.returns - then.returns;
    let returns = format!("{} {} returns", thousands(more.abs()), if more < 0.0 { "fewer" } else { "more" });
    let wider = now.score / then.score - 1.0;
    let errors = match now.unidentified.cmp(&then.unidentified) {
        Ordering::Less => "more is identified".into(),
        Ordering::Greater => "less is identified".into(),
        Ordering::Equal if wider.abs() < 5e-4 || !wider.is_finite() => "errors the same".into(),
        Ordering::Equal => format!(
            "errors {} {}",
            significant(100.0 * wider.abs(), 2) + "%",
            if wider < 0.0 { "smaller" } else { "larger" }
        ),
    };
    format!("Since the last change: {returns}, {errors}.")
}

fn suggestion(ui: &mut Ui, plan: &Plan, out: &mut Outbox) {
    // Until a budget is typed, it is the plan's own number of tags.
    let id = egui::Id::unique("suggestion");
    let (mut typed, mut barred): (Option<u32>, Vec<String>) = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let mut budget = typed.unwrap_or(plan.tags() as u32);
    ui.horizontal(|ui| {
        let help =
            "Add the plan that best estimates the ticked parameters, with these tags shared among these sites' months";
        let is_asked = button_clicked(ui, "Suggest a plan", help);
        let field = ranged_number(&mut budget, 1..=Plan::MOST_TAGS, 20.0).prefix("for ").suffix(" tags");
        typed = if add_number(ui, "Budget", field).changed() { Some(budget) } else { typed };
        let allowed = plan.sites.iter().filter(|site| !barred.contains(&site.name)).count();
        menu(ui, format!("at {}", counted(allowed, "site")), |ui| {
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

/// A parameter's description, less the quantity where that heads its rows: "Region 2, season 1".
fn row_name(description: &str, quantity: &str, rows: usize) -> String {
    let rest = description
        .strip_prefix(quantity)
        .filter(|_| rows > 1)
        .and_then(|rest| rest.strip_prefix(" in ").or(rest.strip_prefix(" of ")));
    rest.map_or(description.into(), capitalised)
}

fn table(ui: &mut Ui, session: &Session, appraisal: &Appraisal, batch: &Batch, design: &mut Design, out: &mut Outbox) {
    let project = session.study.project();
    let setup = &appraisal.assessed;
    let truth = ParameterLayout::new(project.true_setup());
    let values = design.truth.as_ref().map_or(&project.parameters, |truth| &truth.parameters).clone();
    let has_same_seasons = setup.seasons == project.true_setup().seasons;
    quiet_labels(ui, ["", "Truth", "Expected", "Simulated"]);
    ui.end_row();
    for kind in appraisal.precision.parameters.chunk_by(|a, b| a.key.name == b.key.name) {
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
            let description = own.key.describe(setup);
            let mut is_on = is_ticked(own.key);
            let tick = ui
                .add_enabled(!own.is_fixed, Checkbox::new(&mut is_on, row_name(&description, name.key(), kind.len())));
            if tick.accessible_name(format!("Target {description}")).on_hover_text(&description).changed() {
                let is_target = |&key: &ParameterKey| if key == own.key { is_on } else { is_ticked(key) };
                design.targets.retain(|target| target.name != name);
                design.targets.extend(kind.iter().map(|other| other.key).filter(is_target));
            }
            let is_comparable = has_same_seasons || own.key.season.is_none();
            if let Some(parameter) = truth.parameters.iter().find(|other| other.key == own.key && is_comparable) {
                let (_, typed) = number_field(ui, name, &format!("True {description}"), parameter.get(&values));
                if let Some(value) = typed {
                    out.edit(Edit::OfTruth(Box::new(Edit::Parameters(vec![(own.key, value)]))));
                }
            } else {
                ui.weak("varies");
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
            let spread = index.filter(|_| ui.is_rect_visible(ui.cursor())).and_then(|i| batch.spread(i));
            if let Some((mean, sd)) = spread.and_then(|spread| Some((spread.mean, spread.sd?))) {
                let help =
                    format!("The deviation of the replicates' estimates. Their mean is {}.", significant(mean, 3));
                ui.label(error(own, sd)).on_hover_text(help);
            }
            ui.end_row();
        }
    }
}
