//! The public items of release 0.1.0, with their types; [`second`] has those of 0.2.0. If these files stop compiling,
//! a program breaks with them. Lines may be added, but never changed.

#![allow(clippy::type_complexity, reason = "the signatures are spelt out on purpose")]

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use shiftbox::{
    Agreement, Analysis, Answer, Budget, CatalogEntry, Claim, Class, Error, Job, Language, Metric, NamedRule,
    Preimages, Query, Request, Result, Ring, Rule, RuleFile, Run, RunHandle, RunOptions, Scope, Selection,
    Shard, State, Table, TableKind, Task, Value, Workers,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::PathBuf;
use std::str::FromStr;

macro_rules! functions {
    ($($function:path: $signature:ty;)*) => { $(const _: $signature = $function;)* };
}

macro_rules! fields {
    ($($owner:ty { $($field:ident: $kind:ty),* })*) => { $($(const _: fn(&$owner) -> &$kind = |owner| &owner.$field;)*)* };
}

macro_rules! traits {
    ($($($owner:ty),* => ($($bounds:tt)*);)*) => {$(
        const _: () = {
            const fn implements<T: $($bounds)*>() {}
            $(implements::<$owner>();)*
        };
    )*};
}

mod second;

functions! {
    shiftbox::metrics: fn() -> &'static [Metric];
    shiftbox::catalog: fn() -> &'static [CatalogEntry];
    shiftbox::parse_rings: fn(&str) -> Result<Vec<usize>>;
    shiftbox::reproduce: fn(&Budget) -> Result<Vec<Claim>>;
    Analysis::new: fn(Rule, &Budget) -> Analysis;
    Analysis::rule: fn(&Analysis) -> &Rule;
    Analysis::get: fn(&Analysis, &str) -> Result<Answer>;
    Analysis::ring: fn(&Analysis, usize) -> Result<Ring>;
    Analysis::plain_ring: fn(&Analysis, usize) -> Result<Ring>;
    Analysis::export: fn(&Analysis, Language, usize, Option<&str>) -> Result<String>;
    Analysis::report: fn(&Analysis, Option<&str>, &Request) -> Result<Value>;
    Analysis::describe: fn(&NamedRule) -> Result<Value>;
    Analysis::inverse: fn(&Analysis, Option<usize>) -> Result<Rule>;
    Budget::new: fn(u64) -> Budget;
    Budget::steps: fn(&Budget) -> u64;
    Budget::cancel: fn(&Budget);
    Budget::progress: fn(&Budget) -> (u64, u64);
    Budget::check: fn(&Budget) -> Result<()>;
    CatalogEntry::rule: fn(&CatalogEntry) -> Rule;
    Claim::status: fn(&Claim) -> &'static str;
    Claim::to_value: fn(&Claim) -> Value;
    Error::is_bad_input: fn(&Error) -> bool;
    Error::Input: fn(String) -> Error;
    Error::Undefined: fn(String) -> Error;
    Error::Worker: fn(String) -> Error;
    Job::from_json: fn(&str) -> Result<Job>;
    Job::to_json: fn(&Job) -> String;
    Job::units: fn(&Job) -> usize;
    Job::run_unit: fn(&Job, usize) -> Result<Vec<u8>>;
    Metric::is_standard: fn(&Metric, usize) -> bool;
    Metric::higher_is_better: fn(&Metric) -> Option<bool>;
    NamedRule::parse: fn(&str, usize) -> Result<NamedRule>;
    NamedRule::from: fn(Rule) -> NamedRule;
    Query::new: fn(usize) -> Query;
    Request::check: fn(&Request, usize) -> Result<()>;
    Ring::n: fn(&Ring) -> usize;
    Ring::get: fn(&Ring, &str) -> Result<Answer>;
    Ring::differential_probability: fn(&Ring, &State, &State) -> Result<BigRational>;
    Ring::correlation: fn(&Ring, &State, &State) -> Result<BigRational>;
    Rule::parse: fn(&str, usize) -> Result<Rule>;
    Rule::from_table: fn(&[u8], usize, i64) -> Result<Rule>;
    Rule::from_lut: fn(&[u32], usize) -> Result<Rule>;
    Rule::alphabet: fn(&Rule) -> usize;
    Rule::diameter: fn(&Rule) -> usize;
    Rule::offset: fn(&Rule) -> i64;
    Rule::table: fn(&Rule) -> &[u8];
    Rule::degree: fn(&Rule) -> Option<usize>;
    Rule::spelling: fn(&Rule) -> String;
    Rule::latex: fn(&Rule) -> String;
    Rule::compose: fn(&Rule, &Rule) -> Result<Rule>;
    Rule::canonical: fn(&Rule) -> Result<Rule>;
    Rule::equivalents: fn(&Rule) -> Result<Vec<Rule>>;
    Rule::apply: fn(&Rule, &State) -> Result<State>;
    Rule::iterate: fn(&Rule, &State, u64, &Budget) -> Result<State>;
    Rule::preimages: fn(&Rule, &State, usize, &Budget) -> Result<Preimages>;
    RuleFile::new: fn(&'static [u8], usize, Option<&str>) -> Result<RuleFile<'static>>;
    RuleFile::title: for<'a> fn(&'a RuleFile<'static>) -> Option<(usize, &'a str)>;
    Run::start: fn(&Query, RunOptions) -> Result<Run>;
    Run::merge: fn(&[PathBuf]) -> Result<Run>;
    Run::query: fn(&Run) -> &Query;
    Run::handle: fn(&Run) -> RunHandle;
    Run::undecided: fn(&Run) -> (u64, &[String]);
    RunHandle::progress: fn(&RunHandle) -> (usize, usize);
    RunHandle::cancel: fn(&RunHandle);
    Scope::name: fn(Scope) -> &'static str;
    Selection::Named: fn(Vec<String>) -> Selection;
    State::from_number: fn(&BigUint, usize, usize) -> Result<State>;
    State::parse: fn(&str, usize, usize) -> Result<State>;
    State::cells: fn(&State) -> &[u8];
    State::to_number: fn(&State) -> BigUint;
    Table::new: fn(&Rule, usize, TableKind, &Budget) -> Result<Table>;
    Table::shape: fn(&Table) -> (usize, usize);
    TableKind::name: fn(TableKind) -> &'static str;
    TableKind::scaling: fn(TableKind) -> &'static str;
    Value::entries: fn(&Value) -> &[(String, Value)];
    Value::items: fn(&Value) -> &[Value];
    Value::number: fn(&Value) -> Option<BigRational>;
    Value::map: fn(Vec<(String, Value)>) -> Value;
    Value::Bool: fn(bool) -> Value;
    Value::Int: fn(i64) -> Value;
    Value::Count: fn(BigInt) -> Value;
    Value::Ratio: fn(BigRational) -> Value;
    Value::Real: fn(f64) -> Value;
    Value::Word: fn(BigUint) -> Value;
    Value::Text: fn(String) -> Value;
    Value::Histogram: fn(Vec<(i64, BigInt)>) -> Value;
    Value::List: fn(Vec<Value>) -> Value;
    Value::Map: fn(Vec<(String, Value)>) -> Value;
}

fields! {
    Answer { value: Value, method: Option<&'static str>, witness: Value, words: Option<String> }
    CatalogEntry { name: &'static str, formula: &'static str, rings: &'static [usize], about: &'static str }
    Claim { section: &'static str, item: String, printed: String, computed: String, agreement: Agreement, note: &'static str }
    Metric { key: &'static str, label: &'static str, about: &'static str, scope: Scope }
    NamedRule { name: Option<String>, rule: Rule }
    Preimages { count: BigUint, states: Vec<State> }
    Query { task: Task, k: usize, q: usize, class: Class, min_degree: Option<usize>, max_degree: Option<usize> }
    Query { permutive: Option<bool>, landscape: bool, rings: Vec<usize>, condition: Option<String>, sort: Vec<String> }
    Query { top: Option<usize>, pareto: Vec<String>, metrics: Option<Vec<String>>, sample: Option<u64>, seed: u64 }
    Query { budget: u64, units: Option<usize> }
    Request { rings: Option<Vec<usize>>, metrics: Selection, lifting: Selection }
    Request { differential: Option<(String, String)>, masks: Option<(String, String)> }
    RunOptions { folder: Option<PathBuf>, shard: Shard, workers: Option<Box<dyn Workers>> }
}

traits! {
    Analysis, Ring, Job, RunHandle, Table, Budget, Error, Rule, State, Value => (Send + Sync);
    Run => (Send + Iterator<Item = Result<Value>>);
    RuleFile<'static> => (Send + Iterator<Item = (usize, Result<NamedRule>)>);
    Analysis, RunHandle => (Clone);
    Budget, Claim, Request => (Clone + Debug);
    Answer, Value => (Clone + Debug + PartialEq);
    Error, NamedRule, Preimages, Query, Selection => (Clone + Debug + Eq);
    Rule, State => (Clone + Debug + Eq + Hash + Display);
    CatalogEntry, Metric => (Copy + Debug);
    Agreement, Class, Language, Scope, Shard, TableKind, Task => (Copy + Debug + Eq);
    Answer, Budget, Class, Request, RunOptions, Selection, Shard, Task, Value => (Default);
    Budget, Class, Language, Rule, Selection, Shard, TableKind => (FromStr<Err = Error>);
    Rule, Shard => (Ord + Display);
    Class, Query, Task => (serde::Serialize + serde::de::DeserializeOwned);
    Value => (serde::Serialize + Display + From<bool> + From<i64> + From<usize> + From<String> + From<BigRational>);
    Error => (std::error::Error);
}

/// Workers as a program of the first release wrote them.
struct Here(Vec<(usize, Vec<u8>)>);

impl Workers for Here {
    fn capacity(&mut self) -> Result<usize> {
        Ok(2)
    }

    fn submit(&mut self, job: &Job, unit: usize) -> Result<()> {
        self.0.push((unit, Job::from_json(&job.to_json())?.run_unit(unit)?));
        Ok(())
    }

    fn wait(&mut self) -> Result<Option<(usize, Vec<u8>)>> {
        Ok(self.0.pop())
    }
}

#[test]
fn a_program_of_the_first_release_runs() {
    let _ = [Class::Almost, Class::Proper, Class::Virtual, Class::Apn, Class::Bijective];
    let _ =
        ([Task::List, Task::Count, Task::CountByDegree, Task::Census], [Selection::Standard, Selection::All]);
    let _ = (
        [Language::C, Language::Rust, Language::Verilog, Language::Sage],
        Value::Null,
        Budget::DEFAULT_STEPS,
    );
    let _ = [Scope::Rule, Scope::Lifting, Scope::Ring, Scope::Circuit];
    let _ = [Agreement::Agrees, Agreement::Known, Agreement::Differs];
    let _ = [TableKind::Ddt, TableKind::Lat, TableKind::Bct, TableKind::Act];
    let _ = Error::Syntax { text: String::new(), span: 0..0, message: String::new(), help: String::new() };
    let _ = Error::Budget { reason: String::new(), established: None, out_of_reach: false };
    let _ = (Error::Io { path: PathBuf::new(), message: String::new() }, Error::Interrupted);
    let table = Table::new(&"chi".parse().unwrap(), 3, TableKind::Lut, &Budget::default()).unwrap();
    assert_eq!(table.rows().flatten().sum::<i64>(), 28);
    let (mut query, mut options) = (Query::new(4), RunOptions::default());
    (query.task, options.workers) = (Task::Count, Some(Box::new(Here(Vec::new())) as _));
    let row = Run::start(&query, options).unwrap().next().unwrap().unwrap();
    assert_eq!(row["classes"].to_string(), "73");
}
