//! How u, v and D are spread over the water cells and months (Adam and Sibert's Figure 13).

use crate::model::{Prediction, Quantity};
use crate::ocean::Component;

const BINS: usize = 40;
/// A larger model is thinned evenly, since the window draws these in every frame.
const MOST_VALUES: usize = 30_011;

pub struct Histogram {
    pub quantity: Quantity,
    /// Where the first bin starts. The bins of D are even in its logarithm to base 10.
    pub start: f64,
    pub width: f64,
    pub shares: Vec<f64>,
}

impl Histogram {
    /// Where a bin starts, in natural units.
    pub fn edge(&self, bin: usize) -> f64 {
        let edge = self.start + self.width * bin as f64;
        if self.quantity == Quantity::D { 10f64.powf(edge) } else { edge }
    }

    pub fn all(prediction: &Prediction) -> [Self; 3] {
        let parts = [(Component::U, Quantity::U), (Component::V, Quantity::V), (Component::D, Quantity::D)];
        parts.map(|(part, quantity)| {
            let values = prediction.sample(MOST_VALUES, |flow, cell| {
                let value = prediction.flows[flow][part][cell.0];
                if part == Component::D { value.max(1e-3).log10() } else { value }
            });
            let least = values.iter().copied().fold(f64::MAX, f64::min);
            let most = values.iter().copied().fold(f64::MIN, f64::max);
            let reach = ((most - least) / 2.0).max(0.1);
            let start = (least + most) / 2.0 - reach;
            let width = 2.0 * reach / BINS as f64;
            let mut shares = vec![0.0; BINS];
            for value in &values {
                shares[(((value - start) / width) as usize).min(BINS - 1)] += 1.0 / values.len() as f64;
            }
            Self { quantity, start, width, shares }
        })
    }
}
