//! A rule with the answers that it has given so far.

use crate::convert::{Answered, Converted, answered, raise, rendered_with, worded};
use crate::threads::interruptible;
use num_bigint::BigUint;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use shiftbox::{Analysis, Budget, Error, NamedRule, Reader, Request, Result, Ring, State, Table, Value};
use shiftbox_render::Row;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most entries of a table that is returned whole: 1 GiB of them.
const MAX_ENTRIES: usize = 1 << 27;

/// An analysis, its budget, and the ring that was last asked about.
#[derive(Clone)]
struct Answers {
    analysis: Analysis,
    budget: Budget,
    ring: Option<Arc<Ring>>,
}

#[pyclass(frozen, module = "shiftbox._native")]
pub(crate) struct Rule {
    pub(crate) named: NamedRule,
    #[pyo3(get)]
    pub(crate) steps: u64,
    answers: Mutex<Option<Answers>>,
}

impl Rule {
    pub(crate) fn of(named: NamedRule, steps: u64) -> Rule {
        Rule { named, steps, answers: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Answers>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn answers(&self) -> Answers {
        let fresh = || {
            let budget = Budget::new(self.steps);
            Answers { analysis: Analysis::new(self.named.rule.clone(), &budget), budget, ring: None }
        };
        self.lock().get_or_insert_with(fresh).clone()
    }

    /// Asks a question. A cancelled budget stays cancelled, so after Ctrl-C the answers start afresh.
    fn ask<T: Send>(&self, py: Python, question: impl FnOnce(&Answers) -> Result<T> + Send) -> PyResult<T> {
        let answers = self.answers();
        let cancel = || {
            answers.budget.cancel();
            *self.lock() = None;
        };
        interruptible(py, cancel, || question(&answers))
    }

    fn ring(&self, answers: &Answers, n: usize) -> Result<Arc<Ring>> {
        let ring = answers
            .ring
            .clone()
            .filter(|ring| ring.n() == n)
            .map_or_else(|| answers.analysis.ring(n).map(Arc::new), Ok)?;
        self.lock().iter_mut().for_each(|kept| kept.ring = Some(ring.clone()));
        Ok(ring)
    }

    fn state(&self, number: &BigUint, n: usize) -> Result<State> {
        State::from_number(number, n, self.named.rule.alphabet())
    }

    fn derived(&self, rule: shiftbox::Rule) -> Rule {
        Rule::of(rule.into(), self.steps)
    }
}

#[pymethods]
impl Rule {
    #[staticmethod]
    fn parse(py: Python, text: &str, q: usize, rings: Vec<usize>, steps: u64) -> PyResult<Rule> {
        Ok(Rule::of(py.detach(|| Reader::new(q).on_rings(&rings).read(text)).map_err(raise)?, steps))
    }

    #[staticmethod]
    fn from_table(table: &[u8], q: usize, offset: i64, name: Option<String>, steps: u64) -> PyResult<Rule> {
        let mut named = NamedRule::from(shiftbox::Rule::from_table(table, q, offset).map_err(raise)?);
        named.name = name;
        Ok(Rule::of(named, steps))
    }

    #[staticmethod]
    fn from_lut(lut: Vec<u32>, q: usize, steps: u64) -> PyResult<Rule> {
        Ok(Rule::of(shiftbox::Rule::from_lut(&lut, q).map_err(raise)?.into(), steps))
    }

    /// The alphabet, the diameter, the truth table and the offset.
    fn key(&self) -> (usize, usize, &[u8], i64) {
        let rule = &self.named.rule;
        (rule.alphabet(), rule.diameter(), rule.table(), rule.offset())
    }

    fn name(&self) -> Option<&str> {
        self.named.name.as_deref()
    }

    fn warnings(&self) -> Vec<String> {
        worded(&self.named.warnings)
    }

    fn spelling(&self) -> String {
        self.named.rule.spelling()
    }

    fn latex(&self) -> String {
        self.named.rule.latex()
    }

    fn canonical(&self) -> PyResult<Rule> {
        Ok(self.derived(self.named.rule.canonical().map_err(raise)?))
    }

    fn equivalents(&self) -> PyResult<Vec<Rule>> {
        Ok(self.named.rule.equivalents().map_err(raise)?.into_iter().map(|rule| self.derived(rule)).collect())
    }

    fn compose(&self, py: Python, inner: &Rule) -> PyResult<Rule> {
        Ok(self.derived(py.detach(|| self.named.rule.compose(&inner.named.rule)).map_err(raise)?))
    }

    fn inverse(&self, py: Python, n: Option<usize>) -> PyResult<Rule> {
        Ok(self.derived(self.ask(py, |answers| answers.analysis.inverse(n))?))
    }

    /// The value, method, witness and words of a metric of the rule, or of its ring of `n` cells.
    fn answer(&self, py: Python, key: &str, n: Option<usize>) -> PyResult<Answered> {
        let answer = self.ask(py, |answers| {
            n.map_or_else(|| answers.analysis.get(key), |n| self.ring(answers, n)?.get(key))
        })?;
        Ok(answered(answer))
    }

    /// The report, as a dict or in one of the command's formats.
    fn analyze(
        &self,
        py: Python,
        rings: Option<Vec<usize>>,
        metrics: Option<&str>,
        lifting: Option<&str>,
        format: Option<&str>,
        verbose: bool,
    ) -> PyResult<Converted> {
        let report = self.ask(py, |answers| {
            let mut request = Request::default();
            let selection = |keys: Option<&str>| keys.map_or(Ok(Default::default()), str::parse);
            (request.rings, request.metrics, request.lifting) =
                (rings, selection(metrics)?, selection(lifting)?);
            answers.analysis.examine(self.name(), &request)
        })?;
        rendered_with(&[Row::Rule(&report)], format, verbose)
    }

    /// C(a, b) if `linear` is set, and otherwise DP(a, b).
    fn pair(&self, py: Python, n: usize, a: BigUint, b: BigUint, linear: bool) -> PyResult<Converted> {
        let value = if linear { Ring::correlation } else { Ring::differential_probability };
        self.ask(py, |answers| value(&*self.ring(answers, n)?, &self.state(&a, n)?, &self.state(&b, n)?))
            .map(Value::from)
            .map(Converted)
    }

    fn apply(&self, py: Python, n: usize, state: BigUint, times: u64) -> PyResult<BigUint> {
        let (rule, state) = (&self.named.rule, self.state(&state, n).map_err(raise)?);
        // One step is faster than starting a thread.
        let image = if times == 1 {
            rule.apply(&state).map_err(raise)
        } else {
            self.ask(py, |answers| rule.iterate(&state, times, &answers.budget))
        };
        Ok(image?.to_number())
    }

    /// The tail and the period.
    fn orbit(&self, py: Python, n: usize, state: BigUint) -> PyResult<(u64, u64)> {
        let orbit =
            self.ask(py, |answers| self.named.rule.orbit(&self.state(&state, n)?, &answers.budget))?;
        Ok((orbit.tail, orbit.period))
    }

    fn undo(&self, py: Python, n: usize, state: BigUint, times: u64) -> PyResult<BigUint> {
        Ok(self.ask(py, |answers| self.ring(answers, n)?.undo(&self.state(&state, n)?, times))?.to_number())
    }

    fn preimages(
        &self,
        py: Python,
        n: usize,
        state: BigUint,
        limit: usize,
    ) -> PyResult<(BigUint, Vec<BigUint>)> {
        let found = self
            .ask(py, |answers| self.named.rule.preimages(&self.state(&state, n)?, limit, &answers.budget))?;
        Ok((found.count, found.states.iter().map(State::to_number).collect()))
    }

    /// The entries of a table as 64-bit integers, row by row.
    fn table<'py>(&self, py: Python<'py>, n: usize, kind: &str) -> PyResult<Bound<'py, PyByteArray>> {
        let bytes = self.ask(py, |answers| {
            let table = Table::new(&self.named.rule, n, kind.parse()?, &answers.budget)?;
            let (rows, columns) = table.shape();
            if rows * columns > MAX_ENTRIES {
                return Err(Error::Input(format!(
                    "the {kind} at n = {n} is over the limit of 1 GiB; `shiftbox table` streams it"
                )));
            }
            let mut bytes = Vec::with_capacity(8 * rows * columns);
            for row in table.rows() {
                answers.budget.check()?;
                bytes.extend(row.into_iter().flat_map(i64::to_ne_bytes));
            }
            Ok(bytes)
        })?;
        Ok(PyByteArray::new(py, &bytes))
    }

    fn export(
        &self,
        py: Python,
        n: usize,
        language: &str,
        name: Option<&str>,
        minimize: &str,
    ) -> PyResult<String> {
        self.ask(py, |answers| {
            answers.analysis.export_for(minimize.parse()?, language.parse()?, n, name.or(self.name()))
        })
    }
}
