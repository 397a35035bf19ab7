//! The records as an assessment takes them: release groups by zone and step, and their recaptures by fishery.
//!
//! An assessment needs no effort, so it can use recaptures that the model cannot. Every record is accounted for.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::fleet::Fleet;
use super::gridded_effort::{landing, places};
use super::ledger::{Reason, RecordKind};
use super::records::{FleetIndex, Recapture, Records};
use super::survey::{Survey, usable_share};
use super::treatment::{Filter, Treatment};
use crate::base::{Choice, Problem, Result};
use crate::ocean::{Domain, Month, Region};

const NO_SIZE: &str = "no length";

/// Amounts, each with what it is, in order.
pub type Account = Vec<(String, f64)>;

/// How records are put into groups.
pub struct TagGrouping<'a> {
    /// The model's sea, with the zones for its regions.
    pub zones: &'a Domain,
    pub fleets: &'a [Fleet],
    pub treatment: &'a Treatment,
    /// The months in a step, of which a year has a whole number.
    pub step: usize,
    /// The share of the tags that survives tagging and stays on.
    pub kept: f64,
    /// The age or the length bin of a fish of this length at release, or none if that cannot be known.
    pub size_class: &'a dyn Fn(Option<f32>) -> Option<u32>,
}

/// A fleet in a zone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fishery {
    pub fleet: String,
    pub zone: Region,
}

/// The tags of one programme that were released in one zone and step.
#[derive(Default)]
pub struct TagGroup {
    /// By size class, after the corrections.
    pub released: BTreeMap<u32, f64>,
    /// By size class at release, first month of the step, and fishery.
    pub recaptures: BTreeMap<(u32, Month, Fishery), u32>,
    /// The tags as they were recorded.
    pub recorded: f64,
    /// The recaptures that cannot be used, and the factor on the releases that makes up for them.
    pub unusable: f64,
    pub usable_share: f64,
}

/// A group's first month, zone and programme.
pub type TagGroupKey = (Month, Region, Option<Arc<str>>);

pub struct TagGroups {
    pub groups: BTreeMap<TagGroupKey, TagGroup>,
    /// Every fleet and zone that has effort or a recapture.
    pub fisheries: BTreeSet<Fishery>,
    /// From the tags in the files, by each change, to those that are written: the last line is the sum of the rest.
    pub releases: Account,
    pub recaptures: Account,
}

impl TagGrouping<'_> {
    fn step_of(&self, month: Month) -> Month {
        month + -((i32::from(month.of_year()) - 1) % self.step as i32)
    }

    /// The step and the fishery of a recapture, or why it cannot be used.
    fn catch(&self, records: &Records, recapture: &Recapture) -> std::result::Result<(Month, Fishery), &'static str> {
        let month = recapture.month.ok_or("no date")?;
        let at = recapture.at.ok_or("no position")?;
        let label = recapture.fleet.as_ref().ok_or("no fleet")?;
        // The assessment has a mixing period of its own, and needs the recaptures within it.
        let filter = Filter { mixing_days: None, ..self.treatment.filter.clone() };
        filter
            .pass_recapture(recapture, &records.releases[recapture.release], records.geometry(), false)
            .map_err(Reason::key)?;
        let cell = landing(records, self.zones, at).cell().map_err(Reason::key)?;
        let places = places(records, self.zones, at);
        let named = self.fleets.iter().position(|fleet| fleet.label == *label).map(FleetIndex);
        let moved = named.map(|fleet| {
            self.treatment.mends.iter().fold(fleet, |fleet, correction| correction.fleet_after(fleet, places))
        });
        let fleet = match moved.map(|fleet| &self.fleets[fleet.0]) {
            Some(fleet) if fleet.is_left_out => return Err(Reason::FleetLeftOut.key()),
            Some(fleet) => fleet.label.clone(),
            None => label.clone(),
        };
        Ok((self.step_of(month), Fishery { fleet, zone: self.zones.regions.get(cell).ok_or(Reason::Inland.key())? }))
    }
}

impl TagGroups {
    pub fn new(records: &Records, survey: &Survey, grouping: &TagGrouping) -> Result<Self> {
        let mut groups = BTreeMap::<TagGroupKey, TagGroup>::new();
        // By kind of record, what is left out for each reason.
        let mut left_out = BTreeMap::<(RecordKind, &str), f64>::new();
        let mut placed = Vec::new();
        for (release, fate) in records.releases.iter().zip(&survey.ledger.releases) {
            let zone = fate
                .cell()
                .and_then(|cell| grouping.zones.regions.get(cell).ok_or(Reason::Inland))
                .map_err(Reason::key);
            let place = zone.and_then(|zone| {
                let key = (grouping.step_of(release.month), zone, release.programme.clone());
                Ok((key, (grouping.size_class)(release.length).ok_or(NO_SIZE)?))
            });
            match &place {
                Ok((key, size)) => {
                    let group = groups.entry(key.clone()).or_default();
                    *group.released.entry(*size).or_default() += release.tags;
                    group.recorded += release.tags;
                }
                Err(reason) => *left_out.entry((RecordKind::Release, reason)).or_default() += release.tags,
            }
            placed.push(place);
        }
        for row in &records.rejected {
            *left_out.entry((row.kind, row.reason.key())).or_default() += row.amount;
        }
        let zone_of = |cell| grouping.zones.regions.get(cell);
        let fished: BTreeSet<_> =
            survey.fishing.iter().filter_map(|entry| Some((entry.fleet, zone_of(entry.cell)?))).collect();
        let mut fisheries: BTreeSet<Fishery> = fished
            .into_iter()
            .map(|(fleet, zone)| Fishery { fleet: grouping.fleets[fleet.0].label.clone(), zone })
            .collect();
        let mut unusable = BTreeMap::<&str, f64>::new();
        for recapture in &records.recaptures {
            let count = f64::from(recapture.count);
            let Ok((key, size)) = &placed[recapture.release] else {
                *left_out.entry((RecordKind::Recapture, "release left out")).or_default() += count;
                continue;
            };
            let group = groups.get_mut(key).expect("its release is in that group");
            match grouping.catch(records, recapture) {
                Ok((month, fishery)) => {
                    fisheries.insert(fishery.clone());
                    let sum = group.recaptures.entry((*size, month, fishery)).or_default();
                    *sum = sum.saturating_add(recapture.count);
                }
                Err(reason) => {
                    group.unusable += count;
                    *unusable.entry(reason).or_default() += count;
                }
            }
        }
        groups.retain(|_, group| group.recorded > 0.0 || !group.recaptures.is_empty());
        if groups.values().all(|group| group.recaptures.is_empty()) {
            let remedy = "An assessment needs each recapture's month, place and fleet, and its release's size";
            return Err(Problem::new("no recapture can be written", remedy));
        }

        let opening = |kind: RecordKind| {
            let lost = left_out.iter().filter(|((own, _), _)| *own == kind);
            let lost = lost.map(|((_, reason), amount)| (format!("left out: {reason}"), -amount));
            [("in the files".to_owned(), survey.ledger.tally(kind).total())]
                .into_iter()
                .chain(lost)
                .collect::<Account>()
        };
        let mut releases = opening(RecordKind::Release);
        releases.extend(correct(&mut groups, grouping.kept));
        releases.push(("written".into(), groups.values().flat_map(|group| group.released.values()).sum()));
        let mut recaptures = opening(RecordKind::Recapture);
        recaptures.extend(unusable.into_iter().map(|(reason, count)| (format!("unusable: {reason}"), -count)));
        recaptures.push(("written".into(), groups.values().map(TagGroup::recaptured).sum()));
        Ok(Self { groups, fisheries, releases, recaptures })
    }
}

impl TagGroup {
    pub fn recaptured(&self) -> f64 {
        self.recaptures.values().fold(0.0, |sum, &count| sum + f64::from(count))
    }
}

/// Scales the releases down so that tags come back at their true rate, as the Pacific Community does
/// (WCPFC-SC12-2016/SA-IP-05). Returns what each correction added.
fn correct(groups: &mut BTreeMap<TagGroupKey, TagGroup>, kept: f64) -> Account {
    let usable: f64 = groups.values().map(TagGroup::recaptured).sum();
    let overall = usable / (usable + groups.values().map(|group| group.unusable).sum::<f64>());
    let [mut for_unusable, mut for_loss, mut raised] = [0.0; 3];
    for group in groups.values_mut() {
        group.usable_share = usable_share([group.recaptured(), group.unusable], overall);
        for (size, tags) in &mut group.released {
            let caught = group.recaptures.iter().filter(|((own, ..), _)| own == size);
            let caught = caught.fold(0.0, |sum, (_, &count)| sum + f64::from(count));
            for_unusable -= *tags * (1.0 - group.usable_share);
            for_loss -= *tags * group.usable_share * (1.0 - kept);
            let corrected = *tags * group.usable_share * kept;
            *tags = corrected.max(caught);
            raised += *tags - corrected;
        }
    }
    let lines = [
        ("corrected for unusable recaptures", for_unusable),
        ("corrected for tagging mortality and shedding at release", for_loss),
        ("raised where fewer were left than came back", raised),
    ];
    lines.into_iter().filter(|(_, tags)| *tags != 0.0).map(|(what, tags)| (what.into(), tags)).collect()
}
