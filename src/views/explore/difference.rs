//! Maps of how one fit differs from another.

use super::context::ViewContext;
use crate::plot::{ColourScale, Colouring, Map};

/// The ratio of some values by cell under the first fit to those under the second. `least` is added to both, so that
/// cells with next to nothing in either do not stand out. Fits on different grids give a map with no colour bar.
pub fn ratio_map<'a>(
    [own, other]: [&ViewContext<'a>; 2],
    quantity: &'a str,
    least: f64,
    values: impl Fn(&ViewContext) -> Vec<f64>,
) -> Map<'a> {
    let mut map = own.map(own.heading(format!("{} over {}", own.name(), other.name())));
    map.heading.title = format!("Ratio of {}", quantity.to_lowercase());
    let theirs = &other.prediction.setup.domain;
    if !map.domain.grid.has_same_cells(&theirs.grid) {
        map.heading.detail = "None, since the two are on different grids".into();
        return map;
    }
    let scale = ColourScale::ratio_about(1.0, 5.0, Colouring { theme: own.theme, style: own.style().ratio_scale });
    let [above, below] = [own, other].map(values);
    let shared = map.domain.water().map(|(cell, _)| cell).filter(|&cell| theirs.is_water(cell));
    let shown = shared.filter(|cell| above[cell.0].max(below[cell.0]) > least);
    map.field = shown.map(|cell| (cell, scale.colour((above[cell.0] + least) / (below[cell.0] + least)))).collect();
    map.legend.bar = Some((quantity, "ratio", scale));
    map
}
