//! A map or a chart described once, as data. It is laid out as a [`Scene`], which the window paints and
//! which is written as SVG, PDF, PNG, TIFF or GIF, so that a saved figure is the one that was on the screen.

mod animation;
mod axis;
mod backdrop;
mod chart;
mod chart_axes;
mod chart_grid;
mod colour;
mod correlation_matrix;
mod export;
mod figure;
mod heading;
mod legend;
mod map;
mod page;
mod pdf;
mod plotted;
mod projection;
mod scale;
mod scene;
mod series;
mod share_matrix;
mod svg;
mod tabular;

pub use self::animation::animate;
pub use self::axis::{multiples, round_down, round_up};
pub use self::chart::Chart;
pub use self::chart_axes::{ChartAxes, ChartWindow, XAxis, YAxis};
pub use self::chart_grid::{ChartGrid, roomy};
pub use self::colour::{Colour, Palette, Theme, mark_colour, region_colour};
pub use self::correlation_matrix::CorrelationMatrix;
pub use self::export::{FONTS, PictureFormat, icon};
pub use self::figure::{Figure, ReadOut};
pub use self::heading::Heading;
pub use self::legend::{Legend, Symbol};
pub use self::map::{Arrows, Map, Opacities};
pub use self::page::{Page, PageStyle};
pub use self::plotted::{NumberedSquare, Plotted};
pub use self::projection::{Camera, Projection};
pub use self::scale::{ColourScale, Colouring, Ramp, ScaleStyle, Spacing};
pub use self::scene::{Align, Label, Mark, Point, Rect, Scene, TilePart};
pub use self::series::{ChartSeries, LegendEntry, SeriesStyle};
pub use self::share_matrix::{Name, Share, ShareMatrix};
pub use self::svg::Escaped;
pub use self::tabular::Tabular;
