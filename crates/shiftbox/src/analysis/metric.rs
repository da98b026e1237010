//! What a metric is. The list of them is in `metrics.rs`.

use super::{Analysis, Ring};
use crate::error::refuse;
use crate::ring::Side;
use crate::rule::is_prime;
use crate::select::Prefer;
use crate::typed::Kind;
use crate::{Answer, Error, Result};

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

/// What, within an elementary equivalence class, can change a metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Varies {
    Never,
    /// A relabelling of five or more symbols, which need not be affine.
    WithLabels,
    /// Complementing the output, on a ring so small that F may be constant.
    OnSmallRings,
    /// The member, if the rule is too wide for the circuits of all members to be tried.
    WhenWide,
    WithMember,
    /// The member, and also its offset.
    WithOffset,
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
///
/// ```
/// use shiftbox::{Scope, metrics};
/// let dpu = metrics().iter().find(|metric| metric.key == "dpu" && metric.scope == Scope::Ring).unwrap();
/// assert_eq!((dpu.label, dpu.higher_is_better()), ("DPU", Some(false)));
/// ```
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
    /// The type of its value.
    pub kind: Kind,
    /// `None` unless the value is one number or truth value.
    pub(crate) prefer: Option<Prefer>,
    pub(crate) varies: Varies,
    /// Whether its key also names a metric of one ring.
    has_twin: bool,
    /// A rough rank, so that a filter can try cheap tests first.
    pub(crate) cost: u8,
    /// The uniformity that it is a function of, which makes it blind to linear terms.
    pub(crate) follows: Option<Side>,
    /// Whether a plain report has it on bits, and on larger alphabets.
    standard: (bool, bool),
    /// The exact metric without which alone a plain report has this one.
    pub(super) instead_of: Option<&'static str>,
    alphabets: Alphabets,
    compute: Compute,
}

type Text = &'static str;

const fn metric(scope: Scope, [key, label, about]: [Text; 3], kind: Kind, compute: Compute) -> Metric {
    let standard = (true, true);
    Metric {
        key,
        label,
        about,
        scope,
        prefer: None,
        kind,
        varies: Varies::Never,
        has_twin: false,
        cost: 0,
        follows: None,
        standard,
        instead_of: None,
        alphabets: Alphabets::Any,
        compute,
    }
}

pub(super) const fn rule(texts: [Text; 3], kind: Kind, compute: fn(&Analysis) -> Result<Answer>) -> Metric {
    metric(Scope::Rule, texts, kind, Compute::Rule(compute))
}

pub(super) const fn lifting(
    texts: [Text; 3],
    kind: Kind,
    compute: fn(&Analysis) -> Result<Answer>,
) -> Metric {
    metric(Scope::Lifting, texts, kind, Compute::Rule(compute))
}

pub(super) const fn circuit(
    texts: [Text; 3],
    kind: Kind,
    compute: fn(&Analysis) -> Result<Answer>,
) -> Metric {
    metric(Scope::Circuit, texts, kind, Compute::Rule(compute)).bits().on_request().varies(Varies::WithMember)
}

pub(super) const fn ring(texts: [Text; 3], kind: Kind, compute: fn(&Ring) -> Result<Answer>) -> Metric {
    metric(Scope::Ring, texts, kind, Compute::Ring(compute))
}

impl Metric {
    pub(super) const fn low(self, cost: u8) -> Metric {
        Metric { prefer: Some(Prefer::Low), cost, ..self }
    }

    pub(super) const fn high(self, cost: u8) -> Metric {
        Metric { prefer: Some(Prefer::High), cost, ..self }
    }

    pub(super) const fn varies(self, varies: Varies) -> Metric {
        Metric { varies, ..self }
    }

    pub(super) const fn twin(self) -> Metric {
        Metric { has_twin: true, ..self }
    }

    pub(super) const fn follows(self, side: Side) -> Metric {
        Metric { follows: Some(side), varies: Varies::WithLabels, ..self }
    }

    pub(super) const fn bits(self) -> Metric {
        Metric { alphabets: Alphabets::Bits, ..self }
    }

    pub(super) const fn prime(self) -> Metric {
        Metric { alphabets: Alphabets::Prime, ..self }
    }

    pub(super) const fn standard_on(self, bits: bool, larger: bool) -> Metric {
        Metric { standard: (bits, larger), ..self }
    }

    pub(super) const fn on_request(self) -> Metric {
        self.standard_on(false, false)
    }

    pub(super) const fn instead_of(self, key: &'static str) -> Metric {
        Metric { instead_of: Some(key), ..self }
    }

    /// The exact metric that it bounds or estimates. A plain report has its value only where that one is skipped.
    pub fn stands_in_for(&self) -> Option<&'static str> {
        self.instead_of
    }

    /// Whether a plain report over `q` symbols has it.
    pub fn is_standard(&self, q: usize) -> bool {
        if q == 2 { self.standard.0 } else { self.standard.1 }
    }

    /// Whether a larger value is better; `None` unless the value is one number or truth value.
    pub fn higher_is_better(&self) -> Option<bool> {
        self.prefer.map(|prefer| prefer == Prefer::High)
    }

    /// Whether it gives for every n what a metric with the same key gives for one.
    pub fn is_sequence(&self) -> bool {
        self.has_twin
    }

    /// Refuses the metric by name if it is not defined for `q` symbols.
    pub(crate) fn require(&self, q: usize) -> Result<()> {
        let needs = match self.alphabets {
            Alphabets::Bits if q != 2 => "bits",
            Alphabets::Prime if !is_prime(q) => "a prime alphabet",
            _ => return Ok(()),
        };
        // One ring may have what all rings at once have not.
        let scope = if self.has_twin { " for every n" } else { "" };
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
