//! The plan of a search in words, with its estimated time.

use super::estimate::estimate;
use super::job::SearchJob;
use super::outline::Outline;
use super::plan::Plan;
use super::space::Choice;
use super::subject::Demand;
use crate::{Result, Value};
use itertools::Itertools;
use std::time::Duration;

/// How long each stage is timed.
const TIME: Duration = Duration::from_millis(1500);

/// One stage of a search. A later one runs only if the one before it does not fill the top.
///
/// ```
/// use shiftbox::{Query, Run};
/// let stages = Run::explain(&Query::new(4))?;
/// assert!(stages[0].steps[0].contains("permutive polynomials"));
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// What is done, and why that is enough.
    pub steps: Vec<String>,
    /// The time on the current threads, estimated by timing small parts of the work.
    pub seconds: f64,
    /// Whether the work was too slow to be timed, so that it takes at least this long.
    pub is_lower_bound: bool,
}

impl Explanation {
    /// The stage as it is printed in JSON.
    pub fn to_value(&self) -> Value {
        Value::map([
            ("steps", Value::list(self.steps.iter().map(String::as_str))),
            ("estimated_seconds", Value::Real(self.seconds)),
            ("lower_bound", self.is_lower_bound.into()),
        ])
    }
}

fn of_diameter(plan: &Plan, choices: &[Choice]) -> Vec<String> {
    let work =
        |Choice { method, size }: &Choice| format!("{} (about 2^{size:.0} candidates)", method.words());
    let formula = plan.is_closed_formula().then(|| "count the permutive rules by the paper's formula".into());
    let steps = plan.reasons.iter().cloned().chain(choices.iter().map(work)).chain(formula);
    steps.map(|step| format!("k = {}: {step}", plan.query.k)).collect()
}

fn tests(plan: &Plan) -> Vec<String> {
    let keys = |demands: &[Demand]| {
        demands.iter().flat_map(Demand::metrics).map(|metric| metric.key).unique().join(", ")
    };
    let ranked = plan.ranking.metrics().map(|metric| metric.key).join(", ");
    let pruned = plan.query.top.filter(|_| plan.query.pareto.is_empty());
    let pruned = pruned.map(|top| format!(", and drop a rule as soon as it cannot reach the top {top}"));
    let steps = [
        ("screen for bijectivity at n = ", plan.permuted_lengths().iter().join(", "), String::new()),
        ("test ", keys(&plan.blind), ", once for all rules that differ in linear terms".into()),
        ("test ", keys(&plan.early), String::new()),
        (
            "test ",
            keys(&plan.late),
            if plan.looks_at_members { ", on each member".into() } else { String::new() },
        ),
        ("rank by ", ranked, pruned.unwrap_or_default()),
    ];
    steps
        .into_iter()
        .filter(|step| !step.1.is_empty())
        .map(|(verb, what, how)| format!("{verb}{what}{how}"))
        .collect()
}

pub(super) fn explain(outline: Outline) -> Result<Vec<Explanation>> {
    let of_stage = |outline: Outline| {
        let job = SearchJob::new(outline);
        let spaces = job.outline.plans.iter().flat_map(|(plan, choices)| of_diameter(plan, choices));
        let (estimate, steps) = (estimate(&job, TIME), spaces.chain(tests(job.plan())).collect());
        let threads = rayon::current_num_threads().min(job.cut.iter().sum()).max(1);
        Explanation {
            steps,
            seconds: estimate.seconds / threads as f64,
            is_lower_bound: estimate.is_lower_bound,
        }
    };
    Ok(outline.first_tries()?.into_iter().chain([outline]).map(of_stage).collect())
}

/// What a search by AND gates covers.
pub(super) fn coverage(outline: &Outline) -> Option<String> {
    let most = outline.asked.max_ands?;
    let is_whole = |plan: &&Plan| plan.query.sample.is_none() && (most < 2 || most == 2 && plan.query.k <= 7);
    let (whole, by_bound): (Vec<&Plan>, Vec<&Plan>) =
        outline.plans.iter().map(|(plan, _)| plan).partition(is_whole);
    let diameters = |plans: &[&Plan]| match (plans.first()?.query.k, plans.last()?.query.k) {
        (first, last) if first == last => Some(format!("diameter {first}")),
        (first, last) => Some(format!("diameters {first} to {last}")),
    };
    let gates = format!("at most {most} AND gate{} a cell", if most == 1 { "" } else { "s" });
    let window = if most == 2 { " and no gate reads outside the rule's window" } else { "" };
    let whole = diameters(&whole).map(|at| {
        format!(
            "at {at} this covers every circuit with {gates}, where neighbouring cells may share gates{window}"
        )
    });
    let by_bound = diameters(&by_bound).map(|at| {
        format!(
            "at {at} this covers the rules for which a circuit with {gates} is found, and others may have one"
        )
    });
    Some(whole.into_iter().chain(by_bound).join("; "))
}
