//! Regional estimates beside the covariates' means there (Adam and Sibert's Figures 8 and 9).

use std::sync::Arc;

use crate::analysis::check::informing_recaptures;
use crate::data::{Covariate, Survey};
use crate::model::{Parameters, Patch, Setup};
use crate::ocean::{Region, Season};

/// A region in a season.
pub struct Stratum {
    pub region: Region,
    pub season: Season,
    /// u, v and D.
    pub movement: [f64; 3],
    /// The mean of each covariate.
    pub means: Vec<f64>,
    pub recaptures: u64,
}

/// Every region in every season that has months.
pub fn strata(setup: &Setup, survey: &Survey, table: &Parameters, covariates: &[Arc<Covariate>]) -> Vec<Stratum> {
    let informing = informing_recaptures(setup, survey);
    let stratum = |patch: &Patch| {
        let (region, season) = (patch.region, patch.season);
        let months: Vec<usize> =
            (0..setup.period.len()).filter(|&i| setup.seasons.of(setup.period.month(i)) == season).collect();
        let cells = setup.domain.cells_of(region).ok().filter(|_| !months.is_empty())?;
        let mean = |covariate: &Arc<Covariate>| {
            let values = months.iter().flat_map(|&month| cells.iter().map(move |&cell| covariate.at(month, cell)));
            values.sum::<f64>() / (months.len() * cells.len()) as f64
        };
        let recaptures = informing.get(&(region, season)).copied().unwrap_or(0);
        let means = covariates.iter().map(mean).collect();
        Some(Stratum { region, season, movement: [patch.u, patch.v, patch.d], means, recaptures })
    };
    table.movement.iter().filter_map(stratum).collect()
}
