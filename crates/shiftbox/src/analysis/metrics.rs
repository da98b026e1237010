//! Every metric, declared once. Reports, filters, rankings, output formats and Python all read this list.

use super::{Analysis, Answer, Ring};
use crate::error::{excerpt, nearest, refuse};
use crate::lifting::Distribution;
use crate::ring::Side::{self, Differential, Linear};
use crate::rule::is_prime;
use crate::{Error, Result, Value};
use num_bigint::BigInt;
use num_rational::BigRational;

/// What a metric describes, which is also where it stands in a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// The rule itself.
    Rule,
    /// All rings at once.
    Lifting,
    /// One ring.
    Ring,
    /// The cost of one output bit. It is the same on every ring, and stands with the rule and with each ring.
    Circuit,
}

impl Scope {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        ["rule", "lifting", "ring", "circuit"][self as usize]
    }
}

/// Which end of a numeric metric a designer wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefer {
    Low,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Alphabets {
    Any,
    Prime,
    Bits,
}

#[derive(Clone, Copy, Debug)]
enum Compute {
    Rule(fn(&Analysis) -> Result<Answer>),
    Ring(fn(&Ring) -> Result<Answer>),
}

/// Something that can be asked about a rule.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Metric {
    /// The name in JSON, in flags and in Python.
    pub key: &'static str,
    /// A short heading.
    pub label: &'static str,
    /// The definition.
    pub about: &'static str,
    /// What it describes.
    pub scope: Scope,
    /// `None` unless the value is one number or truth value.
    pub(crate) prefer: Option<Prefer>,
    /// Whether the value is a truth value.
    pub(crate) is_flag: bool,
    /// A rough rank, so that a filter can try cheap tests first.
    pub(crate) cost: u8,
    /// The uniformity that it is a function of, which makes it blind to linear terms.
    pub(crate) follows: Option<Side>,
    /// Whether a plain report has it on bits, and on larger alphabets.
    standard: (bool, bool),
    alphabets: Alphabets,
    compute: Compute,
}

type Text = &'static str;

const fn metric(scope: Scope, [key, label, about]: [Text; 3], compute: Compute) -> Metric {
    let standard = (true, true);
    Metric {
        key,
        label,
        about,
        scope,
        prefer: None,
        is_flag: false,
        cost: 0,
        follows: None,
        standard,
        alphabets: Alphabets::Any,
        compute,
    }
}

const fn rule(texts: [Text; 3], compute: fn(&Analysis) -> Result<Answer>) -> Metric {
    metric(Scope::Rule, texts, Compute::Rule(compute))
}

const fn lifting(texts: [Text; 3], compute: fn(&Analysis) -> Result<Answer>) -> Metric {
    metric(Scope::Lifting, texts, Compute::Rule(compute))
}

const fn circuit(texts: [Text; 3], compute: fn(&Analysis) -> Result<Answer>) -> Metric {
    metric(Scope::Circuit, texts, Compute::Rule(compute)).bits().on_request()
}

const fn ring(texts: [Text; 3], compute: fn(&Ring) -> Result<Answer>) -> Metric {
    metric(Scope::Ring, texts, Compute::Ring(compute))
}

impl Metric {
    const fn low(self, cost: u8) -> Metric {
        Metric { prefer: Some(Prefer::Low), cost, ..self }
    }

    const fn high(self, cost: u8) -> Metric {
        Metric { prefer: Some(Prefer::High), cost, ..self }
    }

    const fn flag(self, cost: u8) -> Metric {
        Metric { is_flag: true, ..self.high(cost) }
    }

    const fn follows(self, side: Side) -> Metric {
        Metric { follows: Some(side), ..self }
    }

    const fn bits(self) -> Metric {
        Metric { alphabets: Alphabets::Bits, ..self }
    }

    const fn prime(self) -> Metric {
        Metric { alphabets: Alphabets::Prime, ..self }
    }

    const fn standard_on(self, bits: bool, larger: bool) -> Metric {
        Metric { standard: (bits, larger), ..self }
    }

    const fn on_request(self) -> Metric {
        self.standard_on(false, false)
    }

    /// Whether a plain report over `q` symbols has it.
    pub fn is_standard(&self, q: usize) -> bool {
        if q == 2 { self.standard.0 } else { self.standard.1 }
    }

    /// Whether a larger value is better; `None` unless the value is one number or truth value.
    pub fn higher_is_better(&self) -> Option<bool> {
        self.prefer.map(|prefer| prefer == Prefer::High)
    }

    /// Refuses the metric by name if it is not defined for `q` symbols.
    pub(crate) fn require(&self, q: usize) -> Result<()> {
        let needs = match self.alphabets {
            Alphabets::Bits if q != 2 => "bits",
            Alphabets::Prime if !is_prime(q) => "a prime alphabet",
            _ => return Ok(()),
        };
        // One ring may have what all rings at once have not.
        let has_twin = METRICS.iter().any(|metric| metric.key == self.key && metric.scope == Scope::Ring);
        let scope = if has_twin && self.scope == Scope::Lifting { " for every n" } else { "" };
        Err(Error::Undefined(format!("{}{scope} is defined only for {needs}, not for q = {q}", self.key)))
    }

    pub(crate) fn of_rule(&self, analysis: &Analysis) -> Result<Answer> {
        self.require(analysis.rule().alphabet())?;
        match self.compute {
            Compute::Rule(compute) => compute(analysis),
            Compute::Ring(_) => refuse!("{} needs a ring size; give one with ‹n›", self.key),
        }
    }

    pub(crate) fn of_ring(&self, ring: &Ring) -> Result<Answer> {
        self.require(ring.analysis().rule().alphabet())?;
        match self.compute {
            Compute::Rule(compute) => compute(ring.analysis()),
            Compute::Ring(compute) => compute(ring),
        }
    }
}

fn plain(value: impl Into<Value>) -> Result<Answer> {
    Ok(Answer::new(value))
}

fn missing(counts: &Distribution) -> BigInt {
    counts.get(&0).cloned().unwrap_or_default().into()
}

fn collision_probability(counts: &Distribution, states: BigInt) -> Value {
    let pairs = counts.iter().map(|(&j, count)| BigInt::from(count * j * j.saturating_sub(1))).sum();
    BigRational::new(pairs, &states * (&states - 1)).into()
}

fn gates(analysis: &Analysis, count: fn(&crate::circuit::Cost) -> (usize, bool)) -> Result<Answer> {
    let (gates, least) = count(&analysis.circuit()?.cost());
    Ok(Answer::new(gates).by(if least { "proved least" } else { "upper bound" }))
}

#[rustfmt::skip]
static METRICS: &[Metric] = &[
    rule(["anf", "ANF", "the algebraic normal form in x1..xk"], |a| plain(a.rule().to_string())),
    rule(["diameter", "k", "the span of the variables; 0 for a constant"], |a| plain(a.rule().diameter())).low(0),
    rule(["offset", "offset", "how far x1 lies from the written cell"], |a| plain(a.rule().offset())),
    rule(["degree", "degree", "the algebraic degree"], |a| plain(a.rule().degree())).prime().low(0),
    rule(["alphabet", "q", "the number of symbols"], |a| plain(a.rule().alphabet())),
    rule(["canonical", "canonical", "one fixed member of the elementary equivalence class"],
        |a| plain(a.rule().canonical()?.to_string())),
    rule(["table", "truth table", "f(0), f(1), … with x1 least significant"], |a| plain(a.rule().table_text())),
    rule(["wolfram", "Wolfram number", "on a window of k cells, or of 3 if k is less"],
        |a| plain(Value::count(a.rule().wolfram_number()))),
    rule(["balanced", "balanced", "every output is equally frequent"], |a| plain(a.rule().is_balanced())).flag(0),
    rule(["equivalents", "class", "the members of the elementary equivalence class"],
        |a| plain(Value::list(a.rule().equivalents()?.iter().map(ToString::to_string)))).standard_on(true, false),

    lifting(["almost", "almost lifting", "ℓ_n is bounded: the cellular automaton is surjective"], Analysis::almost).flag(1),
    lifting(["proper", "proper lifting", "F is bijective for every n"], Analysis::proper).flag(2),
    lifting(["permutive", "permutive", "x1 or xk permutes the output"], Analysis::permutive).flag(0),
    lifting(["virtual", "virtual lifting", "F misses d·2^(n/d-1) outputs if the degree d divides n, else none"],
        Analysis::virtual_lifting).bits().flag(3),
    lifting(["apn", "APN lifting", "DU ≤ 2^(n-k+1) for every n ≥ k"], Analysis::apn).bits().flag(3),
    lifting(["potential_up_to", "potential lifting", "the last n at which a rule that is no almost lifting is one"],
        Analysis::potential_up_to).high(1),
    lifting(["bijective", "bijective", "whether F is bijective, for every n"], Analysis::bijective),
    lifting(["max_preimages", "ℓ_n", "the most preimages of a state, for every n"], Analysis::max_preimages),
    lifting(["sup_preimages", "ℓ(f)", "the largest ℓ_n over n ≥ k"], Analysis::sup_preimages).low(8),
    lifting(["limiting_image", "image ratio", "its limits along n ≡ 0, 1, … modulo their number"], Analysis::limiting_image),
    lifting(["dpu", "DPU", "the DPU for every n"], |a| a.uniformity_sequence(Differential)).bits(),
    lifting(["lpu", "LPU", "the LPU for every n"], |a| a.uniformity_sequence(Linear)).bits(),
    lifting(["inverse_diameter", "inverse's diameter", "the diameter of the inverse of a proper lifting"],
        Analysis::inverse_diameter).on_request().low(4),

    ring(["bijective", "bijective", "F is a permutation"], Ring::bijective).flag(2),
    ring(["max_preimages", "ℓ_n", "the most preimages of a state"], Ring::max_preimages).low(6),
    ring(["missing", "missing", "ι(n), the states without a preimage"],
        |r| r.by_distribution(|counts, _| Value::Count(missing(counts)))).low(6),
    ring(["image", "image", "the share of states with a preimage"],
        |r| r.by_distribution(|counts, states| BigRational::new(&states - missing(counts), states).into())).high(6),
    ring(["preimage_counts", "c_j", "c_{j,n}, the number of states with j preimages"],
        |r| r.by_distribution(|counts, _| Value::histogram(counts.clone()))),
    ring(["collision_probability", "P(collision)", "the chance that two different states have the same image"],
        |r| r.by_distribution(collision_probability)).standard_on(false, true).low(6),
    ring(["differential_uniformity", "DU", "the most x with F(x+a) - F(x) = b, for a ≠ 0"],
        Ring::differential_uniformity).prime().follows(Differential).low(4),
    ring(["dpu", "DPU", "DU / q^n"], |r| r.uniformity(Differential)).prime().follows(Differential).low(4),
    ring(["nonlinearity", "NL", "the least distance of a component from the affine functions"],
        Ring::nonlinearity).bits().follows(Linear).high(5),
    ring(["lpu", "LPU", "the largest squared correlation, for b ≠ 0"], |r| r.uniformity(Linear)).prime().follows(Linear).low(5),
    ring(["max_correlation", "correlation", "the largest |C(a,b)| with its error bound, and its square if rational"],
        Ring::max_correlation).prime().standard_on(false, true),
    ring(["differential_branch_number", "diff. branch", "the least wt(a) + wt(b) with DP(a,b) > 0 and a ≠ 0"],
        |r| r.branch_number(Differential)).bits().high(3),
    ring(["linear_branch_number", "lin. branch", "the least wt(a) + wt(b) with C(a,b) ≠ 0 and b ≠ 0"],
        |r| r.branch_number(Linear)).bits().high(3),
    ring(["balancedness", "balancedness", "the largest |Σ (-1)^(v·F(x))| for v ≠ 0"],
        |r| r.unless_bijective(|s, _| Ok(s.balancedness()))).bits().low(6),
    ring(["strict_avalanche", "strict aval.", "the largest |Σ (-1)^(v·(F(x) + F(x+e_i)))| for v ≠ 0; 2^n once n > k"],
        Ring::strict_avalanche).bits().low(1),
    ring(["collision_difference", "coll. diff.", "the most x with F(x) = F(x+a), for a ≠ 0"],
        |r| r.unless_bijective(|s, budget| s.collision_difference(budget))).bits().low(6),
    ring(["differential_spectrum", "differential spectrum", "how often each entry occurs in the DDT, for a ≠ 0"],
        |r| r.by_table(true, |s, b| plain(Value::histogram(s.spectrum(Differential, b)?)))).bits().on_request(),
    ring(["walsh_spectrum", "Walsh spectrum", "how often each signed Walsh coefficient occurs, for b ≠ 0"],
        |r| r.by_table(true, |s, b| plain(Value::histogram(s.spectrum(Linear, b)?)))).bits().on_request(),
    ring(["boomerang_uniformity", "boomerang", "the largest entry of the BCT for a, b ≠ 0"],
        |r| r.require_bijective("the boomerang uniformity")?.by_table(true, |s, b| Ok(s.boomerang_uniformity(b)?.map(Value::count))))
        .bits().on_request().low(9),
    ring(["max_degree", "max degree", "the largest degree of a component"], Ring::max_degree).bits().on_request().high(1),
    ring(["min_degree", "min degree", "the least degree of a component; -1 if one is zero, as in Sage"],
        |r| r.by_table(false, |s, _| plain(s.degrees().0))).bits().on_request().high(6),
    ring(["inverse_degree", "inv. degree", "the largest degree of a component of the inverse"],
        |r| r.require_bijective("the inverse's degree")?.by_table(false, |s, _| plain(s.inverse_degree()))).bits().on_request().high(6),
    ring(["fixed_points", "fixed points", "the number of x with F(x) = x"], Ring::fixed_points).on_request().low(6),
    ring(["order", "order", "the order of F as a permutation"], Ring::order).on_request().high(6),
    ring(["cycle_type", "cycle type", "the number of cycles of each length"],
        |r| r.require_bijective("the cycle type")?.by_table(false, |s, _| plain(Value::histogram(s.cycle_type())))).on_request(),
    ring(["linear_structures", "lin. structures", "the number of a, b ≠ 0 with b·(F(x) + F(x+a)) constant"],
        |r| r.by_table(true, |s, b| plain(Value::count(s.linear_structures(b)?)))).bits().on_request().low(8),
    ring(["algebraic_immunity", "alg. immunity", "the least algebraic immunity of a component"],
        |r| r.by_table(false, |s, b| plain(s.algebraic_immunity(b)?))).bits().on_request().high(9),
    ring(["graph_algebraic_immunity", "graph immunity", "the least degree of an equation that all (x, F(x)) satisfy"],
        |r| r.by_table(false, |s, b| plain(s.graph_algebraic_immunity(b)?))).bits().on_request().high(8),
    ring(["avalanche", "avalanche", "for each output bit, the chance that it flips with x1"], Ring::avalanche).bits().on_request(),

    circuit(["and_gates", "AND", "AND gates for each output bit"], |a| gates(a, |cost| cost.and)).low(5),
    circuit(["xor_gates", "XOR", "XOR gates for each output bit, in the same circuit"], |a| gates(a, |cost| cost.xor)).low(5),
    circuit(["not_gates", "NOT", "NOT gates for each output bit, in the same circuit"], |a| gates(a, |cost| cost.not)).low(5),
    circuit(["depth", "depth", "the most AND and XOR gates on a path of that circuit"], |a| gates(a, |cost| cost.depth)).low(5),
    circuit(["formula", "formula", "a compact factored formula"], |a| plain(a.circuit()?.formula())),
];

/// All metrics, in the order of a report. A few keys occur both for one ring and for all rings.
pub fn metrics() -> &'static [Metric] {
    METRICS
}

/// The metric with this key in the first of `scopes` that has one.
pub(crate) fn find_metric(key: &str, scopes: &[Scope]) -> Result<&'static Metric> {
    let candidates =
        || scopes.iter().flat_map(|&scope| METRICS.iter().filter(move |metric| metric.scope == scope));
    let wanted = key.trim().replace('-', "_");
    let matches = |name: &str| name.eq_ignore_ascii_case(&wanted);
    if let Some(metric) =
        candidates().find(|m| matches(m.key)).or_else(|| candidates().find(|m| matches(m.label)))
    {
        return Ok(metric);
    }
    let help = match (
        METRICS.iter().find(|metric| matches(metric.key)),
        nearest(key, candidates().map(|m| m.key)),
    ) {
        (Some(metric), _) if metric.scope == Scope::Ring => "it belongs to one ring".into(),
        (Some(metric), _) if metric.scope == Scope::Lifting && !scopes.contains(&Scope::Rule) => {
            "it concerns every n; ask for it with ‹lifting›".into()
        }
        (Some(_), _) => "it belongs to the rule, not to one ring".into(),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => "‹metrics()› lists them".into(),
    };
    refuse!("`{}` is no metric here; {help}", excerpt(key))
}
