//! What the estimates rest on: too little, one release, the step, the cells, or covariates that no tag has met.

use super::caution::{Caution, Concern, Remedy};
use super::{Examination, listed};
use crate::analysis::errors::{Assessment, GroupDescription};
use crate::analysis::estimate::Posterior;
use crate::base::words::{counted, percent, significant};
use crate::data::Covariate;
use crate::fit::{Objective, Scale};
use crate::likelihood::{Engine, TagOptions};
use crate::model::{Errors, ParameterKey, Priors, Quantity, wildness};
use crate::movement::{Diffusion, Input, Movement};
use crate::transport::Scheme;

/// A group decides an estimate if leaving it out moves that by so many times what the other groups' scatter would explain, and
/// either by its whole error, or by this share of its value and by so much of its error that the group makes half the variance.
const DECIDING_SURPRISE: f64 = 5.0;
const DECIDING_SHARE: f64 = 0.2;
const DECIDING_SHIFT: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// The model's error of a logarithm that four recaptures inform. With fewer, any one of them moves the estimate far, by chance alone.
const FOUR_RECAPTURES_ERROR: f64 = 0.5;
/// Errors rest on few groups below the first of these, and on too few below the second.
const FEW_GROUPS: [usize; 2] = [10, 4];
/// The step is too coarse if it biases an estimate by so many of its errors; or M or a D by one of the model's
/// errors and this much.
const STEP_BIAS: f64 = 2.0;
const STEP_RATIO: f64 = 1.15;
/// A covariate is extrapolated if this share of the sea is beyond what the tags met, by this share of that range.
const EXTRAPOLATED_SEA: f64 = 0.2;
const EXTRAPOLATED_BY: f64 = 0.25;

impl Examination<'_> {
    /// Whether a parameter has a meaning of its own. A network's weights have none, and a vast size is just Poisson.
    fn is_read(self, i: usize) -> bool {
        let key = self.scales.free[i].key;
        key.name != Quantity::Size && (key.weight.is_none() || self.setup.movement != Movement::Network)
    }

    fn useless_error(self, i: usize) -> f64 {
        self.scales.scale(i).useless_error()
    }

    fn readable(self) -> impl Iterator<Item = usize> {
        (0..self.x.len()).filter(move |&i| self.is_read(i) && !self.scales.is_on_bound(self.x, i))
    }

    fn keys(self, indices: impl Iterator<Item = usize>) -> Vec<ParameterKey> {
        indices.map(|i| self.scales.free[i].key).collect()
    }

    /// Those of which nothing is known, and those that only the prior holds.
    pub(super) fn unidentified(self, Assessment { evidence, uncertainty, .. }: &Assessment) -> Vec<Caution> {
        let is_unknown =
            |i: usize| uncertainty.covariance.standard_error(i).is_none_or(|se| se > self.useless_error(i));
        let is_uninformed = |i: usize| evidence.information[(i, i)] < self.useless_error(i).powi(-2);
        let is_measured = |i: usize| self.scales.measured.iter().any(|measured| measured.0 == i);
        // A fleet with no recaptures has a q near 0, which is an answer however wide its logarithm's interval is.
        let is_idle = |i: usize| {
            let fleet = self.scales.free[i].key.fleet;
            fleet.is_some() && self.survey.journeys().all(|journey| journey.fleet != fleet)
        };
        let has_moved = self.survey.journeys().any(|journey| journey.cell != journey.release.cell)
            || self.survey.fixes().next().is_some();
        let is_movement = |i: usize| matches!(self.scales.free[i].key.name, Quantity::U | Quantity::V | Quantity::D);
        if !has_moved && self.setup.engine == Engine::Cohort && (0..self.x.len()).any(is_movement) {
            let caution = Caution::serious(
                Concern::NotIdentified,
                "movement is not identified, since every recapture is in the cell of its release. Leaving cannot be told from dying, so M is not either",
                "Bring effort and recaptures from other places, use smaller cells, or fix the movement",
            );
            return vec![caution.with(Remedy::ShowParameters)];
        }
        let unknown = self.keys(self.readable().filter(|&i| is_unknown(i) && !is_idle(i)));
        let held = self
            .keys(self.readable().filter(|&i| !is_unknown(i) && is_uninformed(i) && !is_measured(i) && !is_idle(i)));
        let of_unknown = (!unknown.is_empty()).then(|| {
            let text = format!(
                "the data do not identify {}: {}",
                counted(unknown.len(), "parameter"),
                listed(&unknown, self.setup)
            );
            let serious = |text: String, remedy: &str| Caution::serious(Concern::NotIdentified, text, remedy);
            match () {
                () if self.setup.prior == Priors::None && !self.scales.varying().is_empty() => {
                    serious(text, "A prior draws them towards the rest").with(Remedy::EstimatedPrior)
                }
                () => serious(text, "Do not use these values: fix them, tie them to others, or fit a simpler model")
                    .serious_if(unknown.iter().any(|key| key.is_chief()) || 2 * unknown.len() > self.x.len())
                    .with(Remedy::ShowParameters),
            }
        });
        let of_held = (!held.is_empty()).then(|| {
            let text = format!(
                "hardly a tag bears on {}, whose values are the prior's: {}",
                counted(held.len(), "parameter"),
                listed(&held, self.setup)
            );
            Caution::minor(
                Concern::NotIdentified,
                text,
                "Read nothing into them, or merge those regions or seasons with others",
            )
            .with(Remedy::ShowParameters)
        });
        of_unknown.into_iter().chain(of_held).collect()
    }

    pub(super) fn influential_release(self, Assessment { groups, uncertainty, .. }: &Assessment) -> Option<Caution> {
        let error_if_informed = |i: usize| {
            let margin = uncertainty.margin(i)?;
            (self.scales.scale(i) != Scale::Log || margin.model_se < FOUR_RECAPTURES_ERROR).then_some((i, margin.se))
        };
        let errors: Vec<(usize, f64)> = self.readable().filter_map(error_if_informed).collect();
        let mut found = Vec::new();
        for group in (0..groups.len()).filter(|_| groups.telling() >= FEW_GROUPS[1]) {
            let (shifts, deviations) = (uncertainty.shifts(group), uncertainty.shift_deviations(group));
            let scatter = uncertainty.design_effect(Some(group)).sqrt();
            let decides = |&&(i, se): &&(usize, f64)| {
                let [with, without] = [self.x[i], self.x[i] + shifts[i]].map(|x| self.scales.scale(i).to_natural(x));
                let is_large = (without - with).abs() > DECIDING_SHARE * with.abs();
                let enough = if is_large { DECIDING_SHIFT * se } else { se };
                shifts[i].abs() > enough.max(DECIDING_SURPRISE * scatter * deviations[i])
            };
            found.extend(errors.iter().filter(decides).map(|&(i, se)| (group, i, shifts[i], shifts[i].abs() / se)));
        }
        let is_chief = |i: usize| self.scales.free[i].key.is_chief();
        let (group, i, shift, _) =
            found.into_iter().max_by(|a, b| is_chief(a.1).cmp(&is_chief(b.1)).then(a.3.total_cmp(&b.3)))?;
        let (key, about) = (self.scales.free[i].key, GroupDescription::new(self.setup, self.survey, groups, group));
        let value = |x: f64| significant(self.scales.scale(i).to_natural(self.scales.bounds[i].clamp(x)), 3);
        let text = format!(
            "{} rests on one group of releases: without that of {} it would be about {}, not {}",
            key.describe(self.setup),
            about.name,
            value(self.x[i] + shift),
            value(self.x[i])
        );
        let caution = Caution::minor(
            Concern::InfluentialRelease,
            text,
            "Check that group's records, and report the estimate with and without it",
        );
        Some(caution.serious_if(is_chief(i)).with(Remedy::ShowInfluence(key)))
    }

    pub(super) fn few_groups(self, Assessment { groups, .. }: &Assessment) -> Option<Caution> {
        let count =
            Some(groups.telling()).filter(|&count| count < FEW_GROUPS[0] && self.setup.errors != Errors::Model)?;
        let is_too_few = count < FEW_GROUPS[1];
        let text = format!(
            "the errors rest on {}{}, so the intervals are widened{}",
            counted(count, if self.survey.releases.is_empty() { "track" } else { "release group" }),
            if groups.is_split { ", with each place and month taken as independent" } else { "" },
            if is_too_few { ", but cannot show how much others would differ" } else { "" },
        );
        let caution = Caution::minor(
            Concern::FewGroups,
            text,
            "Take the answer to be of these fish alone, or add releases from other times and places",
        );
        Some(caution.serious_if(is_too_few).with(Remedy::ShowInfluence(ParameterKey::plain(Quantity::M))))
    }

    pub(super) fn unfinished_jackknife(self) -> Option<Caution> {
        let text = match self.failed_refits {
            _ if self.setup.errors != self.fit.errors => {
                "the jackknife was cancelled, so the errors are the robust ones".into()
            }
            0 => return None,
            failed => {
                format!("{failed} of the jackknife's {} did not converge", counted(self.fit.jackknife.len(), "refit"))
            }
        };
        Some(Caution::minor(Concern::NotConverged, text, "One Newton step stands for each refit that is missing"))
    }

    /// By one Newton step under twice the sub-steps. The schemes are of first order, so the whole bias is twice that step.
    pub(super) fn time_step(self, Assessment { uncertainty, .. }: &Assessment) -> Option<Caution> {
        let mut finer = self.setup.clone();
        let (count, most, noun) = match self.setup.engine {
            Engine::Cohort => (&mut finer.scheme.substeps, Scheme::MOST_SUBSTEPS, "sub-step"),
            Engine::Kalman => (&mut finer.tag_options.steps, *TagOptions::STEPS.end(), "step"),
            Engine::Markov => return None,
        };
        let present = std::mem::replace(count, 2 * *count);
        let (_, gradient) = Posterior::new(&finer, self.survey, self.scales, self.fit.widths()).ok()?.evaluate(self.x);
        let step = uncertainty.newton_step(&gradient);
        let excess = |i: usize| {
            let margin = uncertainty.margin(i).filter(|margin| margin.se < self.useless_error(i) / 4.0)?;
            let bias = 2.0 * step[i].abs();
            let of_ratio = (self.scales.scale(i) == Scale::Log).then(|| STEP_RATIO.ln().max(margin.model_se));
            let of_ratio = of_ratio
                .filter(|_| matches!(self.scales.free[i].key.name, Quantity::M | Quantity::D))
                .unwrap_or(f64::INFINITY);
            Some((i, bias / (STEP_BIAS * margin.se).min(of_ratio))).filter(|(_, excess)| *excess > 1.0)
        };
        let (i, excess) = self.readable().filter_map(excess).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let value = |x: f64| significant(self.scales.scale(i).to_natural(x), 3);
        let text = format!(
            "{} a month {} too coarse: with many, {} would be about {}, not {}",
            counted(present, noun),
            if present == 1 { "is" } else { "are" },
            self.scales.free[i].key.describe(self.setup),
            value(self.x[i] + 2.0 * step[i]),
            value(self.x[i]),
        );
        let enough = (present * ((3.0 * excess.min(1e3)) as usize).next_power_of_two()).min(most);
        let action = if self.setup.engine == Engine::Cohort { Remedy::Substeps(enough) } else { Remedy::Steps(enough) };
        Some(Caution::serious(Concern::TimeStep, text, "Take finer steps").with(action))
    }

    /// Fish anywhere in a cell of side h count as at its middle, which adds about h²/6 to the variance of their displacements.
    /// That matters where a month's own spread, sqrt(2D), is under half a cell.
    pub(super) fn cell_size(self) -> Option<Caution> {
        let grid = self.setup.domain.grid;
        let value = |i: usize| self.scales.scale(i).to_natural(self.x[i]);
        let is_within_a_cell = |&i: &usize| {
            let key = self.scales.free[i].key;
            (key == ParameterKey::plain(Quantity::D) || key.name == Quantity::ResidentD)
                && (2.0 * value(i)).sqrt() < grid.dy() / 2.0
        };
        let i = self.readable().find(is_within_a_cell).filter(|_| self.setup.engine == Engine::Cohort)?;
        let text = format!(
            "{} is {}, at which fish move less than half a cell in a month. Real fish near a cell's side cross it with a short swim, so the estimate is too high",
            self.scales.free[i].key.describe(self.setup),
            significant(value(i), 3),
        );
        Some(Caution::minor(
            Concern::CellSize,
            text,
            "Take it as an upper limit, or use smaller cells if the positions allow",
        ))
    }

    pub(super) fn extrapolation(self) -> Option<Caution> {
        if !self.setup.movement.is_driven() {
            return None;
        }
        if let Ok(Some(wild)) = wildness(self.setup, self.survey, &self.scales.table(self.x)) {
            let caution = Caution::serious(Concern::Extrapolation, wild.cause, wild.remedy);
            let can_be_constant = self.setup.diffusion == Diffusion::Varying && !self.setup.has_transfers();
            return Some(caution.with(if can_be_constant { Remedy::OneDiffusion } else { Remedy::ShowCurves }));
        }
        let beyond = |(input, covariate): (&Input, &std::sync::Arc<Covariate>)| {
            let met = self.survey.sightings().map(|(month, cell)| covariate.at(month, cell));
            let [least, most] =
                met.fold([f64::MAX, f64::MIN], |[least, most], value| [least.min(value), most.max(value)]);
            let (sea, room) = (covariate.sorted(&self.setup.domain), EXTRAPOLATED_BY * (most - least));
            let share = sea.iter().filter(|value| !(least - room..=most + room).contains(value)).count() as f64
                / sea.len() as f64;
            (share > EXTRAPOLATED_SEA && input.varies_in_space).then(|| {
                format!(
                    "tags met {} only from {} to {}, and {} of the sea is well beyond that",
                    input.name,
                    significant(least, 3),
                    significant(most, 3),
                    percent(share)
                )
            })
        };
        let found: Vec<String> = self.setup.inputs().iter().zip(&self.survey.covariates).filter_map(beyond).collect();
        (!found.is_empty()).then(|| {
            Caution::minor(
                Concern::Extrapolation,
                found.join("; "),
                "Do not trust the movement there, where the maps fade",
            )
            .with(Remedy::ShowCurves)
        })
    }
}
