//! The menu under a parameter: fix it, bound it, tie it, profile it, and see which releases drive it.

use eframe::egui::{Button, ScrollArea, Ui};

use crate::analysis::Remedy;
use crate::app::session::{Action, Job, Outbox, Session};
use crate::app::widgets::{Scrolling, bold, number_field};
use crate::fit::{Bounds, Scale};
use crate::model::{Parameter, ParameterKey, ParameterLayout, Rule};
use crate::project::Edit;

pub fn show(
    ui: &mut Ui,
    session: &Session,
    layout: &ParameterLayout,
    parameter: &Parameter,
    value: f64,
    out: &mut Outbox,
) {
    let setup = session.setup();
    let key = parameter.key;
    let group = &layout.groups[parameter.group];
    let mut constrain = |key, rule| out.edit(Edit::Constrain(key, rule));
    ui.label(bold(key.describe(setup)));
    if ui.checkbox(&mut group.fixed.is_some(), "Fixed").on_hover_text("A fit leaves it at this value").changed() {
        constrain(key, if group.fixed.is_some() { Rule::Unfix } else { Rule::Fix(value) });
    }
    let around = match key.name.scale() {
        Scale::Linear => Bounds(value.floor() - 2.0, value.ceil() + 2.0),
        Scale::Per(unit) => Bounds(-2.0, 2.0).map(|reach| ((value / unit).round() + reach) * unit),
        Scale::Logit => Bounds(0.5 * value.max(1e-5), 0.5 + 0.5 * value.min(0.999)),
        Scale::Log => Bounds(0.25, 4.0).map(|times| times * value.max(1e-5)),
    };
    let bounded = ui.checkbox(&mut group.bounds.is_some(), "Bounded");
    if bounded.on_hover_text("A fit keeps it between two values").changed() {
        constrain(key, Rule::Bound(group.bounds.is_none().then_some(around)));
    }
    // The bounds are always shown, so that ticking the box moves nothing under the pointer.
    let Bounds(low, high) = group.bounds.unwrap_or(around);
    ui.add_enabled_ui(group.bounds.is_some(), |ui| {
        ui.horizontal(|ui| {
            let new_low = number_field(ui, key.name, "Lower bound", low).1;
            ui.weak("to");
            let new_high = number_field(ui, key.name, "Upper bound", high).1;
            if new_low.or(new_high).is_some() {
                constrain(key, Rule::Bound(Some(Bounds(new_low.unwrap_or(low), new_high.unwrap_or(high)))));
            }
        });
    });
    ui.separator();
    for (label, across) in [
        ("Tie across regions", ParameterKey { region: None, ..key }),
        ("Tie across seasons", ParameterKey { season: None, ..key }),
        ("Tie across fleets", ParameterKey { fleet: None, ..key }),
    ] {
        if layout.covered_by(across).any(|other| other.group != parameter.group) && ui.button(label).clicked() {
            constrain(across, Rule::Tie(vec![]));
            ui.close();
        }
    }
    let others = layout.covered_by(ParameterKey::plain(key.name)).filter(|other| other.group != parameter.group);
    let others: Vec<ParameterKey> = others.map(|other| other.key).collect();
    if !others.is_empty() {
        ui.menu_button("Tie to", |ui| {
            ScrollArea::vertical().max_height(420.0).follow(ui, |ui| {
                for other in others.into_iter().filter(|other| ui.button(other.describe(setup)).clicked()) {
                    constrain(key, Rule::Tie(vec![other]));
                }
            });
        });
    }
    if group.members.len() > 1 && ui.button(format!("Untie from {} more", group.members.len() - 1)).clicked() {
        constrain(key, Rule::Untie);
        ui.close();
    }
    let fit = session.shown_fit().filter(|_| group.fixed.is_none());
    let profile = ui.add_enabled(fit.is_some(), Button::new("Profile"));
    let profile = profile.on_disabled_hover_text("It must be estimated in a fit first");
    let is_clicked =
        profile.on_hover_text("Refit at other values of it, for an interval that assumes no symmetry").clicked();
    if let Some(stored) = fit.filter(|_| is_clicked) {
        out.act(Action::Start(Job::Profile(stored.number, key)));
        ui.close();
    }
    let influence = ui.add_enabled(fit.is_some_and(|stored| stored.fit.converged()), Button::new("Influence"));
    let influence = influence.on_disabled_hover_text("It must be estimated in a fit that converged");
    if influence.on_hover_text("Map which releases drive it").clicked() {
        out.act(Action::Remedy(Remedy::ShowInfluence(key)));
        ui.close();
    }
}
