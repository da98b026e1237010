//! What `search`, `census` and `merge` share: the flags of a long run, and the printing of its rows.

use crate::failure::{Failure, Outcome, say, warn};
use crate::progress::Progress;
use crate::{Context, interrupt};
use shiftbox::{Error, Found, Members, Query, Run, RunOptions, Shard, Task, Value};
use shiftbox_render::skip_lines;
use shiftbox_render::{Format, FrontEnd, Row};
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

pub(crate) fn print(mut run: Run, context: &mut Context) -> Outcome {
    let (query, handle) = (run.query().clone(), run.handle());
    if let Some(draws) = query.sample {
        let from = if query.permutive == Some(false) || query.landscape { "" } else { " permutive" };
        say(&format!(
            "note: this is a sample of {draws} random{from} rules (seed {}), not the whole class",
            query.seed
        ));
    }
    if query.q > 3 && query.members == Members::Canonical && !query.rings.is_empty() {
        say(
            "note: relabelling changes degrees, differences and correlations; they are those of the canonical member",
        );
    }
    run.coverage().inspect(|coverage| say(&format!("note: {coverage}")));
    run.warnings().iter().for_each(|warning| warn(warning));
    let stalled = (query.task != Task::Census && query.rings.iter().any(|&n| n > 20)).then_some(
        "note: no unit has ended yet, so the time left is unknown. On a wide ring the image, the preimages and \
         the metrics of a table can take seconds a rule; a ring of 12 is a fair guide to them",
    );
    if !query.sort.is_empty() || !query.pareto.is_empty() {
        interrupt::cancels(handle.clone());
    }
    let progress = Progress::of_search(stalled, handle.clone());
    let (format, mut writer) = (context.format, context.writer());
    let (mut skips, mut is_partial) = (Vec::new(), false);
    while let Some(found) = run.next_found() {
        if found == Err(Error::Interrupted) {
            is_partial = true;
            run.so_far()?.iter().try_for_each(|report| progress.pause(|| writer.row(Row::Found(report))))?;
            break;
        }
        match found? {
            Found::Class(report) => {
                progress.pause(|| writer.row(Row::Found(&report)))?;
                if skips.is_empty() && matches!(format, Format::Text | Format::Latex) {
                    skips = skip_lines(report.sections(), FrontEnd::Command);
                }
            }
            totals => {
                let row = if format == Format::Json {
                    totals.to_value()
                } else {
                    with_degree_columns(&totals.to_value(), &query)
                };
                progress.pause(|| writer.row(Row::Plain(&row)))?;
            }
        }
    }
    drop(progress);
    skips.iter().for_each(|skip| say(&format!("note: in the first row that lacks a value, {skip}")));
    let rows = writer.finish()?;
    if is_partial {
        let (done, total) = handle.progress();
        let found = if rows == 0 { "no rule had matched" } else { "has the best so far" };
        say(&format!("interrupted: the result is partial, and {found}, after {done} of {total} units"));
        return Err(Failure::Reported(interrupt::STATUS));
    }
    if rows == 0 && format == Format::Text {
        say("no rule matches");
    }
    match run.undecided() {
        (0, _) => Ok(()),
        (count, first) => {
            say(&format!(
                "error: {count} classes are undecided, and not in the result: the budget ran out (raise --budget), or a \
                 value is too close to call"
            ));
            first.iter().for_each(|rule| say(&format!("  {}", rule.chars().take(400).collect::<String>())));
            Err(Failure::Reported(1))
        }
    }
}

/// A row of a census with one column for each degree, as in the paper.
fn with_degree_columns(row: &Value, query: &Query) -> Value {
    let Value::Histogram(counts) = &row["by_degree"] else { return row.clone() };
    let count = |degree| {
        counts.iter().find(|count| count.0 == degree as i64).map(|count| count.1.clone()).unwrap_or_default()
    };
    let degrees = 1..=query.max_degree.unwrap_or(usize::MAX).min((query.k - 1).max(1));
    let totals = row.entries().iter().filter(|(key, _)| key != "by_degree").cloned();
    Value::map(totals.chain(degrees.map(|degree| (format!("deg{degree}"), Value::Count(count(degree))))))
}
