//! How far some work has come, and how long it has to go.

use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Progress {
    pub doing: String,
    /// From 0 to 1, where that can be told.
    pub share: Option<f64>,
    pub spent: Duration,
    left: Option<Duration>,
}

impl Progress {
    /// `done` is the share of the present stage that is done, with the time that that has taken.
    pub fn new(doing: &str, spent: Duration, done: Option<(f64, Duration)>) -> Self {
        // The first moments are a poor guide to the rest.
        let telling = done.filter(|&(share, taken)| (0.03..1.0).contains(&share) && taken.as_secs_f64() > 1.0);
        let left = telling.map(|(share, taken)| taken.mul_f64((1.0 - share) / share));
        Self { doing: doing.into(), share: done.map(|(share, _)| share), spent, left }
    }

    /// Whether the work has gone on long enough for anyone to wonder about it.
    pub fn is_noticeable(&self) -> bool {
        self.spent > Duration::from_millis(400)
    }

    /// "12 s, about 30 s left"; or nothing in the first second.
    pub fn times(&self) -> String {
        let words = |seconds: u64| match seconds {
            ..90 => format!("{seconds} s"),
            90..5400 => format!("{} min", (seconds + 30) / 60),
            _ => format!("{:.1} h", seconds as f64 / 3600.0),
        };
        let left = self.left.map(|left| {
            format!(
                ", about {} left",
                words(left.as_secs().max(1).next_multiple_of(if left.as_secs() > 10 { 5 } else { 1 }))
            )
        });
        if self.spent.as_secs() == 0 { String::new() } else { words(self.spent.as_secs()) + &left.unwrap_or_default() }
    }

    pub fn describe(&self) -> String {
        [self.doing.clone(), self.times()].join(" · ").trim_end_matches(" · ").into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_from_the_pace_of_the_present_stage() {
        let seconds = Duration::from_secs;
        assert_eq!(
            Progress::new("Scoring", seconds(200), Some((0.25, seconds(11)))).describe(),
            "Scoring · 3 min, about 35 s left"
        );
        assert_eq!(Progress::new("Reading", seconds(4), None).describe(), "Reading · 4 s");
        assert_eq!(Progress::new("Reading", seconds(0), Some((0.5, seconds(0)))).describe(), "Reading");
    }
}
