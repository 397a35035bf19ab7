//! Movement that is constant within each region and season (Bills and Sibert 5.4).

use crate::ocean::{Cell, Component, Domain, Flow};

/// A patch is one region in one season. Patches run by season, and by region within a season.
#[derive(Clone)]
pub struct RegionalMovement {
    cells: usize,
    /// The cells of each region, in order of its number.
    regions: Vec<Vec<Cell>>,
}

impl RegionalMovement {
    pub fn new(domain: &Domain) -> Self {
        let numbers = domain.regions.regions();
        let mut regions = vec![Vec::new(); numbers.len()];
        for (cell, region) in domain.water() {
            regions[numbers.partition_point(|&number| number < region)].push(cell);
        }
        Self { cells: domain.grid.len(), regions }
    }

    /// Each season's flow, from each patch's u, v and D.
    pub fn flows(&self, patches: &[[f64; 3]]) -> Vec<Flow> {
        patches.chunks(self.regions.len()).map(|season| self.flow(season)).collect()
    }

    /// The change in a season's flow for a change in the patches, if it has any.
    pub fn push_forward(&self, changes: &[[f64; 3]], season: usize) -> Option<Flow> {
        let own = changes.chunks(self.regions.len()).nth(season)?;
        own.as_flattened().iter().any(|&change| change != 0.0).then(|| self.flow(own))
    }

    /// Adds a gradient with respect to a season's flow to that for its patches: each takes the sum over its cells.
    pub fn pull_back(&self, season: usize, grad_flow: &Flow, grad_patches: &mut [[f64; 3]]) {
        for (cells, grad_patch) in self.regions.iter().zip(&mut grad_patches[season * self.regions.len()..]) {
            for (part, grad) in Component::ALL.into_iter().zip(grad_patch) {
                *grad += cells.iter().map(|cell| grad_flow[part][cell.0]).sum::<f64>();
            }
        }
    }

    fn flow(&self, season: &[[f64; 3]]) -> Flow {
        let mut flow = Flow::zero(self.cells);
        for (cells, values) in self.regions.iter().zip(season) {
            for (part, &value) in Component::ALL.into_iter().zip(values) {
                cells.iter().for_each(|cell| flow[part][cell.0] = value);
            }
        }
        flow
    }
}
