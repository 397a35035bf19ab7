//! Correlations between a series and what came before it, for a field's mean and cell by cell (Rising and Lai 4.4 and 4.5).

use std::ops::RangeInclusive;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::correlation::{autocovariances, correlation};
use super::kriging::Atlas;
use super::{require, unless_stopped};
use crate::base::statistics::{mean, sorted};
use crate::base::words::{counted, percent, quoted};
use crate::base::{Monitor, Problem, Result, choice};
use crate::data::Series;
use crate::ocean::{Calendar, Cell};

const LEVEL: f64 = 0.05;
const FEWEST_PAIRS: usize = 12;
/// Lags times cells.
const MOST_TESTS: usize = 20_000_000;

choice! {
    /// What is correlated.
    LagResponse {
        Growth = ("growth", "Growth", "The hidden stock's growth."),
        Catch = ("catch", "Catch", "The total catch, which needs no model."),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LagSettings {
    /// Columns of samples, which are kriged, or of series.
    pub drivers: Vec<String>,
    pub response: LagResponse,
    /// In the steps of the landings.
    pub most_lag: u32,
    pub most_lead: u32,
    /// Whether a twentieth of the findings may be false, and not a twentieth of the tests.
    pub controls_discoveries: bool,
}

impl Default for LagSettings {
    fn default() -> Self {
        Self {
            drivers: vec![],
            response: LagResponse::default(),
            most_lag: 200,
            most_lead: 50,
            controls_discoveries: false,
        }
    }
}

impl LagSettings {
    pub fn check(&self) -> Result<()> {
        require([
            (self.most_lag.max(self.most_lead) <= 2000, "a lag or a lead is over 2,000 steps", "Give a shorter one"),
            (
                self.drivers.len() <= 20
                    && self.drivers.iter().enumerate().all(|(i, name)| !self.drivers[..i].contains(name)),
                "there are over 20 fields, or one is named twice",
                "Name fewer, each once",
            ),
        ])
    }

    /// A lead is a negative lag.
    pub fn lags(&self) -> RangeInclusive<i64> {
        -i64::from(self.most_lead)..=self.most_lag.into()
    }
}

pub enum Driver {
    Series(Series),
    /// One that changes through time.
    Field(Arc<Atlas>),
}

#[derive(Clone, Copy)]
pub struct Test {
    pub lag: i64,
    pub r: f64,
    /// The independent pairs that would tell as much.
    pub effective_pairs: f64,
    pub p: f64,
    /// The size that chance would exceed one time in twenty. It is not worked out for cells.
    pub limit: f64,
}

impl Test {
    fn student(effective_pairs: f64) -> StudentsT {
        StudentsT::new(0.0, 1.0, effective_pairs - 2.0).expect("there are three effective pairs at least")
    }

    fn with_limit(self) -> Self {
        let t = Self::student(self.effective_pairs).inverse_cdf(1.0 - LEVEL / 2.0);
        Self { limit: t / (self.effective_pairs - 2.0 + t * t).sqrt(), ..self }
    }
}

/// The response against one driver.
pub struct LagCurve {
    pub name: String,
    /// At each lag that has pairs enough.
    pub tests: Vec<Test>,
    /// The greatest p that is significant.
    threshold: f64,
    /// For a field: by cell of its atlas and then by lag, each correlation, or 0 if it is not significant.
    pub cells: Option<(Arc<Atlas>, Vec<Vec<f32>>)>,
    pub peak: Option<Peak>,
}

impl LagCurve {
    pub fn is_significant(&self, test: &Test) -> bool {
        test.p <= self.threshold
    }

    /// Among the lags, and not the leads.
    pub fn strongest(&self) -> Option<&Test> {
        self.tests.iter().filter(|test| test.lag >= 0).max_by(|a, b| a.r.abs().total_cmp(&b.r.abs()))
    }

    /// Of the lags, or of the leads.
    pub fn share_significant(&self, of_leads: bool) -> Option<f64> {
        let own = || self.tests.iter().filter(|test| (test.lag < 0) == of_leads);
        own().next().map(|_| mean(own().map(|test| f64::from(self.is_significant(test)))))
    }
}

/// The strongest of a field's significant correlations, at a lag and not a lead.
#[derive(Clone, Copy)]
pub struct Peak {
    pub lag: i64,
    pub cell: Cell,
    pub r: f64,
}

impl Peak {
    fn among(atlas: &Atlas, cells: &[Vec<f32>], lags: RangeInclusive<i64>) -> Option<Self> {
        let all = atlas
            .layout
            .cells
            .iter()
            .zip(cells)
            .flat_map(|(&cell, own)| lags.clone().zip(own).map(move |(lag, &r)| Self { lag, cell, r: r.into() }));
        all.filter(|peak| peak.lag >= 0 && peak.r != 0.0).max_by(|a, b| a.r.abs().total_cmp(&b.r.abs()))
    }
}

/// A name, and its correlations by cell and then by lag.
type FieldCorrelations<'a> = (&'a str, &'a [Vec<f32>]);

pub struct LagCorrelations {
    pub settings: LagSettings,
    pub response: Series,
    pub curves: Vec<LagCurve>,
    /// What was doubtful in the response.
    pub inherited: Vec<Problem>,
    /// At each lag, the sum over the map.
    pub sums: Vec<f64>,
}

/// A response, ready to be tested against many drivers.
struct Tester<'a> {
    response: &'a Series,
    autocovariances: Vec<f64>,
    lags: RangeInclusive<i64>,
}

impl<'a> Tester<'a> {
    fn new(response: &'a Series, lags: RangeInclusive<i64>) -> Self {
        Self { response, autocovariances: autocovariances(&response.values, response.values.len() / 5), lags }
    }

    /// `sources` are those of the calendar of `values`.
    fn tests(&self, values: &[Option<f64>], sources: &[std::ops::Range<usize>]) -> Vec<Test> {
        let (own, steps) = (&self.autocovariances, self.response.values.len());
        let driver: Vec<Option<f64>> = sources
            .iter()
            .map(|steps| &values[steps.clone()])
            .map(|values| values.iter().any(Option::is_some).then(|| mean(values.iter().flatten().copied())))
            .collect();
        let its = autocovariances(&driver, own.len() - 1);
        // The modified Chelton method of Pyper and Peterman (1998).
        let inflation = 1.0
            + 2.0
                * (1..own.len())
                    .map(|lag| (1.0 - lag as f64 / steps as f64) * (own[lag] / own[0]) * (its[lag] / its[0]))
                    .sum::<f64>();
        let test = |lag: i64| {
            let pairs = self
                .response
                .values
                .iter()
                .zip(&driver[(self.lags.end() - lag) as usize..])
                .filter_map(|(y, x)| Some([(*x)?, (*y)?]));
            let (r, pairs) = correlation(pairs).filter(|(_, pairs)| *pairs >= FEWEST_PAIRS.max(steps / 3))?;
            let effective_pairs = (pairs as f64 / inflation.max(1.0)).max(3.0);
            let t = r.abs() * ((effective_pairs - 2.0) / (1.0 - r * r).max(1e-30)).sqrt();
            Some(Test { lag, r, effective_pairs, limit: 1.0, p: 2.0 * Test::student(effective_pairs).sf(t) })
        };
        self.lags.clone().filter_map(test).collect()
    }

    /// A driver's steps during each of the response's, from the longest lag before the first to the longest lead after the last.
    fn sources(&self, calendar: Calendar) -> Vec<std::ops::Range<usize>> {
        (-self.lags.end()..self.response.values.len() as i64 - self.lags.start())
            .map(|step| calendar.steps_during(self.response.calendar, step))
            .collect()
    }
}

/// Benjamini and Hochberg's (1995) if false discoveries are controlled.
fn threshold(ps: impl Iterator<Item = f64>, controls_discoveries: bool) -> f64 {
    if !controls_discoveries {
        return LEVEL;
    }
    let ps = sorted(ps);
    ps.iter().enumerate().rfind(|(i, p)| **p <= LEVEL * (i + 1) as f64 / ps.len() as f64).map_or(-1.0, |(_, p)| *p)
}

impl LagCorrelations {
    pub fn new(settings: &LagSettings, response: Series, drivers: Vec<Driver>, monitor: Monitor) -> Result<Self> {
        response.check_varies()?;
        let tester = Tester::new(&response, settings.lags());
        let curve = |driver: Driver| {
            let (series, atlas) = match driver {
                Driver::Series(series) => (series, None),
                Driver::Field(atlas) => {
                    let name = atlas.kriged.settings.value.clone();
                    let timeless = || {
                        Problem::new(
                            format!("the field {} does not change through time", quoted(&atlas.kriged.settings.value)),
                            "Krige samples that have dates, by month",
                        )
                    };
                    (
                        Series {
                            name,
                            path: response.path.clone(),
                            calendar: atlas.kriged.calendar.ok_or_else(timeless)?,
                            values: atlas.means().into_iter().map(Some).collect(),
                        },
                        Some(atlas),
                    )
                }
            };
            series.check_varies()?;
            let sources = tester.sources(series.calendar);
            let tests: Vec<Test> = tester.tests(&series.values, &sources).into_iter().map(Test::with_limit).collect();
            if tests.is_empty() {
                return Err(series.problem(
                    &format!("shares too few {}s with the landings, at every lag", response.calendar.stride.noun()),
                    "Give both for the same years",
                ));
            }
            let cells = atlas
                .map(|atlas| {
                    by_cell(&tester, &atlas, &sources, settings.controls_discoveries, monitor)
                        .map(|cells| (atlas, cells))
                })
                .transpose()?;
            let peak = cells.as_ref().and_then(|(atlas, cells)| Peak::among(atlas, cells, settings.lags()));
            Ok(LagCurve {
                peak,
                name: series.name,
                threshold: threshold(tests.iter().map(|test| test.p), settings.controls_discoveries),
                tests,
                cells,
            })
        };
        let curves = drivers.into_iter().map(curve).collect::<Result<_>>()?;
        let lagged = Self { settings: settings.clone(), response, curves, inherited: vec![], sums: vec![] };
        let cells: Vec<&Vec<f32>> =
            lagged.fields().into_iter().flat_map(|(_, fields)| fields).flat_map(|(_, cells)| cells).collect();
        let sums =
            (0..settings.lags().count()).map(|lag| cells.iter().map(|own| f64::from(own[lag].abs())).sum()).collect();
        Ok(Self { sums, ..lagged })
    }

    /// "60 weeks before", or for a lead, "after".
    pub fn lag_name(&self, lag: i64) -> String {
        format!(
            "{} {}",
            counted(lag.unsigned_abs() as usize, self.response.calendar.stride.noun()),
            if lag < 0 { "after" } else { "before" }
        )
    }

    /// The fields that are on the first one's cells.
    pub fn fields(&self) -> Result<(&Atlas, Vec<FieldCorrelations<'_>>)> {
        let all = || self.curves.iter().filter_map(|curve| Some((curve.name.as_str(), curve.cells.as_ref()?)));
        let first = &all()
            .next()
            .ok_or_else(|| {
                Problem::new("only series are correlated, so there is no map", "Add a table of dated samples")
            })?
            .1
            .0;
        let is_alike = |atlas: &Atlas| {
            (&atlas.layout.domain.grid, &atlas.layout.cells) == (&first.layout.domain.grid, &first.layout.cells)
        };
        Ok((
            first,
            all().filter(|(_, (atlas, _))| is_alike(atlas)).map(|(name, (_, cells))| (name, &cells[..])).collect(),
        ))
    }

    /// That which is shown, as a place among the lags: the one that is chosen, or else the strongest.
    pub fn shown_lag(&self, chosen: Option<i64>) -> (i64, usize) {
        let lags = self.settings.lags();
        let strongest =
            || self.curves.iter().filter_map(|curve| curve.peak).max_by(|a, b| a.r.abs().total_cmp(&b.r.abs()));
        let lag = chosen.or_else(|| Some(strongest()?.lag)).unwrap_or(0).clamp(*lags.start(), *lags.end());
        (lag, (lag - lags.start()) as usize)
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let falsified = self.curves.iter().filter_map(|curve| {
            let cause = |share| {
                format!(
                    "{} is significant at {} of the leads, where it can be no cause",
                    quoted(&curve.name),
                    percent(share)
                )
            };
            curve
                .share_significant(true)
                .filter(|share| *share > 3.0 * LEVEL)
                .map(|share| Problem::new(cause(share), "A shared season or trend may explain the lags too"))
        });
        let apart = self
            .fields()
            .ok()
            .filter(|(_, fields)| fields.len() < self.curves.iter().filter(|curve| curve.cells.is_some()).count());
        let doubts = [
            (!self.settings.controls_discoveries).then(|| {
                Problem::new(
                    "one lag or cell in twenty is significant by chance, and neighbours are so together",
                    "Control the false discoveries before you trust a patch",
                )
            }),
            apart.map(|_| {
                Problem::new(
                    "the fields are of tables with different cells",
                    "The map has only those of the first table",
                )
            }),
        ];
        let of_fields =
            self.curves.iter().filter_map(|curve| Some((&curve.name, &curve.cells.as_ref()?.0.kriged.cautions)));
        let of_fields = of_fields.flat_map(|(name, cautions)| {
            cautions.iter().map(move |caution| Problem {
                cause: format!("in {}, {}", quoted(name), caution.cause),
                ..caution.clone()
            })
        });
        self.inherited.iter().cloned().chain(of_fields).chain(falsified).chain(doubts.into_iter().flatten()).collect()
    }
}

/// All the cells and lags are one family of tests.
fn by_cell(
    tester: &Tester,
    atlas: &Atlas,
    sources: &[std::ops::Range<usize>],
    controls_discoveries: bool,
    monitor: Monitor,
) -> Result<Vec<Vec<f32>>> {
    let (cells, lags) = (atlas.layout.cells.len(), tester.lags.clone().count());
    require([(
        cells * lags <= MOST_TESTS,
        "the cells times the lags are over 20 million",
        "Choose larger cells or fewer lags",
    )])?;
    let tick = monitor.stage("Correlating the cells", cells);
    let of_cell = |cell: usize| {
        let mut found = vec![[0.0, f32::INFINITY]; lags];
        for test in tester.tests(&atlas.maps.iter().map(|map| Some(map[cell][0].into())).collect::<Vec<_>>(), sources) {
            found[(test.lag - tester.lags.start()) as usize] = [test.r as f32, test.p as f32];
        }
        tick();
        found
    };
    let found: Vec<Vec<[f32; 2]>> = (0..cells).into_par_iter().filter(|_| !monitor.is_stopped()).map(of_cell).collect();
    unless_stopped(monitor)?;
    let threshold =
        threshold(found.iter().flatten().map(|[_, p]| f64::from(*p)).filter(|p| p.is_finite()), controls_discoveries);
    Ok(found
        .into_iter()
        .map(|own| own.into_iter().map(|[r, p]| if f64::from(p) <= threshold { r } else { 0.0 }).collect())
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocean::Stride;
    use crate::stock::correlation::red_noise;
    use crate::stock::draws;

    fn weekly(values: impl Iterator<Item = f64>) -> Series {
        Series::for_test("x", Stride::Days(7), values)
    }

    #[test]
    fn about_a_twentieth_of_the_lags_of_independent_red_noise_are_significant() {
        for persistence in [0.0, 0.7, 0.95] {
            let curve = |seed: u64| {
                let [response, driver] = [0, 1].map(|i| weekly(red_noise(persistence, &mut draws(seed, i)).take(350)));
                LagCorrelations::new(&LagSettings::default(), response, vec![Driver::Series(driver)], Monitor::none())
                    .unwrap()
                    .curves
                    .remove(0)
            };
            let tests: Vec<Test> = (0..100).flat_map(|seed| curve(seed).tests).collect();
            let share = mean(tests.iter().map(|test| f64::from(test.p <= LEVEL)));
            let naive =
                mean(tests.iter().map(|test| f64::from(test.r.abs() > 1.96 / (350.0 - test.lag.abs() as f64).sqrt())));
            assert!(
                (0.03..0.07).contains(&share) && (persistence == 0.0 || naive > 0.2),
                "{persistence}: {share}, and naively {naive}"
            );
        }
    }

    #[test]
    fn a_delay_is_a_positive_lag_and_the_limit_is_the_tables() {
        let noise: Vec<f64> = red_noise(0.5, &mut draws(1, 0)).take(130).collect();
        let (response, driver) = (weekly(noise[..100].iter().map(|x| 3.0 - x)), weekly(noise[30..].iter().copied()));
        let lagged = LagCorrelations::new(
            &LagSettings { controls_discoveries: true, ..LagSettings::default() },
            response,
            vec![Driver::Series(driver)],
            Monitor::none(),
        )
        .unwrap();
        let (curve, best) = (&lagged.curves[0], lagged.curves[0].strongest().unwrap());
        assert!(
            best.lag == 30
                && best.r < -0.999_999
                && curve.tests.iter().all(|test| !curve.is_significant(test) || (test.lag - 30).abs() < 4)
        );
        // Fisher and Yates give 0.576 for 10 degrees of freedom.
        assert!((Test { effective_pairs: 12.0, ..*best }.with_limit().limit - 0.576).abs() < 5e-4);
    }

    #[test]
    fn benjamini_and_hochbergs_example_has_four_discoveries() {
        let ps = [
            0.0001, 0.0004, 0.0019, 0.0095, 0.0201, 0.0278, 0.0298, 0.0344, 0.0459, 0.324, 0.4262, 0.5719, 0.6528,
            0.759, 1.0,
        ];
        assert_eq!(threshold(ps.into_iter(), true), 0.0095);
    }
}
