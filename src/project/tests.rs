//! Any sequence of edits, on a tiny project.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::select;

use super::storage::recovery;
use super::*;
use crate::base::{Choice, Monitor};
use crate::data::{FleetIndex, Seeding};
use crate::fit::Bounds;
use crate::formats::{Text, geojson};
use crate::likelihood::{Deaths, Engine};
use crate::model::{Errors, ParameterKey, ParameterLayout, Priors, Rule, Seasonality};
use crate::movement::Movement;
use crate::ocean::polygon::Polygon;
use crate::ocean::{Extent, Period, Position, Redraw, Region, Season, Stroke, Zone};

fn study() -> Study {
    Study::open_project(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1.ron")).unwrap()
}

/// An edit of whatever the project then is. Many cannot be made, and must then change nothing.
#[derive(Clone, Debug)]
enum Move {
    Plain(Box<Edit>),
    Corner(Region, Position, Position),
    DrawSeason(u8, u8),
    ShiftSeason(i32),
    AddPeriod(i32, i32),
    Movement(Movement),
    Engine(Engine, Deaths),
    Constrain(usize, bool, Rule),
    Value(usize, f64),
    Cells(usize, &'static str, Position),
    RemoveCorrection(usize),
    SwitchFleet(usize),
}

impl Move {
    fn edit(self, study: &Study) -> Option<Edit> {
        let setup = &study.project.setup;
        let parameters = ParameterLayout::new(setup).parameters;
        let key = |i: usize| parameters.iter().map(|parameter| parameter.key).cycle().nth(i);
        Some(match self {
            Self::Plain(edit) => *edit,
            Self::Corner(region, near, to) => Edit::Redraw(setup.domain.move_corner(region, near, to).ok()?),
            Self::DrawSeason(first, last) => Edit::setup(setup, |setup| setup.seasons.draw(first, last)),
            Self::ShiftSeason(months) => Edit::setup(setup, |setup| setup.seasons.shift_start(Season(1), months)),
            Self::AddPeriod(a, b) => Edit::setup(setup, |s| {
                s.seasons.add_dated(Period { first: s.period.first + a, last: s.period.first + b })
            }),
            Self::Movement(movement) => Edit::setup(setup, |setup| {
                setup.movement = movement;
                setup.drivers.suggest_inputs(movement, setup.geometry());
            }),
            Self::Constrain(i, is_wide, rule) => {
                Edit::Constrain(if is_wide { ParameterKey { region: None, ..key(i)? } } else { key(i)? }, rule)
            }
            Self::Cells(fleet, to, at) => {
                let from = FleetIndex(fleet % setup.fleets.len());
                let grid = setup.domain.grid;
                Edit::move_areas(setup, from, to, vec![grid.square_bounds(grid.square_at(at))]).ok()?
            }
            Self::Engine(engine, deaths) => {
                Edit::setup(setup, |setup| (setup.engine, setup.tag_options.mortality) = (engine, deaths))
            }
            Self::RemoveCorrection(i) => check::removing_correction(study, i).ok()?,
            Self::SwitchFleet(i) => Edit::setup(setup, |new| new.fleets[i % setup.fleets.len()].is_left_out ^= true),
            Self::Value(i, value) => Edit::Parameters(vec![(key(i)?, value)]),
        })
    }
}

fn redraws() -> impl Strategy<Value = Redraw> {
    let region = || (1..7u16).prop_map(Region);
    let into = || prop::option::of(region());
    let stroke = || (prop::collection::vec(place(), 1..4), 0.1..1.5).prop_map(|(path, radius)| Stroke { path, radius });
    prop_oneof![
        3 => (prop::collection::vec(place(), 0..7), into()).prop_map(|(ring, into)| Redraw::Polygon { ring, into }),
        2 => (stroke(), into()).prop_map(|(stroke, into)| Redraw::Brush { stroke, into }),
        1 => (place(), into()).prop_map(|(at, into)| Redraw::Fill { at, into }),
        2 => (region(), place(), place()).prop_map(|(region, a, b)| Redraw::Split { region, line: [a, b] }),
        1 => (region(), region()).prop_map(|(region, into)| Redraw::Merge { region, into }),
        1 => region().prop_map(Redraw::Delete),
        1 => (region(), "[ -~]{0,6}").prop_map(|(region, name)| Redraw::Rename(region, name)),
        1 => (region(), any::<[u8; 3]>()).prop_map(|(region, colour)| Redraw::Recolour(region, colour)),
        1 => (stroke(), any::<bool>()).prop_map(|(stroke, is_land)| Redraw::Shore { stroke, is_land }),
        1 => (place(), select(&[0.5, 1.0, 2.0][..])).prop_map(|(at, cell_size)| {
            Redraw::Regrid { extent: Extent { west: at.lon - 3.0, east: at.lon + 3.0, south: at.lat - 2.0, north: at.lat + 2.0 }, cell_size }
        }),
    ]
}

fn place() -> impl Strategy<Value = Position> {
    (177.0..183.0, -2.0..3.0).prop_map(|(lon, lat)| Position { lon, lat })
}

fn moves() -> impl Strategy<Value = Vec<Move>> {
    let fit = || (0..4u32).prop_map(FitNumber);
    let bounded = Rule::Bound(Some(Bounds(0.1, 9.0)));
    let rules = vec![Rule::Fix(0.5), Rule::Unfix, bounded, Rule::Bound(None), Rule::Tie(vec![]), Rule::Untie];
    let one = prop_oneof![
        8 => redraws().prop_map(|change| Move::Plain(Edit::Redraw(change).into())),
        2 => ((1..5u16).prop_map(Region), place(), place()).prop_map(|(region, near, to)| Move::Corner(region, near, to)),
        1 => (1..=12u8, 1..=12u8).prop_map(|(first, last)| Move::DrawSeason(first, last)),
        1 => (-13..13).prop_map(Move::ShiftSeason),
        1 => (-3..9, -3..9).prop_map(|(a, b)| Move::AddPeriod(a, b)),
        3 => select(Movement::ALL).prop_map(Move::Movement),
        2 => (select(Engine::ALL), select(Deaths::ALL)).prop_map(|(engine, deaths)| Move::Engine(engine, deaths)),
        3 => (0..60usize, any::<bool>(), select(rules)).prop_map(|(i, is_wide, rule)| Move::Constrain(i, is_wide, rule)),
        2 => (0..60usize, -1.0..3.0).prop_map(|(i, value)| Move::Value(i, value)),
        1 => prop_oneof![fit().prop_map(Edit::RestoreFit), fit().prop_map(Edit::DeleteFit), Just(Edit::ResetParameters)].prop_map(|edit| Move::Plain(edit.into())),
        1 => (fit(), "[ -~]{0,6}").prop_map(|(number, name)| Move::Plain(Edit::RenameFit(number, name).into())),
        2 => (0..4usize, select(&["X", "Y", "AAPL"][..]), place()).prop_map(|(fleet, to, at)| Move::Cells(fleet, to, at)),
        1 => (0..3usize).prop_map(Move::RemoveCorrection),
        1 => (0..4usize).prop_map(Move::SwitchFleet),
    ];
    prop::collection::vec(one, 1..25)
}

proptest! {
    #![proptest_config(crate::base::seeded(150))]

    #[test]
    fn any_edits_undone_restore_the_project_and_redone_come_back(moves in moves()) {
        let mut study = study();
        let mut history = History::default();
        let (original, survey) = (study.project.clone(), study.survey.clone());
        for edit in moves {
            let before = study.project.clone();
            if edit.edit(&study).is_some_and(|edit| history.apply(&mut study, edit, true).is_err()) {
                prop_assert_eq!(&study.project, &before);
            }
            prop_assert_eq!(study.project.check(), Ok(()));
        }
        let edited = study.project.clone();
        let text = storage::to_text(&edited, Path::new("")).unwrap();
        prop_assert_eq!(&storage::parse(&Text::for_test(&text)).unwrap(), &edited);
        while history.can_undo() {
            history.undo(&mut study);
        }
        prop_assert_eq!((&study.project, &study.survey), (&original, &survey));
        while history.can_redo() {
            history.redo(&mut study);
        }
        prop_assert_eq!(&study.project, &edited);
    }

    #[test]
    fn regions_always_partition_the_water(changes in prop::collection::vec(redraws(), 1..20)) {
        let mut domain = study().project.setup.domain;
        for change in changes {
            let moves_shore = matches!(change, Redraw::Shore { .. } | Redraw::Regrid { .. });
            let Ok(new) = domain.redrawn(change) else { continue };
            prop_assert!(moves_shore || new.has_same_sea(&domain));
            domain = new;
            // In the exported polygons, each water cell is in one region and no land is in any.
            let zones = geojson::read(&Text::for_test(&geojson::write(&domain)), &mut vec![]).unwrap();
            let mut covered: Vec<_> = zones.iter().flat_map(|zone| &zone.polygons).flat_map(|polygon| polygon.cells(&domain.grid)).collect();
            covered.sort();
            prop_assert_eq!(covered, domain.water().map(|(cell, _)| cell).collect::<Vec<_>>());
            let again = domain.redrawn(Redraw::Zones(zones)).unwrap();
            prop_assert_eq!(&again.regions, &domain.regions);
            prop_assert!(domain.regions.regions().iter().all(|&region| again.region_name(region) == domain.region_name(region)));
        }
    }
}

#[test]
fn undoing_an_edit_keeps_the_fit_that_was_made_of_it() {
    let mut study = study();
    let mut history = History::default();
    let original = study.project.clone();
    history.apply(&mut study, Edit::Redraw(Redraw::Delete(Region(3))), true).unwrap();
    let stored = jobs::fit(&study, Monitor::none()).unwrap();
    history.apply(&mut study, Edit::AddFit(Box::new(stored)), false).unwrap();
    history.undo(&mut study);
    assert_eq!((&study.project.setup, &study.project.parameters), (&original.setup, &original.parameters));
    assert_eq!((study.current_fit().unwrap().name.as_str(), study.project.fits.len()), ("Drawn", 3));
    history.redo(&mut study);
    assert_eq!(study.current_fit().unwrap().name, "Fit 3");
}

#[test]
fn a_name_or_a_colour_does_not_make_a_fit_stale() {
    let mut study = study();
    study.apply(Edit::Redraw(Redraw::Rename(Region(1), "West".into()))).unwrap();
    study.apply(Edit::setup(&study.project.setup, |setup| setup.seasons.dated[0].name = "Warm".into())).unwrap();
    assert!(study.current_fit().is_some());
}

#[test]
fn an_autosave_is_offered_only_once_its_window_has_gone() {
    let folder = tempfile::tempdir().unwrap();
    let mut study = study();
    study.apply(Edit::Redraw(Redraw::Delete(Region(3)))).unwrap();
    let autosave = recovery::Autosave::new(folder.path()).unwrap();
    autosave.write(&study).unwrap();
    assert_eq!(recovery::abandoned(folder.path()), []);
    drop(autosave);
    let found = recovery::abandoned(folder.path()).remove(0);
    let recovered = Opening::Recovery(found.file).open().unwrap();
    assert_eq!((&recovered.project, recovered.file()), (&study.project, study.file()));
}

#[test]
fn a_constraint_does_not_pass_to_another_region_with_the_same_number() {
    let mut study = study();
    let before = study.project.setup.constraints.clone();
    let key = ParameterKey::parse("v:r1", &study.project.setup).unwrap();
    study.apply(Edit::Constrain(key, Rule::Fix(0.0))).unwrap();
    let outline = Extent { west: 180.0, east: 182.0, south: 0.0, north: 2.0 }.corners();
    let polygons = vec![Polygon { outline, holes: vec![] }];
    study.apply(Edit::Redraw(Redraw::Zones(vec![Zone { polygons, ..Default::default() }]))).unwrap();
    assert_eq!(study.project.setup.constraints, before);
}

#[test]
fn saving_never_undoes_what_another_program_has_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.ron");
    study().save(&path).unwrap();
    let [mut slow, mut quick] = [(); 2].map(|()| Study::open_project(&path).unwrap());
    let stored = jobs::fit(&slow, Monitor::none()).unwrap();
    quick.keep(Edit::RenameFit(FitNumber(1), "Renamed".into()), &path).unwrap();
    assert!(slow.save(&path).unwrap_err().cause.contains("has changed"));
    slow.keep(Edit::AddFit(Box::new(stored)), &path).unwrap();
    let fits = Study::open_project(&path).unwrap().project.fits;
    assert_eq!((fits[0].name.as_str(), fits.len()), ("Renamed", 3));
}

#[test]
fn a_prior_whose_choice_was_cut_short_is_not_kept() {
    let mut study = study();
    study.apply(Edit::setup(&study.project.setup, |setup| setup.prior = Priors::Auto)).unwrap();
    let stopped = Monitor { stop: &true.into(), ..Monitor::none() };
    assert!(jobs::fit(&study, stopped).unwrap_err().cause.contains("before its prior was chosen"));
}

/// Predicted returns by month and cell, whatever the fleets are called.
fn predicted(study: &Study) -> std::collections::BTreeMap<(usize, usize), f64> {
    let prediction = jobs::predict(study, &study.project.parameters).unwrap();
    let mut sums = std::collections::BTreeMap::new();
    for (entry, expected) in prediction.survey.fishing.iter().zip(&prediction.expected) {
        *sums.entry((entry.month, entry.cell.0)).or_default() += expected;
    }
    sums
}

/// An edit after which the model can be just what it was.
fn relabelling(study: &Study, (kind, i, a, b): (usize, usize, Position, Position)) -> Option<Edit> {
    let setup = &study.project.setup;
    let regions = setup.domain.regions.regions();
    let name = format!("NEW{}", setup.fleets.len());
    let square = |at| setup.domain.grid.square_bounds(setup.domain.grid.square_at(at));
    let fleet = Some(FleetIndex(i % setup.fleets.len())).filter(|fleet| !setup.fleets[fleet.0].is_left_out);
    match kind {
        0 | 1 => Edit::move_areas(setup, fleet?, &name, [a, b].map(square).into()).ok(),
        2 => Edit::move_areas(setup, fleet?, &name, vec![]).ok(),
        3 => check::removing_correction(study, setup.treatment.mends.len().checked_sub(1)?).ok(),
        4 => Some(Edit::Redraw(Redraw::Split { region: regions[i % regions.len()], line: [a, b] })),
        5 => Some(Edit::Redraw(Redraw::Rename(regions[i % regions.len()], name))),
        6 => Some(Edit::setup(setup, |setup| {
            setup.seasons.starts.push(1 + (i % 12) as u8);
            setup.seasons.starts.sort_unstable();
            setup.seasons.starts.dedup();
        })),
        _ => Some(Edit::setup(setup, |setup| (setup.starts, setup.errors) = (1 + i, Errors::ALL[i % 3]))),
    }
}

proptest! {
    #![proptest_config(crate::base::seeded(60))]

    #[test]
    fn no_edit_that_leaves_the_model_the_same_changes_its_predictions(
        options in proptest::array::uniform4(any::<bool>()),
        factors in prop::collection::vec(0.5..1.5f64, 17),
        edits in prop::collection::vec((0..8usize, 0..24usize, place(), place()), 1..7),
    ) {
        let mut study = study();
        study.apply(Edit::setup(&study.project.setup, |setup| {
            setup.constraints = Default::default();
            (setup.refinements.is_anisotropic, setup.refinements.has_residents) = (options[0], options[1]);
            setup.refinements.catchability = Seasonality::ALL[usize::from(options[2])];
            setup.fleets[0].seeding = options[2].then_some(Seeding { planted: 40, reported: 20 });
        })).unwrap();
        study.apply(Edit::ResetParameters).unwrap();
        let layout = ParameterLayout::new(&study.project.setup);
        let table = &study.project.parameters;
        let values = layout.parameters.iter().zip(factors.iter().cycle());
        let values = values.map(|(own, factor)| (own.key, if own.get(table) == 0.0 { factor - 1.0 } else { factor * own.get(table) }));
        study.apply(Edit::Parameters(values.collect())).unwrap();
        if options[3] {
            study.apply(Edit::Constrain(layout.parameters[1].key, Rule::Fix(0.004))).unwrap();
        }
        let before = predicted(&study);
        for choice in edits {
            let Some(edit) = relabelling(&study, choice) else { continue };
            if study.apply(edit).is_ok() {
                let after = predicted(&study);
                prop_assert!(after.keys().eq(before.keys()));
                prop_assert!(after.values().zip(before.values()).all(|(a, b)| (a - b).abs() <= 1e-9 * b), "{:?}", choice);
            }
        }
    }
}
