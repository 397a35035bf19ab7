//! Simulates a tagging experiment in the Hawaiian yellowfin fisheries of Bills and Sibert (1997), whose real data are
//! not public.
//!
//! The grid, the fleets, their CPUEs and catchabilities, the movement, the fish's weights and the sites are the
//! report's. Every record is invented, and the effort is scaled to return about as many tags to each fleet as in its
//! Table 12.

use std::f64::consts::TAU;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{NOTICE, PROJECT, Sample, load_tables, lognormal, poisson};
use crate::analysis::design::{Plan, Scenarios, Site};
use crate::base::{Choice, Result};
use crate::data::{Correction, Fleet, FleetIndex, Quarterly, Survey};
use crate::model::{Parameters, Priors, Setup, simulate};
use crate::ocean::{
    Day, Domain, Edge, Edges, Geometry, Grid, Month, Period, Position, Region, RegionMap, RegionStyle, Season, Seasons,
};
use crate::project::check::Workspace;
use crate::project::design::{Design, Truth};
use crate::project::{Project, storage};
use crate::transport::Advection;

const GRID: Grid = Grid {
    columns: 30,
    rows: 25,
    west: -175.0,
    south: 10.0,
    cell_width: 1.0,
    cell_height: 1.0,
    geometry: Geometry::Flat,
    is_cut: false,
};
const HAWAII: Position = Position { lon: -155.5, lat: 19.5 };
/// Cross seamount and four weather buoys, each with its trips in a month.
const OFFSHORE: [([f64; 2], f64); 5] = [
    ([-158.5, 18.5], 23.0),
    ([-157.5, 17.5], 4.0),
    ([-157.5, 16.5], 3.0),
    ([-152.5, 17.5], 3.0),
    ([-160.5, 19.5], 3.0),
];
/// The release sites: south of Kauai, north-west of Hawaii, and Cross seamount.
const SITES: [(&str, [f64; 2]); 3] = [("Kauai", [-159.5, 21.5]), ("Hawaii", [-156.5, 20.5]), ("Cross", [-158.5, 18.5])];
const TAGS_A_RELEASE: usize = 500;

struct HawaiiFleet {
    label: &'static str,
    centre: [f64; 2],
    /// The spread of the fishing along the island chain and across it, in degrees.
    spread: [f64; 2],
    /// Hooks or trips in a month at the centre.
    peak: f64,
    /// Fish caught for each hook or trip.
    cpue: f64,
    catchability: f64,
    /// A fish's mean weight in pounds, where the catch is weighed.
    weights: Option<Quarterly>,
}

#[rustfmt::skip]
const FISHERIES: [HawaiiFleet; 5] = [
    HawaiiFleet { label: "SSLL", centre: [-160.0, 28.5], spread: [5.5, 2.4], peak: 4000.0, cpue: 0.00077, catchability: 0.959e-6, weights: None },
    HawaiiFleet { label: "TTLL", centre: [-158.5, 19.0], spread: [3.2, 2.2], peak: 6500.0, cpue: 0.00054, catchability: 0.67e-6, weights: None },
    HawaiiFleet { label: "MMLL", centre: [-159.0, 22.5], spread: [4.0, 2.2], peak: 3800.0, cpue: 0.0015, catchability: 1.889e-6, weights: None },
    HawaiiFleet { label: "HITR", centre: [-157.3, 20.7], spread: [1.7, 0.55], peak: 480.0, cpue: 0.47, catchability: 2.958e-5, weights: Some([22.05, 50.71, 79.37, 33.07]) },
    HawaiiFleet { label: "HIHL", centre: [-156.7, 20.3], spread: [1.7, 0.55], peak: 145.0, cpue: 1.4, catchability: 8.916e-5, weights: Some([26.46, 72.75, 112.44, 41.89]) },
];
/// The offshore handliners' fish in a trip, bigeye included, their weights, and their catchability.
const OFFSHORE_CATCH: (f64, Quarterly, f64) = (160.0, [13.28, 31.73, 22.22, 27.99], 0.0013);
const NATURAL_MORTALITY: f64 = 0.1;
/// The share of the offshore catch that is yellowfin: the report's Table 5 over its Table 6.
const OFFSHORE_MIX: Quarterly = [0.26, 0.18, 0.2, 0.54];

/// u, v and D from Table 11. Fish linger in summer, go south in autumn, wander in winter and come back in spring.
fn movement(season: Season, region: Region) -> [f64; 3] {
    let (speed, diffusion, in_summer) = match region.0 {
        ..=3 => (5.0, 4500.0, 1000.0),
        4 | 5 => (0.5, 450.0, 100.0),
        _ => (2.5, 2250.0, 100.0),
    };
    [[0.0, 0.0, in_summer], [0.0, -speed, diffusion], [0.0, 0.0, 4500.0], [0.0, speed, diffusion]][season.index()]
}

fn at([lon, lat]: [f64; 2]) -> Position {
    Position { lon, lat }
}

/// Degrees along the island chain, which runs to the west-north-west, and across it.
fn along_and_across(place: Position, from: Position) -> [f64; 2] {
    let (east, north) = (place.lon - from.lon, place.lat - from.lat);
    let (sine, cosine) = (-0.5f64).sin_cos();
    [east * cosine + north * sine, north * cosine - east * sine]
}

/// The regions are drawn from the report's section 6.2, and not traced from its Figure 16.
fn domain() -> Domain {
    let region = |place: Position| match along_and_across(place, at([-157.5, 20.9])) {
        [along, across] if along.abs() < 4.0 && across.abs() < 1.2 => Region(if along < 0.0 { 4 } else { 5 }),
        [along, across] if along.abs() < 3.0 && (-4.2..0.0).contains(&across) => Region(6),
        [along, across] if along.abs() < 7.5 && (-6.5..5.5).contains(&across) => {
            Region(if across > 0.0 { 2 } else { 3 })
        }
        _ => Region(1),
    };
    let regions =
        RegionMap::from_fn(&GRID, |cell| Some(GRID.centre(cell)).filter(|&place| place != HAWAII).map(region));
    let names = ["Outer", "North", "South", "Kauai", "Hawaii", "Cross"];
    let style = |name: &str| RegionStyle { name: name.into(), ..RegionStyle::default() };
    let looks = (1..).map(Region).zip(names.map(style)).collect();
    Domain { looks, ..Domain::new(GRID, Edges::all(Edge::Open), regions) }
}

/// The four strategies of section 7.1, and the scenarios of Table 12.
fn design(setup: Setup, parameters: Parameters) -> Design {
    let plan = |name: &str, sites: &[(&str, [f64; 2])]| {
        let tags = (3 * TAGS_A_RELEASE / sites.len()) as u32;
        let releases = || (0..4).map(|quarter| (setup.period.first + 3 * quarter, tags)).collect();
        let site = |&(name, place): &(&str, [f64; 2])| Site { name: name.into(), at: at(place), releases: releases() };
        Plan { sites: sites.iter().map(site).collect(), ..Plan::new(name, setup.period) }
    };
    let single_sites = SITES.map(|site| plan(&format!("{} only", site.0), &[site]));
    Design {
        plans: [plan("Three sites", &SITES)].into_iter().chain(single_sites).collect(),
        scenarios: Scenarios {
            mortality: vec![0.05, 0.1, 0.3],
            advection: vec![Advection::Upwind, Advection::Centred],
            edges: vec![Edge::Open, Edge::Closed],
            ..Scenarios::default()
        },
        truth: Some(Truth { name: "Bills and Sibert's".into(), setup, parameters }.into()),
        ..Design::default()
    }
}

pub fn generate(seed: u64) -> Result<Vec<(String, Vec<u8>)>> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let first: Month = "1991-01".parse().expect("a month");
    let base = Setup::new(domain(), Period { first, last: first + 23 }, vec![]);
    let setup = Setup { seed, prior: Priors::Estimated, seasons: Seasons::recurring(vec![7, 10, 1, 4]), ..base };
    let mut files = vec![
        ("releases.csv".to_owned(), releases(first)),
        ("longline.csv".into(), effort("hooks,yellowfin_number", &FISHERIES[..3], &setup, rng)),
        ("troll_handline.csv".into(), effort("trips,yellowfin_lb", &FISHERIES[3..], &setup, rng)),
    ];
    // The model sees the releases and effort through the readers, with the offshore handliners apart, as in life.
    let (_, records, mut real) = load_tables(&files, &setup, &Default::default())?;
    let areas = OFFSHORE.iter().map(|&(site, _)| GRID.square_bounds(GRID.square_at(at(site)))).collect();
    real.treatment.mends.push(Correction::Move { from: FleetIndex(4), to: FleetIndex(5), areas });
    real.fleets.push(Fleet::new("HIOH"));
    let weighed = FISHERIES.iter().map(|fishery| fishery.weights).chain([Some(OFFSHORE_CATCH.1)]).enumerate();
    let numbers =
        weighed.filter_map(|(i, weights)| Some(Correction::Numbers { fleet: FleetIndex(i), weights: weights? }));
    real.treatment.mends.extend(numbers);
    real.treatment.mends.push(Correction::Mix { fleet: FleetIndex(5), shares: OFFSHORE_MIX });
    let catchability = FISHERIES.iter().map(|fishery| fishery.catchability).chain([OFFSHORE_CATCH.2]).collect();
    let truth = Parameters::new(&real, NATURAL_MORTALITY, catchability, movement);
    let survey = real.survey(&records);
    let returns = simulate(&real, &survey, &truth, rng)?;
    files.insert(1, ("recaptures.csv".into(), recaptures(&real, &survey, &returns, rng)));

    let (sources, records, setup) = load_tables(&files, &setup, &Default::default())?;
    let start = Parameters::starting(&setup, &setup.survey(&records));
    let project = Project::new(Sample::YellowfinHawaii.label().into(), sources, setup, start);
    let mut project = Project { simulated: true, design: design(real, truth), ..project };
    project.view.workspace = Workspace::Check;
    files.push(("README.md".into(), include_str!("../../../sample_data/yellowfin-hawaii/README.md").into()));
    files.push((PROJECT.into(), storage::to_text(&project, Path::new(""))?));
    Ok(files.into_iter().map(|(name, text)| (name, text.into())).collect())
}

fn effort(headings: &str, fisheries: &[HawaiiFleet], setup: &Setup, rng: &mut ChaCha8Rng) -> String {
    let mut text = format!("{NOTICE}year,month,fleet,lat,lon,{headings}\n");
    let months = fisheries.iter().flat_map(|fishery| setup.period.months().map(move |month| (fishery, month)));
    for (fishery, month) in months {
        let summer = -(TAU * f64::from(month.of_year() - 1) / 12.0).cos();
        let quarter = usize::from(month.of_year() - 1) / 3;
        let level = fishery.peak
            * lognormal(0.15, rng)
            * (1.0 + 0.4 * summer * if fishery.weights.is_some() { 1.0 } else { -1.0 });
        for place in setup.domain.water().map(|(cell, _)| GRID.centre(cell)) {
            let [along, across] = along_and_across(place, at(fishery.centre));
            let nearness = (-0.5 * ((along / fishery.spread[0]).powi(2) + (across / fishery.spread[1]).powi(2))).exp();
            let offshore = OFFSHORE.iter().find(|(site, _)| at(*site) == place && fishery.label == "HIHL");
            let (effort, cpue, weights) = match (offshore, fishery.weights) {
                (Some((_, trips)), _) => {
                    (poisson(trips * (1.0 - 0.3 * summer), rng), OFFSHORE_CATCH.0, Some(OFFSHORE_CATCH.1))
                }
                (_, Some(weights)) => (poisson(level * nearness, rng), fishery.cpue, Some(weights)),
                // A longline is set a thousand hooks at a time.
                _ => (1e3 * poisson(level * nearness * lognormal(0.5, rng) / 1e3, rng), fishery.cpue, None),
            };
            if effort > 0.0 && (offshore.is_some() || nearness > 0.05) {
                let fish = poisson(effort * cpue * (1.0 + 0.35 * summer) * lognormal(0.35, rng), rng);
                let catch = (fish * weights.map_or(1.0, |weights| weights[quarter])).round();
                let Position { lon, lat } = place;
                text +=
                    &format!("{},{},{},{lat},{lon},{effort},{catch}\n", month.year(), month.of_year(), fishery.label);
            }
        }
    }
    text
}

/// The table of releases: at each site, at the start of each quarter of the first year.
fn releases(first: Month) -> String {
    let row = |i: usize| {
        let [lon, lat] = SITES[i % 3].1;
        let month = first + 3 * (i / 3) as i32;
        let (first_tag, last_tag) = (TAGS_A_RELEASE * i + 1, TAGS_A_RELEASE * (i + 1));
        format!("{month}-01,{lat},{lon},YFT,{TAGS_A_RELEASE},H{first_tag:05},H{last_tag:05}\n")
    };
    let rows: String = (0..12).map(row).collect();
    format!("{NOTICE}release_date,lat,lon,species,released,first_tag,last_tag\n{rows}")
}

fn recaptures(setup: &Setup, survey: &Survey, returns: &[Vec<usize>], rng: &mut ChaCha8Rng) -> String {
    let mut rows: Vec<(Day, usize, Position, &str)> = Vec::new();
    for (release, returned) in returns.iter().enumerate() {
        let numbers = rand::seq::index::sample(rng, TAGS_A_RELEASE, returned.len().min(TAGS_A_RELEASE));
        for (number, &i) in numbers.into_iter().zip(returned) {
            let entry = survey.fishing[i];
            let month = setup.period.month(entry.month);
            let day =
                Day::new(month.year(), month.of_year(), rng.random_range(5..=28)).expect("every month has these days");
            let centre = GRID.centre(entry.cell);
            let at_sea = std::iter::repeat_with(|| [0, 1].map(|_| rng.random_range(-0.45..0.45)))
                .map(|[east, north]| Position { lon: centre.lon + east, lat: centre.lat + north })
                .find(|&place| !crate::ocean::coast::is_inland(place, 0.0))
                .expect("every cell has some sea");
            rows.push((day, TAGS_A_RELEASE * release + number + 1, at_sea, FISHERIES[entry.fleet.0.min(4)].label));
        }
    }
    rows.sort_by(|a, b| a.0.number().total_cmp(&b.0.number()));
    // Three slips of the pen, for the checks to find: a longitude's sign, a year, and a fish entered twice.
    rows[40].2.lon *= -1.0;
    rows[90].0 = Day::since_1970(rows[90].0.number() - 365.0).expect("a day of the last century");
    rows.insert(151, rows[150]);
    let row = |(day, tag, at, fleet): (Day, usize, Position, &str)| {
        format!("H{tag:05},{day},{:.2},{:.2},{fleet}\n", at.lat, at.lon)
    };
    format!("{NOTICE}tag,recapture_date,lat,lon,fleet\n{}", rows.into_iter().map(row).collect::<String>())
}
