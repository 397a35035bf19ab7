//! From u, v and D to the drift and spreading of a tag's position, in cells and months. The map is linear.

use crate::likelihood::individual::gaussian::LocalMotion;
use crate::likelihood::options::{Linearisation, Spreading, TagOptions};
use crate::ocean::Component::{D, U, V};
use crate::ocean::{Cell, DAYS_PER_MONTH, Domain, Flow};

struct Water {
    cell: usize,
    /// To the east and north: the cells of a difference, and 1 over the cells between them.
    differences: [([Cell; 2], f64); 2],
    /// 1/dx and 1/dy.
    closeness: [f64; 2],
    /// The drift in cells for a unit of D. On the sphere a random walk tends to the equator, where there is more room.
    widening: f64,
}

pub struct Rasters {
    water: Vec<Water>,
    /// A cloud spills over land, which moves it as the nearest water does.
    nearest_water: Vec<Cell>,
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
        let (mut cells, d) = (vec![[0.0; 8]; self.nearest_water.len()], &flow[D]);
        for &Water { cell, differences, closeness, widening } in &self.water {
            for (axis, part) in [U, V].into_iter().enumerate() {
                let (([before, after], per), near) = (differences[axis], closeness[axis]);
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

    pub fn pull_back(&self, by_motion: &[LocalMotion]) -> Flow {
        let (mut cells, mut by) = (vec![[0.0; 8]; by_motion.len()], Flow::zero(by_motion.len()));
        for (water, slopes) in self.nearest_water.iter().zip(by_motion) {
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
                let (([before, after], per), near) = (differences[axis], closeness[axis]);
                let by_climbing = cells[cell][axis] * self.climb * per * near * near;
                by[part][cell] = cells[cell][axis] * DAYS_PER_MONTH * near;
                by[D][after.0] += by_climbing;
                by[D][before.0] -= by_climbing;
                by[D][cell] += 2.0 * cells[cell][2 + axis] * near * near;
            }
            by[D][cell] += widening * cells[cell][1];
        }
        by
    }
}
