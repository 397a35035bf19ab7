//! Each year's inputs beside what they are to forecast.

use super::settings::{ForecastSettings, LaggedInput, Missing};
use crate::base::statistics::mean;
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::data::Series;
use crate::stock::caution;

pub struct Case {
    /// The target's step that is forecast.
    pub step: i64,
    /// Each input's value, divided by the greatest absolute value in its series.
    pub inputs: Vec<f64>,
    /// The target's value. None beyond the table.
    pub observed: Option<f64>,
}

/// The cases in order, and cautions about the years that lack a value. `series` holds the series of each input.
pub fn cases(settings: &ForecastSettings, target: &Series, series: &[Series]) -> Result<(Vec<Case>, Vec<Problem>)> {
    series.iter().chain([target]).try_for_each(Series::check_varies)?;
    let calendar = target.calendar;
    let lead = i64::from(settings.lead);
    let inputs = &settings.inputs.0;
    if lead == 0 && inputs.contains(&LaggedInput { name: target.name.clone(), lag: 0 }) {
        return Err(target.problem("would be forecast from itself", "Give it a lead or a lag"));
    } else if target.known().any(|value| value < 0.0) {
        return Err(target.problem("has values below 0, which the network cannot give", "Add a constant to it"));
    }
    let sizes: Vec<f64> = series.iter().map(|series| series.known().map(f64::abs).fold(0.0, f64::max)).collect();
    let last = target.values.iter().rposition(Option::is_some).unwrap_or(0) as i64;
    let mut cases = Vec::new();
    let mut left_out = Vec::new();
    let mut filled = Vec::new();
    for step in lead..=last + lead {
        let when = |input: &LaggedInput| step - lead - i64::from(input.lag);
        let values: Vec<Option<f64>> =
            inputs.iter().zip(series).map(|(input, series)| series.during(calendar, when(input))).collect();
        let observed = target.during(calendar, step);
        let lack = values.iter().position(Option::is_none).map(|i| {
            format!("{} (no {} for {})", calendar.name(step), quoted(&inputs[i].name), calendar.name(when(&inputs[i])))
        });
        if observed.is_none() && step <= last {
            left_out.push(format!("{} (no {})", calendar.name(step), quoted(&target.name)));
        } else if lack.is_some() && settings.missing == Missing::LeaveOut {
            left_out.extend(lack);
        } else {
            let stand_in = |i: usize| if settings.missing == Missing::Mean { mean(series[i].known()) } else { 0.0 };
            let inputs =
                values.iter().enumerate().map(|(i, value)| value.unwrap_or_else(|| stand_in(i)) / sizes[i]).collect();
            cases.push(Case { step, inputs, observed });
            filled.extend(lack);
        }
    }
    let tell = |steps: Vec<String>, fate: &str, remedy: &str| {
        let listed = steps[..steps.len().min(3)].join(", ") + if steps.len() > 3 { " and more" } else { "" };
        caution(!steps.is_empty(), format!("{} {fate}: {listed}", counted(steps.len(), calendar.stride.noun())), remedy)
    };
    let fate = if settings.missing == Missing::Mean { "given an input's mean" } else { "given a zero" };
    let cautions = [
        tell(left_out, "left out", "A missing input can be taken as zero or as its mean instead"),
        tell(filled, fate, "Those forecasts rest on that guess"),
    ];
    Ok((cases, cautions.into_iter().flatten().collect()))
}
