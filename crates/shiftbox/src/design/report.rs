//! The results of a design.

use crate::trail::weight_value;
use crate::{Round, Section, Trail, Value};

/// What is known of the lightest trail of one kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Weight {
    /// No trail is lighter than this. It is what a round is ranked by, unless the sort is ascending.
    pub lower: f64,
    /// Whether a complete search has shown that `trail` is a lightest one, or that a singular layer leaves none.
    pub is_proved: bool,
    /// The lightest trail that was found.
    pub trail: Option<Trail>,
}

/// A round that a design has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// The round.
    pub round: Round,
    /// The number of rounds of its trails.
    pub rounds: usize,
    /// The offsets of its circulant, and its multiplier; `None` for a Simon-like round.
    pub layer: Option<(Vec<usize>, usize)>,
    /// For a Simon-like round its rotations a > b and c, and then those of the rounds that are equivalent to it.
    pub rotations: Vec<[usize; 3]>,
    /// Whether it is a permutation, its gates, and the metrics that the query names.
    pub metrics: Section,
    /// Its differential trails.
    pub differential: Weight,
    /// Its linear trails.
    pub linear: Weight,
    /// Whether the search was stopped early, so that it is only among the best so far.
    pub is_partial: bool,
}

/// What a design has covered so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DesignTotals {
    /// The rounds that were tried.
    pub tried: u64,
    /// In a count, those that meet the condition.
    pub matched: u64,
    /// In a count of Simon-like rounds, the triples a > b and c that these stand for.
    pub triples: Option<u64>,
    /// Those whose rank is open, since a proof or a figure was over the budget. It may count too many.
    pub unproved: u64,
    /// Those of which it is open whether they meet the condition. They are in no result.
    pub undecided: u64,
    /// The first few of these.
    pub named: Vec<String>,
    /// Whether only a sample of the layers is tried.
    pub is_sample: bool,
    /// Whether each round that is counted stands for its class of equivalent ones. If not, every layer counts.
    pub counts_classes: bool,
    /// Whether the search was stopped early, or merged before it had ended.
    pub is_partial: bool,
}

impl DesignTotals {
    /// The result of a count, as it is printed in JSON.
    pub fn to_value(&self) -> Value {
        let counts = [("tried", self.tried), ("matched", self.matched), ("undecided", self.undecided)];
        let counts = counts.map(|(key, count)| (key, Value::count(count)));
        let triples = self.triples.map(|triples| ("triples", Value::count(triples)));
        let counted = if self.counts_classes { "classes" } else { "rounds" };
        let scope = [("sample", self.is_sample.into()), ("counted", counted.into())];
        let partial = self.is_partial.then(|| ("partial", true.into()));
        Value::map(counts.into_iter().chain(triples).chain(scope).chain(partial))
    }
}

impl Weight {
    /// The weight of the lightest trail that was found.
    pub fn weight(&self) -> Option<f64> {
        self.trail.as_ref().map(Trail::weight)
    }

    fn to_value(&self) -> Value {
        let mut fields = Trail::fields(self.trail.as_ref());
        fields.splice(1..1, [("lower", weight_value(self.lower)), ("proved", self.is_proved.into())]);
        Value::map(fields)
    }
}

impl Design {
    /// The result as it is printed in JSON.
    pub fn to_value(&self) -> Value {
        let mut fields = vec![("rounds", self.rounds.into())];
        if let Some((offsets, multiplier)) = &self.layer {
            fields.extend([
                ("offsets", Value::list(offsets.iter().copied())),
                ("multiplier", (*multiplier).into()),
            ]);
        }
        if let Some((own, others)) = self.rotations.split_first() {
            let others = Value::list(others.iter().map(|other| Value::list(*other)));
            fields.extend([("rotations", Value::list(*own)), ("equivalents", others)]);
        }
        fields.extend(self.metrics.entries.iter().map(|entry| (entry.key, entry.value.clone())));
        fields.extend([("differential", self.differential.to_value()), ("linear", self.linear.to_value())]);
        fields.push(("skipped", Value::list(self.metrics.skipped())));
        fields.extend(self.is_partial.then(|| ("partial", true.into())));
        Value::map(
            self.round.fields().into_iter().chain(fields.into_iter().map(|(key, value)| (key.into(), value))),
        )
    }
}
