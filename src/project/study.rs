//! An open project: the document, its records, and where they fall on its grid.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::biomass::LastSmoothed;
use super::fields::Shelf;
use super::locate::is_project;
use super::stock::Memos;
use super::{
    Edit, FitNumber, Intake, Project, Sample, StoredFit, atomic, import, moved, source, store, write_atomically,
    write_new,
};
use crate::analysis::{Layout, Parameters, Preset, Suggestion, suggest_fleets};
use crate::base::words::{quoted, thousands};
use crate::base::{Problem, Result};
use crate::data::{Owner, Records, Survey};
use crate::formats::Text;
use crate::ocean::{Month, Period};

/// Cloning one is cheap, and is how a job takes what it needs to another thread.
#[derive(Clone)]
pub struct Study {
    pub(super) project: Project,
    pub records: Arc<Records>,
    pub(super) survey: Arc<Survey>,
    /// What was doubtful in the files.
    pub warnings: Vec<Problem>,
    pub(super) home: Home,
    /// The checksum of its file when that was last read or written.
    pub(super) seen: Option<String>,
    pub(super) shelf: Shelf,
    pub(super) last_smoothed: LastSmoothed,
    pub(super) memos: Memos,
    /// Where a sample's files went when it was saved. Steps of undo from before then know them only by name.
    pub(super) unpacked_to: PathBuf,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) enum Home {
    Unsaved,
    /// Its data are inside the program.
    Sample(Sample),
    File(PathBuf),
}

impl Home {
    /// A data file of the project that came from `origin`. A sample's own have no folder.
    fn fetch(&self, data: &Path, origin: &Path) -> Result<Vec<u8>> {
        match self {
            Self::Sample(sample) if data.is_relative() => sample.fetch(data),
            _ if data.exists() => Text::read_bytes(data),
            _ => {
                let remedy = format!(
                    "Put it back or beside the project, or correct its path under `sources` in {}",
                    origin.display()
                );
                Err(Problem::new("this data file of the project is missing", remedy).in_file(data))
            }
        }
    }
}

/// Something for the window to open. No paths is nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Opening {
    Paths(Vec<PathBuf>),
    /// Tables that the user has looked over.
    Tables(Intake),
    Sample(Sample),
    /// Unsaved work, from its autosave.
    Recovery(PathBuf),
}

impl Opening {
    pub fn open(&self) -> Result<Study> {
        match self {
            Self::Paths(paths) => Study::open(paths).and_then(recommended_if_new),
            Self::Tables(intake) => Study::from_intake(intake).and_then(recommended_if_new),
            Self::Sample(sample) => sample.open(),
            Self::Recovery(file) => super::recovery::open(file),
        }
    }
}

/// A stored project and a `.par` each state their own model.
fn recommended_if_new(mut study: Study) -> Result<Study> {
    let has_par = study.project.sources.iter().any(|source| source.role == source::Role::TagestPar);
    if study.home == Home::Unsaved && !has_par && study.project.has_model() {
        study.apply(Edit::setup(&study.project.setup, |setup| Preset::Recommended.apply(setup)))?;
    }
    Ok(study)
}

impl Study {
    pub(super) fn new(mut project: Project, records: Records, warnings: Vec<Problem>) -> Result<Self> {
        if records
            .effort
            .iter()
            .any(|row| matches!(row.fleet, Owner::Listed(fleet) if fleet.0 >= project.setup.fleets.len()))
        {
            return Err(Problem::new("the data now have more fleets than the project", "Make a new project from them"));
        }
        project.setup.check_geometry(&records)?;
        project.setup.has_tracks = !records.fixes.is_empty();
        let survey = Arc::new(project.setup.survey(&records));
        Ok(Self {
            project,
            records: Arc::new(records),
            survey,
            warnings,
            home: Home::Unsaved,
            seen: None,
            shelf: Shelf::default(),
            last_smoothed: LastSmoothed::default(),
            memos: Memos::default(),
            unpacked_to: PathBuf::new(),
        })
    }

    pub fn open_project(path: &Path) -> Result<Self> {
        let bytes = Text::read_bytes(path)?;
        let mut project = store::parse(&Text::decode(path, &bytes)?)?;
        let folder = folder_of(path);
        project.paths_mut().for_each(|path| *path = store::resolve(&folder.join(&*path)));
        let news = moved::find_again(&mut project, &folder);
        let mut study = Self::load(project, Home::File(store::resolve(path)), path)?;
        study.warnings.extend(news);
        Ok(Self { seen: Some(source::sha256(&bytes)), ..study })
    }

    /// Reads the data of a project that came from the file `origin`.
    pub(super) fn load(mut project: Project, home: Home, origin: &Path) -> Result<Self> {
        let fetch = |data: &Path| home.fetch(data, origin);
        let mut warnings = Vec::new();
        let records = source::load(&mut project.sources, fetch, &mut warnings)?;
        warnings.extend(project.fields.iter_mut().filter_map(|field| field.look_again(&home)));
        Ok(Self { home, ..Self::new(project, records, warnings).map_err(|problem| problem.in_file(origin))? })
    }

    pub(super) fn fetch(&self, data: &Path) -> Result<Vec<u8>> {
        self.home.fetch(data, self.file().unwrap_or("the project".as_ref()))
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn survey(&self) -> &Arc<Survey> {
        &self.survey
    }

    /// Where it was opened from or last saved.
    pub fn file(&self) -> Option<&Path> {
        match &self.home {
            Home::File(path) => Some(path),
            _ => None,
        }
    }

    /// The sample that it is, until it is saved.
    pub fn sample(&self) -> Option<Sample> {
        if let Home::Sample(sample) = self.home { Some(sample) } else { None }
    }

    /// The project as it would be written at `path`.
    pub fn to_text(&self, path: &Path) -> Result<String> {
        if !is_project(path) && self.file() != Some(&store::resolve(path)) {
            return Err(Problem::new("a project's name ends in .ron", "Add that ending").in_file(path));
        }
        store::to_text(&self.project, &folder_of(path))
    }

    /// Whether something else has written its file since it was read.
    pub fn is_overtaken(&self) -> bool {
        let on_disk = self.file().and_then(|file| std::fs::read(file).ok());
        on_disk.zip(self.seen.as_ref()).is_some_and(|(bytes, seen)| source::sha256(&bytes) != *seen)
    }

    /// Saves, unless that would undo what something else has written.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        let _turn = atomic::take_turn(&folder_of(path));
        if self.file() == Some(&store::resolve(path)) && self.is_overtaken() {
            return Err(
                Problem::new("the file has changed since it was opened", "Nothing was saved: try again").in_file(path)
            );
        }
        self.save_over(path)
    }

    /// Saves the result of long work into the project's file as that is now, which may not be as it was opened.
    pub fn keep(&mut self, result: Edit, path: &Path) -> Result<()> {
        let _turn = atomic::take_turn(&folder_of(path));
        let mut keep = || {
            let mut latest = if self.is_overtaken() { Self::open_project(path)? } else { self.clone() };
            latest.apply(result.clone()).and_then(|()| latest.project.check())?;
            latest.save_over(path).map(|()| *self = latest)
        };
        keep().map_err(|problem| match self.rescue(result) {
            Some(copy) => {
                Problem { remedy: format!("{}. The result is safe in {}", problem.remedy, copy.display()), ..problem }
                    .in_file(path)
            }
            None => problem.in_file(path),
        })
    }

    /// Saves a copy with a result that the project's own file could not take, in the system's temporary folder.
    fn rescue(&self, result: Edit) -> Option<PathBuf> {
        let is_work = matches!(result, Edit::AddFit(_) | Edit::Score(..) | Edit::AddProfile(..) | Edit::Replicates(_));
        let mut copy = is_work.then(|| self.clone())?;
        copy.apply(result).and_then(|()| copy.project.check()).ok()?;
        let file =
            tempfile::Builder::new().prefix("tagdrift-rescued-").suffix(".ron").tempfile().ok()?.into_temp_path();
        copy.save_over(&file).ok().and_then(|()| file.keep().ok())
    }

    /// Saves atomically. A sample's data go into a folder beside the project, for it to point to.
    pub fn save_over(&mut self, path: &Path) -> Result<()> {
        let mut saved = self.clone();
        let mut data = Vec::new();
        if let Home::Sample(sample) = self.home {
            let folder = folder_of(path).join(format!("{}-data", import::stem(path)));
            data.extend(sample.data_files().map(|(name, contents)| (folder.join(name), contents)));
            saved.project.paths_mut().for_each(|path| *path = folder.join(&*path));
            saved.unpacked_to = folder;
        }
        let text = saved.to_text(path)?;
        write_new(&data, "Save the project under another name")?;
        write_atomically(path, text.as_bytes())?;
        *self = Self { home: Home::File(store::resolve(path)), seen: Some(source::sha256(text.as_bytes())), ..saved };
        Ok(())
    }

    /// Writes a figure or a table, but never over the project or its data.
    pub fn export(&self, path: &Path, contents: &[u8]) -> Result<()> {
        self.check_export(path).and_then(|()| write_atomically(path, contents))
    }

    /// Refuses a path that is sure to fail, before any work is spent on it.
    pub fn check_export(&self, path: &Path) -> Result<()> {
        if path.is_dir() {
            return Err(Problem::new("this is a folder", "Name a file in it").in_file(path));
        }
        let target = path.canonicalize().ok();
        let fields = self.project.fields.iter().flat_map(|field| &field.files);
        let mut own = self
            .project
            .sources
            .iter()
            .map(|source| &source.path)
            .chain(fields)
            .map(PathBuf::as_path)
            .chain(self.file());
        if target.is_some() && own.any(|own| own.canonicalize().ok() == target) {
            return Err(
                Problem::new("this is the project or one of its data files", "Choose another name").in_file(path)
            );
        }
        atomic::check_is_writable(path)
    }

    /// Whether a fit was made on the data as they are now.
    pub fn has_data_of(&self, stored: &StoredFit) -> bool {
        stored.data == self.project.fingerprint(&stored.setup)
    }

    /// What to say of a fit that was not.
    pub fn staleness(&self, number: FitNumber) -> Option<Problem> {
        let stored = self.project.fit(number).ok().filter(|stored| !self.has_data_of(stored))?;
        Some(Problem::new(
            format!("the data or the fields have changed since {}", quoted(&stored.name)),
            "Its estimates are not of these: fit again",
        ))
    }

    /// The fits of just these data and this model, latest first.
    pub fn fits_of_model(&self) -> impl Iterator<Item = &StoredFit> {
        let (fits, data) =
            (self.project.fits.iter().rev().map(Arc::as_ref), self.project.fingerprint(&self.project.setup));
        fits.filter(move |stored| stored.data == data && stored.setup.is_same_model(&self.project.setup))
    }

    /// The fit whose estimates the parameters are, if they are any fit's.
    pub fn current_fit(&self) -> Option<&StoredFit> {
        let layout = Layout::new(&self.project.setup);
        let shown = layout.conform(&self.project.parameters);
        let values = || layout.parameters.iter().map(|parameter| parameter.get(&shown));
        let same = self
            .fits_of_model()
            .filter(|stored| stored.fit.estimates.iter().map(|estimate| estimate.value).eq(values()));
        same.min_by_key(|stored| Some(stored.number) != self.project.based_on)
    }

    /// For what can be done only with a fit.
    pub fn fitted(&self) -> Result<&StoredFit> {
        self.current_fit().ok_or_else(|| {
            let example = self.project.fits.last().map(|latest| format!(", as with --fit {}", latest.number.0));
            let remedy = format!("Fit first, or choose a stored fit{}", example.unwrap_or_default());
            Problem::new("the parameters are not those of a fit", remedy)
        })
    }

    /// The fit that the view shows beside the maps.
    pub fn beside(&self) -> Option<&StoredFit> {
        self.project.fit(self.project.view.beside?).ok()
    }

    /// What an edit did that its maker may not have meant.
    pub fn side_effects(&self, before: &Self) -> Vec<Problem> {
        let (now, then) = (&self.project.setup, &before.project.setup);
        let regions = now.domain.regions.regions();
        let gone = then.domain.regions.regions().into_iter().filter(|region| !regions.contains(region));
        let gone: Vec<String> = gone.map(|region| then.domain.region_name(region)).collect();
        let [used, was_used] =
            [self, before].map(|study| study.survey.journeys().map(|journey| journey.count).sum::<f64>());
        let empty =
            now.seasons.all().find(|&season| now.months_in(season) == 0).filter(|_| now.seasons != then.seasons);
        let is_finer = now.domain.grid.cell_width < then.domain.grid.cell_width && now.domain.grid.cell_width < 1.0;
        [
            (!gone.is_empty()).then(|| {
                Problem::new(format!("no cell is left in region {}", gone.join(", ")), "It is gone from the model")
            }),
            (used != was_used && was_used > 0.0).then(|| {
                let cause = format!("{} recaptures are now used, where {} were", thousands(used), thousands(was_used));
                let ranking =
                    if self.project.fits.is_empty() { "" } else { "; earlier fits cannot be ranked against new ones" };
                Problem::new(cause, format!("The ledger says why{ranking}"))
            }),
            empty.map(|season| {
                let cause = format!("no month of the model is in season {season}, {}", now.seasons.name(season));
                Problem::new(cause, "Nothing can be learnt about it: move it or remove it")
            }),
            (now.constraints.keys().count() < then.constraints.keys().count()
                && (now.seasons != then.seasons
                    || !gone.is_empty()
                    || now.blueprint().weights != then.blueprint().weights))
                .then(|| {
                    Problem::new(
                        "a constraint was on a season, region or weight that is gone",
                        "It is dropped: set it again if it is still wanted",
                    )
                }),
            (now.treatment.mends.len() + usize::from(Arc::ptr_eq(&self.records, &before.records))
                < then.treatment.mends.len())
            .then(|| {
                Problem::new("a mend was of a fleet that is gone", "It is dropped: make it again if it is still wanted")
            }),
            is_finer.then(|| {
                Problem::new(
                    "the cells are now under a degree",
                    "Records that give whole degrees all fall in their south-west cell",
                )
            }),
        ]
        .into_iter()
        .flatten()
        .chain(self.mend_cautions(before))
        .collect()
    }

    /// A copy with other values for the same parameters, such as a fit's on its way.
    pub fn with_values(&self, parameters: Parameters) -> Self {
        Self { project: Project { parameters, ..self.project.clone() }, ..self.clone() }
    }

    /// The study as it was for one of its fits.
    pub fn at_fit(&self, number: FitNumber) -> Result<Self> {
        let mut study = self.clone();
        study.apply(Edit::RestoreFit(number)).map(|()| study)
    }

    /// The months that the view adds up.
    pub fn span(&self) -> Period {
        self.project.view.span.period(self.project.setup.period, self.month())
    }

    pub fn suggested_fleets(&self) -> Vec<Suggestion> {
        suggest_fleets(&self.project.setup, &self.records, &self.survey)
    }

    /// Whether any match is suggested.
    pub fn needs_fleets_matched(&self) -> bool {
        !self.suggested_fleets().is_empty()
    }

    /// The month in view. Until one is chosen it is the month with most returns.
    pub fn month(&self) -> Month {
        let period = self.project.setup.period;
        period.nearest(self.project.view.month.unwrap_or_else(|| {
            let returns = self.survey.returns_by_month();
            period.month((0..returns.len()).rev().max_by(|&a, &b| returns[a].total_cmp(&returns[b])).unwrap_or(0))
        }))
    }
}

/// Where a project's relative paths start: beside the file itself, if `project` is a link to it.
fn folder_of(project: &Path) -> PathBuf {
    let target = project.canonicalize().ok().filter(|_| project.is_symlink());
    let mut folder = store::resolve(target.as_deref().unwrap_or(project));
    folder.pop();
    folder
}
