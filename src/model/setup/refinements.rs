//! The options beyond the plain model, most of them from Bills and Sibert's section 8, and the parameters they bring.

use serde::{Deserialize, Serialize};

use super::Setup;
use crate::base::words::counted;
use crate::base::{Choice, Problem, Result, choice};
use crate::data::{FleetIndex, reporting_rates};
use crate::likelihood::{Differing, Engine, FixError, Grouping, KnownEnds};
use crate::model::parameters::{ParameterKey, Quantity, USUAL_EQUINOX_FLOOR, USUAL_RESIDENT_SHARE};
use crate::movement::{Background, Diffusion, Movement};
use crate::ocean::Month;

choice! {
    /// How a fleet's catchability varies through the year.
    Seasonality {
        Constant = ("constant", "Constant", "Each fleet has one catchability."),
        Quarterly = ("quarterly", "By quarter", "q is that of January to March, and each later quarter has a ratio to it."),
        Monthly = ("monthly", "By month", "q is that of January, and each later month has a ratio to it."),
    }
}

impl Seasonality {
    pub fn parts(self) -> usize {
        match self {
            Self::Constant => 1,
            Self::Quarterly => 4,
            Self::Monthly => 12,
        }
    }

    /// The part of the year that a month is in, from 0.
    pub fn part_of(self, month: Month) -> usize {
        usize::from(month.of_year() - 1) * self.parts() / 12
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Refinements {
    pub grouping: Grouping,
    /// Whether D is only that to the east and west.
    pub is_anisotropic: bool,
    pub catchability: Seasonality,
    pub background: Background,
    /// The standard errors of tagging mortality, immediate shedding and shedding. Each that has one is estimated.
    pub loss_errors: [Option<f64>; 3],
    /// Whether a share of the fish stays near its release.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_residents: bool,
}

/// A parameter that a refinement brings.
pub struct RefinementParameter {
    pub key: ParameterKey,
    pub start: f64,
    /// The standard error of `start`, if another experiment measured it.
    pub error: Option<f64>,
}

impl Refinements {
    pub const LOSSES: [Quantity; 3] = [Quantity::TaggingMortality, Quantity::ImmediateShedding, Quantity::Shedding];

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The refinements with what has no effect put back to its default.
    pub fn in_effect(&self) -> Self {
        let mut bare = self.clone();
        let usual = Grouping::default();
        if bare.grouping.is_pooled() {
            bare.grouping.horizon = usual.horizon;
        }
        if bare.grouping.classes.count() == 1 {
            bare.grouping.classes = usual.classes;
        }
        if bare.background.fields().next().is_none() {
            bare.background = Background::default();
        }
        bare
    }
}

impl Setup {
    fn given_losses(&self) -> [f64; 3] {
        [self.tag_loss.tagging_mortality, self.tag_loss.immediate_shedding, self.tag_loss.shedding]
    }

    /// The parameters that the refinements bring, in the order that a table keeps them.
    pub fn extras(&self) -> Vec<RefinementParameter> {
        let Refinements { grouping, is_anisotropic, catchability, background, loss_errors, has_residents } =
            &self.refinements;
        let classes = &grouping.classes;
        let plain = ParameterKey::plain;
        let fleets = (0..self.fleets.len()).filter(|&i| !self.fleets[i].is_left_out).map(FleetIndex);
        let later = |name: Quantity, fleet, parts: usize| {
            (2..=parts as u8).map(move |part| ParameterKey { fleet, part: Some(part), ..plain(name) })
        };
        // Ratios and strengths, which all start at 1.
        let mut keys = Vec::new();
        if *is_anisotropic && (self.movement, self.diffusion) == (Movement::Regions, Diffusion::Varying) {
            for region in self.domain.regions.regions() {
                keys.push(ParameterKey { region: Some(region), ..plain(Quantity::DyRatio) });
            }
        } else if *is_anisotropic {
            keys.push(plain(Quantity::DyRatio));
        }
        keys.extend(background.currents.is_some().then_some(plain(Quantity::Current)));
        keys.extend(background.eddies.is_some().then_some(plain(Quantity::Eddy)));
        keys.extend(fleets.clone().flat_map(|fleet| later(Quantity::QRatio, Some(fleet), catchability.parts())));
        if classes.differing != Differing::Selectivity {
            keys.extend(later(Quantity::MRatio, None, classes.count()));
        }
        if classes.differing != Differing::Mortality {
            keys.extend(fleets.clone().flat_map(|fleet| later(Quantity::Selectivity, Some(fleet), classes.count())));
        }
        let mut extras = Vec::new();
        let mut add = |key, start, error| extras.push(RefinementParameter { key, start, error });
        keys.into_iter().for_each(|key| add(key, 1.0, None));
        for own in reporting_rates(&self.fleets).iter().filter(|own| !self.fleets[own.fleet].is_left_out) {
            if let Some([rate, error]) = own.seeding.map(|seeding| seeding.rate()) {
                add(ParameterKey::of_reporting(own), rate, Some(error));
            }
        }
        for ((name, given), error) in Refinements::LOSSES.into_iter().zip(self.given_losses()).zip(*loss_errors) {
            if error.is_some() {
                add(plain(name), given, error);
            }
        }
        if *has_residents {
            add(plain(Quantity::ResidentShare), USUAL_RESIDENT_SHARE, None);
            add(plain(Quantity::ResidentD), self.usual_resident_d(), None);
        }
        if (self.engine, self.tag_options.fix_error) == (Engine::Kalman, FixError::Daylight) {
            add(plain(Quantity::EquinoxFloor), USUAL_EQUINOX_FLOOR, None);
            add(plain(Quantity::EquinoxShift), 0.0, None);
            // Only a position that is known can show a bias in the rest.
            if self.tag_options.known_ends != KnownEnds::Neither {
                add(plain(Quantity::EastwardBias), 0.0, None);
                add(plain(Quantity::NorthwardBias), 0.0, None);
            }
        }
        extras
    }

    /// The D at which a fish leaves its cell about once in six months.
    pub fn usual_resident_d(&self) -> f64 {
        self.domain.grid.dy().powi(2) / 24.0
    }

    pub fn check_refinements(&self) -> Result<()> {
        let losses = Refinements::LOSSES.into_iter().zip(self.given_losses());
        for ((name, given), error) in losses.zip(self.refinements.loss_errors) {
            if error.is_some_and(|error| !(1e-6..=10.0).contains(&error) || given < 1e-6) {
                let cause = format!("{} has a standard error, and it or its value is not above 0", name.key());
                return Err(Problem::new(cause, "Give both, as another experiment measured them"));
            }
        }
        for own in reporting_rates(&self.fleets) {
            let fleet = &self.fleets[own.fleet];
            if own.seeding.is_some_and(|tags| tags.planted == 0 || tags.reported > tags.planted) {
                let cause = format!("{} reported more seeded tags than were planted, or none were", fleet.label);
                return Err(Problem::new(cause, "Give those reported and then those planted, such as 45/60"));
            }
        }
        self.refinements.grouping.check()
    }

    /// The refinements in use that only the cohort engine has, in words.
    pub fn cohort_refinements(&self) -> Vec<String> {
        let Refinements { grouping, is_anisotropic, catchability, loss_errors, has_residents, .. } = &self.refinements;
        let has_seeding = self.fleets.iter().any(|fleet| fleet.seeding.is_some() && !fleet.is_left_out);
        let has_special_rates = self.has_mortality() && self.fleets.iter().any(|fleet| !fleet.special_rates.is_empty());
        let parts = [
            // The other engines tie each recapture to its own release by their nature.
            (!grouping.is_pooled() && self.counts_returns()).then(|| {
                let horizon = counted(grouping.horizon, "month");
                format!("cohorts {} for {horizon}", grouping.cohorts.label().to_lowercase())
            }),
            match grouping.own_mixing.range() {
                Some([shortest, longest]) if shortest == longest => {
                    Some(format!("{} of mixing for each release group", counted(longest, "month")))
                }
                Some([shortest, longest]) => Some(format!("{shortest} to {longest} months of mixing by release group")),
                None => (grouping.mixing > 0).then(|| format!("{} of mixing", counted(grouping.mixing, "month"))),
            },
            (grouping.classes.count() > 1)
                .then(|| format!("{} {} classes", grouping.classes.count(), grouping.classes.by.key())),
            has_residents.then(|| "residents".into()),
            is_anisotropic.then(|| "separate Dx and Dy".into()),
            (catchability.parts() > 1).then(|| format!("{} q", catchability.key())),
            has_seeding.then(|| "estimated reporting".into()),
            has_special_rates.then(|| "reporting by year or programme".into()),
            loss_errors.iter().any(Option::is_some).then(|| "estimated tag loss".into()),
        ];
        parts.into_iter().flatten().collect()
    }

    /// The covariates that drive the movement, and then the fields of its background.
    pub fn covariate_names(&self) -> impl Iterator<Item = &String> {
        self.inputs().iter().map(|input| &input.name).chain(self.refinements.background.fields())
    }
}
