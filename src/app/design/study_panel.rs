//! Schools, the model that is fitted, the scenarios, the fleets' effort, and the button that runs the replicates.

use std::str::FromStr;

use eframe::egui::{Button, CollapsingHeader, DragValue, Grid, Id, Ui, vec2};

use crate::analysis::Schooling;
use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Action, Command, DesignAction, Landmark, Message, Outbox, PathRequest, Session};
use crate::app::widgets::{
    self, add_number, bold, button_clicked, caution, choice_row, choose, cohort_scheme, copy_command, list_checkbox,
    menu, name_field, on_right, primary, progress_bar, quiet, ranged_number,
};
use crate::base::words::{counted, quoted};
use crate::base::{Choice, Problem};
use crate::ocean::Edges;
use crate::project::design::{Design, Scope};
use crate::project::{DesignPane, Edit, design};

pub fn options(ui: &mut Ui, session: &Session, design: &mut Design, out: &mut Outbox) {
    CollapsingHeader::new("Schools").show_unindented(ui, |ui| schools(ui, session, design));
    if let Some(schooling) = design.schooling {
        ui.label(quiet(format!("The fish school: {}.", schooling.describe())));
    }
    CollapsingHeader::new("Fitted model").show_unindented(ui, |ui| fitted(ui, session, design, out));
    if !design.refit.is_none() {
        caution(ui, &format!("Fitted with {}.", design.refit.describe()));
    }
    // A table comes into view when its section's heading is clicked, or its settings are changed.
    let old_scenarios = design.scenarios.clone();
    let old_factors = design.effort_factors.clone();
    let grid = CollapsingHeader::new("Scenario grid").show_unindented(ui, |ui| scenarios(ui, design, out));
    let fleets = CollapsingHeader::new("Fleets' effort").show_unindented(ui, |ui| effort(ui, session, design));
    if grid.header_response.clicked() || old_scenarios != design.scenarios {
        out.act(Action::Design(DesignAction::Show(DesignPane::Scenarios)));
    }
    if fleets.header_response.clicked() || old_factors != design.effort_factors {
        out.act(Action::Design(DesignAction::Show(DesignPane::Interaction)));
    }
}

fn schools(ui: &mut Ui, session: &Session, design: &mut Design) {
    /// The schooling to use where no fit gives one: about what the Pacific Community's skipjack show.
    const USUAL: Schooling = Schooling { clump: 8.0, luck: 0.3 };
    let seen = session.study.project().fitted_schooling(None);
    let help = "Real fish tell less than independent ones. Expected errors and replicates then allow for that";
    if ui.checkbox(&mut design.schooling.is_some(), "Allow for schools").on_hover_text(help).changed() {
        design.schooling = design.schooling.is_none().then(|| seen.clone().unwrap_or(USUAL));
    }
    let Some(schooling) = &mut design.schooling else { return };
    Grid::new("schools").min_col_width(70.0).show(ui, |ui| {
        let mut row = |name: &str, help: &str, field: DragValue| {
            ui.weak(name).on_hover_text(help);
            add_number(ui, name, field.max_decimals(2)).on_hover_text(help);
            ui.end_row();
        };
        row("Clump", "How many fish count as one", ranged_number(&mut schooling.clump, Schooling::CLUMPS, 0.1));
        let help = "The coefficient of variation of a release's returns as a whole";
        row("Luck", help, ranged_number(&mut schooling.luck, Schooling::LUCKS, 0.01));
    });
    let button =
        ui.add_enabled(seen.is_ok(), Button::new("As in the fit")).on_disabled_hover_text("Fit real tags first");
    if button.clicked()
        && let Ok(seen) = seen
    {
        *schooling = seen;
    }
}

fn fitted(ui: &mut Ui, session: &Session, design: &mut Design, out: &mut Outbox) {
    let [_, before] = design::true_and_fitted(&session.study);
    let mut setup = before.clone();
    ui.label(quiet("It may differ from the truth, as a real one will."));
    Grid::new("fitted").min_col_width(70.0).show(ui, |ui| {
        let help = "How u, v and D are taken to vary. Covariates are those ticked in the truth";
        choice_row(ui, "Movement", help, &mut setup.movement);
        choice_row(ui, "Diffusion", "Whether D is taken to vary as they do", &mut setup.diffusion);
        choice_row(ui, "Engine", "What the simulated returns are fitted by", &mut setup.engine);
        widgets::preset_row(ui, &mut setup);
        choice_row(ui, "Counts", "How returns are taken to scatter", &mut setup.likelihood);
        choice_row(ui, "Prior", "What is believed before the data are seen", &mut setup.prior);
        cohort_scheme(ui, &mut setup.scheme);
        let mut edge = setup.domain.edges.west;
        choice_row(ui, "Edges", "What is taken to happen at all four", &mut edge);
        setup.domain.edges = if edge == before.domain.edges.west { before.domain.edges } else { Edges::all(edge) };
    });
    if setup != before {
        setup.choose_movement(setup.movement);
        out.try_edit(design::refitting(&session.study, &setup));
    }
    if !design.refit.is_none() && ui.button("Same as the truth").clicked() {
        design.refit = Default::default();
    }
}

/// Levels that are typed with spaces or commas between them.
fn typed<T: FromStr + ToString>(ui: &mut Ui, name: &str, example: &str, levels: &mut Vec<T>, out: &mut Outbox) {
    ui.weak(name);
    let shown = levels.iter().map(T::to_string).collect::<Vec<_>>().join(", ");
    if let Some(text) = name_field(ui, name, &format!("Such as {example}"), &shown, 180.0) {
        let words = text.split([',', ';', ' ']).filter(|word| !word.is_empty());
        // A group of thousands would otherwise be a level of its own.
        let is_group = |word: &str| word.len() > 1 && word.starts_with('0') && !word.contains('.');
        match words.map(|word| word.parse().ok().filter(|_| !is_group(word)).ok_or(word)).collect() {
            Ok(parsed) => *levels = parsed,
            Err(word) => {
                let cause = format!("{} is not a level", quoted(word));
                out.send(Message::Warn(Problem::new(cause, format!("Write them as {example}"))));
            }
        }
    }
    ui.end_row();
}

/// Levels that are ticked, each with its name.
fn ticked<T: PartialEq>(ui: &mut Ui, name: &str, options: Vec<(T, String)>, levels: &mut Vec<T>) {
    ui.weak(name);
    let chosen: Vec<&str> =
        options.iter().filter(|(level, _)| levels.contains(level)).map(|(_, text)| text.as_str()).collect();
    let button = menu(ui, if chosen.is_empty() { "As it is".into() } else { chosen.join(", ") }, |ui| {
        for (level, text) in options {
            list_checkbox(ui, levels, level, &text);
        }
    });
    button.accessible_name(format!("Levels of {name}"));
    ui.end_row();
}

fn scenarios(ui: &mut Ui, design: &mut Design, out: &mut Outbox) {
    fn all<T: Choice>() -> Vec<(T, String)> {
        T::ALL.iter().map(|&option| (option, option.label().into())).collect()
    }
    let grid = &mut design.scenarios;
    Grid::new("scenarios").min_col_width(62.0).max_col_width(180.0).show(ui, |ui| {
        let plans = design.plans.iter().map(|plan| (plan.name.clone(), plan.name.clone()));
        ticked(ui, "Plans", plans.collect(), &mut grid.plans);
        typed(ui, "Tags", "3000, 6000", &mut grid.tags, out);
        typed(ui, "Reporting", "0.5, 1", &mut grid.reporting, out);
        typed(ui, "M", "0.05, 0.1", &mut grid.mortality, out);
        ticked(ui, "Advection", all(), &mut grid.advection);
        ticked(ui, "Stepping", all(), &mut grid.stepping);
        ticked(ui, "Edges", all(), &mut grid.edges);
    });
}

fn effort(ui: &mut Ui, session: &Session, design: &mut Design) {
    ui.label(quiet("For the table of interactions. 0 removes a fleet."));
    Grid::new("effort").min_col_width(70.0).show(ui, |ui| {
        for fleet in session.study.project().true_setup().fleets.iter().filter(|fleet| !fleet.is_left_out) {
            let mut factor = design.effort_factors.remove(&fleet.label).unwrap_or(1.0);
            ui.label(&fleet.label);
            let field = DragValue::new(&mut factor).range(0.0..=1e3).speed(0.01).prefix("× ");
            add_number(ui, &format!("Effort of {}", fleet.label), field);
            design.effort_factors.extend((factor != 1.0).then(|| (fleet.label.clone(), factor)));
            ui.end_row();
        }
    });
}

pub fn run(ui: &mut Ui, session: &Session, design: &mut Design, out: &mut Outbox) {
    let mut view = session.view().clone();
    let size = vec2(ui.available_width(), 38.0);
    ui.horizontal(|ui| {
        let field = ranged_number(&mut design.replicates, 1..=Design::MOST_REPLICATES, 0.5);
        let help = "Simulated experiments, each fitted afresh. Those that are done are not run again";
        add_number(ui, "Number of replicates", field.clamp_existing_to_range(false).suffix(" replicates of"))
            .on_hover_text(help);
        choose(ui, "What is replicated", 110.0, &mut view.design.scope);
    });
    if let Some((task, _)) = &session.design.replicating {
        ui.add(progress_bar(&task.progress("Starting the replicates"), 22.0));
        if ui
            .add_sized(size, Button::new(bold("Stop")))
            .on_hover_text("The replicates that are done are kept (Escape)")
            .clicked()
        {
            out.act(Action::Design(DesignAction::Stop));
        }
    } else {
        let cases = match view.design.scope {
            Scope::Plan => 1,
            Scope::Plans => design.plans.len(),
            Scope::Scenarios => design.scenarios.len(),
        };
        let label = format!("Run {}", counted(cases * design.replicates as usize, "simulated fit"));
        let button = ui.add_sized(size, primary(&label)).accessible_name("Run");
        Landmark::Command(Command::Fit).is_at(&button);
        button.context_menu(|ui| copy_command(ui, CopiedCommand::Design, out));
        if button.on_hover_text("Simulate returns and fit them, again and again (F)").clicked() {
            out.act(Action::Design(DesignAction::Run));
        }
    }
    ui.horizontal(|ui| {
        let seed = DragValue::new(&mut design.seed).prefix("seed ").speed(0.05).update_while_editing(false);
        add_number(ui, "Seed of the replicates", seed);
        on_right(ui, |ui| menu(ui, "Files", |ui| files(ui, out)))
            .on_hover_text("Simulated data, and studies on a cluster");
    });
    if view != *session.view() {
        out.edit(Edit::view(view));
    }
}

fn files(ui: &mut Ui, out: &mut Outbox) {
    let id = Id::unique("replicate to save");
    let mut number = ui.data(|data| data.get_temp(id)).unwrap_or(1);
    let mut item = |ui: &mut Ui, label: &str, help: &str, request: PathRequest| {
        if button_clicked(ui, label, help) {
            out.ask(request);
            ui.close();
        }
    };
    ui.horizontal(|ui| {
        let help = "As tables, with a project that reads them";
        item(ui, "Save the simulated data…", help, PathRequest::Simulated(number));
        let field = DragValue::new(&mut number).range(1..=Design::MOST_REPLICATES).prefix("of replicate ");
        add_number(ui, "Replicate to save", field);
    });
    [Command::ArrayJob, Command::Shards].into_iter().for_each(|command| command.button(ui, out));
    ui.data_mut(|data| data.insert_temp(id, number));
}
