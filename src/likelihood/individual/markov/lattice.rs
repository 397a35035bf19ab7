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

    /// 1 over the distance between centres.
    closeness: f64,
    /// The face's length, over the mean length of the cell's faces that way.
    breadth: f64,
}

pub struct MarkovLattice {
    pub grid: Grid,
    pub model_cells: usize,
    model: Grid,
    pub split: usize,
    buffer: usize,
    pub options: TagOptions,
    pub is_water: Vec<bool>,
    /// By lattice cell, the model's cell that it lies in, or none in the buffer.
    pub homes: Vec<Option<Cell>>,
    /// By lattice cell, the model's cells that it is interpolated from, with their weights.
    sources: Vec<Vec<(usize, f64)>>,
    faces: Vec<Face>,
    /// By cell and side, the cell whose u, v and D the face there has the mean of, with the cell's own.
    partners: Vec<[u32; 4]>,
}

/// k B(-w/k) with B(x) = x/(eˣ - 1), and its slopes by k and by w (Scharfetter and Gummel 1969). It is the paper's
/// k + w/2 while the Peclet number is small, and stays positive above 2, where the paper's does not.
fn jump(k: f64, w: f64) -> [f64; 3] {
    let k = k.max(1e-12);
    let p = w / k;
    let square = p * p;
    let (b, slope) = if p.abs() < 0.1 {
        let even = 1.0 / 12.0 + square * (-1.0 / 720.0 + square * (1.0 / 30_240.0 - square * (1.0 / 1_209_600.0)));
        let odd = 1.0 / 6.0 + square * (-1.0 / 180.0 + square * (1.0 / 5040.0 - square * (1.0 / 151_200.0)));
        (1.0 + 0.5 * p + square * even, 0.5 + p * odd)
    } else {
        let b = -p / (-p).exp_m1();
        (b, b * (1.0 + (p - b)) / p)
    };
    [k * b, b - p * slope, slope]
}

impl MarkovLattice {
    pub fn new(
        domain: &Domain,
        split: usize,
        options @ TagOptions { buffer, spreading, .. }: TagOptions,
    ) -> Result<Self> {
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
        let partners = grid.cells().map(|cell| [cell.0 as u32; 4]).collect();
        let mut lattice = Self {
            grid,
            model_cells: model.len(),
            model,
            split,
            buffer,
            options,
            is_water,
            homes,
            sources,
            faces,
            partners,
        };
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
                lattice.partners[cell.0][side] =
                    beside.filter(|_| spreading == Spreading::Fickian).unwrap_or(cell).0 as u32;
                lattice.faces.push(Face {
                    from: cell.0,
                    side,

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
        let [u, v, d] = Component::ALL.map(|part| &flow[part][..]);
        let add = |sums: [f64; 3], &(cell, weight): &(usize, f64)| {
            [sums[0] + weight * u[cell], sums[1] + weight * v[cell], sums[2] + weight * d[cell]]
        };
        let mean = |sources: &Vec<(usize, f64)>| sources.iter().fold([0.0; 3], add);
        self.sources.iter().map(mean).collect()
    }

    /// A face's rate, with its slopes by the D of either cell and by the velocity across it of either.
    fn rate(&self, face: &Face, cells: &[[f64; 3]]) -> [f64; 3] {
        let sum = |part: usize| cells[face.from][part] + cells[self.partners[face.from][face.side] as usize][part];
        let per_d = 0.5 * face.closeness.powi(2);
        let per_speed = [0.5, -0.5][face.side % 2] * DAYS_PER_MONTH * face.closeness;
        let [rate, slope_k, slope_w] = jump(per_d * sum(D as usize), per_speed * sum([U, V][face.side / 2] as usize));
        [rate, slope_k * per_d, slope_w * per_speed].map(|value| face.breadth * value)
    }

    /// The rates of the jumps per month, by cell and side; and in the same order, the slopes of [`Self::rate`].
    pub fn jumps(&self, flow: &Flow) -> (Vec<[f64; 4]>, Vec<[f64; 2]>) {
        let cells = self.interpolated(flow);
        let (mut rates, mut slopes) = (vec![[0.0; 4]; self.grid.len()], vec![[0.0; 2]; 4 * self.grid.len()]);
        for face in &self.faces {
            let [rate, by_d, by_speed] = self.rate(face, &cells);
            (rates[face.from][face.side], slopes[4 * face.from + face.side]) = (rate, [by_d, by_speed]);
        }
        (rates, slopes)
    }

    /// The adjoint of [`Self::jumps`]. The first loop reverses [`Self::rate`], and the second [`Self::interpolated`].
    pub fn pull_back(&self, slopes: &[[f64; 2]], grad_jumps: &[[f64; 4]]) -> Flow {
        let mut grad_cells = vec![[0.0; 3]; self.grid.len()];
        for (from, grad_sides) in grad_jumps.iter().enumerate().filter(|(_, grad)| **grad != [0.0; 4]) {
            for (side, grad_rate) in grad_sides.iter().enumerate() {
                let [by_d, by_speed] = slopes[4 * from + side];
                for cell in [from, self.partners[from][side] as usize] {
                    grad_cells[cell][D as usize] += by_d * grad_rate;
                    grad_cells[cell][side / 2] += by_speed * grad_rate;
                }
            }
        }
        let mut grad = [(); 3].map(|()| vec![0.0; self.model_cells]);
        for (sources, slopes) in self.sources.iter().zip(grad_cells).filter(|(_, slopes)| *slopes != [0.0; 3]) {
            for &(cell, weight) in sources {
                grad.iter_mut().zip(slopes).for_each(|(part, slope)| part[cell] += weight * slope);
            }
        }
        Flow::Velocities(grad)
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
