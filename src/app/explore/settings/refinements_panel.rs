//! The options that go beyond the plain model.

use eframe::egui::{ComboBox, Grid, Ui};

use crate::app::session::{Message, Outbox, Session};
use crate::app::widgets::{
    NumberEntry, add_number, choice_row, hinted_field, months_row, problem_caution, ranged_number,
};
use crate::base::words::{quoted, round_number};
use crate::base::{Choice, Problem};
use crate::likelihood::{Basis, Classes, Grouping, Growth};
use crate::model::{Refinements, Setup, confounded};
use crate::movement::Background;

pub fn show(ui: &mut Ui, session: &Session, setup: &mut Setup, out: &mut Outbox) {
    Grid::new("refinements").min_col_width(70.0).show(ui, |ui| {
        let Refinements { grouping, is_anisotropic, catchability, background, .. } = &mut setup.refinements;
        let help = "From the month of release. Recaptures in these months are taken from the cohort, and not scored.";
        if let Some([shortest, longest]) = grouping.own_mixing.range() {
            ui.weak("Mixing").on_hover_text(help);
            ui.horizontal(|ui| {
                ui.label(match shortest == longest {
                    true => format!("{longest} for each group"),
                    false => format!("{shortest} to {longest} by group"),
                });
                let clear = ui.small_button("×").accessible_name("Clear the mixing periods by group");
                if clear.on_hover_text("Give all the releases one period").clicked() {
                    grouping.own_mixing = Default::default();
                }
            });
            ui.end_row();
        } else {
            months_row(ui, "Mixing", help, &mut grouping.mixing, Grouping::MIXINGS);
        }
        choice_row(ui, "q in a year", "How each fleet's catchability varies through the year", catchability);
        ui.weak("Diffusion");
        ui.checkbox(is_anisotropic, "Separate Dy")
            .on_hover_text("D is then to the east and west, and Dy_ratio multiplies it to the north and south");
        ui.end_row();
        classes(ui, &mut grouping.classes, out);
        fields(ui, session, background);
        losses(ui, setup);
    });
    confounded(session.setup()).iter().for_each(|problem| problem_caution(ui, problem));
}

/// A row of numbers that are typed with commas or spaces between. Returns any new ones.
fn numbers(ui: &mut Ui, [name, hint, help]: [&str; 3], values: &[f64], out: &mut Outbox) -> Option<Vec<f64>> {
    ui.weak(name).on_hover_text(help);
    let shown = values.iter().map(|&value| round_number(value)).collect::<Vec<_>>().join(", ");
    let typed = ui.scope(|ui| hinted_field(ui, "refinements", [name, hint], &shown, 140.0));
    typed.response.on_hover_text(help);
    ui.end_row();
    let typed = typed.inner?;
    let read: Option<Vec<f64>> =
        typed.split([',', ';', ' ']).filter(|word| !word.is_empty()).map(|word| word.parse().ok()).collect();
    if read.is_none() {
        let cause = format!("{} is not numbers", quoted(&typed));
        out.send(Message::Complain(Problem::new(cause, help.trim_end_matches('.'))));
    }
    read
}

fn classes(ui: &mut Ui, classes: &mut Classes, out: &mut Outbox) {
    let help = "Give the ages in months, or the lengths, at which each later class of fish begins.";
    if let Some(edges) = numbers(ui, ["Classes", "one, or 6, 18", help], &classes.edges, out) {
        classes.edges = edges;
    }
    if classes.count() == 1 {
        return;
    }
    choice_row(ui, "Classes by", "What sorts fish into classes", &mut classes.by);
    choice_row(ui, "Differ in", "What differs between the classes", &mut classes.differing);
    let words = ["Growth", "none, or 80, 0.75", "Give von Bertalanffy's greatest length, and then K for a year."];
    let now = classes.growth.map(|growth| vec![growth.asymptote, growth.rate]);
    match numbers(ui, words, &now.unwrap_or_default(), out).as_deref() {
        None => {}
        Some([]) => classes.growth = None,
        Some(&[asymptote, rate]) => classes.growth = Some(Growth { asymptote, rate }),
        Some(_) => {
            out.send(Message::Complain(Problem::new("a growth curve has two numbers", words[2].trim_end_matches('.'))))
        }
    }
    let hint = if classes.by == Basis::Age { "age, if unknown" } else { "length, if unknown" };
    let help = "Give the age in months, or the length, of fish whose length at release is not known.";
    if let Some(typed) = numbers(ui, ["At release", hint, help], classes.at_release.as_slice(), out) {
        classes.at_release = typed.first().copied();
    }
}

fn fields(ui: &mut Ui, session: &Session, background: &mut Background) {
    let names: Vec<&String> = session.study.project().fields.iter().map(|field| &field.name).collect();
    let mut choose = |name: &str, help: &str, least: usize, chosen: Option<&String>| {
        let mut chosen = chosen.cloned();
        ui.weak(name).on_hover_text(help);
        let list =
            ComboBox::from_id_salt(name).width(140.0).truncate().selected_text(chosen.clone().unwrap_or("None".into()));
        let list = ui.add_enabled_ui(names.len() >= least, |ui| {
            list.show_ui(ui, |ui| {
                ui.selectable_value(&mut chosen, None, "None");
                names.iter().for_each(|&name| drop(ui.selectable_value(&mut chosen, Some(name.clone()), name)));
            })
        });
        let list = list.inner.response.accessible_name(name);
        list.on_hover_text(help).on_disabled_hover_text("Add its fields under Covariates first");
        ui.end_row();
        chosen
    };
    let [east, north] = [0, 1].map(|i| background.currents.as_ref().map(|both| &both[i]));
    let east =
        choose("Current east", "The field of the current to the east. Times `current`, it is added to u.", 2, east);
    // The northward current usually comes next in its file.
    let next = || east.as_ref().and_then(|east| names.iter().cycle().skip_while(|name| **name != east).nth(1).copied());
    let north = east
        .as_ref()
        .filter(|east| names.contains(east))
        .and_then(|_| choose("Current north", "The field of the current to the north, for v.", 2, north.or_else(next)));
    let help = "The field of eddy diffusivity. Times `eddy`, it is added to D.";
    background.eddies = choose("Eddies", help, 1, background.eddies.as_ref());
    if east.as_ref().is_none_or(|east| names.contains(&east)) {
        background.currents = east.zip(north).map(Into::into);
    }
    if background.fields().next().is_some() {
        choice_row(ui, "Their units", "What those fields are measured in", &mut background.units);
    }
}

fn losses(ui: &mut Ui, Setup { tag_loss, refinements, .. }: &mut Setup) {
    let rows = [
        ("Die of tag", &mut tag_loss.tagging_mortality, 0.99),
        ("Shed at once", &mut tag_loss.immediate_shedding, 0.99),
        ("Shed later", &mut tag_loss.shedding, 5.0),
    ];
    for (((name, value, most), error), quantity) in
        rows.into_iter().zip(&mut refinements.loss_errors).zip(Refinements::LOSSES)
    {
        ui.weak(name).on_hover_text(quantity.help());
        ui.horizontal(|ui| {
            let mut se = error.unwrap_or(0.0);
            let field = ranged_number(value, 0.0..=most, 0.002).clamp_existing_to_range(false);
            add_number(ui, name, field).on_hover_text(quantity.help());
            let field = ranged_number(&mut se, 0.0..=1.0, 0.001).clamp_existing_to_range(false).prefix("± ");
            ui.add_enabled(*value > 0.0, NumberEntry(field))
                .accessible_name(format!("Error of {}", quantity.label().to_lowercase()))
                .on_hover_text("Its standard error. With one, it is estimated under that prior.");
            *error = Some(se).filter(|se| *se > 0.0 && *value > 0.0);
        });
        ui.end_row();
    }
}
