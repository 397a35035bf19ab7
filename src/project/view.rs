//! What is being looked at. It is saved with the project, so that it opens as it was left.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::FitNumber;
use super::check::{CheckView, Workspace};
use super::design::DesignView;
use super::stock::StockView;
use crate::analysis::{Imagined, Key, Quantity, Setup};
use crate::base::{Problem, choice};
use crate::data::{FleetIndex, Pulse};
use crate::ocean::{Month, Period, Position};

choice! {
    /// A map or a chart.
    Pane {
        Density = ("density", "Tag density", "Tagged fish in each cell at the start of the month, on a log scale."),
        Residents = ("residents", "Residents", "The tagged fish that stay near their release, in each cell at the start of the month."),
        Migrants = ("migrants", "Migrants", "The tagged fish that are not residents, on the same scale."),
        Movement = ("movement", "Movement", "Advection as arrows over diffusion as colour. Both fade where the tags have not been."),
        Field = ("field", "Field", "A covariate as the model takes it. Dots mark where a gap was filled."),
        Preference = ("preference", "Preference", "The habitat preference that splines give, with the advection up its gradient."),
        Ensemble = ("ensemble", "Ensemble", "The mean advection of a network's starts, over how much they disagree about it."),
        Smoothing = ("smoothing", "Raw and smooth field", "A field's cell means beside its smoothed form, and the contours of both."),
        Tracks = ("tracks", "Tracks", "Archival tracks as the model smooths them. Click one for its fixes, its filtered path and its 95% ellipses."),
        Cloud = ("cloud", "One tag's cloud", "Where the model puts one recaptured fish, beside where it was caught. Click a recapture to choose it."),
        Fishing = ("fishing", "Fishing mortality", "F in each cell in the month: each fleet's catchability times its effort."),
        RawBiomass = ("raw-biomass", "Biomass from catches", "Each cell's catch over the share of its fish that the fishing takes, by Baranov's equation."),
        Biomass = ("biomass", "Smoothed biomass", "Those estimates smoothed in space and time, and carried into cells that nobody fished."),
        HalfLife = ("half-life", "Half-life", "The months until half of the tags that were spread over a zone have left it or died."),
        Displacement = ("displacement", "Lifetime displacement", "The median distance from a zone's middle at which tags from there die or are caught."),
        Regions = ("regions", "Regions", "The regions within which movement is the same."),
        Imagined = ("imagined", "Imaginary tags", "Where tags would go from releases that you make up."),
        Triangles = ("triangles", "Triangles", "Returns in each cell: observed upper left, predicted lower right. A square of one colour is a good fit."),
        Residuals = ("residuals", "Residuals", "The randomised quantile residual of each cell's returns. Under the model, 95% are between -2 and 2."),
        Influence = ("influence", "Influence of releases", "How far each group of releases pulls one estimate, in its standard errors. Choose Influence in the menu under a parameter."),
        Peclet = ("peclet", "Peclet number", "Advection against diffusion across a cell. Above 2 the grid is too coarse for them."),
        Returns = ("returns", "Returns by month", "Observed and predicted returns in each calendar month."),
        Attrition = ("attrition", "Returns by time at liberty", "Observed and predicted returns by months since release."),
        ResidualsByMonth = ("residuals-by-month", "Residuals by month", "The randomised quantile residual of each month's returns."),
        Qq = ("qq", "QQ plot", "The residual of every count against a normal distribution. Under the model they lie on the line."),
        OneStep = ("one-step", "One-step residuals", "How far each fix is from where those before it put it, in deviations. Under the model they are standard normal."),
        TotalBiomass = ("total-biomass", "Total biomass", "The smoothed biomass of the whole sea in each month, with its 95% interval."),
        Exchange = ("exchange", "Where tags go", "The exchange between zones: the share of each one's tags that is alive in each, some months later."),
        Catchers = ("catchers", "Who catches them", "The share of each zone's tags that is ever caught in each zone, and by each fleet."),
        Correlations = ("correlations", "Correlations", "Between the estimates. Parameters near 1 or -1 are hard to tell apart."),
        Profile = ("profile", "Profile", "How the objective rises as one parameter is moved and all the others are refitted."),
        Curves = ("curves", "Curves", "How the movement changes with each covariate, with 95% bands and a rug of where the tags were. Drag a knot to move it."),
        Importance = ("importance", "Importance", "How much worse the fit is with each covariate held at its mean."),
        Histograms = ("histograms", "Histograms", "u, v and D over all the water cells and months."),
        Starts = ("starts", "Starts", "The objective and the weights that each start reached."),
        Regional = ("regional", "Regions against covariates", "Each region's estimates in each season, against the ticked covariates' means there."),
        History = ("history", "Fit history", "How the objective and its gradient fell during the fit."),
    }
}

impl Pane {
    pub fn is_map(self) -> bool {
        matches!(
            self,
            Self::Density
                | Self::Residents
                | Self::Migrants
                | Self::Influence
                | Self::Movement
                | Self::Triangles
                | Self::Regions
                | Self::Imagined
                | Self::Residuals
                | Self::Peclet
                | Self::Field
                | Self::Preference
                | Self::Ensemble
                | Self::Smoothing
                | Self::Tracks
                | Self::Cloud
                | Self::Fishing
                | Self::RawBiomass
                | Self::Biomass
                | Self::HalfLife
                | Self::Displacement
        )
    }

    /// Whether it shows what only a model of fishing predicts.
    pub fn needs_effort(self) -> bool {
        matches!(self, Self::Returns | Self::Attrition | Self::ResidualsByMonth | Self::Qq | Self::Fishing)
    }

    pub fn lack_of_effort() -> Problem {
        Problem::new("this needs a model of fishing, and only movement is fitted", "Add effort, and estimate mortality")
    }

    pub fn needs_residents(self) -> bool {
        matches!(self, Self::Residents | Self::Migrants)
    }

    pub fn lack_of_residents() -> Problem {
        Problem::new(
            "this model has no residents",
            "Tick \"Some fish are residents\", give --residents, or choose a stored fit that has them",
        )
    }

    pub fn is_of_zones(self) -> bool {
        matches!(self, Self::HalfLife | Self::Displacement | Self::Exchange | Self::Catchers)
    }

    /// Whether it changes from month to month.
    pub fn is_animated(self) -> bool {
        (self.is_map() && !matches!(self, Self::Cloud | Self::Influence) && !self.is_of_zones())
            || self == Self::Returns
    }
}

choice! {
    /// What may be drawn over a map.
    Layer {
        Arrows = ("arrows", "Arrows", "Advection, over the map of density too."),
        Effort = ("effort", "Effort", "The month's fishing, each fleet's as a multiple of its mean, since their units differ."),
        Releases = ("releases", "Releases", "Tags put in this month, and smaller marks where any were put in before."),
        Recaptures = ("recaptures", "Recaptures", "Tags returned this month."),
        Mean = ("mean", "Mean of the months", "Movement and preference as their means over the months chosen beside this menu, and not in one month."),
        Borders = ("borders", "Borders", "The borders between regions."),
    }
}

choice! {
    /// The months whose returns the triangles and residuals add up.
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
    /// None for all the tags.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub released: Option<Released>,
    /// A fit to show beside the maps, with their differences.
    pub beside: Option<FitNumber>,
    pub imagined: Vec<Imagined>,
    /// Whose profile and influence are shown.
    pub profiled: Key,
    /// The one whose map is shown, once one is chosen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub covariate: Option<String>,
    /// The track that is shown fix by fix, and the recaptured tag whose cloud is shown, by name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub track: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tag: Option<String>,
    /// The cells along a block of the smoothed biomass. None for the fewest that are quick.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub biomass_block: Option<usize>,
    /// Whether a change to the model starts a fit.
    pub auto_fit: bool,
    #[serde(default, skip_serializing_if = "is_explore")]
    pub workspace: Workspace,
    #[serde(default, skip_serializing_if = "CheckView::is_default")]
    pub check: Box<CheckView>,
    #[serde(default, skip_serializing_if = "DesignView::is_default")]
    pub design: Box<DesignView>,
    #[serde(default, skip_serializing_if = "StockView::is_default")]
    pub stock: Box<StockView>,
}

/// The releases of one month, or of one cell in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Released {
    pub month: Month,
    pub at: Option<Position>,
}

impl Released {
    pub fn holds(self, pulse: &Pulse, setup: &Setup) -> bool {
        setup.period.month(pulse.month) == self.month
            && self.at.is_none_or(|at| setup.domain.grid.cell_at(at) == Some(pulse.cell))
    }

    /// "Mar 1979", or that and a place.
    pub fn name(self, setup: &Setup) -> String {
        self.month.name() + &self.at.map(|at| format!(" at {}", setup.geometry().place_name(at))).unwrap_or_default()
    }
}

fn is_explore(workspace: &Workspace) -> bool {
    *workspace == Workspace::Explore
}

impl View {
    /// Each map becomes three, so only the first is kept.
    pub fn laid_beside(&self, fit: FitNumber) -> Self {
        let first = self.panes.iter().copied().find(|pane| pane.is_map()).unwrap_or(Pane::Movement);
        let charts = self.panes.iter().copied().filter(|pane| !pane.is_map());
        Self { beside: Some(fit), panes: charts.chain([first]).collect(), ..self.clone() }
    }

    /// Shows a map. So that the others do not shrink, it takes the place of one, though not of the triangles.
    pub fn bring_forward(&mut self, map: Pane) {
        if !self.panes.contains(&map) && self.panes.iter().filter(|pane| pane.is_map()).count() > 1 {
            let replaced = self.panes.iter().copied().find(|&pane| pane.is_map() && pane != Pane::Triangles);
            self.panes.retain(|&pane| Some(pane) != replaced);
        }
        self.panes.insert(map);
    }
}

impl Default for View {
    fn default() -> Self {
        Self {
            panes: [Pane::Density, Pane::Triangles].into(),
            layers: [Layer::Arrows, Layer::Releases, Layer::Recaptures].into(),
            month: None,
            fleet: None,
            span: Span::All,
            released: None,
            beside: None,
            imagined: vec![],
            profiled: Key::plain(Quantity::M),
            auto_fit: false,
            covariate: None,
            track: None,
            tag: None,
            biomass_block: None,
            workspace: Workspace::Explore,
            check: Box::default(),
            design: Box::default(),
            stock: Box::default(),
        }
    }
}
