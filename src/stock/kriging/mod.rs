//! From scattered samples to a field (Rising and Lai 4.1 and 4.2).
//!
//! `samples` screens the rows, `variogram` fits their spatial variation, `kriger` estimates, and `atlas` makes maps.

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
use self::kriger::{Kriger, USUAL_NEIGHBOURS};
pub use self::layout::KrigingGrid;
use self::samples::{Cartesian, FieldSample, FlaggedSample, point, screened};
pub use self::settings::{KrigingSettings, Pooling, Transform, VariogramShape};
use self::variogram::Variogram;
use super::caution;
use super::correlation::correlation;
use crate::base::statistics::mean;
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::data::Measurements;
use crate::ocean::{Calendar, Period, Stride};

const FEWEST_SAMPLES: usize = 10;
const FEWEST_IN_A_BACKDROP: usize = 30;
const MOST_VALIDATED: usize = 2000;
/// The default stride is the shortest that gives no more maps than this.
const USUAL_MAPS: usize = 600;

/// A site's value beside its estimate from the others.
pub struct CrossValidation {
    pub line: usize,
    pub observed: f64,
    pub estimate: KrigedEstimate,
}

/// A field fitted to samples. Those from before the first map may make a backdrop, from which the later ones depart.
pub struct Kriged {
    pub settings: KrigingSettings,
    pub is_planar: bool,
    /// The samples that are used, including the backdrop's.
    pub samples: Vec<FieldSample>,
    pub flags: Vec<FlaggedSample>,
    /// The variogram of the departures from any backdrop.
    pub variogram: Variogram,
    /// The maps' steps. None for a field that does not change.
    pub calendar: Option<Calendar>,
    pub validations: Vec<CrossValidation>,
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
            let cause = format!("{name} has {} that can be used{why}", counted(samples.len(), "sample"));
            return Err(fail(cause, "A variogram needs ten at the very least"));
        } else if samples.iter().all(|sample| sample.value == samples[0].value) {
            return Err(fail(format!("{name} is constant, so it has no variogram"), "Choose another column"));
        }
        let calendar = months.map(|months| maps_calendar(months, table, settings));
        let calendar = calendar.transpose().map_err(|problem| problem.in_file(&table.path))?;

        let is_earlier = |sample: &FieldSample| {
            calendar.zip(sample.day).is_some_and(|(calendar, day)| day.number() < calendar.start(0))
        };
        let (earlier, mut later): (Vec<FieldSample>, Vec<FieldSample>) = samples.iter().copied().partition(is_earlier);
        let of_earlier = (earlier.len() >= FEWEST_IN_A_BACKDROP && later.len() >= FEWEST_SAMPLES)
            .then(|| Variogram::new(&earlier, settings.shape, Pooling::Timeless, settings.cutoff));
        // Change through time is all nugget to the backdrop, so it takes more neighbours.
        let backdrop = of_earlier.flatten().map(|variogram| {
            Kriger::new(&earlier, variogram.model, None, Some(2 * settings.neighbours.unwrap_or(USUAL_NEIGHBOURS)))
        });
        if let Some(backdrop) = &backdrop {
            let places: Vec<_> = later.iter().map(|sample| (sample.point, None)).collect();
            for (sample, usual) in later.iter_mut().zip(in_parallel(backdrop, &places, false)) {
                sample.value -= usual.value;
            }
        } else {
            later.clone_from(&samples);
        }

        let pooling = if calendar.is_some() { settings.pooling } else { Pooling::Timeless };
        let variogram = Variogram::new(&later, settings.shape, pooling, settings.cutoff);
        let mut cautions = Vec::new();
        let has_months = settings.from.or(settings.to).is_some();
        if (has_months || settings.stride.is_some() || settings.memory.is_some()) && calendar.is_none() {
            let cause = "there is one map for all time, so the settings of months and days have no effect";
            cautions.push(Problem::new(cause, "Give the samples dates, and a variogram that is not timeless"));
        }
        let cause = "too few samples share a month, so the variogram is of all the pairs";
        cautions.extend(caution(variogram.is_none(), cause, "Change through time then counts as nugget"));
        let timeless = || Variogram::new(&later, settings.shape, Pooling::Timeless, settings.cutoff);
        let Some(variogram) = variogram.or_else(timeless) else {
            let cause = format!("the samples of {name} are at too few distances from each other for a variogram");
            return Err(fail(cause, "Give more places, or a longer cutoff"));
        };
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
            validations: vec![],
            cautions,
            backdrop,
            kriger,
        };
        kriged.validations = kriged.cross_validate();
        kriged.cautions.extend(kriged.fit_cautions(later.len()));
        Ok(kriged)
    }

    fn cross_validate(&self) -> Vec<CrossValidation> {
        let left_out = self.kriger.left_out(self.kriger.sites.len().div_ceil(MOST_VALIDATED));
        let usual = self.backdrop_at(left_out.iter().map(|(site, _)| site.sample.point));
        let sites = left_out.into_iter().zip(usual).map(|((site, estimate), usual)| CrossValidation {
            line: site.sample.line,
            observed: site.sample.value + usual,
            estimate: KrigedEstimate { value: estimate.value + usual, ..estimate },
        });
        sites.filter(|site| site.estimate.value.is_finite() && site.estimate.variance.is_finite()).collect()
    }

    /// `kriged` is the number of samples that are not in the backdrop.
    fn fit_cautions(&self, kriged: usize) -> Vec<Problem> {
        let mut cautions = Vec::new();
        let left_out = self.flags.iter().filter(|flag| !flag.is_used).count();
        if let Some(FlaggedSample { line, cause, .. }) = self.flags.iter().find(|flag| flag.is_used == (left_out == 0))
        {
            let rows = counted(self.flags.len(), "row");
            let cause = format!("{rows} flagged and {left_out} left out, as on line {line}, where {cause}");
            cautions.push(Problem::new(cause, "The table of flagged rows lists them"));
        }
        let merged = kriged - self.kriger.sites.len();
        let and_time = if self.calendar.is_some() { " and time" } else { "" };
        let cause = format!("{} at the place{and_time} of another", counted(merged, "sample"));
        cautions.extend(caution(merged > 0, cause, "Their means are kriged"));
        let model = self.variogram.model;
        if model.partial_sill < 0.05 * model.sill() {
            let cause = "near samples are hardly more alike than far ones";
            cautions.push(Problem::new(cause, "The field is little more than a mean: try a transform"));
        }
        if model.reach() > self.variogram.cutoff {
            let cause = "the variogram does not level off";
            cautions.push(Problem::new(cause, "There may be a trend, and the range and sill mean little"));
        }
        if let Some(error) = self.standardised_error().filter(|error| !(0.5..2.0).contains(error)) {
            let cause = format!("the errors of cross-validation are {error:.2} times what the variances say");
            cautions.push(Problem::new(cause, "Try another model or transform"));
        }
        cautions
    }

    /// The backdrop's value at each point, or zeros if there is no backdrop.
    fn backdrop_at(&self, points: impl ExactSizeIterator<Item = Cartesian>) -> Vec<f64> {
        let Some(backdrop) = &self.backdrop else { return vec![0.0; points.len()] };
        let places: Vec<_> = points.map(|point| (point, None)).collect();
        in_parallel(backdrop, &places, false).iter().map(|estimate| estimate.value).collect()
    }

    /// The estimates at some places. A field that changes needs each place's time, in days since 1970.
    pub fn estimates(&self, wanted: &[([f64; 2], Option<f64>)]) -> Vec<KrigedEstimate> {
        let wanted: Vec<_> = wanted.iter().map(|&(at, day)| (point(at, self.is_planar), day)).collect();
        let usual = self.backdrop_at(wanted.iter().map(|(point, _)| *point));
        let parts = in_parallel(&self.kriger, &wanted, true).into_iter().zip(usual);
        parts.map(|(departure, usual)| KrigedEstimate { value: departure.value + usual, ..departure }).collect()
    }

    /// A caution if estimates are negative though no sample is, as kriging's negative weights allow.
    pub fn below_zero(&self, estimates: impl Iterator<Item = f64>) -> Option<Problem> {
        let is_amount =
            self.settings.transform == Transform::None && self.samples.iter().all(|sample| sample.value >= 0.0);
        let count = estimates.filter(|value| is_amount && *value < 0.0).count();
        let cause = format!("kriging gives {} below 0, though no sample is", counted(count, "estimate"));
        caution(count > 0, cause, "Use the log or the log1p transform")
    }

    pub fn in_backdrop(&self) -> usize {
        self.backdrop.iter().flat_map(|backdrop| &backdrop.sites).map(|site| site.count as usize).sum()
    }

    pub fn neighbours(&self) -> Option<usize> {
        self.kriger.neighbours()
    }

    /// The name of what is kriged, with its transform: "log zinc".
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

    /// The root-mean-square error of the cross-validation.
    pub fn rmse(&self) -> f64 {
        mean(self.validations.iter().map(|site| (site.observed - site.estimate.value).powi(2))).sqrt()
    }

    /// The correlation of the sites' values with their cross-validated estimates.
    pub fn correlation(&self) -> Option<f64> {
        correlation(self.validations.iter().map(|site| [site.observed, site.estimate.value])).map(|(r, _)| r)
    }

    /// The root mean square of the cross-validation's errors over their deviations, which should be 1.
    pub fn standardised_error(&self) -> Option<f64> {
        let squared = |site: &CrossValidation| (site.observed - site.estimate.value).powi(2) / site.estimate.variance;
        Some(mean(self.validations.iter().map(squared)).sqrt()).filter(|error| error.is_finite())
    }
}

fn in_parallel(kriger: &Kriger, wanted: &[(Cartesian, Option<f64>)], is_exact: bool) -> Vec<KrigedEstimate> {
    wanted.par_chunks(256).flat_map_iter(|wanted| kriger.estimates(wanted, is_exact)).collect()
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
    let calendar = settings.stride.map_or(usual, |stride| Calendar::covering(period, stride));
    calendar.filter(|_| period.len() > 0 && period.overlaps(sampled)).ok_or_else(|| {
        let cause = format!("there can be no maps from {} to {}", period.first, period.last);
        Problem::new(cause, format!("Choose months of the samples, which are from {}", sampled.name()))
    })
}
