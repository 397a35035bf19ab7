//! What is being looked at. It is saved with the project, so that it opens as it was left.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::check::{CheckViewState, Workspace};
use super::design::DesignViewState;
use super::figure_style::is_default;
use super::stock::StockViewState;
use super::{AnyPane, Arrangement, Board, FigureStyle, FitNumber, Pane, Tile};
use crate::base::{Result, choice};
use crate::data::{FleetIndex, GriddedRelease};
use crate::model::{ImaginaryRelease, ParameterKey, Quantity, Setup};
use crate::ocean::{Month, Period, Position};
use crate::plot::PageStyle;

choice! {
    /// What the maps that usually have it draw over their own data, unless a map's style says otherwise.
    Layer {
        Arrows = ("arrows", "Arrows", "Advection, over the map of density too."),
        Effort = ("effort", "Effort", "The month's fishing, each fleet's as a multiple of its mean, since their units differ."),
        Releases = ("releases", "Releases", "Tags put in this month, and smaller marks where any were put in before."),
        Recaptures = ("recaptures", "Recaptures", "Tags returned this month."),
        Mean = ("mean", "Mean of the months", "Movement and preference as their means over the months that are added up, and not in one month."),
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
pub struct ViewState {
    pub panes: BTreeSet<Pane>,
    pub layers: BTreeSet<Layer>,
    /// The month on the timeline. None until one is chosen.
    pub month: Option<Month>,
    /// The fleet that is shown. None for all fleets.
    pub fleet: Option<FleetIndex>,
    pub span: Span,
    /// The releases whose tags are shown. None for all the tags.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub released: Option<Released>,
    /// A fit to show beside the maps, with their differences.
    pub beside: Option<FitNumber>,
    pub imagined: Vec<ImaginaryRelease>,
    /// The parameter whose profile and influence are shown.
    pub profiled: ParameterKey,
    /// The covariate whose map is shown, once one is chosen.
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
    /// The index of the scenario in view, from 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scenario: usize,
    /// Whether a change to the model starts a fit.
    pub auto_fit: bool,
    #[serde(default, skip_serializing_if = "is_explore")]
    pub workspace: Workspace,
    #[serde(default, skip_serializing_if = "CheckViewState::is_default")]
    pub check: Box<CheckViewState>,
    #[serde(default, skip_serializing_if = "DesignViewState::is_default")]
    pub design: Box<DesignViewState>,
    #[serde(default, skip_serializing_if = "StockViewState::is_default")]
    pub stock: Box<StockViewState>,
    /// More fits to draw on the charts that can take several.
    #[serde(default, skip_serializing_if = "is_default")]
    pub overlaid: BTreeSet<FitNumber>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub styles: BTreeMap<AnyPane, FigureStyle>,
    /// A board with no arrangement has whichever makes its data largest.
    #[serde(default, skip_serializing_if = "is_default")]
    pub arrangements: BTreeMap<Board, Arrangement>,
    /// The tile that fills its board.
    #[serde(default, skip_serializing_if = "is_default")]
    pub maximised: Option<Tile>,
    /// The table that is open on each board that has one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tables: BTreeMap<Board, TableView>,
    /// The page on which a figure was last exported.
    #[serde(default, skip_serializing_if = "is_default")]
    pub page: Option<PageStyle>,
}

/// Which rows of a table are shown, and in what order. Tables and columns go by the names that their files have.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TableView {
    pub table: String,
    pub sorted_by: Option<String>,
    pub is_descending: bool,
    /// A condition for each of some columns, such as `>5`.
    pub filters: BTreeMap<String, String>,
}

impl ViewState {
    pub fn board(&self) -> Board {
        match self.workspace {
            Workspace::Explore => Board::Explore,
            Workspace::Check => Board::Check,
            Workspace::Design => Board::Design,
            Workspace::Stock => Board::Stock(self.stock.topic),
        }
    }

    pub fn style(&self, pane: AnyPane) -> &FigureStyle {
        self.styles.get(&pane).unwrap_or(FigureStyle::DEFAULT)
    }

    pub fn restyle(&mut self, pane: AnyPane, change: impl FnOnce(&mut FigureStyle)) {
        change(self.styles.entry(pane).or_default());
        self.styles.retain(|_, style| !is_default(style));
    }

    /// Whether the two differ in what took work to set, which is worth saving, and not only in what is looked at.
    pub fn differs_in_work(&self, other: &Self) -> bool {
        (&self.styles, &self.arrangements) != (&other.styles, &other.arrangements)
    }

    pub(super) fn check(&self) -> Result<()> {
        self.styles.values().try_for_each(FigureStyle::check)?;
        self.arrangements.values().try_for_each(Arrangement::check)?;
        self.page.iter().try_for_each(PageStyle::check)?;
        self.check.check()
    }
}

/// The releases of one month, or of one cell in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Released {
    pub month: Month,
    pub at: Option<Position>,
}

impl Released {
    pub fn holds(self, release: &GriddedRelease, setup: &Setup) -> bool {
        setup.period.month(release.month) == self.month
            && self.at.is_none_or(|at| setup.domain.grid.cell_at(at) == Some(release.cell))
    }

    /// The month, as in "Mar 1979", and any place.
    pub fn name(self, setup: &Setup) -> String {
        self.month.name() + &self.at.map(|at| format!(" at {}", setup.geometry().place_name(at))).unwrap_or_default()
    }
}

fn is_explore(workspace: &Workspace) -> bool {
    *workspace == Workspace::Explore
}

impl Default for ViewState {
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
            profiled: ParameterKey::plain(Quantity::M),
            auto_fit: false,
            covariate: None,
            track: None,
            tag: None,
            biomass_block: None,
            scenario: 0,
            workspace: Workspace::Explore,
            check: Box::default(),
            design: Box::default(),
            stock: Box::default(),
            overlaid: BTreeSet::new(),
            styles: BTreeMap::new(),
            arrangements: BTreeMap::new(),
            maximised: None,
            tables: BTreeMap::new(),
            page: None,
        }
    }
}
