//! Thin bindings. The interface that Python users see is in `python/shiftbox`.

mod convert;
mod rule;
mod run;
mod threads;

use convert::{Converted, raise};
use pyo3::prelude::*;
use rule::Rule;
use shiftbox::{Budget, NamedRule, RuleFile, Value};
use std::ffi::OsString;
use std::path::PathBuf;

/// Dask starts its workers with a setting that makes glibc return each freed table to the system, which slows a
/// search by half.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the command line and returns its exit status.
#[pyfunction]
fn main(py: Python, args: Vec<OsString>) -> u8 {
    py.detach(|| shiftbox_cli::run(args, Some(run::connect)))
}

#[pyfunction]
fn steps(budget: &str) -> PyResult<u64> {
    Ok(budget.parse::<Budget>().map_err(raise)?.steps())
}

#[pyfunction]
fn parse_rings(text: &str) -> PyResult<Vec<usize>> {
    shiftbox::parse_rings(text).map_err(raise)
}

#[pyfunction]
fn catalog() -> Vec<(&'static str, &'static str, Vec<usize>, &'static str)> {
    shiftbox::catalog()
        .iter()
        .map(|entry| (entry.name, entry.formula, entry.rings.into(), entry.about))
        .collect()
}

#[pyfunction]
fn metrics() -> Vec<(&'static str, &'static str, &'static str)> {
    shiftbox::metrics().iter().map(|metric| (metric.key, metric.scope.name(), metric.about)).collect()
}

/// Each rule of a file with its line number, or what is wrong with the line.
#[pyfunction]
fn read_rules(
    py: Python,
    path: PathBuf,
    q: usize,
    column: Option<&str>,
    steps: u64,
) -> PyResult<Vec<(usize, Option<Rule>, String)>> {
    let file = RuleFile::new(std::fs::File::open(path)?, q, column).map_err(raise)?;
    let entry = |(line, named): (usize, shiftbox::Result<NamedRule>)| {
        py.check_signals()?;
        Ok(named.map_or_else(
            |error| (line, None, shiftbox_cli::describe(&error)),
            |named| (line, Some(Rule::of(named, steps)), String::new()),
        ))
    };
    file.map(entry).collect()
}

#[pyfunction]
fn reproduce(py: Python) -> PyResult<Converted> {
    let budget = Budget::default();
    let claims = threads::interruptible(py, || budget.cancel(), || shiftbox::reproduce(&budget))?;
    Ok(Converted(Value::List(claims.iter().map(shiftbox::Claim::to_value).collect())))
}

/// The HTML report, and its plots by name.
#[pyfunction]
fn report(
    py: Python,
    rules: Vec<PyRef<Rule>>,
    rings: Option<Vec<usize>>,
    axes: (String, String),
) -> PyResult<(String, Vec<(String, String)>)> {
    let named: Vec<NamedRule> = rules.iter().map(|rule| rule.named.clone()).collect();
    let budget = Budget::new(rules.iter().map(|rule| rule.steps).max().unwrap_or(1));
    let page = threads::interruptible(
        py,
        || budget.cancel(),
        || shiftbox_cli::html::page(&named, rings, (&axes.0, &axes.1), &budget),
    )?;
    Ok((page.html, page.plots))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Rule, catalog, main, metrics, parse_rings, read_rules, report, reproduce, steps};
    #[pymodule_export]
    use crate::run::{Job, Run};
    #[pymodule_export]
    use crate::threads::set_threads;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
