//! The flags that override a project's settings.

use clap::Args;

use super::arguments::one_of;
use crate::analysis::{Priors, Setup};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::movement::{Diffusion, Movement};
use crate::ocean::{Edge, Edges, Geometry, Seasons};
use crate::project::{Edit, Study};
use crate::transport::{Advection, Catch, Stepping};

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    /// How u, v and D vary
    #[arg(long, value_parser = one_of::<Movement>())]
    movement: Option<Movement>,
    /// Whether D varies as u and v do
    #[arg(long, value_parser = one_of::<Diffusion>())]
    diffusion: Option<Diffusion>,
    /// The first month of each season, such as 1,7
    #[arg(long, value_name = "MONTHS", value_delimiter = ',')]
    seasons: Option<Vec<u8>>,
    /// The flux across a face
    #[arg(long, value_parser = one_of::<Advection>())]
    advection: Option<Advection>,
    /// How a sub-step is taken
    #[arg(long, value_parser = one_of::<Stepping>())]
    stepping: Option<Stepping>,
    /// Which tags a month's fishing acts on
    #[arg(long, value_parser = one_of::<Catch>())]
    catch: Option<Catch>,
    /// Sub-steps in a month
    #[arg(long, value_name = "N")]
    substeps: Option<usize>,
    /// One kind for all four edges, or one each for west, east, south and north
    #[arg(long, value_delimiter = ',', value_parser = one_of::<Edge>())]
    edges: Option<Vec<Edge>>,
    /// How degrees become distances
    #[arg(long, value_parser = one_of::<Geometry>())]
    geometry: Option<Geometry>,
    /// The share of its recaptures that a fleet reports; may be repeated
    #[arg(long, value_name = "FLEET=RATE")]
    reporting_rate: Vec<String>,
    /// What is believed before the data are seen
    #[arg(long, value_parser = one_of::<Priors>())]
    prior: Option<Priors>,
    /// The seed of anything random; a fit from one start draws no random numbers
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    // Scripts may state these three, though there is nothing else to choose.
    /// The kind of model
    #[arg(long, value_parser = ["cohort"])]
    engine: Option<String>,
    /// The distribution of the counts
    #[arg(long, value_parser = ["poisson"])]
    likelihood: Option<String>,
    /// Which releases are solved together
    #[arg(long, value_parser = ["pooled"])]
    cohorts: Option<String>,
}

/// Splits the value of a flag such as `--fleet XXPL=FJPL`.
pub fn pair<'a>(flag: &str, shape: &str, text: &'a str) -> Result<(&'a str, &'a str)> {
    let split = text.split_once('=').filter(|(name, value)| !name.trim().is_empty() && !value.trim().is_empty());
    split.ok_or_else(|| Problem::new(format!("{flag} {} lacks a side", quoted(text)), format!("Write {flag} {shape}")))
}

impl ModelFlags {
    /// Changes the study's settings. If it has been fitted with the new ones, it takes that fit's values.
    pub fn apply(&self, study: &mut Study) -> Result<()> {
        let setup = self.applied_to(study.project().setup.clone())?;
        if setup == study.project().setup {
            return Ok(());
        }
        study.apply(Edit::Setup(Box::new(setup)))?;
        study.fit_of_settings().map_or(Ok(()), |index| study.apply(Edit::RestoreFit(index)))
    }

    fn applied_to(&self, mut setup: Setup) -> Result<Setup> {
        fn set<T: Copy>(setting: &mut T, flag: Option<T>) {
            *setting = flag.unwrap_or(*setting);
        }
        set(&mut setup.movement, self.movement);
        set(&mut setup.diffusion, self.diffusion);
        set(&mut setup.scheme.advection, self.advection);
        set(&mut setup.scheme.stepping, self.stepping);
        set(&mut setup.scheme.catch, self.catch);
        set(&mut setup.scheme.substeps, self.substeps);
        set(&mut setup.domain.grid.geometry, self.geometry);
        set(&mut setup.prior, self.prior);
        set(&mut setup.seed, self.seed);
        if let Some(starts) = &self.seasons {
            let remedy = "Give --seasons the first month of each, such as 1,7";
            setup.seasons = Seasons::try_from(starts.clone()).map_err(|cause| Problem::new(cause, remedy))?;
        }
        match self.edges.as_deref() {
            None => {}
            Some(&[edge]) => setup.domain.edges = Edges::all(edge),
            Some(&[west, east, south, north]) => setup.domain.edges = Edges { west, east, south, north },
            Some(_) => {
                return Err(Problem::new("--edges has neither one kind nor four", "Give west, east, south and north"));
            }
        }
        for text in &self.reporting_rate {
            let (name, rate) = pair("--reporting-rate", "FLEET=RATE", text)?;
            let not_a_rate =
                |_| Problem::new(format!("{} is not a reporting rate", quoted(rate)), "Give a share such as 0.9");
            let fleet = setup.find_fleet(name)?;
            setup.fleets[fleet.0].reporting_rate = rate.trim().parse().map_err(not_a_rate)?;
        }
        Ok(setup)
    }
}
