//! What the estimates rest on: too little, one release, the step, the cells, or covariates that no tag has met.

use super::caution::{Caution, Concern, Remedy};
use super::{Examination, listed};
use crate::analysis::errors::{Assessment, GroupDescription};
use crate::analysis::estimate::Posterior;
use crate::base::words::{counted, percent, significant};
use crate::data::Covariate;
use crate::fit::{Objective, Scale};
use crate::likelihood::{Engine, TagOptions};
use crate::model::{Errors, Model, ParameterKey, Priors, Quantity, wildness};
use crate::movement::{Diffusion, Input, Movement};
use crate::transport::Scheme;

/// A group decides an estimate if leaving it out moves that by so many times what the other groups' scatter would
/// explain, and either by its whole error, or by this share of its value and by so much of its error that the group
/// makes half the variance.
const DECIDING_SURPRISE: f64 = 5.0;
const DECIDING_SHARE: f64 = 0.2;
const DECIDING_SHIFT: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// The model's error of a logarithm that four recaptures inform. With fewer, any one of them moves the estimate far, by
/// chance alone.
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
    fn is_meaningful(self, i: usize) -> bool {
        let key = self.free.key(i);
        key.name != Quantity::Size && (key.weight.is_none() || self.setup.movement != Movement::Network)
    }

    fn useless_error(self, i: usize) -> f64 {
        self.free.scale(i).useless_error()
    }

    /// The places of the parameters that have a meaning of their own and are not on a bound.
    fn interpretable(self) -> impl Iterator<Item = usize> {
        (0..self.x.len()).filter(move |&i| self.is_meaningful(i) && !self.free.is_on_bound(self.x, i))
    }

    fn keys(self, indices: impl Iterator<Item = usize>) -> Vec<ParameterKey> {
        indices.map(|i| self.free.key(i)).collect()
    }

    /// Cautions for the parameters of which nothing is known, and for those that only the prior holds.
    pub(super) fn unidentified(self, Assessment { scores, uncertainty, .. }: &Assessment) -> Vec<Caution> {
        let is_unknown =
            |i: usize| uncertainty.covariance.standard_error(i).is_none_or(|se| se > self.useless_error(i));
        let is_uninformed = |i: usize| scores.information[(i, i)] < self.useless_error(i).powi(-2);
        let is_measured = |i: usize| self.free.measured.iter().any(|measured| measured.0 == i);
        // A fleet with no recaptures has a q near 0, which is an answer however wide its logarithm's interval is.
        let is_idle = |i: usize| {
            let fleet = self.free.key(i).fleet;
            fleet.is_some() && self.survey.journeys().all(|journey| journey.fleet != fleet)
        };
        let has_moved = self.survey.journeys().any(|journey| journey.cell != journey.release.cell)
            || self.survey.fixes().next().is_some();
        let is_movement = |i: usize| matches!(self.free.key(i).name, Quantity::U | Quantity::V | Quantity::D);
        if !has_moved && self.setup.engine == Engine::Cohort && (0..self.x.len()).any(is_movement) {
            let caution = Caution::serious(
                Concern::NotIdentified,
                "movement is not identified, since every recapture is in the cell of its release. Leaving cannot be told from dying, so M is not either",
                "Bring effort and recaptures from other places, use smaller cells, or fix the movement",
            );
            return vec![caution.with(Remedy::ShowParameters)];
        }
        let unknown = self.keys(self.interpretable().filter(|&i| is_unknown(i) && !is_idle(i)));
        let is_held = |&i: &usize| !is_unknown(i) && is_uninformed(i) && !is_measured(i) && !is_idle(i);
        let held = self.keys(self.interpretable().filter(is_held));
        let mut cautions = Vec::new();
        if !unknown.is_empty() {
            let count = counted(unknown.len(), "parameter");
            let text = format!("the data do not identify {count}: {}", listed(&unknown, self.setup));
            cautions.push(if self.setup.prior == Priors::None && !self.free.varying().is_empty() {
                let remedy = "A prior draws them towards the rest";
                Caution::serious(Concern::NotIdentified, text, remedy).with(Remedy::EstimatedPrior)
            } else {
                let remedy = "Do not use these values: fix them, tie them to others, or fit a simpler model";
                let is_serious = unknown.iter().any(|key| key.is_chief()) || 2 * unknown.len() > self.x.len();
                Caution::minor(Concern::NotIdentified, text, remedy).serious_if(is_serious).with(Remedy::ShowParameters)
            });
        }
        if !held.is_empty() {
            let count = counted(held.len(), "parameter");
            let names = listed(&held, self.setup);
            let text = format!("hardly a tag bears on {count}, whose values are the prior's: {names}");
            let remedy = "Read nothing into them, or merge those regions or seasons with others";
            cautions.push(Caution::minor(Concern::NotIdentified, text, remedy).with(Remedy::ShowParameters));
        }
        cautions
    }

    pub(super) fn influential_release(self, Assessment { groups, uncertainty, .. }: &Assessment) -> Option<Caution> {
        let error_if_informed = |i: usize| {
            let margin = uncertainty.margin(i)?;
            (self.free.scale(i) != Scale::Log || margin.model_se < FOUR_RECAPTURES_ERROR).then_some((i, margin.se))
        };
        let errors: Vec<(usize, f64)> = self.interpretable().filter_map(error_if_informed).collect();
        let mut found = Vec::new();
        for group in (0..groups.len()).filter(|_| groups.telling() >= FEW_GROUPS[1]) {
            let (shifts, deviations) = (uncertainty.shifts(group), uncertainty.shift_deviations(group));
            let scatter = uncertainty.design_effect(Some(group)).sqrt();
            let decides = |&&(i, se): &&(usize, f64)| {
                let [with, without] = [self.x[i], self.x[i] + shifts[i]].map(|x| self.free.natural(i, x));
                let is_large = (without - with).abs() > DECIDING_SHARE * with.abs();
                let enough = if is_large { DECIDING_SHIFT * se } else { se };
                shifts[i].abs() > enough.max(DECIDING_SURPRISE * scatter * deviations[i])
            };
            found.extend(errors.iter().filter(decides).map(|&(i, se)| (group, i, shifts[i], shifts[i].abs() / se)));
        }
        let is_chief = |i: usize| self.free.key(i).is_chief();
        let (group, i, shift, _) =
            found.into_iter().max_by(|a, b| is_chief(a.1).cmp(&is_chief(b.1)).then(a.3.total_cmp(&b.3)))?;
        let key = self.free.key(i);
        let group = GroupDescription::new(self.setup, self.survey, groups, group).name;
        let name = key.describe(self.setup);
        let [without, with] =
            [self.x[i] + shift, self.x[i]].map(|x| significant(self.free.natural(i, self.free.bounds[i].clamp(x)), 3));
        let text = format!(
            "{name} rests on one group of releases: without that of {group} it would be about {without}, not {with}"
        );
        let remedy = "Check that group's records, and report the estimate with and without it";
        let caution = Caution::minor(Concern::InfluentialRelease, text, remedy);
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
        let remedy = "Take the answer to be of these fish alone, or add releases from other times and places";
        let caution = Caution::minor(Concern::FewGroups, text, remedy);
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

    /// Finds the bias of the time step by one Newton step under twice the sub-steps. The schemes are of first order, so
    /// the whole bias is twice that Newton step.
    /// `model` is the one with twice the steps, if that has been made.
    pub(super) fn time_step(
        self,
        Assessment { uncertainty, .. }: &Assessment,
        model: Option<Model>,
    ) -> Option<Caution> {
        let mut finer = self.setup.clone();
        let (count, most, noun) = match self.setup.engine {
            Engine::Cohort => (&mut finer.scheme.substeps, Scheme::MOST_SUBSTEPS, "sub-step"),
            Engine::Kalman => (&mut finer.tag_options.steps, *TagOptions::STEPS.end(), "step"),
            Engine::Markov => return None,
        };
        let present = std::mem::replace(count, 2 * *count);
        let model = model.or_else(|| Model::new(&finer, self.survey).ok())?;
        let mut posterior = Posterior::of_model(model, &finer, self.free, self.fit.widths());
        posterior.hurry();
        let (_, gradient) = posterior.evaluate(self.x);
        let step = uncertainty.newton_step(&gradient);
        let excess = |i: usize| {
            let margin = uncertainty.margin(i).filter(|margin| margin.se < self.useless_error(i) / 4.0)?;
            let bias = 2.0 * step[i].abs();
            let is_rate =
                self.free.scale(i) == Scale::Log && matches!(self.free.key(i).name, Quantity::M | Quantity::D);
            let of_ratio = if is_rate { STEP_RATIO.ln().max(margin.model_se) } else { f64::INFINITY };
            Some((i, bias / (STEP_BIAS * margin.se).min(of_ratio))).filter(|(_, excess)| *excess > 1.0)
        };
        let (i, excess) = self.interpretable().filter_map(excess).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let name = self.free.key(i).describe(self.setup);
        let [fine, coarse] = [self.x[i] + 2.0 * step[i], self.x[i]].map(|x| significant(self.free.natural(i, x), 3));
        let steps = counted(present, noun);
        let verb = if present == 1 { "is" } else { "are" };
        let text = format!("{steps} a month {verb} too coarse: with many, {name} would be about {fine}, not {coarse}");
        let enough = (present * ((3.0 * excess.min(1e3)) as usize).next_power_of_two()).min(most);
        let action = if self.setup.engine == Engine::Cohort { Remedy::Substeps(enough) } else { Remedy::Steps(enough) };
        Some(Caution::serious(Concern::TimeStep, text, "Take finer steps").with(action))
    }

    /// Fish anywhere in a cell of side h count as at its middle, which adds about h²/6 to the variance of their
    /// displacements. That matters where a month's own spread, sqrt(2D), is under half a cell.
    pub(super) fn cell_size(self) -> Option<Caution> {
        let grid = self.setup.domain.grid;
        let is_within_a_cell = |&i: &usize| {
            let key = self.free.key(i);
            (key == ParameterKey::plain(Quantity::D) || key.name == Quantity::ResidentD)
                && (2.0 * self.free.natural(i, self.x[i])).sqrt() < grid.dy() / 2.0
        };
        let i = self.interpretable().find(is_within_a_cell).filter(|_| self.setup.engine == Engine::Cohort)?;
        let text = format!(
            "{} is {}, at which fish move less than half a cell in a month. Real fish near a cell's side cross it with a short swim, so the estimate is too high",
            self.free.key(i).describe(self.setup),
            significant(self.free.natural(i, self.x[i]), 3),
        );
        let remedy = "Take it as an upper limit, or use smaller cells if the positions allow";
        Some(Caution::minor(Concern::CellSize, text, remedy))
    }

    pub(super) fn extrapolation(self) -> Option<Caution> {
        if !self.setup.movement.is_driven() {
            return None;
        }
        if let Ok(Some(wild)) = wildness(self.setup, self.survey, &self.free.table(self.x)) {
            let caution = Caution::serious(Concern::Extrapolation, wild.cause, wild.remedy);
            let can_be_constant = self.setup.diffusion == Diffusion::Varying && !self.setup.has_transfers();
            return Some(caution.with(if can_be_constant { Remedy::OneDiffusion } else { Remedy::ShowCurves }));
        }
        let beyond = |(input, covariate): (&Input, &std::sync::Arc<Covariate>)| {
            let [least, most] = self.survey.range_met(covariate);
            let sea = covariate.sorted(&self.setup.domain);
            let room = EXTRAPOLATED_BY * (most - least);
            let outside = sea.iter().filter(|value| !(least - room..=most + room).contains(value)).count();
            let share = outside as f64 / sea.len() as f64;
            (share > EXTRAPOLATED_SEA && input.varies_in_space).then(|| {
                let (least, most, share) = (significant(least, 3), significant(most, 3), percent(share));
                format!(
                    "tags met {} only from {least} to {most}, and {share} of the sea is well beyond that",
                    input.name
                )
            })
        };
        let found: Vec<String> = self.setup.inputs().iter().zip(&self.survey.covariates).filter_map(beyond).collect();
        let remedy = "Do not trust the movement there, where the maps fade";
        (!found.is_empty())
            .then(|| Caution::minor(Concern::Extrapolation, found.join("; "), remedy).with(Remedy::ShowCurves))
    }
}
