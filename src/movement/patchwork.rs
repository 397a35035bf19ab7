//! Movement that is constant within each region and season (Bills and Sibert 5.4).

use crate::ocean::{Cell, Component, Domain, Flow};

/// A patch is one region in one season. Patches run by season, and by region within a season.
pub struct Patchwork {
    cells: usize,
    /// By region, in order of number.
    regions: Vec<Vec<Cell>>,
}

impl Patchwork {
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

    /// The change in each season's flow for a change in the patches, or none where the season has none.
    pub fn push_forward(&self, changes: &[[f64; 3]]) -> Vec<Option<Flow>> {
        let changed = |season: &[[f64; 3]]| season.as_flattened().iter().any(|&change| change != 0.0);
        changes.chunks(self.regions.len()).map(|season| changed(season).then(|| self.flow(season))).collect()
    }

    /// The gradient with respect to each patch, from that with respect to each season's flow.
    pub fn pull_back(&self, by_flows: &[Flow]) -> Vec<[f64; 3]> {
        let sum = |flow: &Flow, cells: &[Cell]| Component::ALL.map(|part| cells.iter().map(|c| flow[part][c.0]).sum());
        by_flows.iter().flat_map(|flow| self.regions.iter().map(move |cells| sum(flow, cells))).collect()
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
