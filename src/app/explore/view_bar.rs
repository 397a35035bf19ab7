//! The bar above the maps, which chooses what they show.

use std::collections::BTreeMap;

use eframe::egui::{ComboBox, Label, TextWrapMode, Ui};

use super::{tag_picker, tool_options};
use crate::app::session::{Outbox, Session, Tool};
use crate::app::widgets::{board_bar, bold, choose, figure_checkbox, fleet_menu, menu, pill, problem_caution, quiet};
use crate::base::Choice;
use crate::base::words::{counted, thousands};
use crate::project::{AnyPane, Pane, Released, ViewState};
use crate::views::explore::Question;

const TOOLS: [&[Tool]; 4] = [
    &[Tool::Explore, Tool::Select],
    &[Tool::Polygon, Tool::Rectangle, Tool::Brush, Tool::Fill, Tool::Reshape, Tool::Split],
    &[Tool::Arrows, Tool::Release],
    &[Tool::Shore, Tool::Domain],
];

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    // A closure is of a scenario, and there is room for its tool once the settings have made way for that.
    let mut tools = TOOLS.to_vec();
    if session.shows_what_if() {
        tools.insert(1, &[Tool::Closure]);
    }
    board_bar(ui, session, &tools, out, |ui, out| picker(ui, session, out));
    // A tool's options take the place of the choices, so that the maps do not move as it is taken up.
    if session.toolbox.tool != Tool::Explore {
        ui.horizontal(|ui| tool_options::show(ui, session, out));
        return;
    }
    let mut view = session.view().clone();
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (4.0, 7.0);
        fleet_menu(ui, session, &mut view.fleet);
        if !session.study.survey().releases.is_empty() {
            release(ui, session, &mut view.released);
        }
        choose(ui, "Months whose returns are added up", 80.0, &mut view.span);
        tag_picker::show(ui, session, &mut view, out);
        other_fits(ui, session, &mut view);
    });
    out.change_view(session.view(), |old| *old = view);
}

/// The views that have something to say of this model, under the questions that they answer.
fn picker(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let is_offered = |pane: &Pane| pane.applies_to(&session.study) || session.view().panes.contains(pane);
    ui.horizontal_top(|ui| {
        for questions in [0..2, 2..4, 4..7, 7..8].map(|column| &Question::ALL[column]) {
            ui.vertical(|ui| {
                ui.set_width(216.0);
                ui.spacing_mut().item_spacing.y = 1.0;
                for question in questions {
                    let panes: Vec<Pane> = Pane::ALL
                        .iter()
                        .copied()
                        .filter(|pane| pane.view().question == *question)
                        .filter(is_offered)
                        .collect();
                    ui.add(Label::new(bold(question.label())).extend()).on_hover_text(question.help());
                    if panes.is_empty() {
                        ui.label(quiet("Fit the model first."));
                    }
                    panes.into_iter().for_each(|pane| figure_checkbox(ui, AnyPane::Explore(pane), session, out));
                    ui.add_space(10.0);
                }
            });
        }
    });
}

/// The fits that the charts and the maps are compared with.
fn other_fits(ui: &mut Ui, session: &Session, view: &mut ViewState) {
    let fits = &session.study.project().fits;
    let others =
        || fits.iter().rev().filter(|stored| session.shown_fit().is_none_or(|shown| shown.number != stored.number));
    if others().next().is_some() && view.panes.iter().any(|pane| pane.view().fitted_series.is_some()) {
        let drawn = others().filter(|stored| view.overlaid.contains(&stored.number)).count();
        let label = if drawn == 0 {
            "Other fits on the charts".into()
        } else {
            format!("With {}", counted(drawn, "other fit"))
        };
        menu(ui, label, |ui| {
            for stored in others() {
                let tick = ui
                    .checkbox(&mut view.overlaid.contains(&stored.number), &stored.name)
                    .accessible_name(format!("Chart {}", stored.name));
                if tick.on_hover_text(stored.describe()).changed() && !view.overlaid.remove(&stored.number) {
                    view.overlaid.insert(stored.number);
                }
            }
        });
    }
    if let Some(other) = session.study.beside()
        && pill(ui, &format!("Compared with {}", other.name), true)
            .accessible_name("Stop comparing")
            .on_hover_text("Stop comparing")
            .clicked()
    {
        view.beside = None;
    }
    if let Some(problem) = session.explore.comparison_trouble() {
        problem_caution(ui, problem);
    }
}

/// A list of each month of release, and below it its cells if it has several.
fn release(ui: &mut Ui, session: &Session, chosen: &mut Option<Released>) {
    let setup = session.setup();
    let shown = chosen.map_or("All tags".into(), |released| released.month.name());
    let list = ComboBox::from_id_salt("release").width(70.0).selected_text(shown).height(420.0).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        ui.selectable_value(chosen, None, "All tags");
        let mut months = BTreeMap::<_, BTreeMap<_, f64>>::new();
        for release in &session.study.survey().releases {
            let cells = months.entry(setup.period.month(release.month)).or_default();
            *cells.entry(release.cell).or_default() += release.tags;
        }
        for (month, cells) in months {
            let text = format!("{}: {} tags", month.name(), thousands(cells.values().sum()));
            ui.selectable_value(chosen, Some(Released { month, at: None }), text);
            for (&cell, &tags) in cells.iter().filter(|_| cells.len() > 1) {
                let text = format!("    {}: {}", setup.domain.grid.cell_name(cell), thousands(tags));
                ui.selectable_value(chosen, Some(Released { month, at: Some(setup.domain.grid.centre(cell)) }), text);
            }
        }
    });
    let help = "Show the density and the returns of one release";
    list.response.accessible_name("Release shown").on_hover_text(help);
}
