//! One replicate's data, as tables and a project that reads them.

use std::path::Path;

use super::changes;
use crate::analysis::design::{Experiment, Scenario};
use crate::base::{Problem, Result};
use crate::data::{Fishing, Fleet, Survey, Treatment};
use crate::formats::table::{Value, on_plane, to_csv};
use crate::formats::tables::Hints;
use crate::model::{Parameters, Setup};
use crate::movement::Movement;
use crate::project::sample::{NOTICE, load_tables};
use crate::project::storage::atomic::write_new;
use crate::project::{Project, Study, import, is_project, storage};

fn tables(Experiment { truth, .. }: &Experiment, survey: &Survey) -> Vec<(String, String)> {
    let setup = &truth.setup;
    let grid = &truth.setup.domain.grid;
    let event = |month: usize, cell| {
        [setup.period.month(month).to_string().into(), grid.centre(cell).lat.into(), grid.centre(cell).lon.into()]
    };
    let fleet = |entry: &Fishing| Value::from(setup.fleets[entry.fleet.0].label.as_str());
    let mut releases = Vec::new();
    let mut next_tags = Vec::new();
    let mut last = 0;
    for release in &survey.releases {
        let tags = release.tags as usize;
        let numbers = [tags.into(), (last + 1).into(), (last + tags).into()];
        releases.push([&event(release.month, release.cell)[..], &numbers].concat());
        next_tags.push(last + 1..);
        last += tags;
    }
    let mut recaptures = Vec::new();
    for (used, entry) in survey.returns.iter().map(|used| (used, &survey.fishing[used.fishing])) {
        let row = |tag: usize| [&[tag.into()][..], &event(entry.month, entry.cell), &[fleet(entry)]].concat();
        recaptures.extend(next_tags[used.release].by_ref().take(used.count as usize).map(row));
    }
    let row = |entry: &Fishing| [&event(entry.month, entry.cell)[..], &[fleet(entry), entry.effort.into()]].concat();
    let effort = survey.fishing.iter().map(row);
    let files = [
        ("releases.csv", to_csv(&["release_date", "lat", "lon", "released", "first_tag", "last_tag"], releases)),
        ("recaptures.csv", to_csv(&["tag", "recapture_date", "lat", "lon", "fleet"], recaptures)),
        ("effort.csv", to_csv(&["date", "lat", "lon", "fleet", "effort"], effort)),
    ];
    let text = |csv: Vec<u8>| {
        format!("{NOTICE}{}", String::from_utf8_lossy(&if grid.geometry.is_plane() { on_plane(&csv) } else { csv }))
    };
    let files = files.into_iter().filter(|(name, _)| *name != "recaptures.csv" || !survey.returns.is_empty());
    files.map(|(name, csv)| (name.into(), text(csv))).collect()
}

/// A warning, if the project that is written has another movement than the replicate's.
pub fn change_on_export(study: &Study) -> Option<Problem> {
    let [_, fitted] = changes::true_and_fitted(study);
    let cause = "the covariates are of the real months, so the new project moves its fish by regions";
    fitted.movement.is_driven().then(|| Problem::new(cause, "Add fields to it to fit the replicate's own model"))
}

/// Writes a project with the fitted model, and its tables in a folder beside it. Returns the recaptures.
pub fn write_replicate(study: &Study, path: &Path, number: u32) -> Result<u32> {
    if !is_project(path) {
        return Err(Problem::new("simulated data are written as a project", "End its name in .ron").in_file(path));
    }
    let (experiment, case) = super::case::case(&changes::truth(study)?, &Scenario::default())?;
    let survey = experiment.draw(study.project.design.seed, number)?;
    let files = tables(&experiment, &survey);
    let mut fitted = experiment.fitted.setup.clone();
    fitted.fleets.iter_mut().for_each(|fleet| *fleet = Fleet { file_name: fleet.label.clone(), ..fleet.clone() });
    let movement = if fitted.movement.is_driven() { Movement::Regions } else { fitted.movement };
    let seed = study.project.design.seed.wrapping_add(number.into());
    let plain =
        Setup { movement, seed, drivers: Default::default(), treatment: Treatment::default(), ..fitted.clone() };
    let hints = Hints { square: Some([0.0; 2]), is_planar: study.records.is_planar, ..Hints::default() };
    let (mut sources, records, mut setup) = load_tables(&files, &plain, &hints)?;
    setup.constraints = fitted.constraints.carried_over(&fitted, &setup);

    let folder = format!("{}-data", import::stem(path));
    sources.iter_mut().for_each(|source| source.path = format!("{folder}/{}", source.path.display()).into());
    let start = Parameters::starting(&setup, &setup.survey(&records));
    let name = format!("{}, replicate {number}", case.label);
    let project = Project { simulated: true, ..Project::new(name, sources, setup, start) };
    let mut files: Vec<_> =
        files.into_iter().map(|(name, text)| (path.with_file_name(&folder).join(name), text)).collect();
    files.push((path.into(), storage::to_text(&project, Path::new(""))?));
    write_new(&files, "Choose another name for the simulated data")?;
    Ok(survey.returns.iter().map(|used| used.count).sum())
}
