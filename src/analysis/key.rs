//! What parameters are called.

use serde::{Deserialize, Serialize};

use super::Setup;
use crate::base::words::{quoted, significant};
use crate::base::{Choice, Problem, Result, choice};
use crate::data::FleetIndex;
use crate::fit::Scale;
use crate::movement::{Role, Weight};
use crate::ocean::{Geometry, Region, Season};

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
    }
}

impl Quantity {
    pub fn unit(self, geometry: Geometry) -> &'static str {
        match self {
            Self::M | Self::Shedding => "per month",
            Self::Q => "per unit of effort",
            Self::U | Self::V | Self::Drift => geometry.speed_unit(),
            Self::D | Self::Preference | Self::ResidentD => geometry.diffusion_unit(),
            Self::ObservationSd | Self::NorthwardSd => geometry.length_unit(),
            _ => "",
        }
    }

    pub fn scale(self) -> Scale {
        match self {
            Self::U | Self::V | Self::Drift | Self::Weight | Self::Current => Scale::Linear,
            Self::Preference => Scale::Per(1e4),
            Self::Reporting | Self::TaggingMortality | Self::ImmediateShedding | Self::ResidentShare => Scale::Logit,
            _ => Scale::Log,
        }
    }

    /// Whether one of the refinements brings it.
    pub fn is_extra(self) -> bool {
        self >= Self::DyRatio
    }

    pub fn check(self, value: f64) -> Result<()> {
        let (least, remedy) = match self.scale() {
            Scale::Linear | Scale::Per(_) => (-1e12, "Give a number of ordinary size"),
            Scale::Log if self == Self::Size => (1e-6, "Give a size above zero, such as 0.5"),
            Scale::Logit => (0.0, "Give a share from 0 to 1"),
            Scale::Log if matches!(self, Self::ObservationSd | Self::NorthwardSd) => {
                (1e-6, "Give a distance above zero")
            }
            Scale::Log => (0.0, "Give a number of ordinary size, zero or more"),
        };
        let cause = || format!("{} cannot be {value}", self.key());
        if (least..=if self.scale() == Scale::Logit { 1.0 } else { 1e12 }).contains(&value) {
            Ok(())
        } else {
            Err(Problem::new(cause(), remedy))
        }
    }
}

/// A parameter's name. What it leaves out, it does not vary with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Key {
    pub name: Quantity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fleet: Option<FleetIndex>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub season: Option<Season>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<Region>,
    /// An index into the weights of the setup's blueprint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<usize>,
    /// The quarter, the month of the year or the class, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<u8>,
}

impl Key {
    pub fn plain(name: Quantity) -> Self {
        Self { name, fleet: None, season: None, region: None, weight: None, part: None }
    }

    pub fn of_weight(index: usize, weight: &Weight) -> Self {
        let name = match weight.role {
            Role::Preference => Quantity::Preference,
            Role::Drift => Quantity::Drift,
            _ => Quantity::Weight,
        };
        Self { weight: Some(index), ..Self::plain(name) }
    }

    /// The weight that has a name, such as `h.sst.2`, or the part, such as `q_ratio.3`.
    pub fn named(name: &str, setup: &Setup) -> Option<Self> {
        let weights = setup.blueprint().weights;
        let of_part = |(kind, part): (&str, &str)| {
            Some(Self {
                part: Some(part.parse().ok()?),
                ..Self::plain(Quantity::from_key(kind).filter(|name| name.is_extra())?)
            })
        };
        weights
            .iter()
            .position(|weight| weight.name == name)
            .map(|i| Self::of_weight(i, &weights[i]))
            .or(name.split_once('.').and_then(of_part))
    }

    /// Its kind, or a weight's own name.
    pub fn word(self, setup: &Setup) -> String {
        let own = self.weight.and_then(|i| setup.blueprint().weights.into_iter().nth(i));
        own.map_or(
            self.name.key().to_owned() + &self.part.map(|part| format!(".{part}")).unwrap_or_default(),
            |weight| weight.name,
        )
    }

    /// Whether this names `other`, perhaps among more: `D` covers D in every region and season.
    pub fn covers(self, other: Self) -> bool {
        self.name == other.name
            && (self.fleet.is_none() || self.fleet == other.fleet)
            && (self.season.is_none() || self.season == other.season)
            && (self.region.is_none() || self.region == other.region)
            && (self.weight.is_none() || self.weight == other.weight)
            && (self.part.is_none() || self.part == other.part)
    }

    /// Whether it is M, or movement that holds for the whole sea and year: what a fit is first read for.
    pub fn is_chief(self) -> bool {
        matches!(self.name, Quantity::M | Quantity::U | Quantity::V | Quantity::D) && self == Self::plain(self.name)
    }

    /// Whether any parameter could be covered by both.
    pub fn overlaps(self, other: Self) -> bool {
        let Self { fleet, season, region, weight, part, .. } = self;
        let narrowed = Self {
            fleet: other.fleet.or(fleet),
            season: other.season.or(season),
            region: other.region.or(region),
            weight: other.weight.or(weight),
            part: other.part.or(part),
            ..other
        };
        self.covers(narrowed)
    }

    /// Reads `M`, `q:FJPL`, `D:s1`, `u:r3:s1` or `h.sst.2`.
    pub fn parse(text: &str, setup: &Setup) -> Result<Self> {
        if let Some(key) = Self::named(text.trim(), setup) {
            return Ok(key);
        }
        let wrong = || {
            Problem::new(
                format!("{} names no parameter", quoted(text)),
                "Write it as M, q:FLEET, D, D:s1 or u:r3:s1, or a weight as `table parameters` names it",
            )
        };
        let (name, rest) = text.trim().split_once(':').unwrap_or((text.trim(), ""));
        let mut key =
            Quantity::from_key(name).map(Self::plain).or_else(|| Self::named(name, setup)).ok_or_else(wrong)?;
        if matches!(key.name, Quantity::Q | Quantity::QRatio | Quantity::Selectivity | Quantity::Reporting)
            && !rest.is_empty()
        {
            return Ok(Self { fleet: Some(setup.find_fleet(rest)?), ..key });
        }
        for part in rest.split_terminator(':') {
            let number = |letter| part.to_lowercase().strip_prefix(letter)?.parse().ok().filter(|&n: &u16| n > 0);
            match (number('r'), number('s')) {
                (Some(region), _) if key.region.is_none() => key.region = Some(Region(region)),
                (_, Some(season)) if key.season.is_none() => key.season = Some(Season(season)),
                _ => return Err(wrong()),
            }
        }
        Ok(key)
    }

    /// As [`Self::parse`] reads it.
    pub fn code(self, setup: &Setup) -> String {
        let fleet = self.fleet.and_then(|fleet| setup.fleets.get(fleet.0)).map(|fleet| fleet.label.clone());
        let parts =
            [Some(self.word(setup)), fleet, self.region.map(|r| format!("r{r}")), self.season.map(|s| format!("s{s}"))];
        parts.into_iter().flatten().collect::<Vec<_>>().join(":")
    }

    /// "u in region 3, season 1"
    pub fn describe(self, setup: &Setup) -> String {
        let fleet = self.fleet.and_then(|fleet| setup.fleets.get(fleet.0)).map(|fleet| format!(" of {}", fleet.label));
        let region = self.region.map(|region| format!(" in region {region}"));
        let season =
            self.season.map(|season| format!("{} season {season}", if region.is_some() { "," } else { " in" }));
        let knot = self.knot(setup).map(|at| format!("at {}", significant(at, 3)));
        let part = self.part_name(setup).or(knot).map(|name| format!(" ({name})"));
        [Some(self.word(setup)), fleet, region, season, part].into_iter().flatten().collect()
    }

    /// Of a spline's weight, the covariate's value at its knot, once that is placed or fitted.
    pub fn knot(self, setup: &Setup) -> Option<f64> {
        let weight = self.weight?;
        let (input, knot) = setup.blueprint().weights.get(weight)?.knot?;
        setup.drivers.known_knots(&setup.drivers.inputs[input]).get(knot).copied()
    }

    /// "Apr to Jun", or "from 40 to 55"
    pub fn part_name(self, setup: &Setup) -> Option<String> {
        let (part, months) = (self.part?.checked_sub(1)?, 12 / setup.refinements.catchability.parts() as i32);
        let month = |of_year: i32| (crate::ocean::Month::ZERO + of_year).name()[..3].to_owned();
        Some(match i32::from(part) * months {
            _ if self.name != Quantity::QRatio => setup.refinements.grouping.classes.name(part.into()),
            first if months == 1 => month(first),
            first => format!("{} to {}", month(first), month(first + months - 1)),
        })
    }
}
