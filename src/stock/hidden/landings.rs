//! Each port's catch at each step, and whether it was open.

use ndarray::{Array2, ArrayView1, Axis};

use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::data::Series;
use crate::ocean::Calendar;
use crate::stock::caution;

const FEWEST_STEPS: usize = 12;
/// The ports may differ from the total by this share of it through rounding alone.
const ROUNDING: f64 = 0.002;

pub struct Landings {
    pub calendar: Calendar,
    pub ports: Vec<String>,
    /// The catch by step and port. None where the port was closed, or did not report.
    pub catches: Array2<Option<f64>>,
    /// The whole catch in each step. None where nobody reported.
    pub totals: Vec<Option<f64>>,
    pub cautions: Vec<Problem>,
}

impl Landings {
    /// What a total has beyond the ports is a port of its own. There must be a port or a total.
    pub fn new(ports: &[Series], total: Option<&Series>, closed_below: f64) -> Result<Self> {
        let all = || ports.iter().chain(total);
        let first = all().next().expect("there is a column");
        for series in all() {
            if series.calendar != first.calendar {
                let cause = format!("does not have the dates of {}", quoted(&first.name));
                return Err(series.problem(&cause, "Put the landings in one table"));
            } else if let Some(step) = series.values.iter().position(|value| value.is_some_and(|value| value < 0.0)) {
                let cause = format!("is below 0 in {}, so it is no catch", series.calendar.name(step as i64));
                return Err(series.problem(&cause, "Correct it, or choose another column"));
            }
        }
        let is_reported = |step: &usize| all().any(|series| series.values[*step].is_some());
        let steps = (0..first.values.len()).find(is_reported).unwrap_or(0)
            ..(0..first.values.len()).rfind(is_reported).map_or(0, |last| last + 1);
        let mut names: Vec<String> = ports.iter().map(|port| port.name.clone()).collect();
        names.extend(total.map(|total| if ports.is_empty() { total.name.clone() } else { "the rest".into() }));
        let mut catches = Array2::from_elem((steps.len(), names.len()), None);
        let mut totals = Vec::new();
        let mut gaps = 0;
        let mut excesses = 0;
        for (step, mut row) in steps.clone().zip(catches.outer_iter_mut()) {
            let of_ports = || ports.iter().map(|port| port.values[step]);
            let is_complete = of_ports().all(|catch| catch.is_some());
            let named: f64 = of_ports().flatten().sum();
            let whole = total.and_then(|total| total.values[step]);
            gaps += usize::from(if total.is_some() { whole.is_none() } else { !is_complete });
            excesses += usize::from(whole.is_some_and(|whole| named > (1.0 + ROUNDING) * whole));
            let rest = whole.filter(|whole| is_complete && whole - named > ROUNDING * whole).map(|whole| whole - named);
            for (entry, catch) in row.iter_mut().zip(of_ports().chain([rest])) {
                *entry = catch.filter(|catch| *catch > closed_below);
            }
            totals.push(is_reported(&step).then(|| named.max(whole.unwrap_or(0.0))));
        }
        let mut cautions = Vec::new();
        for port in (0..names.len()).rev() {
            if catches.column(port).iter().all(Option::is_none) {
                catches.remove_index(Axis(1), port);
                let cause = format!("{} lands nothing", quoted(&names.remove(port)));
                cautions.extend(caution(port < ports.len(), cause, "It has no share"));
            }
        }
        let noun = first.calendar.stride.noun();
        let open = catches.outer_iter().filter(|row| row.iter().any(Option::is_some)).count();
        if open < FEWEST_STEPS {
            let cause = format!("has too few {noun}s with a catch: {open}, where {FEWEST_STEPS} are needed");
            return Err(first.problem(&cause, "Use a longer table"));
        }
        let values = totals.iter().map(|total| total.filter(|total| *total > 0.0)).collect();
        Series { values, ..first.clone() }.check_varies()?;
        let cause = format!("the catch is missing or incomplete in {}", counted(gaps, noun));
        cautions.extend(caution(gaps > 0, cause, "Only what was reported is taken from the stock"));
        let cause = format!("the ports land more than the total in {}", counted(excesses, noun));
        cautions.extend(caution(excesses > 0, cause, "Their sum is used"));
        Ok(Self { calendar: first.calendar.cut(steps), ports: names, catches, totals, cautions })
    }

    pub fn removed(&self, step: usize) -> f64 {
        self.totals[step].unwrap_or(0.0)
    }

    /// One port's catches, in the steps when it is open.
    pub fn of_port(&self, port: usize) -> impl Iterator<Item = f64> {
        self.catches.column(port).into_iter().flatten().copied()
    }

    /// The open ports' catch over the stock that they reach, in each step that has any: the paper's C over S-bar.
    pub fn ratios(&self, stock: &[f64], shares: &[f64]) -> Vec<f64> {
        let ratio = |(row, stock): (ArrayView1<Option<f64>>, &f64)| {
            let open = row.iter().zip(shares).filter_map(|(catch, share)| Some(((*catch)?, share)));
            let (catch, reach) = open.fold((0.0, 0.0), |sums, (catch, share)| (sums.0 + catch, sums.1 + share));
            (reach > 0.0).then(|| catch / (stock * reach))
        };
        self.catches.outer_iter().zip(stock).filter_map(ratio).collect()
    }

    /// The totals, as one series.
    pub fn as_series(&self, like: &Series) -> Series {
        let name = if self.ports.len() == 1 { self.ports[0].clone() } else { "total catch".into() };
        Series { name, path: like.path.clone(), calendar: self.calendar, values: self.totals.clone() }
    }
}
