//! How the user has chosen to draw one view.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::base::{Problem, Result, choice};
use crate::plot::{ScaleStyle, Spacing};

choice! {
    /// A part of a map that can be faded or switched off.
    MapLayer {
        Colours = ("colours", "Colours", "The values in the cells."),
        Marks = ("marks", "Marks and lines", "The view's own symbols, tracks and numbers."),
        Arrows = ("arrows", "Arrows", "Advection: the drift of the fish."),
        Effort = ("effort", "Effort", "The month's fishing, each fleet's as a multiple of its mean, since their units differ."),
        Releases = ("releases", "Releases", "Tags put in this month, and smaller marks where any were put in before."),
        Recaptures = ("recaptures", "Recaptures", "Tags returned this month."),
        Borders = ("borders", "Borders", "The borders between regions."),
        Graticule = ("graticule", "Grid lines", "Lines of latitude and longitude."),
        ScaleBar = ("scale-bar", "Scale bar", "A round distance, in the corner."),
    }
}

/// Whatever is left out is as the view has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FigureStyle {
    #[serde(skip_serializing_if = "is_default")]
    pub scale: ScaleStyle,
    /// The scale of the map that gives one fit's values over another's.
    #[serde(skip_serializing_if = "is_default")]
    pub ratio_scale: ScaleStyle,
    /// From 0, for a layer that is switched off, to 1.
    #[serde(skip_serializing_if = "is_default")]
    pub opacities: BTreeMap<MapLayer, f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub tracks_by_time: bool,
    /// The names of a chart's series that are hidden.
    #[serde(skip_serializing_if = "is_default")]
    pub hidden: BTreeSet<String>,
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl FigureStyle {
    pub const DEFAULT: &'static Self = &Self {
        scale: ScaleStyle::NONE,
        ratio_scale: ScaleStyle::NONE,
        opacities: BTreeMap::new(),
        tracks_by_time: false,
        hidden: BTreeSet::new(),
    };

    pub fn check(&self) -> Result<()> {
        for scale in [self.scale, self.ratio_scale] {
            let Some([low, high]) = scale.range else { continue };
            if !(high - low > 1e-9 * high.abs().max(1e-21) && high - low < 1e30) {
                let cause = format!("colours cannot run from {low} to {high}");
                return Err(Problem::new(cause, "Give a lower number and then a higher one"));
            } else if scale.spacing == Some(Spacing::Log) && low <= 0.0 {
                let cause = format!("a log scale cannot start at {low}");
                return Err(Problem::new(cause, "Start it above 0, or make it linear"));
            }
        }
        match self.opacities.values().find(|opacity| !(0.0..=1.0).contains(*opacity)) {
            Some(opacity) => Err(Problem::new(format!("an opacity cannot be {opacity}"), "Give one from 0 to 1")),
            None => Ok(()),
        }
    }
}
