//! Takes the positions from some simulated recaptures, four times as often from early ones as from late.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::rows;

/// The chance of losing a position, for the earlier half of the recaptures and for the later.
const CHANCES: [f64; 2] = [0.8, 0.2];

/// What makes a recapture early.
#[derive(Clone, Copy, Debug)]
pub enum Early {
    InTheSurvey,
    AfterRelease,
}

/// A date in months, to within a day.
fn months(date: &str) -> f64 {
    date.split('-').zip([12.0, 1.0, 1.0 / 31.0]).map(|(part, months)| part.parse::<f64>().unwrap() * months).sum()
}

pub fn without_positions([releases, recaptures]: [&str; 2], early: Early, seed: u64) -> String {
    let (releases, tags) = (rows(releases), rows(recaptures));
    let time = |tag: &Vec<&str>| match early {
        Early::InTheSurvey => months(tag[1]),
        Early::AfterRelease => months(tag[1]) - months(releases[releases.partition_point(|row| row[5] < tag[0])][0]),
    };
    let mut times: Vec<f64> = tags.iter().map(time).collect();
    times.sort_by(f64::total_cmp);
    let mut rng = ChaCha8Rng::seed_from_u64(!seed);
    let line = |tag: &Vec<&str>| match rng.random_bool(CHANCES[usize::from(time(tag) >= times[times.len() / 2])]) {
        true => format!("{},{},,,{}\n", tag[0], tag[1], tag[4]),
        false => tag.join(",") + "\n",
    };
    recaptures.split_inclusive('\n').take(1).map(String::from).chain(tags.iter().map(line)).collect()
}
