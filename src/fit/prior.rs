//! Normal priors, on the scales of estimation. Constants are left out.

use faer::Mat;

/// Values drawn with one deviation towards a mean.
#[derive(Clone)]
struct PooledValues {
    indices: Vec<usize>,
    /// None where it is the group's own mean, which is the best common value.
    mean: Option<f64>,
    precision: f64,
    /// The number of members that are held at 0, and so have no index.
    zeros: f64,
}

/// The three ways in which the values of a table differ, as in a two-way analysis of variance.
#[derive(Clone, Copy)]
pub enum TableEffect {
    Rows,
    Columns,
    Interaction,
}

/// One effect in a table of values, drawn towards none.
#[derive(Clone)]
struct Contrast {
    /// The index of each of the table's values, row after row.
    indices: Vec<usize>,
    columns: usize,
    effect: TableEffect,
    precision: f64,
}

impl Contrast {
    fn rows(&self) -> usize {
        self.indices.len() / self.columns
    }

    /// The curvature between two of the table's values: the precision times the projection onto the effect, divided by
    /// the number of values that share each of its levels.
    fn curvature(&self, a: usize, b: usize) -> f64 {
        let (rows, columns) = (self.rows() as f64, self.columns as f64);
        let of_rows = f64::from(a / self.columns == b / self.columns) - 1.0 / rows;
        let of_columns = f64::from(a % self.columns == b % self.columns) - 1.0 / columns;
        let projection = match self.effect {
            TableEffect::Rows => of_rows / (columns * columns),
            TableEffect::Columns => of_columns / (rows * rows),
            TableEffect::Interaction => of_rows * of_columns,
        };
        self.precision * projection
    }

    fn rank(&self) -> usize {
        match self.effect {
            TableEffect::Rows => self.rows() - 1,
            TableEffect::Columns => self.columns - 1,
            TableEffect::Interaction => (self.rows() - 1) * (self.columns - 1),
        }
    }
}

#[derive(Clone, Default)]
pub struct Prior {
    groups: Vec<PooledValues>,
    contrasts: Vec<Contrast>,
}

impl Prior {
    /// Draws one value towards `mean`.
    pub fn hold(&mut self, index: usize, mean: f64, deviation: f64) {
        let precision = deviation.powi(-2);
        self.groups.push(PooledValues { indices: vec![index], mean: Some(mean), precision, zeros: 0.0 });
    }

    /// Draws values towards each other.
    pub fn pool(&mut self, indices: Vec<usize>, deviation: f64) {
        self.groups.push(PooledValues { indices, mean: None, precision: deviation.powi(-2), zeros: 0.0 });
    }

    /// Draws values towards each other and towards one more that is held at 0, whichever of them that is.
    pub fn pool_with_zero(&mut self, indices: Vec<usize>, deviation: f64) {
        self.groups.push(PooledValues { indices, mean: None, precision: deviation.powi(-2), zeros: 1.0 });
    }

    /// Draws one effect in a table of values towards none. The table is given by rows, and must not be empty.
    pub fn pool_effect(&mut self, table: &[Vec<usize>], effect: TableEffect, deviation: f64) {
        let precision = deviation.powi(-2);
        self.contrasts.push(Contrast { indices: table.concat(), columns: table[0].len(), effect, precision });
    }

    /// Returns the negative log-density, and adds its gradient.
    pub fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut value = 0.0;
        // precision/2 times the sum of (x - mean)². A group's own mean minimises that, so adds nothing to the gradient.
        for PooledValues { indices, mean, precision, zeros } in &self.groups {
            let count = (indices.len() as f64 + zeros).max(1.0);
            let mean = mean.unwrap_or_else(|| indices.iter().map(|&i| x[i]).sum::<f64>() / count);
            value += 0.5 * precision * zeros * mean * mean;
            for &i in indices {
                value += 0.5 * precision * (x[i] - mean).powi(2);
                gradient[i] += precision * (x[i] - mean);
            }
        }
        // x'Cx / 2, whose gradient is Cx, where C is the contrast's curvature.
        for contrast in &self.contrasts {
            for (a, &i) in contrast.indices.iter().enumerate() {
                let pull: f64 =
                    contrast.indices.iter().enumerate().map(|(b, &j)| contrast.curvature(a, b) * x[j]).sum();
                value += 0.5 * x[i] * pull;
                gradient[i] += pull;
            }
        }
        value
    }

    /// The number of directions that the prior constrains.
    pub fn rank(&self) -> usize {
        let has_free_level = |group: &PooledValues| group.mean.is_none() && group.zeros == 0.0;
        let of_group = |group: &PooledValues| group.indices.len().saturating_sub(usize::from(has_free_level(group)));
        self.groups.iter().map(of_group).chain(self.contrasts.iter().map(Contrast::rank)).sum()
    }

    /// Adds another prior, with its deviations multiplied by `width`.
    pub fn add(&mut self, other: Self, width: f64) {
        let widened = |group: PooledValues| PooledValues { precision: group.precision / (width * width), ..group };
        self.groups.extend(other.groups.into_iter().map(widened));
        let widened = |contrast: Contrast| Contrast { precision: contrast.precision / (width * width), ..contrast };
        self.contrasts.extend(other.contrasts.into_iter().map(widened));
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.evaluate(x, &mut vec![0.0; x.len()])
    }

    pub fn add_curvature(&self, hessian: &mut Mat<f64>) {
        for contrast in &self.contrasts {
            for (a, &i) in contrast.indices.iter().enumerate() {
                contrast.indices.iter().enumerate().for_each(|(b, &j)| hessian[(i, j)] += contrast.curvature(a, b));
            }
        }
        for PooledValues { indices, mean, precision, zeros } in &self.groups {
            let shared = if mean.is_some() { 0.0 } else { precision / (indices.len() as f64 + zeros) };
            for &i in indices {
                hessian[(i, i)] += precision;
                indices.iter().for_each(|&j| hessian[(i, j)] -= shared);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_effect_in_a_table_is_penalised_by_its_own_sum_of_squares() {
        // Rows of -1 and 1, columns of -2, 0 and 2, and an interaction of 0.5 in the corners, round a level of 7.
        let table = [vec![0, 1, 2], vec![3, 4, 5]];
        let x = [4.5, 6.0, 7.5, 5.5, 8.0, 10.5];
        let cases = [(TableEffect::Rows, 2.0, 1), (TableEffect::Columns, 8.0, 2), (TableEffect::Interaction, 1.0, 2)];
        for (effect, squares, rank) in cases {
            let mut prior = Prior::default();
            prior.pool_effect(&table, effect, 2.0);
            assert!((prior.evaluate(&x, &mut [0.0; 6]) - squares / 8.0).abs() < 1e-12 && prior.rank() == rank);
        }
    }

    #[test]
    fn pooling_penalises_spread_and_not_level() {
        let mut prior = Prior::default();
        prior.pool(vec![0, 1], 2.0);
        prior.hold(2, -4.0, 3.0);
        let mut gradient = vec![0.0; 3];
        let mut hessian = Mat::zeros(3, 3);
        assert_eq!(prior.evaluate(&[98.0, 102.0, -4.0], &mut gradient), 1.0);
        assert_eq!(gradient, [-0.5, 0.5, 0.0]);
        prior.add_curvature(&mut hessian);
        assert_eq!([hessian[(0, 0)], hessian[(0, 1)], hessian[(2, 2)]], [0.125, -0.125, 1.0 / 9.0]);
    }
}
