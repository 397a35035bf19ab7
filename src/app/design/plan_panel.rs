//! The truth, the plans, and the sites and reporting rates of the one in view.

use eframe::egui::{Button, ComboBox, DragValue, Grid, Ui, vec2};

use super::site_card;
use crate::analysis::design::Plan;
use crate::app::session::{Action, DesignAction, Message, Outbox, Session};
use crate::app::widgets::{NumberEntry, caution, fold, month_field, name_field, quiet, section};
use crate::base::words::{counted, thousands};
use crate::base::{Choice, Result};
use crate::movement::Movement;
use crate::project::check::Workspace;
use crate::project::design::Design;
use crate::project::{Edit, ViewState, design};

const FOLLOWED: &str = "The values in Explore";

pub fn show(ui: &mut Ui, session: &Session, design: &mut Design, out: &mut Outbox) {
    truth(ui, session, design, out);
    section(ui, "Plan");
    let (study, index) = (&session.study, session.study.project().plan_index());
    if let Some(index) = index {
        let list = ComboBox::from_id_salt("plans")
            .width(ui.available_width())
            .truncate()
            .selected_text(&design.plans[index].name)
            .show_ui(ui, |ui| {
                for (i, plan) in design.plans.iter().enumerate() {
                    if ui.selectable_label(i == index, &plan.name).clicked() {
                        let mut view = session.view().clone();
                        view.design.plan = i;
                        out.edit(Edit::view(view));
                        out.act(Action::Design(DesignAction::Select(None)));
                    }
                }
            });
        list.response.accessible_name("Plan in view");
        plan(ui, session, design, index, out);
    } else {
        ui.label("Click the sea to place a release site.");
    }
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (4.0, 6.0);
        if ui.button("New").accessible_name("New plan").on_hover_text("A plan with no sites").clicked() {
            design.add(design::empty_plan(study));
        }
        if ui.button("As released").on_hover_text("A plan of the releases that were really made").clicked() {
            design::plan_as_released(study)
                .map_or_else(|problem| out.send(Message::Warn(problem)), |plan| design.add(plan));
        }
        let Some(index) = index else { return };
        if ui
            .button("Copy")
            .accessible_name("Copy the plan")
            .on_hover_text("Keep this plan, and change a copy")
            .clicked()
        {
            design.add(design.plans[index].clone());
        }
        if ui.button("Delete").accessible_name("Delete the plan").clicked() {
            design.remove(index);
        }
    });
    if let Some(plan) = index.and_then(|index| design.plans.get_mut(index)) {
        fold(ui, "Reporting rates", |ui| reporting(ui, session, plan));
    }
}

fn truth(ui: &mut Ui, session: &Session, design: &mut Design, out: &mut Outbox) {
    section(ui, "Truth");
    let (study, setup, name) =
        (&session.study, session.study.project().true_setup(), design.truth.as_ref().map(|truth| truth.name.clone()));
    let send = |edit: Result<Edit>| edit.map_or_else(Message::Warn, |edit| Message::Session(Action::Edit(edit)));
    let list = ComboBox::from_id_salt("truth")
        .width(ui.available_width())
        .truncate()
        .selected_text(name.as_deref().unwrap_or(FOLLOWED))
        .show_ui(ui, |ui| {
            if ui
                .selectable_label(name.is_none(), FOLLOWED)
                .on_hover_text("Whatever is fitted, typed or drawn there")
                .clicked()
            {
                design.truth = None;
            }
            if ui
                .selectable_label(false, "A copy of those values")
                .on_hover_text("It stays as it is, whatever is done in Explore")
                .clicked()
            {
                out.send(send(design::keeping_truth(study, None)));
            }
            for stored in study.project().fits.iter().rev() {
                if ui.selectable_label(false, &stored.name).on_hover_text(stored.describe()).clicked() {
                    out.send(send(design::keeping_truth(study, Some(stored.number))));
                }
            }
        });
    list.response.accessible_name("Truth").on_hover_text("What the returns are expected from, and drawn from");
    ui.horizontal(|ui| {
        let help =
            "Redraw its regions, seasons and arrows in Explore, in place of the values there. Undo brings those back.";
        if ui.button("Draw it").on_hover_text(help).clicked() {
            out.edit(Edit::ExploreTruth);
            out.edit(Edit::view(ViewState { workspace: Workspace::Explore, ..session.view().clone() }));
        }
        let regions = format!(
            "{}, {}",
            counted(setup.domain.regions.regions().len(), "region"),
            counted(setup.seasons.len(), "season")
        );
        ui.label(quiet(if setup.movement == Movement::Regions { regions } else { setup.movement.label().into() }));
    });
    if name.is_none() && study.current_fit().is_none() {
        caution(ui, "These values are not a fit's. Fit in Explore, or type a hypothesis on the right.");
    }
}

fn plan(ui: &mut Ui, session: &Session, design: &mut Design, index: usize, out: &mut Outbox) {
    Grid::new("plan").min_col_width(48.0).show(ui, |ui| {
        ui.weak("Name");
        if let Some(name) = name_field(ui, index, "Name of the plan", &design.plans[index].name, 196.0) {
            design.rename(index, &name);
        }
        ui.end_row();
        let plan = &mut design.plans[index];
        ui.weak("Months").on_hover_text("When tags are released and returns are collected. The releases move with the first month. Beyond the real effort, its years repeat.");
        ui.horizontal(|ui| {
            *plan = plan.starting_in(month_field(ui, "First month of the plan", plan.period.first, [None; 2]));
            let last_release = plan.sites.iter().filter_map(|site| site.releases.keys().last().copied()).max();
            plan.period.last = month_field(ui, "Last month of the plan", plan.period.last, [last_release.max(Some(plan.period.first)), None]);
        });
        ui.end_row();
    });
    let (plan, mut removed) = (&mut design.plans[index], None);
    ui.label(quiet("Click the sea to add a site, and drag one to move it."));
    for (i, site) in plan.sites.iter_mut().enumerate() {
        let is_open = session.design.site == Some(i);
        let button = Button::selectable(is_open, &site.name)
            .right_text(format!("{} tags", thousands(site.tags() as f64)))
            .truncate();
        if ui
            .add(button.min_size(vec2(ui.available_width(), 0.0)))
            .accessible_name(format!("Site {}", site.name))
            .clicked()
        {
            out.act(Action::Design(DesignAction::Select((!is_open).then_some(i))));
        }
        if is_open
            && !site_card::show(ui, site, (index, i), plan.period, session.study.project().true_setup().geometry())
        {
            removed = Some(i);
        }
    }
    if let Some(site) = removed {
        plan.sites.remove(site);
        out.act(Action::Design(DesignAction::Select(None)));
    }
}

fn reporting(ui: &mut Ui, session: &Session, plan: &mut Plan) {
    Grid::new("reporting").min_col_width(70.0).show(ui, |ui| {
        for fleet in session.study.project().true_setup().fleets.iter().filter(|fleet| !fleet.is_left_out) {
            let mut rate = plan.reporting.get(&fleet.label).copied().unwrap_or(fleet.reporting_rate);
            ui.label(&fleet.label);
            let field = ui
                .add(NumberEntry(DragValue::new(&mut rate).range(0.0..=1.0).speed(0.005).min_decimals(2)))
                .accessible_name(format!("Reporting rate of {}", fleet.label));
            if field.on_hover_text("The share of the tags that it catches that it would hand in").changed() {
                plan.reporting.insert(fleet.label.clone(), rate);
            }
            ui.end_row();
        }
    });
}
