//! Normal priors, on the scales of estimation. Constants are left out.

use faer::Mat;

/// Values drawn with one deviation towards a mean.
#[derive(Clone)]
struct Group {
    indices: Vec<usize>,
    /// None where it is the group's own mean, which is the best common value.
    mean: Option<f64>,
    precision: f64,
    /// Members that are held at 0, and so have no index.
    zeros: f64,
}

#[derive(Clone, Default)]
pub struct Prior {
    groups: Vec<Group>,
}

impl Prior {
    /// Draws one value towards `mean`.
    pub fn hold(&mut self, index: usize, mean: f64, deviation: f64) {
        self.groups.push(Group { indices: vec![index], mean: Some(mean), precision: deviation.powi(-2), zeros: 0.0 });
    }

    /// Draws values towards each other.
    pub fn pool(&mut self, indices: Vec<usize>, deviation: f64) {
        self.groups.push(Group { indices, mean: None, precision: deviation.powi(-2), zeros: 0.0 });
    }

    /// Draws values towards each other and towards one more that is held at 0, whichever of them that is.
    pub fn pool_with_zero(&mut self, indices: Vec<usize>, deviation: f64) {
        self.groups.push(Group { indices, mean: None, precision: deviation.powi(-2), zeros: 1.0 });
    }

    /// Returns the negative log-density, and adds its gradient.
    pub fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut value = 0.0;
        for Group { indices, mean, precision, zeros } in &self.groups {
            let mean = mean.unwrap_or_else(|| {
                indices.iter().map(|&i| x[i]).sum::<f64>() / (indices.len() as f64 + zeros).max(1.0)
            });
            value += 0.5 * precision * zeros * mean * mean;
            for &i in indices {
                value += 0.5 * precision * (x[i] - mean).powi(2);
                gradient[i] += precision * (x[i] - mean);
            }
        }
        value
    }

    /// The number of directions that it constrains.
    pub fn rank(&self) -> usize {
        let has_free_level = |group: &Group| group.mean.is_none() && group.zeros == 0.0;
        self.groups.iter().map(|group| group.indices.len().saturating_sub(usize::from(has_free_level(group)))).sum()
    }

    /// Adds another, with its deviations multiplied by `width`.
    pub fn add(&mut self, other: Self, width: f64) {
        let widened = |group: Group| Group { precision: group.precision / (width * width), ..group };
        self.groups.extend(other.groups.into_iter().map(widened));
    }

    pub fn add_curvature(&self, hessian: &mut Mat<f64>) {
        for Group { indices, mean, precision, zeros } in &self.groups {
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
    fn pooling_penalises_spread_and_not_level() {
        let mut prior = Prior::default();
        prior.pool(vec![0, 1], 2.0);
        prior.hold(2, -4.0, 3.0);
        let (mut gradient, mut hessian) = (vec![0.0; 3], Mat::zeros(3, 3));
        assert_eq!(prior.evaluate(&[98.0, 102.0, -4.0], &mut gradient), 1.0);
        assert_eq!(gradient, [-0.5, 0.5, 0.0]);
        prior.add_curvature(&mut hessian);
        assert_eq!([hessian[(0, 0)], hessian[(0, 1)], hessian[(2, 2)]], [0.125, -0.125, 1.0 / 9.0]);
    }
}
