//! Finds a use for the recaptures that cannot be counted by fleet, cell and month.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Survey;
use super::placing::PlacementRules;
use crate::data::fleet::Fleet;
use crate::data::gridded_effort::{landing, places};
use crate::data::ledger::{Fate, Reason};
use crate::data::partial::{Lack, PartialReturn, PartialUse};
use crate::data::records::{ANY_FLEET, FleetIndex, Recapture, Records};
use crate::data::treatment::{Correction, Treatment};

/// A month's share of usable recaptures is drawn towards the whole survey's as if by so many more.
const SHRINKAGE: f64 = 10.0;

pub(super) struct Salvage<'a> {
    rules: &'a PlacementRules<'a>,
    fleets: &'a [Fleet],
    treatment: &'a Treatment,
    /// Each month with each fleet that fished in it, and with none if any did.
    fished: BTreeSet<(usize, Option<FleetIndex>)>,
    /// Whether the model counts returns. The engines of single tags can only correct the releases.
    counts_returns: bool,
    is_pooled: bool,
}

/// Who caught a tag.
#[derive(Clone, Copy, PartialEq)]
enum Catcher {
    Unstated,
    Modelled(FleetIndex),
    WithoutEffort,
}

impl<'a> Salvage<'a> {
    pub fn new(
        rules: &'a PlacementRules<'a>,
        (fleets, treatment): (&'a [Fleet], &'a Treatment),
        survey: &Survey,
        counts_returns: bool,
        is_pooled: bool,
    ) -> Self {
        let mut fished = BTreeSet::new();
        survey.fishing.iter().for_each(|entry| fished.extend([(entry.month, Some(entry.fleet)), (entry.month, None)]));
        Self { rules, fleets, treatment, fished, counts_returns, is_pooled }
    }

    fn catcher(&self, recapture: &Recapture) -> Catcher {
        let label = if self.treatment.even_effort().is_some() { Some(ANY_FLEET) } else { recapture.fleet.as_deref() };
        let corrected = |fleet, correction: &Correction| match (recapture.at, correction) {
            (Some(at), _) => correction.fleet_after(fleet, places(self.rules.records, self.rules.domain, at)),
            (None, Correction::Move { from, to, areas }) if *from == fleet && areas.is_empty() => *to,
            (None, _) => fleet,
        };
        match self.fleets.iter().position(|fleet| Some(&*fleet.label) == label) {
            Some(named) => Catcher::Modelled(self.treatment.mends.iter().fold(FleetIndex(named), corrected)),
            None if label.is_none_or(|label| label == ANY_FLEET) => Catcher::Unstated,
            None => Catcher::WithoutEffort,
        }
    }

    /// The fate of a recapture that would be left out for `reason`, with what the model is to know of it.
    pub fn of(
        &self,
        survey: &Survey,
        recapture: &Recapture,
        release: usize,
        reason: Reason,
    ) -> Result<(Fate, Option<PartialReturn>), Reason> {
        use Reason::{Incomplete, Inland, NoEffort, OutsideGrid, UnknownFleet};
        if !matches!(reason, Incomplete | UnknownFleet | NoEffort | OutsideGrid | Inland) {
            return Err(reason);
        }
        let rules = self.rules;
        let catcher = self.catcher(recapture);
        let fleet = if let Catcher::Modelled(fleet) = catcher { Some(fleet) } else { None };
        if fleet.is_some_and(|fleet| self.fleets[fleet.0].is_left_out) {
            return Err(Reason::FleetLeftOut);
        }
        let Some(date) = recapture.month else { return Ok((Fate::InPart(Lack::Date, PartialUse::Release), None)) };
        rules.pass(recapture, &self.treatment.filter)?;
        if rules.is_mixing(recapture) {
            return Err(Reason::Mixing);
        }
        let month = survey.period.index(date).ok_or(Reason::AfterPeriod)?;
        let place = recapture.at.map_or(Err(Incomplete), |at| landing(rules.records, rules.domain, at).cell());
        let unexplained = if self.is_pooled { PartialUse::Removal } else { PartialUse::Sighting };
        let if_fished = |usage| if self.fished.contains(&(month, fleet)) { usage } else { PartialUse::Removal };
        let (lack, usage) = match (place, catcher) {
            (Ok(_), Catcher::WithoutEffort) => (Lack::KnownFleet, unexplained),
            (Err(_), Catcher::WithoutEffort) => (Lack::KnownFleet, PartialUse::Removal),
            (Ok(cell), Catcher::Unstated) if !survey.fishing_at(month, cell).is_empty() => {
                (Lack::Fleet, PartialUse::CellMonth)
            }
            (Ok(_), _) => (Lack::Effort, unexplained),
            (Err(OutsideGrid), _) => (Lack::Grid, PartialUse::Removal),
            (Err(Inland), Catcher::Unstated) => (Lack::Sea, if_fished(PartialUse::Month)),
            (Err(Inland), _) => (Lack::Sea, if_fished(PartialUse::FleetMonth)),
            (Err(_), Catcher::Unstated) => (Lack::PositionAndFleet, if_fished(PartialUse::Month)),
            (Err(_), _) => (Lack::Position, if_fished(PartialUse::FleetMonth)),
        };
        if !self.counts_returns {
            return Ok((Fate::InPart(lack, PartialUse::Release), None));
        }
        let length = rules.records.releases[recapture.release].length;
        let partial = PartialReturn { release, month, cell: place.ok(), fleet, count: recapture.count, length, usage };
        Ok((Fate::InPart(lack, usage), Some(partial)))
    }
}

/// The share of some releases' recaptures that can be used, drawn towards that of all the releases.
pub(in crate::data) fn usable_share([usable, unusable]: [f64; 2], overall: f64) -> f64 {
    (usable + SHRINKAGE * overall) / (usable + unusable + SHRINKAGE)
}

impl Survey {
    /// Reduces each month's releases to the share of their recaptures that can be used, which keeps the rate at which
    /// tags come back. `gridded` is each release record's index in [`Self::releases`].
    pub(super) fn correct_releases(&mut self, records: &Records, gridded: &[Result<usize, Reason>]) {
        // By month of release, the recaptures that can be used and those that cannot.
        let mut counts = vec![[0.0; 2]; self.period.len()];
        for (tag, fate) in records.recaptures.iter().zip(&self.ledger.recaptures) {
            let is_unusable = matches!(fate, Fate::InPart(_, PartialUse::Release));
            let is_true = !matches!(fate, Fate::LeftOut(reason) if ![Reason::Mixing, Reason::Horizon].contains(reason));
            if let (Ok(release), true) = (gridded[tag.release], is_true) {
                counts[self.releases[release].month][usize::from(is_unusable)] += f64::from(tag.count);
            }
        }
        let [usable, unusable] = [0, 1].map(|i| counts.iter().map(|own| own[i]).sum::<f64>());
        if usable == 0.0 || unusable == 0.0 {
            return;
        }
        let overall = usable / (usable + unusable);

        let shares: Vec<f64> =
            self.releases.iter().map(|release| usable_share(counts[release.month], overall)).collect();
        self.releases.iter_mut().zip(&shares).for_each(|(release, share)| release.tags *= share);
        self.lengths.iter_mut().for_each(|(release, _, tags)| *tags *= shares[*release]);
        self.days.iter_mut().for_each(|day| day.tags *= shares[day.release]);
        let tagged = self.individuals.iter_mut().flat_map(|all| &mut Arc::make_mut(all).releases);
        tagged.for_each(|tagged| tagged.tags *= shares[tagged.release]);
    }
}
