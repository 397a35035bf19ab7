//! Simulates a skipjack programme in the eastern Pacific, at the size of Mildenberger and Nielsen's (2022).
//!
//! M, the three kinds of set and the shapes of the responses follow the paper. All the data are invented, even the
//! temperature.

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{NOTICE, PROJECT, Sample, load_tables, lognormal, poisson};
use crate::base::{Choice, Result};
use crate::data::{Smoothing, Survey};
use crate::likelihood::Engine;
use crate::model::{Fish, Parameters, RandomWalk, Setup};
use crate::movement::{Input, Movement};
use crate::ocean::{
    Day, Domain, Edge, Edges, Geometry, Grid, Month, Period, Position, Region, RegionMap, Seasons, coast, polygon,
};
use crate::project::fields::Field;
use crate::project::study::Home;
use crate::project::{Pane, Project, parameter_table, storage};

const GRID: Grid = Grid {
    columns: 30,
    rows: 20,
    west: -150.0,
    south: -25.0,
    cell_width: 2.5,
    cell_height: 2.5,
    geometry: Geometry::Sphere,
    is_cut: false,
};
const MONTHS: usize = 24;
const SST: &str = "sst.csv";
/// M for a month: the paper's 3.85 a year.
const NATURAL_MORTALITY: f64 = 0.32;
const KNOTS: [f64; 3] = [22.0, 25.5, 29.0];
/// Preference and log D at the second and third knots, above those at the first.
const WEIGHTS: [f64; 4] = [22_000.0, 2000.0, 0.3, 0.6];
const DIFFUSION: f64 = 11_000.0;
const OBSERVATION_SD: f64 = 24.0;
const TRACKS: usize = 35;
const DAYS_BETWEEN_FIXES: f64 = 1.5;

/// Each cruise's stations: the month, the place, and the tags put in.
#[rustfmt::skip]
const STATIONS: [(f64, [f64; 2], usize); 12] = [
    (1.3, [-95.2, 2.1], 1150), (1.6, [-95.1, -2.2], 900), (2.1, [-110.3, 4.9], 750), (2.5, [-110.1, -5.2], 700),
    (6.2, [-124.8, 2.2], 700), (6.6, [-125.1, -7.9], 650), (7.2, [-104.6, -10.3], 700), (7.5, [-95.3, -5.1], 950),
    (12.4, [-95.0, 0.4], 1200), (12.8, [-110.2, 0.2], 800), (13.3, [-118.4, 9.1], 550), (13.6, [-102.2, 7.6], 650),
];

struct SeineFleet {
    label: &'static str,
    centre: [f64; 2],
    spread: [f64; 2],
    /// Sets in a month at the centre.
    peak: f64,
    /// Sets in a month in any cell, however far off.
    roaming: f64,
    catchability: f64,
}

/// Sets on dolphins, on floating objects and on free schools.
#[rustfmt::skip]
const FISHERIES: [SeineFleet; 3] = [
    SeineFleet { label: "DPH", centre: [-112.0, 9.0], spread: [13.0, 4.5], peak: 14.0, roaming: 0.0, catchability: 0.0011 },
    SeineFleet { label: "LOG", centre: [-108.0, -1.5], spread: [22.0, 7.5], peak: 11.8, roaming: 0.4, catchability: 0.0098 },
    SeineFleet { label: "SCH", centre: [-92.0, -3.0], spread: [8.0, 6.5], peak: 9.0, roaming: 0.0, catchability: 0.0034 },
];

/// The temperature in °C: warm in the north-west and cool off Peru, with a weak cold tongue, and seasons that are
/// opposite across the equator.
fn temperature(Position { lon, lat }: Position, month: Month) -> f64 {
    let east = (lon + 110.0) / 40.0;
    let season = (TAU * (f64::from(month.of_year()) - 3.0) / 12.0).cos();
    let tongue = (-(lat / 5.0).powi(2)).exp() * (0.4 + 0.2 * east);
    26.2 + 0.17 * lat - 0.0045 * lat * lat - 1.7 * east - tongue + season * (0.5 - 0.04 * lat)
}

/// Tonnes in a cell: most where the water is liked, and rising and falling over the months.
fn biomass(at: Position, month: Month) -> f64 {
    let liking = (-((temperature(at, month) - 25.5) / 3.5).powi(2)).exp();
    let months = f64::from(month - Month::ZERO);
    let anomaly = 0.9 * liking + 0.2 * (TAU * months / 17.0).sin() + 0.2 * (at.lon / 9.0 + months / 4.0).sin();
    900.0 * at.lat.to_radians().cos() * anomaly.exp()
}

fn setup(seed: u64) -> Setup {
    let is_land = coast::land_mask(&GRID);
    let mut regions = RegionMap::from_fn(&GRID, |_| None);
    // The Caribbean is behind the isthmus.
    let is_pacific = |at: Position| at.lat < 8.0 - 0.62 * (at.lon + 80.0).min(0.0);
    for cell in polygon::connected(&GRID, GRID.cell(0, 0), |cell| !is_land[cell.0] && is_pacific(GRID.centre(cell))) {
        regions.set(cell, Some(Region(1)));
    }
    let first: Month = "2019-01".parse().expect("a month");
    let period = Period { first, last: first + (MONTHS as i32 - 1) };
    let base = Setup::new(Domain::new(GRID, Edges::all(Edge::Open), regions), period, vec![]);
    let seasons = Seasons { starts: vec![1], dated: vec![] };
    let mut setup = Setup { seed, engine: Engine::Kalman, movement: Movement::Spline, seasons, ..base };
    setup.drivers.inputs = vec![Input { knots: KNOTS.into(), ..Input::new("sst", true) }];
    setup
}

pub fn generate(seed: u64) -> Result<Vec<(String, Vec<u8>)>> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let setup = setup(seed);
    let mut files = vec![("releases.csv".to_owned(), releases(&setup)), ("sets.csv".into(), sets(&setup, rng))];
    // The fish meet the effort and the temperature through the readers, as the model will.
    let home = Home::Sample(Sample::SkipjackEast);
    let field = Field { smoothing: Smoothing::Local, radius: Some(1.5), ..Field::new(Path::new(SST), "sst") };
    let (_, records, setup) = load_tables(&files, &setup, &Default::default())?;
    let covariates = vec![Arc::new(field.read(&home, &setup.domain, setup.period)?)];
    let survey = Survey { covariates, ..setup.survey(&records) };
    let fishery =
        |label: &str| FISHERIES.iter().find(|fishery| fishery.label == label).expect("every fleet is one of them");
    let catchability = setup.fleets.iter().map(|fleet| fishery(&fleet.label).catchability).collect();
    let truth = Parameters {
        weights: WEIGHTS.into(),
        observation_sd: [OBSERVATION_SD; 2],
        ..Parameters::new(&setup, NATURAL_MORTALITY, catchability, |_, _| [0.0, 0.0, DIFFUSION])
    };
    let ocean = RandomWalk::new(&setup, &survey, &truth)?;
    files.push(("recaptures.csv".into(), recaptures(&setup, &ocean, rng)));
    files.push(("tracks.csv".into(), tracks(&setup, &ocean, rng)));

    let (sources, records, setup) = load_tables(&files, &setup, &Default::default())?;
    let total = |month| setup.domain.water().map(|(cell, _)| biomass(GRID.centre(cell), month)).sum::<f64>();
    let totals: String = setup.period.months().map(|month| format!("{month},{:.0}\n", total(month))).collect();
    files.extend([
        (SST.into(), temperatures()),
        ("truth.csv".into(), String::from_utf8_lossy(&parameter_table::parameters(&setup, &truth, None)).into()),
        ("true_biomass.csv".into(), format!("month,tonnes\n{totals}")),
        ("README.md".into(), include_str!("../../../sample_data/skipjack-east/README.md").into()),
    ]);
    let start = Parameters::starting(&setup, &setup.survey(&records));
    let mut project =
        Project { simulated: true, ..Project::new(Sample::SkipjackEast.label().into(), sources, setup, start) };
    project.fields = vec![Field { checksum: field.checksum(&home)?, ..field }];
    project.view.month = Some(project.setup.period.month(9));
    project.view.panes = [Pane::Density, Pane::Tracks, Pane::Curves].into();
    files.push((PROJECT.into(), storage::to_text(&project, Path::new(""))?));
    Ok(files.into_iter().map(|(name, text)| (name, text.into())).collect())
}

/// A climatology on cells of 5°. It has no chance in it, so every seed reads the embedded copy.
fn temperatures() -> String {
    let mut text = format!("{NOTICE}month,lat,lon,sst (°C)\n");
    for (month, i) in (0..12).flat_map(|month| (0..17 * 12).map(move |i| (Month::ZERO + month, i))) {
        let at = Position { lon: -152.5 + 5.0 * f64::from(i % 17), lat: -27.5 + 5.0 * f64::from(i / 17) };
        text += &format!("{},{},{},{:.2}\n", month.of_year(), at.lat, at.lon, temperature(at, month));
    }
    text
}

/// A station's day of release, and a fish released at the start of that day.
fn release(setup: &Setup, station: usize) -> (Day, Fish) {
    let (months, [lon, lat], _) = STATIONS[station];
    let day = Day::after_months(setup.period.first, months).and_then(|day| day.at(0.0)).expect("a day of this century");
    (day, Fish { time: day.months_since(setup.period.first), at: GRID.in_cells(Position { lon, lat }) })
}

fn first_tag(station: usize) -> usize {
    1 + STATIONS[..station].iter().map(|station| station.2).sum::<usize>()
}

fn releases(setup: &Setup) -> String {
    let row = |(i, (_, [lon, lat], tags)): (usize, (f64, [f64; 2], usize))| {
        format!("{},{lat},{lon},SKJ,{tags},E{:05},E{:05}\n", release(setup, i).0, first_tag(i), first_tag(i + 1) - 1)
    };
    let rows: String = STATIONS.into_iter().enumerate().map(row).collect();
    format!("{NOTICE}release_date,lat,lon,species,released,first_tag,last_tag\n{rows}")
}

fn sets(setup: &Setup, rng: &mut ChaCha8Rng) -> String {
    let mut text = format!("{NOTICE}year,month,fleet,lat,lon,sets,skipjack_tonnes\n");
    let cells = setup.period.months().flat_map(|month| setup.domain.water().map(move |(cell, _)| (month, cell)));
    for (month, cell) in cells {
        let at @ Position { lon, lat } = GRID.centre(cell);
        let swing = 3.0 * (TAU * f64::from(month.of_year()) / 12.0).sin();
        let made = FISHERIES.each_ref().map(|SeineFleet { centre, spread, peak, roaming, .. }| {
            let (east, north) = ((lon - centre[0] - swing) / spread[0], (lat - centre[1]) / spread[1]);
            let nearness = (-0.5 * (east.powi(2) + north.powi(2))).exp();
            poisson((roaming + if nearness > 0.06 { peak * nearness } else { 0.0 }) * lognormal(0.4, rng), rng)
        });
        let mortality = NATURAL_MORTALITY
            + FISHERIES.iter().zip(made).map(|(fishery, sets)| fishery.catchability * sets).sum::<f64>();
        for (fishery, sets) in FISHERIES.iter().zip(made).filter(|(_, sets)| *sets > 0.0) {
            // Three sets in ten come up empty, and the rest vary about a mean that is Baranov's.
            let mean = biomass(at, month) * fishery.catchability * -(-mortality).exp_m1() / mortality;
            let hauls = (0..sets as usize)
                .map(|_| f64::from(rng.random_bool(0.7)) * lognormal(0.8, rng) / (0.7 * 0.32f64.exp()));
            let catch = mean * hauls.sum::<f64>();
            text += &format!("{},{},{},{lat},{lon},{sets},{catch:.1}\n", month.year(), month.of_year(), fishery.label);
        }
    }
    text
}

/// A fish's time as a date, with the hour and the minute.
fn moment(setup: &Setup, fish: Fish) -> String {
    let day = Day::after_months(setup.period.first, fish.time).expect("a day of this century");
    let minutes = (1440.0 * day.number().fract()) as u32;
    format!("{day} {:02}:{:02}", minutes / 60, minutes % 60)
}

fn recaptures(setup: &Setup, ocean: &RandomWalk, rng: &mut ChaCha8Rng) -> String {
    let mut text = format!("{NOTICE}tag,recapture_date,lat,lon,fleet\n");
    for (station, tag) in (0..STATIONS.len()).flat_map(|i| (first_tag(i)..first_tag(i + 1)).map(move |tag| (i, tag))) {
        if let Some((fish, fleet)) = ocean.fate(release(setup, station).1, rng) {
            // The position is rounded down, so that it stays in its cell.
            let down = |degrees: f64| (100.0 * degrees).floor() / 100.0;
            let at = GRID.position(fish.at[0], fish.at[1]);
            let label = &setup.fleets[fleet.0].label;
            text += &format!("E{tag:05},{},{},{},{label}\n", moment(setup, fish), down(at.lat), down(at.lon));
        }
    }
    text
}

fn tracks(setup: &Setup, ocean: &RandomWalk, rng: &mut ChaCha8Rng) -> String {
    let mut text = format!("{NOTICE}tag,date,lat,lon\n");
    for track in 0..TRACKS {
        let mut fish = Some(release(setup, track % STATIONS.len()).1);
        let months = rng.random_range(0.5..8.0);
        for _ in 0..(30.0 * months / DAYS_BETWEEN_FIXES) as usize {
            let Some(now) = fish else { break };
            let sides = [GRID.width_at(now.at[1]), GRID.dy()];
            let [east, north] =
                [0, 1].map(|i| now.at[i] + OBSERVATION_SD / sides[i] * rng.sample::<f64, _>(StandardNormal));
            let at = GRID.position(east, north);
            text += &format!("A{:02},{},{:.2},{:.2}\n", track + 1, moment(setup, now), at.lat, at.lon);
            fish = ocean.advance(now, now.time + DAYS_BETWEEN_FIXES / 30.0, rng);
        }
    }
    text
}
