//! A map, a chart or a table, described as data.

use std::collections::BTreeSet;

use super::chart::Chart;
use super::chart_grid::ChartGrid;
use super::colour::Theme;
use super::correlation_matrix::CorrelationMatrix;
use super::heading::Heading;
use super::map::Map;
use super::projection::Camera;
use super::scene::{Point, Rect, Scene};
use super::share_matrix::ShareMatrix;
use super::tabular::Tabular;

/// What a figure has under the pointer, as names and values.
pub type ReadOut = Vec<(String, String)>;

pub enum Figure<'a> {
    Map(Box<Map<'a>>),
    Chart(Chart),
    Matrix(CorrelationMatrix<'a>),
    Charts(ChartGrid),
    Shares(ShareMatrix),
    Tabular(Tabular),
}

impl Figure<'_> {
    /// The figure's size on a page of its own.
    pub fn natural_size(&self, camera: Camera) -> Point {
        match self {
            Self::Map(map) => [980.0, Map::natural_height(map.domain, 980.0, camera).clamp(300.0, 900.0).round()],
            Self::Chart(_) => [640.0, 340.0],
            Self::Charts(charts) => charts.natural_size(),
            Self::Matrix(_) => [740.0, 650.0],
            Self::Shares(shares) => shares.natural_size(),
            Self::Tabular(table) => table.natural_size(),
        }
    }

    /// The height that suits the figure at some width. A row of charts is first folded to that width.
    pub(super) fn fit_to_width(&mut self, width: f32, camera: Camera) -> f32 {
        if let Self::Charts(charts) = self {
            charts.fold_to(width);
        }
        let [natural_width, natural_height] = self.natural_size(camera);
        match self {
            Self::Map(map) => {
                Map::natural_height(map.domain, width, camera).clamp(0.3 * width, (0.92 * width).max(620.0))
            }
            Self::Chart(_) | Self::Matrix(_) => (natural_height * width / natural_width).clamp(250.0, natural_height),
            Self::Charts(_) | Self::Shares(_) | Self::Tabular(_) => natural_height,
        }
        .round()
    }

    pub fn heading_mut(&mut self) -> &mut Heading {
        match self {
            Self::Map(map) => &mut map.heading,
            Self::Chart(Chart { heading, .. })
            | Self::Matrix(CorrelationMatrix { heading, .. })
            | Self::Charts(ChartGrid { heading, .. })
            | Self::Shares(ShareMatrix { heading, .. })
            | Self::Tabular(Tabular { heading, .. }) => heading,
        }
    }

    /// The figure's charts, of which only a chart or a grid of them has any.
    pub fn charts_mut(&mut self) -> Vec<&mut Chart> {
        match self {
            Self::Chart(chart) => vec![chart],
            Self::Charts(charts) => charts.charts_mut().collect(),
            _ => vec![],
        }
    }

    /// Hides the series of these names.
    pub fn hide(&mut self, names: &BTreeSet<String>) {
        match self {
            Self::Chart(chart) => {
                chart.series.iter_mut().for_each(|series| series.is_hidden = names.contains(&series.name))
            }
            Self::Charts(charts) => charts.hide(names),
            _ => {}
        }
    }

    /// The values under the pointer. None for a map, whose view gives them, and for a table, which shows them all.
    pub fn read_out(&self, frame: Rect, pointer: Point) -> Option<ReadOut> {
        match self {
            Self::Chart(chart) => Some(chart.read_out(frame, pointer)?.1),
            Self::Charts(charts) => charts.read_out(frame, pointer),
            Self::Matrix(matrix) => matrix.read_out(frame, pointer),
            Self::Shares(shares) => shares.read_out(frame, pointer),
            Self::Map(_) | Self::Tabular(_) => None,
        }
    }

    pub fn draw(&self, frame: Rect, camera: Camera, theme: Theme) -> Scene {
        match self {
            Self::Map(map) => map.draw(frame, camera, theme.palette()),
            Self::Chart(chart) => chart.draw(frame, theme.palette()),
            Self::Charts(charts) => charts.draw(frame, theme.palette()),
            Self::Matrix(matrix) => matrix.draw(frame, theme),
            Self::Shares(shares) => shares.draw(frame, theme),
            Self::Tabular(table) => table.draw(frame, theme.palette()),
        }
    }
}

impl<'a> From<Map<'a>> for Figure<'a> {
    fn from(map: Map<'a>) -> Self {
        Self::Map(Box::new(map))
    }
}

impl From<Chart> for Figure<'_> {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl From<ChartGrid> for Figure<'_> {
    fn from(charts: ChartGrid) -> Self {
        Self::Charts(charts)
    }
}

impl From<Tabular> for Figure<'_> {
    fn from(table: Tabular) -> Self {
        Self::Tabular(table)
    }
}
