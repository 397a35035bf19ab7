//! A study's fields, given and fitted, as CF NetCDF.

use super::cache;
use crate::analysis::diagnostics::Ensemble;
use crate::analysis::{FittedModel, standard_errors};
use crate::base::{Choice, Problem, Result};
use crate::data::Provenance;
use crate::formats::fields::netcdf_out::{self, Mask, OutputVariable};
use crate::model::{Catchabilities, MovementModel, Parameters, Quantity};
use crate::ocean::{Cell, Component, Flow};
use crate::project::{Study, fitted, jobs, zones};

/// The units, in the words of UDUNITS. The model's month is 30 days.
const SPEED: &str = "nautical_mile day-1";
const RATE: &str = "(30 day)-1";
const DIFFUSIVITY: &str = "nautical_mile2 (30 day)-1";

/// The movement, the tags and F under the project's parameters, with any errors and ensemble; every field, and every
/// covariate in use; and the regions and zones.
pub fn netcdf(study: &Study) -> Result<Vec<u8>> {
    let project = &study.project;
    let setup = &study.project.setup;
    if setup.geometry().is_plane() {
        return Err(Problem::new("NetCDF is written only for grids on the globe", "Save each map's numbers as CSV"));
    }
    let prediction = jobs::predict(study, &project.parameters)?;
    let variable = |name: &str, long_name: &str, units: &str, value: &dyn Fn(usize, Cell) -> f64| OutputVariable {
        name: name.into(),
        attributes: vec![("long_name", long_name.into()), ("units", units.into())],
        values: (0..setup.period.len())
            .flat_map(|month| setup.domain.grid.cells().map(move |cell| value(month, cell) as f32))
            .collect(),
    };
    let of_flows = |flows: &[Flow], suffix: &str, what: &str, d_units: &str| {
        let parts =
            Component::ALL.into_iter().zip([(Quantity::U, SPEED), (Quantity::V, SPEED), (Quantity::D, d_units)]);
        let one = |(part, (quantity, units)): (Component, (Quantity, &str))| {
            let value = |month: usize, cell: Cell| flows[prediction.flow_of_month[month]][part][cell.0];
            variable(&format!("{}{suffix}", quantity.key()), &format!("{}{what}", quantity.label()), units, &value)
        };
        parts.map(one).collect::<Vec<_>>()
    };
    let mut variables = of_flows(&prediction.flows, "", "", DIFFUSIVITY);
    if setup.refinements.is_anisotropic {
        let value =
            |month: usize, cell: Cell| prediction.flows[prediction.flow_of_month[month]].northward_diffusion()[cell.0];
        variables.push(variable("Dy", "Diffusion to the north and south", DIFFUSIVITY, &value));
    }
    if let Some(preferences) = &prediction.preferences {
        let value = |month: usize, cell: Cell| preferences[[prediction.flow_of_month[month], cell.0]];
        variables.push(variable("h", "Habitat preference, less its mean", DIFFUSIVITY, &value));
    }
    variables.push(variable("tags", "Tags in the cell at the start of the month", "1", &|month, cell| {
        prediction.density[[month, cell.0]].into()
    }));
    if let Some(stored) = study.current_fit().filter(|stored| !stored.fit.members.is_empty()) {
        let ensemble = Ensemble::new(setup, &prediction.survey, &stored.fit)?;
        variables.extend(of_flows(&ensemble.mean, "_mean", ": mean over the starts, geometric for D", DIFFUSIVITY));
        let what = ": deviation among the starts, of the logarithm for D";
        variables.extend(of_flows(&ensemble.deviation, "_sd", what, "1"));
    }
    let is_wanted =
        |name: &str| setup.drivers.input(name).is_some() || project.fields.iter().any(|field| field.name == name);
    for input in cache::available_inputs(study).filter(|input| is_wanted(&input.name)) {
        let covariate = cache::covariate(study, &input.name, setup)?;
        let units = match covariate.unit.as_str() {
            "°N" | "°E" => "degree",
            "°C" => "degC",
            "nmi" => "nautical_mile",
            unit => unit,
        };
        let long_name = format!("{}, as the model takes it", input.name);
        variables.push(variable(&input.name, &long_name, units, &|month, cell| covariate.at(month, cell)));
        if covariate.share_covered(&setup.domain) < 1.0 {
            let is_filled =
                |month: usize, cell: Cell| f64::from(covariate.frame(month).provenance[cell.0] != Provenance::Measured);
            let long_name = format!("1 where a gap in {} was filled", input.name);
            variables.push(variable(&format!("{}_filled", input.name), &long_name, "1", &is_filled));
        }
    }
    // These come after the fields, so that a field keeps its own name whatever that is.
    variables.extend(fishing_and_errors(study)?);
    let zones = zones::sea_by_zone(study);
    let masks = [
        Mask { name: "region", long_name: "The model's region", areas: &setup.domain },
        Mask { name: "zone", long_name: "Zone", areas: &zones },
    ];
    let state = study.current_fit().map_or("Not fitted".into(), |stored| {
        format!("{}: {}. {}", stored.name, stored.describe(), stored.fit.ending.label())
    });
    let comment = if project.simulated { format!("{state}. The tagging data are simulated") } else { state };
    let source = format!("Tagdrift {}", env!("CARGO_PKG_VERSION"));
    let attributes = [("title", project.name.clone()), ("source", source), ("comment", comment)];
    netcdf_out::write(&setup.domain, setup.period, &attributes, variables, &masks)
}

/// F, and for a fit that converged the standard errors of u, v, D and F.
fn fishing_and_errors(study: &Study) -> Result<Vec<OutputVariable>> {
    let model @ FittedModel { setup, survey, table } = &fitted::model(study)?;
    let cells = setup.domain.grid.len();
    let variable = |name: String, long_name: String, units: &str, values: Vec<f32>| OutputVariable {
        name,
        attributes: vec![("long_name", long_name), ("units", units.into())],
        values,
    };
    let fishing = |table: &Parameters| {
        let catchabilities = Catchabilities::new(setup, table);
        let mut rates = vec![0.0; setup.period.len() * cells];
        survey
            .fishing
            .iter()
            .for_each(|entry| rates[entry.month * cells + entry.cell.0] += catchabilities.fishing_mortality(entry));
        rates
    };
    let single = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
    let mut variables = Vec::new();
    if setup.has_mortality() {
        variables.push(variable(
            "F".into(),
            "Fishing mortality, of all the fleets".into(),
            RATE,
            single(&fishing(table)),
        ));
    }
    let Some(stored) = study.current_fit() else { return Ok(variables) };
    let mut movement = MovementModel::of(setup, survey)?;
    // By flow, component and cell; and then F by month and cell.
    let values = |table: &Parameters| {
        let flows = movement.set(table).iter().flat_map(|flow| Component::ALL.map(|part| &flow[part][..]));
        let mut values: Vec<f64> = flows.flatten().copied().collect();
        values.extend(fishing(table));
        values
    };
    let Some(errors) = standard_errors(model, &stored.fit, values)? else { return Ok(variables) };
    let (of_flows, of_fishing) = errors.split_at(errors.len() - setup.period.len() * cells);
    // An error of 0 is that of a parameter which has none.
    let known = |error: f64| if error > 0.0 { error as f32 } else { f32::NAN };
    for (part, (quantity, units)) in
        [(Quantity::U, SPEED), (Quantity::V, SPEED), (Quantity::D, DIFFUSIVITY)].into_iter().enumerate()
    {
        let of_month = |&flow: &usize| of_flows[(3 * flow + part) * cells..][..cells].iter().copied().map(known);
        let name = quantity.key();
        variables.push(variable(
            format!("{name}_se"),
            format!("Standard error of {name}"),
            units,
            movement.flow_of_month.iter().flat_map(of_month).collect(),
        ));
    }
    if setup.has_mortality() {
        let errors =
            of_fishing.iter().zip(fishing(table)).map(|(&error, rate)| if rate > 0.0 { known(error) } else { 0.0 });
        variables.push(variable("F_se".into(), "Standard error of F".into(), RATE, errors.collect()));
    }
    Ok(variables)
}
