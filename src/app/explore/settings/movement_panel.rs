//! The kind of movement, and the settings of splines and networks.

use eframe::egui::{Checkbox, Grid, Ui};

use crate::app::session::Landmark;
use crate::app::widgets::{add_number, choose, count_row, quiet, ranged_number, section, segments};
use crate::base::Choice;
use crate::model::Setup;
use crate::movement::{Code, Diffusion, Drivers, Form, Movement};

const DECAY: &str = "Weight decay: the deviation of the prior on each weight. Larger fits closer, and may predict \
    worse. The cross-validated prior chooses a multiple of it.";

pub fn show(ui: &mut Ui, setup: &mut Setup) {
    section(ui, "Movement");
    let by_place = [(Movement::Uniform, "Uniform"), (Movement::Regions, "By region")];
    let by_covariates =
        [(Movement::Spline, "Splines"), (Movement::Additive, "Additive"), (Movement::Network, "Network")];
    for (movement, part) in
        [&by_place[..], &by_covariates].map(|options| segments(ui, options, setup.movement)).into_iter().flatten()
    {
        Landmark::Movement(movement).is_at(&part);
        if part.clicked() {
            setup.choose_movement(movement);
        }
    }
}

/// The settings of the kind of movement that is chosen.
pub fn details(ui: &mut Ui, setup: &mut Setup) {
    if setup.counts_returns() || setup.refinements.has_residents {
        ui.checkbox(&mut setup.refinements.has_residents, "Some fish are residents")
            .on_hover_text("A share of the fish stays near its release, with no drift and a small D of its own");
    }
    let is_network = setup.movement == Movement::Network;
    if setup.movement.is_driven() {
        let grid = Grid::new("drivers").min_col_width(70.0);
        grid.show(ui, |ui| if is_network { network(ui, setup) } else { splines(ui, &mut setup.drivers) });
    }
    let mut is_constant = setup.diffusion == Diffusion::Constant;
    let has_transfers = is_network && setup.drivers.form == Form::Transfer;
    let checkbox = Checkbox::new(&mut is_constant, "One diffusion everywhere");
    ui.add_enabled(setup.movement != Movement::Uniform && !has_transfers, checkbox)
        .on_hover_text(Diffusion::Constant.help());
    setup.diffusion = if is_constant && !has_transfers { Diffusion::Constant } else { Diffusion::Varying };
}

fn splines(ui: &mut Ui, drivers: &mut Drivers) {
    let help = "For each covariate, at quantiles of its values at sea. Drag them on the curves to place them yourself.";
    ui.weak("Knots");
    ui.horizontal(|ui| {
        let count = count_row(ui, "Number of knots", &mut drivers.knots, Drivers::KNOTS, "").on_hover_text(help);
        let are_placed = drivers.inputs.iter().any(|input| !input.knots.is_empty());
        let reset = are_placed.then(|| ui.button("Reset").accessible_name("Back to quantiles"));
        let is_reset = reset.is_some_and(|reset| reset.on_hover_text("Put the knots back at quantiles").clicked());
        if is_reset || count.changed() {
            drivers.inputs.iter_mut().for_each(|input| input.knots.clear());
        }
    });
    ui.end_row();
}

fn network(ui: &mut Ui, setup: &mut Setup) {
    let drivers = &mut setup.drivers;
    ui.weak("Form");
    choose(ui, "Form of network", 150.0, &mut drivers.form);
    ui.end_row();
    ui.weak("Hidden").on_hover_text("More units can follow finer patterns, and chance ones");
    if drivers.form == Form::Paper {
        ui.horizontal(|ui| {
            count_row(ui, "Hidden units for u and v", &mut drivers.paper.hidden[0], 1..=9, " for u, v");
            count_row(ui, "Hidden units for D", &mut drivers.paper.hidden[1], 1..=9, " for D");
        });
        ui.end_row();
        ui.weak("Outputs");
        choose(ui, "Scaling of the outputs", 150.0, &mut drivers.paper.output);
        ui.end_row();
        ui.weak("Penalty");
        let penalty = ranged_number(&mut drivers.paper.penalty, 0.0..=1e6, 0.01);
        add_number(ui, "Weight penalty", penalty).on_hover_text("Times the sum of the squared input weights");
        ui.end_row();
        ui.weak("Code");
        ui.label(quiet(Code::of(drivers, setup.diffusion).to_string()))
            .on_hover_text("The paper's name for it. The ticked covariates set its inputs.");
    } else {
        ui.horizontal(|ui| {
            count_row(ui, "Hidden units", &mut drivers.hidden, Drivers::HIDDEN, " units");
            let decay = ranged_number(&mut drivers.decay, 1e-3..=1e3, 0.002).prefix("sd ");
            add_number(ui, "Deviation of the weights", decay).on_hover_text(DECAY);
        });
    }
    ui.end_row();
}

/// The row of the expert options that sets the blocks within which movement is the same.
pub fn blocks(ui: &mut Ui, drivers: &mut Drivers) {
    ui.weak("Blocks").on_hover_text(
        "Movement is the same within squares of so many cells and runs of so many months. The paper suggests 5 and 2.",
    );
    ui.horizontal(|ui| {
        count_row(ui, "Cells along a block", &mut drivers.block_cells, Drivers::BLOCKS, " cell");
        count_row(ui, "Months in a block", &mut drivers.block_months, Drivers::BLOCKS, " month");
    });
    ui.end_row();
}
