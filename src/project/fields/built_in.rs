//! The covariates that need no file.

use std::path::Path;

use crate::base::{Choice, Problem, Result};
use crate::data::{BuiltIn, Covariate};
use crate::formats::fields::{self, CellSums, FieldSource, Regridder};
use crate::ocean::{Domain, Grid, Period};

/// Metres below the sea, with 0 on land. `assets/README.md` says how it was made.
const DEPTH: &[u8] = include_bytes!("../../../assets/depth.tif");
/// The size of the depth map's cells, in degrees.
const RESOLUTION: f64 = 1.0 / 6.0;

pub fn covariate(which: BuiltIn, domain: &Domain, period: Period) -> Result<Covariate> {
    let name = which.key();
    let grid = &domain.grid;
    let centres = || grid.cells().map(|cell| grid.centre(cell));
    let on_plane = |axis: usize| centres().map(move |at| at.in_kilometres()[axis]);
    Ok(match which {
        BuiltIn::Lon | BuiltIn::Lat if grid.geometry.is_plane() => {
            Covariate::of_place(name, "km", period, on_plane(usize::from(which == BuiltIn::Lat)))
        }
        BuiltIn::Month => Covariate::of_time(name, domain, period, |month| month.of_year().into()),
        BuiltIn::Year => Covariate::of_time(name, domain, period, |month| month.year() as f32),
        BuiltIn::Lat => Covariate::of_place(name, "°N", period, centres().map(|at| at.lat)),
        BuiltIn::Lon => Covariate::of_place(name, "°E", period, centres().map(|at| at.lon)),
        BuiltIn::LandDistance => {
            Covariate::of_place(name, grid.geometry.length_unit(), period, Covariate::land_distance(domain))
        }
        BuiltIn::Depth => Covariate::of_place(name, "m", period, depths(grid)?.iter().map(CellSums::mean)),
        BuiltIn::Topography => {
            let depths = depths(grid)?;
            // A cell that holds only a sounding or two takes the relief of those round it too.
            let reach = if grid.cell_width.min(grid.cell_height) < 2.0 * RESOLUTION { 8 } else { 0 };
            let relief = |cell| {
                let near = || grid.around(cell).take(reach).chain([cell]).map(|cell| depths[cell.0]);
                near().map(|tally| tally.most).fold(0.0, f64::max)
                    - near().map(|tally| tally.least).fold(f64::MAX, f64::min)
            };
            Covariate::of_place(name, "m", period, grid.cells().map(relief))
        }
    })
}

fn depths(grid: &Grid) -> Result<Vec<CellSums>> {
    if grid.geometry.is_plane() {
        return Err(Problem::new("a plane has no sea floor", "Choose another covariate, or add depth as a field"));
    }
    let file = fields::open(FieldSource { path: Path::new("depth.tif"), embedded: Some(DEPTH) }, &mut vec![])?;
    let raster = file.raster(&file.find(None)?, None)?;
    Regridder::new(&raster.lattice, grid)?.regrid(&raster, 0)
}
