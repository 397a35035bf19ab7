//! The edits that add and remove corrections.

use crate::analysis::check::{CatchAndEffort, Ratios};
use crate::base::words::quoted;
use crate::base::{Problem, Result};
use crate::data::{Correction, Fleet, FleetIndex, IN_NUMBERS, Quarterly};
use crate::model::{Model, ParameterLayout, Parameters, Setup};
use crate::ocean::{Extent, Month, Period};
use crate::project::{Edit, Study, fields, fleets};

impl Edit {
    pub fn add_correction(setup: &Setup, correction: Correction) -> Self {
        Self::setup(setup, |setup| setup.treatment.mends.push(correction))
    }

    /// Moves areas to the fleet of this name, which is made if there is none. A new fleet reports as the old one does.
    pub fn move_areas(setup: &Setup, from: FleetIndex, name: &str, areas: Vec<Extent>) -> Result<Self> {
        if name.trim().is_empty() || name.contains(char::is_control) {
            let cause = format!("{} cannot be a fleet's name", quoted(name));
            return Err(Problem::new(cause, "Type a name, such as HIOH"));
        }
        Ok(Self::setup(setup, |setup| {
            let to = setup.fleet_called(name).unwrap_or(FleetIndex(setup.fleets.len()));
            let Fleet { reporting_rate, seeding, special_rates, .. } = setup.fleets[from.0].clone();
            let new = Fleet { reporting_rate, seeding, special_rates, ..Fleet::new(name.trim()) };
            setup.fleets.extend((to.0 == setup.fleets.len()).then_some(new));
            // A fleet that is moved whole has no catchability left to estimate.
            setup.fleets[from.0].is_left_out |= areas.is_empty() && from != to;
            setup.treatment.mends.push(Correction::Move { from, to, areas });
        }))
    }
}

/// The months that have effort, which are what is folded unless others are chosen.
pub fn effort_period(study: &Study) -> Option<Period> {
    let rows = study.records.effort.iter().filter(|row| row.effort > 0.0);
    Period::spanning(rows.flat_map(|row| [row.month, row.month + (i32::from(row.months) - 1)]))
}

/// The months for the checks, where either end is given; and otherwise those of the view.
pub fn checked_months(study: &Study, from: Option<Month>, to: Option<Month>) -> Result<Option<Period>> {
    let (Some(whole), Some(_)) = (effort_period(study), from.or(to)) else {
        return Ok(study.project.view.check.period);
    };
    let period = Period { first: from.unwrap_or(whole.first), last: to.unwrap_or(whole.last) };
    if study.project.setup.treatment.fold().is_some() {
        return Err(Problem::new("the years are folded into one", "Remove that correction to choose months"));
    } else if period.len() == 0 || !period.overlaps(whole) {
        let cause = format!("there is no effort from {} to {}", period.first, period.last);
        return Err(Problem::new(cause, format!("Choose months from {} to {}", whole.first, whole.last)));
    }
    Ok(Some(period))
}

/// The edit that converts a fleet's catch from weight to numbers.
pub fn converting(study: &Study, fleet: FleetIndex, weights: Quarterly) -> Result<Edit> {
    let setup = &study.project.setup;
    if CatchAndEffort::new(&study.records, setup).catch_units[fleet.0].iter().all(|unit| unit == IN_NUMBERS) {
        let cause = format!("{} has no catch by weight", setup.fleets[fleet.0].label);
        return Err(Problem::new(cause, "Choose a fleet whose catch is not in numbers already"));
    }
    Ok(Edit::add_correction(setup, Correction::Numbers { fleet, weights }))
}

/// The edit that folds the years of effort into one mean year.
pub fn folding(study: &Study, period: Option<Period>) -> Result<Edit> {
    let own = effort_period(study)
        .ok_or_else(|| Problem::new("there is no effort to fold", "Add a table of effort first"))?;
    let period = period.unwrap_or(own);
    if !period.overlaps(own) {
        let cause = format!("there is no effort from {}", period.name());
        return Err(Problem::new(cause, format!("Fold months within {}", own.name())));
    }
    // Years that no file covers would count as years with no fishing. A part of a year may be a closed season.
    let [first, last] =
        [(own.first, 1), (own.last, 12)].map(|(month, of_year)| month + (of_year - i32::from(month.of_year())));
    let folded = Period { first: period.first.max(first), last: period.last.min(last) };
    Ok(Edit::add_correction(&study.project.setup, Correction::Fold(folded)))
}

pub fn assuming_even_effort(study: &Study) -> Result<Edit> {
    if !study.project.setup.fleets.is_empty() {
        return Err(Problem::new("the project has effort already", "Even effort is only for tags that came with none"));
    }
    Ok(Edit::setup(&study.project.setup, |setup| {
        setup.fleets.push(Fleet::new("Even"));
        setup.treatment.mends.push(Correction::EvenEffort(FleetIndex(0)));
    }))
}

/// The edit that removes a correction, counted from 0. A fleet that it made goes too, with that fleet's corrections.
pub fn removing_correction(study: &Study, index: usize) -> Result<Edit> {
    let mut setup = study.project.setup.clone();
    if index >= setup.treatment.mends.len() {
        let cause = format!("the project has no correction {}", index + 1);
        return Err(Problem::new(cause, "Choose one that `tagdrift correct` lists"));
    }
    match setup.treatment.mends.remove(index) {
        Correction::Move { from, areas, .. } if areas.is_empty() => setup.fleets[from.0].is_left_out = false,
        Correction::Catchability { fleet, .. } => {
            let usual = (0..).map(FleetIndex).zip(Parameters::starting(&setup, study.survey()).catchability);
            let values = usual.filter(|(own, _)| fleet.is_none_or(|fleet| fleet == *own)).collect();
            return Ok(Edit::Catchabilities(setup.treatment.mends, values));
        }
        _ => {}
    }
    Ok(Edit::Setup(Box::new(fleets::in_step(setup, &study.project.sources, &study.records))))
}

/// Sets q to CPUE over a divisor, for one fleet or all (Bills and Sibert 3.4). The report chose its divisor to give
/// sensible returns; unless one is given, it is the one that gives the returns observed. Warnings come with the edit.
pub fn first_catchabilities(
    study: &Study,
    fleet: Option<FleetIndex>,
    divisor: Option<f64>,
) -> Result<(Edit, Vec<Problem>)> {
    let setup = &study.project.setup;
    let survey = fields::driven_survey(study)?;
    let fishery = CatchAndEffort::new(&study.records, setup);
    let ratios = Ratios::new(&fishery, fishery.period().unwrap_or(setup.period));
    let chosen = ratios.fleets().filter(|own| fleet.is_none_or(|fleet| fleet == *own));
    let cpues: Vec<(FleetIndex, f64)> =
        chosen.filter_map(|own| Some((own, ratios.totals(own).cpue().filter(|cpue| *cpue > 0.0)?))).collect();
    if cpues.is_empty() {
        let remedy = "Choose a fleet and a species that have one";
        return Err(Problem::new("there is no catch to take a CPUE from", remedy));
    }
    let values = |divisor: f64| cpues.iter().map(|&(fleet, cpue)| (fleet, cpue / divisor)).collect::<Vec<_>>();
    let is_chosen = |fleet: FleetIndex| cpues.iter().any(|(own, _)| *own == fleet);
    let matching = || {
        let observed: f64 =
            survey.fishing.iter().filter(|entry| is_chosen(entry.fleet)).map(|entry| f64::from(entry.returns)).sum();
        let mut model = Model::new(setup, &survey)?;
        let mut table = ParameterLayout::new(setup).conform(&study.project.parameters);
        let mean_effort = survey.mean_effort(setup.fleets.len());
        // Starts from fishing too light to deplete the tags, so that each round raises it towards the answer.
        let mut divisor = 1e6 * cpues.iter().map(|&(fleet, cpue)| cpue * mean_effort[fleet.0]).fold(0.0, f64::max);
        for _ in 0..12 {
            values(divisor).into_iter().for_each(|(fleet, q)| table.catchability[fleet.0] = q);
            let expected = model.expected_returns(setup, &survey, &table).complete.into_iter().zip(&survey.fishing);
            divisor *= expected.filter(|(_, entry)| is_chosen(entry.fleet)).map(|(returns, _)| returns).sum::<f64>()
                / observed;
        }
        let cause = "no recaptures are used that a divisor could be matched to";
        let none = || Problem::new(cause, "Give a divisor, such as the report's 16000");
        Some(divisor).filter(|divisor| divisor.is_normal() && *divisor > 0.0).ok_or_else(none)
    };
    let divisor = divisor.map_or_else(matching, Ok)?;
    let cause = "the fleets' catches are in different units, which one divisor cannot suit";
    let mixed = Problem::new(cause, "Convert them to numbers, or take one fleet at a time");
    let warnings = Vec::from_iter(fishery.catch_unit(fleet).is_none().then_some(mixed));
    let corrections = [&setup.treatment.mends[..], &[Correction::Catchability { fleet, divisor }]].concat();
    Ok((Edit::Catchabilities(corrections, values(divisor)), warnings))
}
