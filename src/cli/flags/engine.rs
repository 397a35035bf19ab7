//! The flags that choose an engine, and set it.

use clap::Args;

use crate::cli::arguments::one_of;
use crate::cli::report::warn_that;
use crate::likelihood::{Deaths, Engine, FixError, KnownEnds, Linearisation, Spreading, TagLoss, TagOptions};
use crate::model::Setup;

#[derive(Args)]
#[command(next_help_heading = "Engines")]
pub struct EngineFlags {
    /// What turns movement and mortality into the probability of the data
    #[arg(long, value_parser = one_of::<Engine>())]
    engine: Option<Engine>,
    /// Whether M and q are estimated, or only movement
    #[arg(long, value_parser = one_of::<Deaths>())]
    mortality: Option<Deaths>,
    /// Where the error in a track's positions comes from
    #[arg(long, value_parser = one_of::<FixError>())]
    fix_error: Option<FixError>,
    /// Which of a track's ends have no error
    #[arg(long, value_parser = one_of::<KnownEnds>())]
    known_ends: Option<KnownEnds>,
    /// What a D that varies does in the Kalman and Markov engines
    #[arg(long, value_parser = one_of::<Spreading>())]
    spreading: Option<Spreading>,
    /// Where the Kalman engine reads movement and fishing for a conventional tag
    #[arg(long, value_parser = one_of::<Linearisation>())]
    filter: Option<Linearisation>,
    /// The Kalman engine's steps in a month [default: 10]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// The Markov engine's cells along each of the model's, or 0 to choose from the data [default: 0]
    #[arg(long, value_name = "N")]
    split: Option<usize>,
    /// The model's cells that the Markov engine adds beyond each edge [default: 0]
    #[arg(long, value_name = "CELLS")]
    buffer: Option<usize>,
    /// The share of the fish that die of being tagged
    #[arg(long, value_name = "SHARE")]
    tagging_mortality: Option<f64>,
    /// The share of the tags that come off at once
    #[arg(long, value_name = "SHARE")]
    immediate_shedding: Option<f64>,
    /// The rate at which the rest come off, per month
    #[arg(long, value_name = "RATE")]
    shedding: Option<f64>,
}

impl EngineFlags {
    pub fn apply(&self, setup: &mut Setup) {
        let options = setup.tag_options;
        let loss = setup.tag_loss;
        setup.engine = self.engine.unwrap_or(setup.engine);
        setup.tag_options = TagOptions {
            mortality: self.mortality.unwrap_or(options.mortality),
            fix_error: self.fix_error.unwrap_or(options.fix_error),
            known_ends: self.known_ends.unwrap_or(options.known_ends),
            spreading: self.spreading.unwrap_or(options.spreading),
            filter: self.filter.unwrap_or(options.filter),
            steps: self.steps.unwrap_or(options.steps),
            split: self.split.or(options.split).filter(|&split| split > 0),
            buffer: self.buffer.unwrap_or(options.buffer),
        };
        setup.tag_loss = TagLoss {
            tagging_mortality: self.tagging_mortality.unwrap_or(loss.tagging_mortality),
            immediate_shedding: self.immediate_shedding.unwrap_or(loss.immediate_shedding),
            shedding: self.shedding.unwrap_or(loss.shedding),
        };
        let of_tracks = self.fix_error.is_some() || self.known_ends.is_some();
        let is_idle = match setup.engine {
            Engine::Cohort => TagOptions { mortality: options.mortality, ..setup.tag_options } != options,
            Engine::Kalman => self.split.or(self.buffer).is_some(),
            Engine::Markov => self.filter.is_some(),
        };
        if is_idle {
            warn_that("a flag is for another engine, and does nothing in this one", "Choose that engine with --engine");
        } else if of_tracks && !setup.has_tracks {
            warn_that("--fix-error and --known-ends act only on tracks", "Add a table of tracks");
        }
    }
}
