//! Simulates the data of Rising and Lai, which are not public: weekly landings in Peru, and plankton casts offshore.
//!
//! The ports, the years and the numbers of casts are the paper's. Zooplankton at one place drives the stock's growth
//! some weeks later.

use std::f64::consts::TAU;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{NOTICE, PROJECT, Sample, load_measured, lognormal};
use crate::base::Result;
use crate::ocean::{Day, Month, Position, coast};
use crate::project::stock::Topic;
use crate::project::storage;
use crate::stock::correlation::red_noise;
use crate::stock::kriging::{Pooling, Transform};

const PLACE: Position = Position { lon: -80.25, lat: -8.25 };
const LAG_IN_WEEKS: usize = 60;

/// Points on the shore, from north to south.
const SHORE: [[f64; 2]; 8] = [
    [-81.3, -4.0],
    [-81.2, -6.0],
    [-79.6, -7.5],
    [-78.6, -9.1],
    [-77.2, -12.0],
    [-76.3, -14.2],
    [-74.0, -15.9],
    [-71.3, -17.8],
];
/// Each run of cruises: its first year, the year after its last, and its casts.
const CRUISES: [(i32, i32, usize); 3] = [(1972, 1990, 6012), (1990, 2001, 7926), (2001, 2006, 2161)];
/// The radius of a patch of plankton, in degrees; and its correlation from week to week.
const PATCH: f64 = 1.2;
const PERSISTENCE: f64 = 0.88;

const PORTS: [(&str, f64); 4] = [("Paita", 0.12), ("Chimbote", 0.33), ("Pisco", 0.2), ("the rest", 0.35)];
const WEEKS: usize = 364;
/// The stock's carrying capacity in tonnes, and its rates of growth and harvest for a week.
const CAPACITY: f64 = 16e6;
const RATE: f64 = 0.05;
const HARVEST: f64 = 0.035;
/// The growth that one deviation of zooplankton adds, as a share of the stock.
const FEEDING: f64 = 0.022;

fn day(year: i32, month: u8, of_month: u8) -> f64 {
    Day::new(year, month, of_month).expect("a day").number()
}

fn date(day: f64) -> Day {
    Day::since_1970(day).expect("a day of these years")
}

fn shore(lat: f64) -> f64 {
    let next = SHORE.partition_point(|point| point[1] > lat).clamp(1, SHORE.len() - 1);
    let ([west, north], [east, south]) = (SHORE[next - 1], SHORE[next]);
    west + (east - west) * (lat - north) / (south - north)
}

/// An anomaly of unit variance: patches on a lattice, and a part that the whole coast shares.
struct Plankton {
    /// Each patch's centre, with its weekly strengths since 1972.
    patches: Vec<(Position, Vec<f64>)>,
    shared: Vec<f64>,
}

impl Plankton {
    fn new(rng: &mut ChaCha8Rng) -> Self {
        let mut weekly = || red_noise(PERSISTENCE, rng).take(34 * 53).collect::<Vec<f64>>();
        let lats = (0..13).map(|row| -3.0 - 1.3 * f64::from(row));
        let places =
            lats.flat_map(|lat| (0..4).map(move |column| Position { lon: shore(lat) - 1.3 * f64::from(column), lat }));
        Self { patches: places.map(|at| (at, weekly())).collect(), shared: weekly() }
    }

    fn at(&self, at: Position, when: f64) -> f64 {
        let week = ((when - day(1972, 1, 1)) / 7.0) as usize;
        let (mut sum, mut squares) = (0.0, 0.0_f64);
        for (centre, strengths) in &self.patches {
            let squared_distance = (at.lon - centre.lon).powi(2) + (at.lat - centre.lat).powi(2);
            let weight = (-squared_distance / (2.0 * PATCH * PATCH)).exp();
            sum += weight * strengths[week];
            squares += weight * weight;
        }
        0.87 * sum / squares.sqrt() + 0.5 * self.shared[week]
    }
}

fn casts(plankton: &[Plankton; 2], rng: &mut ChaCha8Rng) -> String {
    let mut casts: Vec<(f64, Position)> = Vec::new();
    for (first, end, count) in CRUISES {
        let cast = || {
            let lat = rng.random_range(-17.8..-4.0);
            let when = rng.random_range(day(first, 1, 1)..day(end, 1, 1)).floor();
            (when, Position { lon: shore(lat) - rng.random_range(0.05..3.0), lat })
        };
        casts.extend(std::iter::repeat_with(cast).filter(|(_, at)| !coast::is_inland(*at, 0.0)).take(count));
    }
    casts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let row = |(i, (when, at)): (usize, (f64, Position))| {
        // Upwelling makes the water near the shore richer.
        let richness = -0.3 * (shore(at.lat) - at.lon);
        let [phytoplankton, zooplankton] = [(0, 1.5), (1, 3.0)]
            .map(|(kind, usual)| usual * (richness + 0.7 * plankton[kind].at(at, when)).exp() * lognormal(0.3, rng));
        // The paper met four impossible dates and one outlier.
        let written =
            if i % 4000 == 1500 { format!("{}-02-29", date(when).month().year() | 1) } else { date(when).to_string() };
        let zooplankton = if i == 9000 { 855.0 } else { zooplankton };
        format!("{written},{:.2},{:.2},{phytoplankton:.2},{zooplankton:.2}\n", at.lat, at.lon)
    };
    let rows: String = casts.into_iter().enumerate().map(row).collect();
    format!("{NOTICE}date,lat,lon,phytoplankton,zooplankton\n{rows}")
}

/// The landings, and the truth behind them.
fn fishery(zooplankton: &Plankton, rng: &mut ChaCha8Rng) -> [String; 2] {
    let mut landings = format!("{NOTICE}week,Paita,Chimbote,Pisco,total\n");
    let mut truth = format!("{NOTICE}week,stock,growth\n");
    let mut stock = 8e6;
    let (mut closed_until, mut opened) = (0, 0);
    for week in 0..WEEKS {
        let monday = day(1993, 1, 4) + 7.0 * week as f64;
        // A season of a few months is followed by a closure of a few weeks, and weather may shut a port besides.
        if week > closed_until && week - opened >= 14 && rng.random_bool(0.25) {
            closed_until = week + rng.random_range(4..9);
            opened = closed_until;
        }
        let catches = PORTS.map(|(_, share)| {
            let is_open = week >= closed_until && rng.random_bool(0.92);
            (f64::from(is_open) * HARVEST * share * stock * lognormal(0.15, rng)).round()
        });
        let total = catches.iter().sum::<f64>();
        let fed = zooplankton.at(PLACE, monday + 3.5 - 7.0 * LAG_IN_WEEKS as f64);
        let next =
            (stock + RATE * stock * (1.0 - stock / CAPACITY) - total) * (FEEDING * fed).exp() * lognormal(0.003, rng);
        landings += &format!("{},{},{},{},{total}\n", date(monday), catches[0], catches[1], catches[2]);
        truth += &format!("{},{stock:.0},{:.0}\n", date(monday), next - stock + total);
        stock = next;
    }
    [landings, truth]
}

/// The table of a climate index, with a cycle of four years and no effect on the fish.
fn index(rng: &mut ChaCha8Rng) -> String {
    let row = |(noise, month): (f64, i32)| {
        format!("{},{:.2}\n", Month::ZERO + (month - 120), 0.7 * noise + 0.6 * (TAU * f64::from(month) / 48.0).sin())
    };
    format!("{NOTICE}month,NINO3\n{}", red_noise(0.9, rng).zip(0..120).map(row).collect::<String>())
}

pub fn generate(seed: u64) -> Result<Vec<(String, Vec<u8>)>> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let plankton = [0, 1].map(|_| Plankton::new(rng));
    let [landings, truth] = fishery(&plankton[1], rng);
    let tables = [("landings.csv", landings), ("plankton.csv", casts(&plankton, rng)), ("nino3.csv", index(rng))]
        .map(|(name, text)| (name, text.into_bytes()));
    let mut project = load_measured(Sample::Anchoveta, &tables, seed)?;
    let kriging = &mut project.stock.kriging;
    kriging.value = "zooplankton".into();
    kriging.transform = Transform::Rank;
    kriging.pooling = Pooling::MonthlyMedian;
    (kriging.from, kriging.to) = (Month::new(1990, 1), Month::new(2000, 12));
    project.stock.forecast.target = "total".into();
    project.simulated = true;
    project.view.stock.topic = Topic::Kriging;
    let others = [
        ("truth.csv", truth.into()),
        ("README.md", Sample::Anchoveta.fetch("README.md".as_ref())?),
        (PROJECT, storage::to_text(&project, Path::new(""))?.into()),
    ];
    Ok(tables.into_iter().chain(others).map(|(name, contents)| (name.into(), contents)).collect())
}
