//! Simulates tagged fish one by one, in continuous space and time, and writes them as a user's tables.
//!
//! It shares no code with the program: it reads a project's sea, effort and releases from exported tables, and knows
//! the model only as a scientist would state it. Its fish break what the likelihood assumes, though no expected count
//! changes:
//!
//! - A release swims as schools, from which fish drift away, and a haul takes a share of any school that it meets.
//! - Catchability varies at random by fleet and month, and by cell. Survival of tagging varies by release.
//! - Releases are on any day of their month.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, Distribution, Gamma, StandardNormal};

use super::{Desk, rows};

/// A cell's side in nautical miles: the grid is flat, with cells of a degree.
const SIDE: f64 = 60.0;
const STEPS_A_MONTH: usize = 60;
const LARGEST_SCHOOL: usize = 300;
/// The rate per month at which fish leave a school, so that a school has lost half its fish in six weeks.
const LEAVING: f64 = 0.5;
/// The share of a school that one haul takes.
const HAUL_SHARE: f64 = 0.03;
/// The coefficients of variation of catchability by cell, and by fleet and month.
const UNEVENNESS: [f64; 2] = [0.7, 0.25];
/// The mean share that dies of being tagged, which the fit is told. It varies as Beta(1, 3) does.
pub const TAGGING_MORTALITY: f64 = 0.25;
pub const NATURAL_MORTALITY: f64 = 0.12;
/// The knots of the preference for the invented temperature.
pub const KNOTS: [f64; 3] = [25.0, 27.0, 29.0];

/// A project's sea, effort and releases. Months count from year 0, and places are cells from the south-west.
#[derive(Clone)]
pub struct Sea {
    corner: [f64; 2],
    columns: usize,
    /// Each cell's region, which is 0 on land.
    regions: Vec<usize>,
    fleets: Vec<String>,
    /// By month and cell, each fleet's effort.
    effort: BTreeMap<(usize, usize), Vec<(usize, f64)>>,
    /// Each release's month, cell and number of tags.
    releases: Vec<(usize, usize, usize)>,
    last_month: usize,
    /// Each fleet's q.
    pub catchability: Vec<f64>,
    /// What is added to the temperature that the fish feel.
    pub warming: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Habits {
    /// As the papers' model has them: alone, evenly catchable, and released on the first of the month.
    Ideal,
    /// Alone and evenly catchable, but released on any day.
    Alone,
    Schooling,
}

pub enum Movement {
    /// u and v in nautical miles a day, and D in square nautical miles a month.
    Uniform([f64; 3]),
    /// u, v and D by season (from January and from July), and by region from 1.
    Regions([Vec<[f64; 3]>; 2]),
    /// Up the gradient of a preference for temperature, with these values at the second and third knots; and D.
    Preference([f64; 2], f64),
    /// The migrants' u, v and D; the share of the fish that are residents, with no drift; and the residents' D.
    Residents([f64; 3], f64, f64),
}

fn month_of(text: &str) -> usize {
    12 * text[..4].parse::<usize>().unwrap() + text[5..7].parse::<usize>().unwrap() - 1
}

fn date(time: f64) -> String {
    let (year, month) = (time as usize / 12, time as usize % 12);
    let days = [31, if year % 4 == 0 { 29 } else { 28 }, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
    format!("{year}-{:02}-{:02}", month + 1, 1 + (time.fract() * f64::from(days)) as usize)
}

/// A warm pool that swings with the year, with waves on it. `at` is in cells.
fn temperature([x, y]: [f64; 2], month: usize) -> f64 {
    let phase = TAU * (month % 12) as f64 / 12.0;
    27.0 + 1.6 * ((y - 2.0 * phase.sin()) / 4.5).sin() + 1.2 * (x / 6.0 + phase).cos()
}

/// The natural cubic spline through 0 and these at the evenly spaced knots, straight beyond them.
fn preference([middle, last]: [f64; 2], temperature: f64) -> f64 {
    let t = (temperature - KNOTS[1]) / (KNOTS[1] - KNOTS[0]);
    let bend = last - 2.0 * middle;
    let inner = t.abs().min(1.0);
    middle + t * last / 2.0 + bend * (0.75 * inner * inner - 0.25 * inner.powi(3) + 0.75 * (t.abs() - inner))
}

impl Movement {
    /// Random movement by region, with a spread of 1 in u and v, and of 0.4 in log D, round the uniform case.
    pub fn random_regions(regions: usize, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut normal = || rng.sample::<f64, _>(StandardNormal);
        Self::Regions([(); 2].map(|()| {
            (0..regions).map(|_| [1.5 + normal(), normal() - 0.7, 6000.0 * (0.4 * normal()).exp()]).collect()
        }))
    }

    /// The drift in cells a month, and D in square cells a month.
    fn at(&self, sea: &Sea, at: [f64; 2], month: usize, is_resident: bool) -> ([f64; 2], f64) {
        let [u, v, d] = match *self {
            Self::Residents(_, _, d) if is_resident => [0.0, 0.0, d],
            Self::Uniform(own) | Self::Residents(own, ..) => own,
            Self::Regions(ref seasons) => seasons[month % 12 / 6][sea.region(at) - 1],
            Self::Preference(values, d) => {
                let height =
                    |dx: f64, dy: f64| preference(values, temperature([at[0] + dx, at[1] + dy], month) + sea.warming);
                let slopes =
                    [height(0.01, 0.0), height(0.0, 0.01)].map(|beside| (beside - height(0.0, 0.0)) / (0.01 * SIDE));
                [slopes[0] / 30.0, slopes[1] / 30.0, d]
            }
        };
        ([30.0 * u / SIDE, 30.0 * v / SIDE], d / (SIDE * SIDE))
    }
}

/// Fish that are in one place.
struct School {
    time: f64,
    at: [f64; 2],
    tags: Vec<usize>,
    is_resident: bool,
}

struct Simulation<'a> {
    sea: &'a Sea,
    movement: &'a Movement,
    /// By month and cell, each fleet's F.
    fishing: Vec<Vec<Vec<(usize, f64)>>>,
    rng: ChaCha8Rng,
    recaptures: String,
}

impl Simulation<'_> {
    /// Takes a random step, if Metropolis and Hastings's rule accepts it, and then drifts. The rule makes fish spread
    /// evenly whatever D does.
    fn step(&mut self, school: &mut School, dt: f64) {
        let sea = self.sea;
        let month = school.time as usize;
        let from = school.at;
        let (drift, d) = self.movement.at(sea, from, month, school.is_resident);
        let jump = [(); 2].map(|()| (2.0 * d * dt).sqrt() * self.rng.sample::<f64, _>(StandardNormal));
        let to = [from[0] + jump[0], from[1] + jump[1]];
        if sea.region(to) > 0 {
            let there =
                if let Movement::Regions(_) = self.movement { self.movement.at(sea, to, month, false).1 } else { d };
            let back_over_forth =
                d / there * ((jump[0].powi(2) + jump[1].powi(2)) / (4.0 * dt) * (1.0 / d - 1.0 / there)).exp();
            if there == d || self.rng.random::<f64>() < back_over_forth {
                school.at = to;
            }
        }
        for axis in 0..2 {
            let mut drifted = school.at;
            drifted[axis] += drift[axis] * dt;
            if sea.region(drifted) > 0 {
                school.at = drifted;
            }
        }
    }

    fn fish(&mut self, school: &mut School, dt: f64) {
        let month = school.time as usize - self.sea.first_month();
        for &(fleet, rate) in &self.fishing[month][self.sea.cell(school.at)] {
            // Hauls are met often enough that each fish is caught at the fleet's rate.
            let share = if school.tags.len() > 1 { HAUL_SHARE } else { 1.0 };
            let mut waited = 0.0;
            while {
                waited -= self.rng.random::<f64>().ln();
                waited < rate / share * dt
            } {
                let [lon, lat] = [0, 1].map(|axis| {
                    self.sea.corner[axis] + school.at[axis].floor() + 0.02 + 0.96 * school.at[axis].fract()
                });
                for tag in school.tags.extract_if(.., |_| self.rng.random_bool(share)) {
                    let day = date(school.time + dt / 2.0);
                    let label = &self.sea.fleets[fleet];
                    writeln!(self.recaptures, "T{tag:06},{day},{lat:.3},{lon:.3},{label}").unwrap();
                }
            }
        }
    }

    /// Follows a school until its last fish is gone. Returns the fish that left it alive, each as a school of one.
    fn follow(&mut self, mut school: School) -> Vec<School> {
        let mut loners = Vec::new();
        while !school.tags.is_empty() && (school.time as usize) <= self.sea.last_month {
            let next = ((school.time * STEPS_A_MONTH as f64 + 1e-6).floor() + 1.0) / STEPS_A_MONTH as f64;
            let dt = next - school.time;
            // It is fished where it is at the start of a step or at its end, so that on average it is at the middle.
            let is_fished_first = self.rng.random_bool(0.5);
            if is_fished_first {
                self.fish(&mut school, dt);
            }
            self.step(&mut school, dt);
            if !is_fished_first {
                self.fish(&mut school, dt);
            }
            school.time = next + 1e-9;
            school.tags.retain(|_| !self.rng.random_bool(-(-NATURAL_MORTALITY * dt).exp_m1()));
            if school.tags.len() > 1 {
                let left = school.tags.extract_if(.., |_| self.rng.random_bool(LEAVING * dt));
                loners.extend(left.map(|tag| School { tags: vec![tag], ..school }));
            }
        }
        loners
    }
}

impl Sea {
    /// The sea of a project on a flat grid of degrees. Each fleet's q is the fitted or the given one.
    pub fn of_project(desk: &Desk, project: &str) -> Self {
        let table = |name: &str| {
            desk.json(&format!("table {project} {name} -o {name}.csv"));
            desk.read(&format!("{name}.csv"))
        };
        let facts = desk.json(&format!("inspect {project}"));
        let number = |text: &str| text.parse::<f64>().unwrap();
        let [west, south, columns, height] = ["west", "south", "columns", "rows"].map(|key| super::number(&facts[key]));
        let columns = columns as usize;
        let cell = |lon: &str, lat: &str| {
            (number(lat) - south) as usize * columns + (number(lon) - west).rem_euclid(360.0) as usize
        };
        let mut regions = vec![0; columns * height as usize];
        rows(&table("density")).iter().for_each(|row| regions[cell(row[1], row[2])] = row[3].parse().unwrap());
        let parameters = table("parameters");
        let (fleets, catchability): (Vec<String>, _) =
            rows(&parameters).iter().filter(|row| row[0] == "q").map(|row| (row[1].to_owned(), number(row[4]))).unzip();
        let mut effort = BTreeMap::<_, Vec<_>>::new();
        for row in rows(&table("returns")) {
            let fleet = fleets.iter().position(|label| label == row[0]).unwrap();
            effort.entry((month_of(row[1]), cell(row[2], row[3]))).or_default().push((fleet, number(row[4])));
        }
        let ledger = table("ledger");
        let used = rows(&ledger).into_iter().filter(|row| row[0] == "release" && row[9] != "left out");
        let releases = used.map(|row| (month_of(row[5]), cell(row[11], row[12]), number(row[8]) as usize)).collect();
        let last_month = month_of(facts["last_date"].as_str().unwrap());
        Self {
            corner: [west, south],
            columns,
            regions,
            fleets,
            effort,
            releases,
            last_month,
            catchability,
            warming: 0.0,
        }
    }

    /// The same sea with no fishing in the cells whose centres are in a box: west, east, south and north.
    pub fn closed(&self, [west, east, south, north]: [f64; 4]) -> Self {
        let mut closed = self.clone();
        closed.effort.retain(|&(_, cell), _| {
            let [x, y] = self.middle(cell);
            !((west..east).contains(&(self.corner[0] + x)) && (south..north).contains(&(self.corner[1] + y)))
        });
        closed
    }

    pub fn region_count(&self) -> usize {
        self.regions.iter().copied().max().unwrap()
    }

    pub fn fleet(&self, label: &str) -> usize {
        self.fleets.iter().position(|own| own == label).unwrap()
    }

    fn first_month(&self) -> usize {
        self.releases.iter().map(|release| release.0).min().unwrap()
    }

    fn cell(&self, [x, y]: [f64; 2]) -> usize {
        y as usize * self.columns + x as usize
    }

    /// The region at a place, which is 0 on land and off the grid.
    fn region(&self, at @ [x, y]: [f64; 2]) -> usize {
        let is_outside = x < 0.0 || y < 0.0 || x >= self.columns as f64;
        if is_outside { 0 } else { self.regions.get(self.cell(at)).copied().unwrap_or(0) }
    }

    fn middle(&self, cell: usize) -> [f64; 2] {
        [(cell % self.columns) as f64 + 0.5, (cell / self.columns) as f64 + 0.5]
    }

    fn lat_lon(&self, [x, y]: [f64; 2]) -> String {
        format!("{:.3},{:.3}", self.corner[1] + y, self.corner[0] + x)
    }

    /// The first and the last month, as `--months` takes them.
    pub fn months(&self) -> String {
        format!("{},{}", &date(self.first_month() as f64)[..7], &date(self.last_month as f64)[..7])
    }

    pub fn effort_table(&self) -> String {
        let mut text = String::from("fleet,year,month,lat,lon,effort\n");
        for (&(month, cell), fleets) in &self.effort {
            for &(fleet, effort) in fleets {
                let label = &self.fleets[fleet];
                let place = self.lat_lon(self.middle(cell));
                writeln!(text, "{label},{},{},{place},{effort}", month / 12, month % 12 + 1).unwrap();
            }
        }
        text
    }

    /// The temperature in each cell, by month of the year.
    pub fn temperature_table(&self) -> String {
        let mut text = String::from("month,lat,lon,sst\n");
        for (month, cell) in (0..12).flat_map(|month| (0..self.regions.len()).map(move |cell| (month, cell))) {
            let at = self.middle(cell);
            writeln!(text, "{},{},{:.4}", month + 1, self.lat_lon(at), temperature(at, month)).unwrap();
        }
        text
    }

    /// The tables of releases and of recaptures. Without `has_days`, a release's date is only its month.
    pub fn simulate(&self, movement: &Movement, habits: Habits, has_days: bool, seed: u64) -> [String; 2] {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let is_schooling = habits == Habits::Schooling;
        let luck = |cv: f64, rng: &mut ChaCha8Rng| {
            if is_schooling { Gamma::new(cv.powi(-2), cv * cv).unwrap().sample(rng) } else { 1.0 }
        };
        let first = self.first_month();
        let mut of_fleets = BTreeMap::new();
        let mut fishing = vec![vec![vec![]; self.regions.len()]; self.last_month + 1 - first];
        for (&(month, cell), fleets) in self.effort.range((first, 0)..(self.last_month + 1, 0)) {
            for &(fleet, effort) in fleets {
                let of_fleet = *of_fleets.entry((fleet, month)).or_insert_with(|| luck(UNEVENNESS[1], &mut rng));
                let rate = self.catchability[fleet] * effort * of_fleet * luck(UNEVENNESS[0], &mut rng);
                fishing[month - first][cell].push((fleet, rate));
            }
        }
        let recaptures = "tag,recapture_date,lat,lon,fleet\n".into();
        let mut run = Simulation { sea: self, movement, fishing, rng, recaptures };
        let mut releases = String::from("release_date,lat,lon,released,first_tag,last_tag\n");
        let mut next_tag = 1;
        for &(month, cell, count) in &self.releases {
            let rng = &mut run.rng;
            let time = month as f64 + if habits == Habits::Ideal { 1e-9 } else { rng.random() };
            let middle = self.middle(cell);
            let tags = next_tag..next_tag + count;
            let day = &date(time)[..if has_days { 10 } else { 7 }];
            writeln!(releases, "{day},{},{count},T{:06},T{:06}", self.lat_lon(middle), tags.start, tags.end - 1)
                .unwrap();
            next_tag = tags.end;
            let dying = if is_schooling { Beta::new(1.0, 3.0).unwrap().sample(rng) } else { TAGGING_MORTALITY };
            let alive: Vec<usize> = tags.filter(|_| !rng.random_bool(dying)).collect();
            let school = |tags: &[usize]| School {
                time,
                at: middle.map(|along| along + rng.random_range(-0.499..0.499)),
                tags: tags.into(),
                is_resident: matches!(*movement, Movement::Residents(_, share, _) if rng.random_bool(share)),
            };
            let mut schools: Vec<School> =
                alive.chunks(if is_schooling { LARGEST_SCHOOL } else { 1 }).map(school).collect();
            while let Some(school) = schools.pop() {
                schools.extend(run.follow(school));
            }
        }
        [releases, run.recaptures]
    }
}
