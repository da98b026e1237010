//! What release 0.2.0 added.

use shiftbox::*;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

functions! {
    Analysis::examine: fn(&Analysis, Option<&str>, &Request) -> Result<Report>;
    Analysis::export_for: fn(&Analysis, Goal, Language, usize, Option<&str>) -> Result<String>;
    Design::to_value: fn(&Design) -> Value;
    DesignQuery::feistel: fn(usize, usize) -> DesignQuery;
    DesignQuery::new: fn(&[NamedRule], usize, usize) -> Result<DesignQuery>;
    DesignRun::handle: fn(&DesignRun) -> RunHandle;
    DesignRun::is_stored_in: fn(&[PathBuf]) -> bool;
    DesignRun::merge: fn(&[PathBuf]) -> Result<DesignRun>;
    DesignRun::query: fn(&DesignRun) -> &DesignQuery;
    DesignRun::so_far: fn(&mut DesignRun) -> Result<Vec<Design>>;
    DesignRun::start: fn(&DesignQuery, RunOptions) -> Result<DesignRun>;
    DesignRun::totals: fn(&DesignRun) -> &DesignTotals;
    DesignRun::warnings: fn(&DesignRun) -> Vec<String>;
    DesignTotals::to_value: fn(&DesignTotals) -> Value;
    Estimate::of_value: fn(&Value) -> Option<Estimate>;
    Explanation::to_value: fn(&Explanation) -> Value;
    Found::to_value: fn(&Found) -> Value;
    Listing::labelled_counts: fn(&Listing) -> Vec<(String, u64)>;
    Listing::sum_weight: fn(&Listing) -> Option<f64>;
    Metric::is_sequence: fn(&Metric) -> bool;
    Metric::stands_in_for: fn(&Metric) -> Option<&'static str>;
    Query::set_diameters: fn(&mut Query, &str) -> Result<()>;
    Reader::new: fn(usize) -> Reader;
    Reader::on_rings: fn(Reader, &[usize]) -> Reader;
    Reader::read: fn(&Reader, &str) -> Result<NamedRule>;
    Report::arithmetic: fn(&Report) -> Option<String>;
    Report::to_value: fn(&Report) -> Value;
    Report::verdict: fn(&Report) -> Verdict<'_>;
    Ring::undo: fn(&Ring, &State, u64) -> Result<State>;
    Round::apply: fn(&Round, &State, Range<u64>, &Budget) -> Result<State>;
    Round::apply_inverse: fn(&Round, &State, Range<u64>, &Budget) -> Result<State>;
    Round::export: fn(&Round, Language, usize, Option<&str>, &Budget) -> Result<String>;
    Round::export_for: fn(&Round, Goal, Language, usize, Option<&str>, &Budget) -> Result<String>;
    Round::is_feistel: fn(&Round) -> bool;
    Round::is_spelt: fn(&str) -> bool;
    Round::n: fn(&Round) -> usize;
    Round::name: fn(&Round) -> Option<&str>;
    Round::of_rule: fn(&Rule, usize) -> Result<Round>;
    Round::parse: fn(&str, Option<usize>) -> Result<Round>;
    Round::rule: fn(&Round) -> Option<&Rule>;
    Round::trail_model: fn(&Round, ModelFormat, usize, bool, Option<f64>) -> Result<String>;
    Round::warnings: fn(&Round) -> &[String];
    Round::width: fn(&Round) -> usize;
    RoundAnalysis::examine: fn(&RoundAnalysis, &Selection) -> Result<RoundReport>;
    RoundAnalysis::get: fn(&RoundAnalysis, &str) -> Result<Answer>;
    RoundAnalysis::new: fn(Round, &Budget) -> RoundAnalysis;
    RoundAnalysis::round: fn(&RoundAnalysis) -> &Round;
    RoundMetric::higher_is_better: fn(&RoundMetric) -> Option<bool>;
    RoundReport::to_value: fn(&RoundReport) -> Value;
    Rule::latex_spelling: fn(&Rule) -> String;
    Rule::orbit: fn(&Rule, &State, &Budget) -> Result<Orbit>;
    Run::coverage: fn(&Run) -> Option<String>;
    Run::explain: fn(&Query) -> Result<Vec<Explanation>>;
    Run::members_warning: fn(&Run) -> Option<String>;
    Run::next_found: fn(&mut Run) -> Option<Result<Found>>;
    Run::so_far: fn(&mut Run) -> Result<Vec<Report>>;
    Run::warnings: fn(&Run) -> &[String];
    RunHandle::forecast: fn(&RunHandle) -> Option<(f64, Duration)>;
    RunHandle::release_lock: fn(&RunHandle);
    Section::get: for<'a> fn(&'a Section, &str) -> Option<&'a Entry>;
    Trail::probability: fn(&Trail) -> BigRational;
    Trail::weight: fn(&Trail) -> f64;
    TrailCheck::new: fn(&str, Option<&Round>, bool, &Budget) -> Result<TrailCheck>;
    TrailCheck::of_all: fn(&str, Option<&Round>, bool, &Budget) -> Result<Vec<TrailCheck>>;
    TrailCheck::to_value: fn(&TrailCheck) -> Value;
    TrailReport::notes: fn(&TrailReport) -> Vec<String>;
    TrailReport::side: fn(&TrailReport) -> &'static str;
    TrailReport::to_value: fn(&TrailReport) -> Value;
    TrailReport::weight: fn(&TrailReport) -> Option<f64>;
    TrailRun::handle: fn(&TrailRun) -> RunHandle;
    TrailRun::is_stored_in: fn(&[PathBuf]) -> bool;
    TrailRun::merge: fn(&[PathBuf]) -> Result<TrailRun>;
    TrailRun::so_far: fn(&mut TrailRun) -> Result<Vec<TrailReport>>;
    TrailRun::start: fn(&TrailQuery, RunOptions) -> Result<TrailRun>;
    TrailRun::warnings: fn(&TrailRun) -> &[String];
    TrailRun::watch: fn(&TrailRun) -> TrailWatch;
    TrailStep::weight: fn(&TrailStep) -> f64;
    TrailWatch::bounds: fn(&TrailWatch) -> (usize, f64, Option<f64>);
    Value::flag: fn(&Value) -> Option<bool>;
    Weight::weight: fn(&Weight) -> Option<f64>;
    shiftbox::round_catalog: fn() -> &'static [RoundEntry];
    shiftbox::round_metrics: fn() -> &'static [RoundMetric];
}

fields! {
    Correlation { value: f64, error: f64, square: Option<BigRational> }
    Design { metrics: Section, differential: Weight, linear: Weight, is_partial: bool }
    Design { round: Round, rounds: usize, layer: Option<(Vec<usize>, usize)>, rotations: Vec<[usize; 3]> }
    DesignQuery { count: bool, sample: Option<u64>, seed: u64, budget: u64 }
    DesignQuery { rounds: usize, terms: usize, multiplier: Option<usize>, condition: Option<String> }
    DesignQuery { sort: Vec<String>, top: Option<usize>, pareto: Vec<String>, metrics: Vec<String> }
    DesignTotals { tried: u64, matched: u64, triples: Option<u64>, unproved: u64 }
    DesignTotals { undecided: u64, named: Vec<String>, is_sample: bool }
    Entry { key: &'static str, label: &'static str, value: Value, method: Option<String> }
    Entry { witness: Value, words: Option<String>, skip: Option<Skip> }
    Estimate { value: f64, low: f64, high: f64 }
    Explanation { steps: Vec<String>, seconds: f64, is_lower_bound: bool }
    Listing { is_complete: bool, counts: Vec<(f64, u64)>, trails: Vec<Trail>, sum: Option<BigRational> }
    Metric { kind: Kind }
    NamedRule { warnings: Vec<String> }
    Orbit { tail: u64, period: u64 }
    Query { members: Members, max_k: Option<usize>, max_ands: Option<usize> }
    Report { name: Option<String>, rule: Rule, of_rule: Section, lifting: Section }
    Report { rings: Vec<Section>, is_partial: bool }
    RoundEntry { name: &'static str, spelling: &'static str, n: usize, about: &'static str }
    RoundMetric { key: &'static str, label: &'static str, about: &'static str, group: &'static str }
    RoundMetric { kind: Kind }
    RoundReport { round: Round, metrics: Section }
    Section { n: Option<usize>, entries: Vec<Entry> }
    Skip { is_undefined: bool, budget_helps: bool, reason: String, established: Option<String> }
    Trail { steps: Vec<TrailStep>, ends: Option<(State, State)> }
    TrailCheck { round: Round, linear: bool, trail: Trail, faults: Vec<String> }
    TrailQuery { budget: u64 }
    TrailQuery { from: Option<State>, to: Option<State>, up_to: Option<f64>, count: bool }
    TrailQuery { round: Round, rounds: Vec<usize>, linear: bool, collision: bool }
    TrailReport { query: TrailQuery, rounds: usize, lower: f64, is_proved: bool }
    TrailReport { trail: Option<Trail>, listing: Option<Listing> }
    TrailStep { input: State, output: State, probability: BigRational }
    Weight { lower: f64, is_proved: bool, trail: Option<Trail> }
}

traits! {
    TrailRun => (Send + Iterator<Item = Result<TrailReport>>);
    DesignRun => (Send + Iterator<Item = Result<Design>>);
    RoundFile<'static> => (Send + Iterator<Item = (usize, Result<Round>)>);
    Round => (Send + Sync + Clone + std::fmt::Display);
}

#[test]
fn a_program_of_the_second_release_runs() {
    let _ = ([Goal::FewestAnds, Goal::FewestGates, Goal::LeastDepth], [Members::Canonical, Members::Any]);
    let _ = [ModelFormat::Cnf, ModelFormat::Lp];
    let (_, round) = RoundFile::new(&b"simon32-round"[..], None).unwrap().next().unwrap();
    let query = TrailQuery::new(round.unwrap(), [3]);
    let report = TrailRun::start(&query, RunOptions::default()).unwrap().next().unwrap().unwrap();
    assert_eq!(report.weight(), Some(4.0));
}
