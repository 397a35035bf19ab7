//! An open project: the document, its records, and where they fall on its grid.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fields::FieldCache;
use super::memo::Memos;
use super::storage::{self, folder_of, moved};
use super::{Edit, FitNumber, Intake, Project, Sample, StoredFit, source};
use crate::base::words::{counted, quoted};
use crate::base::{Problem, Result};
use crate::data::{Owner, Records, Survey, Treatment};
use crate::formats::Text;
use crate::model::{ParameterLayout, Parameters, Preset};
use crate::ocean::{Month, Period};

/// An open project. Cloning a study is cheap, and is how a job takes what it needs to another thread.
#[derive(Clone)]
pub struct Study {
    pub(super) project: Project,
    /// The records as the files give them.
    pub(super) as_read: Arc<Records>,
    /// The records after any corrections of their rows.
    pub records: Arc<Records>,
    /// How many rows those corrections name that the files no longer have.
    pub(super) lost_rows: usize,
    pub(super) survey: Arc<Survey>,
    /// What was doubtful in the files.
    pub warnings: Vec<Problem>,
    pub(super) home: Home,
    /// The checksum of the project's file when that was last read or written.
    pub(super) seen: Option<String>,
    pub(super) field_cache: FieldCache,
    pub(super) memos: Memos,
    /// Where a sample's files went when it was saved. Steps of undo from before then know them only by name.
    pub(super) unpacked_to: PathBuf,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) enum Home {
    Unsaved,
    /// A sample, whose data are embedded in the program.
    Sample(Sample),
    File(PathBuf),
}

impl Home {
    /// Reads a data file of the project that came from `origin`. A sample's own files have no folder.
    fn fetch(&self, data: &Path, origin: &Path) -> Result<Vec<u8>> {
        match self {
            Self::Sample(sample) if data.is_relative() => sample.fetch(data),
            _ if data.exists() => Text::read_bytes(data),
            _ => {
                let origin = origin.display();
                let remedy =
                    format!("Put it back or beside the project, or correct its path under `sources` in {origin}");
                Err(Problem::new("this data file of the project is missing", remedy).in_file(data))
            }
        }
    }
}

/// Something for the window to open. An empty list of paths opens nothing.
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
            Self::Recovery(file) => storage::recovery::open(file),
        }
    }
}

/// Gives a new project the recommended model. A stored project and a `.par` each state their own.
fn recommended_if_new(mut study: Study) -> Result<Study> {
    let has_par = study.project.sources.iter().any(|source| source.role == source::SourceRole::TagestPar);
    if study.home == Home::Unsaved && !has_par && study.project.has_model() {
        study.apply(Edit::setup(&study.project.setup, |setup| Preset::Recommended.apply(setup)))?;
    }
    Ok(study)
}

/// The records after the corrections of their rows, and how many rows those could not find.
pub(super) fn corrected(as_read: &Arc<Records>, treatment: &Treatment) -> (Arc<Records>, usize) {
    let mut records = as_read.clone();
    let lost = treatment.of_rows().map(|correction| correction.apply(Arc::make_mut(&mut records))).sum();
    (records, lost)
}

pub(super) fn lost_rows_warning(lost: usize) -> Option<Problem> {
    let cause =
        format!("the corrections name {} that the data no longer have in that form and place", counted(lost, "row"));
    (lost > 0).then(|| Problem::new(cause, "Those are not corrected: look at the findings again, in Check data"))
}

impl Study {
    pub(super) fn new(mut project: Project, records: Records, mut warnings: Vec<Problem>) -> Result<Self> {
        let is_unknown = |owner: &Owner| matches!(owner, Owner::Listed(fleet) if fleet.0 >= project.setup.fleets.len());
        if records.effort.iter().any(|row| is_unknown(&row.fleet)) {
            return Err(Problem::new("the data now have more fleets than the project", "Make a new project from them"));
        }
        project.setup.check_geometry(&records)?;
        let as_read = Arc::new(records);
        let (records, lost_rows) = corrected(&as_read, &project.setup.treatment);
        project.setup.has_tracks = !records.fixes.is_empty();
        warnings.extend(lost_rows_warning(lost_rows));
        let survey = Arc::new(project.setup.survey(&records));
        Ok(Self {
            project,
            as_read,
            records,
            lost_rows,
            survey,
            warnings,
            home: Home::Unsaved,
            seen: None,
            field_cache: FieldCache::default(),
            memos: Memos::default(),
            unpacked_to: PathBuf::new(),
        })
    }

    pub fn open_project(path: &Path) -> Result<Self> {
        let bytes = Text::read_bytes(path)?;
        let mut project = storage::parse(&Text::decode(path, &bytes)?)?;
        let folder = folder_of(path);
        project.paths_mut().for_each(|path| *path = storage::resolve(&folder.join(&*path)));
        let news = moved::find_again(&mut project, &folder);
        let mut study = Self::load(project, Home::File(storage::resolve(path)), path)?;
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

    /// Where the project was opened from or last saved.
    pub fn file(&self) -> Option<&Path> {
        match &self.home {
            Home::File(path) => Some(path),
            _ => None,
        }
    }

    /// The sample that this study is, until it is saved.
    pub fn sample(&self) -> Option<Sample> {
        if let Home::Sample(sample) = self.home { Some(sample) } else { None }
    }

    /// Whether a fit was made on the data as they are now.
    pub fn has_data_of(&self, stored: &StoredFit) -> bool {
        stored.data == self.project.fingerprint(&stored.setup)
    }

    /// The warning for a fit whose data or fields have changed since.
    pub fn staleness(&self, number: FitNumber) -> Option<Problem> {
        let stored = self.project.fit(number).ok().filter(|stored| !self.has_data_of(stored))?;
        let cause = format!("the data or the fields have changed since {}", quoted(&stored.name));
        Some(Problem::new(cause, "Its estimates are not of these: fit again"))
    }

    /// The fits of just these data and this model, latest first.
    pub fn fits_of_model(&self) -> impl Iterator<Item = &StoredFit> {
        let fits = self.project.fits.iter().rev().map(Arc::as_ref);
        let data = self.project.fingerprint(&self.project.setup);
        fits.filter(move |stored| stored.data == data && stored.setup.is_same_model(&self.project.setup))
    }

    /// The fit whose estimates the parameters are, if they are any fit's.
    pub fn current_fit(&self) -> Option<&StoredFit> {
        let layout = ParameterLayout::new(&self.project.setup);
        let shown = layout.conform(&self.project.parameters);
        let values = || layout.parameters.iter().map(|parameter| parameter.get(&shown));
        let has_values = |stored: &&StoredFit| stored.fit.estimates.iter().map(|estimate| estimate.value).eq(values());
        self.fits_of_model().filter(has_values).min_by_key(|stored| Some(stored.number) != self.project.based_on)
    }

    /// The current fit, or an error for work that needs one.
    pub fn fitted(&self) -> Result<&StoredFit> {
        self.current_fit().ok_or_else(|| {
            let example =
                self.project.fits.last().map(|latest| format!(" (in a command, as with --fit {})", latest.number.0));
            let remedy = format!("Fit first, or choose a stored fit{}", example.unwrap_or_default());
            Problem::new("the parameters are not those of a fit", remedy)
        })
    }

    /// The fit that was made last before another.
    pub fn fit_before(&self, stored: &StoredFit) -> Option<&StoredFit> {
        self.project.fits.iter().rev().map(Arc::as_ref).find(|other| other.number < stored.number)
    }

    /// The fit that the view shows beside the maps.
    pub fn beside(&self) -> Option<&StoredFit> {
        self.project.fit(self.project.view.beside?).ok()
    }

    /// The other fits that the view shows: any beside the maps, and then those laid over the charts.
    pub fn compared_fits(&self) -> Vec<&StoredFit> {
        let view = &self.project.view;
        let overlaid = view.overlaid.iter().filter(|&&number| Some(number) != view.beside);
        view.beside.iter().chain(overlaid).filter_map(|&number| self.project.fit(number).ok()).collect()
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

    /// The month in view, which may be after the model's last if the scenario in view runs on.
    pub fn timeline_month(&self) -> Month {
        self.project.view.month.map_or_else(|| self.month(), |month| self.project.scenario_period().nearest(month))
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
