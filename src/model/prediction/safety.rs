//! Where the chosen scheme cannot be trusted.

use super::Prediction;
use crate::base::words::{counted, significant, thousands};
use crate::base::{Choice, Problem, Result};
use crate::data::Survey;
use crate::likelihood::Engine;
use crate::model::movement::MovementModel;
use crate::model::parameters::Parameters;
use crate::model::setup::Setup;
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Flow};
use crate::transport::Advection;

/// Above this, centred differences oscillate (Bills and Sibert 5.1), and other schemes spread tags more than D does.
pub const SAFE_PECLET: f64 = 2.0;
/// Fewer tags than this below zero are rounding, as far as any count can tell.
const NOTICEABLE: f32 = -1e-3;

impl Prediction {
    /// 30 max(|u| dx/Dx, |v| dy/Dy)
    pub fn peclet(&self, flow: &Flow, cell: Cell) -> f64 {
        let grid = &self.setup.domain.grid;
        let [u, v, d] = Component::ALL.map(|part| flow[part][cell.0]);
        let along = |carried: f64, d: f64| if carried == 0.0 { 0.0 } else { DAYS_PER_MONTH * carried.abs() / d };
        along(u * grid.dx(grid.column_and_row(cell).1), d).max(along(v * grid.dy(), flow.northward_diffusion()[cell.0]))
    }

    /// The cells whose density is negative at the start of any month.
    pub fn negative_cells(&self) -> Vec<Cell> {
        let goes_negative = |cell: &Cell| self.density.column(cell.0).iter().any(|&tags| tags < NOTICEABLE);
        self.setup.domain.grid.cells().filter(goes_negative).collect()
    }

    /// What is wrong with the scheme at these parameters, if anything.
    pub fn find_hazards(&self) -> Vec<Problem> {
        let setup = &self.setup;
        let advection = setup.scheme.advection;
        let mut hazards = Vec::new();
        let is_steep = |cell| self.flows.iter().any(|flow| self.peclet(flow, cell) > SAFE_PECLET);
        let is_at_risk = setup.engine == Engine::Cohort
            && matches!(advection, Advection::Upwind | Advection::Centred)
            && !self.flows[0].is_transfers();
        let steep = setup.domain.water().filter(|&(cell, _)| is_at_risk && is_steep(cell)).count();
        if steep > 0 {
            let effect = if advection == Advection::Centred { "oscillates" } else { "spreads tags more than D does" };
            let cells = counted(steep, "cell");
            let cause =
                format!("the Peclet number is above 2 in {cells}, where {} advection {effect}", advection.key());
            hazards.push(Problem::new(cause, "Use fitted advection or smaller cells"));
        }
        if let Some(limits) = setup.scheme.speed_limits(&setup.domain).filter(|_| setup.engine == Engine::Cohort) {
            let reaches =
                |speeds: &[f64], most: f64| setup.domain.water().any(|(cell, _)| speeds[cell.0].abs() > 0.99 * most);
            let [east, north] = limits;
            if self.flows.iter().any(|flow| reaches(&flow[Component::U], east) || reaches(&flow[Component::V], north)) {
                let limit = significant(east.min(north), 3);
                let unit = setup.geometry().speed_unit();
                let cause =
                    format!("a speed is at QUICKEST's limit of one cell in a sub-step, which is {limit} {unit}");
                hazards.push(Problem::new(cause, "Use more sub-steps, so that it does not hold the fit back"));
            }
        }
        hazards.extend(beyond_the_limits(setup, &self.flows));
        let negative = self.negative_cells().len();
        if negative > 0 {
            let remedy = "Use the fitted and implicit schemes with closed or open edges, or more sub-steps";
            hazards.push(Problem::new(format!("the density goes negative in {}", counted(negative, "cell")), remedy));
        }
        hazards
    }
}

/// The one hazard that needs only the movement: that covariates drive it beyond the setup's limits.
pub fn wildness(setup: &Setup, survey: &Survey, table: &Parameters) -> Result<Option<Problem>> {
    Ok(beyond_the_limits(setup, MovementModel::of(setup, survey)?.set(table)))
}

fn beyond_the_limits(setup: &Setup, flows: &[Flow]) -> Option<Problem> {
    // A spline runs straight on beyond its knots, and no bound on its weights can stop it.
    let limits = setup.limits;
    let is_wild = |flow: &Flow, cell: Cell| {
        [Component::U, Component::V].iter().any(|&part| limits.velocity.is_reached_by(flow[part][cell.0]))
            || flow[Component::D][cell.0] > limits.diffusion.1
    };
    let is_ever_wild = |cell: Cell| setup.movement.is_driven() && flows.iter().any(|flow| is_wild(flow, cell));
    let wild = setup.domain.water().filter(|&(cell, _)| is_ever_wild(cell)).count();
    (wild > 0).then(|| {
        let most_d = thousands(limits.diffusion.1);
        let cells = counted(wild, "cell");
        let cause = format!("covariates drive D above {most_d} or a speed past {} in {cells}", limits.velocity.1);
        let remedy =
            "Do not trust the maps there: try one diffusion, the negative binomial or the cross-validated prior";
        Problem::new(cause, remedy)
    })
}
