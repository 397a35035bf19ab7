//! The kinds of parameter, each declared once.

use std::slice::from_mut;

use super::key::ParameterKey;
use crate::base::{Choice, Problem, Result, choice};
use crate::fit::{Bounds, Scale};
use crate::likelihood::Engine;
use crate::likelihood::individual::Daylight;
use crate::model::setup::Setup;
use crate::movement::{Strengths, WeightRole};
use crate::ocean::{Component, Geometry};

choice! {
    /// The kinds of parameter.
    Quantity {
        M = ("M", "Natural mortality", "Natural mortality, per month. It includes any loss of tags other than to the fleets or across an edge."),
        Q = ("q", "Catchability", "Catchability: the fishing mortality, per month, that one unit of a fleet's effort causes in a cell."),
        U = ("u", "Eastward advection", "Directed movement to the east, in nautical miles a day."),
        V = ("v", "Northward advection", "Directed movement to the north, in nautical miles a day."),
        D = ("D", "Diffusion", "Random movement, in square nautical miles a month."),
        Preference = ("h", "Preference", "Habitat preference at a knot, above that at the first, in square nautical miles a month. Fish settle where it is high: their density goes as exp(h/D)."),
        Drift = ("drift", "Drift", "u or v at a knot, above that at the first, in nautical miles a day."),
        Weight = ("weight", "Weights", "A weight of a network, or log D at a knot above that at the first."),
        Size = ("size", "Clumping", "The size of the negative binomial. The smaller it is, the more the returns come in clumps."),
        ObservationSd = ("observation_sd", "Position error", "The standard deviation of the error in each coordinate of a track's fixes, or only in the eastward one if the other is estimated apart."),
        NorthwardSd = ("observation_sd_north", "Position error to the north", "The standard deviation of the error in the northward coordinate of a track's fixes."),
        DyRatio = ("Dy_ratio", "Dy over Dx", "Random movement to the north and south, as a multiple of D, which is then that to the east and west."),
        Current = ("current", "Drift with currents", "The share of the currents that is added to u and v. At 1 fish are carried as water is, and at 0 they ignore it."),
        Eddy = ("eddy", "Spread by eddies", "The share of the eddy diffusivity that is added to D."),
        QRatio = ("q_ratio", "Catchability through the year", "A fleet's catchability in a quarter or a month, over that in the first."),
        MRatio = ("M_ratio", "Mortality by class", "The natural mortality of a class, over that of the first."),
        Selectivity = ("selectivity", "Selectivity", "A fleet's catchability of a class, over that of the first."),
        Reporting = ("reporting_rate", "Reporting rate", "The share of the tags it catches that a fleet reports."),
        TaggingMortality = ("tagging_mortality", "Tagging mortality", "The share of the fish that die of being tagged."),
        ImmediateShedding = ("immediate_shedding", "Immediate shedding", "The share of the tags that come off at once."),
        Shedding = ("shedding", "Shedding", "The rate at which the other tags come off, per month."),
        ResidentShare = ("resident_share", "Share of residents", "The share of the tagged fish that stay near their release."),
        ResidentD = ("resident_D", "Diffusion of residents", "The random movement of the fish that stay near their release. They have no drift."),
        EquinoxFloor = ("equinox_floor", "Floor at the equinoxes", "What keeps the error in a latitude from daylight finite: at its worst, its variance is that at a solstice over this. kftrack's a0."),
        EquinoxShift = ("equinox_shift", "Shift of the worst days", "How many days nearer to December than the equinoxes the latitudes from daylight are at their worst."),
        EastwardBias = ("bias_east", "Position bias to the east", "How far east of the fish its positions from daylight are, on average."),
        NorthwardBias = ("bias_north", "Position bias to the north", "How far north of the fish its positions from daylight are, on average."),
    }
}

/// The log of F at a fleet's mean effort: where log q starts, and where its prior is centred.
pub const TYPICAL_LOG_F: f64 = -4.0;
/// Where the share of residents starts, and where its prior is centred.
pub const USUAL_RESIDENT_SHARE: f64 = 0.2;
/// Where the floor of the error from daylight starts, and where its prior is centred.
pub const USUAL_EQUINOX_FLOOR: f64 = 0.05;
/// The deviations of the default prior on u and v, and on log D, between regions and seasons and along splines.
pub const VELOCITY_DEVIATION: f64 = 2.0;
pub const LOG_DIFFUSION_DEVIATION: f64 = 1.0;

/// All that the program knows of a kind of parameter. [`QuantitySpec::new`] takes what every kind must state.
pub struct QuantitySpec {
    unit: QuantityUnit,
    scale: Scale,
    /// The bounds in natural units, unless the user sets others.
    pub bounds: fn(&ParameterContext) -> Bounds,
    pub prior: fn(&ParameterContext) -> QuantityPrior,
    pub derivative: Derivative,
    /// Whether a refinement brings it, so that it is kept among a table's `extras`.
    pub is_refinement: bool,
    pub is_by_fleet: bool,
    /// The deviation with which a fit's further starts scatter it, on its scale of estimation.
    pub scatter: f64,
    /// For a kind that cannot be zero, what to advise.
    if_not_positive: Option<&'static str>,
}

#[derive(Clone, Copy)]
enum QuantityUnit {
    None,
    PerMonth,
    PerEffort,
    Speed,
    Diffusivity,
    Length,
    Days,
}

/// What one parameter's bounds and prior may depend on.
pub struct ParameterContext<'a> {
    pub setup: &'a Setup,
    pub key: ParameterKey,
    /// The mean effort of the parameter's fleet, or 1 if it has none.
    pub mean_effort: f64,
    pub role: Option<WeightRole>,
}

/// The prior on one parameter. Means and deviations are on the scale of estimation.
#[derive(Clone, Copy, PartialEq)]
pub enum QuantityPrior {
    /// No prior, but for what another experiment has measured.
    Flat,
    /// A normal prior on this parameter alone.
    Normal { mean: f64, deviation: f64 },
    /// The ratios of one fleet's quarters, months or classes are drawn towards each other and the first.
    PooledParts(f64),
    /// Regions and seasons are drawn towards a common value, as strongly as the prior's width says.
    PooledPatches(f64),
    /// Drawn towards zero, with the width of the prior on log D.
    WithDiffusion(f64),
    /// The prior that goes with a weight's role in a spline or a network.
    OfWeight,
}

/// Where a parameter enters the likelihood. Its value goes in by this route, and its derivative comes back by it.
#[derive(Clone, Copy)]
pub enum Derivative {
    /// It is u, v or D in some regions and seasons, or the level that covariates act on.
    Level(Component),
    Weight,
    /// It is one of the background's strengths, which change this part of the flow.
    Background(Component, fn(&mut Strengths) -> &mut [f64]),
    /// It is a factor in one of the `Formulas` of the vital rates.
    VitalRates,
    FixError,
    /// It is this part of the error in positions from daylight.
    Daylight(fn(&mut Daylight) -> &mut f64),
}

impl QuantitySpec {
    fn new(
        (unit, scale): (QuantityUnit, Scale),
        bounds: fn(&ParameterContext) -> Bounds,
        prior: fn(&ParameterContext) -> QuantityPrior,
        derivative: Derivative,
    ) -> Self {
        Self {
            unit,
            scale,
            bounds,
            prior,
            derivative,
            is_refinement: false,
            is_by_fleet: false,
            scatter: 0.3,
            if_not_positive: None,
        }
    }

    fn refinement(self) -> Self {
        Self { is_refinement: true, ..self }
    }

    fn by_fleet(self) -> Self {
        Self { is_by_fleet: true, ..self }
    }
}

impl Quantity {
    pub fn spec(self) -> QuantitySpec {
        use Derivative::{Background, Level, VitalRates};
        use QuantityPrior::{Flat, Normal, OfWeight, PooledParts, PooledPatches, WithDiffusion};
        use QuantityUnit::{Days, Diffusivity, Length, PerEffort, PerMonth, Speed};
        const RATIO: (QuantityUnit, Scale) = (QuantityUnit::None, Scale::Log);
        const SHARE: (QuantityUnit, Scale) = (QuantityUnit::None, Scale::Logit);
        const NUMBER: (QuantityUnit, Scale) = (QuantityUnit::None, Scale::Linear);
        const RATIOS: Bounds = Bounds(1e-4, 1e4);
        const SHARES: Bounds = Bounds(1e-6, 1.0 - 1e-6);
        let new = QuantitySpec::new;
        let velocity = |part| QuantitySpec {
            scatter: 1.5,
            ..new((Speed, Scale::Linear), velocity_bounds, |_| PooledPatches(VELOCITY_DEVIATION), Level(part))
        };
        let weight = |measure| new(measure, weight_bounds, |_| OfWeight, Derivative::Weight);
        // A bias is estimated in degrees, with a prior of five.
        let bias = |part| {
            let prior = |_: &ParameterContext| Normal { mean: 0.0, deviation: 5.0 };
            new((Length, Scale::Per(60.0)), |_| Bounds(-3000.0, 3000.0), prior, Derivative::Daylight(part)).refinement()
        };
        match self {
            Self::M => {
                let bounds = |of: &ParameterContext| of.capped(of.setup.limits.natural_mortality, 0.5);
                new((PerMonth, Scale::Log), bounds, |_| Flat, VitalRates)
            }
            Self::Q => {
                let bounds = |of: &ParameterContext| {
                    of.capped(of.setup.limits.fishing_mortality.map(|f| f / of.mean_effort), 1.0)
                };
                let prior =
                    |of: &ParameterContext| Normal { mean: TYPICAL_LOG_F - of.mean_effort.ln(), deviation: 3.0 };
                new((PerEffort, Scale::Log), bounds, prior, VitalRates).by_fleet()
            }
            Self::U => velocity(Component::U),
            Self::V => velocity(Component::V),
            Self::D => {
                let prior = |_: &ParameterContext| PooledPatches(LOG_DIFFUSION_DEVIATION);
                let spec = new((Diffusivity, Scale::Log), |of| of.setup.limits.diffusion, prior, Level(Component::D));
                QuantitySpec { scatter: 0.7, ..spec }
            }
            Self::Preference => weight((Diffusivity, Scale::Per(1e4))),
            Self::Drift => QuantitySpec { scatter: 1.5, ..weight((Speed, Scale::Linear)) },
            Self::Weight => weight(NUMBER),
            Self::Size => QuantitySpec {
                if_not_positive: Some("Give a size above zero, such as 0.5"),
                ..new(RATIO, |of| of.setup.limits.size, |_| Flat, VitalRates)
            },
            Self::ObservationSd | Self::NorthwardSd => QuantitySpec {
                if_not_positive: Some("Give a distance above zero"),
                ..new((Length, Scale::Log), |_| Bounds(1e-3, 1e4), |_| Flat, Derivative::FixError)
            },
            Self::EquinoxFloor => {
                let prior = |_: &ParameterContext| Normal { mean: USUAL_EQUINOX_FLOOR.ln(), deviation: 3.0 };
                let spec = new(RATIO, |_| Bounds(1e-6, 100.0), prior, Derivative::Daylight(|all| &mut all.floor));
                QuantitySpec { if_not_positive: Some("Give a number above zero, such as 0.01"), ..spec.refinement() }
            }
            Self::EquinoxShift => {
                let prior = |_: &ParameterContext| Normal { mean: 0.0, deviation: 3.0 };
                let derivative = Derivative::Daylight(|all| &mut all.shift);
                new((Days, Scale::Per(10.0)), |_| Bounds(-80.0, 80.0), prior, derivative).refinement()
            }
            Self::EastwardBias => bias(|all| &mut all.bias[0]),
            Self::NorthwardBias => bias(|all| &mut all.bias[1]),
            Self::DyRatio => {
                let prior = |of: &ParameterContext| {
                    of.key.region.map_or(Normal { mean: 0.0, deviation: 1.0 }, |_| WithDiffusion(0.5))
                };
                new(RATIO, |_| RATIOS, prior, Background(Component::D, |all| &mut all.ratios)).refinement()
            }
            Self::Current => {
                let derivative = Background(Component::U, |all| from_mut(&mut all.current));
                new(NUMBER, |_| Bounds(-10.0, 10.0), |_| Normal { mean: 0.0, deviation: 2.0 }, derivative).refinement()
            }
            Self::Eddy => {
                let derivative = Background(Component::D, |all| from_mut(&mut all.eddy));
                new(RATIO, |_| RATIOS, |_| Normal { mean: 0.0, deviation: 2.0 }, derivative).refinement()
            }
            Self::QRatio => new(RATIO, |_| RATIOS, |_| PooledParts(0.5), VitalRates).refinement().by_fleet(),
            Self::MRatio => new(RATIO, |_| RATIOS, |_| PooledParts(1.0), VitalRates).refinement(),
            Self::Selectivity => new(RATIO, |_| RATIOS, |_| PooledParts(1.0), VitalRates).refinement().by_fleet(),
            Self::Reporting => new(SHARE, |_| SHARES, |_| Flat, VitalRates).refinement().by_fleet(),
            Self::TaggingMortality | Self::ImmediateShedding => {
                new(SHARE, |_| SHARES, |_| Flat, VitalRates).refinement()
            }
            Self::Shedding => new((PerMonth, Scale::Log), |_| Bounds(1e-7, 5.0), |_| Flat, VitalRates).refinement(),
            // These two priors hold each value where the data show no residents.
            Self::ResidentShare => {
                let prior = |_: &ParameterContext| Normal {
                    mean: Scale::Logit.to_estimated(USUAL_RESIDENT_SHARE),
                    deviation: 2.0,
                };
                new(SHARE, |_| SHARES, prior, VitalRates).refinement()
            }
            Self::ResidentD => {
                let prior = |of: &ParameterContext| Normal { mean: of.setup.usual_resident_d().ln(), deviation: 2.0 };
                new((Diffusivity, Scale::Log), |of| of.setup.limits.diffusion, prior, VitalRates).refinement()
            }
        }
    }

    pub fn unit(self, geometry: Geometry) -> &'static str {
        match self.spec().unit {
            QuantityUnit::None => "",
            QuantityUnit::PerMonth => "per month",
            QuantityUnit::Days => "days",
            QuantityUnit::PerEffort => "per unit of effort",
            QuantityUnit::Speed => geometry.speed_unit(),
            QuantityUnit::Diffusivity => geometry.diffusion_unit(),
            QuantityUnit::Length => geometry.length_unit(),
        }
    }

    pub fn scale(self) -> Scale {
        self.spec().scale
    }

    /// One tag's own times and places tell a preference so well that its engines estimate that in larger units.
    pub fn scale_under(self, counts_returns: bool) -> Scale {
        if self == Self::Preference && !counts_returns { Scale::Per(2e5) } else { self.scale() }
    }

    /// Refuses a value that this kind cannot have.
    pub fn check(self, value: f64) -> Result<()> {
        let (range, remedy) = match (self.spec().if_not_positive, self.scale()) {
            (Some(remedy), _) => (1e-6..=1e12, remedy),
            (None, Scale::Linear | Scale::Per(_)) => (-1e12..=1e12, "Give a number of ordinary size"),
            (None, Scale::Logit) => (0.0..=1.0, "Give a share from 0 to 1"),
            (None, Scale::Log) => (0.0..=1e12, "Give a number of ordinary size, zero or more"),
        };
        if range.contains(&value) {
            return Ok(());
        }
        Err(Problem::new(format!("{} cannot be {value}", self.key()), remedy))
    }
}

impl ParameterContext<'_> {
    /// Under the network of Adam and Sibert (2004), bounds are within those of their Table 1.
    fn capped(&self, bounds: Bounds, most: f64) -> Bounds {
        if self.setup.is_papers_network() { bounds.within(Bounds(0.0, most)) } else { bounds }
    }
}

/// The cohort engine's scheme may be stable only up to some speed.
fn velocity_bounds(ParameterContext { setup, key, .. }: &ParameterContext) -> Bounds {
    let stable = setup.scheme.speed_limits(&setup.domain).filter(|_| setup.engine == Engine::Cohort);
    let most = stable.map(|[east, north]| if key.name == Quantity::V { north } else { east });
    most.map_or(setup.limits.velocity, |most| setup.limits.velocity.within(Bounds(-most, most)))
}

/// The bounds on a weight. Those of Adam and Sibert's networks are from their Table 1.
fn weight_bounds(of: &ParameterContext) -> Bounds {
    match of.role.expect("a weight has a role") {
        WeightRole::Preference => Bounds(-1e8, 1e8),
        WeightRole::Drift | WeightRole::PaperBias => Bounds(-100.0, 100.0),
        WeightRole::LogDiffusion | WeightRole::Input | WeightRole::Bias | WeightRole::Output => Bounds(-30.0, 30.0),
        WeightRole::PaperInput => Bounds(-10.0, 10.0),
        WeightRole::PaperStep => Bounds(0.0, 40.0),
    }
}
