//! A study of so many replicates of each of some cases. It can be run whole or in shards, and resumed.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::journal::{self, Journal, JournalEntry, JournalHeader, Shard};
use super::{Scope, case, changes};
use crate::analysis::design::{Batch, Replicate, Scenario};
use crate::base::words::counted;
use crate::base::{Monitor, Problem, Result};
use crate::project::{Edit, Study, import, source};

pub struct ReplicateStudy {
    truth: Study,
    scenarios: Vec<Scenario>,
    /// A batch for each scenario, with the replicates that are done.
    pub batches: Vec<Batch>,
}

impl ReplicateStudy {
    /// A study that starts with the replicates that the project has already.
    pub fn new(study: &Study, scope: Scope) -> Result<Self> {
        let truth = changes::truth(study)?;
        let scenarios = case::scenarios(study, scope)?;
        let batch = |scenario| case::case(&truth, scenario).map(|(_, empty)| case::replicates_of(study, &empty));
        Ok(Self { batches: scenarios.iter().map(batch).collect::<Result<_>>()?, truth, scenarios })
    }

    /// Where the shards of a project's studies go unless another folder is named.
    pub fn folder_beside(project: &Path) -> PathBuf {
        project.with_file_name(format!("{}-replicates", import::stem(project)))
    }

    fn replicates(&self) -> u32 {
        self.truth.project.design.replicates
    }

    /// The replicates of all the cases together.
    pub fn size(&self) -> usize {
        self.batches.len() * self.replicates() as usize
    }

    pub fn done(&self) -> usize {
        self.batches.iter().flat_map(|batch| &batch.replicates).filter(|done| done.number <= self.replicates()).count()
    }

    fn start_afresh(&mut self) {
        self.batches.iter_mut().for_each(|batch| batch.replicates.clear());
    }

    /// The replicates of a case that are a shard's to do, and are not done.
    fn missing(&self, case: usize, shard: Shard) -> Vec<u32> {
        let is_due = |&number: &u32| {
            shard.holds(case * self.replicates() as usize + number as usize - 1) && !self.batches[case].has(number)
        };
        (1..=self.replicates()).filter(is_due).collect()
    }

    pub fn lacking(&self, shard: Shard) -> usize {
        (0..self.batches.len()).map(|case| self.missing(case, shard).len()).sum()
    }

    /// Runs what is missing. `keep` hears of each replicate as it ends, with its case.
    pub fn run(
        &mut self,
        shard: Shard,
        monitor: Monitor,
        keep: &(dyn Fn(usize, &Replicate) -> Result<()> + Sync),
    ) -> Result<()> {
        let missing: Vec<Vec<u32>> = (0..self.batches.len()).map(|case| self.missing(case, shard)).collect();
        let tick = monitor.stage("Fitting replicates", missing.iter().map(Vec::len).sum());
        for (case, numbers) in
            missing.iter().enumerate().filter(|(_, numbers)| !numbers.is_empty() && !monitor.is_stopped())
        {
            let (experiment, _) = case::case(&self.truth, &self.scenarios[case])?;
            let batch = Mutex::new(&mut self.batches[case]);
            experiment.replicates(self.truth.project.design.seed, numbers, monitor, &|replicate| {
                keep(case, &replicate)?;
                batch.lock().unwrap_or_else(PoisonError::into_inner).add(Arc::new(replicate));
                tick();
                Ok(())
            })?;
        }
        Ok(())
    }

    fn header(&self, shard: Option<Shard>) -> JournalHeader {
        let recipes: String = self.batches.iter().map(|batch| batch.recipe.as_str()).collect();
        JournalHeader::new(source::sha256(recipes.as_bytes()), shard.map(|shard| (shard, self.replicates())))
    }

    fn take(&mut self, file: &Path, entries: Vec<JournalEntry>) -> Result<()> {
        for (line, JournalEntry { case, replicate }) in (2..).zip(entries) {
            let batch = self.batches.get_mut(case);
            let Some(batch) = batch.filter(|batch| replicate.number > 0 && replicate.is_whole(batch.estimands.len()))
            else {
                let cause = "this replicate is not one of the study's";
                return Err(Problem::new(cause, "Delete the file, and run it again").in_file(file).at_line(line));
            };
            // Replicates beyond the number asked for, from a larger run that was killed, are kept too.
            batch.add(Arc::new(replicate));
        }
        Ok(())
    }

    /// Runs a shard or the whole, from where any earlier run in `folder` ended. Each replicate is on the disk as soon
    /// as it is done. Returns the file that holds them, and how many were done before.
    pub fn run_in(
        &mut self,
        folder: &Path,
        shard: Option<Shard>,
        is_afresh: bool,
        monitor: Monitor,
    ) -> Result<(PathBuf, usize)> {
        let header = self.header(shard);
        if shard.is_some() || is_afresh {
            // A shard's file must be whole without the project.
            self.start_afresh();
        }
        let file = folder.join(header.file_name());
        let (journal, earlier) = Journal::open(&file, &header, is_afresh)?;
        self.take(&file, earlier)?;
        let before = self.done();
        self.run(shard.unwrap_or(Shard::WHOLE), monitor, &|case, replicate| journal.add(case, replicate))?;
        Ok((file, before))
    }

    /// Takes the replicates of every shard in a folder, which together must be just this study.
    pub fn merge(&mut self, folder: &Path) -> Result<()> {
        let files = journal::shards_in(folder)?;
        let none =
            || Problem::new("there are no shards here", "Run them with --shard, or name their folder").in_file(folder);
        let count = files.first().ok_or_else(none)?.0.count;
        if let Some((_, file)) = files.iter().find(|(shard, _)| shard.count != count) {
            let cause = format!("this shard is not one of {count}, as others beside it are");
            return Err(Problem::new(cause, "Keep one set of shards in a folder").in_file(file));
        }
        let absent = (1..=count).filter(|&number| files.iter().all(|(shard, _)| shard.number != number));
        let absent: Vec<String> = absent.map(|number| number.to_string()).collect();
        if let Some(first) = absent.first() {
            let listed = absent[..absent.len().min(20)].join(", ");
            let cause = format!("{} of {count} missing: {listed}", counted(absent.len(), "shard"));
            let remedy = format!("Run each, as with --shard {first}/{count}, or copy its file here");
            return Err(Problem::new(cause, remedy).in_file(folder));
        }
        self.start_afresh();
        for (shard, file) in &files {
            self.take(file, journal::read(file, &self.header(Some(*shard)))?)?;
            let lacking = self.lacking(*shard);
            if lacking > 0 {
                let remedy = format!("Run --shard {shard} again: it goes on from where it stopped");
                let cause = format!("this shard lacks {}", counted(lacking, "replicate"));
                return Err(Problem::new(cause, remedy).in_file(file));
            }
        }
        Ok(())
    }

    pub fn into_edit(self) -> Edit {
        Edit::Replicates(self.batches)
    }
}
