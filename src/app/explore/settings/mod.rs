//! The left panel, which follows the work: data, regions and seasons, movement, fit.

mod covariates_panel;
mod engine_panel;
mod movement_panel;
mod refinements_panel;
mod regions_panel;
mod seasons_panel;
mod statistics_panel;
mod zones_panel;

use eframe::egui::{self, Button, DragValue, Frame, Grid, Panel, ScrollArea, Ui, vec2};

use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{
    self, Scrolling, add_number, bold, choice_row, choose_among, cohort_scheme, copy_command, data_summary, fold,
    on_right, primary, progress_bar, ranged_number,
};
use crate::base::words::{counted, significant};
use crate::likelihood::Engine;
use crate::model::{ParameterLayout, Setup};
use crate::ocean::{Edges, Geometry};
use crate::plot::Theme;
use crate::project::{Edit, ViewState};

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let frame = Frame::new().inner_margin(egui::Margin { top: 10, ..Default::default() });
    let mut setup = session.setup().clone();
    Panel::bottom("fit").frame(frame).show(ui, |ui| {
        search(ui, &mut setup);
        fit(ui, session, out);
    });
    ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
        data_summary(ui, session, out);
        engine_panel::show(ui, session, &mut setup);
        movement_panel::show(ui, &mut setup);
        if setup.engine == Engine::Cohort || setup.refinements.has_residents {
            ui.checkbox(&mut setup.refinements.has_residents, "Some fish are residents")
                .on_hover_text("A share of the fish stays near its release, with no drift and a small D of its own");
        }
        let regions = |ui: &mut Ui, setup: &mut Setup, out: &mut Outbox| {
            regions_panel::show(ui, session, out);
            seasons_panel::show(ui, setup, session.study.month(), theme, out);
        };
        // Whichever sets the movement comes first, and the other is folded away.
        if session.setup().movement.is_driven() {
            covariates_panel::show(ui, session, &mut setup, out);
            fold(ui, "Regions and seasons", |ui| regions(ui, &mut setup, out));
        } else {
            regions(ui, &mut setup, out);
            covariates_panel::show(ui, session, &mut setup, out);
        }
        fold(ui, "Zones", |ui| zones_panel::show(ui, session, theme, out));
        fold(ui, "Statistics", |ui| statistics_panel::show(ui, &mut setup));
        fold(ui, "Refinements", |ui| refinements_panel::show(ui, session, &mut setup, out));
        fold(ui, "Expert options", |ui| expert(ui, &mut setup));
        if setup != *session.setup() {
            out.edit(Edit::Setup(Box::new(setup)));
        }
    });
}

fn search(ui: &mut Ui, setup: &mut Setup) {
    let help = "The surface has several minima. A fit tries this many starting points, and keeps the best. A network's starts also make an ensemble.";
    Grid::new("search").min_col_width(70.0).show(ui, |ui| {
        widgets::preset_row(ui, setup);
        ui.weak("Starts");
        ui.horizontal(|ui| {
            let starts = ranged_number(&mut setup.starts, 1..=Setup::MOST_STARTS, 0.05);
            add_number(ui, "Number of starts", starts).on_hover_text(help);
            let seed = DragValue::new(&mut setup.seed).prefix("seed ").speed(0.05).update_while_editing(false);
            add_number(ui, "Seed", seed).on_hover_text("The same seed gives the same weights, starts and residuals");
        });
        ui.end_row();
    });
}

fn expert(ui: &mut Ui, setup: &mut Setup) {
    Grid::new("expert").min_col_width(70.0).show(ui, |ui| {
        let Setup { scheme, domain, .. } = setup;
        if setup.movement.is_driven() {
            movement_panel::blocks(ui, &mut setup.drivers);
        }
        match setup.engine {
            Engine::Cohort => cohort_scheme(ui, scheme),
            engine => engine_panel::expert(ui, engine, &mut setup.tag_options),
        }
        if !domain.grid.geometry.is_plane() {
            ui.weak("Cells").on_hover_text("How degrees become distances");
            choose_among(ui, "Cells", 140.0, &[Geometry::Sphere, Geometry::Flat], &mut domain.grid.geometry);
            ui.end_row();
        }
        // The Kalman filter knows no edges.
        if setup.engine == Engine::Kalman {
            return;
        }
        let Edges { west, east, south, north } = &mut domain.edges;
        for (name, edge) in [("West edge", west), ("East edge", east), ("South edge", south), ("North edge", north)] {
            choice_row(ui, name, "What happens to tags that reach it", edge);
        }
    });
}

pub fn fit(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let size = vec2(ui.available_width(), 38.0);
    if session.fitting.is_running() {
        let (first, last) = (session.fitting.steps.first(), session.fitting.steps.last());
        let (done, text) = match (session.fitting.stage(), first.zip(last)) {
            (Some(stage), _) => (stage.share(), stage.doing.into()),
            (_, Some((first, last))) => (
                last.share_done(first),
                format!("{}, gradient {}", counted(last.evaluations, "evaluation"), significant(last.max_gradient, 2)),
            ),
            _ => (0.0, "Starting…".into()),
        };
        // The panel grows upwards, so with the bar on top Cancel and Auto-fit stay under the pointer.
        ui.add(progress_bar(done, 24.0).text(text));
        Command::CancelFit.attach(ui.add_sized(size, Button::new(bold(Command::CancelFit.label()))), out);
        ui.horizontal(|ui| auto_fit(ui, session, out));
        return;
    }
    let label =
        format!("Fit {}", counted(ParameterLayout::new(session.setup()).estimated(session.setup()), "parameter"));
    let button = ui.add_sized(size, primary(&label)).accessible_name(Command::Fit.label());
    button.context_menu(|ui| copy_command(ui, CopiedCommand::Fit, out));
    Command::Fit.attach(button, out);
    ui.horizontal(|ui| {
        auto_fit(ui, session, out);
        let start_over = on_right(ui, |ui| ui.button("Start over"));
        if start_over.on_hover_text("Go back to the default starting values. Past fits are kept.").clicked() {
            out.edit(Edit::ResetParameters);
        }
    });
}

fn auto_fit(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let mut auto_fit = session.view().auto_fit;
    let help = "Fit again after every change to the model, from the fields as they are";
    if ui.checkbox(&mut auto_fit, "Auto-fit").on_hover_text(help).changed() {
        out.edit(Edit::view(ViewState { auto_fit, ..session.view().clone() }));
    }
}
