//! From scattered samples to a field (Rising and Lai 4.1 and 4.2).
//!
//! `samples` screens the rows, `variogram` says how they differ with distance, `kriger` estimates, and `atlas` makes the maps.

mod atlas;
mod kriger;
mod layout;
mod neighbours;
mod samples;
mod settings;
#[cfg(test)]
mod tests;
mod variogram;

use rayon::prelude::*;

pub use self::atlas::Atlas;
pub use self::kriger::KrigedEstimate;
use self::kriger::{Kriger, SampleSite, USUAL_NEIGHBOURS};
pub use self::layout::KrigingGrid;
use self::samples::{Cartesian, FieldSample, FlaggedSample, point, screened};
pub use self::settings::{KrigingSettings, Pooling, Transform, VariogramShape};
use self::variogram::Variogram;
use super::correlation::correlation;
use crate::base::statistics::mean;
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::data::Measurements;
use crate::ocean::{Calendar, Period, Stride};

const FEWEST_SAMPLES: usize = 10;
const FEWEST_IN_A_BACKDROP: usize = 30;
const MOST_VALIDATED: usize = 2000;
/// The stride is the shortest that gives no more.
const USUAL_MAPS: usize = 600;

/// A site's value beside its estimate from the others.
pub struct Check {
    pub line: usize,
    pub observed: f64,
    pub estimate: KrigedEstimate,
}

pub struct Kriged {
    pub settings: KrigingSettings,
    pub is_planar: bool,
    /// Those that are used, the backdrop's too.
    pub samples: Vec<FieldSample>,
    pub flags: Vec<FlaggedSample>,
    /// Of the departures from any backdrop.
    pub variogram: Variogram,
    /// Of the maps. None for a field that does not change.
    pub calendar: Option<Calendar>,
    pub checks: Vec<Check>,
    pub cautions: Vec<Problem>,
    backdrop: Option<Kriger>,
    kriger: Kriger,
}

impl Kriged {
    pub fn new(table: &Measurements, column: usize, settings: &KrigingSettings) -> Result<Self> {
        let name = quoted(&table.names[column]);
        let fail = |cause: String, remedy: &str| Problem::new(cause, remedy).in_file(&table.path);
        let months = Period::spanning(table.rows.iter().filter_map(|row| Some(row.day?.month())));
        let months = months.filter(|months| settings.pooling != Pooling::Timeless && months.len() > 1);
        let (samples, flags) = screened(table, column, settings, months.is_some());
        if samples.len() < FEWEST_SAMPLES {
            let why = flags.first().map(|flag| format!(" (on line {}, {})", flag.line, flag.cause)).unwrap_or_default();
            return Err(fail(
                format!("{name} has {} that can be used{why}", counted(samples.len(), "sample")),
                "A variogram needs ten at the very least",
            ));
        } else if samples.iter().all(|sample| sample.value == samples[0].value) {
            return Err(fail(format!("{name} is constant, so it has no variogram"), "Choose another column"));
        }
        let calendar = months
            .map(|months| maps_calendar(months, table, settings).map_err(|problem| problem.in_file(&table.path)))
            .transpose()?;

        let is_earlier = |sample: &FieldSample| {
            calendar.zip(sample.day).is_some_and(|(calendar, day)| day.number() < calendar.start(0))
        };
        let (earlier, mut later): (Vec<FieldSample>, Vec<FieldSample>) = samples.iter().copied().partition(is_earlier);
        let of_earlier = (earlier.len() >= FEWEST_IN_A_BACKDROP && later.len() >= FEWEST_SAMPLES)
            .then(|| Variogram::new(&earlier, settings.shape, Pooling::Timeless, settings.cutoff));
        // Change through time is all nugget to it, so it takes more neighbours.
        let backdrop = of_earlier.flatten().map(|variogram| {
            Kriger::new(&earlier, variogram.model, None, Some(2 * settings.neighbours.unwrap_or(USUAL_NEIGHBOURS)))
        });
        match &backdrop {
            Some(backdrop) => {
                let usual =
                    in_parallel(backdrop, &later.iter().map(|sample| (sample.point, None)).collect::<Vec<_>>(), false);
                later.iter_mut().zip(usual).for_each(|(sample, usual)| sample.value -= usual.value);
            }
            None => later.clone_from(&samples),
        }

        let pooling = if calendar.is_some() { settings.pooling } else { Pooling::Timeless };
        let (mut cautions, own) = (Vec::new(), Variogram::new(&later, settings.shape, pooling, settings.cutoff));
        let is_timed =
            settings.from.or(settings.to).is_some() || settings.stride.is_some() || settings.memory.is_some();
        cautions.extend((is_timed && calendar.is_none()).then(|| {
            Problem::new(
                "there is one map for all time, so the settings of months and days have no effect",
                "Give the samples dates, and a variogram that is not timeless",
            )
        }));
        cautions.extend(own.is_none().then(|| {
            Problem::new(
                "too few samples share a month, so the variogram is of all the pairs",
                "Change through time then counts as nugget",
            )
        }));
        let variogram = own.or_else(|| Variogram::new(&later, settings.shape, Pooling::Timeless, settings.cutoff));
        let variogram = variogram.ok_or_else(|| {
            fail(
                format!("the samples of {name} are at too few distances from each other for a variogram"),
                "Give more places, or a longer cutoff",
            )
        })?;
        let reach = variogram.model.reach().clamp(variogram.cutoff / 10.0, variogram.cutoff);
        let timing = calendar.map(|calendar| [reach, settings.memory.unwrap_or(calendar.stride.days().max(30.0))]);
        let kriger = Kriger::new(&later, variogram.model, timing, settings.neighbours);
        let mut kriged = Self {
            settings: settings.clone(),
            is_planar: table.is_planar,
            samples,
            flags,
            variogram,
            calendar,
            checks: vec![],
            cautions,
            backdrop,
            kriger,
        };
        kriged.checks = kriged.cross_validate();
        kriged.cautions.extend(kriged.doubts(later.len()).into_iter().flatten());
        Ok(kriged)
    }

    fn cross_validate(&self) -> Vec<Check> {
        let left_out = self.kriger.left_out(self.kriger.sites.len().div_ceil(MOST_VALIDATED));
        let usual = self.usual(&left_out.iter().map(|(site, _)| site.sample.point).collect::<Vec<_>>());
        let check = |((site, estimate), usual): ((&SampleSite, KrigedEstimate), f64)| Check {
            line: site.sample.line,
            observed: site.sample.value + usual,
            estimate: KrigedEstimate { value: estimate.value + usual, ..estimate },
        };
        left_out
            .into_iter()
            .zip(usual)
            .map(check)
            .filter(|check| check.estimate.value.is_finite() && check.estimate.variance.is_finite())
            .collect()
    }

    fn doubts(&self, kriged: usize) -> [Option<Problem>; 5] {
        let model = self.variogram.model;
        let left_out = self.flags.iter().filter(|flag| !flag.is_used).count();
        let merged = kriged - self.kriger.sites.len();
        let first = self.flags.iter().find(|flag| flag.is_used == (left_out == 0));
        [
            first.map(|flag| {
                Problem::new(
                    format!(
                        "{} flagged and {left_out} left out, as on line {}, where {}",
                        counted(self.flags.len(), "row"),
                        flag.line,
                        flag.cause
                    ),
                    "The table of flagged rows lists them",
                )
            }),
            (merged > 0).then(|| {
                Problem::new(
                    format!(
                        "{} at the place{} of another",
                        counted(merged, "sample"),
                        if self.calendar.is_some() { " and time" } else { "" }
                    ),
                    "Their means are kriged",
                )
            }),
            (model.partial_sill < 0.05 * model.sill()).then(|| {
                Problem::new(
                    "near samples are hardly more alike than far ones",
                    "The field is little more than a mean: try a transform",
                )
            }),
            (model.reach() > self.variogram.cutoff).then(|| {
                Problem::new(
                    "the variogram does not level off",
                    "There may be a trend, and the range and sill mean little",
                )
            }),
            self.standardised_error().filter(|error| !(0.5..2.0).contains(error)).map(|error| {
                Problem::new(
                    format!("the errors of cross-validation are {error:.2} times what the variances say"),
                    "Try another model or transform",
                )
            }),
        ]
    }

    /// The backdrop at some places, or zeros.
    fn usual(&self, points: &[Cartesian]) -> Vec<f64> {
        let estimates = |backdrop| {
            in_parallel(backdrop, &points.iter().map(|&point| (point, None)).collect::<Vec<_>>(), false)
                .iter()
                .map(|usual| usual.value)
                .collect()
        };
        self.backdrop.as_ref().map_or(vec![0.0; points.len()], estimates)
    }

    /// At places, each with its time in days since 1970, which a field that changes needs.
    pub fn estimates(&self, wanted: &[([f64; 2], Option<f64>)]) -> Vec<KrigedEstimate> {
        let wanted: Vec<_> = wanted.iter().map(|&(at, day)| (point(at, self.is_planar), day)).collect();
        let usual = self.usual(&wanted.iter().map(|(point, _)| *point).collect::<Vec<_>>());
        in_parallel(&self.kriger, &wanted, true)
            .into_iter()
            .zip(usual)
            .map(|(estimate, usual)| KrigedEstimate { value: estimate.value + usual, ..estimate })
            .collect()
    }

    /// Kriging's weights can be negative, and so can its estimates of what never is.
    pub fn below_zero(&self, estimates: impl Iterator<Item = f64>) -> Option<Problem> {
        let is_amount =
            self.settings.transform == Transform::None && self.samples.iter().all(|sample| sample.value >= 0.0);
        let count = estimates.filter(|value| is_amount && *value < 0.0).count();
        (count > 0).then(|| {
            Problem::new(
                format!("kriging gives {} below 0, though no sample is", counted(count, "estimate")),
                "Use the log or the log1p transform",
            )
        })
    }

    pub fn in_backdrop(&self) -> usize {
        self.backdrop.iter().flat_map(|backdrop| &backdrop.sites).map(|site| site.count as usize).sum()
    }

    pub fn neighbours(&self) -> Option<usize> {
        self.kriger.neighbours()
    }

    /// "log zinc"
    pub fn quantity(&self) -> String {
        let name = &self.settings.value;
        match self.settings.transform {
            Transform::None => name.clone(),
            Transform::Log => format!("log {name}"),
            Transform::Log1p => format!("log (1 + {name})"),
            Transform::Rank => format!("rank of {name}"),
        }
    }

    pub fn distance_unit(&self) -> &'static str {
        if self.is_planar { "units of x and y" } else { "km" }
    }

    /// Of the cross-validation, as are the next two.
    pub fn rmse(&self) -> f64 {
        mean(self.checks.iter().map(|check| (check.observed - check.estimate.value).powi(2))).sqrt()
    }

    pub fn correlation(&self) -> Option<f64> {
        correlation(self.checks.iter().map(|check| [check.observed, check.estimate.value])).map(|(r, _)| r)
    }

    /// The root mean square of the errors over their deviations, which should be 1.
    pub fn standardised_error(&self) -> Option<f64> {
        Some(
            mean(
                self.checks
                    .iter()
                    .map(|check| (check.observed - check.estimate.value).powi(2) / check.estimate.variance),
            )
            .sqrt(),
        )
        .filter(|error| error.is_finite())
    }
}

fn in_parallel(kriger: &Kriger, wanted: &[(Cartesian, Option<f64>)], is_exact: bool) -> Vec<KrigedEstimate> {
    wanted.par_chunks(256).flat_map_iter(|wanted| kriger.estimates(wanted.iter().copied(), is_exact)).collect()
}

fn maps_calendar(sampled: Period, table: &Measurements, settings: &KrigingSettings) -> Result<Calendar> {
    // Samples that are dated by their month or year say nothing of a week.
    let dated_every = table.calendar().map_or(0.0, |calendar| calendar.stride.days()).min(365.0);
    let period = Period { first: settings.from.unwrap_or(sampled.first), last: settings.to.unwrap_or(sampled.last) };
    let usual = Stride::NAMED[1..]
        .iter()
        .filter(|(stride, _)| stride.days() >= dated_every)
        .filter_map(|(stride, _)| Calendar::covering(period, *stride))
        .find(|calendar| calendar.len <= USUAL_MAPS);
    let calendar = settings
        .stride
        .map_or(usual, |stride| Calendar::covering(period, stride))
        .filter(|_| period.len() > 0 && period.overlaps(sampled));
    calendar.ok_or_else(|| {
        Problem::new(
            format!("there can be no maps from {} to {}", period.first, period.last),
            format!("Choose months of the samples, which are from {}", sampled.name()),
        )
    })
}
