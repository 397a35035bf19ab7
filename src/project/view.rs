//! What is being looked at. It is saved with the project, so that it opens as it was left.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::base::choice;
use crate::data::FleetIndex;
use crate::ocean::{Month, Period};

choice! {
    /// A map or a chart.
    Pane {
        Density = ("density", "Tag density", "Tagged fish in each cell at the start of the month, on a log scale."),
        Movement = ("movement", "Movement", "Advection as arrows over diffusion as colour. Both fade where the tags have not been."),
        Triangles = ("triangles", "Triangles", "Returns in each cell: observed upper left, predicted lower right. A square of one colour is a good fit."),
        Regions = ("regions", "Regions", "The regions within which movement is the same."),
        Returns = ("returns", "Returns by month", "Observed and predicted returns in each calendar month."),
        Attrition = ("attrition", "Returns by time at liberty", "Observed and predicted returns by months since release."),
        History = ("history", "Fit history", "How the objective and its gradient fell during the fit."),
    }
}

impl Pane {
    pub fn is_map(self) -> bool {
        matches!(self, Self::Density | Self::Movement | Self::Triangles | Self::Regions)
    }
}

choice! {
    /// What may be drawn over a map.
    Layer {
        Arrows = ("arrows", "Arrows", "Advection, over the map of density too."),
        Effort = ("effort", "Effort", "The month's fishing, each fleet's as a multiple of its mean, since their units differ."),
        Releases = ("releases", "Releases", "Tags put in this month, and smaller marks where any were put in before."),
        Recaptures = ("recaptures", "Recaptures", "Tags returned this month."),
        Borders = ("borders", "Borders", "The borders between regions."),
    }
}

choice! {
    /// The months whose returns the triangles add up.
    Span {
        All = ("all", "All months", "The whole of the model's period."),
        SoFar = ("so-far", "Up to this month", "From the first month to the one on the timeline."),
        Year = ("year", "This year", "The calendar year of the month on the timeline."),
        Month = ("month", "This month", "The month on the timeline."),
    }
}

impl Span {
    pub fn period(self, whole: Period, month: Month) -> Period {
        let january = month + (1 - i32::from(month.of_year()));
        match self {
            Self::All => whole,
            Self::SoFar => Period { last: month, ..whole },
            Self::Year => Period { first: whole.nearest(january), last: whole.nearest(january + 11) },
            Self::Month => Period::single(month),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct View {
    pub panes: BTreeSet<Pane>,
    pub layers: BTreeSet<Layer>,
    /// None until one is chosen.
    pub month: Option<Month>,
    /// None for all fleets.
    pub fleet: Option<FleetIndex>,
    pub span: Span,
}

impl Default for View {
    fn default() -> Self {
        Self {
            panes: [Pane::Density, Pane::Triangles].into(),
            layers: [Layer::Arrows, Layer::Releases, Layer::Recaptures].into(),
            month: None,
            fleet: None,
            span: Span::All,
        }
    }
}
