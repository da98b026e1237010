use crate::Context;
use crate::failure::Outcome;
use std::path::PathBuf;

/// Print the whole result of a long run from the run folders of its shards
#[derive(clap::Args)]
#[command(after_help = "\
Of an unfinished run it prints what is known, marked as partial, and then fails with what is missing.

Example:
  shiftbox search -k 5 --count --shard 0/2 --run part0
  shiftbox search -k 5 --count --shard 1/2 --run part1
  shiftbox merge part0 part1")]
pub(crate) struct Merge {
    /// The run folders. They are only read
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Also write an HTML report on the results of a search or a design, which states the query
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Merge {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        if shiftbox::DesignRun::is_stored_in(&self.folders) {
            return super::design::print(
                shiftbox::DesignRun::merge_partial(&self.folders)?,
                self.report.as_deref(),
                context,
            );
        }
        if shiftbox::TrailRun::is_stored_in(&self.folders) {
            if self.report.is_some() {
                return Err(crate::failure::Failure::input(
                    "for trails, pipe --format json into `shiftbox report -`",
                ));
            }
            return super::trail::print(
                [shiftbox::TrailRun::merge_partial(&self.folders).map_err(Into::into)],
                context,
            );
        }
        super::found::print(shiftbox::Run::merge_partial(&self.folders)?, self.report.as_deref(), context)
    }
}
