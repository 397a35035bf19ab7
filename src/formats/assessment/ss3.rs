//! Stock Synthesis 3.30: the block of tags in its data file, and movement in its control file.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::{comments, decimal};

/// A pair with a smaller share gets no definition, and so no movement.
pub const LEAST_SHARE: f64 = 1e-8;
/// In place of the parameter for old fish, this has them move as the young do.
const AS_YOUNG: i32 = -9998;
const NORMAL_PRIOR: u8 = 6;
/// The phase in which a parameter that has a prior is estimated.
const PHASE: i32 = 4;

/// A year and a season of the assessment, each as it numbers them.
pub type Time = (i32, usize);

/// Fish of one age, released in one area at the start of a season.
pub struct TagGroup {
    pub area: usize,
    pub time: Time,
    pub age: u32,
    pub released: f64,
    /// By time and fleet.
    pub recaptures: BTreeMap<(Time, u32), u32>,
}

/// `mixing` is the first season at liberty that is scored, and `longest` the most that are followed.
pub fn tags(notes: &[String], groups: &[TagGroup], mixing: usize, longest: usize) -> String {
    let rows: usize = groups.iter().map(|group| group.recaptures.len()).sum();
    let mut text = comments("# ", notes);
    text += &format!("1 # do tags\n{} # N tag groups\n{rows} # N recap events\n", groups.len());
    text += &format!("{mixing} # mixing latency period\n{longest} # max periods\n");
    text += "#_TG area year season tfill sex age released\n";
    for (number, TagGroup { area, time: (year, season), age, released, .. }) in (1..).zip(groups) {
        text += &format!("{number} {area} {year} {season} 999 0 {age} {}\n", decimal(*released, 6));
    }
    text += "#_TG year season fleet recaptured\n";
    for (number, group) in (1..).zip(groups) {
        for (((year, season), fleet), count) in &group.recaptures {
            text += &format!("{number} {year} {season} {fleet} {count}\n");
        }
    }
    text
}

/// One season's shares, by source and destination, and the deviations of their logarithms over the share that stays.
pub struct SeasonMovement<'a> {
    pub shares: Array2<f64>,
    pub deviations: Option<&'a Array2<f64>>,
}

/// The definitions, and then their parameters. Staying has the weight 1, and a destination exp(parameter) d, where d
/// is the season's length in years if there are several seasons. So:
///
/// ```text
/// parameter = ln(share / share that stays) - ln d
/// ```
pub fn movement(notes: &[String], seasons: &[SeasonMovement]) -> String {
    let (mut definitions, mut parameters) = (String::new(), String::new());
    let mut count = 0;
    for (season, SeasonMovement { shares, deviations }) in (1..).zip(seasons) {
        for ((from, to), share) in
            shares.indexed_iter().filter(|&((from, to), &share)| from != to && share >= LEAST_SHARE)
        {
            let value = (share / shares[[from, from]].max(LEAST_SHARE) * seasons.len() as f64).ln();
            let deviation = deviations.map(|all| all[[from, to]]).filter(|deviation| *deviation >= 1e-4);
            let (deviation, prior, phase) = deviation.map_or((0.0, 0, -PHASE), |own| (own, NORMAL_PRIOR, PHASE));
            let (low, high) = ((value - 10.0).floor(), (value + 10.0).ceil());
            let (from, to) = (from + 1, to + 1);
            let name = format!("seas_{season}_GP_1from_{from}to_{to}");
            // The two ages must differ, since the program divides by the gap between them.
            definitions += &format!("{season} 1 {from} {to} 0 1\n");
            parameters += &format!(
                "{low} {high} {value:.9} {value:.9} {deviation:.4} {prior} {phase} 0 0 0 0 0 0 0 # MoveParm_A_{name}\n"
            );
            parameters += &format!("-9999 {high} {AS_YOUNG} 0 0 0 -{PHASE} 0 0 0 0 0 0 0 # MoveParm_B_{name}\n");
            count += 1;
        }
    }
    let mut text = comments("# ", notes) + &format!("{count} #_N_movement_definitions\n");
    if count > 0 {
        text += &format!("0 # first age that moves\n#_season GP source_area dest_area minage maxage\n{definitions}");
        text += &format!("# The rest goes among the biology parameters, after CohortGrowDev.\n{parameters}");
    }
    text
}
