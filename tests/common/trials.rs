//! Fits simulated surveys as a user would, and sums up how the estimates and intervals stand to the truth.

use std::collections::BTreeMap;

use serde_json::Value;

use super::fish::{Habits, KNOTS, Movement, NATURAL_MORTALITY, Sea, TAGGING_MORTALITY};
use super::losses::{Early, without_positions};
use super::{Desk, number, outside, rows};

pub const RECOMMENDED: &str = "--preset recommended";
/// What `new` takes for the Pacific's Skipjack Survey and Assessment Programme.
pub const PACIFIC: &str = "@data/ssap/grid16 --seasons 1,7 --match-fleets";

/// With an error under this, relative or in nautical miles a day, a parameter is well informed.
pub const WELL_INFORMED: f64 = 0.35;

/// The sea, effort, releases and catchabilities of a fitted project, among which fish are simulated.
pub struct Setting {
    pub sea: Sea,
    /// The text of the domain's `.prn` file.
    domain: String,
}

/// Fish of one kind in a setting, of which any number of surveys can be simulated.
pub struct Trial<'a> {
    sea: &'a Sea,
    domain: &'a str,
    movement: &'a Movement,
    habits: Habits,
    /// Whether the releases are dated to the day, and not only to the month.
    pub has_days: bool,
    /// Which recaptures most often lose their positions, if any do.
    pub losing: Option<Early>,
    /// A fleet whose effort is kept from the fit, if any.
    pub unrecorded: Option<&'a str>,
}

/// What one parameter's estimates came to. Errors are on the scale of estimation.
#[derive(Default)]
pub struct Record {
    pub truth: f64,
    pub values: Vec<f64>,
    /// Each estimate less the truth.
    residuals: Vec<f64>,
    errors: Vec<f64>,
    /// Each error over the model's own.
    widenings: Vec<f64>,
    /// The number of intervals that held the truth.
    held: usize,
}

/// What the fits under one set of flags came to.
#[derive(Default)]
pub struct Outcome {
    /// Each parameter's record, by a name such as `M`, `q:FJPL` or `D:3:1`.
    pub records: BTreeMap<String, Record>,
    /// For each kind of caution, the number of fits that had one.
    pub cautions: BTreeMap<String, usize>,
    /// Each caution in words, after the seed of its survey.
    caution_texts: Vec<String>,
    pub fits: usize,
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

/// A desk with one of the samples as `project.ron`.
pub fn sample(name: &str) -> Desk {
    let desk = Desk::new();
    desk.json(&format!("sample {name} ."));
    desk
}

/// A desk with a new `project.ron`. `data` is what `new` takes for it.
pub fn project(data: &str) -> Desk {
    let desk = Desk::new();
    desk.json(&format!("new project.ron {data}"));
    desk
}

pub fn parameters(fit: &Value) -> &[Value] {
    fit["parameters"].as_array().unwrap()
}

/// The kind of each of a fit's cautions.
pub fn kinds(fit: &Value) -> Vec<&str> {
    fit["cautions"].as_array().unwrap().iter().map(|caution| caution["kind"].as_str().unwrap()).collect()
}

/// A parameter's name, such as `M`, `q:FJPL` or `D:3:1`.
pub fn name_of(parameter: &Value) -> String {
    let parts =
        ["name", "fleet", "region", "season"].map(|key| &parameter[key]).into_iter().filter(|part| !part.is_null());
    parts.map(|part| part.to_string().replace('"', "")).collect::<Vec<_>>().join(":")
}

/// A value on its scale of estimation, and the slope of the value by that.
pub fn on_scale(name: &str, value: f64) -> [f64; 2] {
    match name.split([':', '.']).next().unwrap() {
        "u" | "v" | "logD" => [value, 1.0],
        "h" => [value / 1e4, 1e4],
        _ => [value.ln(), value],
    }
}

impl Setting {
    /// The setting of the sample `skipjack-west`.
    pub fn of_sample() -> Self {
        let desk = sample("skipjack-west");
        Self::fitted(&desk, desk.read("domain/west.prn"))
    }

    /// The setting of the real Pacific survey, with the catchabilities of uniform movement.
    pub fn of_pacific() -> Self {
        let domain = std::fs::read_to_string(outside("data/ssap/grid16/grid16.prn")).unwrap();
        Self::fitted(&project(&format!("{PACIFIC} --movement uniform --size 0.5")), domain)
    }

    fn fitted(desk: &Desk, domain: String) -> Self {
        desk.json("fit project.ron");
        Self { sea: Sea::of_project(desk, "project.ron"), domain }
    }

    pub fn trial<'a>(&'a self, movement: &'a Movement, habits: Habits) -> Trial<'a> {
        Trial { sea: &self.sea, domain: &self.domain, movement, habits, has_days: true, losing: None, unrecorded: None }
    }
}

impl Trial<'_> {
    /// Writes a simulated survey's tables, and `fish.ron`.
    pub fn write(&self, desk: &Desk, seed: u64) {
        let [releases, recaptures] = self.sea.simulate(self.movement, self.habits, self.has_days, seed);
        let lose = |early| without_positions([&releases, &recaptures], early, seed);
        let recaptures = self.losing.map_or(recaptures.clone(), lose);
        desk.write("fish_releases.csv", releases);
        desk.write("fish_recaptures.csv", recaptures);
        let is_recorded = |row: &&str| row.split(',').next() != self.unrecorded;
        desk.write(
            "fish_effort.csv",
            self.sea.effort_table().split_inclusive('\n').filter(is_recorded).collect::<String>(),
        );
        desk.write("fish.prn", self.domain);
        let mut flags = match self.movement {
            Movement::Uniform(_) => "--movement uniform".to_owned(),
            Movement::Residents(..) => "--movement uniform --residents".into(),
            Movement::Regions(_) => "--seasons 1,7".into(),
            Movement::Preference(..) => {
                desk.write("fish_sst.csv", self.sea.temperature_table());
                let [low, middle, high] = KNOTS;
                format!("fish_sst.csv --movement spline --covariates sst --knots sst={low},{middle},{high}")
            }
        };
        flags += &format!(" --tagging-mortality {TAGGING_MORTALITY} --months {} --force", self.sea.months());
        desk.json(&format!("new fish.ron fish.prn fish_releases.csv fish_recaptures.csv fish_effort.csv {flags}"));
    }

    /// The flags that hold every parameter of `fish.ron` at its true value.
    pub fn true_values(&self, desk: &Desk) -> String {
        desk.json("table fish.ron parameters -o values.csv");
        let flag = |row: Vec<&str>| {
            let [name, code] = match row[..4] {
                ["q", fleet, ..] => [(); 2].map(|()| format!("q:{fleet}")),
                [name, _, "", ""] => [(); 2].map(|()| name.to_owned()),
                [name, _, season, region] => {
                    [format!("{name}:{region}:{season}"), format!("{name}:r{region}:s{season}")]
                }
                _ => unreachable!(),
            };
            format!("--fix {code}={} ", self.truth(&name).unwrap_or(0.0))
        };
        rows(&desk.read("values.csv")).into_iter().map(flag).collect()
    }

    fn truth(&self, name: &str) -> Option<f64> {
        let parts: Vec<&str> = name.split(':').collect();
        let component = ["u", "v", "D"].iter().position(|own| *own == parts[0]);
        Some(match (&parts[..], self.movement, component) {
            (["M"], ..) => NATURAL_MORTALITY,
            (["q", fleet], ..) => self.sea.catchability[self.sea.fleet(fleet)],
            (_, Movement::Uniform(own) | Movement::Residents(own, ..), Some(k)) => own[k],
            ([_, region, season], Movement::Regions(all), Some(k)) => {
                all[season.parse::<usize>().ok()? - 1][region.parse::<usize>().ok()? - 1][k]
            }
            (["resident_share"], Movement::Residents(_, share, _), _) => *share,
            (["D"], Movement::Preference(_, d), _) | (["resident_D"], Movement::Residents(.., d), _) => *d,
            (["h.sst.2"], Movement::Preference(values, _), _) => values[0],
            (["h.sst.3"], Movement::Preference(values, _), _) => values[1],
            (["logD.sst.2" | "logD.sst.3"], ..) => 0.0,
            _ => return None,
        })
    }

    /// Fits the surveys of seeds 1 to `surveys`, under each of several sets of flags.
    pub fn run(&self, surveys: u64, flags: &[&str]) -> Vec<Outcome> {
        let fits_of = |seed: u64| {
            let desk = Desk::new();
            self.write(&desk, seed);
            let project = desk.read("fish.ron");
            let fit = |flags: &&str| {
                desk.write("fish.ron", &project);
                desk.json(&format!("fit fish.ron --threads 1 {flags}"))
            };
            flags.iter().map(fit).collect::<Vec<Value>>()
        };
        let fits = in_parallel(surveys, fits_of);
        let mut outcomes: Vec<Outcome> = flags.iter().map(|_| Outcome::default()).collect();
        fits.iter().for_each(|fits| outcomes.iter_mut().zip(fits).for_each(|(outcome, fit)| outcome.add(self, fit)));
        outcomes
    }
}

/// The result of some work for each seed from 1 to `last`, in order.
pub fn in_parallel<T: Send>(last: u64, work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    use rayon::prelude::*;
    (1..last as usize + 1).into_par_iter().with_max_len(1).map(|seed| work(seed as u64)).collect()
}

impl Outcome {
    fn add(&mut self, trial: &Trial, fit: &Value) {
        self.fits += 1;
        let cautions = fit["cautions"].as_array().unwrap();
        self.caution_texts.extend(cautions.iter().map(|own| format!("    seed {}: {}\n", self.fits, own["text"])));
        let mut kinds = kinds(fit);
        kinds.sort_unstable();
        kinds.dedup();
        kinds.into_iter().for_each(|kind| *self.cautions.entry(kind.into()).or_default() += 1);
        for parameter in parameters(fit) {
            let name = name_of(parameter);
            let Some(truth) = trial.truth(&name) else { continue };
            let value = number(&parameter["value"]);
            let record = self.records.entry(name.clone()).or_default();
            let [scaled, slope] = on_scale(&name, value);
            record.truth = truth;
            record.values.push(value);
            record.residuals.push(scaled - on_scale(&name, truth)[0]);
            // A fit with no interval does not hold the truth.
            let [Some(se), Some(model_se), Some(low), Some(high)] =
                ["se", "model_se", "lower_95", "upper_95"].map(|key| parameter[key].as_f64())
            else {
                continue;
            };
            record.errors.push(se / slope);
            record.widenings.push(se / model_se);
            record.held += usize::from((low..=high).contains(&truth));
        }
    }

    /// The share of the intervals that hold the truth, of the parameters whose names begin with `start`.
    pub fn coverage(&self, start: &str) -> f64 {
        let own = self.records.iter().filter(|(name, _)| name.starts_with(start));
        mean(own.map(|(_, record)| record.held as f64 / record.values.len() as f64))
    }

    fn well_informed(&self) -> impl Iterator<Item = (&String, &Record)> {
        self.records.iter().filter(|(_, record)| mean(record.errors.iter().copied()) < WELL_INFORMED)
    }

    /// The mean estimate over the truth, less 1. For a name with several values, the well-informed ones are averaged.
    pub fn bias(&self, name: &str) -> f64 {
        let several = self.well_informed().filter(|(own, _)| own.starts_with(&format!("{name}:")));
        let records = self.records.get(name).into_iter().chain(several.map(|(_, record)| record));
        mean(records.map(|record| mean(record.values.iter().copied()) / record.truth - 1.0))
    }

    /// Each well-informed parameter's mean error over the root of its mean squared residual, from least to most.
    pub fn errors_over_spreads(&self) -> Vec<f64> {
        let ratio = |record: &Record| {
            mean(record.errors.iter().copied()) / mean(record.residuals.iter().map(|off| off * off)).sqrt()
        };
        let mut ratios: Vec<f64> = self.well_informed().map(|(_, record)| ratio(record)).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// Each parameter's mean ratio of its error to the model's, from least to most.
    pub fn widenings(&self) -> Vec<f64> {
        let mut ratios: Vec<f64> = self.records.values().map(|record| mean(record.widenings.iter().copied())).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// A line for each parameter and each caution.
    pub fn details(&self) -> String {
        let line = |(name, record): (&String, &Record)| {
            let bias = mean(record.residuals.iter().copied());
            let spread = mean(record.residuals.iter().map(|residual| (residual - bias).powi(2))).sqrt();
            let [error, widening] = [&record.errors, &record.widenings].map(|all| mean(all.iter().copied()));
            format!(
                "    {name:14} bias {bias:7.3}  spread {spread:.3}  error {error:.3} ({widening:.2} times the model's)  held {}\n",
                record.held
            )
        };
        self.records.iter().map(line).chain(self.caution_texts.iter().cloned()).collect()
    }
}
