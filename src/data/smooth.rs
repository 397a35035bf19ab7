//! Makes a field differentiable, in both the ways of Mildenberger and Nielsen (2022, section 4).

use rayon::prelude::*;

use super::covariate::{Covariate, Frame, Provenance};
use super::smooth_network::Surface;
use crate::base::choice;
use crate::ocean::{Cell, CellWeight, Grid};

choice! {
    /// How a field gets its values and its gradient in the model's cells.
    Smoothing {
        None = ("none", "Means of the cells", "Each cell takes the mean of the file over it. A file that is coarser than the model then rises in steps."),
        Local = ("local", "Local interpolation", "A weighted mean of the file's nearby values, and likewise of its differences for the gradient. It suits a coarse file."),
        Network = ("network", "Fitted network", "A network of 15 units is fitted to each month's map. It keeps the broad pattern, and drops the detail."),
    }
}

/// A value, and its change over a cell to the east and to the north.
type Sloped = [f64; 3];

impl Covariate {
    /// Gives this field, on `grid`, the smoothed values and slopes of `source`, which is the same field on `nodes`.
    /// `radius` is in nodes.
    pub fn smoothed(self, grid: &Grid, source: &Self, nodes: &Grid, way: Smoothing, radius: f64) -> Self {
        let places: Vec<[f64; 2]> = grid.cells().map(|cell| nodes.in_cells(grid.centre(cell))).collect();
        let shares: Vec<_> =
            places.iter().filter(|_| way == Smoothing::Local).map(|&at| nodes.shares(at, radius)).collect();
        let smooth = |(frame, source): (Frame, &Frame)| {
            let cells: Vec<Sloped> = if way == Smoothing::Local {
                let rasters = with_differences(source, nodes);
                let mean = |near: &Vec<CellWeight>| {
                    [0, 1, 2].map(|k| near.iter().map(|share| share.weight * rasters[share.cell.0][k]).sum())
                };
                shares.iter().map(mean).collect()
            } else {
                let surface = Surface::fitted(&measured(source, nodes));
                places.iter().map(|&at| surface.at(at)).collect()
            };
            let part = |k: usize, scale: f64| cells.iter().map(|cell| (scale * cell[k]) as f32).collect();
            let slopes = [part(1, grid.cell_width / nodes.cell_width), part(2, grid.cell_height / nodes.cell_height)];
            Frame { values: part(0, 1.0), slopes: Some(slopes), ..frame }
        };
        Self { frames: self.frames.into_par_iter().zip(&source.frames).map(smooth).collect(), ..self }
    }
}

/// Each node's value and differences. The interpolated field is level at every node, so its gradient comes from these.
fn with_differences(frame: &Frame, nodes: &Grid) -> Vec<Sloped> {
    let is_measured = |cell: Cell| frame.provenance[cell.0] == Provenance::Measured;
    let slope = |cell: Cell, axis: usize| {
        // Beside a gap, one side that was measured says more than the filling does.
        let ([before, after], per) = nodes.difference(cell, axis, |beside| is_measured(beside) || !is_measured(cell));
        per * f64::from(frame.values[after.0] - frame.values[before.0])
    };
    nodes.cells().map(|cell| [frame.values[cell.0].into(), slope(cell, 0), slope(cell, 1)]).collect()
}

/// The nodes that the file has a value for, or all of them in a month that it lacks.
fn measured(frame: &Frame, nodes: &Grid) -> Vec<([f64; 2], f64)> {
    let has_any = frame.provenance.contains(&Provenance::Measured);
    let taken = nodes.cells().filter(|cell| !has_any || frame.provenance[cell.0] == Provenance::Measured);
    taken.map(|cell| (nodes.in_cells(nodes.centre(cell)), frame.values[cell.0].into())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocean::{Month, Period};

    /// A field on nodes three degrees apart, smoothed onto cells of one.
    fn smoothed(field: fn(f64, f64) -> f64, way: Smoothing) -> (Grid, Frame) {
        let grid = Grid::for_test(36, 27);
        let period = Period::single(Month::ZERO);
        let nodes = Grid { cell_width: 3.0, cell_height: 3.0, ..Grid::for_test(12, 9) };
        let on = |grid: &Grid| {
            let values = grid.cells().map(|cell| grid.centre(cell)).map(|at| field(at.lon - 170.0, at.lat));
            Covariate::of_place("sst", "", period, values)
        };
        (grid, on(&grid).smoothed(&grid, &on(&nodes), &nodes, way, 1.0).frames.remove(0))
    }

    #[test]
    fn local_interpolation_keeps_the_nodes_and_gives_a_plane_its_slope_everywhere() {
        let (grid, frame) = smoothed(|x, y| 0.5 * x - 0.25 * y, Smoothing::Local);
        assert_eq!(frame.values[grid.cell(4, 7).0], 0.5 * 4.5 - 0.25 * 7.5);
        for (slopes, slope) in frame.slopes.unwrap().iter().zip([0.5, -0.25]) {
            assert!(slopes.iter().all(|found| (found - slope).abs() < 1e-6));
        }
    }

    #[test]
    fn the_network_recovers_a_smooth_field_and_its_gradient_between_the_nodes() {
        let (grid, frame) = smoothed(|x, y| 25.0 + 2.0 * (x / 9.0).sin() + 3.0 * (y / 7.0).cos(), Smoothing::Network);
        let slopes = frame.slopes.unwrap();
        for (column, row) in [(5, 5), (18, 12), (30, 20)] {
            let (cell, x, y) = (grid.cell(column, row).0, column as f32 + 0.5, row as f32 + 0.5);
            assert!((frame.values[cell] - (25.0 + 2.0 * (x / 9.0).sin() + 3.0 * (y / 7.0).cos())).abs() < 0.05);
            assert!((slopes[0][cell] - 2.0 / 9.0 * (x / 9.0).cos()).abs() < 0.02);
            assert!((slopes[1][cell] + 3.0 / 7.0 * (y / 7.0).sin()).abs() < 0.02);
        }
    }
}
