//! Spreading and correcting effort keep its totals, whatever the squares and the grid.

use proptest::prelude::*;
use proptest::sample::select;

use super::gridded_effort::CellEffort;
use super::*;
use crate::ocean::{Domain, Extent, Grid, Month, Period, Position, RegionMap};

const COLUMNS: usize = 24;
const ROWS: usize = 16;

fn first_month() -> Month {
    Month::new(2000, 1).unwrap()
}

/// Domains from 170°E across 180°, with land wherever it falls.
fn domains() -> impl Strategy<Value = Domain> {
    prop::collection::vec(select(&[0u16, 1, 1, 1][..]), COLUMNS * ROWS).prop_map(|regions| Domain {
        regions: RegionMap::from_north(COLUMNS, &regions),
        ..Domain::for_test(Grid::for_test(COLUMNS, ROWS))
    })
}

/// Two fleets' rows over two years, in squares of any size that lie inside the grid.
fn records() -> impl Strategy<Value = Records> {
    let size = select(&[0.0, 0.25, 1.0, 1.7, 5.0][..]);
    let row = (0..2usize, 0..21, select(&[1u8, 3][..]), (173.0..190.0, 3.0..12.0), size, 0.1..1e4, 0.0..1e3);
    prop::collection::vec(row, 1..30).prop_map(|rows| {
        let mut records = Records::default();
        for (fleet, month, months, (lon, lat), size, effort, catch) in rows {
            let owner = Owner::Listed(FleetIndex(fleet));
            let at = Position { lon, lat }.near(0.0);
            let row = Effort::new(owner, first_month() + month, at, effort, Origin::default());
            records.add_effort(Effort { months, size: [size; 2], ..row }, Some(catch));
        }
        records
    })
}

fn fleets() -> [Fleet; 3] {
    ["A", "B", "C"].map(Fleet::new)
}

/// The weighted sums of the effort and of the catch, over every part of every row.
fn totals(
    records: &Records,
    domain: &Domain,
    corrections: &[Correction],
    weight: impl Fn(&CellEffort) -> f64,
) -> [f64; 2] {
    let fleets = fleets();
    let treatment = Treatment { mends: corrections.into(), ..Treatment::default() };
    let gridded = GriddedEffort::new(records, domain, &fleets, &treatment);
    let mut sums = [0.0; 2];
    for row in 0..records.effort.len() {
        let add = |part: CellEffort| {
            sums = [sums[0] + part.effort * weight(&part), sums[1] + part.catch.unwrap().0 * weight(&part)]
        };
        assert_eq!(gridded.of_row(row, add), Ok(true));
    }
    sums
}

fn are_close(a: [f64; 2], b: [f64; 2]) -> bool {
    a.into_iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * (1.0 + b.abs()))
}

proptest! {
    #![proptest_config(crate::base::seeded(48))]

    #[test]
    fn regridding_keeps_the_files_totals(records in records(), domain in domains()) {
        let stated = [records.effort.iter().map(|row| row.effort).sum(), records.catches.iter().map(|part| part.amount).sum()];
        prop_assert!(are_close(totals(&records, &domain, &[], |_| 1.0), stated));
        let sea = Domain::for_test(domain.grid);
        let period = Period { first: first_month(), last: first_month() + 23 };
        let modelled = Survey::new(&records, &sea, period, &fleets(), &Treatment::default(), None, RecaptureRules::default()).fishing.iter().map(|entry| entry.effort).sum();
        prop_assert!(are_close([modelled, stated[1]], stated));
    }

    #[test]
    fn a_move_gives_one_fleet_what_another_loses(records in records(), domain in domains(), west in 170..190, to in 1..3usize) {
        let area = Extent { west: f64::from(west), east: f64::from(west + 5), south: 0.0, north: 9.0 };
        let corrections = [Correction::Move { from: FleetIndex(0), to: FleetIndex(to), areas: vec![area] }];
        let of = |corrections: &[Correction], fleets: &[usize]| totals(&records, &domain, corrections, |part| fleets.contains(&part.fleet.0).into());
        prop_assert!(are_close(of(&corrections, &[0, to]), of(&[], &[0, to])) && are_close(of(&corrections, &[3 - to]), of(&[], &[3 - to])));
        let left_behind = |part: &CellEffort| part.fleet.0 == 0 && gridded_effort::places(&records, &domain, part.at).iter().any(|&at| area.holds(at));
        prop_assert_eq!(totals(&records, &domain, &corrections, |part| left_behind(part).into()), [0.0; 2]);
    }

    #[test]
    fn a_move_takes_the_same_effort_on_any_grid(records in records(), west in 172.0..188.0, south in 2.0..10.0) {
        let areas = vec![Extent { west, east: west + 2.5, south, north: south + 3.25 }];
        let corrections = [Correction::Move { from: FleetIndex(0), to: FleetIndex(2), areas }];
        let fine = Grid::for_test(COLUMNS, ROWS);
        let coarse = Grid { cell_width: 4.0, cell_height: 4.0, ..Grid::for_test(COLUMNS / 4, ROWS / 4) };
        let [a, b] = [fine, coarse].map(|grid| totals(&records, &Domain::for_test(grid), &corrections, |part| (part.fleet.0 == 2).into()));
        prop_assert!(are_close(a, b));
    }

    #[test]
    fn numbers_times_weights_are_the_catch(records in records(), domain in domains(), weights in prop::array::uniform4(0.5..90.0)) {
        let fleet = FleetIndex(0);
        let whole = totals(&records, &domain, &[], |_| 1.0);
        // A second conversion finds numbers already, and leaves them.
        let corrections = [Correction::Numbers { fleet, weights }, Correction::Numbers { fleet, weights }];
        let weight = |part: &CellEffort| if part.fleet == fleet { weights[usize::from(part.month.of_year() - 1) / 3] } else { 1.0 };
        let (effort, catch) = (totals(&records, &domain, &corrections, |_| 1.0)[0], totals(&records, &domain, &corrections, weight)[1]);
        prop_assert!(are_close([effort, catch], whole));
    }

    #[test]
    fn a_folded_year_repeated_over_its_years_has_their_effort(records in records(), last in 23..40) {
        let sea = Domain::for_test(Grid::for_test(COLUMNS, ROWS));
        let period = Period { first: first_month(), last: first_month() + last };
        let by_season = |corrections: Vec<Correction>| {
            let survey = Survey::new(&records, &sea, period, &fleets(), &Treatment { mends: corrections, ..Treatment::default() }, None, RecaptureRules::default());
            [0..5, 5..12].map(|season| survey.fishing.iter().filter(|entry| season.contains(&(entry.month % 12))).map(|entry| entry.effort).sum())
        };
        prop_assert!(are_close(by_season(vec![Correction::Fold(period)]), by_season(vec![])));
    }
}
