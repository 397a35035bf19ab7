//! The left panel, which follows the work: data, regions and seasons, movement and covariates, fit. The rest is folded
//! away.

mod assessment_panel;
mod covariates_panel;
mod engine_panel;
mod movement_panel;
mod refinements_panel;
mod regions_panel;
mod seasons_panel;
mod statistics_panel;
mod zones_panel;

use eframe::egui::{self, Button, Frame, Grid, Panel, ScrollArea, Ui, vec2};

use crate::app::session::command_line::CopiedCommand;
use crate::app::session::{Command, Outbox, Session};
use crate::app::widgets::{
    self, Scrolling, bold, choice_row, choose_among, cohort_scheme, copy_command, data_summary, fold, on_right,
    primary, progress_bar,
};
use crate::base::words::counted;
use crate::likelihood::Engine;
use crate::model::{ParameterLayout, Setup};
use crate::ocean::{Edges, Geometry};
use crate::plot::Theme;
use crate::project::Edit;

pub fn show(ui: &mut Ui, session: &Session, theme: Theme, out: &mut Outbox) {
    let frame = Frame::new().inner_margin(egui::Margin { top: 8, ..Default::default() });
    let mut setup = session.setup().clone();
    Panel::bottom("fit").frame(frame).show(ui, |ui| {
        Grid::new("preset").min_col_width(70.0).show(ui, |ui| widgets::preset_row(ui, &mut setup));
        fit(ui, session, out);
    });
    ScrollArea::vertical().auto_shrink(false).follow(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        data_summary(ui, session, out);
        regions_panel::show(ui, session, out);
        seasons_panel::show(ui, &mut setup, session.study.month(), theme, out);
        movement_panel::show(ui, &mut setup);
        covariates_panel::show(ui, session, &mut setup, out);
        engine_panel::cautions(ui, session);
        ui.add_space(6.0);
        ui.spacing_mut().item_spacing.y = 6.0;
        fold(ui, "Movement in detail", |ui| movement_panel::details(ui, &mut setup));
        fold(ui, "Engine", |ui| engine_panel::show(ui, &mut setup));
        fold(ui, "Zones", |ui| zones_panel::show(ui, session, theme, out));
        fold(ui, "For an assessment", |ui| assessment_panel::show(ui, session, theme, out));
        fold(ui, "Statistics", |ui| statistics_panel::show(ui, &mut setup));
        fold(ui, "Refinements", |ui| refinements_panel::show(ui, session, &mut setup, out));
        fold(ui, "Expert options", |ui| expert(ui, &mut setup));
        if setup != *session.setup() {
            out.edit(Edit::Setup(Box::new(setup)));
        }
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
        let edges = [("West edge", west), ("East edge", east), ("South edge", south), ("North edge", north)];
        for (name, edge) in edges.into_iter().skip(if domain.grid.wraps() { 2 } else { 0 }) {
            choice_row(ui, name, "What happens to tags that reach it", edge);
        }
    });
}

fn fit(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let size = vec2(ui.available_width(), 34.0);
    let is_running = session.fitting.is_running();
    // The panel grows upwards, so with the bar on top the buttons stay under the pointer.
    if let Some(progress) = session.fitting.progress() {
        ui.add(progress_bar(&progress, 22.0));
    }
    if is_running {
        Command::CancelFit.attach(ui.add_sized(size, Button::new(bold(Command::CancelFit.label()))), out);
    } else {
        let label =
            format!("Fit {}", counted(ParameterLayout::new(session.setup()).estimated(session.setup()), "parameter"));
        let button = ui.add_sized(size, primary(&label)).accessible_name(Command::Fit.label());
        button.context_menu(|ui| copy_command(ui, CopiedCommand::Fit, out));
        Command::Fit.attach(button, out);
    }
    ui.horizontal(|ui| {
        Command::AutoFit.attach(ui.checkbox(&mut { session.view().auto_fit }, Command::AutoFit.label()), out);
        on_right(ui, |ui| ui.add_enabled_ui(!is_running, |ui| Command::StartOver.button(ui, out)));
    });
}
