//! What parameters are called.

use serde::{Deserialize, Serialize};

use super::quantity::Quantity;
use crate::base::words::{quoted, significant};
use crate::base::{Choice, Problem, Result};
use crate::data::{FleetIndex, ReportingRate};
use crate::model::setup::Setup;
use crate::movement::{Weight, WeightRole};
use crate::ocean::{Month, Region, Season};

/// A parameter's name. What it leaves out, it does not vary with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParameterKey {
    pub name: Quantity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fleet: Option<FleetIndex>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub season: Option<Season>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<Region>,
    /// An index into the weights of the setup's [`MovementSpec`](crate::movement::MovementSpec).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<usize>,
    /// The quarter, the month of the year, the class or the special reporting rate, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<u8>,
}

impl ParameterKey {
    pub fn plain(name: Quantity) -> Self {
        Self { name, fleet: None, season: None, region: None, weight: None, part: None }
    }

    pub fn of_reporting(rate: &ReportingRate) -> Self {
        let part = rate.special.map(|index| index as u8 + 1);
        Self { fleet: Some(FleetIndex(rate.fleet)), part, ..Self::plain(Quantity::Reporting) }
    }

    pub fn of_weight(index: usize, weight: &Weight) -> Self {
        let name = match weight.role {
            WeightRole::Preference => Quantity::Preference,
            WeightRole::Drift => Quantity::Drift,
            WeightRole::LogDiffusion | WeightRole::Input | WeightRole::Bias | WeightRole::Output => Quantity::Weight,
            WeightRole::PaperInput | WeightRole::PaperBias | WeightRole::PaperStep => Quantity::Weight,
        };
        Self { weight: Some(index), ..Self::plain(name) }
    }

    /// The weight that has a name, such as `h.sst.2`, or the part, such as `q_ratio.3`.
    pub fn named(name: &str, setup: &Setup) -> Option<Self> {
        let weights = setup.movement_spec().weights;
        let of_part = |(kind, part): (&str, &str)| {
            let name = Quantity::from_key(kind).filter(|name| name.spec().is_refinement)?;
            Some(Self { part: Some(part.parse().ok()?), ..Self::plain(name) })
        };
        let index = weights.iter().position(|weight| weight.name == name);
        index.map(|i| Self::of_weight(i, &weights[i])).or(name.split_once('.').and_then(of_part))
    }

    /// The parameter's kind with any part, such as `q_ratio.3`, or a weight's own name.
    pub fn word(self, setup: &Setup) -> String {
        let own = self.weight.and_then(|i| setup.movement_spec().weights.into_iter().nth(i));
        let part = self.part.map(|part| format!(".{part}")).unwrap_or_default();
        own.map_or(self.name.key().to_owned() + &part, |weight| weight.name)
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
        let remedy = "Write it as M, q:FLEET, D, D:s1 or u:r3:s1, or a weight as `table parameters` names it";
        let wrong = || Problem::new(format!("{} names no parameter", quoted(text)), remedy);
        let (name, rest) = text.trim().split_once(':').unwrap_or((text.trim(), ""));
        let mut key =
            Quantity::from_key(name).map(Self::plain).or_else(|| Self::named(name, setup)).ok_or_else(wrong)?;
        if key.name.spec().is_by_fleet && !rest.is_empty() {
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

    /// The key as [`Self::parse`] reads it.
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

    /// For a spline's weight, the covariate's value at its knot, once that is placed or fitted.
    pub fn knot(self, setup: &Setup) -> Option<f64> {
        let weight = self.weight?;
        let (input, knot) = setup.movement_spec().weights.get(weight)?.knot?;
        setup.drivers.known_knots(&setup.drivers.inputs[input]).get(knot).copied()
    }

    /// "Apr to Jun", "from 40 to 55" or "2006 to 2008"
    pub fn part_name(self, setup: &Setup) -> Option<String> {
        let part = self.part?.checked_sub(1)?;
        if self.name == Quantity::Reporting {
            return Some(setup.fleets.get(self.fleet?.0)?.special_rates.get(usize::from(part))?.scope.name());
        }
        let months = 12 / setup.refinements.catchability.parts() as i32;
        let month = |of_year: i32| (Month::ZERO + of_year).name()[..3].to_owned();
        Some(match i32::from(part) * months {
            _ if self.name != Quantity::QRatio => setup.refinements.grouping.classes.name(part.into()),
            first if months == 1 => month(first),
            first => format!("{} to {}", month(first), month(first + months - 1)),
        })
    }
}
