//! NetCDF, classic and 4: its variables, and their values with packing undone and gaps marked (CF 2.5.1 and 8.1).

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::FilterRegistry;
use netcdf_reader::{
    BytesStorage, DynStorage, FileStorage, NcAttrValue, NcFile, NcGroup, NcMetadataMode, NcOpenOptions, NcSliceInfo,
    NcSliceInfoElem, NcType, NcVariable,
};

use super::cf::{CfAxes, Levels};
use super::lattice::MOST_ALONG;
use super::raster::{Raster, RasterWindow};
use super::{FieldFile, FieldSource, damaged};
use crate::base::{Problem, Result};
use crate::formats::guarded;

pub struct NetCdf {
    file: NcFile,
    /// The numeric variables, each named by its path from the root.
    pub(super) variables: Vec<Variable>,
}

pub(super) struct Variable(pub NcVariable);

impl Variable {
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The variable's name without its group.
    pub fn own_name(&self) -> &str {
        self.name().rsplit('/').next().unwrap_or_default()
    }

    /// The path of the variable's group with its last slash, which is blank for the root.
    pub fn group(&self) -> &str {
        &self.name()[..self.name().len() - self.own_name().len()]
    }

    /// Whether this is in the other's group or in one above that, where a name is looked for first (CF 2.7).
    pub fn is_in_scope_of(&self, other: &Self) -> bool {
        other.name().starts_with(self.group())
    }

    pub fn dimensions(&self) -> Vec<&str> {
        self.0.dimensions.iter().map(|dimension| dimension.name.as_str()).collect()
    }

    /// An attribute's text, or blank if there is no such attribute.
    pub fn text(&self, attribute: &str) -> String {
        let text = self.0.attribute(attribute).and_then(|attribute| attribute.value.as_string());
        text.unwrap_or_default().replace(char::is_control, " ").trim().into()
    }

    /// The variable's units, under CF's name for them or one of its usual misspellings.
    pub fn units(&self) -> String {
        let names = self.0.attributes.iter().map(|attribute| attribute.name.as_str());
        let misspelt = names.filter(|name| ["units", "unit"].iter().any(|word| name.eq_ignore_ascii_case(word)));
        ["units"]
            .into_iter()
            .chain(misspelt)
            .map(|name| self.text(name))
            .find(|text| !text.is_empty())
            .unwrap_or_default()
    }

    fn numbers(&self, attribute: &str) -> Vec<f64> {
        let numbers = self.0.attribute(attribute).and_then(|attribute| attribute.value.as_f64_vec());
        numbers.unwrap_or_else(|| self.text(attribute).parse().into_iter().collect())
    }

    /// Turns stored numbers into values.
    fn unpacker(&self) -> impl Fn(f64) -> f64 + use<> {
        let kind = &self.0.dtype;
        let (default_fill, bits) = match kind {
            NcType::Short => (-32_767.0, 16),
            NcType::Int => (-2_147_483_647.0, 32),
            NcType::UShort => (65_535.0, 0),
            NcType::UInt => (4_294_967_295.0, 0),
            NcType::Int64 => (i64::MIN as f64, 0),
            NcType::UInt64 => (u64::MAX as f64, 0),
            NcType::Byte => (f64::NAN, 8),
            _ => (f64::NAN, 0),
        };
        let wrap = if self.text("_Unsigned").eq_ignore_ascii_case("true") && bits > 0 { 2f64.powi(bits) } else { 0.0 };
        let is_single = *kind == NcType::Float;
        let is_whole = !matches!(kind, NcType::Float | NcType::Double);
        let unsigned = move |x: f64| if x < 0.0 { x + wrap } else { x };
        let stored = move |x: f64| if is_single { f64::from(x as f32) } else { unsigned(x) };
        let fill = Some(self.numbers("_FillValue")).filter(|fill| !fill.is_empty()).unwrap_or(vec![default_fill]);
        let missing: Vec<f64> = fill.into_iter().chain(self.numbers("missing_value")).map(stored).collect();
        // A factor in single precision is meant as the decimal that it prints as.
        let factor = |name| match self.0.attribute(name).map(|attribute| &attribute.value) {
            Some(NcAttrValue::Floats(values)) => values.first().and_then(|value| value.to_string().parse().ok()),
            _ => self.numbers(name).first().copied(),
        };
        let scale = factor("scale_factor").unwrap_or(1.0);
        let offset = factor("add_offset").unwrap_or(0.0);
        let limit = |name, i: usize, default| {
            self.numbers("valid_range").get(i).or(self.numbers(name).first()).map_or(default, |&x| stored(x))
        };
        let valid =
            Some(limit("valid_min", 0, f64::MIN)..=limit("valid_max", 1, f64::MAX)).filter(|valid| !valid.is_empty());
        // Some providers give the valid range of packed numbers in the unpacked type, and mean unpacked values.
        let is_fraction = |name: &&str| {
            matches!(self.0.attribute(name).map(|a| &a.value), Some(NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)))
        };
        // The range is packed after all if it lies far beyond what the packing can hold.
        let can_be_held = |limit: &f64| {
            bits == 0 || limit.abs() == f64::MAX || ((limit - offset) / scale).abs() < 2f64.powi(bits + 1)
        };
        let is_range_unpacked = is_whole
            && ["valid_range", "valid_min", "valid_max"].iter().any(is_fraction)
            && valid.iter().flat_map(|valid| [valid.start(), valid.end()]).all(can_be_held);
        // HadISST marks ice with -1000, and says so only in prose.
        let coldest = if self.text("standard_name").ends_with("temperature") { -273.15 } else { f64::MIN };
        move |x| {
            let x = stored(x);
            let value = x * scale + offset;
            let is_valid =
                valid.as_ref().is_none_or(|valid| valid.contains(if is_range_unpacked { &value } else { &x }));
            // The default fill of floating point, 9.97e36, is far beyond any measurement.
            if is_valid && value >= coldest && x.abs() < 1e30 && !missing.contains(&x) { value } else { f64::NAN }
        }
    }
}

impl NetCdf {
    pub fn open(origin: FieldSource, warnings: &mut Vec<Problem>) -> Result<Self> {
        let unreadable = |error: &dyn std::fmt::Display| damaged("NetCDF", error);
        // Read by ranges and not mapped, so that a file which changes or is cut short cannot bring the program down.
        let storage: DynStorage = match origin.embedded {
            Some(bytes) => Arc::new(BytesStorage::from_owner(bytes)),
            None => Arc::new(FileStorage::open(origin.path).map_err(|error| unreadable(&error))?),
        };
        let options = NcOpenOptions {
            metadata_mode: NcMetadataMode::Lossy,
            filter_registry: Some(filters()),
            ..Default::default()
        };
        let file =
            guarded(|| NcFile::from_storage_with_options(storage, options)).map_err(|error| unreadable(&error))?;
        let mut variables = Vec::new();
        gather(guarded(|| file.root_group()).map_err(|error| unreadable(&error))?, "", &mut variables);
        let file = Self { file, variables };
        if file.variables().is_empty() {
            let names: Vec<&str> = file.variables.iter().map(Variable::name).collect();
            let cause = format!("none of its variables ({}) is a grid or a series in time", names.join(", "));
            return Err(Problem::new(cause, "Choose a file of fields by longitude and latitude"));
        }
        warnings.extend(file.doubt_of_axes());
        Ok(file)
    }

    /// The variable that `user` means by a name: the nearest in its group or above, or else any.
    pub(super) fn variable(&self, name: &str, user: &Variable) -> Option<&Variable> {
        let name = name.trim_start_matches(['/', '.']);
        let named = self.variables.iter().filter(|variable| variable.name() == name || variable.own_name() == name);
        named.min_by_key(|variable| (!variable.is_in_scope_of(user), Reverse(variable.group().len())))
    }

    /// A global attribute's text, or blank if the file has no such attribute.
    pub(super) fn text(&self, attribute: &str) -> String {
        self.file.global_attribute(attribute).ok().and_then(|attribute| attribute.value.as_string()).unwrap_or_default()
    }

    /// An attribute of the variable that gives another's coordinate system, whatever that one's own type.
    pub(super) fn mapping(&self, of: &Variable, attribute: &str) -> Option<&NcAttrValue> {
        // The long form is "crs: x y".
        let text = of.text("grid_mapping");
        let name = text.split(':').next()?.trim();
        let mut groups = of.name().rmatch_indices('/').map(|(end, _)| &of.name()[..=end]).chain([""]);
        let system = groups.find_map(|group| self.file.variable(&format!("{group}{name}")).ok())?;
        Some(&system.attribute(attribute)?.value)
    }

    /// Reads a range along each dimension, with the last running fastest.
    pub(super) fn read(&self, variable: &Variable, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let slice = |of: &Range<usize>| NcSliceInfoElem::Slice { start: of.start as u64, end: of.end as u64, step: 1 };
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let stored = guarded(|| match ranges {
            [] => self.file.read_variable_as_f64(variable.name()),
            _ => self.file.read_variable_slice_as_f64(variable.name(), &selection),
        });
        let stored = stored.map_err(|error| damaged("NetCDF", format!("{}: {error}", variable.name())))?;
        if stored.len() != ranges.iter().map(ExactSizeIterator::len).product::<usize>() {
            return Err(damaged("NetCDF", format!("{} is shorter than its dimensions", variable.name())));
        }
        Ok(stored.iter().copied().map(variable.unpacker()).collect())
    }

    /// Reads the whole of a coordinate or of its bounds.
    pub(super) fn read_all(&self, variable: &Variable) -> Result<Vec<f64>> {
        if variable.0.num_elements().is_ok_and(|count| count <= 2 * MOST_ALONG as u64) {
            let ranges: Vec<_> = variable.0.shape().into_iter().map(|size| 0..size as usize).collect();
            return self.read(variable, &ranges);
        }
        Err(Problem::new(format!("the axis {} is too long", variable.name()), "Cut the file down to the study"))
    }
}

/// HDF5's own filters, and Zstandard, which NetCDF has had since 4.9.
fn filters() -> FilterRegistry {
    const ZSTANDARD: u16 = 32015;
    let mut filters = FilterRegistry::new();
    filters.register(ZSTANDARD, Box::new(|_, packed, _| Ok(super::zstandard::unpack(packed)?)));
    filters
}

fn gather(group: &NcGroup, path: &str, variables: &mut Vec<Variable>) {
    let is_numeric = |v: &&NcVariable| v.dtype.is_primitive() && !matches!(v.dtype, NcType::Char | NcType::String);
    let with_path = |v: &NcVariable| Variable(NcVariable { name: format!("{path}{}", v.name), ..v.clone() });
    variables.extend(group.variables.iter().filter(is_numeric).map(with_path));
    group.groups.iter().for_each(|inner| gather(inner, &format!("{path}{}/", inner.name), variables));
}

impl FieldFile for NetCdf {
    fn variables(&self) -> Vec<String> {
        self.data_variables().into_iter().map(|variable| variable.name().into()).collect()
    }

    fn raster(&self, name: &str, level: Option<f64>) -> Result<Raster<'_>> {
        let variable =
            self.variables.iter().find(|variable| variable.name() == name).expect("it is one of the variables");
        let CfAxes { lattice, across, time, steps, is_climatology, vertical } = self.axes(variable)?;
        let Levels { levels, surface, doubt, metres } = self.levels(variable, vertical)?;
        let chosen = super::raster::nearest_level(&levels, level.or(Some(surface)));
        let read = move |step: usize, window: &RasterWindow| {
            let mut ranges = vec![0..1; variable.0.ndim()];
            for (dimension, index) in [(time, step), (vertical, chosen)] {
                if let Some(i) = dimension {
                    ranges[i] = index..index + 1;
                }
            }
            if let Some([y, x]) = across {
                (ranges[y], ranges[x]) = (window.rows.clone(), window.columns.clone());
            }
            let values = self.read(variable, &ranges)?;
            let (height, width) = (window.rows.len(), window.columns.len());
            Ok(match across {
                Some([y, x]) if x < y => (0..window.len()).map(|i| values[i % width * height + i / width]).collect(),
                _ => values,
            })
        };
        let unit = variable.units();
        let level = levels.get(chosen).copied();
        let raster = Raster::new("NetCDF", lattice, read);
        Ok(Raster {
            unit,
            steps,
            is_climatology,
            levels,
            level,
            doubt_of_level: doubt,
            metres_per_level: metres,
            ..raster
        })
    }
}
