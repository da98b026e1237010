//! The circuit of a rule, and what it costs.

use super::cheapest::{cheapest, least_ands, monomials, smallest};
use super::expr::Expr;
use super::graph::{Graph, Wire};
use super::netlist::Netlist;
use super::{factor, shallow};
use crate::error::{excerpt, refuse};
use crate::rule::Recipe;
use crate::{Error, Result, Rule};
use std::ptr::from_ref;

/// What is proved about a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    UpperBound,
    /// A circuit whose cells differ may share gates unevenly, and need fewer.
    LeastForEqualCells,
    Least,
}

impl Proof {
    pub(crate) fn words(self) -> &'static str {
        ["upper bound", "least if all cells have the same gates", "proved least"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Bounded {
    pub(crate) value: usize,
    pub(crate) proof: Proof,
}

/// The gates of one output bit.
pub(crate) struct Cost {
    pub(crate) and: Bounded,
    pub(crate) xor: Bounded,
    pub(crate) not: Bounded,
    /// AND and XOR gates together.
    pub(crate) size: Bounded,
    pub(crate) depth: Bounded,
}

/// What the circuit of a rule is chosen for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The fewest AND gates, and then the fewest XOR gates.
    #[default]
    FewestAnds,
    /// The fewest gates on a path, and then the fewest gates.
    LeastDepth,
    /// The fewest AND and XOR gates together, which is what software pays for.
    FewestGates,
}

impl std::str::FromStr for Goal {
    type Err = Error;

    fn from_str(name: &str) -> Result<Goal> {
        Ok(match &*name.to_ascii_lowercase() {
            "ands" => Goal::FewestAnds,
            "gates" => Goal::FewestGates,
            "depth" => Goal::LeastDepth,
            _ => refuse!("a circuit cannot minimize `{}`; choose ands, gates or depth", excerpt(name)),
        })
    }
}

pub(crate) struct Circuit {
    formula: Expr,
    netlist: Netlist,
    goal: Goal,
    offset: i64,
    degree: usize,
    variables: usize,
}

/// The gates of the formula or the composition that the rule was given as.
fn as_written(rule: &Rule, goal: Goal) -> Option<Netlist> {
    Some(match rule.recipe()? {
        Recipe::Formula(steps) => Netlist::of_steps(steps),
        Recipe::Composition { parts, offset } => Netlist::new(|graph, x| {
            let mut circuits: Vec<(&Rule, Circuit)> = Vec::new();
            let mut wire = x;
            for part in parts {
                // A power repeats one rule, whose circuit may take a while.
                let is_same =
                    |own: &Rule| own == part && own.recipe().map(from_ref) == part.recipe().map(from_ref);
                let place = circuits.iter().position(|(own, _)| is_same(own)).unwrap_or_else(|| {
                    circuits.push((part, Circuit::of_bits(part, goal)));
                    circuits.len() - 1
                });
                wire = circuits[place].1.build(graph, wire);
            }
            wire.shifted(-offset)
        }),
    })
}

/// The rule as its author factored it, if its polynomial might not lead to so few ANDs.
pub(crate) fn factored_spelling(rule: &Rule) -> Option<String> {
    let written = (rule.width() > 5).then(|| as_written(rule, Goal::FewestAnds))??.formula(rule.width())?;
    let expanded: u32 = monomials(rule).iter().map(|m| m.count_ones().saturating_sub(1)).sum();
    let cell = |i: usize| match rule.offset() {
        0 => format!("x{}", i + 1),
        offset => crate::notation::relative_cell(i as i64 + offset),
    };
    (written.products() < expanded as usize).then(|| written.write(&cell))
}

impl Circuit {
    pub(crate) fn new(rule: &Rule, goal: Goal) -> Result<Circuit> {
        rule.require_bits("a circuit").map(|()| Circuit::of_bits(rule, goal))
    }

    fn of_bits(rule: &Rule, goal: Goal) -> Circuit {
        let monomials = monomials(rule);
        let (factored, written) = (factor::factor(&monomials), as_written(rule, goal));
        let fewest_ands = cheapest(rule, &monomials, &factored, written.clone());
        let shorter = fewest_ands.formula(rule.width()).filter(|own| own.products() < factored.products());
        let known = |fewest_ands| [fewest_ands].into_iter().chain(written);
        let netlist = match goal {
            Goal::FewestAnds => fewest_ands,
            Goal::FewestGates => smallest(&monomials, &factored, known(fewest_ands)),
            Goal::LeastDepth => shallow::shallowest(
                &monomials,
                shorter.as_ref().unwrap_or(&factored),
                known(fewest_ands).collect(),
            ),
        };
        let formula = shorter.unwrap_or(factored);
        let variables = (0..rule.width()).filter(|&i| rule.depends_on(i)).count();
        Circuit {
            formula,
            netlist,
            goal,
            offset: rule.offset(),
            degree: rule.degree().unwrap_or(0),
            variables,
        }
    }

    pub(crate) fn formula(&self) -> String {
        self.formula.write(&|i| format!("x{}", i + 1))
    }

    /// The formula with indices that count from the written cell.
    pub(crate) fn cell_formula(&self) -> String {
        self.formula.write(&|i| crate::notation::relative_cell(i as i64 + self.offset))
    }

    /// Adds the rule to a larger graph.
    pub(super) fn build(&self, graph: &mut Graph, x: Wire) -> Wire {
        self.netlist.build(graph, x).shifted(self.offset)
    }

    pub(crate) fn cost(&self) -> Cost {
        let ([and, xor, not], depth) = (self.netlist.counts(), self.netlist.depth());
        let bounded = |value: usize, is_least: bool, proof: Proof| match value {
            0 => Bounded { value, proof: Proof::Least },
            _ => Bounded { value, proof: if is_least { proof } else { Proof::UpperBound } },
        };
        let is_searched = self.goal == Goal::LeastDepth
            && self.variables <= shallow::MAX_EXACT_VARIABLES
            && depth <= shallow::MAX_EXACT_DEPTH;
        // A level can at most double the variables read.
        let reads_most = self.variables.next_power_of_two().ilog2() as usize == depth;
        Cost {
            and: bounded(and, and == least_ands(self.degree), Proof::LeastForEqualCells),
            xor: bounded(xor, false, Proof::Least),
            not: bounded(not, false, Proof::Least),
            size: bounded(self.netlist.size(), false, Proof::Least),
            depth: bounded(depth, is_searched || reads_most, Proof::Least),
        }
    }
}
