//! Movement that is constant within each region and season (Bills and Sibert 5.4).

use crate::ocean::{Cell, Component, Domain, Flow};

/// A patch is one region in one season. Patches run by season, and by region within a season.
#[derive(Clone)]
pub struct RegionalMovement {
    cells: usize,
    /// By region, in order of number.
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

    /// Adds to the gradient with respect to a season's patches, among all of them, from that with respect to its flow.
    pub fn pull_back(&self, season: usize, by_flow: &Flow, by_patches: &mut [[f64; 3]]) {
        for (cells, by_patch) in self.regions.iter().zip(&mut by_patches[season * self.regions.len()..]) {
            *by_patch = Component::ALL
                .map(|part| by_patch[part as usize] + cells.iter().map(|cell| by_flow[part][cell.0]).sum::<f64>());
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
