//! Prints the rows of a search, a census or a merge of either.

use crate::failure::{Failure, Outcome, say, warn};
use crate::progress::Progress;
use crate::{Context, interrupt, pages, partial};
use shiftbox::{Error, Found, Members, NamedRule, Query, Report, Run, Task, Value};
use shiftbox_render::html::{self, MAX_RULES};
use shiftbox_render::{Format, FrontEnd, Row, is_affine, skip_lines};
use std::path::Path;

/// What the notes after the rows need to know of them.
#[derive(Default)]
struct Seen {
    /// Why the first row that lacks a value does.
    skips: Vec<String>,
    /// The affine rules before the first other one.
    leading_affine: usize,
    has_nonlinear: bool,
    /// For the HTML report, which takes one too many to refuse them.
    rules: Vec<NamedRule>,
}

impl Seen {
    fn add(&mut self, report: &Report, wants_rules: bool) {
        if self.skips.is_empty() {
            self.skips = skip_lines(report.sections(), FrontEnd::Command);
        }
        self.has_nonlinear |= !is_affine(report);
        self.leading_affine += usize::from(!self.has_nonlinear);
        self.rules.extend((wants_rules && self.rules.len() <= MAX_RULES).then(|| report.rule.clone().into()));
    }
}

fn say_what_is_covered(run: &Run) {
    let query = run.query();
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
}

/// `page` is the file for an HTML report.
pub(super) fn print(mut run: Run, page: Option<&Path>, context: &mut Context) -> Outcome {
    let (query, handle) = (run.query().clone(), run.handle());
    if ![2, query.q].contains(&context.q) {
        return Err(Failure::input(format!("the run is for q = {}, not q = {}", query.q, context.q)));
    }
    say_what_is_covered(&run);
    let stalled = (query.task != Task::Census && query.rings.iter().any(|&n| n > 20)).then_some(
        "note: no unit has ended yet, so the time left is unknown. On a wide ring the image, the preimages and \
         the metrics of a table can take seconds a rule; a ring of 12 is a fair guide to them",
    );
    let is_ranked = !query.sort.is_empty() || !query.pareto.is_empty();
    let cancels = is_ranked.then(|| interrupt::cancels(handle.clone()));
    let progress = Progress::of_search(stalled, handle.clone());
    let (format, mut writer, mut seen, mut is_interrupted) =
        (context.format, context.writer(), Seen::default(), false);
    writer.is_ranked = is_ranked;
    while let Some(found) = run.next_found() {
        let reports = match found {
            Ok(Found::Class(report)) => vec![*report],
            Ok(totals) => {
                let row = totals.to_value();
                let row = if format == Format::Json { row } else { with_degree_columns(&row, &query) };
                progress.pause(|| writer.row(Row::Plain(&row))).map(|()| Vec::new())?
            }
            Err(Error::Interrupted) if is_ranked => {
                is_interrupted = true;
                run.so_far()?
            }
            Err(error) => return Err(error.into()),
        };
        for report in reports {
            progress.pause(|| writer.row(Row::Found(&report)))?;
            seen.add(&report, page.is_some());
        }
    }
    drop(progress);
    let rows = writer.finish()?;
    if (is_interrupted || handle.missing().is_some()) && query.task == Task::List {
        partial::mark_table(rows, context)?;
    }
    context.out.flush()?;
    drop(cancels);
    if matches!(format, Format::Text | Format::Latex) {
        seen.skips.iter().for_each(|skip| say(&format!("note: in the first row that lacks a value, {skip}")));
        if is_ranked && seen.leading_affine > 0 {
            say(
                "note: the ranking starts with an affine rule, which is no nonlinear layer; --min-degree 2 leaves those out",
            );
        }
    }
    if is_interrupted {
        let (done, total) = handle.progress();
        let found = if rows == 0 { "no rule had matched" } else { "has the best so far" };
        say(&format!("interrupted: the result is partial, and {found}, after {done} of {total} units"));
        return Err(Failure::Reported(interrupt::status()));
    }
    if handle.missing().is_some() {
        name_undecided(&run).ok();
        let (done, total) = handle.progress();
        return partial::refuse_gaps(&handle, &format!("only what {done} of {total} units found"));
    }
    if rows == 0 && (format == Format::Text || page.is_some()) {
        say("no rule matches");
    } else if let Some(path) = page {
        let rings = Some(query.rings.clone()).filter(|rings| !rings.is_empty());
        pages::save(path, &html::page(&seen.rules, rings, None, Some(&query), &context.budget)?.html)?;
    }
    name_undecided(&run)
}

fn name_undecided(run: &Run) -> Outcome {
    let (count @ 1.., first) = run.undecided() else { return Ok(()) };
    say(&format!(
        "error: {count} classes are undecided, and not in the result: the budget ran out (raise --budget), or a \
         value is too close to call"
    ));
    first.iter().for_each(|rule| say(&format!("  {}", rule.chars().take(400).collect::<String>())));
    Err(Failure::Reported(1))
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
