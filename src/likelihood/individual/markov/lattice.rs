//! The chain's own grid, which splits the model's cells and adds a buffer, and the rates of the jumps between cells.

use crate::base::{Problem, Result};
use crate::data::GridPosition;
use crate::likelihood::options::{Spreading, TagOptions};
use crate::ocean::Component::{D, U, V};
use crate::ocean::{Cell, Component, DAYS_PER_MONTH, Domain, Edge, Flow, Grid};

const MOST_CELLS: usize = 250_000;
/// East, west, north and south: the order of a cell's rates.
pub const SIDES: [(isize, isize); 4] = [(1, 0), (-1, 0), (0, 1), (0, -1)];

/// A way out of a cell.
struct Face {
    from: usize,
    side: usize,
    /// The face has the mean of this cell's u, v and D and of the first one's.
    partner: usize,
    /// 1 over the distance between centres.
    closeness: f64,
    /// The face's length, over the mean length of the cell's faces that way.
    breadth: f64,
}

pub struct MarkovLattice {
    pub grid: Grid,
    pub model_cells: usize,
    model: Grid,
    split: usize,
    buffer: usize,
    pub is_water: Vec<bool>,
    /// By lattice cell, the model's cell that it lies in, or none in the buffer.
    pub homes: Vec<Option<Cell>>,
    /// By lattice cell, the model's cells that it is interpolated from, with their weights.
    sources: Vec<Vec<(usize, f64)>>,
    faces: Vec<Face>,
}

/// k B(-w/k) with B(x) = x/(eˣ - 1), and its slopes by k and by w (Scharfetter and Gummel 1969). It is the paper's
/// k + w/2 while the Peclet number is small, and stays positive above 2, where the paper's does not.
fn jump(k: f64, w: f64) -> [f64; 3] {
    let k = k.max(1e-12);
    let p = w / k;
    let (b, slope) = if p.abs() < 1e-2 {
        (1.0 + p / 2.0 + p * p / 12.0 - p.powi(4) / 720.0, 0.5 + p / 6.0 - p.powi(3) / 180.0)
    } else {
        let b = -p / (-p).exp_m1();
        (b, b * (1.0 + (p - b)) / p)
    };
    [k * b, b - p * slope, slope]
}

impl MarkovLattice {
    pub fn new(domain: &Domain, split: usize, TagOptions { buffer, spreading, .. }: TagOptions) -> Result<Self> {
        let model = domain.grid;
        let corner = model.position(-(buffer as f64), -(buffer as f64));
        let grid = Grid {
            columns: (model.columns + 2 * buffer) * split,
            rows: (model.rows + 2 * buffer) * split,
            west: corner.lon,
            south: corner.lat,
            cell_width: model.cell_width / split as f64,
            cell_height: model.cell_height / split as f64,
            geometry: model.geometry,
            is_cut: true,
        };
        if grid.len() > MOST_CELLS || grid.extent().north.max(-grid.south) > 90.0 + 1e-9 {
            let Grid { columns, rows, .. } = grid;
            let cause = format!("the chain's grid, {columns} by {rows}, has over {MOST_CELLS} cells or passes a pole");
            return Err(Problem::new(cause, "Split the cells less, or narrow the buffer"));
        }
        let (is_water, homes, sources, faces) = Default::default();
        let mut lattice =
            Self { grid, model_cells: model.len(), model, split, buffer, is_water, homes, sources, faces };
        let nearest = domain.nearest_water();
        for cell in grid.cells() {
            let at = lattice.centre(cell);
            // The buffer carries the edge's land and water outwards.
            let home = model.cell((at[0] as usize).min(model.columns - 1), (at[1] as usize).min(model.rows - 1));
            let is_inside = (0.0..model.columns as f64).contains(&at[0]) && (0.0..model.rows as f64).contains(&at[1]);
            lattice.is_water.push(domain.is_water(home));
            lattice.homes.push(is_inside.then_some(home));
            let shares = model.shares(at, 1.0);
            lattice.sources.push(shares.iter().map(|share| (nearest[share.cell.0].0, share.weight)).collect());
        }
        let edges = [domain.edges.east, domain.edges.west, domain.edges.north, domain.edges.south];
        let water = grid.cells().filter(|cell| lattice.is_water[cell.0]);
        for (cell, side) in water.flat_map(|cell| (0..4).map(move |side| (cell, side))) {
            let beside = grid.neighbour(cell, SIDES[side].0, SIDES[side].1);
            let row = grid.column_and_row(cell).1;
            if beside.map_or(edges[side] != Edge::Closed, |beside| lattice.is_water[beside.0]) {
                lattice.faces.push(Face {
                    from: cell.0,
                    side,
                    partner: beside.filter(|_| spreading == Spreading::Fickian).unwrap_or(cell).0,
                    closeness: 1.0 / if side < 2 { grid.dx(row) } else { grid.dy() },
                    breadth: if side < 2 { 1.0 } else { grid.width_at((row + 3 - side) as f64) / grid.dx(row) },
                });
            }
        }
        Ok(lattice)
    }

    /// The centre of a lattice cell, in the model's cells.
    pub fn centre(&self, cell: Cell) -> [f64; 2] {
        <[usize; 2]>::from(self.grid.column_and_row(cell))
            .map(|i| (i as f64 + 0.5) / self.split as f64 - self.buffer as f64)
    }

    /// A place in the model's cells, as one in the lattice's.
    pub fn own(&self, at: [f64; 2]) -> [f64; 2] {
        at.map(|cells| (cells + self.buffer as f64) * self.split as f64)
    }

    /// The width and height of the lattice's cells, at a place given in the model's cells.
    pub fn sides(&self, at: [f64; 2]) -> [f64; 2] {
        [self.grid.dx((self.own(at)[1] as usize).min(self.grid.rows - 1)), self.grid.dy()]
    }

    /// The variance of a place within one lattice cell, in the model's cells squared.
    pub fn blur(&self) -> [f64; 2] {
        [1.0 / (12 * self.split * self.split) as f64; 2]
    }

    /// The water cells that a spot may be in: within its own cell of the model, unless it is known less well than that.
    pub fn cells_at(&self, spot: &GridPosition) -> Vec<Cell> {
        let corner = <[usize; 2]>::from(self.model.column_and_row(spot.cell));
        let [columns, rows] = [0, 1].map(|i| {
            let first = (corner[i] + self.buffer) * self.split;
            let reach = ((3.0 * spot.blur[i]).sqrt() * self.split as f64 - 1e-6).max(0.0);
            let is_wide = 12.0 * spot.blur[i] > 1.0 + 1e-9;
            let last = if is_wide { [self.grid.columns, self.grid.rows][i] } else { first + self.split } - 1;
            let [from, to] =
                [-reach, reach].map(|off| ((self.own(spot.at)[i] + off + 1e-9) as usize).clamp(first, last));
            from..=to
        });
        let cells = rows.flat_map(|row| columns.clone().map(move |column| self.grid.cell(column, row)));
        cells.filter(|cell| self.is_water[cell.0]).collect()
    }

    /// Where a release puts its tags. An exact one is shared among the four cells round it, which keeps its mean.
    pub fn start(&self, spot: &GridPosition) -> Vec<(Cell, f64)> {
        let at = self.own(spot.at);
        let under = self.cells_at(spot);
        let share = |cell: Cell| {
            let centre = self.own(self.centre(cell));
            let weight: f64 = (0..2).map(|i| (1.0 - (centre[i] - at[i]).abs()).max(0.0)).product();
            (cell, if self.is_water[cell.0] { weight } else { 0.0 })
        };
        let mut shares: Vec<(Cell, f64)> = match spot.blur == [0.0; 2] {
            true => self.grid.around(under[0]).chain([under[0]]).map(share).collect(),
            false => under.into_iter().map(|cell| (cell, 1.0)).collect(),
        };
        let sum: f64 = shares.iter().map(|(_, weight)| weight).sum();
        shares.iter_mut().for_each(|(_, weight)| *weight /= sum);
        shares
    }

    fn interpolated(&self, flow: &Flow) -> Vec<[f64; 3]> {
        let mean = |sources: &Vec<(usize, f64)>| {
            Component::ALL.map(|part| sources.iter().map(|&(cell, weight)| weight * flow[part][cell]).sum())
        };
        self.sources.iter().map(mean).collect()
    }

    /// A face's rate, with its slopes by the D of either cell and by the velocity across it of either.
    fn rate(face: &Face, cells: &[[f64; 3]]) -> [f64; 3] {
        let sum = |part: usize| cells[face.from][part] + cells[face.partner][part];
        let per_d = 0.5 * face.closeness.powi(2);
        let per_speed = [0.5, -0.5][face.side % 2] * DAYS_PER_MONTH * face.closeness;
        let [rate, slope_k, slope_w] = jump(per_d * sum(D as usize), per_speed * sum([U, V][face.side / 2] as usize));
        [rate, slope_k * per_d, slope_w * per_speed].map(|value| face.breadth * value)
    }

    /// The rates of the jumps, by cell and side, per month.
    pub fn jumps(&self, flow: &Flow) -> Vec<[f64; 4]> {
        let cells = self.interpolated(flow);
        let mut rates = vec![[0.0; 4]; self.grid.len()];
        self.faces.iter().for_each(|face| rates[face.from][face.side] = Self::rate(face, &cells)[0]);
        rates
    }

    /// The adjoint of [`Self::jumps`]. The first loop reverses [`Self::rate`], and the second [`Self::interpolated`].
    pub fn pull_back(&self, flow: &Flow, grad_jumps: &[[f64; 4]]) -> Flow {
        let cells = self.interpolated(flow);
        let mut grad_cells = vec![[0.0; 3]; self.grid.len()];
        let mut grad = Flow::zero(self.model_cells);
        for face in self.faces.iter().filter(|face| grad_jumps[face.from][face.side] != 0.0) {
            let [_, grad_d, grad_speed] =
                Self::rate(face, &cells).map(|slope| slope * grad_jumps[face.from][face.side]);
            for cell in [face.from, face.partner] {
                grad_cells[cell][D as usize] += grad_d;
                grad_cells[cell][face.side / 2] += grad_speed;
            }
        }
        for (sources, slopes) in self.sources.iter().zip(grad_cells) {
            for &(cell, weight) in sources {
                Component::ALL.into_iter().for_each(|part| grad[part][cell] += weight * slopes[part as usize]);
            }
        }
        grad
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jump_is_the_papers_at_a_small_peclet_number_and_is_never_negative() {
        assert!((jump(10.0, 0.1)[0] - (10.0 + 0.1 / 2.0)).abs() < 1e-4);
        for (k, w) in [(1.0, -5.0), (1.0, 5.0), (0.0, -3.0), (0.0, 3.0), (0.0, 0.0), (1e-3, -1e3)] {
            let ([ahead, ..], [back, ..]) = (jump(k, w), jump(k, -w));
            assert!(ahead >= 0.0 && (ahead - back - w).abs() < 1e-9, "{k} {w}");
        }
    }
}
