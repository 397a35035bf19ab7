//! What a fit's reader should worry about, and what can be done about it.

use serde::{Deserialize, Serialize};

use crate::base::words::capitalised;
use crate::base::{Choice, Problem, choice};
use crate::likelihood::ReleaseTiming;
use crate::model::{Errors, ParameterKey, Preset, Priors, Setup};
use crate::movement::Diffusion;
use crate::ocean::Edge;
use crate::transport::{Advection, CatchRule};

choice! {
    /// The kinds of caution, in the order in which they are shown.
    Concern {
        NotConverged = ("not-converged", "Not converged", "The search ended before it reached a minimum."),
        NotIdentified = ("not-identified", "Not identified", "The data cannot tell some parameters."),
        Overdispersed = ("overdispersed", "Returns come in clumps", "They scatter more than the model allows."),
        Pooling = ("pooling", "Pooling changes the answer", "Pooled and separate cohorts disagree."),
        ReleaseTiming = ("release-timing", "Releases are mistimed", "Tags went in later in their month than the model has it."),
        InfluentialRelease = ("influential-release", "One release decides an answer", "Leaving out one group of releases changes an estimate greatly."),
        FewGroups = ("few-groups", "Few releases", "The errors rest on few independent groups of releases."),
        SeveralMinima = ("several-minima", "Several minima", "Different starts ended in different places."),
        TimeStep = ("time-step", "Too coarse a step", "Finer steps would change the estimates."),
        CellSize = ("cell-size", "Too coarse a grid", "The fish move too little for cells of this size to measure."),
        Extrapolation = ("extrapolation", "Extrapolated movement", "Covariates drive the movement where no tag has tested them."),
        Outliers = ("outliers", "Unexplained recaptures", "The model all but rules out some recaptures."),
        UnknownEffort = ("unknown-effort", "Effort is not known", "Some or all of the tags were caught where the fishing is not known."),
    }
}

/// What one click can do about a caution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Remedy {
    /// Fit with the settings as they are.
    FitAgain,
    Recommended,
    TimeReleases,
    Substeps(usize),
    /// So many steps a month in the Kalman engine.
    Steps(usize),
    Starts(usize),
    RobustErrors,
    EstimatedPrior,
    FittedAdvection,
    OpenEdges,
    OneDiffusion,
    /// The `Show` remedies open a view, and change no setting.
    ShowInfluence(ParameterKey),
    ShowParameters,
    ShowCurves,
}

impl Remedy {
    /// The text of the remedy's button.
    pub fn label(self) -> String {
        match self {
            Self::FitAgain => "Fit again".into(),
            Self::Recommended => "Fit the recommended model".into(),
            Self::TimeReleases => "Fit with timed releases".into(),
            Self::Substeps(count) => format!("Fit with {count} sub-steps"),
            Self::Steps(count) => format!("Fit with {count} steps"),
            Self::Starts(count) => format!("Fit from {count} starts"),
            Self::RobustErrors => "Fit with robust errors".into(),
            Self::EstimatedPrior => "Let the data set the prior".into(),
            Self::FittedAdvection => "Use fitted advection".into(),
            Self::OpenEdges => "Fit with open edges".into(),
            Self::OneDiffusion => "Fit with one D".into(),
            Self::ShowInfluence(_) => "Show which releases".into(),
            Self::ShowParameters => "Show the parameters".into(),
            Self::ShowCurves => "Show the curves".into(),
        }
    }

    /// The flags of `fit` that do the same, if there are any.
    pub fn flags(self, setup: &Setup) -> Option<String> {
        let mut remedied = setup.clone();
        self.apply(&mut remedied);
        let edges = remedied.domain.edges;
        Some(match self {
            Self::Recommended => "--preset recommended".into(),
            Self::TimeReleases if setup.scheme == remedied.scheme => "--release-timing within".into(),
            Self::TimeReleases => "--release-timing within --catch integrated".into(),
            Self::Substeps(count) => format!("--substeps {count}"),
            Self::Steps(count) => format!("--steps {count}"),
            Self::Starts(count) => format!("--starts {count}"),
            Self::RobustErrors => "--errors robust".into(),
            Self::EstimatedPrior => "--prior estimated".into(),
            Self::FittedAdvection => "--advection fitted".into(),
            Self::OpenEdges => {
                format!("--edges {}", [edges.west, edges.east, edges.south, edges.north].map(Edge::key).join(","))
            }
            Self::OneDiffusion => "--diffusion constant".into(),
            Self::FitAgain | Self::ShowInfluence(_) | Self::ShowParameters | Self::ShowCurves => return None,
        })
    }

    pub fn apply(self, setup: &mut Setup) {
        match self {
            Self::Recommended => Preset::Recommended.apply(setup),
            Self::TimeReleases => {
                (setup.release_timing, setup.scheme.catch) = (ReleaseTiming::Within, CatchRule::Integrated)
            }
            Self::Substeps(count) => setup.scheme.substeps = count,
            Self::Steps(count) => setup.tag_options.steps = count,
            Self::Starts(count) => setup.starts = count,
            Self::RobustErrors => setup.errors = Errors::Robust,
            Self::EstimatedPrior => setup.prior = Priors::Estimated,
            Self::FittedAdvection => setup.scheme.advection = Advection::Fitted,
            Self::OpenEdges => {
                let edges = &mut setup.domain.edges;
                let all = [&mut edges.west, &mut edges.east, &mut edges.south, &mut edges.north];
                all.into_iter().filter(|edge| **edge == Edge::Extrapolated).for_each(|edge| *edge = Edge::Open);
            }
            Self::OneDiffusion => setup.diffusion = Diffusion::Constant,
            Self::FitAgain | Self::ShowInfluence(_) | Self::ShowParameters | Self::ShowCurves => {}
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Caution {
    pub kind: Concern,
    /// Whether the fit's numbers should not be used as they stand.
    pub is_serious: bool,
    /// The evidence, as a clause with no full stop.
    pub text: String,
    /// A sentence with no full stop.
    pub remedy: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action: Option<Remedy>,
}

impl Caution {
    pub fn serious(kind: Concern, text: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { kind, is_serious: true, text: text.into(), remedy: remedy.into(), action: None }
    }

    pub fn minor(kind: Concern, text: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::serious(kind, text, remedy).serious_if(false)
    }

    pub fn serious_if(self, is_serious: bool) -> Self {
        Self { is_serious, ..self }
    }

    pub fn with(self, action: Remedy) -> Self {
        Self { action: Some(action), ..self }
    }

    pub fn sentence(&self) -> String {
        capitalised(&self.text) + "."
    }

    /// The caution for the command line, where the remedy names its flags.
    pub fn as_problem(&self, setup: &Setup) -> Problem {
        let flags = self.action.and_then(|action| action.flags(setup)).map(|flags| format!(" ({flags})"));
        Problem::new(&self.text, self.remedy.clone() + &flags.unwrap_or_default())
    }
}
