//! Answers for managers: how long tags stay in a zone, how far they go, and where and by whom they are caught
//! (after Sibert and Hampton 2003).

mod follow;

use self::follow::{ZoneQuery, ZoneTracer};
use super::{Draws, FittedModel, ValueWithInterval};
use crate::base::words::counted;
use crate::base::{Monitor, Problem, Result};
use crate::model::{Formulas, Model};
use crate::ocean::{Domain, Month, Region};
use crate::transport::Precision;

/// Tags are followed for so many mean lives, which leaves under 1% of them; but for no more than so many months.
const LIVES: f64 = 5.0;
pub const MOST_MONTHS: usize = 240;
const MOST_ZONES: usize = 200;

pub fn check_zone_count(zones: &Domain) -> Result<()> {
    let count = zones.regions.regions().len();
    let cause = format!("there are {count} zones, over the limit of {MOST_ZONES}");
    if count > MOST_ZONES { Err(Problem::new(cause, "Join some, or import fewer")) } else { Ok(()) }
}

/// The most cells times months that are followed.
const MOST_SITES: usize = 20_000_000;

/// What becomes of the tags of one zone. Shares are of those released.
#[derive(Clone, Debug)]
pub struct Fates<T> {
    /// The months until half the tags have died or left the zone.
    pub half_life: T,
    /// The median distance from the zone's middle at which tags from there die or are caught.
    pub displacement: T,
    /// The share alive in each zone, after the months asked for.
    pub alive_in: Vec<T>,
    /// The shares caught over the tags' lives, reported or not: by zone, and by fleet.
    pub caught_in: Vec<T>,
    pub caught_by: Vec<T>,
}

pub struct ZoneOutcomes {
    /// The model's sea, with the zones for its regions.
    pub domain: Domain,
    pub zones: Vec<(Region, Fates<ValueWithInterval>)>,
    /// The fleets that fish, by index and label.
    pub fleets: Vec<(usize, String)>,
    pub from: Month,
    pub after: usize,
    pub cautions: Vec<Problem>,
}

impl ZoneOutcomes {
    /// The outcomes for tags that start at `from`, and are counted so many months `after`.
    pub fn new(
        FittedModel { setup, survey, table }: &FittedModel,
        draws: &Draws,
        zones: Domain,
        (from, after): (Month, usize),
        monitor: Monitor,
    ) -> Result<Self> {
        let slowest = if setup.has_mortality() {
            Formulas::new(setup).at(table).natural.into_iter().fold(f64::MAX, f64::min)
        } else {
            0.0
        };
        let months = ((LIVES / slowest).ceil() as usize).clamp(12, MOST_MONTHS).max(after);
        let numbers = zones.regions.regions();
        check_zone_count(&zones)?;
        if months * zones.grid.len() > MOST_SITES {
            let cause =
                format!("{} are too many to follow tags on for {months} months", counted(zones.grid.len(), "cell"));
            return Err(Problem::new(cause, "Use larger cells"));
        }
        let query = ZoneQuery { setup, survey, zones: &zones, from, after, months };
        let best = ZoneTracer::new(&query)?
            .fates(table, Precision::Double)
            .filter(|all| all.iter().flat_map(|own| &own.alive_in).all(|share| share.is_finite()))
            .ok_or_else(Model::not_finite)?;
        let (draws, mut cautions) = draws.map(
            "Following each zone's tags",
            monitor,
            || ZoneTracer::new(&query),
            |tracer, table| tracer.fates(table, Precision::Single),
        )?;
        let of_zone = |zone: usize| {
            let one = |part: &dyn Fn(&Fates<f64>) -> f64| {
                ValueWithInterval::new(part(&best[zone]), draws.iter().map(|all| part(&all[zone])))
            };
            let all = |part: fn(&Fates<f64>) -> &Vec<f64>| {
                (0..part(&best[zone]).len()).map(|i| one(&|own| part(own)[i].clamp(0.0, 1.0))).collect()
            };
            Fates {
                half_life: one(&|own| own.half_life),
                displacement: one(&|own| own.displacement),
                alive_in: all(|own| &own.alive_in),
                caught_in: all(|own| &own.caught_in),
                caught_by: all(|own| &own.caught_by),
            }
        };
        let mut warn = |cause: &str, remedy: &str| cautions.push(Problem::new(cause, remedy));
        if !setup.has_mortality() {
            let cause = "only movement is fitted, so no tag dies: half-lives are of leaving, and there is no lifetime";
            warn(cause, "Add effort, and estimate mortality");
        } else if slowest * (months as f64) < 3.0 {
            let cause = format!("M is so low that tags outlive the {months} months that they are followed");
            warn(&cause, "Their later catches are not counted");
        }
        let fleets = setup.fleets.iter().enumerate().filter(|(_, fleet)| !fleet.is_left_out && setup.has_mortality());
        Ok(Self {
            zones: numbers.into_iter().zip((0..best.len()).map(of_zone)).collect(),
            domain: zones.clone(),
            fleets: fleets.map(|(i, fleet)| (i, fleet.label.clone())).collect(),
            from,
            after,
            cautions,
        })
    }
}
