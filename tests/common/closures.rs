//! How often the interval of a closure's effect holds the truth, on simulated surveys.

use serde_json::Value;

use super::trials::{RECOMMENDED, Trial, in_parallel};
use super::{Desk, number};

/// The relative change in a measure, and the ends of its interval where it has one.
pub fn relative_change(answer: &Value, measure: &str) -> (f64, Option<[f64; 2]>) {
    let row = answer["changes"].as_array().unwrap().iter().find(|row| row["measure"] == measure).unwrap();
    (number(&row["relative"]), row["relative_lower_95"].as_f64().zip(row["relative_upper_95"].as_f64()).map(Into::into))
}

/// For the catch and for the mean number alive: the true change, the mean estimate, and the share of intervals that held.
pub fn coverage(trial: &Trial, scenario: &str, surveys: u64) -> [[f64; 3]; 2] {
    let desk = Desk::new();
    trial.write(&desk, 0);
    desk.json(&format!("set fish.ron {RECOMMENDED} --substeps 16 {}", trial.true_values(&desk)));
    let truth = desk.json(&format!("what-if fish.ron {scenario}"));
    let answers = in_parallel(surveys, |seed| {
        let desk = Desk::new();
        trial.write(&desk, seed);
        desk.json(&format!("fit fish.ron {RECOMMENDED} --threads 1"));
        desk.json(&format!("what-if fish.ron --fit 1 {scenario} --threads 1"))
    });
    ["caught", "mean_at_liberty"].map(|measure| {
        let truth = relative_change(&truth, measure).0;
        let found = || answers.iter().map(|answer| relative_change(answer, measure));
        let held =
            found().filter(|(_, interval)| interval.is_some_and(|[low, high]| (low..high).contains(&truth))).count();
        [truth, found().map(|(value, _)| value).sum::<f64>() / surveys as f64, held as f64 / surveys as f64]
    })
}
