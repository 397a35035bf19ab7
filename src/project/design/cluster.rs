//! A study as a Slurm array job, with a task for each shard.

use std::path::{Path, PathBuf};

use super::{ReplicateStudy, Scope, Shard};
use crate::base::{Choice, Problem, Result};
use crate::formats::has_extension;
use crate::project::storage::atomic::write_new;
use crate::project::{Study, import};

/// The job's script. The user's only text in it is the project's name, quoted and kept out of comments and directives.
fn script(project: &str, scope: Scope, shards: u32) -> Result<String> {
    let unquotable = |_| Problem::new("the name cannot be given to a shell", "Choose a plainer one");
    let scope = scope.key();
    let project = format!("./{project}");
    let project = shlex::try_quote(&project).map_err(unquotable)?;
    Ok(format!(
        r#"#!/bin/sh
# The replicates of a Tagdrift study, in {shards} shards. Submit this from its own folder with sbatch, adding any account,
# partition and time limit. TAGDRIFT names the program, if it is not on the path. It needs no window.
# By default Slurm numbers tasks only up to 1000 (MaxArraySize): for more, ask its keeper, or write fewer shards.
# Submit it again if a task is stopped: each goes on from its last replicate.
# When all have ended, `sh` this file with the argument `merge`.
#SBATCH --job-name=tagdrift
#SBATCH --array=1-{shards}
#SBATCH --output=tagdrift-%A-%a.log
#SBATCH --open-mode=append
set -eu
if [ "${{1-}}" = merge ]; then
    shift
    set -- --merge "$@"
else
    set -- --shard "${{SLURM_ARRAY_TASK_ID:?submit this with sbatch}}/{shards}" --threads "${{SLURM_CPUS_PER_TASK:-1}}"
fi
exec "${{TAGDRIFT:-tagdrift}}" design {project} --study {scope} "$@"
"#
    ))
}

/// Writes the script, and beside it a copy of the project for its tasks to read, so that later edits cannot split the
/// study. Returns the copy's path.
pub fn write_array_job(study: &Study, path: &Path, scope: Scope, shards: Option<u32>) -> Result<PathBuf> {
    let size = ReplicateStudy::new(study, scope)?.size();
    let shards = shards.unwrap_or(size.div_ceil(10).clamp(1, 100) as u32);
    let fail = |cause: &str, remedy: &str| Err(Problem::new(cause, remedy).in_file(path));
    let name = format!("{}-job.ron", import::stem(path));
    let copy = path.with_file_name(&name);
    if !has_extension(path, &["sh"]) {
        return fail("the job is a shell script", "End its name in .sh");
    } else if shards > Shard::MOST {
        return fail(&format!("{shards} shards are over the limit of {}", Shard::MOST), "Ask for fewer");
    } else if !(1..=size).contains(&(shards as usize)) {
        let cause = format!("{size} replicates cannot be dealt into {shards} shards");
        return fail(&cause, "Ask for at least one shard, and no more than there are replicates");
    } else if copy.exists() {
        let cause = format!("{name} is there already, and its job may be running");
        return fail(&cause, "Choose another name, or delete it");
    }
    write_new(&[(path, script(&name, scope, shards)?)], "Choose another name")?;
    let mut frozen = study.clone();
    frozen.project.batches.clear();
    frozen.save_over(&copy).map(|()| copy)
}
