//! Applies to a figure the style and the zoom that the user chose for it.

use std::collections::BTreeMap;

use crate::project::{FigureStyle, MapLayer, ViewState};
use crate::views::prelude::*;

/// What part of a view is looked at.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Framing {
    pub camera: Camera,
    /// The zoom of each of its charts that has any, by its place from 0.
    pub windows: BTreeMap<usize, ChartWindow>,
}

impl Framing {
    pub fn apply(&self, figure: &mut Figure) {
        for (i, chart) in figure.charts_mut().into_iter().enumerate() {
            chart.window = self.windows.get(&i).copied().unwrap_or_default();
        }
    }
}

pub fn colouring(view: &ViewState, pane: AnyPane, theme: Theme) -> Colouring {
    Colouring { theme, style: view.style(pane).scale }
}

/// Fades a map's layers, or hides a chart's series. The colours have been styled as they were drawn.
pub fn styled<'a>(mut figure: Figure<'a>, style: &FigureStyle) -> Figure<'a> {
    figure.hide(&style.hidden);
    if let Figure::Map(map) = &mut figure {
        for (layer, &opacity) in &style.opacities {
            let Opacities { colours, arrows, borders, marks, graticule, scale_bar } = &mut map.opacities;
            *match layer {
                MapLayer::Colours => colours,
                MapLayer::Marks => marks,
                MapLayer::Arrows => arrows,
                MapLayer::Borders => borders,
                MapLayer::Graticule => graticule,
                MapLayer::ScaleBar => scale_bar,
                // These are faded as they are added.
                MapLayer::Effort | MapLayer::Releases | MapLayer::Recaptures => continue,
            } = opacity;
        }
        map.borders |= style.opacities.contains_key(&MapLayer::Borders);
    }
    figure
}

/// The layers that a view's map can have, each with its opacity as the map is drawn.
pub fn layers_of(pane: AnyPane, map: &Map, view: &ViewState) -> Vec<(MapLayer, f32)> {
    let of_model = if let AnyPane::Explore(pane) = pane { Some(pane) } else { None };
    let Plotted { ground, squares, paths, spots, .. } = &map.plotted;
    let Opacities { colours, arrows, borders, marks, graticule, scale_bar } = map.opacities;
    let opacity = |layer: MapLayer| match layer {
        MapLayer::Colours => (map.legend.bar.is_some() || map.field.len() + ground.len() > 0).then_some(colours),
        MapLayer::Marks => (squares.len() + paths.len() + spots.len() + map.symbols.len() > 0).then_some(marks),
        MapLayer::Arrows => of_model.map(|_| if map.arrows.is_some() { arrows } else { 0.0 }),
        MapLayer::Effort | MapLayer::Releases | MapLayer::Recaptures => of_model.map(|pane| view.opacity(pane, layer)),
        MapLayer::Borders => {
            (map.domain.regions.regions().len() > 1).then_some(if map.borders { borders } else { 0.0 })
        }
        MapLayer::Graticule => Some(graticule),
        MapLayer::ScaleBar => Some(scale_bar),
    };
    MapLayer::ALL.iter().filter_map(|&layer| Some((layer, opacity(layer)?))).collect()
}

/// Refuses a style that a figure cannot follow, where to ignore it would mislead.
pub fn check_style(figure: &Figure, style: &FigureStyle) -> Result<()> {
    let Figure::Map(map) = figure else { return Ok(()) };
    match map.legend.bar {
        Some((quantity, _, scale)) if style.scale.spacing == Some(Spacing::Log) && scale.spacing != Spacing::Log => {
            let cause =
                format!("the scale of {quantity} starts at {}, so it cannot be a log scale", round_number(scale.low));
            Err(Problem::new(cause, "Give a range above 0, or make it linear"))
        }
        _ => Ok(()),
    }
}
