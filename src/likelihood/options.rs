//! The engines, and their settings.

use serde::{Deserialize, Serialize};

use crate::base::{Problem, Result, choice};

choice! {
    /// What turns movement and mortality into the probability of the data.
    Engine {
        Cohort = ("cohort", "Cohorts", "Counts by cell and month. The quickest, and true to coasts. With no effort it fits where each fish was caught, given when. It takes no tracks."),
        Kalman = ("kalman", "Kalman filter", "Each tag at its own time and place, and tracks too. Quick, and best in open sea: it knows no coast."),
        Markov = ("markov", "Markov chain", "Each tag and track on a fine grid. The slowest, but true to coasts and sharp borders."),
    }
}

choice! {
    /// When in its month a release goes in.
    ReleaseTiming {
        Start = ("start", "Start of its month", "As in the papers. Fish that went in later are given too long to move and be caught, so M and D come out low. The Kalman and Markov engines still use a release's day, if it has one."),
        Within = ("within", "On its own day", "Each release goes in on its own day, or evenly over its month if it has no day."),
    }
}

choice! {
    /// Whether mortality is estimated.
    Deaths {
        Auto = ("auto", "If there is effort", "M and each fleet's q are estimated if the project has effort."),
        Estimate = ("estimate", "Estimate", "M and each fleet's q, from the tags that came back and those that did not. It needs effort."),
        Ignore = ("ignore", "Movement only", "Each recapture says only where its fish was, given when. The fit then reflects where the boats were, as well as where the fish went."),
    }
}

choice! {
    /// Where the error in a track's positions comes from.
    FixError {
        Estimated = ("estimated", "Estimated", "One deviation for every fix, observation_sd."),
        Separate = ("separate", "East and north apart", "One deviation to the east, observation_sd, and another to the north. Latitudes from daylight are far worse than longitudes."),
        Stated = ("stated", "From the file", "Each fix's own error ellipse, deviations, error radius or Argos class. A fix with none is left out."),
        Daylight = ("daylight", "From daylight", "As in kftrack: the error in latitude grows towards the equinoxes, and where an end of the track is known, positions may be biased."),
    }
}

choice! {
    /// Which of a track's fixes have no error.
    KnownEnds {
        Neither = ("neither", "Neither", "The first and the last fix have the same error as the rest."),
        Release = ("release", "The release", "The first fix is where the tag was put in, as in the paper."),
        Both = ("both", "Both ends", "The first fix is the release and the last the recapture, as in admove."),
    }
}

choice! {
    /// Where the Kalman engine reads movement and fishing, for a tag that has only a release and a recapture.
    Linearisation {
        Averaged = ("averaged", "Over the cloud", "Their means over all the places where the tag may be. It stays accurate as the cloud outgrows the features of the sea."),
        Extended = ("extended", "At the mean", "At the cloud's centre, by local interpolation: the extended filter. It misjudges fishing that is off the centre."),
        Classic = ("classic", "As admove does", "At the cloud's centre, and with no Jacobian, so that a preference never narrows a cloud. It takes D to be lower than it is."),
    }
}

choice! {
    /// What a D that varies does.
    Spreading {
        Fickian = ("fickian", "div(D grad N)", "Fish spread until they are even, as in the cohort engine."),
        Paper = ("paper", "Laplacian of (D N)", "A fish moves at the rate of the place that it leaves, so fish gather where D is low. As in Mildenberger and Nielsen."),
    }
}

/// Whether mortality is estimated, and the settings of the Kalman and Markov engines.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TagOptions {
    pub mortality: Deaths,
    pub fix_error: FixError,
    pub known_ends: KnownEnds,
    pub spreading: Spreading,
    pub filter: Linearisation,
    /// The filter's steps in a month, and the times that stand for a month where a recapture has no day.
    pub steps: usize,
    /// The chain's cells along each of the model's. None chooses them from the data.
    pub split: Option<usize>,
    /// The model's cells that the chain adds beyond each edge. Nobody fishes there.
    pub buffer: usize,
}

impl Default for TagOptions {
    fn default() -> Self {
        let (mortality, fix_error, known_ends, spreading, filter) = Default::default();
        Self { mortality, fix_error, known_ends, spreading, filter, steps: 10, split: None, buffer: 0 }
    }
}

impl TagOptions {
    pub const STEPS: std::ops::RangeInclusive<usize> = 1..=300;
    pub const SPLITS: std::ops::RangeInclusive<usize> = 1..=16;
    pub const BUFFERS: std::ops::RangeInclusive<usize> = 0..=100;

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn check(&self) -> Result<()> {
        let counts = [
            ("steps in a month", self.steps, Self::STEPS),
            ("cells of the chain along one of the model's", self.split.unwrap_or(1), Self::SPLITS),
            ("cells of buffer", self.buffer, Self::BUFFERS),
        ];
        let Some((what, count, range)) = counts.into_iter().find(|(_, count, range)| !range.contains(count)) else {
            return Ok(());
        };
        let remedy = format!("Choose from {} to {}", range.start(), range.end());
        Err(Problem::new(format!("there cannot be {count} {what}"), remedy))
    }
}

/// Tags that are lost for reasons that other experiments have measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TagLoss {
    /// The share of the fish that die of being tagged.
    pub tagging_mortality: f64,
    /// The share of the tags that come off at once.
    pub immediate_shedding: f64,
    /// The rate at which the rest come off, per month.
    pub shedding: f64,
}

impl TagLoss {
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// The share of the tags released that swim away.
    pub fn kept(&self) -> f64 {
        (1.0 - self.tagging_mortality) * (1.0 - self.immediate_shedding)
    }

    pub fn check(&self) -> Result<()> {
        if ![self.tagging_mortality, self.immediate_shedding].iter().all(|share| (0.0..1.0).contains(share)) {
            let cause = "a share of tags lost at release is not from 0 to under 1";
            return Err(Problem::new(cause, "Give a share such as 0.05"));
        }
        let wrong =
            || Problem::new(format!("tags cannot be shed at {} a month", self.shedding), "Give a rate from 0 to 5");
        if (0.0..=5.0).contains(&self.shedding) { Ok(()) } else { Err(wrong()) }
    }
}
