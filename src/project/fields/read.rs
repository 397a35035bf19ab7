//! Reads the part of a field's files that a model needs, onto its cells and months.

use std::path::Path;

use ndarray::{Array2, ArrayView1};

use super::{Field, FieldTiming};
use crate::base::{Problem, Result};
use crate::data::{Covariate, Frame};
use crate::formats::fields::{self, CellSums, Date, Lattice, Raster, Regridder, TimeStep};
use crate::ocean::{Domain, Period};
use crate::project::import::stem;
use crate::project::study::Home;

/// The limit on a field's cells times its months.
const MOST_VALUES: usize = 50_000_000;
/// How providers spell °C.
const CELSIUS: [&str; 8] =
    ["degC", "deg_C", "degreeC", "degree_C", "degrees_C", "Celsius", "degree_Celsius", "degrees_Celsius"];

/// A raster's time steps, and whether they are a climatology. One of a run of files that have no times takes the date
/// in its name.
pub(super) fn steps(raster: &Raster, path: &Path, is_one_of_many: bool) -> (Vec<TimeStep>, bool) {
    // Yearly means often come with one date each, anywhere in the year, and no bounds.
    let is_year_apart =
        |pair: &[TimeStep]| pair[0].span.is_none() && pair[1].date.months() - pair[0].date.months() == 12;
    match fields::in_file_name(&stem(path)).filter(|_| is_one_of_many && raster.steps.is_empty()) {
        Some(date) => (vec![TimeStep::at(date)], date.year == 0),
        // A climatology's bounds span its years. They are often wrong, so they count only if they hold its month.
        None if raster.is_climatology => {
            let season = |step: &TimeStep| {
                step.recurring()
                    .filter(|[from, to]| (f64::from(step.date.months()) - from).rem_euclid(12.0) < to - from)
            };
            (raster.steps.iter().map(|step| TimeStep { span: season(step), ..*step }).collect(), true)
        }
        None if raster.steps.len() > 1 && raster.steps.windows(2).all(is_year_apart) => {
            (raster.steps.iter().map(|step| TimeStep::whole_year(step.date)).collect(), false)
        }
        None => (raster.steps.clone(), raster.steps.iter().any(|step| step.recurring().is_some())),
    }
}

/// The sums behind a field's means, as its files are read.
struct RunningMeans {
    timing: FieldTiming,
    /// By frame and cell.
    frames: Array2<CellSums>,
    unit: String,
}

impl RunningMeans {
    /// The frames that a step falls in, each with its weight.
    fn shares(&self, step: TimeStep, period: Period) -> Vec<(usize, f64)> {
        let first = Date::months_to(period.first);
        let frame = |month: i32| match self.timing {
            FieldTiming::Dated => usize::try_from(month - first).ok(),
            FieldTiming::Climatology => Some((month - first).rem_euclid(12) as usize),
            FieldTiming::Mean => Some(0),
        };
        let mut shares = vec![0.0; self.frames.nrows()];
        for (month, share) in step.months() {
            if let Some(sum) = frame(month).and_then(|frame| shares.get_mut(frame)) {
                *sum += share;
            }
        }
        shares.into_iter().enumerate().filter(|&(_, share)| share > 0.0).collect()
    }
}

impl Field {
    /// The means over the cells, before any smoothing.
    pub(super) fn read_means(&self, home: &Home, domain: &Domain, period: Period) -> Result<Covariate> {
        let in_files = |problem: Problem| problem.in_file(&self.files[0]);
        let RunningMeans { timing, frames, unit } = self.sum(home, domain, period).map_err(in_files)?;
        let frame = |cells: ArrayView1<CellSums>| {
            let mut values: Vec<f32> = cells.iter().map(|cell| cell.mean() as f32).collect();
            if self.log {
                if let Some(value) = domain.water().map(|(cell, _)| values[cell.0]).find(|&value| value <= 0.0) {
                    let cause = format!("the field {} is {value} in a cell, which has no logarithm", self.name);
                    return Err(Problem::new(cause, "Use the values as they are"));
                }
                values.iter_mut().for_each(|value| *value = if *value > 0.0 { value.log10() } else { f32::NAN });
            }
            Ok(Frame::measured(values))
        };
        let unit = if CELSIUS.iter().any(|word| unit.eq_ignore_ascii_case(word)) { "°C".into() } else { unit };
        let frame_of = |month| if timing == FieldTiming::Dated { month } else { month % frames.nrows() };
        let mut covariate = Covariate {
            name: self.name.clone(),
            unit: if self.log { format!("log10 {unit}").trim_end().into() } else { unit },
            frame_of_month: (0..period.len()).map(frame_of).collect(),
            frames: frames.outer_iter().map(frame).collect::<Result<_>>().map_err(in_files)?,
        };
        covariate.fill(self.gaps, domain, period).map_err(in_files).map(|()| covariate)
    }

    fn sum(&self, home: &Home, domain: &Domain, period: Period) -> Result<RunningMeans> {
        let mut sums: Option<RunningMeans> = None;
        let mut known: Option<(Lattice, Regridder)> = None;
        let mut dates = Vec::new();
        let (mut is_in_period, mut is_in_domain) = (false, false);
        for path in &self.files {
            let mut add = || {
                let file = fields::open(home.origin(path), &mut vec![])?;
                let raster = file.raster(&file.find(Some(&self.variable))?, self.level)?;
                raster.check_level(self.level)?;
                if raster.lattice != Lattice::Everywhere && raster.is_planar != domain.grid.geometry.is_plane() {
                    let remedy = "A table with x and y is on a plane, and one with lon and lat is on the globe";
                    return Err(Problem::new("only one of the field and the tags is on a plane", remedy));
                }
                let (steps, is_climatology) = steps(&raster, path, self.files.len() > 1);
                let timing = match self.timing {
                    _ if steps.is_empty() => FieldTiming::Mean,
                    FieldTiming::Dated if is_climatology => FieldTiming::Climatology,
                    timing => timing,
                };
                let sums = match &mut sums {
                    Some(sums) => sums,
                    None => sums.insert(self.empty(timing, &raster.unit, domain, period)?),
                };
                if (timing, &raster.unit) != (sums.timing, &sums.unit) {
                    let cause = format!("its unit or its kind of dates is not that of {}", stem(&self.files[0]));
                    return Err(Problem::new(cause, "Add only files that are alike as one field"));
                }
                known.take_if(|(lattice, _)| *lattice != raster.lattice);
                let (_, regridder) = match &known {
                    Some(known) => known,
                    None => known.insert((raster.lattice.clone(), Regridder::new(&raster.lattice, &domain.grid)?)),
                };
                dates.extend(steps.iter().map(|step| step.date));
                is_in_domain |= regridder.touches_grid();
                for i in 0..steps.len().max(1) {
                    let shares = steps.get(i).map_or(vec![(0, 1.0)], |&step| sums.shares(step, period));
                    let cells = if shares.is_empty() { continue } else { regridder.regrid(&raster, i)? };
                    is_in_period = true;
                    for (frame, share) in shares {
                        sums.frames
                            .row_mut(frame)
                            .iter_mut()
                            .zip(&cells)
                            .for_each(|(sum, cell)| sum.add(cell.mean(), share));
                    }
                }
                Ok(())
            };
            add().map_err(|problem| problem.in_file(path))?;
        }
        let name = &self.name;
        let extent = known.and_then(|(lattice, _)| lattice.extent());
        let has_values = |sums: &RunningMeans| {
            sums.frames.outer_iter().any(|cells| domain.water().any(|(cell, _)| !cells[cell.0].mean().is_nan()))
        };
        sums.filter(has_values).ok_or_else(|| match (extent, dates.iter().min().zip(dates.iter().max())) {
            (Some(extent), _) if !is_in_domain => {
                let (covered, wanted) = (domain.grid.geometry.extent_name(extent), domain.grid.extent_name());
                let cause = format!("the field {name} covers {covered}, which is outside the domain, {wanted}");
                Problem::new(cause, "Fetch the field for the model's sea")
            }
            (_, Some((first, last))) if !is_in_period => {
                let period = period.name();
                let cause = format!(
                    "the field {name} runs from {first} to {last}, which is outside the model's period, {period}"
                );
                Problem::new(cause, "Fetch it for those months, or take its times as a climatology or as one mean")
            }
            _ => {
                let cause = format!("the field {name} has no value in the model's sea and period");
                Problem::new(cause, "Check the variable and its level")
            }
        })
    }

    fn empty(&self, timing: FieldTiming, unit: &str, domain: &Domain, period: Period) -> Result<RunningMeans> {
        let frames = match timing {
            FieldTiming::Dated => period.len(),
            FieldTiming::Climatology => period.len().min(12),
            FieldTiming::Mean => 1,
        };
        if frames * domain.grid.len() > MOST_VALUES {
            let cause = format!("the field {} would have over {MOST_VALUES} values", self.name);
            return Err(Problem::new(cause, "Use larger cells or fewer months, or take it as a climatology"));
        }
        let frames = Array2::from_elem((frames, domain.grid.len()), CellSums::EMPTY);
        Ok(RunningMeans { timing, frames, unit: unit.into() })
    }
}
