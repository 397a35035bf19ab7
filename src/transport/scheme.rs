//! The numerical choices, and what each means for the tags exposed to fishing.

use serde::{Deserialize, Serialize};

use crate::base::choice;
use crate::ocean::{DAYS_PER_MONTH, Domain, Edge};

choice! {
    /// How the flux across a face is formed.
    Advection {
        Fitted = ("fitted", "Fitted", "Scharfetter-Gummel: exact for steady flow across a face, smooth in u and v, and never negative."),
        Upwind = ("upwind", "Upwind", "tagest's default. Never negative, but it adds false diffusion, and its kink at zero velocity can stall a fit."),
        Centred = ("centred", "Centred", "Adds no false diffusion, but oscillates where the Peclet number is above 2."),
Quickest = ("quickest", "QUICKEST", "Leonard's third-order scheme, with next to no false diffusion. Tags may move at most one cell in a sub-step, and can go a little negative beside a release."),
    }
}

choice! {
    /// How a sub-step is taken.
    Stepping {
        Implicit = ("implicit", "Implicit", "East-west, then north-south, then mortality. First order in time, and adds no negative densities."),
        Adi = ("adi", "Alternating (ADI)", "Peaceman-Rachford, as in tagest. Second order in time, but can go negative beside a release."),
    }
}

choice! {
    /// Which tags a month's fishing acts on.
    CatchRule {
        Integrated = ("integrated", "Integrated", "Summed over the sub-steps, so that every tag is accounted for exactly."),
        Start = ("start", "Start of month", "The tags present at the start of the month, as in tagest. Too high beside a release."),
        Baranov = ("baranov", "Baranov", "The tags present at the start, less those that die during the month."),
        Trapezoid = ("trapezoid", "Trapezoid", "The mean of the tags present at the start and at the end of the month."),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scheme {
    pub advection: Advection,
    pub stepping: Stepping,
    pub catch: CatchRule,
    /// The number of sub-steps in a month.
    pub substeps: usize,
}

impl Default for Scheme {
    fn default() -> Self {
        Self { advection: Advection::Fitted, stepping: Stepping::Implicit, catch: CatchRule::Integrated, substeps: 4 }
    }
}

/// A month's exposure is a weight times this blend of the tags in a cell.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    pub start: f64,
    pub end: f64,
    /// The weight of the sum over sub-steps of the tags just after they move.
    pub moved: f64,
}

impl Scheme {
    pub const MOST_SUBSTEPS: usize = 1000;

    /// The greatest u and v at which the scheme is stable, if there is any limit.
    pub fn speed_limits(&self, domain: &Domain) -> Option<[f64; 2]> {
        let grid = &domain.grid;
        let sides = [grid.dx(0).min(grid.dx(grid.rows - 1)), grid.dy()];
        (self.advection == Advection::Quickest).then(|| sides.map(|side| side * self.substeps as f64 / DAYS_PER_MONTH))
    }

    /// Whether the scheme can oscillate, go negative, or hide that it spreads tags.
    pub fn can_be_unsafe(&self, domain: &Domain) -> bool {
        (self.advection, self.stepping) != (Advection::Fitted, Stepping::Implicit)
            || domain.has_edge(Edge::Extrapolated)
    }

    /// The length of a sub-step, in months.
    pub(super) fn h(&self) -> f64 {
        1.0 / self.substeps as f64
    }

    pub(super) fn blend(&self) -> Blend {
        match self.catch {
            CatchRule::Integrated => Blend { start: 0.0, end: 0.0, moved: 1.0 },
            CatchRule::Start | CatchRule::Baranov => Blend { start: 1.0, end: 0.0, moved: 0.0 },
            CatchRule::Trapezoid => Blend { start: 0.5, end: 0.5, moved: 0.0 },
        }
    }

    /// `(scale, span)`, where each tag in the blend is exposed for scale (1 - exp(-Z span))/(Z span) months.
    pub(super) fn exposure(&self) -> (f64, f64) {
        match (self.catch, self.stepping) {
            (CatchRule::Integrated, Stepping::Implicit) => (self.h(), self.h()),
            (CatchRule::Integrated, Stepping::Adi) => (self.h(), 0.0),
            (CatchRule::Baranov, _) => (1.0, 1.0),
            (CatchRule::Start | CatchRule::Trapezoid, _) => (1.0, 0.0),
        }
    }
}
