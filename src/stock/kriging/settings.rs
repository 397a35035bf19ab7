//! What is kriged, and how.

use serde::{Deserialize, Serialize};

use crate::base::{Result, choice};
use crate::ocean::{Month, Stride};
use crate::stock::require;

choice! {
    /// The scale on which values are kriged, and on which the results are given.
    Transform {
        None = ("none", "None", "The values as they are."),
        Log = ("log", "Logarithm", "The natural logarithm. A value of zero or less is flagged and left out."),
        Log1p = ("log1p", "Logarithm of 1 + value", "For values with a long tail and some zeros."),
        Rank = ("rank", "Rank", "Each value's rank as a share of all, from 0 to 1, as Rising and Lai use."),
    }
}

choice! {
    /// How the variogram rises with distance.
    VariogramShape {
        Spherical = ("spherical", "Spherical", "It reaches the sill at the range."),
        Exponential = ("exponential", "Exponential", "It reaches 95% of the sill at three times the range."),
        Gaussian = ("gaussian", "Gaussian", "For a very smooth field. It reaches 95% of the sill at 1.73 times the range."),
    }
}

choice! {
    /// How dated samples give a variogram and a field.
    Pooling {
        Pooled = ("pooled", "Months pooled", "One fit to all the pairs of samples that share a month. The field changes through time."),
        MonthlyMedian = ("monthly-median", "Monthly median", "The medians of a fit to each month, as Rising and Lai take. The field changes through time."),
        Timeless = ("timeless", "Ignore the dates", "One fit to all the pairs, and one map for all time."),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct KrigingSettings {
    pub value: String,
    pub transform: Transform,
    pub keeps_outliers: bool,
    pub shape: VariogramShape,
    pub pooling: Pooling,
    /// The longest distance in the variogram. None for a third of the samples' diagonal.
    pub cutoff: Option<f64>,
    /// How many of the nearest sites an estimate uses. None for all of a few, and the nearest 24 of many.
    pub neighbours: Option<usize>,
    /// The first month of the maps. The samples before it make the backdrop.
    pub from: Option<Month>,
    pub to: Option<Month>,
    /// The time between maps. None for the shortest that gives up to a few hundred.
    pub stride: Option<Stride>,
    /// The days over which a correlation falls to 1/e. None for 30, or for the stride if that is longer.
    pub memory: Option<f64>,
    /// The side of the maps' cells, in degrees or in the unit of a plane.
    pub cell_size: Option<f64>,
}

impl KrigingSettings {
    pub const NEIGHBOURS: std::ops::RangeInclusive<usize> = 2..=3000;

    pub fn check(&self) -> Result<()> {
        let is_size = |size: Option<f64>| size.is_none_or(|size| (1e-12..1e15).contains(&size));
        let is_in_order = self.from.zip(self.to).is_none_or(|(from, to)| from <= to);
        require([
            (
                is_size(self.cutoff) && is_size(self.memory) && is_size(self.cell_size),
                "the cutoff, the memory or the size of a cell is not above 0",
                "Give a positive number",
            ),
            (
                self.neighbours.is_none_or(|count| Self::NEIGHBOURS.contains(&count)),
                "the neighbours are not from 2 to 3,000",
                "A few dozen usually serve",
            ),
            (is_in_order, "the maps end before they start", "Swap the months"),
            (
                self.stride.is_none_or(|stride| matches!(stride, Stride::Days(1..) | Stride::Months(1..=12))),
                "the maps' stride is nothing, or over 12 months",
                "Choose a week, a month or a year",
            ),
        ])
    }
}
