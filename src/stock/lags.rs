//! Lagged correlations of a series with a field's mean, and cell by cell (Rising and Lai 4.4 and 4.5).

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::correlation::{autocovariances, correlation};
use super::kriging::Atlas;
use super::require;
use crate::base::statistics::{mean, sorted};
use crate::base::words::{counted, percent, quoted};
use crate::base::{Monitor, Problem, Result, choice};
use crate::data::Series;
use crate::ocean::{Calendar, Cell};

const LEVEL: f64 = 0.05;
const FEWEST_PAIRS: usize = 12;
/// The limit on lags times cells.
const MOST_TESTS: usize = 20_000_000;

choice! {
    /// The series that the drivers are correlated with.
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
    /// The longest lag and the longest lead, in the steps of the landings.
    pub most_lag: u32,
    pub most_lead: u32,
    /// Whether 5% is the false discovery rate, and not the level of each test.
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
        let is_distinct = self.drivers.iter().enumerate().all(|(i, name)| !self.drivers[..i].contains(name));
        let are_few = self.drivers.len() <= 20;
        require([
            (self.most_lag.max(self.most_lead) <= 2000, "a lag or a lead is over 2,000 steps", "Give a shorter one"),
            (are_few && is_distinct, "there are over 20 fields, or one is named twice", "Name fewer, each once"),
        ])
    }

    /// Every lag that is tested. A lead is a negative lag.
    pub fn lags(&self) -> RangeInclusive<i64> {
        -i64::from(self.most_lead)..=self.most_lag.into()
    }
}

pub enum Driver {
    Series(Series),
    /// A kriged field, which must change through time.
    Field(Arc<Atlas>),
}

#[derive(Clone, Copy)]
pub struct LagTest {
    pub lag: i64,
    pub r: f64,
    /// The number of independent pairs that would tell as much as these autocorrelated ones.
    pub effective_pairs: f64,
    pub p: f64,
    /// The |r| that chance would exceed one time in twenty. It is not worked out for cells.
    pub limit: f64,
}

impl LagTest {
    fn student(effective_pairs: f64) -> StudentsT {
        StudentsT::new(0.0, 1.0, effective_pairs - 2.0).expect("there are three effective pairs at least")
    }

    /// limit = t / √(n - 2 + t²), for n effective pairs and Student's critical t.
    fn with_limit(self) -> Self {
        let t = Self::student(self.effective_pairs).inverse_cdf(1.0 - LEVEL / 2.0);
        Self { limit: t / (self.effective_pairs - 2.0 + t * t).sqrt(), ..self }
    }
}

/// The response against one driver.
pub struct LagCurve {
    pub name: String,
    /// A test for each lag that has pairs enough.
    pub tests: Vec<LagTest>,
    /// The greatest p that is significant.
    threshold: f64,
    /// For a field: its atlas, and the correlations by cell and lag, with 0 for those that are not significant.
    pub cells: Option<(Arc<Atlas>, Array2<f32>)>,
    pub peak: Option<Peak>,
}

impl LagCurve {
    pub fn is_significant(&self, test: &LagTest) -> bool {
        test.p <= self.threshold
    }

    /// The test with the greatest |r| among the lags, leaving out the leads.
    pub fn strongest(&self) -> Option<&LagTest> {
        self.tests.iter().filter(|test| test.lag >= 0).max_by(|a, b| a.r.abs().total_cmp(&b.r.abs()))
    }

    /// The share of the lags, or of the leads, that are significant.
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
    fn among(atlas: &Atlas, cells: &Array2<f32>, lags: RangeInclusive<i64>) -> Option<Self> {
        let rows = atlas.layout.cells.iter().zip(cells.outer_iter());
        let all =
            rows.flat_map(|(&cell, row)| lags.clone().zip(row).map(move |(lag, &r)| Self { lag, cell, r: r.into() }));
        all.filter(|peak| peak.lag >= 0 && peak.r != 0.0).max_by(|a, b| a.r.abs().total_cmp(&b.r.abs()))
    }
}

/// A field's name, and its correlations by cell and lag.
type FieldCorrelations<'a> = (&'a str, &'a Array2<f32>);

pub struct LagCorrelations {
    pub settings: LagSettings,
    pub response: Series,
    pub curves: Vec<LagCurve>,
    /// The cautions of the fit that gave the response.
    pub response_cautions: Vec<Problem>,
    /// For each lag, the sum of |r| over the mapped fields and their cells.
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

    /// Tests a driver's values at each lag. `sources` are what [`Self::sources`] gives for the driver's calendar.
    fn tests(&self, values: &[Option<f64>], sources: &[Range<usize>]) -> Vec<LagTest> {
        let steps = self.response.values.len();
        let known_mean =
            |values: &[Option<f64>]| values.iter().any(Option::is_some).then(|| mean(values.iter().flatten().copied()));
        let driver: Vec<Option<f64>> = sources.iter().map(|steps| known_mean(&values[steps.clone()])).collect();
        // The modified Chelton method of Pyper and Peterman (1998), from the autocorrelations ρ of n steps:
        // effective pairs = pairs / (1 + 2 Σ (1 - k/n) ρ_y(k) ρ_x(k)).
        let of_y = &self.autocovariances;
        let of_x = autocovariances(&driver, of_y.len() - 1);
        let term = |k: usize| (1.0 - k as f64 / steps as f64) * (of_y[k] / of_y[0]) * (of_x[k] / of_x[0]);
        let inflation = 1.0 + 2.0 * (1..of_y.len()).map(term).sum::<f64>();
        let test = |lag: i64| {
            let lagged = &driver[(self.lags.end() - lag) as usize..];
            let pairs = self.response.values.iter().zip(lagged).filter_map(|(y, x)| Some([(*x)?, (*y)?]));
            let (r, pairs) = correlation(pairs).filter(|(_, pairs)| *pairs >= FEWEST_PAIRS.max(steps / 3))?;
            let effective_pairs = (pairs as f64 / inflation.max(1.0)).max(3.0);
            // t = |r| √((effective pairs - 2) / (1 - r²))
            let t = r.abs() * ((effective_pairs - 2.0) / (1.0 - r * r).max(1e-30)).sqrt();
            Some(LagTest { lag, r, effective_pairs, limit: 1.0, p: 2.0 * LagTest::student(effective_pairs).sf(t) })
        };
        self.lags.clone().filter_map(test).collect()
    }

    /// The steps of a driver's calendar that fall in each of the response's, from the longest lag before its first step
    /// to the longest lead after its last.
    fn sources(&self, calendar: Calendar) -> Vec<Range<usize>> {
        let steps = -self.lags.end()..self.response.values.len() as i64 - self.lags.start();
        steps.map(|step| calendar.steps_during(self.response.calendar, step)).collect()
    }

    fn curve(&self, driver: Driver, controls_discoveries: bool, monitor: Monitor) -> Result<LagCurve> {
        let (series, atlas) = match driver {
            Driver::Series(series) => (series, None),
            Driver::Field(atlas) => {
                let name = atlas.kriged.settings.value.clone();
                let Some(calendar) = atlas.kriged.calendar else {
                    let cause = format!("the field {} does not change through time", quoted(&name));
                    return Err(Problem::new(cause, "Krige samples that have dates, by month"));
                };
                let values = atlas.means().into_iter().map(Some).collect();
                (Series { name, path: self.response.path.clone(), calendar, values }, Some(atlas))
            }
        };
        series.check_varies()?;
        let sources = self.sources(series.calendar);
        let tests: Vec<LagTest> = self.tests(&series.values, &sources).into_iter().map(LagTest::with_limit).collect();
        if tests.is_empty() {
            let noun = self.response.calendar.stride.noun();
            let cause = format!("shares too few {noun}s with the landings, at every lag");
            return Err(series.problem(&cause, "Give both for the same years"));
        }
        let threshold = threshold(tests.iter().map(|test| test.p), controls_discoveries);
        let mut curve = LagCurve { name: series.name, tests, threshold, cells: None, peak: None };
        if let Some(atlas) = atlas {
            let cells = self.by_cell(&atlas, controls_discoveries, &sources, monitor)?;
            curve.peak = Peak::among(&atlas, &cells, self.lags.clone());
            curve.cells = Some((atlas, cells));
        }
        Ok(curve)
    }

    /// A field's correlations by cell and lag, with 0 for those that are not significant. All are one family of tests.
    fn by_cell(
        &self,
        atlas: &Atlas,
        controls_discoveries: bool,
        sources: &[Range<usize>],
        monitor: Monitor,
    ) -> Result<Array2<f32>> {
        let (cells, lags) = (atlas.layout.cells.len(), self.lags.clone().count());
        if cells * lags > MOST_TESTS {
            let cause = "the cells times the lags are over 20 million";
            return Err(Problem::new(cause, "Choose larger cells or fewer lags"));
        }
        let tick = monitor.stage("Correlating the cells", cells);
        let mut r_and_p = Array2::from_elem((cells, lags), [0.0, f32::INFINITY]);
        let rows = Vec::from_iter(r_and_p.outer_iter_mut()).into_par_iter().enumerate();
        rows.filter(|_| !monitor.is_stopped()).for_each(|(cell, mut row)| {
            let values: Vec<_> = atlas.maps.column(cell).iter().map(|&[value, _]| Some(value.into())).collect();
            for test in self.tests(&values, sources) {
                row[(test.lag - self.lags.start()) as usize] = [test.r as f32, test.p as f32];
            }
            tick();
        });
        monitor.unless_stopped()?;
        let ps = r_and_p.iter().map(|&[_, p]| f64::from(p)).filter(|p| p.is_finite());
        let threshold = threshold(ps, controls_discoveries);
        Ok(r_and_p.mapv(|[r, p]| if f64::from(p) <= threshold { r } else { 0.0 }))
    }
}

/// The greatest p that is significant. If false discoveries are controlled it is Benjamini and Hochberg's (1995):
/// the greatest of the m sorted values with p(i) ≤ 0.05 i / m.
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
        let curve = |driver| tester.curve(driver, settings.controls_discoveries, monitor);
        let curves = drivers.into_iter().map(curve).collect::<Result<_>>()?;
        let lagged = Self { settings: settings.clone(), response, curves, response_cautions: vec![], sums: vec![] };
        let fields = lagged.fields().map_or(vec![], |(_, fields)| fields);
        let sum = |lag| fields.iter().flat_map(|(_, cells)| cells.column(lag)).map(|r| f64::from(r.abs())).sum();
        Ok(Self { sums: (0..settings.lags().count()).map(sum).collect(), ..lagged })
    }

    /// A lag in words: "60 weeks before", or for a lead, "60 weeks after".
    pub fn lag_name(&self, lag: i64) -> String {
        let steps = counted(lag.unsigned_abs() as usize, self.response.calendar.stride.noun());
        format!("{steps} {}", if lag < 0 { "after" } else { "before" })
    }

    /// The first field's atlas, and the correlations of every field that has the same cells.
    pub fn fields(&self) -> Result<(&Atlas, Vec<FieldCorrelations<'_>>)> {
        let all = || self.curves.iter().filter_map(|curve| Some((curve.name.as_str(), curve.cells.as_ref()?)));
        let Some((_, (first, _))) = all().next() else {
            return Err(Problem::new("only series are correlated, so there is no map", "Add a table of dated samples"));
        };
        let is_alike = |atlas: &Atlas| {
            (&atlas.layout.domain.grid, &atlas.layout.cells) == (&first.layout.domain.grid, &first.layout.cells)
        };
        let alike = all().filter(|(_, (atlas, _))| is_alike(atlas));
        Ok((first, alike.map(|(name, (_, cells))| (name, cells)).collect()))
    }

    /// The lag that is chosen, or else that of the strongest peak, with its index among the lags.
    pub fn shown_lag(&self, chosen: Option<i64>) -> (i64, usize) {
        let lags = self.settings.lags();
        let strongest =
            || self.curves.iter().filter_map(|curve| curve.peak).max_by(|a, b| a.r.abs().total_cmp(&b.r.abs()));
        let lag = chosen.or_else(|| Some(strongest()?.lag)).unwrap_or(0).clamp(*lags.start(), *lags.end());
        (lag, (lag - lags.start()) as usize)
    }

    pub fn cautions(&self) -> Vec<Problem> {
        let mut cautions = self.response_cautions.clone();
        let atlases = || self.curves.iter().filter_map(|curve| Some((&curve.name, &curve.cells.as_ref()?.0)));
        for (name, atlas) in atlases() {
            let named = |own: &Problem| Problem { cause: format!("in {}, {}", quoted(name), own.cause), ..own.clone() };
            cautions.extend(atlas.kriged.cautions.iter().map(named));
        }
        for curve in &self.curves {
            if let Some(share) = curve.share_significant(true).filter(|share| *share > 3.0 * LEVEL).map(percent) {
                let name = quoted(&curve.name);
                let cause = format!("{name} is significant at {share} of the leads, where it can be no cause");
                cautions.push(Problem::new(cause, "A shared season or trend may explain the lags too"));
            }
        }
        if !self.settings.controls_discoveries {
            let cause = "one lag or cell in twenty is significant by chance, and neighbours are so together";
            cautions.push(Problem::new(cause, "Control the false discoveries before you trust a patch"));
        }
        if self.fields().is_ok_and(|(_, fields)| fields.len() < atlases().count()) {
            let cause = "the fields are of tables with different cells";
            cautions.push(Problem::new(cause, "The map has only those of the first table"));
        }
        cautions
    }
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

    fn curve(settings: &LagSettings, response: Series, driver: Series) -> LagCurve {
        let lagged = LagCorrelations::new(settings, response, vec![Driver::Series(driver)], Monitor::none());
        lagged.unwrap().curves.remove(0)
    }

    #[test]
    fn about_a_twentieth_of_the_lags_of_independent_red_noise_are_significant() {
        for persistence in [0.0, 0.7, 0.95] {
            let tests_of = |seed: u64| {
                let [response, driver] = [0, 1].map(|i| weekly(red_noise(persistence, &mut draws(seed, i)).take(350)));
                curve(&LagSettings::default(), response, driver).tests
            };
            let tests: Vec<LagTest> = (0..100).flat_map(tests_of).collect();
            let share = mean(tests.iter().map(|test| f64::from(test.p <= LEVEL)));
            let naive =
                mean(tests.iter().map(|test| f64::from(test.r.abs() > 1.96 / (350.0 - test.lag.abs() as f64).sqrt())));
            let is_calibrated = (0.03..0.07).contains(&share) && (persistence == 0.0 || naive > 0.2);
            assert!(is_calibrated, "{persistence}: {share}, and naively {naive}");
        }
    }

    #[test]
    fn a_delay_is_a_positive_lag_and_the_limit_is_the_tables() {
        let noise: Vec<f64> = red_noise(0.5, &mut draws(1, 0)).take(130).collect();
        let (response, driver) = (weekly(noise[..100].iter().map(|x| 3.0 - x)), weekly(noise[30..].iter().copied()));
        let curve = curve(&LagSettings { controls_discoveries: true, ..LagSettings::default() }, response, driver);
        let best = curve.strongest().unwrap();
        assert!(best.lag == 30 && best.r < -0.999_999);
        assert!(curve.tests.iter().all(|test| !curve.is_significant(test) || (test.lag - 30).abs() < 4));
        // Fisher and Yates give 0.576 for 10 degrees of freedom.
        assert!((LagTest { effective_pairs: 12.0, ..*best }.with_limit().limit - 0.576).abs() < 5e-4);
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
