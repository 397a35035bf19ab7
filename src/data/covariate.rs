//! A property of the sea on the model's cells and months.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::choice;
use crate::base::statistics::{ends, sorted};
use crate::ocean::{Cell, Domain, Month, Period};

choice! {
    /// The covariates that need no file.
    BuiltIn {
        Month = ("month", "Month", "The month of the year. December is next to January."),
        Year = ("year", "Year", "The calendar year."),
        Lat = ("lat", "Latitude", "Degrees north."),
        Lon = ("lon", "Longitude", "Degrees east, running on past 180."),
        Depth = ("depth", "Depth", "The cell's mean depth in metres, from ETOPO5."),
        Topography = ("topography", "Topography", "The cell's deepest point less its shallowest, in metres, from ETOPO5."),
        LandDistance = ("land-distance", "Distance from land", "Nautical miles to the nearest of the model's land cells."),
    }
}

impl BuiltIn {
    pub fn varies_in_space(self) -> bool {
        !matches!(self, Self::Month | Self::Year)
    }
}

choice! {
    /// Where a value came from.
    Provenance {
        Measured = ("measured", "From the file", "The file has a value in this cell and month."),
        OtherCells = ("other-cells", "Filled: nearby", "From the cells round the gap, in the same month."),
        OtherMonths = ("other-months", "Filled: in time", "From the same cell in other months."),
    }
}

/// A value for every cell, land included.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub values: Vec<f32>,
    pub provenance: Vec<Provenance>,
    /// The change over a cell to the east and to the north, if the field has been smoothed.
    pub slopes: Option<[Vec<f32>; 2]>,
}

impl Frame {
    /// A frame as its file gives it. NaNs are gaps, still to be filled.
    pub fn measured(values: Vec<f32>) -> Self {
        Self { provenance: vec![Provenance::Measured; values.len()], values, slopes: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Covariate {
    pub name: String,
    pub unit: String,
    /// The distinct maps. Months that are alike share a frame.
    pub frames: Vec<Frame>,
    pub frame_of_month: Vec<usize>,
}

impl Covariate {
    pub fn frame(&self, month: usize) -> &Frame {
        &self.frames[self.frame_of_month[month]]
    }

    pub fn at(&self, month: usize, cell: Cell) -> f64 {
        self.frame(month).values[cell.0].into()
    }

    /// Keeps one frame for each run of months that are alike, so that what follows from it is worked out once.
    pub fn without_repeats(mut self) -> Self {
        let mut frames = Vec::<Frame>::new();
        let mut new_index = Vec::new();
        for frame in self.frames {
            if frames.last() != Some(&frame) {
                frames.push(frame);
            }
            new_index.push(frames.len() - 1);
        }
        self.frame_of_month.iter_mut().for_each(|frame| *frame = new_index[*frame]);
        Self { frames, ..self }
    }

    /// The mean year of this covariate, which is on the months `own`, in every year of `period`. None if it lacks a month.
    pub fn as_every_year(&self, own: Period, period: Period) -> Option<Self> {
        let mean_frame = |month: Month| {
            let alike = own.months().enumerate().filter(|(_, own)| own.of_year() == month.of_year());
            let frames: Vec<&Frame> = alike.map(|(i, _)| self.frame(i)).collect();
            let cells = 0..frames.first()?.values.len();
            let mean = |value: &dyn Fn(&Frame, usize) -> f32| {
                let of_cell = |cell| frames.iter().map(|frame| value(frame, cell)).sum::<f32>() / frames.len() as f32;
                cells.clone().map(of_cell).collect::<Vec<f32>>()
            };
            let slopes = |axis: usize| mean(&|frame, cell| frame.slopes.as_ref().map_or(0.0, |both| both[axis][cell]));
            let least_sure = |cell: usize| frames.iter().map(|frame| frame.provenance[cell]).max().unwrap_or_default();
            Some(Frame {
                values: mean(&|frame, cell| frame.values[cell]),
                provenance: cells.clone().map(least_sure).collect(),
                slopes: frames[0].slopes.is_some().then(|| [0, 1].map(slopes)),
            })
        };
        Some(Self {
            name: self.name.clone(),
            unit: self.unit.clone(),
            frames: period.months().take(12).map(mean_frame).collect::<Option<_>>()?,
            frame_of_month: (0..period.len()).map(|month| month % 12).collect(),
        })
    }

    /// A covariate that is the same everywhere.
    pub fn of_time(name: &str, domain: &Domain, period: Period, value: impl Fn(Month) -> f32) -> Self {
        let mut values: Vec<f32> = period.months().map(&value).collect();
        values.sort_by(f32::total_cmp);
        values.dedup();
        Self {
            name: name.into(),
            unit: String::new(),
            frame_of_month: period.months().map(|month| values.partition_point(|&v| v < value(month))).collect(),
            frames: values.into_iter().map(|value| Frame::measured(vec![value; domain.grid.len()])).collect(),
        }
    }

    /// A covariate that is the same in every month.
    pub fn of_place(name: &str, unit: &str, period: Period, values: impl IntoIterator<Item = f64>) -> Self {
        let frame = Frame::measured(values.into_iter().map(|value| value as f32).collect());
        Self { name: name.into(), unit: unit.into(), frames: vec![frame], frame_of_month: vec![0; period.len()] }
    }

    /// The distance from each cell's centre to that of the nearest land cell, or zeros where there is no land.
    pub fn land_distance(domain: &Domain) -> Vec<f64> {
        let grid = &domain.grid;
        let mut distances = vec![f64::INFINITY; grid.len()];
        // Each cell offers its nearest land to its neighbours. Positive floats are in the order of their bits.
        let land = grid.cells().filter(|&cell| !domain.is_water(cell));
        let mut offers: BinaryHeap<_> = land.map(|cell| Reverse((0, cell, cell))).collect();
        while let Some(Reverse((bits, cell, land))) = offers.pop() {
            if distances[cell.0].is_infinite() {
                distances[cell.0] = f64::from_bits(bits);
                let is_open = |&beside: &Cell| domain.is_water(beside) && distances[beside.0].is_infinite();
                let distance = |to| grid.geometry.distance(grid.centre(to), grid.centre(land));
                offers.extend(grid.around(cell).filter(is_open).map(|to| Reverse((distance(to).to_bits(), to, land))));
            }
        }
        distances.into_iter().map(|distance| if distance.is_finite() { distance } else { 0.0 }).collect()
    }

    /// The values at sea, in order, each month counting alike. A large field is thinned evenly.
    pub fn sorted(&self, domain: &Domain) -> Vec<f64> {
        let water: Vec<Cell> = domain.water().map(|(cell, _)| cell).collect();
        let months = if self.frames.len() == 1 { 1 } else { self.frame_of_month.len() };
        let all = months * water.len();
        let taken = all.min(20_011);
        let picks = (0..taken).map(|i| i * all / taken);
        sorted(picks.map(|i| self.at(i / water.len(), water[i % water.len()])))
    }

    /// The least and the greatest value at sea.
    pub fn range(&self, domain: &Domain) -> [f64; 2] {
        ends(self.frames.iter().flat_map(|frame| domain.water().map(|(cell, _)| f64::from(frame.values[cell.0]))))
    }

    /// The share of the sea that the file covers in each month.
    pub fn coverage(&self, domain: &Domain) -> Vec<f64> {
        let measured =
            |frame: &Frame| domain.water().filter(|(cell, _)| frame.provenance[cell.0] == Provenance::Measured).count();
        let water = domain.water().count() as f64;
        let shares: Vec<f64> = self.frames.iter().map(|frame| measured(frame) as f64 / water).collect();
        self.frame_of_month.iter().map(|&frame| shares[frame]).collect()
    }

    /// The share of the sea that the file covers, averaged over the months.
    pub fn share_covered(&self, domain: &Domain) -> f64 {
        self.coverage(domain).iter().sum::<f64>() / self.frame_of_month.len() as f64
    }

    pub fn varies_in_space(&self, domain: &Domain) -> bool {
        self.frames.iter().any(|frame| {
            let mut values = domain.water().map(|(cell, _)| frame.values[cell.0]);
            values.next().is_some_and(|first| values.any(|value| value != first))
        })
    }

    /// The name with any unit: "sst, °C".
    pub fn title(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{}, {}", self.name, self.unit) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocean::Grid;

    #[test]
    fn the_distance_from_land_is_that_to_the_nearest_of_all_the_land() {
        let mut domain = Domain::for_test(Grid { south: 30.0, ..Grid::for_test(23, 17) });
        let land = [5, 200, 201, 388].map(Cell);
        land.iter().for_each(|&cell| domain.regions.set(cell, None));
        let found = Covariate::land_distance(&domain);
        for cell in domain.grid.cells() {
            let distances = land.map(|land| domain.grid.centre(cell).distance(domain.grid.centre(land)));
            let nearest = distances.into_iter().fold(f64::MAX, f64::min);
            assert!((found[cell.0] - nearest).abs() < 1e-9, "{cell:?}");
        }
        assert!((found[5 + 23] - 60.0).abs() < 1e-9, "a degree north");
    }
}
