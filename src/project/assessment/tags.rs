//! The project's tags as each program's input.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{AssessmentSettings, Handover, Program, caution_lines, mixing, provenance};
use crate::base::statistics::ends;
use crate::base::words::{counted, quoted, round_number, significant, thousands};
use crate::base::{Monitor, Problem, Result};
use crate::data::{Account, Fishery, Release, TagGrouping, TagGroups};
use crate::formats::assessment::mfcl::{self, LengthBins};
use crate::formats::assessment::ss3;
use crate::model::{Formulas, ParameterLayout};
use crate::ocean::{Domain, Month, Region};
use crate::project::{Project, Study, zones};

/// A longer fish is given the age of this share of the greatest length, since the curve has no age for that itself.
const NEARLY_GROWN: f64 = 0.98;
const USUAL_BIN_WIDTH: u32 = 2;

/// von Bertalanffy's curve, in years.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GrowthCurve {
    pub asymptote: f64,
    pub rate: f64,
    /// The age at which the length would be 0.
    pub origin: f64,
}

impl GrowthCurve {
    fn years_at(self, length: f64) -> f64 {
        self.origin - (1.0 - (length / self.asymptote).min(NEARLY_GROWN)).ln() / self.rate
    }
}

/// A fishery's name in the settings: `PGPL@3`.
pub fn fishery_key(fleet: &str, zone: Region) -> String {
    format!("{fleet}@{zone}")
}

pub struct TagFile {
    pub handover: Handover,
    /// How many release groups the file has.
    pub groups: usize,
    pub fisheries: BTreeMap<Fishery, u32>,
    pub releases: Account,
    pub recaptures: Account,
}

/// How fish are sorted by size.
#[derive(Clone, Copy)]
enum Sizes {
    Ages(Option<GrowthCurve>),
    Lengths(LengthBins),
}

/// The releases that the model's sea, months and filters take.
fn releases_used(study: &Study) -> impl Iterator<Item = &Release> {
    study
        .records
        .releases
        .iter()
        .zip(&study.survey.ledger.releases)
        .filter(|(_, fate)| fate.cell().is_ok())
        .map(|(release, _)| release)
}

impl Sizes {
    fn new(study: &Study, program: Program) -> Result<Self> {
        let Project { assessment: settings, setup, .. } = &study.project;
        let lengths =
            releases_used(study).filter_map(|release| release.length.map(f64::from).or(settings.usual_length));
        let [shortest, longest] = ends(lengths);
        let has_lengths = shortest <= longest;
        let own_curve = setup.refinements.grouping.classes.growth;
        let curve = settings.growth.or(own_curve.map(|own| GrowthCurve {
            asymptote: own.asymptote,
            rate: own.rate,
            origin: 0.0,
        }));
        let (cause, remedy) = match program {
            Program::Ss3 if settings.usual_age.is_some() || has_lengths && curve.is_some() => {
                return Ok(Self::Ages(curve));
            }
            Program::Ss3 if has_lengths => (
                "Stock Synthesis needs each fish's age, and there is no growth curve to give it",
                "Give one, as with --growth 80,0.75, or one age for all, as with --age 1",
            ),
            Program::Ss3 => (
                "Stock Synthesis needs each fish's age, and no release has a length",
                "Give a usual age for all, as with --age 1",
            ),
            Program::Mfcl if has_lengths => {
                let first = shortest.max(0.0) as u32 / USUAL_BIN_WIDTH * USUAL_BIN_WIDTH;
                let count =
                    ((longest.max(0.0) as u32 - first) / USUAL_BIN_WIDTH + 1).min(AssessmentSettings::MOST_BINS);
                return Ok(Self::Lengths(settings.length_bins.unwrap_or(LengthBins {
                    first,
                    width: USUAL_BIN_WIDTH,
                    count,
                })));
            }
            Program::Mfcl => (
                "MULTIFAN-CL needs each fish's length, and no release has one",
                "Give one length for all, as with --length 50",
            ),
        };
        Err(Problem::new(cause, remedy))
    }

    /// A fish's whole age, in the assessment's years, or its length bin.
    fn class(self, length: Option<f32>, settings: &AssessmentSettings) -> Option<u32> {
        let length = length.map(f64::from).or(settings.usual_length);
        let per_year = if settings.running_steps.is_some() { 12.0 / settings.step as f64 } else { 1.0 };
        match self {
            Self::Ages(curve) => curve
                .zip(length)
                .map(|(curve, length)| (per_year * curve.years_at(length)) as u32)
                .or(settings.usual_age),
            Self::Lengths(bins) => {
                Some((((length? - f64::from(bins.first)) / f64::from(bins.width)) as u32).min(bins.count - 1))
            }
        }
    }

    /// What has been done with the fish whose own lengths do not give their class.
    fn cautions(self, study: &Study) -> Vec<Problem> {
        let settings = &study.project.assessment;
        let tags = |is_so: &dyn Fn(Option<f64>) -> bool| {
            let own = releases_used(study).filter(|release| is_so(release.length.map(f64::from)));
            Some(own.map(|release| release.tags).sum::<f64>()).filter(|tags| *tags > 0.0).map(thousands)
        };
        let fate = match (self, self.class(None, settings)) {
            (_, None) => "They are left out, with their recaptures: give them a length, as with --length".into(),
            (Self::Ages(_), Some(age)) => format!("They are given the age {age}"),
            (Self::Lengths(_), Some(_)) => {
                format!("They are given the length {}", round_number(settings.usual_length.unwrap_or(0.0)))
            }
        };
        let unmeasured = tags(&|length| length.is_none())
            .map(|tags| Problem::new(format!("{tags} tags have no length at release"), fate));
        let misfits = match self {
            Self::Ages(None) => tags(&|length| length.is_some()).map(|tags| {
                Problem::new(
                    format!("{tags} tags have a length, and no growth curve gives their age"),
                    "They all have the one age: give a curve, as with --growth",
                )
            }),
            Self::Ages(Some(curve)) => tags(&|length| length > Some(NEARLY_GROWN * curve.asymptote)).map(|tags| {
                Problem::new(
                    format!("{tags} tags are of fish over 98% of the greatest length"),
                    "They are given the age of that length",
                )
            }),
            Self::Lengths(LengthBins { first, width, count }) => {
                let covered = f64::from(first)..f64::from(first + width * count);
                tags(&|length| length.or(settings.usual_length).is_some_and(|length| !covered.contains(&length))).map(
                    |tags| {
                        Problem::new(
                            format!("{tags} tags are of lengths outside the bins"),
                            "They are put in the first bin or the last",
                        )
                    },
                )
            }
        };
        unmeasured.into_iter().chain(misfits).collect()
    }
}

/// Each fishery's number: the user's own, or else the next after those.
fn number_fisheries(
    groups: &TagGroups,
    settings: &AssessmentSettings,
    cautions: &mut Vec<Problem>,
) -> BTreeMap<Fishery, u32> {
    let key = |fishery: &Fishery| fishery_key(&fishery.fleet, fishery.zone);
    for name in settings.fisheries.keys().filter(|name| groups.fisheries.iter().all(|fishery| key(fishery) != **name)) {
        cautions.push(Problem::new(
            format!("the fishery {} has no effort and no recapture", quoted(name)),
            "Its number is not used",
        ));
    }
    let mut last = settings.fisheries.values().copied().max().unwrap_or(0);
    let mut number = |fishery: &Fishery| {
        settings.fisheries.get(&key(fishery)).copied().unwrap_or_else(|| {
            last += 1;
            last
        })
    };
    let numbers: BTreeMap<Fishery, u32> =
        groups.fisheries.iter().map(|fishery| (fishery.clone(), number(fishery))).collect();
    let mut zone_of = BTreeMap::new();
    if let Some((_, number)) =
        numbers.iter().find(|(fishery, number)| *zone_of.entry(**number).or_insert(fishery.zone) != fishery.zone)
    {
        let cause = format!("fishery {number} is in more than one zone, and an assessment's fishery is in one area");
        cautions.push(Problem::new(cause, "Give each zone's part a number of its own"));
    }
    numbers
}

/// By first month of a step and zone, the steps from that of release until all of its tags have mixed.
/// It is empty if the values are not those of a fit.
fn steps_to_mix(study: &Study, monitor: Monitor) -> Result<BTreeMap<(Month, Region), usize>> {
    let AssessmentSettings { step, mixing: rule, .. } = study.project.assessment;
    let mut steps = BTreeMap::<_, usize>::new();
    if study.current_fit().is_some_and(|stored| stored.fit.converged()) {
        for group in &mixing(study, monitor)?.groups {
            let into_step = usize::from(group.month.of_year() - 1) % step;
            let own = (into_step + group.period(rule)).div_ceil(step).min(rule.longest.div_ceil(step));
            let longest = steps.entry((group.month + -(into_step as i32), group.zone)).or_default();
            *longest = own.max(*longest);
        }
    }
    Ok(steps)
}

/// What the two programs' files are made from.
struct Contents<'a> {
    settings: &'a AssessmentSettings,
    zones: Domain,
    groups: TagGroups,
    fisheries: BTreeMap<Fishery, u32>,
    steps_to_mix: BTreeMap<(Month, Region), usize>,
}

pub fn tag_file(study: &Study, program: Program, monitor: Monitor) -> Result<TagFile> {
    let Project { setup, parameters, assessment: settings, .. } = &study.project;
    let zones = zones::sea_by_zone(study);
    let sizes = Sizes::new(study, program)?;
    let kept = Formulas::new(setup).at(&ParameterLayout::new(setup).conform(parameters)).kept;
    let size_class = &|length| sizes.class(length, settings);
    let grouping = TagGrouping {
        zones: &zones,
        fleets: &setup.fleets,
        treatment: &setup.treatment,
        step: settings.step,
        kept,
        size_class,
    };
    let groups = TagGroups::new(&study.records, &study.survey, &grouping)?;
    let mut cautions = sizes.cautions(study);
    let fisheries = number_fisheries(&groups, settings, &mut cautions);
    let steps_to_mix = steps_to_mix(study, monitor)?;
    if steps_to_mix.is_empty() {
        cautions
            .push(Problem::new("there is no converged fit to give mixing periods, so each is one step", "Fit first"));
    }
    if study.records.has_several_species() && setup.treatment.filter.species.len() != 1 {
        cautions.push(Problem::new(
            "the tags are of more than one species",
            "Choose one, as with `tagdrift set --species`",
        ));
    }
    let contents = Contents { settings, zones, groups, fisheries, steps_to_mix };
    let mut notes = provenance(study, &format!("Tags in steps of {}", counted(settings.step, "month")));
    notes.extend(contents.notes(kept).into_iter().chain(caution_lines(&cautions)));
    let (text, groups) = match sizes {
        Sizes::Ages(_) => contents.for_ss3(notes),
        Sizes::Lengths(bins) => contents.for_mfcl(notes, bins),
    };
    let Contents { groups: TagGroups { releases, recaptures, .. }, fisheries, .. } = contents;
    Ok(TagFile { handover: Handover { text, cautions }, groups, fisheries, releases, recaptures })
}

impl Contents<'_> {
    /// Both programs number their areas from 1, with no gaps.
    fn areas(&self) -> BTreeMap<Region, usize> {
        self.zones.regions.regions().into_iter().zip(1..).collect()
    }

    fn steps_to_mix(&self, month: Month, zone: Region) -> usize {
        self.steps_to_mix.get(&(month, zone)).copied().unwrap_or(1)
    }

    fn notes(&self, kept: f64) -> Vec<String> {
        let areas = self.areas();
        let mut lines = Vec::new();
        for (Fishery { fleet, zone }, number) in &self.fisheries {
            lines.push(format!("Fishery {number} is {fleet} in area {}", areas[zone]));
        }
        for (what, account) in [("Tags released", &self.groups.releases), ("Recaptures", &self.groups.recaptures)] {
            lines.extend(
                account.iter().map(|(item, amount)| format!("{what}, {item}: {}", (amount * 1e3).round() / 1e3)),
            );
        }
        lines.push(match kept < 1.0 {
true => format!("Releases are multiplied by {} for tagging mortality and shedding at release, so give the assessment no such loss.", round_number(kept)),
false => "Releases are not corrected for tagging mortality or shedding at release.".into(),
});
        lines.push("Recaptures are as reported: reporting rates and later shedding are left to the assessment.".into());
        for ((month, zone, programme), group) in self.groups.groups.iter().filter(|(_, group)| group.usable_share < 1.0)
        {
            lines.push(format!(
                "The {} tags of {} in area {}{} have {} usable recaptures and {} not, and are multiplied by {}",
                thousands(group.recorded),
                month.name(),
                areas[zone],
                programme.as_ref().map(|name| format!(" of {name}")).unwrap_or_default(),
                thousands(group.recaptured()),
                thousands(group.unusable),
                significant(group.usable_share, 4),
            ));
        }
        lines
    }

    /// The text, and its number of groups.
    fn for_ss3(&self, mut notes: Vec<String>) -> (String, usize) {
        let AssessmentSettings { step, running_steps, .. } = *self.settings;
        let time = |month: Month| {
            let season = usize::from(month.of_year() - 1) / step;
            match running_steps {
                Some(first) => (first.number + (month.year() - first.year) * (12 / step) as i32 + season as i32, 1),
                None => (month.year(), season + 1),
            }
        };
        let areas = self.areas();
        let (mut written, mut longest, mut tags_by_mixing) = (Vec::new(), 0, BTreeMap::<usize, f64>::new());
        for (&(month, zone, _), group) in &self.groups.groups {
            for (&age, &released) in group.released.iter().filter(|(_, released)| **released > 0.0) {
                let mut recaptures = BTreeMap::new();
                for ((_, caught, fishery), &count) in group.recaptures.iter().filter(|((own, ..), _)| *own == age) {
                    *recaptures.entry((time(*caught), self.fisheries[fishery])).or_default() += count;
                    longest = longest.max((*caught - month) as usize / step);
                }
                *tags_by_mixing.entry(self.steps_to_mix(month, zone)).or_default() += released;
                written.push(ss3::TagGroup { area: areas[&zone], time: time(month), age, released, recaptures });
            }
        }
        let mut unmixed = tags_by_mixing.values().sum::<f64>() / 2.0;
        let half_mixed = tags_by_mixing.into_iter().find(|(_, tags)| {
            unmixed -= tags;
            unmixed <= 0.0
        });
        let mixing = half_mixed.map_or(1, |(steps, _)| steps);
        notes.push(match running_steps {
            Some(first) => format!(
                "Each step is a year, and the first of {} is year {}. Ages are in steps.",
                first.year, first.number
            ),
            None => format!("A year has {}. Ages are in whole years.", counted(12 / step, "season")),
        });
        notes.push(
            "Stock Synthesis has one mixing period: this is the one by which half of the tags have mixed.".into(),
        );
        (ss3::tags(&notes, &written, mixing, longest.max(mixing) + 1), written.len())
    }

    /// The text, and its number of groups.
    fn for_mfcl(&self, mut notes: Vec<String>, bins: LengthBins) -> (String, usize) {
        let middle = |first: Month| first + (self.settings.step as i32 - 1) / 2;
        let areas = self.areas();
        notes.push("The tag flags of the .ini file, with each group's mixing period in steps:".into());
        let mut written = Vec::new();
        for ((month, zone, programme), group) in &self.groups.groups {
            // The program refuses a period of 0.
            notes.push(format!("{} 1 0 0 0 0 0 0 0 0", self.steps_to_mix(*month, *zone).max(1)));
            let mut recaptures = BTreeMap::new();
            for ((bin, caught, fishery), &count) in &group.recaptures {
                *recaptures.entry((*bin, self.fisheries[fishery], middle(*caught))).or_default() += count;
            }
            let (region, programme) = (areas[zone], programme.as_deref());
            written.push(mfcl::TagGroup {
                region,
                month: middle(*month),
                programme,
                released: &group.released,
                recaptures,
            });
        }
        (mfcl::tags(&notes, bins, &written), written.len())
    }
}
