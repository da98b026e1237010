//! What a search asks. A run folder stores it, so its JSON is part of the folder's format.

use crate::error::{excerpt, refuse};
use crate::limits::{check_alphabet, check_diameter, check_ring};
use crate::rule::is_prime;
use crate::run::MAX_UNITS;
use crate::{Budget, Error, Result};
use serde::{Deserialize, Serialize};

/// The most rules that a sample may draw.
const MAX_SAMPLE: u64 = 1 << 22;

/// A class of rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Class {
    /// Almost liftings.
    #[default]
    Almost,
    /// Proper liftings.
    Proper,
    /// Virtual liftings.
    Virtual,
    /// Almost liftings that are APN liftings.
    Apn,
    /// Rules that are bijective on each ring of the query, almost liftings or not.
    Bijective,
}

impl std::str::FromStr for Class {
    type Err = Error;

    fn from_str(name: &str) -> Result<Class> {
        match serde_json::from_value(name.to_lowercase().into()) {
            Ok(class) => Ok(class),
            Err(_) => {
                refuse!("`{}` is no class; choose almost, proper, virtual, apn or bijective", excerpt(name))
            }
        }
    }
}

/// Which members of a class a search looks at. It matters for what differs within a class, such as fixed points, order
/// and gate counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Members {
    /// The canonical member, at offset 0.
    #[default]
    Canonical,
    /// Each member, written at each cell of its window. A class matches if one does, and that one is shown.
    Any,
}

impl Members {
    fn is_canonical(&self) -> bool {
        *self == Members::Canonical
    }
}

impl std::str::FromStr for Members {
    type Err = Error;

    fn from_str(name: &str) -> Result<Members> {
        serde_json::from_value(name.to_lowercase().into())
            .or_else(|_| refuse!("`{}` is no choice of members; choose canonical or any", excerpt(name)))
    }
}

/// What a run yields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Task {
    /// A report on one canonical rule of each class.
    #[default]
    List,
    /// One row with the numbers of classes and of rules.
    Count,
    /// Such a row for each degree, permutive and not.
    CountByDegree,
    /// A row of the paper's Appendix A for each ring.
    Census,
}

/// A search or a census. Start from [`Query::new`] and set the fields that matter.
///
/// ```
/// use shiftbox::{Query, Run, RunOptions, Task};
/// let mut query = Query::new(4);
/// (query.task, query.rings, query.condition) = (Task::Count, vec![64], Some("dpu <= 1/8".into()));
/// let row = Run::start(&query, RunOptions::default())?.next().unwrap()?;
/// assert_eq!(row["classes"].to_string(), "8");
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Query {
    /// What is yielded.
    pub task: Task,
    /// The exact diameter, or the least if [`max_k`](Self::max_k) is given.
    pub k: usize,
    /// The number of symbols.
    pub q: usize,
    /// The class.
    pub class: Class,
    /// The least degree.
    pub min_degree: Option<usize>,
    /// The largest degree.
    pub max_degree: Option<usize>,
    /// Only permutive rules, or only the others.
    pub permutive: Option<bool>,
    /// Only rules that are a single landscape.
    pub landscape: bool,
    /// The rings on which metrics are taken.
    pub rings: Vec<usize>,
    /// A condition such as `dpu <= 1/8 and lpu <= 1/4`, which must hold on each ring.
    #[serde(rename = "where")]
    pub condition: Option<String>,
    /// Metrics to sort by, best first unless one ends in `:asc` or `:desc`. The worst ring counts.
    pub sort: Vec<String>,
    /// Keeps only the first rows.
    pub top: Option<usize>,
    /// Keeps only the rows that no other beats in all of these metrics.
    pub pareto: Vec<String>,
    /// Metrics to report, beside those that the query uses. `None` takes a few cheap ones.
    pub metrics: Option<Vec<String>>,
    /// Draws this many rules at random instead of trying all.
    pub sample: Option<u64>,
    /// The seed of the sample.
    pub seed: u64,
    /// The [steps](Budget::new) that each question about each rule may take.
    pub budget: u64,
    /// The number of work units. `None` chooses it from the size of the space.
    pub units: Option<usize>,
    /// Which members of each class are tested and ranked.
    #[serde(default, skip_serializing_if = "Members::is_canonical")]
    pub members: Members,
    /// Searches each diameter from `k` up to this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_k: Option<usize>,
    /// Only classes with a member that has a circuit of at most this many AND gates a cell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_ands: Option<usize>,
}

impl Query {
    /// Lists the almost liftings of diameter `k` on bits.
    pub fn new(k: usize) -> Query {
        Query {
            task: Task::List,
            k,
            q: 2,
            class: Class::Almost,
            min_degree: None,
            max_degree: None,
            permutive: None,
            landscape: false,
            rings: Vec::new(),
            condition: None,
            sort: Vec::new(),
            top: None,
            pareto: Vec::new(),
            metrics: None,
            sample: None,
            seed: 0,
            budget: Budget::DEFAULT_STEPS,
            units: None,
            members: Members::Canonical,
            max_k: None,
            max_ands: None,
        }
    }

    /// Sets the diameters from a text such as `5` or `3..9`.
    pub fn set_diameters(&mut self, text: &str) -> Result<()> {
        let ends = ["..=", "..", "-", "–"].iter().find_map(|sign| text.split_once(sign));
        let (first, last) = ends.unwrap_or((text, text));
        let (Ok(first), Ok(last)) = (first.trim().parse(), last.trim().parse()) else {
            refuse!("`{}` is no diameter; write one such as 5, or a range such as 3..9", excerpt(text));
        };
        (self.k, self.max_k) = (first, Some(last).filter(|&last| last != first));
        Ok(())
    }

    /// The diameters that it covers.
    pub(super) fn diameters(&self) -> std::ops::RangeInclusive<usize> {
        self.k..=self.max_k.unwrap_or(self.k)
    }

    /// The degrees that the query allows.
    pub(super) fn degrees(&self) -> std::ops::RangeInclusive<usize> {
        self.min_degree.unwrap_or(0)..=self.max_degree.unwrap_or(usize::MAX)
    }

    pub(super) fn is_ranked(&self) -> bool {
        !self.sort.is_empty() || !self.pareto.is_empty()
    }

    pub(super) fn bounds_degree(&self) -> bool {
        self.min_degree.or(self.max_degree).is_some()
    }

    /// Whether the result is the first rows in the order of the search itself.
    pub(super) fn takes_first_rows(&self) -> bool {
        self.top.is_some() && !self.is_ranked()
    }

    pub(super) fn check(&self) -> Result<()> {
        let (k, q) = (self.k.max(*self.diameters().end()), self.q);
        check_alphabet(q)?;
        check_diameter(q, k)?;
        self.rings.iter().try_for_each(|&n| check_ring(n))?;
        let needs_bits = [
            (self.task == Task::Census, "a census"),
            (self.class == Class::Virtual, "a virtual lifting"),
            (self.class == Class::Apn, "an APN lifting"),
            (self.landscape, "a landscape"),
            (self.max_ands.is_some(), "a count of AND gates"),
        ];
        if let Some((_, what)) = needs_bits.iter().find(|(asked, _)| *asked && q != 2) {
            refuse!("{what} is defined only for bits, not for q = {q}");
        }
        let uses_degree = self.bounds_degree() || self.task == Task::CountByDegree;
        let census =
            Query { task: Task::Census, rings: self.rings.clone(), budget: self.budget, ..Query::new(k) };
        let faults = [
            (self.k == 0, "the diameter must be at least 1".to_string()),
            (self.diameters().is_empty(), "the range of diameters ends before it starts".into()),
            (
                uses_degree && !is_prime(q),
                format!("the degree is defined only for a prime alphabet, not for q = {q}"),
            ),
            (self.degrees().is_empty(), "the least degree is over the largest".into()),
            (
                self.members == Members::Any && !crate::rule::can_list_class(q, k),
                format!("a class over {q} symbols has too many members for ‹members=any›"),
            ),
            (self.budget == 0, "the budget must be at least one step".into()),
            (self.top == Some(0), "‹top› must be at least 1".into()),
            (
                self.task != Task::List && (self.is_ranked() || self.top.is_some() || self.metrics.is_some()),
                "a count has no rows, so it takes no ‹sort›, ‹top›, ‹pareto› or ‹metrics›".into(),
            ),
            (
                self.sample.is_some_and(|size| !(1..=MAX_SAMPLE).contains(&size)),
                format!("a sample draws 1 to {MAX_SAMPLE} rules"),
            ),
            (
                self.units.is_some_and(|units| !(1..=MAX_UNITS).contains(&units)),
                format!("a run has 1 to {MAX_UNITS} units"),
            ),
            (
                (self.class == Class::Bijective || self.task == Task::Census) && self.rings.is_empty(),
                "this needs ring sizes; give them with ‹n›".into(),
            ),
            (
                (self.class == Class::Bijective || self.task == Task::Census)
                    && self.rings.iter().any(|&n| n < k),
                format!("the paper's classes concern n ≥ k, so start the rings at {k}"),
            ),
            (
                self.task == Task::Census && k > 6,
                "a census goes up to diameter 6; count the classes of a search instead".into(),
            ),
            (
                self.task == Task::Census
                    && *self != Query { max_degree: self.max_degree, units: self.units, ..census },
                "a census takes only one diameter, rings and a largest degree".into(),
            ),
        ];
        faults.into_iter().find(|(found, _)| *found).map_or(Ok(()), |(_, fault)| Err(Error::Input(fault)))
    }
}
