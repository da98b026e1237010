//! What a search for rounds asks. A run folder stores it, so its JSON is part of the folder's format.

use crate::error::refuse;
use crate::limits::{MAX_TRAIL_ROUNDS, check_ring};
use crate::{Budget, NamedRule, Result, Round};
use num_integer::Integer;
use serde::{Deserialize, Serialize};

const MAX_RULES: usize = 4096;
const MAX_SAMPLE: u64 = 1 << 18;
/// The classes of Simon-like rounds are found among all n^3/2 of them.
const MAX_FEISTEL_RING: usize = 128;

/// A question for a [`DesignRun`](crate::DesignRun).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DesignQuery {
    /// The name and the spelling of each rule; none for Simon-like rounds.
    pub(super) rules: Vec<(Option<String>, String)>,
    pub(super) n: usize,
    /// The number of rounds of the trails.
    pub rounds: usize,
    /// The terms of the circulant: 1, 3 or 5.
    pub terms: usize,
    /// Only this multiplier. With 1 there is no shuffle.
    pub multiplier: Option<usize>,
    /// A condition such as `differential >= 26 and bijective`.
    #[serde(rename = "where")]
    pub condition: Option<String>,
    /// Metrics to sort by, best first. Without any it is the lesser of the two weights, and then the greater.
    pub sort: Vec<String>,
    /// Keeps only the first rounds.
    pub top: Option<usize>,
    /// Keeps one round for each point of the Pareto front of these metrics.
    pub pareto: Vec<String>,
    /// Metrics of a round to report, beside the usual ones and those that the query uses.
    pub metrics: Vec<String>,
    /// Only counts the classes of rounds that meet the condition, or the rounds if it tells them apart.
    pub count: bool,
    /// The most layers that are tried for each rule. `None` tries all.
    pub sample: Option<u64>,
    /// The seed of the order in which layers are tried.
    pub seed: u64,
    /// The steps of a [`Budget`]. The bounds of a weight may take 8 times as many, and its proof 64 times.
    pub budget: u64,
}

impl DesignQuery {
    /// The layers of each rule that are tried unless the query says otherwise.
    pub const DEFAULT_SAMPLE: u64 = 4096;

    /// The rounds `RULE then CIRCULANT then x[g*i]` on `n` bits, judged by their trails over so many rounds.
    pub fn new(rules: &[NamedRule], n: usize, rounds: usize) -> Result<DesignQuery> {
        if !(1..=MAX_RULES).contains(&rules.len()) {
            refuse!("a design takes 1 to {MAX_RULES} rules, not {}", rules.len());
        }
        let spelt = |named: &NamedRule| {
            let spelling = Round::of_rule(&named.rule, n)?.to_string();
            let reads_as_it = |name: &&String| {
                Round::parse(name, Some(n))
                    .is_ok_and(|round| round.to_string() == **name && round.rule() == Some(&named.rule))
            };
            Ok(named
                .name
                .as_ref()
                .filter(reads_as_it)
                .map_or((named.name.clone(), spelling), |name| (None, name.clone())))
        };
        Ok(DesignQuery {
            rules: rules.iter().map(spelt).collect::<Result<_>>()?,
            ..DesignQuery::feistel(n, rounds)
        })
    }

    /// The rounds `feistel((x <<< a & x <<< b) ^ x <<< c)` on two words of `n` bits.
    pub fn feistel(n: usize, rounds: usize) -> DesignQuery {
        DesignQuery {
            rules: Vec::new(),
            n,
            rounds,
            terms: 3,
            multiplier: None,
            condition: None,
            sort: Vec::new(),
            top: None,
            pareto: Vec::new(),
            metrics: Vec::new(),
            count: false,
            sample: Some(DesignQuery::DEFAULT_SAMPLE),
            seed: 0,
            budget: Budget::DEFAULT_STEPS,
        }
    }

    pub(super) fn is_feistel(&self) -> bool {
        self.rules.is_empty()
    }

    pub(super) fn check(&self) -> Result<()> {
        let n = self.n;
        check_ring(n)?;
        let faults = [
            (
                !(1..=MAX_TRAIL_ROUNDS).contains(&self.rounds),
                format!("a trail has 1 to {MAX_TRAIL_ROUNDS} rounds"),
            ),
            (
                ![1, 3, 5].contains(&self.terms),
                "‹terms› is 1, 3 or 5; a circulant with an even number is singular".into(),
            ),
            (self.terms >= n, format!("the ring must have more than {} cells", self.terms)),
            (
                self.multiplier.is_some_and(|multiplier| multiplier.gcd(&n) != 1),
                format!("‹multiplier› must be prime to n = {n}"),
            ),
            (
                self.is_feistel() && (self.terms != 3 || self.multiplier.is_some()),
                "a Simon-like round has no linear layer, so it takes no ‹terms› or ‹multiplier›".into(),
            ),
            (
                self.is_feistel() && n > MAX_FEISTEL_RING,
                format!("Simon-like rounds are searched on words of up to {MAX_FEISTEL_RING} bits"),
            ),
            (self.top == Some(0), "‹top› must be at least 1".into()),
            (self.budget == 0, "the budget must be at least one step".into()),
            (
                self.sample.is_some_and(|size| !(1..=MAX_SAMPLE).contains(&size)),
                format!("a sample has 1 to {MAX_SAMPLE} layers; ‹all› tries every one"),
            ),
            (
                self.count
                    && (self.top.is_some() || self.sort.len() + self.pareto.len() + self.metrics.len() > 0),
                "a count has no rows, so it takes no ‹sort›, ‹top›, ‹pareto› or ‹metrics›".into(),
            ),
        ];
        faults
            .into_iter()
            .find(|(found, _)| *found)
            .map_or(Ok(()), |(_, fault)| Err(crate::Error::Input(fault)))
    }
}
