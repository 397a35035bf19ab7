//! Finds a NetCDF variable's places, times and levels (CF 4, 5 and 7), and what files that predate CF mean by theirs.

use std::cmp::Reverse;

use ndarray::Array2;

use super::calendar::{Clock, Date};
use super::dates;
use super::lattice::{Lattice, LatticeAxis, short_way};
use super::netcdf::{NetCdf, Variable};
use super::projection::{MapProjection, OTHER_MERIDIAN};
use super::raster::{RasterWindow, TimeStep};
use crate::base::{Problem, Result};

/// The most cells of a curvilinear grid, all of whose coordinates are held. The world at 1/25° has 64 million.
const MOST_CURVILINEAR: usize = 100_000_000;

/// What each dimension of a variable is. Dimensions are counted in the variable's own order.
pub(super) struct CfAxes {
    pub lattice: Lattice,
    /// The dimensions of the rows and of the columns.
    pub across: Option<[usize; 2]>,
    pub time: Option<usize>,
    pub steps: Vec<TimeStep>,
    pub is_climatology: bool,
    pub vertical: Option<usize>,
}

pub(super) struct Levels {
    pub levels: Vec<f64>,
    /// The level that the sea's surface would have.
    pub surface: f64,
    /// A warning, unless the levels are known to be depths or heights.
    pub doubt: Option<Problem>,
    /// The metres in one of their units, if that is a length other than the metre.
    pub metres: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum DimensionRole {
    Lon,
    Lat,
    Time,
}

impl Variable {
    fn role(&self) -> Option<DimensionRole> {
        let [units, standard, name] =
            [self.units(), self.text("standard_name"), self.own_name().into()].map(|text| text.to_lowercase());
        let direction = units.strip_prefix("degree").map(|rest| rest.trim_start_matches(['s', '_', ' ']));
        // A rotated pole's coordinates are in degrees too, but are not longitudes.
        let may_be_degrees = (units.is_empty() || units.starts_with("deg")) && !standard.starts_with("grid_");
        // Such as nav_lon and lon_rho, but not lat_gradient.
        let has_name = |word: &str| {
            name.split('_').any(|part| part == word) && name.split('_').all(|part| part == word || part.len() <= 3)
        };
        let is_called = |[short, long]: [&str; 2]| {
            let has_long_name = || standard == long || self.text("long_name").eq_ignore_ascii_case(long);
            may_be_degrees && (has_long_name() || has_name(short) || has_name(long))
        };
        match direction {
            Some("west" | "w" | "south") => None,
            Some("east" | "e") => Some(DimensionRole::Lon),
            Some("north" | "n") => Some(DimensionRole::Lat),
            _ if is_called(["lon", "longitude"]) => Some(DimensionRole::Lon),
            _ if is_called(["lat", "latitude"]) => Some(DimensionRole::Lat),
            _ if Clock::is_time(&self.units()) && standard != "forecast_reference_time" => Some(DimensionRole::Time),
            _ => self.role_by_axis().filter(|_| may_be_degrees && !standard.starts_with("projection_")),
        }
    }

    /// What the attribute `axis` says, which a projection's coordinates have too.
    fn role_by_axis(&self) -> Option<DimensionRole> {
        match self.text("axis").to_uppercase().as_str() {
            "X" if self.is_axis() => Some(DimensionRole::Lon),
            "Y" if self.is_axis() => Some(DimensionRole::Lat),
            _ => None,
        }
    }

    /// Whether only the attribute `axis` makes this a longitude or a latitude.
    fn is_only_marked(&self) -> bool {
        let names =
            [self.own_name().into(), self.text("standard_name"), self.text("long_name")].join(" ").to_lowercase();
        let is_directed = !["", "deg", "degree", "degrees"].contains(&self.units().to_lowercase().as_str());
        self.role_by_axis().is_some() && !is_directed && !["lon", "lat"].iter().any(|word| names.contains(word))
    }

    fn is_axis(&self) -> bool {
        self.dimensions() == [self.own_name()]
    }
}

impl NetCdf {
    /// The grids, or else the series, with most dimensions first. Variables that only describe others are left out.
    pub(super) fn data_variables(&self) -> Vec<&Variable> {
        let pointers = ["bounds", "climatology", "coordinates", "edges"];
        let named: Vec<String> =
            self.variables.iter().flat_map(|variable| pointers.map(|name| variable.text(name))).collect();
        let is_described = |variable: &Variable| {
            named.iter().flat_map(|names| names.split_whitespace()).any(|name| name == variable.own_name())
        };
        let is_edges = |name: &str| ["bnds", "bounds", "vertices"].iter().any(|word| name.contains(word));
        let is_data = |v: &&Variable| !v.is_axis() && v.role().is_none() && !is_described(v) && !is_edges(v.own_name());
        let data = self.variables.iter().filter(is_data);
        let is_placed = |variable: &&Variable| self.lon_and_lat(variable).is_some();
        let (placed, others): (Vec<_>, Vec<_>) = data.filter(|variable| variable.0.ndim() > 0).partition(is_placed);
        let is_of_use =
            |variable: &&Variable| variable.0.ndim() > 1 || self.coordinate(variable, DimensionRole::Time).is_some();
        let mut found: Vec<_> = if placed.is_empty() { others } else { placed }.into_iter().filter(is_of_use).collect();
        found.sort_by_key(|variable| Reverse(variable.0.ndim()));
        found
    }

    /// A warning, if axes with no units and no telling names are taken for degrees.
    pub(super) fn doubt_of_axes(&self) -> Option<Problem> {
        let (lon, lat) = self.lon_and_lat(self.data_variables().first()?)?;
        (lon.is_only_marked() && lon.units().is_empty()).then(|| {
            let cause = format!("the axes {} and {} have no units, and are taken for degrees", lon.name(), lat.name());
            Problem::new(cause, "Check that the field lines up with the coast")
        })
    }

    fn lon_and_lat(&self, of: &Variable) -> Option<(&Variable, &Variable)> {
        self.coordinate(of, DimensionRole::Lon).zip(self.coordinate(of, DimensionRole::Lat))
    }

    /// A variable's coordinate: its own axis, or else one that it names, or else any that has only its dimensions.
    fn coordinate(&self, of: &Variable, role: DimensionRole) -> Option<&Variable> {
        let dimensions = of.dimensions();
        let named = of.text("coordinates");
        let is_named = |variable: &Variable| named.split_whitespace().any(|name| name == variable.own_name());
        let most = if role == DimensionRole::Time { 1 } else { 2 };
        let fits = |variable: &&Variable| {
            let is_of_data = |name, size| of.0.dimensions.iter().any(|other| (name, size) == (&other.name, other.size));
            let is_shared = variable.0.dimensions.iter().all(|own| is_of_data(&own.name, own.size));
            // Many a file has its one time on a dimension that the data lack.
            let is_lone_time = role == DimensionRole::Time && variable.is_axis() && variable.0.shape() == [1];
            // A coordinate in another group must be named, or have dimensions to tie it here.
            let is_near = variable.is_in_scope_of(of) || is_named(variable) || (is_shared && variable.0.ndim() > 0);
            is_near && variable.0.ndim() <= most && (is_shared || is_lone_time) && variable.role() == Some(role)
        };
        let rank = |variable: &&Variable| {
            let is_own_axis = variable.is_axis() && dimensions.contains(&variable.own_name());
            let is_said_to_be_time = variable.text("standard_name") == "time" || variable.text("axis") == "T";
            let group_length = Reverse(variable.group().len());
            (
                !variable.is_in_scope_of(of),
                variable.is_only_marked(),
                !is_own_axis,
                !is_named(variable),
                !is_said_to_be_time,
                group_length,
            )
        };
        self.variables.iter().filter(fits).min_by_key(rank)
    }

    pub(super) fn axes(&self, variable: &Variable) -> Result<CfAxes> {
        let dimensions = variable.dimensions();
        let shape = variable.0.shape();
        if let Some(i) = shape.iter().position(|&size| size == 0) {
            let cause = format!("{} has nothing along {}", variable.name(), dimensions[i]);
            return Err(Problem::new(cause, "Fetch the file again"));
        }
        let (lattice, across) = self.lattice(variable)?;
        let is_spare = |i: &usize| across.is_none_or(|across| !across.contains(i));
        let (time, steps, is_climatology) = self.times(variable, (0..shape.len()).filter(is_spare))?;
        let spare: Vec<usize> = (0..shape.len()).filter(|i| is_spare(i) && Some(*i) != time).collect();
        let long: Vec<usize> = spare.iter().copied().filter(|&i| shape[i] > 1).collect();
        if long.len() > 1 || (!long.is_empty() && lattice == Lattice::Everywhere) {
            return Err(self.unplaced(variable, &long.iter().map(|&i| dimensions[i]).collect::<Vec<_>>()));
        }
        Ok(CfAxes { lattice, across, time, steps, is_climatology, vertical: long.first().or(spare.first()).copied() })
    }

    pub(super) fn levels(&self, variable: &Variable, dimension: Option<usize>) -> Result<Levels> {
        let Some(i) = dimension else { return Ok(Levels { levels: vec![], surface: 0.0, doubt: None, metres: None }) };
        let (name, count) = (variable.dimensions()[i], variable.0.shape()[i]);
        let is_vertical_axis = |other: &&Variable| {
            let is_along = other.dimensions() == [name] && other.0.shape() == [count];
            is_along && (other.is_axis() || !other.text("positive").is_empty())
        };
        let axes = self.variables.iter().filter(is_vertical_axis);
        let axis = axes.min_by_key(|other| (!other.is_in_scope_of(variable), Reverse(other.group().len())));
        let numbered = || Ok((0..count.min(10_000)).map(|level| level as f64).collect());
        let levels = axis.map_or_else(numbered, |axis| self.read_all(axis))?;
        let units = axis.map(|axis| axis.units().to_lowercase()).unwrap_or_default();
        let is_pressure = ["millibar", "millibars", "mb", "mbar", "hpa", "kpa", "pa"].contains(&units.as_str());
        let is_length =
            ["m", "cm", "km", "dbar"].contains(&units.as_str()) || units.contains("meter") || units.contains("metre");
        let is_zero_at_surface = |name: &str| name != "model_level_number" && !name.starts_with("atmosphere_");
        let is_height =
            |axis: &Variable| !axis.text("positive").is_empty() && is_zero_at_surface(&axis.text("standard_name"));
        let is_vertical =
            is_pressure || is_length || name.to_lowercase().contains("depth") || axis.is_some_and(is_height);
        let doubt = (count > 1 && !is_vertical).then(|| {
            let field = variable.name();
            let [first, last] = [levels[0], levels[levels.len() - 1]];
            let cause = format!("{field} has {count} layers along {name}, which is not known to be a depth or a time");
            Problem::new(cause, format!("Choose one as its level, from {first} to {last}, or give the axis CF units"))
        });
        // The air's pressure is highest at the sea's surface.
        let surface = levels.iter().filter(|_| is_pressure).fold(0.0, |highest, level| level.max(highest));
        let multiples = [("cm", "centimet", 0.01), ("mm", "millimet", 0.001), ("km", "kilomet", 1000.0)];
        let metres = multiples.into_iter().find(|(short, long, _)| units == *short || units.starts_with(long));
        Ok(Levels { surface, levels, doubt, metres: metres.map(|(.., metres)| metres) })
    }

    fn projection_of(&self, variable: &Variable) -> Option<String> {
        self.mapping(variable, "grid_mapping_name")?.as_string().filter(|name| name != "latitude_longitude")
    }

    /// Why a variable cannot be put on a map.
    fn unplaced(&self, variable: &Variable, dimensions: &[&str]) -> Problem {
        match self.projection_of(variable) {
            Some(name) => MapProjection::new(&name, None).refusal(),
            None => Problem::new(
                format!(
                    "{} runs along {}, which are not known to be longitude, latitude, time or one depth",
                    variable.name(),
                    dimensions.join(" and ")
                ),
                "Give its axes CF units, such as degrees_east; reproject it if they are not degrees; or cut out any other dimension",
            ),
        }
    }

    fn lattice(&self, variable: &Variable) -> Result<(Lattice, Option<[usize; 2]>)> {
        let Some((lon, lat)) = self.lon_and_lat(variable) else { return Ok((Lattice::Everywhere, None)) };
        let position =
            |name: &str| variable.dimensions().iter().position(|other| *other == name).expect("it has that dimension");
        let units = lon.units();
        let is_true = units.starts_with("deg") && !(lon.is_axis() && ["degree", "degrees"].contains(&units.as_str()));
        let meridian = self.mapping(variable, "longitude_of_prime_meridian").and_then(|east| east.as_f64_vec());
        match (&lon.dimensions()[..], &lat.dimensions()[..]) {
            // Some programs call a projection's axes lon and lat.
            _ if !is_true && self.projection_of(variable).is_some() => Err(self.unplaced(variable, &[])),
            _ if meridian.is_some_and(|east| east != [0.0]) => Err(MapProjection::new(OTHER_MERIDIAN, None).refusal()),
            ([x], [y]) if x != y => {
                Ok((Lattice::regular(self.axis(lon)?, self.axis(lat)?)?, Some([position(y), position(x)])))
            }
            ([], []) => Ok((Lattice::regular(self.axis(lon)?, self.axis(lat)?)?, None)),
            (&[y, x], same) if same == [y, x] && x != y => {
                Ok((self.curvilinear(lon, lat)?, Some([position(y), position(x)])))
            }
            _ => Err(Problem::new(
                format!("{} is at scattered points or on a mesh, and not on a grid", variable.name()),
                "Put it on a grid first, as `cdo remapcon` does",
            )),
        }
    }

    fn axis(&self, coordinate: &Variable) -> Result<LatticeAxis> {
        let mut axis = LatticeAxis::around(self.read_all(coordinate)?);
        if let Some(bounds) = self.bounds(coordinate, axis.len())? {
            let near = |(ends, centre): ([f64; 2], &f64)| ends.map(|end| centre + short_way(end - centre));
            axis.edges = bounds.into_iter().zip(&axis.centres).map(near).map(|[a, b]| [a.min(b), a.max(b)]).collect();
        }
        Ok(axis)
    }

    /// The bounds of a coordinate's cells, or None unless every cell has two that differ.
    fn bounds(&self, coordinate: &Variable, count: usize) -> Result<Option<Vec<[f64; 2]>>> {
        let stated = Some(coordinate.text("bounds")).filter(|name| !name.is_empty());
        let name = stated.unwrap_or_else(|| coordinate.text("climatology"));
        let Some(bounds) = self.variable(&name, coordinate).filter(|bounds| bounds.0.shape().last() == Some(&2)) else {
            return Ok(None);
        };
        let pairs = self.read_all(bounds)?.as_chunks().0.to_vec();
        Ok((pairs.len() == count && pairs.iter().all(|[a, b]: &[f64; 2]| (a - b).abs() > 0.0)).then_some(pairs))
    }

    fn curvilinear(&self, lon: &Variable, lat: &Variable) -> Result<Lattice> {
        let [rows, columns] = [0, 1].map(|i| lon.0.shape()[i] as usize);
        if rows.saturating_mul(columns) > MOST_CURVILINEAR {
            let cause = format!("a curvilinear grid of {columns} by {rows} is too large");
            return Err(Problem::new(cause, "Cut the file down to the study"));
        }
        let mut centres = Vec::new();
        for RasterWindow { rows, columns } in (RasterWindow { rows: 0..rows, columns: 0..columns }).bands() {
            let ranges = [rows, columns];
            let pairs = self.read(lon, &ranges)?.into_iter().zip(self.read(lat, &ranges)?);
            centres.extend(pairs.map(|(lon, lat)| [lon as f32, lat as f32]));
        }
        let centres = Array2::from_shape_vec((rows, columns), centres).expect("each band was read whole");
        Ok(Lattice::Curvilinear { centres })
    }

    /// The dimension of time, the steps, and whether they are a climatology.
    fn times(
        &self,
        variable: &Variable,
        mut spare: impl Iterator<Item = usize>,
    ) -> Result<(Option<usize>, Vec<TimeStep>, bool)> {
        let dimensions = variable.dimensions();
        let shape = variable.0.shape();
        if let Some(time) = self.coordinate(variable, DimensionRole::Time) {
            if time.0.attribute("month_lengths").is_some() {
                let cause = "the time has a calendar of its own, by `month_lengths`";
                return Err(Problem::new(cause, "Give it one of CF's, such as standard, noleap or 360_day"));
            }
            let clock = Clock::new(&time.units(), &time.text("calendar"))?;
            let values = self.read_all(time)?;
            let bounds = self.bounds(time, values.len())?;
            let mut steps = Vec::new();
            for (i, &value) in values.iter().enumerate() {
                let cause = || format!("time number {} of {}, {value}, is not a date", i + 1, time.name());
                let undated = || Problem::new(cause(), "Correct it or its units, or cut that step out");
                let date = clock.date(value).ok_or_else(undated)?;
                let span =
                    bounds.as_ref().and_then(|bounds| Some([clock.months(bounds[i][0])?, clock.months(bounds[i][1])?]));
                steps.push(TimeStep { date, span: span.map(|[a, b]| [a.min(b), a.max(b)]) });
            }
            let is_marked =
                ["climatology", "modulo", "climo_period"].iter().any(|name| time.0.attribute(name).is_some());
            let is_climatology = is_marked || steps.iter().all(|step| step.date.year <= 1);
            let dimension = time.dimensions().first().and_then(|own| dimensions.iter().position(|name| name == own));
            return Ok((dimension, steps, is_climatology));
        }
        let is_time = |name: &str| {
            name == "t" || ["time", "month", "year", "date"].iter().any(|word| name.to_lowercase().contains(word))
        };
        let Some(i) = spare.find(|&i| is_time(dimensions[i]) && shape[i] > 1) else {
            return Ok((None, self.stated_time().into_iter().collect(), false));
        };
        // An axis with no units may still hold months of the year, years, or dates such as 19821201.
        let is_months = dimensions[i].to_lowercase().contains("month") && shape[i] <= 12;
        let axis = self.variable(dimensions[i], variable).filter(|axis| axis.is_axis());
        let numbers = axis.map(|axis| self.read_all(axis)).transpose()?;
        let numbers = numbers.or((is_months && shape[i] == 12).then(|| (1..=12).map(f64::from).collect()));
        let step = |number: f64| match number {
            1.0..=12.0 if is_months => Date::new(0, number as u8, 15).map(TimeStep::at),
            1000.0..3000.0 if dimensions[i].to_lowercase().contains("year") => {
                Date::new(number as i32, 1, 1).map(TimeStep::whole_year)
            }
            _ => dates::Spelling::YearFirst
                .read(&number.to_string())
                .filter(|date| date.year >= 1800 && number.fract() == 0.0)
                .map(TimeStep::at),
        };
        let Some(steps) = numbers.and_then(|numbers| numbers.into_iter().map(step).collect::<Option<Vec<_>>>()) else {
            let cause = format!("the axis {} has no units of time", dimensions[i]);
            return Err(Problem::new(cause, "Give it units such as \"days since 1970-01-01\""));
        };
        let is_climatology = steps[0].date.year == 0;
        Ok((Some(i), steps, is_climatology))
    }

    /// Satellite products with one time in a file give it among the file's attributes.
    fn stated_time(&self) -> Option<TimeStep> {
        let [start, end] = ["time_coverage_start", "time_coverage_end"].map(|name| dates::year_first(&self.text(name)));
        let [from, to] = [start?, end.or(start)?].map(|date| f64::from(date.months()) + f64::from(date.day - 1) / 31.0);
        // A month's orbits spill into the months on either side, so only a longer mean has a span.
        let date = Date::from_months((from + to) / 2.0).filter(|_| to - from > 0.5).or(start)?;
        Some(TimeStep { date, span: (to - from > 1.5).then_some([from, to]) })
    }
}
