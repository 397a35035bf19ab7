//! SEAPODYM's DYM2: a header, matrices of longitude and latitude, the dates, a land mask, and a matrix for each step.
//! Every item is four bytes, little-endian.

use std::cell::RefCell;
use std::io::{Seek, SeekFrom};

use super::calendar::Date;
use super::lattice::{Lattice, LatticeAxis};
use super::raster::{Raster, RasterWindow, TimeStep};
use super::{FieldFile, FieldSource, Stream, UNNAMED, damaged};
use crate::base::Result;

const HEADER: usize = 9;

pub struct Dym {
    stream: RefCell<Box<dyn Stream>>,
    lattice: Lattice,
    steps: Vec<TimeStep>,
    is_land: Vec<bool>,
}

fn items(stream: &mut dyn Stream, first: usize, count: usize) -> Result<Vec<[u8; 4]>> {
    let mut items = vec![[0; 4]; count];
    let read = stream.seek(SeekFrom::Start(4 * first as u64)).and_then(|_| stream.read_exact(items.as_flattened_mut()));
    read.map(|()| items).map_err(|error| damaged("DYM", error))
}

fn floats(stream: &mut dyn Stream, first: usize, count: usize) -> Result<Vec<f64>> {
    Ok(items(stream, first, count)?.into_iter().map(|item| f32::from_le_bytes(item).into()).collect())
}

impl Dym {
    pub fn open(origin: FieldSource) -> Result<Self> {
        let mut stream = origin.stream()?;
        let header = items(&mut stream, 0, HEADER)?;
        let [columns, rows, steps] = [4, 5, 6].map(|i| u32::from_le_bytes(header[i]) as usize);
        let cells = columns * rows;
        let length = stream.seek(SeekFrom::End(0)).map_err(|error| damaged("DYM", error))?;
        let needed = 4.0 * (cells as f64 * (3.0 + steps as f64) + (HEADER + steps) as f64);
        if header[0] != *b"DYM2" {
            return Err(damaged("DYM", "it does not start with DYM2"));
        } else if cells == 0 || steps == 0 || needed > length as f64 {
            let cause = format!("{columns} by {rows} cells in {steps} steps need {needed} bytes, and it has {length}");
            return Err(damaged("DYM", cause));
        }
        let lons = LatticeAxis::around(floats(&mut stream, HEADER, columns)?);
        let lats =
            LatticeAxis::around(floats(&mut stream, HEADER + cells, cells)?.into_iter().step_by(columns).collect());
        // A date is a year with a fraction, in single precision, so the first of a month can fall an hour short.
        let step = |year: f64| {
            let date = Date::from_months(year * 12.0 + 0.002);
            date.map(TimeStep::at).ok_or_else(|| damaged("DYM", format!("{year} is not a date")))
        };
        let dated = floats(&mut stream, HEADER + 2 * cells, steps)?.into_iter().map(step).collect::<Result<_>>()?;
        let is_land =
            items(&mut stream, HEADER + 2 * cells + steps, cells)?.into_iter().map(|item| item == [0; 4]).collect();
        Ok(Self { stream: stream.into(), lattice: Lattice::regular(lons, lats)?, steps: dated, is_land })
    }

    fn read(&self, step: usize, window: &RasterWindow) -> Result<Vec<f64>> {
        let whole = self.lattice.whole();
        let mut values = Vec::new();
        let matrix = HEADER + self.steps.len() + (3 + step) * whole.len();
        for first in window.rows.clone().map(|row| whole.index(row, window.columns.start)) {
            let row = floats(&mut *self.stream.borrow_mut(), matrix + first, window.columns.len())?;
            let cells = row.into_iter().zip(&self.is_land[first..]);
            values.extend(cells.map(|(value, &is_land)| if is_land { f64::NAN } else { value }));
        }
        Ok(values)
    }
}

impl FieldFile for Dym {
    fn variables(&self) -> Vec<String> {
        vec![UNNAMED.into()]
    }

    fn raster(&self, _: &str, _: Option<f64>) -> Result<Raster<'_>> {
        let is_climatology = self.steps.iter().all(|step| step.date.year <= 1);
        let raster = Raster::new("DYM", self.lattice.clone(), |step, window| self.read(step, window));
        Ok(Raster { steps: self.steps.clone(), is_climatology, ..raster })
    }
}
