//! The flags of a long run.

use crate::Context;
use crate::failure::{Failure, Outcome, say};
use shiftbox::{Query, Run, RunOptions, Shard};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(crate) struct Running {
    /// Save each unit of work in this folder. The same command resumes
    #[arg(long, value_name = "DIR")]
    run: Option<PathBuf>,
    /// Do only share I of N, counted from 0; `merge` joins the folders
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Cut a search or census into this many units [default: from its size]
    #[arg(long, value_name = "N")]
    units: Option<usize>,
    /// Compute the units on the Dask scheduler at this address (needs the Python package)
    #[arg(long, value_name = "ADDRESS")]
    scheduler: Option<String>,
}

impl Running {
    /// The options of the run, with a note if it is only a shard.
    pub(crate) fn options(&self, context: &Context) -> Outcome<RunOptions> {
        let mut options = RunOptions::default();
        (options.folder, options.shard) = (self.run.clone(), self.shard.unwrap_or_default());
        if let Some(address) = &self.scheduler {
            let needs = "--scheduler needs the command that the Python package installs; in a clone, run pip install '.[dask]'";
            options.workers = Some(context.connect.ok_or_else(|| Failure::input(needs))?(address)?);
        }
        Ok(options)
    }

    /// Refuses what a job with stages cannot do.
    pub(crate) fn admit(&self, jobs: usize) -> Outcome {
        if self.units.is_some() {
            return Err(Failure::input("--units is for search and census; this command cuts its own work"));
        }
        if jobs > 1 && self.run.is_some() {
            return Err(Failure::input(format!(
                "a run folder holds one round on one ring, but {jobs} are given"
            )));
        }
        Ok(())
    }

    pub(crate) fn note_shard(&self) {
        if let Some(shard) = self.shard.filter(|&shard| shard != Shard::default()) {
            say(&format!(
                "note: this is only shard {shard} of the result; `shiftbox merge` joins the run folders"
            ));
        }
    }

    /// The query with the flags that all commands share.
    pub(crate) fn complete(&self, mut query: Query, context: &Context) -> Query {
        (query.q, query.budget, query.units) = (context.q, context.budget.steps(), self.units);
        query
    }

    pub(crate) fn start(&self, query: Query, context: &Context) -> Outcome<Run> {
        Ok(Run::start(&self.complete(query, context), self.options(context)?)
            .inspect(|_| self.note_shard())?)
    }
}
