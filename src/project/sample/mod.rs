//! The samples, which are embedded so that an installed program has them.

mod anchoveta;
mod cod;
mod skipjack_east;
mod skipjack_west;
mod yellowfin_hawaii;

use std::path::Path;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson, StandardNormal};

use super::source::{Source, SourceRole};
use super::storage::atomic::write_new;
use super::study::{Home, Study};
use super::{Project, fleets, parameter_table, source, storage};
use crate::base::{Choice, Problem, Result, choice};
use crate::data::Records;
use crate::formats::tables::Hints;
use crate::formats::{Text, tables};
use crate::model::Setup;

const PROJECT: &str = "project.ron";
pub(super) const NOTICE: &str = "SIMULATED by Tagdrift. These are not observations.\n";

choice! {
    Sample {
        SkipjackWest = ("skipjack-west", "Skipjack in the western Pacific", "A simulated survey on the real coastline: five fleets, nine release sites, and a known truth to recover."),
        YellowfinHawaii = ("yellowfin-hawaii", "Yellowfin round Hawaii", "Simulated fleets on the grid of Bills and Sibert, with an offshore hot spot to find and their tagging experiment to plan."),
        SkipjackEast = ("skipjack-east", "Skipjack in the eastern Pacific", "Simulated tags and archival tracks, with a liking for water of 25.5 °C, three fleets, and a biomass to estimate."),
        Cod = ("cod", "Northeast Arctic cod", "The real series of Huse and Ottersen (2003), from which to forecast recruitment and biomass."),
        Anchoveta = ("anchoveta", "Anchoveta off Peru", "Simulated landings and plankton casts, with one place and lag at which the plankton feeds the stock."),
        SkipjackSchools = ("skipjack-schools", "Skipjack in schools", "A simulated survey of fish that school and are released on any day, as real ones are, with the recommended model and a known truth."),
    }
}

macro_rules! embed {
    ($folder:literal: $($name:literal),+ $(,)?) => {
        &[$(($name, include_bytes!(concat!("../../../sample_data/", $folder, "/", $name)))),+]
    };
}

impl Sample {
    fn files(self) -> &'static [(&'static str, &'static [u8])] {
        match self {
            Self::SkipjackWest => embed!("skipjack-west": "project.ron", "README.md", "truth.csv", "tags.dat",
                "DWPL.dat", "DWPS.dat", "BSPL.dat", "SOPL.dat", "FJPL.dat", "sst.nc",
                "domain/file_nam.dat", "domain/west.prn", "domain/dates.dat", "domain/fleets.dat",
            ),
            Self::SkipjackSchools => embed!("skipjack-schools":
                "project.ron", "README.md", "truth.csv", "tags.dat",
                "DWPL.dat", "DWPS.dat", "BSPL.dat", "SOPL.dat", "FJPL.dat", "sst.nc",
                "domain/file_nam.dat", "domain/west.prn", "domain/dates.dat", "domain/fleets.dat",
            ),
            Self::Cod => embed!("cod": "project.ron", "README.md", "cod.csv"),
            Self::Anchoveta => {
                embed!("anchoveta": "project.ron", "README.md", "landings.csv", "plankton.csv", "nino3.csv", "truth.csv")
            }
            Self::SkipjackEast => embed!("skipjack-east":
                "project.ron", "README.md", "truth.csv", "true_biomass.csv", "releases.csv", "recaptures.csv", "tracks.csv",
                "sets.csv", "sst.csv",
            ),
            Self::YellowfinHawaii => embed!("yellowfin-hawaii":
                "project.ron", "README.md", "releases.csv", "recaptures.csv", "longline.csv", "troll_handline.csv",
            ),
        }
    }

    pub(super) fn data_files(self) -> impl Iterator<Item = (&'static str, &'static [u8])> {
        self.files().iter().copied().filter(|(name, _)| *name != PROJECT)
    }

    /// Opens the embedded copy, which needs no disk.
    pub fn open(self) -> Result<Study> {
        let file = Path::new(PROJECT);
        Study::load(storage::parse(&Text::decode(file, &self.fetch(file)?)?)?, Home::Sample(self), file)
    }

    pub(super) fn embedded(self, path: &Path) -> Option<&'static [u8]> {
        self.files().iter().find(|(name, _)| Path::new(name) == path).map(|&(_, contents)| contents)
    }

    pub(super) fn fetch(self, path: &Path) -> Result<Vec<u8>> {
        fetch_from(self.files(), path)
    }

    /// The sample with the parameters that its recaptures were drawn from.
    pub fn open_at_truth(self) -> Result<Study> {
        let table = Path::new("truth.csv");
        Ok(parameter_table::with_parameters(&self.open()?, &Text::decode(table, &self.fetch(table)?)?)?.0)
    }

    /// Writes the embedded files into a folder or, given a seed, a fresh draw from the same truth.
    pub fn write(self, folder: &Path, seed: Option<u64>) -> Result<std::path::PathBuf> {
        let files = match seed {
            Some(seed) => self.generate(seed)?,
            None => self.files().iter().map(|&(name, contents)| (name.into(), contents.into())).collect(),
        };
        let files: Vec<_> = files.into_iter().map(|(name, contents)| (folder.join(name), contents)).collect();
        write_new(&files, "Choose an empty folder for the sample")?;
        Ok(folder.join(PROJECT))
    }

    fn generate(self, seed: u64) -> Result<Vec<(String, Vec<u8>)>> {
        match self {
            Self::SkipjackWest | Self::SkipjackSchools => skipjack_west::generate(self, seed),
            Self::SkipjackEast => skipjack_east::generate(seed),
            Self::Cod => cod::generate(seed),
            Self::Anchoveta => anchoveta::generate(seed),
            Self::YellowfinHawaii => yellowfin_hawaii::generate(seed),
        }
    }
}

/// A factor round 1 whose logarithm has this deviation.
fn lognormal(deviation: f64, rng: &mut ChaCha8Rng) -> f64 {
    (deviation * rng.sample::<f64, _>(StandardNormal)).exp()
}

/// Reads generated tables through the readers, each as it is guessed.
fn guess_tables(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)], hints: &Hints) -> Result<(Vec<Source>, Records)> {
    let mut sources = Vec::new();
    for (name, text) in files {
        let reading = tables::guess(&tables::open(name.as_ref(), text.as_ref())?[0], hints).reading;
        sources.push(Source::new(name.as_ref(), SourceRole::Table(reading)));
    }
    let records = source::load(&mut sources, |path| fetch_from(files, path), &mut vec![])?;
    Ok((sources, records))
}

/// Reads generated tables, and gives the setup their fleets.
pub(super) fn load_tables(
    files: &[(String, String)],
    setup: &Setup,
    hints: &Hints,
) -> Result<(Vec<Source>, Records, Setup)> {
    let (sources, records) = guess_tables(files, hints)?;
    let setup = fleets::in_step(setup.clone(), &sources, &records);
    Ok((sources, records, setup))
}

/// A project of series and samples, which remembers the seed that it was made with.
fn load_measured(sample: Sample, files: &[(&str, Vec<u8>)], seed: u64) -> Result<Project> {
    let (sources, records) = guess_tables(files, &Hints::default())?;
    let mut project = Project::of_measured(sample.label().into(), sources, &records);
    project.setup.seed = seed;
    Ok(project)
}

fn poisson(mean: f64, rng: &mut ChaCha8Rng) -> f64 {
    Poisson::new(mean).map_or(0.0, |counts| counts.sample(rng))
}

fn fetch_from(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)], path: &Path) -> Result<Vec<u8>> {
    let found = files.iter().find(|(name, _)| name.as_ref() == path).map(|(_, contents)| contents.as_ref().into());
    found.ok_or_else(|| Problem::new("the sample lacks this file", "Install Tagdrift again").in_file(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_embedded_files_are_what_the_generator_makes() {
        for &sample in Sample::ALL {
            let generated = sample.generate(sample.open().unwrap().project().setup.seed).unwrap();
            assert_eq!(generated.len(), sample.files().len());
            for (name, contents) in generated {
                assert!(fetch_from(sample.files(), name.as_ref()).unwrap() == contents, "{name} differs");
            }
            assert_eq!(sample.open().unwrap().warnings, []);
        }
    }
}
