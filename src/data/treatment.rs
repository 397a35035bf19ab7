//! What is done to the records on their way to the model: filters, then corrections in order. No file is changed.

use serde::{Deserialize, Serialize};

use super::fleet::Fleet;
use super::ledger::Reason;
use super::records::{FleetIndex, Recapture, Release};
use super::row_correction::RowCorrection;
use crate::base::words::{counted, round_number, significant};
use crate::base::{Problem, Result};
use crate::ocean::{DAYS_PER_MONTH, Extent, Geometry, Period, Position};

/// Which records are used. One that does not give its species passes any choice of species.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// The species of the fish released, and of the catch. With none named, all are taken.
    pub species: Vec<String>,
    /// The least and the greatest length at release, both included.
    pub lengths: Option<[f64; 2]>,
    /// The speed limit in nautical miles a day, or on a plane, kilometres a day.
    pub max_speed: Option<f64>,
    /// Recaptures after fewer days than this are left out.
    pub mixing_days: Option<f64>,
}

impl Filter {
    /// The filter's speed limit, or else over four knots, day and night, in a straight line.
    pub fn speed_limit(&self, geometry: Geometry) -> f64 {
        self.max_speed.unwrap_or(geometry.miles(100.0).round())
    }

    pub fn takes(&self, species: Option<&str>) -> bool {
        self.species.is_empty() || species.is_none_or(|species| self.species.iter().any(|wanted| wanted == species))
    }

    pub fn pass_release(&self, release: &Release) -> std::result::Result<(), Reason> {
        let fits = |[least, most]: [f64; 2]| {
            release.length.is_some_and(|length| (least as f32..=most as f32).contains(&length))
        };
        match () {
            () if !self.takes(release.species.as_deref()) => Err(Reason::OtherSpecies),
            () if !self.lengths.is_none_or(fits) => Err(Reason::OtherLength),
            () => Ok(()),
        }
    }

    pub(super) fn pass_recapture(
        &self,
        recapture: &Recapture,
        release: &Release,
        geometry: Geometry,
        mixes_by_month: bool,
    ) -> std::result::Result<(), Reason> {
        let days = recapture.days_at_liberty(release);
        let speed = recapture.least_speed(release, geometry);
        let in_whole_months = || recapture.month.map(|month| f64::from(month - release.month) * DAYS_PER_MONTH);
        let mixed_for = if mixes_by_month { in_whole_months() } else { days };
        match () {
            () if days.is_some_and(|days| days < 0.0) => Err(Reason::BeforeRelease),
            () if mixed_for.zip(self.mixing_days).is_some_and(|(days, least)| days < least) => Err(Reason::Mixing),
            () if speed.zip(self.max_speed).is_some_and(|(speed, most)| speed > most) => Err(Reason::TooFast),
            () => Ok(()),
        }
    }
}

/// Values for the four quarters of the year.
pub type Quarterly = [f64; 4];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Correction {
    /// Gives a fleet's effort, catch and recaptures to another: within some areas, or with none given, everywhere.
    Move { from: FleetIndex, to: FleetIndex, areas: Vec<Extent> },
    /// Divides a fleet's catch by the mean weight of a fish, unless it is in numbers already.
    Numbers { fleet: FleetIndex, weights: Quarterly },
    /// Keeps the share of a fleet's catch that is really of the species.
    Mix { fleet: FleetIndex, shares: Quarterly },
    /// Takes the mean of each calendar month within a period, and repeats that year.
    Fold(Period),
    /// For tags that came with no effort: this fleet fishes every cell and month alike, and catches them all.
    EvenEffort(FleetIndex),
    /// Records that one fleet's q, or every fleet's, was set to its CPUE over `divisor`.
    Catchability { fleet: Option<FleetIndex>, divisor: f64 },
    /// Changes or excludes particular rows. These corrections come before the filters and all the others.
    Rows(RowCorrection),
}

impl Correction {
    pub fn fleets_mut(&mut self) -> Vec<&mut FleetIndex> {
        match self {
            Self::Move { from, to, .. } => vec![from, to],
            Self::Numbers { fleet, .. } | Self::Mix { fleet, .. } | Self::EvenEffort(fleet) => vec![fleet],
            Self::Catchability { fleet, .. } => fleet.iter_mut().collect(),
            Self::Fold(_) | Self::Rows(_) => vec![],
        }
    }

    /// The fleet that the correction gives effort to.
    pub fn supplies(&self) -> Option<FleetIndex> {
        if let Self::Move { to: fleet, .. } | Self::EvenEffort(fleet) = self { Some(*fleet) } else { None }
    }

    /// Whether the correction changes effort or tags. The model takes no catch, so the other corrections leave it as it
    /// is.
    pub fn changes_model(&self) -> bool {
        matches!(self, Self::Rows(_) | Self::Move { .. } | Self::Fold(_) | Self::EvenEffort(_))
    }

    pub(super) fn areas(&self) -> &[Extent] {
        if let Self::Move { areas, .. } = self { areas } else { &[] }
    }

    /// A record's fleet after the correction. One on land has two places: its own, and the water that it is taken to.
    pub(super) fn fleet_after(&self, fleet: FleetIndex, places: [Position; 2]) -> FleetIndex {
        let Self::Move { from, to, areas } = self else { return fleet };
        let is_within = |area: &Extent| places.iter().any(|&at| area.holds(at));
        if *from == fleet && (areas.is_empty() || areas.iter().any(is_within)) { *to } else { fleet }
    }

    pub fn describe(&self, fleets: &[Fleet]) -> String {
        let name = |fleet: &FleetIndex| &fleets[fleet.0].label;
        let listed = |values: &Quarterly| values.map(round_number).join(", ");
        match self {
            Self::Move { from, to, areas } if areas.is_empty() => format!("Move all of {} to {}", name(from), name(to)),
            Self::Move { from, to, areas } => {
                format!("Move {} of {} to {}", counted(areas.len(), "cell"), name(from), name(to))
            }
            Self::Numbers { fleet, weights } => {
                format!("Convert the catch of {} to numbers, at {} a fish", name(fleet), listed(weights))
            }
            Self::Mix { fleet, shares } => format!("Keep {} of the catch of {}", listed(shares), name(fleet)),
            Self::Fold(period) => format!("Fold {} into one year", period.name()),
            Self::Rows(rows) => rows.describe(),
            Self::EvenEffort(_) => "Assume the same effort everywhere".into(),
            Self::Catchability { fleet, divisor } => {
                let fleet = fleet.as_ref().map_or("each fleet", |fleet| name(fleet));
                format!("Start the catchability of {fleet} at its CPUE over {}", significant(*divisor, 3))
            }
        }
    }

    fn check(&self, fleets: usize) -> Result<()> {
        let is_area =
            |area: &Extent| area.west < area.east && area.south < area.north && (area.west + area.east).is_finite();
        let (cause, remedy) = match self {
            _ if self.clone().fleets_mut().iter().any(|fleet| fleet.0 >= fleets) => {
                ("a correction is of a fleet that the project lacks", "Remove that correction")
            }
            Self::Move { from, to, .. } if from == to => {
                ("a fleet cannot be moved to itself", "Name another fleet, or a new one")
            }
            Self::Move { areas, .. } if !areas.iter().all(is_area) => {
                ("an area to be moved has no size", "Give west before east, and south before north")
            }
            Self::Numbers { weights, .. } if !weights.iter().all(|weight| (1e-9..1e9).contains(weight)) => {
                ("a fish's weight is not above 0", "Give it in the units of the catch")
            }
            Self::Mix { shares, .. } if !shares.iter().all(|share| (0.0..=100.0).contains(share)) => {
                ("a share of the catch is not between 0 and 100 times it", "Give a share such as 0.2")
            }
            Self::Fold(period) if period.len() < 12 => {
                ("there is under a year to fold", "Choose twelve months or more")
            }
            Self::Catchability { divisor, .. } if !(1e-12..1e30).contains(divisor) => {
                ("the divisor of CPUE is not above 0", "Give the fish in a cell, such as 16000")
            }
            _ => return Ok(()),
        };
        Err(Problem::new(cause, remedy))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Treatment {
    pub filter: Filter,
    pub mends: Vec<Correction>,
}

impl Treatment {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// A line for each filter that is on, and then for each correction.
    pub fn describe(&self, fleets: &[Fleet]) -> Vec<String> {
        let filter = &self.filter;
        let left_out =
            fleets.iter().filter(|fleet| fleet.is_left_out).map(|fleet| fleet.label.as_str()).collect::<Vec<_>>();
        let filters = [
            (!filter.species.is_empty()).then(|| format!("Use only {}", filter.species.join(", "))),
            filter.lengths.map(|[least, most]| format!("Use only fish of lengths from {least} to {most}")),
            (!left_out.is_empty()).then(|| format!("Leave out {}", left_out.join(", "))),
            filter.max_speed.map(|speed| format!("Leave out recaptures that need over {speed} nautical miles a day")),
            filter.mixing_days.map(|days| format!("Leave out recaptures after under {days} days")),
        ];
        filters.into_iter().flatten().chain(self.mends.iter().map(|correction| correction.describe(fleets))).collect()
    }

    pub fn of_rows(&self) -> impl Iterator<Item = &RowCorrection> {
        self.mends.iter().filter_map(|own| if let Correction::Rows(rows) = own { Some(rows) } else { None })
    }

    pub fn fold(&self) -> Option<Period> {
        self.mends.iter().find_map(|own| if let Correction::Fold(period) = own { Some(*period) } else { None })
    }

    pub fn even_effort(&self) -> Option<FleetIndex> {
        self.mends.iter().find_map(|own| if let Correction::EvenEffort(fleet) = own { Some(*fleet) } else { None })
    }

    pub fn check(&self, fleets: usize) -> Result<()> {
        let Filter { lengths, max_speed, mixing_days, .. } = self.filter;
        if lengths.is_some_and(|[least, most]| !(least <= most && most.is_finite())) {
            return Err(Problem::new("the lengths are not a range", "Put the lower first"));
        } else if ![max_speed, mixing_days].into_iter().flatten().all(|value| (0.0..1e9).contains(&value)) {
            return Err(Problem::new("a speed or a mixing period is below 0", "Give a number such as 14"));
        } else if self.mends.iter().filter(|correction| matches!(correction, Correction::Fold(_))).count() > 1 {
            return Err(Problem::new("the years are folded already", "Remove that correction first"));
        }
        self.mends.iter().try_for_each(|correction| correction.check(fleets))
    }
}
