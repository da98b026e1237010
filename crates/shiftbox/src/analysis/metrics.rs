//! Every metric, declared once. Reports, conditions, rankings, output formats, the typed methods of [`Analysis`] and
//! [`Ring`], and Python's attributes all come from this list.

use super::metric::Varies::{OnSmallRings, WhenWide, WithLabels, WithMember, WithOffset};
use super::metric::{self, Metric, Scope};
use super::{Analysis, Ring};
use crate::circuit::Goal::{self, FewestAnds, LeastDepth};
use crate::circuit::{Bounded, Cost};
use crate::error::{excerpt, nearest, refuse};
use crate::lifting::Distribution;
use crate::ring::Side::{Differential, Linear};
use crate::typed::{Correlation, Histogram, Typed, key_of};
use crate::{Answer, Bounds, Estimate, Result, Sequence, Value};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use std::collections::BTreeMap;

fn plain(value: impl Into<Value>) -> Result<Answer> {
    Ok(Answer::new(value))
}

fn missing(counts: &Distribution) -> BigInt {
    counts.get(&0).cloned().unwrap_or_default().into()
}

fn gates(analysis: &Analysis, goal: Goal, count: fn(&Cost) -> Bounded) -> Result<Answer> {
    let Bounded { value, proof } = count(&analysis.circuit(goal)?.cost());
    Ok(Answer::new(value).by(proof.words()))
}

/// A row is `key: Type = [label, definition], function => options;`. It becomes an entry of [`METRICS`], and a method
/// of the owner that gives the value in that type.
macro_rules! metrics {
    ($($scope:ident of $owner:ident {$(
        $key:ident: $type:ty = [$label:literal, $about:literal], $compute:expr $(=> $(.$option:ident $arguments:tt)+)?;
    )*})*) => {
        static METRICS: &[Metric] = &[$($(
            metric::$scope([key_of(stringify!($key)), $label, $about], <$type>::KIND, $compute)
                $($(.$option $arguments)+)?,
        )*)*];

        $(impl $owner {$(
            #[doc = concat!($label, ": ", $about, ".")]
            pub fn $key(&self) -> Result<$type> {
                Ok(<$type>::of_metric(self.get(key_of(stringify!($key)))?.value))
            }
        )*})*

        /// The number of metrics that have a value.
        #[cfg(test)]
        pub(super) fn ask_every_method(analysis: &Analysis, ring: &Ring) -> usize {
            let owners: [&dyn std::any::Any; 2] = [analysis, ring];
            let answered = [$($(owners.iter().any(|owner| owner.downcast_ref::<$owner>().is_some_and(|owner| owner.$key().is_ok())),)*)*];
            answered.into_iter().filter(|&has_value| has_value).count()
        }
    };
}

metrics! {
    rule of Analysis {
        anf: String = ["ANF", "the algebraic normal form in x1..xk"], |a| plain(a.rule().to_string());
        diameter: usize = ["k", "the span of the variables; 0 for a constant"],
            |a| plain(a.rule().diameter()) => .low(0);
        offset: i64 = ["offset", "how far x1 lies from the written cell"], |a| plain(a.rule().offset());
        degree: usize = ["degree", "the algebraic degree"],
            |a| plain(a.rule().degree()) => .prime().low(0).varies(WithLabels);
        alphabet: usize = ["q", "the number of symbols"], |a| plain(a.rule().alphabet());
        canonical: String = ["canonical", "one fixed member of the elementary equivalence class"],
            |a| plain(a.rule().canonical()?.to_string());
        table: String = ["truth table", "f(0), f(1), … with x1 least significant"],
            |a| plain(a.rule().table_text());
        wolfram: BigUint = ["Wolfram number", "on a window of k cells, or of 3 if k is less"],
            |a| plain(Value::count(a.rule().wolfram_number()));
        balanced: bool = ["balanced", "every output is equally frequent"],
            |a| plain(a.rule().is_balanced()) => .high(0);
        equivalents: Vec<String> = ["class", "the members of the elementary equivalence class"],
            |a| plain(Value::list(a.rule().equivalents()?.iter().map(ToString::to_string)))
            => .standard_on(true, false);
        correlation_immunity: usize = ["corr. immunity", "the most variables that say nothing of the output, whichever they are"],
            |a| plain(a.rule().correlation_immunity()) => .bits().standard_on(true, false).high(1);
        resiliency: i64 = ["resiliency", "the correlation immunity of a balanced rule, and otherwise -1"],
            |a| plain(if a.rule().is_balanced() { a.rule().correlation_immunity() as i64 } else { -1 })
            => .bits().standard_on(true, false).high(1);
    }
    lifting of Analysis {
        almost: bool = ["almost lifting", "ℓ_n is bounded: the cellular automaton is surjective"],
            Analysis::almost_answer => .high(1);
        proper: bool = ["proper lifting", "F is bijective for every n"], Analysis::proper_answer => .high(2);
        permutive: bool = ["permutive", "x1 or xk permutes the output"],
            Analysis::permutive_answer => .high(0);
        r#virtual: bool = ["virtual lifting", "F misses d·2^(n/d-1) outputs if the degree d divides n, else none"],
            Analysis::virtual_lifting => .bits().high(3);
        apn: bool = ["APN lifting", "DU ≤ 2^(n-k+1) for every n ≥ k"],
            Analysis::apn_answer => .bits().high(3);
        potential_up_to: Option<usize> = ["potential lifting", "the last n at which a rule that is no almost lifting is one"],
            Analysis::potential_up_to_answer => .high(1);
        bijective: Sequence<bool> = ["bijective", "whether F is bijective, for every n"],
            Analysis::bijective_answer => .twin();
        max_preimages: Option<Sequence<usize>> = ["ℓ_n", "the most preimages of a state, for every n"],
            Analysis::max_preimages_answer => .twin();
        sup_preimages: Option<usize> = ["ℓ(f)", "the largest ℓ_n over n ≥ k"],
            Analysis::sup_preimages_answer => .low(8);
        limiting_image: Vec<BigRational> = ["image ratio", "its limits along n ≡ 0, 1, … modulo their number"],
            Analysis::limiting_image_answer;
        dpu: Sequence<BigRational> = ["DPU", "the DPU for every n"],
            |a| a.uniformity_sequence(Differential) => .bits().twin();
        lpu: Sequence<BigRational> = ["LPU", "the LPU for every n"],
            |a| a.uniformity_sequence(Linear) => .bits().twin();
        inverse_diameter: usize = ["inverse's diameter", "the diameter of the inverse of a proper lifting"],
            Analysis::inverse_diameter_answer => .on_request().low(4);
    }
    ring of Ring {
        bijective: bool = ["bijective", "F is a permutation"], Ring::bijective_answer => .high(2);
        max_preimages: BigUint = ["ℓ_n", "the most preimages of a state"],
            Ring::max_preimages_answer => .low(6);
        missing: BigUint = ["missing", "ι(n), the states without a preimage"],
            |r| r.by_distribution(|counts, _| Value::Count(missing(counts))) => .low(6);
        image: BigRational = ["image", "the share of states with a preimage"],
            |r| r.by_distribution(|counts, states| BigRational::new(&states - missing(counts), states).into())
            => .high(6);
        preimage_counts: Histogram = ["c_j", "c_{j,n}, the number of states with j preimages"],
            |r| r.by_distribution(|counts, _| Value::histogram(counts.clone()));
        collision_probability: BigRational = ["P(collision)", "the chance that two different states have the same image"],
            Ring::collision_probability_answer => .standard_on(false, true).low(6);
        differential_uniformity: BigUint = ["DU", "the most x with F(x+a) - F(x) = b, for a ≠ 0"],
            Ring::differential_uniformity_answer => .prime().follows(Differential).low(4);
        dpu: BigRational = ["DPU", "DU / q^n"],
            |r| r.uniformity(Differential) => .prime().follows(Differential).low(4);
        nonlinearity: BigUint = ["NL", "the least distance of a component from the affine functions"],
            Ring::nonlinearity_answer => .bits().follows(Linear).high(5);
        lpu: BigRational = ["LPU", "the largest squared correlation, for b ≠ 0"],
            |r| r.uniformity(Linear) => .prime().follows(Linear).low(5);
        max_correlation: Correlation = ["correlation", "the largest |C(a,b)| with its error bound, and its square if rational"],
            Ring::max_correlation_answer => .prime().standard_on(false, true);
        differential_branch_number: usize = ["diff. branch", "the least wt(a) + wt(b) with DP(a,b) > 0 and a ≠ 0"],
            |r| r.branch_number(Differential) => .bits().high(3);
        linear_branch_number: usize = ["lin. branch", "the least wt(a) + wt(b) with C(a,b) ≠ 0 and b ≠ 0"],
            |r| r.branch_number(Linear) => .bits().high(3);
        balancedness: BigUint = ["balancedness", "the largest |Σ (-1)^(v·F(x))| for v ≠ 0"],
            |r| r.exact_silent_answer(Linear) => .bits().low(6);
        strict_avalanche: BigUint = ["strict aval.", "the largest |Σ (-1)^(v·(F(x) + F(x+e_i)))| for v ≠ 0; 2^n once n > k"],
            Ring::strict_avalanche_answer => .bits().low(1);
        collision_difference: BigUint = ["coll. diff.", "the most x with F(x) = F(x+a), for a ≠ 0"],
            |r| r.exact_silent_answer(Differential) => .bits().low(6);
        differential_spectrum: Histogram = ["differential spectrum", "how often each entry occurs in the DDT, for a ≠ 0"],
            |r| r.by_table(true, |s, b| plain(Value::histogram(s.spectrum(Differential, b)?)))
            => .bits().on_request();
        walsh_spectrum: Histogram = ["Walsh spectrum", "how often each signed Walsh coefficient occurs, for b ≠ 0"],
            |r| r.by_table(true, |s, b| plain(Value::histogram(s.spectrum(Linear, b)?)))
            => .bits().on_request();
        boomerang_uniformity: BigUint = ["boomerang", "the largest entry of the BCT for a, b ≠ 0"],
            |r| r.require_bijective("the boomerang uniformity")?.by_table(true, |s, b| Ok(s.boomerang_uniformity(b)?.map(Value::count)))
            => .bits().on_request().low(9);
        max_degree: i64 = ["max degree", "the largest degree of a component"],
            Ring::max_degree_answer => .bits().on_request().high(1).varies(OnSmallRings);
        min_degree: i64 = ["min degree", "the least degree of a component; -1 if one is zero, as in Sage"],
            |r| r.by_table(false, |s, _| plain(s.degrees().0))
            => .bits().on_request().high(6).varies(WithMember);
        inverse_degree: i64 = ["inv. degree", "the largest degree of a component of the inverse"],
            |r| r.require_bijective("the inverse's degree")?.by_table(false, |s, _| plain(s.inverse_degree()))
            => .bits().on_request().high(6);
        fixed_points: BigUint = ["fixed points", "the number of x with F(x) = x"],
            Ring::fixed_points_answer => .on_request().low(6).varies(WithOffset);
        order: BigUint = ["order", "the order of F as a permutation"],
            Ring::order_answer => .on_request().high(6).varies(WithOffset);
        cycle_type: Histogram = ["cycle type", "the number of cycles of each length"],
            |r| r.require_bijective("the cycle type")?.by_table(false, |s, _| plain(Value::histogram(s.cycle_type())))
            => .on_request();
        linear_structures: BigUint = ["lin. structures", "the number of a, b ≠ 0 with b·(F(x) + F(x+a)) constant"],
            |r| r.by_table(true, |s, b| plain(Value::count(s.linear_structures(b)?)))
            => .bits().on_request().low(8);
        algebraic_immunity: usize = ["alg. immunity", "the least algebraic immunity of a component"],
            |r| r.by_table(false, |s, b| plain(s.algebraic_immunity(b)?)) => .bits().on_request().high(9);
        graph_algebraic_immunity: usize = ["graph immunity", "the least degree of an equation that all (x, F(x)) satisfy"],
            |r| r.by_table(false, |s, b| plain(s.graph_algebraic_immunity(b)?))
            => .bits().on_request().high(8);
        avalanche: Vec<BigRational> = ["avalanche", "for each output bit, the chance that it flips with x1"],
            Ring::avalanche_answer => .bits().on_request();
        cycle_lengths: Histogram = ["cycles", "the number of cycles of each length, also for a non-bijection"],
            |r| r.by_table(false, |s, _| plain(Value::histogram(s.cycle_type()))) => .on_request();
        longest_tail: usize = ["longest tail", "the most steps that a state takes to reach a cycle"],
            |r| r.by_table(false, |s, _| plain(s.tails().1)) => .on_request().low(6).varies(WithOffset);
        max_preimages_bounds: Bounds<BigUint> = ["ℓ_n bounds", "proved bounds on ℓ_n; the witness attains the lower one"],
            Ring::max_preimages_bounds_answer => .instead_of("max_preimages");
        image_bounds: Bounds<BigRational> = ["image bounds", "proved bounds on the image ratio"],
            Ring::image_bounds_answer => .instead_of("image");
        image_estimate: Estimate = ["image estimate", "the image ratio in a sample, with its 99% interval"],
            Ring::image_estimate_answer => .instead_of("image").high(6);
        preimage_estimate: BTreeMap<u64, Estimate> = ["c_j estimate", "the share of a sample that has j preimages, with its 99% interval"],
            Ring::preimage_estimate_answer => .on_request();
        balancedness_bounds: Bounds<BigUint> = ["balancedness bounds", "proved bounds on the balancedness"],
            |r| r.silent_bounds_answer(Linear) => .bits().standard_on(true, false).instead_of("balancedness");
        collision_difference_bounds: Bounds<BigUint> = ["coll. diff. bounds", "proved bounds on the collision difference"],
            |r| r.silent_bounds_answer(Differential) => .bits().standard_on(true, false).instead_of("collision_difference");
    }
    circuit of Analysis {
        and_gates: usize = ["AND", "AND gates for each output bit"],
            |a| gates(a, FewestAnds, |cost| cost.and) => .low(5).varies(WhenWide);
        xor_gates: usize = ["XOR", "XOR gates for each output bit, in the same circuit"],
            |a| gates(a, FewestAnds, |cost| cost.xor) => .low(5);
        not_gates: usize = ["NOT", "NOT gates for each output bit, in the same circuit"],
            |a| gates(a, FewestAnds, |cost| cost.not) => .low(5);
        depth: usize = ["depth", "the most AND and XOR gates on a path of that circuit"],
            |a| gates(a, FewestAnds, |cost| cost.depth) => .low(5);
        formula: String = ["formula", "a compact factored formula"], |a| plain(a.circuit(FewestAnds)?.formula());
        gates: usize = ["gates", "AND and XOR gates for each output bit, in the circuit with the fewest of both"],
            |a| gates(a, Goal::FewestGates, |cost| cost.size) => .low(5);
        shallow_depth: usize = ["shallow depth", "the depth of the shallowest circuit that is found"],
            |a| gates(a, LeastDepth, |cost| cost.depth) => .low(7);
        shallow_and_gates: usize = ["shallow AND", "AND gates for each output bit, in the shallowest circuit"],
            |a| gates(a, LeastDepth, |cost| cost.and) => .low(7);
        shallow_xor_gates: usize = ["shallow XOR", "XOR gates for each output bit, in the shallowest circuit"],
            |a| gates(a, LeastDepth, |cost| cost.xor) => .low(7);
    }
}

impl Analysis {
    /// A metric of the rule itself or of all its rings at once, by its key in [`metrics()`].
    pub fn get(&self, key: &str) -> Result<Answer> {
        find_metric(key, &[Scope::Rule, Scope::Lifting, Scope::Circuit])?.of_rule(self)
    }
}

impl Ring {
    /// A metric of this ring, by its key in [`metrics()`].
    pub fn get(&self, key: &str) -> Result<Answer> {
        find_metric(key, &[Scope::Ring, Scope::Circuit])?.of_ring(self)
    }
}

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
