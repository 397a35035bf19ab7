//! The rows that can be kriged, on their chosen scale, and a flag on each of the others.

use super::settings::{KrigingSettings, Transform};
use crate::base::statistics::sorted;
use crate::data::{Measurements, Observation};
use crate::ocean::Day;

const EARTH_RADIUS_IN_KM: f64 = 6371.0;
/// An outlier lies beyond the rest by this many times their whole span.
const OUTLYING: f64 = 3.0;

/// A place in three dimensions. On a plane the third is 0. On the globe they are kilometres from its centre, so that
/// distances are chords, for which all three variograms are valid.
pub type Cartesian = [f64; 3];

pub fn point([x, y]: [f64; 2], is_planar: bool) -> Cartesian {
    let (sin_lon, cos_lon) = x.rem_euclid(360.0).to_radians().sin_cos();
    let (sin_lat, cos_lat) = y.to_radians().sin_cos();
    if is_planar {
        [x, y, 0.0]
    } else {
        [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| EARTH_RADIUS_IN_KM * part)
    }
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    let (x, y, z) = (a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    (x * x + y * y + z * z).sqrt()
}

#[derive(Clone, Copy)]
pub struct FieldSample {
    pub line: usize,
    pub at: [f64; 2],
    pub point: Cartesian,
    pub day: Option<Day>,
    pub value: f64,
}

pub struct FlaggedSample {
    pub line: usize,
    pub cause: String,
    pub is_used: bool,
}

/// The usable samples of a column, transformed, and the flags on its rows in order of line.
pub fn screened(
    table: &Measurements,
    column: usize,
    settings: &KrigingSettings,
    needs_dates: bool,
) -> (Vec<FieldSample>, Vec<FlaggedSample>) {
    let mut samples = Vec::new();
    let mut flags = Vec::new();
    let fault = |line: usize| {
        let next = table.faults.get(table.faults.partition_point(|(other, _)| *other < line));
        next.filter(|(other, _)| *other == line).map(|(_, cause)| cause.clone())
    };
    for &Observation { line, day, at, ref values } in &table.rows {
        let transformed = values[column].map(|value| match settings.transform {
            Transform::Log => value.ln(),
            Transform::Log1p => value.ln_1p(),
            Transform::None | Transform::Rank => value,
        });
        let cause = match (at, transformed) {
            (Some(_), Some(value)) if !value.is_finite() => {
                Some(format!("{} has no logarithm", values[column].unwrap_or(0.0)))
            }
            (Some(at), Some(value)) if day.is_some() || !needs_dates => {
                samples.push(FieldSample { line, at, point: point(at, table.is_planar), day, value });
                let bad_date = fault(line).filter(|_| day.is_none());
                flags.extend(bad_date.map(|cause| FlaggedSample { line, cause, is_used: true }));
                continue;
            }
            _ => fault(line),
        };
        let lack = || format!("the row has no {}", if transformed.is_none() { "value" } else { "date" });
        flags.push(FlaggedSample { line, cause: cause.unwrap_or_else(lack), is_used: false });
    }
    let is_unread = |line: &usize| table.rows.binary_search_by_key(line, |row| row.line).is_err();
    for (line, cause) in table.faults.iter().filter(|(line, _)| is_unread(line)) {
        flags.push(FlaggedSample { line: *line, cause: cause.clone(), is_used: false });
    }

    let [low, high] = usual_ends(&sorted(samples.iter().map(|sample| sample.value)));
    let is_usual = |sample: &FieldSample| (low..=high).contains(&sample.value);
    for &FieldSample { line, .. } in samples.iter().filter(|sample| !is_usual(sample)) {
        let raw = table.rows[table.rows.partition_point(|row| row.line < line)].values[column].unwrap_or(0.0);
        let cause = format!("{raw} is an outlier, far beyond all the usual values");
        flags.push(FlaggedSample { line, cause, is_used: settings.keeps_outliers });
    }
    flags.sort_by_key(|flag| flag.line);
    samples.retain(|sample| settings.keeps_outliers || is_usual(sample));
    if settings.transform == Transform::Rank {
        let order = sorted(samples.iter().map(|sample| sample.value));
        for FieldSample { value, .. } in &mut samples {
            let below = order.partition_point(|other| other < value);
            let up_to = order.partition_point(|other| other <= value);
            *value = (below + up_to) as f64 / (2 * order.len()) as f64;
        }
    }
    (samples, flags)
}

/// The least and greatest of sorted values without their outliers, which are among the last few at either end.
fn usual_ends(order: &[f64]) -> [f64; 2] {
    let Some(last) = order.len().checked_sub(1).filter(|last| *last >= 19) else { return [f64::MIN, f64::MAX] };
    let few = 1 + order.len() / 200;
    // Where nearly all are one value, as in a table of zeros, the rest are the data.
    let is_gap = |gap: f64, span: f64| order[last - few] > order[few] && gap > OUTLYING * span;
    let high = (last - few..last).find(|&i| is_gap(order[i + 1] - order[i], order[i] - order[few])).unwrap_or(last);
    let low = (1..=few).rfind(|&i| is_gap(order[i] - order[i - 1], order[high] - order[i])).unwrap_or(0);
    [order[low], order[high]]
}
