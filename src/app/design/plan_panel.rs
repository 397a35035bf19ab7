//! The truth, the plans, and the sites and reporting rates of the one in view.

use eframe::egui::{Button, ComboBox, DragValue, Grid, Ui, vec2};

use super::site_card;
use crate::analysis::design::Plan;
use crate::app::session::{Action, DesignAction, Message, Outbox, Session};
use crate::app::widgets::{
    add_number, button_clicked, caution, first_section, fold, month_field, name_field, quiet, section,
};
use crate::base::Choice;
use crate::base::words::{counted, thousands};
use crate::movement::Movement;
use crate::project::check::Workspace;
use crate::project::design::Design;
use crate::project::{Edit, ViewState, design};

const FOLLOWED: &str = "The values in Explore";

pub fn show(ui: &mut Ui, session: &Session, design: &mut Design, out: &mut Outbox) {
    truth(ui, session, design, out);
    section(ui, "Plan");
    let study = &session.study;
    let index = study.project().plan_index();
    if let Some(index) = index {
        let list = ComboBox::from_id_salt("plans").width(ui.available_width()).truncate();
        let list = list.selected_text(&design.plans[index].name).show_ui(ui, |ui| {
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
        if button_clicked(ui, "As released", "A plan of the releases that were really made") {
            design::plan_as_released(study)
                .map_or_else(|problem| out.send(Message::Warn(problem)), |plan| design.add(plan));
        }
        let Some(index) = index else { return };
        let copy = ui.button("Copy").accessible_name("Copy the plan");
        if copy.on_hover_text("Keep this plan, and change a copy").clicked() {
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
    first_section(ui, "Truth");
    let study = &session.study;
    let setup = study.project().true_setup();
    let name = design.truth.as_ref().map(|truth| truth.name.clone());
    let list = ComboBox::from_id_salt("truth").width(ui.available_width()).truncate();
    let list = list.selected_text(name.as_deref().unwrap_or(FOLLOWED)).show_ui(ui, |ui| {
        let mut item =
            |is_chosen, text: &str, help: &str| ui.selectable_label(is_chosen, text).on_hover_text(help).clicked();
        if item(name.is_none(), FOLLOWED, "Whatever is fitted, typed or drawn there") {
            design.truth = None;
        }
        if item(false, "A copy of those values", "It stays as it is, whatever is done in Explore") {
            out.try_edit(design::keeping_truth(study, None));
        }
        for stored in study.project().fits.iter().rev().filter(|stored| item(false, &stored.name, &stored.describe())) {
            out.try_edit(design::keeping_truth(study, Some(stored.number)));
        }
    });
    list.response.accessible_name("Truth").on_hover_text("What the returns are expected from, and drawn from");
    ui.horizontal(|ui| {
        let help =
            "Redraw its regions, seasons and arrows in Explore, in place of the values there. Undo brings those back.";
        if button_clicked(ui, "Draw it", help) {
            out.edit(Edit::ExploreTruth);
            out.edit(Edit::view(ViewState { workspace: Workspace::Explore, ..session.view().clone() }));
        }
        let regions = counted(setup.domain.regions.regions().len(), "region");
        let regions = format!("{regions}, {}", counted(setup.seasons.len(), "season"));
        ui.label(quiet(if setup.movement == Movement::Regions { regions } else { setup.movement.label().into() }));
    });
    if name.is_none() && study.current_fit().is_none() {
        caution(ui, "These values are not a fit's. Fit in Explore, or type a hypothesis on the right.");
    }
}

fn plan(ui: &mut Ui, session: &Session, design: &mut Design, index: usize, out: &mut Outbox) {
    let help = "When tags are released and returns are collected. The releases move with the first month. Beyond the real effort, its years repeat.";
    Grid::new("plan").min_col_width(48.0).show(ui, |ui| {
        ui.weak("Name");
        if let Some(name) = name_field(ui, index, "Name of the plan", &design.plans[index].name, 196.0) {
            design.rename(index, &name);
        }
        ui.end_row();
        let plan = &mut design.plans[index];
        ui.weak("Months").on_hover_text(help);
        ui.horizontal(|ui| {
            *plan = plan.starting_in(month_field(ui, "First month of the plan", plan.period.first, [None; 2]));
            let last_release = plan.sites.iter().filter_map(|site| site.releases.keys().last().copied()).max();
            let least = last_release.max(Some(plan.period.first));
            plan.period.last = month_field(ui, "Last month of the plan", plan.period.last, [least, None]);
        });
        ui.end_row();
    });
    let plan = &mut design.plans[index];
    let geometry = session.study.project().true_setup().geometry();
    let mut removed = None;
    ui.label(quiet("Click the sea to add a site, and drag one to move it."));
    for (i, site) in plan.sites.iter_mut().enumerate() {
        let is_open = session.design.site == Some(i);
        let tags = format!("{} tags", thousands(site.tags() as f64));
        let button = Button::selectable(is_open, &site.name).right_text(tags).truncate();
        let button = ui.add(button.min_size(vec2(ui.available_width(), 0.0)));
        if button.accessible_name(format!("Site {}", site.name)).clicked() {
            out.act(Action::Design(DesignAction::Select((!is_open).then_some(i))));
        }
        if is_open && !site_card::show(ui, site, (index, i), plan.period, geometry) {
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
            let field = DragValue::new(&mut rate).range(0.0..=1.0).speed(0.005).min_decimals(2);
            let field = add_number(ui, &format!("Reporting rate of {}", fleet.label), field);
            if field.on_hover_text("The share of the tags that it catches that it would hand in").changed() {
                plan.reporting.insert(fleet.label.clone(), rate);
            }
            ui.end_row();
        }
    });
}
