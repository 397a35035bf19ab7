//! Fills what a field's file does not cover, and records where.

use super::covariate::{Covariate, Frame, Provenance};
use crate::base::{Problem, Result, choice};
use crate::ocean::{Cell, Domain, Grid, Period};

choice! {
    /// The rule for cells and months with no value.
    Gaps {
        Nearby = ("nearby", "From nearby cells", "A gap is filled from its rim inwards, each cell taking the mean of its neighbours. A month with nothing takes the mean of that month in other years, or else the nearest month."),
        Usual = ("usual", "From other months", "A gap takes the cell's mean for that month in other years, or else its value in the nearest month. A cell with nothing in any month is filled from nearby. For cloud."),
        Refuse = ("refuse", "Refuse gaps", "The field is used only if it covers every water cell in every month."),
    }
}

impl Covariate {
    /// Gives every cell of every frame a value. Some cell at sea must have one already.
    pub fn fill(&mut self, rule: Gaps, domain: &Domain, period: Period) -> Result<()> {
        if rule == Gaps::Refuse {
            let mut places = (0..period.len()).flat_map(|month| domain.water().map(move |(cell, _)| (month, cell)));
            if let Some((month, cell)) = places.find(|&(month, cell)| self.at(month, cell).is_nan()) {
                let at = domain.grid.centre(cell);
                let cause = format!("the field {} has no value at {at} in {}", self.name, period.month(month).name());
                return Err(Problem::new(cause, "Choose a rule that fills gaps, or a file that covers the model"));
            }
        }
        let from_nearby = |frames: &mut [Frame]| frames.iter_mut().for_each(|frame| spread(frame, &domain.grid));
        if rule != Gaps::Usual {
            from_nearby(&mut self.frames);
        }
        self.fill_from_other_months();
        from_nearby(&mut self.frames);
        Ok(())
    }

    fn fill_from_other_months(&mut self) {
        let known = self.clone();
        let months = self.frame_of_month.len();
        for (i, frame) in self.frames.iter_mut().enumerate() {
            let Some(month) = known.frame_of_month.iter().position(|&frame| frame == i) else { continue };
            for cell in (0..frame.values.len()).map(Cell).filter(|&cell| known.at(month, cell).is_nan()) {
                let usual = mean((month % 12..months).step_by(12).map(|other| known.at(other, cell)));
                let at_distance = |apart: usize| {
                    let either_side = month.checked_sub(apart).into_iter().chain([month + apart]);
                    mean(either_side.filter(|&other| other < months).map(|other| known.at(other, cell)))
                };
                if let Some(value) = usual.or_else(|| (1..months).find_map(at_distance)) {
                    (frame.values[cell.0], frame.provenance[cell.0]) = (value, Provenance::OtherMonths);
                }
            }
        }
    }
}

/// The mean of the values that are not NaN, if there are any.
fn mean(values: impl Iterator<Item = f64>) -> Option<f32> {
    let (sum, count) =
        values.filter(|value| !value.is_nan()).fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| (sum / count) as f32)
}

/// Fills a ring of cells at a time. That makes no steps, which a gradient would turn into currents.
fn spread(frame: &mut Frame, grid: &Grid) {
    let mut ring: Vec<Cell> = grid.cells().filter(|cell| frame.values[cell.0].is_nan()).collect();
    while !ring.is_empty() {
        let from_rim =
            |&cell: &Cell| Some((cell, mean(grid.around(cell).map(|beside| frame.values[beside.0].into()))?));
        let filled: Vec<(Cell, f32)> = ring.iter().filter_map(from_rim).collect();
        for &(cell, value) in &filled {
            (frame.values[cell.0], frame.provenance[cell.0]) = (value, Provenance::OtherCells);
        }
        let neighbours = filled.iter().flat_map(|&(cell, _)| grid.around(cell));
        ring = neighbours.filter(|cell| frame.values[cell.0].is_nan()).collect();
        ring.sort_unstable();
        ring.dedup();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::covariate::Provenance::*;
    use crate::ocean::Month;

    /// Three cells in a row for 14 months: 10 times the cell and the month's index, but for the gaps.
    fn filled(rule: Gaps) -> Result<Covariate> {
        let domain = Domain::for_test(Grid::for_test(3, 1));
        let first = Month::new(2000, 1).unwrap();
        let value = |month: usize, cell: usize| match (month, cell) {
            (0, 1) | (1 | 5, _) | (_, 2) => f32::NAN,
            _ => (10 * cell + month) as f32,
        };
        let frames = (0..14).map(|month| Frame::measured((0..3).map(|cell| value(month, cell)).collect())).collect();
        let mut field = Covariate { name: "x".into(), unit: String::new(), frames, frame_of_month: (0..14).collect() };
        field.fill(rule, &domain, Period { first, last: first + 13 }).map(|()| field)
    }

    #[test]
    fn each_rule_fills_as_it_says_and_marks_where() {
        let frame =
            |values: [f32; 3], from: [_; 3]| Frame { provenance: from.into(), ..Frame::measured(values.into()) };
        let nearby = filled(Gaps::Nearby).unwrap().frames;
        assert_eq!(nearby[0], frame([0.0; 3], [Measured, OtherCells, OtherCells]));
        assert_eq!(nearby[1], frame([13.0, 23.0, 23.0], [OtherMonths; 3]), "the other February");
        assert_eq!(nearby[5].values, [5.0, 15.0, 15.0], "between May and July");
        let usual = filled(Gaps::Usual).unwrap().frames;
        assert_eq!(usual[0], frame([0.0, 22.0, 22.0], [Measured, OtherMonths, OtherCells]));
        assert!(filled(Gaps::Refuse).unwrap_err().cause.contains("171.5°E in January 2000"));
    }
}
