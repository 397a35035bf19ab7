//! Writes fields on the model's cells and months as CF NetCDF.

use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

use super::calendar::{Date, days_since_1900};
use crate::base::{Problem, Result};
use crate::ocean::{Domain, Period};

const FILL: f32 = 9.969_21e36;

pub struct OutputVariable {
    pub name: String,
    /// Attributes such as `long_name` and `units`. Blank ones are left out.
    pub attributes: Vec<(&'static str, String)>,
    /// The values by month and cell. Land and NaNs are written as missing.
    pub values: Vec<f32>,
}

/// A map of numbered areas, which is the same in every month.
pub struct Mask<'a> {
    pub name: &'static str,
    pub long_name: &'static str,
    pub areas: &'a Domain,
}

pub fn write(
    domain: &Domain,
    period: Period,
    attributes: &[(&str, String)],
    variables: Vec<OutputVariable>,
    masks: &[Mask],
) -> Result<Vec<u8>> {
    let build = || -> netcdf_writer::Result<Vec<u8>> {
        let grid = &domain.grid;
        let text = |text: &str| NcAttrValue::Chars(text.into());
        let mut file = NcFileBuilder::new();
        file.add_attribute("Conventions", text("CF-1.8"))?;
        attributes.iter().try_for_each(|(name, value)| file.add_attribute(*name, text(value)))?;
        let edges =
            |start: f64, size: f64, count: usize| (0..=count).map(|i| start + size * i as f64).collect::<Vec<_>>();
        let days = (0..=period.len()).map(|i| days_since_1900(Date::months_to(period.month(i)))).collect();
        let ends = file.add_dimension("ends", 2)?;
        let mut dimensions = Vec::new();
        for (name, standard_name, units, axis, edges) in [
            ("time", "time", "days since 1900-01-01", "T", days),
            ("lat", "latitude", "degrees_north", "Y", edges(grid.south, grid.cell_height, grid.rows)),
            ("lon", "longitude", "degrees_east", "X", edges(grid.west, grid.cell_width, grid.columns)),
        ] {
            let dimension = file.add_dimension(name, edges.len() as u64 - 1)?;
            let bounds_name = format!("{name}_bounds");
            let centres = file.add_variable::<f64>(name, &[dimension])?;
            let bounds = file.add_variable::<f64>(&bounds_name, &[dimension, ends])?;
            let calendar = (name == "time").then_some(("calendar", "proleptic_gregorian"));
            let about = [("standard_name", standard_name), ("units", units), ("axis", axis), ("bounds", &bounds_name)];
            for (name, value) in about.into_iter().chain(calendar) {
                file.add_variable_attribute(centres, name, text(value))?;
            }
            file.write_variable(centres, &edges.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect::<Vec<_>>())?;
            file.write_variable(bounds, &edges.windows(2).flatten().copied().collect::<Vec<_>>())?;
            dimensions.push(dimension);
        }
        let mut taken: Vec<String> =
            ["time", "lat", "lon", "time_bounds", "lat_bounds", "lon_bounds"].map(String::from).into();
        for OutputVariable { name, attributes, mut values } in variables {
            taken.push(free_name(&name, &taken));
            let variable = file.add_variable::<f32>(&taken[taken.len() - 1], &dimensions)?;
            file.add_variable_attribute(variable, "_FillValue", NcAttrValue::Floats(vec![FILL]))?;
            for (name, value) in attributes.iter().filter(|(_, value)| !value.is_empty()) {
                file.add_variable_attribute(variable, *name, text(value))?;
            }
            for month in values.chunks_mut(grid.len()) {
                let missing = grid.cells().zip(month).filter(|(cell, value)| !domain.is_water(*cell) || value.is_nan());
                missing.for_each(|(_, value)| *value = FILL);
            }
            file.write_variable(variable, &values)?;
        }
        for Mask { name, long_name, areas } in masks {
            taken.push(free_name(name, &taken));
            let variable = file.add_variable::<i32>(&taken[taken.len() - 1], &dimensions[1..])?;
            let numbers = areas.regions.regions();
            // CF allows a meaning only these characters, and sets the meanings apart by spaces.
            let meaning = |&number| {
                areas.region_name(number).replace(|c: char| !c.is_ascii_alphanumeric() && !"-.+@".contains(c), "_")
            };
            let meanings: Vec<String> = numbers.iter().map(meaning).collect();
            for (name, value) in [
                ("_FillValue", NcAttrValue::Ints(vec![0])),
                ("long_name", text(long_name)),
                ("flag_values", NcAttrValue::Ints(numbers.iter().map(|number| number.0.into()).collect())),
                ("flag_meanings", text(&meanings.join(" "))),
            ] {
                file.add_variable_attribute(variable, name, value)?;
            }
            let number = |cell| areas.regions.get(cell).map_or(0, |number| i32::from(number.0));
            file.write_variable(variable, &grid.cells().map(number).collect::<Vec<_>>())?;
        }
        Ok(file.to_vec(NcWriteOptions::default())?.1)
    };
    build().map_err(|error| {
        Problem::new(format!("the fields cannot be written as NetCDF: {error}"), "Write fewer of them")
    })
}

/// A name that is not taken and that CF allows: letters, digits and underscores, starting with a letter.
fn free_name(name: &str, taken: &[String]) -> String {
    let mut name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    while !name.starts_with(|c: char| c.is_ascii_alphabetic()) || taken.contains(&name) {
        name.insert_str(0, "field_");
    }
    name
}
