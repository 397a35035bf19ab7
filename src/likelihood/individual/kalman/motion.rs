//! From u, v and D to the drift and spreading of a tag's position, in cells and months. The map is linear. To the east,
//!
//! ```text
//! (1) drift = (30 u + climb dD/dx)/dx      Q = 2 D/dx²      (2) J = the differences of the drift between cells
//! ```
//!
//! and likewise to the north, where the drift gains `widening` times D. Then (3) land copies the nearest water.

use crate::likelihood::individual::gaussian::LocalMotion;
use crate::likelihood::options::{Linearisation, Spreading, TagOptions};
use crate::ocean::Component::{D, U, V};
use crate::ocean::{Cell, DAYS_PER_MONTH, Domain, Flow};

#[derive(Clone)]
struct Water {
    cell: usize,
    /// To the east and north: the cells of a difference, and 1 over the cells between them.
    differences: [([Cell; 2], f64); 2],
    /// 1/dx and 1/dy.
    closeness: [f64; 2],
    /// The drift in cells for a unit of D. On the sphere a random walk tends to the equator, where there is more room.
    widening: f64,
}

#[derive(Clone)]
pub struct Rasters {
    water: Vec<Water>,
    /// A cloud spills over land, which moves it as the nearest water does.
    pub nearest_water: Vec<Cell>,
    /// 1 if fish spread as div(D grad N), whose random walk drifts up the gradient of D, and else 0.
    climb: f64,
    /// The entries of the Jacobian that are used: all four, or none.
    jacobian: usize,
}

impl Rasters {
    pub fn new(domain: &Domain, TagOptions { spreading, filter, .. }: TagOptions) -> Self {
        let grid = &domain.grid;
        let water = |(cell, _)| {
            let row = grid.column_and_row(cell).1;
            Water {
                cell: cell.0,
                differences: [0, 1].map(|axis| grid.difference(cell, axis, |beside| domain.is_water(beside))),
                closeness: [1.0 / grid.dx(row), 1.0 / grid.dy()],
                widening: (grid.width_at(row as f64 + 1.0) - grid.width_at(row as f64))
                    / (grid.dx(row) * grid.dy().powi(2)),
            }
        };
        let jacobian = if filter == Linearisation::Classic { 0 } else { 4 };
        let climb = f64::from(spreading == Spreading::Fickian);
        Self { water: domain.water().map(water).collect(), nearest_water: domain.nearest_water(), climb, jacobian }
    }

    pub fn of(&self, flow: &Flow) -> Vec<LocalMotion> {
        let mut cells = vec![[0.0; 8]; self.nearest_water.len()];
        let d = &flow[D];
        for &Water { cell, differences, closeness, widening } in &self.water {
            for (axis, part) in [U, V].into_iter().enumerate() {
                let ([before, after], per) = differences[axis];
                let near = closeness[axis];
                let climbing = self.climb * per * (d[after.0] - d[before.0]) * near;
                cells[cell][axis] = (DAYS_PER_MONTH * flow[part][cell] + climbing) * near;
                cells[cell][2 + axis] = 2.0 * d[cell] * near * near;
            }
            cells[cell][1] += widening * d[cell];
        }
        for water in &self.water {
            for k in 0..self.jacobian {
                let ([before, after], per) = water.differences[k % 2];
                cells[water.cell][4 + k] = per * (cells[after.0][k / 2] - cells[before.0][k / 2]);
            }
        }
        self.nearest_water.iter().map(|water| cells[water.0]).collect()
    }

    /// The transpose of [`Self::of`]. Its three loops reverse (3), (2) and (1).
    pub fn pull_back(&self, grad_motion: &[LocalMotion]) -> Flow {
        let mut cells = vec![[0.0; 8]; grad_motion.len()];
        let mut grad = Flow::zero(grad_motion.len());
        for (water, slopes) in self.nearest_water.iter().zip(grad_motion) {
            cells[water.0].iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
        }
        for water in &self.water {
            for k in 0..self.jacobian {
                let ([before, after], per) = water.differences[k % 2];
                let slope = per * cells[water.cell][4 + k];
                cells[after.0][k / 2] += slope;
                cells[before.0][k / 2] -= slope;
            }
        }
        for &Water { cell, differences, closeness, widening } in &self.water {
            for (axis, part) in [U, V].into_iter().enumerate() {
                let ([before, after], per) = differences[axis];
                let near = closeness[axis];
                let grad_climbing = cells[cell][axis] * self.climb * per * near * near;
                grad[part][cell] = cells[cell][axis] * DAYS_PER_MONTH * near;
                grad[D][after.0] += grad_climbing;
                grad[D][before.0] -= grad_climbing;
                grad[D][cell] += 2.0 * cells[cell][2 + axis] * near * near;
            }
            grad[D][cell] += widening * cells[cell][1];
        }
        grad
    }
}
