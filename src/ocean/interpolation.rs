//! Local interpolation with iterated-cosine weights (Mildenberger and Nielsen 2022, section 4).

use std::f64::consts::{FRAC_PI_2, PI};

use super::grid::{Cell, Grid};

/// A cell's share in a value, and how that changes as the place moves a cell east or north.
#[derive(Clone, Copy, Debug)]
pub struct CellWeight {
    pub cell: Cell,
    pub weight: f64,
    pub slope: [f64; 2],
}

/// cos²((π/2) sin²(πr/2)) and its slope. Its first three derivatives vanish at 0 and at 1, so a node joins smoothly.
fn iterated_cosine(r: f64) -> [f64; 2] {
    let (sine, cosine) = (PI * r).sin_cos();
    let (outer_sine, outer_cosine) = (FRAC_PI_2 * (1.0 - cosine)).sin_cos();
    [0.5 * (1.0 + outer_cosine), -0.25 * PI * PI * outer_sine * sine]
}

impl Grid {
    /// The cells whose centres are within `radius` cells, at least 1, of a place that is given as [`Self::in_cells`]
    /// gives it. The weights sum to 1. Beyond the outermost centres nothing changes, unless the grid wraps.
    pub fn shares(&self, at: [f64; 2], radius: f64) -> Vec<CellWeight> {
        let sizes = [self.columns, self.rows];
        let is_endless = [self.wraps(), false];
        let clamped = |i: usize| (at[i] - 0.5).max(0.0).min(sizes[i] as f64 - 1.0);
        let inside = [0, 1].map(|i| if is_endless[i] && at[i].abs() < 1e9 { at[i] - 0.5 } else { clamped(i) });
        let reach = |i: usize| {
            let [first, last] = [(inside[i] - radius).ceil(), (inside[i] + radius).floor()].map(|end| end as isize);
            if is_endless[i] { first..last + 1 } else { first.max(0)..(last + 1).min(sizes[i] as isize) }
        };
        let (columns, rows) = (reach(0), reach(1));
        let mut shares = Vec::with_capacity(4);
        let mut sum = 0.0;
        let mut sum_slope = [0.0; 2];
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let offset = [inside[0] - column as f64, inside[1] - row as f64];
            let distance = (offset[0] * offset[0] + offset[1] * offset[1]).sqrt();
            if distance < radius {
                let [weight, slope] = iterated_cosine(distance / radius);
                let is_free = |i: usize| distance > 0.0 && inside[i] == at[i] - 0.5;
                let along = |i: usize| if is_free(i) { slope * offset[i] / (distance * radius) } else { 0.0 };
                let slope = [along(0), along(1)];
                sum += weight;
                sum_slope = [sum_slope[0] + slope[0], sum_slope[1] + slope[1]];
                shares.push(CellWeight {
                    cell: self.cell(column.rem_euclid(self.columns as isize) as usize, row as usize),
                    weight,
                    slope,
                });
            }
        }
        for share in &mut shares {
            share.weight /= sum;
            for (slope, sum_slope) in share.slope.iter_mut().zip(sum_slope) {
                *slope = (*slope - share.weight * sum_slope) / sum;
            }
        }
        shares
    }

    pub fn interpolate(&self, at: [f64; 2], radius: f64, value: impl Fn(Cell) -> f64) -> f64 {
        self.shares(at, radius).iter().map(|share| share.weight * value(share.cell)).sum()
    }

    /// The two cells of a centred difference to the east (0) or north (1), and 1 over the cells between them. It is
    /// one-sided at an edge, or beside a cell that is not known.
    pub fn difference(&self, cell: Cell, axis: usize, is_known: impl Fn(Cell) -> bool) -> ([Cell; 2], f64) {
        let beside =
            [-1, 1].map(|step| self.neighbour(cell, [step, 0][axis], [0, step][axis]).filter(|&c| is_known(c)));
        (beside.map(|beside| beside.unwrap_or(cell)), 1.0 / beside.iter().flatten().count().max(1) as f64)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_weight_is_that_of_admove_and_a_node_keeps_its_own_value() {
        for r in [0.0, 0.2, 0.5, 0.9, 1.0] {
            let stated = (FRAC_PI_2 * (FRAC_PI_2 * r).sin().powi(2)).cos().powi(2);
            assert!((iterated_cosine(r)[0] - stated).abs() < 1e-15);
        }
        assert_eq!(Grid::for_test(4, 3).interpolate([2.5, 1.5], 1.0, |cell| cell.0 as f64), 6.0);
    }

    proptest! {
        #![proptest_config(crate::base::seeded(64))]
        #[test]
        fn weights_sum_to_one_and_slopes_match_differences(x in -1.0..6.0, y in -1.0..5.0, radius in 1.0..3.0) {
            let grid = Grid::for_test(5, 4);
            let value = |cell: Cell| (cell.0 as f64).sin();
            let shares = grid.shares([x, y], radius);
            prop_assert!((shares.iter().map(|share| share.weight).sum::<f64>() - 1.0).abs() < 1e-14);
            for (axis, [east, north]) in [[1e-6, 0.0], [0.0, 1e-6]].into_iter().enumerate() {
                let [up, down] = [1.0, -1.0].map(|s: f64| grid.interpolate([x + s * east, y + s * north], radius, value));
                let slope: f64 = shares.iter().map(|share| share.slope[axis] * value(share.cell)).sum();
                prop_assert!((slope - (up - down) / 2e-6).abs() < 1e-6);
            }
        }
    }
}
