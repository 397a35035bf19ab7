//! The options that go beyond the plain model, most of them from Bills and Sibert's section 8, and the parameters that they bring.

use serde::{Deserialize, Serialize};

use super::Setup;
use crate::base::words::counted;
use crate::base::{Choice, Problem, Result, choice};
use crate::data::FleetIndex;
use crate::likelihood::{Differing, Engine, Grouping};
use crate::model::parameters::{ParameterKey, Quantity, USUAL_RESIDENT_SHARE};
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
        [1, 4, 12][self as usize]
    }

    /// From 0.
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
    /// If another experiment gave that value.
    pub error: Option<f64>,
}

impl Refinements {
    pub const LOSSES: [Quantity; 3] = [Quantity::TaggingMortality, Quantity::ImmediateShedding, Quantity::Shedding];

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// With what has no effect put back to its default.
    pub fn in_effect(&self) -> Self {
        let (mut bare, usual) = (self.clone(), Grouping::default());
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

    /// In the order that a table keeps them.
    pub fn extras(&self) -> Vec<RefinementParameter> {
        let Refinements {
            grouping: Grouping { classes, .. },
            is_anisotropic,
            catchability,
            background,
            loss_errors,
            has_residents,
        } = &self.refinements;
        let mut extras = Vec::new();
        let mut add = |key: ParameterKey| extras.push(RefinementParameter { key, start: 1.0, error: None });
        let fleets = || {
            self.fleets
                .iter()
                .enumerate()
                .filter(|(_, fleet)| !fleet.is_left_out)
                .map(|(i, fleet)| (Some(FleetIndex(i)), fleet))
        };
        let later = |name: Quantity, fleet, parts: usize| {
            (2..=parts as u8).map(move |part| ParameterKey { fleet, part: Some(part), ..ParameterKey::plain(name) })
        };
        if *is_anisotropic && (self.movement, self.diffusion) == (Movement::Regions, Diffusion::Varying) {
            self.domain.regions.regions().into_iter().for_each(|region| {
                add(ParameterKey { region: Some(region), ..ParameterKey::plain(Quantity::DyRatio) })
            });
        } else if *is_anisotropic {
            add(ParameterKey::plain(Quantity::DyRatio));
        }
        background.currents.iter().for_each(|_| add(ParameterKey::plain(Quantity::Current)));
        background.eddies.iter().for_each(|_| add(ParameterKey::plain(Quantity::Eddy)));
        fleets().flat_map(|(fleet, _)| later(Quantity::QRatio, fleet, catchability.parts())).for_each(&mut add);
        later(Quantity::MRatio, None, classes.count())
            .filter(|_| classes.differing != Differing::Selectivity)
            .for_each(&mut add);
        fleets()
            .filter(|_| classes.differing != Differing::Mortality)
            .flat_map(|(fleet, _)| later(Quantity::Selectivity, fleet, classes.count()))
            .for_each(&mut add);
        for (fleet, [start, error]) in fleets().filter_map(|(i, fleet)| Some((i, fleet.seeding?.rate()))) {
            extras.push(RefinementParameter {
                key: ParameterKey { fleet, ..ParameterKey::plain(Quantity::Reporting) },
                start,
                error: Some(error),
            });
        }
        let losses = Refinements::LOSSES
            .into_iter()
            .zip(self.given_losses())
            .zip(*loss_errors)
            .filter(|(_, error)| error.is_some());
        extras.extend(losses.map(|((name, start), error)| RefinementParameter {
            key: ParameterKey::plain(name),
            start,
            error,
        }));
        let of_residents =
            [(Quantity::ResidentShare, USUAL_RESIDENT_SHARE), (Quantity::ResidentD, self.usual_resident_d())];
        let of_residents = of_residents.map(|(name, start)| RefinementParameter {
            key: ParameterKey::plain(name),
            start,
            error: None,
        });
        extras.extend(of_residents.into_iter().filter(|_| *has_residents));
        extras
    }

    /// At which a fish leaves its cell about once in six months.
    pub fn usual_resident_d(&self) -> f64 {
        self.domain.grid.dy().powi(2) / 24.0
    }

    pub fn check_refinements(&self) -> Result<()> {
        for ((name, given), error) in
            Refinements::LOSSES.into_iter().zip(self.given_losses()).zip(self.refinements.loss_errors)
        {
            if error.is_some_and(|error| !(1e-6..=10.0).contains(&error) || given < 1e-6) {
                return Err(Problem::new(
                    format!("{} has a standard error, and it or its value is not above 0", name.key()),
                    "Give both, as another experiment measured them",
                ));
            }
        }
        if let Some(fleet) = self
            .fleets
            .iter()
            .find(|fleet| fleet.seeding.is_some_and(|tags| tags.planted == 0 || tags.reported > tags.planted))
        {
            return Err(Problem::new(
                format!("{} reported more seeded tags than were planted, or none were", fleet.label),
                "Give those reported and then those planted, such as 45/60",
            ));
        }
        self.refinements.grouping.check()
    }

    /// Those in use that only the cohort engine has, in words.
    pub fn cohort_refinements(&self) -> Vec<String> {
        let Refinements { grouping, is_anisotropic, catchability, loss_errors, has_residents, .. } = &self.refinements;
        let parts = [
            // The other engines tie each recapture to its own release by their nature.
            (!grouping.is_pooled() && self.engine == Engine::Cohort).then(|| {
                format!(
                    "cohorts {} for {}",
                    grouping.cohorts.label().to_lowercase(),
                    counted(grouping.horizon, "month")
                )
            }),
            (grouping.mixing > 0).then(|| format!("{} of mixing", counted(grouping.mixing, "month"))),
            (grouping.classes.count() > 1)
                .then(|| format!("{} {} classes", grouping.classes.count(), grouping.classes.by.key())),
            has_residents.then(|| "residents".into()),
            is_anisotropic.then(|| "separate Dx and Dy".into()),
            (catchability.parts() > 1).then(|| format!("{} q", catchability.key())),
            self.fleets
                .iter()
                .any(|fleet| fleet.seeding.is_some() && !fleet.is_left_out)
                .then(|| "estimated reporting".into()),
            loss_errors.iter().any(Option::is_some).then(|| "estimated tag loss".into()),
        ];
        parts.into_iter().flatten().collect()
    }

    /// The covariates that drive the movement, and then the fields of its background.
    pub fn covariate_names(&self) -> impl Iterator<Item = &String> {
        self.inputs().iter().map(|input| &input.name).chain(self.refinements.background.fields())
    }
}
