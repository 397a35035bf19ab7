//! Maps of how one fit differs from another.

use std::borrow::Cow;

use super::map::Arrows;
use super::scale::Scale;
use super::{Map, Subject, maps};
use crate::ocean::{Cell, Component};
use crate::project::Pane;

/// The ratio of `own` to `other`, for the panes where that means something.
pub fn map<'a>(pane: Pane, own: &Subject<'a>, other: &Subject<'a>) -> Option<Map<'a>> {
    let quantity = match pane {
        Pane::Density => "Tags",
        Pane::Movement => "Diffusion",
        Pane::Triangles => "Predicted returns",
        _ => return None,
    };
    let mut map = own.map(own.heading(pane, format!("{} over {}", own.name(), other.name())));
    map.heading.title = "Difference".into();
    let (a, b) = (own.prediction, other.prediction);
    if !a.setup.domain.grid.has_same_cells(&b.setup.domain.grid) {
        map.heading.detail = "None, since the two are on different grids".into();
        return Some(map);
    }
    let (scale, sea) = (Scale::ratio_about(1.0, 5.0, own.theme), own.theme.palette().sea);
    let shared: Vec<Cell> =
        a.setup.domain.water().map(|(cell, _)| cell).filter(|&cell| b.setup.domain.is_water(cell)).collect();
    // A little is added to both, so that cells with next to nothing in either do not stand out.
    let ratios = |values: &dyn Fn(&Subject) -> Vec<f64>, least: f64| {
        let (own, other) = (values(own), values(other));
        let worth_showing = shared.iter().filter(|cell| own[cell.0].max(other[cell.0]) > least);
        worth_showing
            .map(|&cell| (cell, scale.colour((own[cell.0] + least) / (other[cell.0] + least))))
            .collect::<Vec<_>>()
    };
    match pane {
        Pane::Density => {
            map.field = ratios(
                &|s| s.prediction.density[s.month_index()].iter().map(|&tags| tags.into()).collect(),
                maps::density_scale(own).low,
            );
        }
        Pane::Triangles => {
            let predicted = |s: &Subject| {
                s.prediction
                    .returns_by_cell(s.view.fleet, s.period)
                    .into_iter()
                    .map(|returns| returns.map_or(0.0, |r| r.predicted))
                    .collect()
            };
            map.field = ratios(&predicted, 0.05);
        }
        _ => {
            let (Arrows { flow, opacity, speed }, theirs) = (maps::arrows(own, own.flow(), 1.0), other.flow());
            let mut change = flow.into_owned();
            for part in [Component::U, Component::V] {
                change[part].iter_mut().zip(&theirs[part]).for_each(|(own, other)| *own -= other);
            }
            let diffusion = ratios(&|s| s.flow()[Component::D].into(), 1e-9);
            map.field =
                diffusion.into_iter().map(|(cell, colour)| (cell, sea.towards(colour, opacity[cell.0]))).collect();
            map.arrows = Some(Arrows { flow: Cow::Owned(change), opacity, speed });
            map.heading.detail += "; arrows are the first less the second";
        }
    }
    map.key.bar = Some((quantity, "ratio", scale));
    Some(map)
}
