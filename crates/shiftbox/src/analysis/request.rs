//! What a report is asked to hold, and the asking of its questions.

use super::report::Report;
use super::{Analysis, Metric, Ring, Scope, find_metric, metrics};
use crate::budget::Pot;
use crate::limits::check_ring;
use crate::section::{Entry, Section};
use crate::{Answer, Error, NamedRule, Result, Rule, State, Value};

/// Which metrics a report has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Those that the paper defines.
    #[default]
    Standard,
    /// All that are defined for the alphabet.
    All,
    /// These keys. On a ring they get a larger budget, since they were asked for by name.
    Named(Vec<String>),
}

impl std::str::FromStr for Selection {
    type Err = Error;

    /// Reads `all`, `none`, or keys joined by commas.
    fn from_str(text: &str) -> Result<Selection> {
        Ok(match text.trim() {
            "all" => Selection::All,
            "none" => Selection::Named(Vec::new()),
            keys => Selection::Named(keys.split(',').map(|key| key.trim().into()).collect()),
        })
    }
}

impl Selection {
    pub(crate) fn resolve(&self, scopes: &[Scope], q: usize) -> Result<Vec<&'static Metric>> {
        let all = metrics().iter().filter(|metric| scopes.contains(&metric.scope));
        // The keys of the rule and of all rings are fixed, so there an undefined one stays as null.
        let shown = |metric: &&Metric| {
            metric.require(q).is_ok() || matches!(metric.scope, Scope::Rule | Scope::Lifting)
        };
        let mut chosen: Vec<&Metric> = match self {
            Selection::Standard => all.filter(|metric| metric.is_standard(q)).filter(shown).collect(),
            Selection::All => all.filter(shown).collect(),
            Selection::Named(keys) => {
                let find = |key: &String| find_metric(key, scopes).and_then(|m| m.require(q).map(|()| m));
                keys.iter().map(find).collect::<Result<_>>()?
            }
        };
        let mut seen = std::collections::HashSet::new();
        chosen.retain(|metric| seen.insert(metric.key));
        Ok(chosen)
    }
}

/// What a report is to hold.
///
/// ```
/// use shiftbox::{Analysis, Budget, Request};
/// let mut request = Request::default();
/// (request.rings, request.metrics) = (Some(vec![5, 6]), "image".parse()?);
/// let report = Analysis::new("chi".parse()?, &Budget::default()).report(None, &request)?;
/// assert_eq!(report["rings"].items()[1]["image"].to_string(), "7/8");
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// The ring sizes. `None` takes a cipher's own, or a few small ones.
    pub rings: Option<Vec<usize>>,
    /// The metrics of each ring, and of the circuit.
    pub metrics: Selection,
    /// The metrics of all rings at once.
    pub lifting: Selection,
    /// A differential (a, b), each as [`State::parse`] reads it, whose probability each ring gives.
    pub differential: Option<(String, String)>,
    /// A pair of masks (a, b), whose correlation each ring gives.
    pub masks: Option<(String, String)>,
}

type Pair = fn(&Ring, &State, &State) -> Result<num_rational::BigRational>;

impl Request {
    /// Refuses a request that no rule over `q` symbols can satisfy.
    pub fn check(&self, q: usize) -> Result<()> {
        crate::limits::check_alphabet(q)?;
        self.metrics.resolve(&[Scope::Ring, Scope::Circuit], q)?;
        self.lifting.resolve(&[Scope::Lifting], q)?;
        self.rings.iter().flatten().try_for_each(|&n| check_ring(n))
    }

    fn pairs(&self) -> impl Iterator<Item = ([&'static str; 2], &(String, String), Pair)> {
        let all: [(_, _, Pair); 2] = [
            (
                ["differential_probability", "differential probability"],
                &self.differential,
                Ring::differential_probability,
            ),
            (["correlation", "correlation"], &self.masks, Ring::correlation),
        ];
        all.into_iter().filter_map(|(key, words, compute)| Some((key, words.as_ref()?, compute)))
    }
}

/// The rings of the cipher with this name, or up to eight small ones from the diameter on.
fn default_rings(rule: &Rule, name: Option<&str>) -> Vec<usize> {
    let cipher =
        crate::catalog().iter().find(|e| Some(e.name) == name && !e.rings.is_empty() && e.rule() == *rule);
    let (k, small) = (rule.width(), 4096usize.ilog(rule.alphabet()) as usize);
    cipher.map_or_else(|| (k..=small.clamp(k, k + 7)).collect(), |entry| entry.rings.into())
}

impl Analysis {
    /// Asks all questions of a request. One that is undefined or over the budget has its reason in the report.
    pub fn examine(&self, name: Option<&str>, request: &Request) -> Result<Report> {
        self.examine_with(name, &Selection::Standard, request)
    }

    /// The same report as it is printed in JSON: a map with `rule`, `lifting`, `rings` and `skipped`.
    pub fn report(&self, name: Option<&str>, request: &Request) -> Result<Value> {
        Ok(self.examine(name, request)?.to_value())
    }

    /// The `rule` object of a report.
    pub fn describe(named: &NamedRule) -> Result<Value> {
        let none = Selection::Named(Vec::new());
        let request = Request { rings: Some(Vec::new()), lifting: none, ..Request::default() };
        let analysis = Analysis::new(named.rule.clone(), &crate::Budget::default());
        Ok(analysis.examine(named.name.as_deref(), &request)?.rule_value())
    }

    pub(crate) fn examine_with(
        &self,
        name: Option<&str>,
        of_rule: &Selection,
        request: &Request,
    ) -> Result<Report> {
        let q = self.rule().alphabet();
        request.check(q)?;
        let of_ring = request.metrics.resolve(&[Scope::Ring, Scope::Circuit], q)?;
        let of_circuit = of_ring.iter().copied().filter(|metric| metric.scope == Scope::Circuit);
        let section = |metrics: Vec<&'static Metric>| {
            let entry = |metric: &Metric| Entry::new(metric.key, metric.label, metric.of_rule(self));
            Result::Ok(Section { n: None, entries: metrics.into_iter().map(entry).collect::<Result<_>>()? })
        };
        if request.lifting == Selection::Standard && q == 2 {
            self.prepare_all_rings();
        }
        let rings = request.rings.clone().unwrap_or_else(|| default_rings(self.rule(), name));
        Ok(Report {
            is_partial: false,
            name: name.map(String::from),
            rule: self.rule().clone(),
            of_rule: section(of_rule.resolve(&[Scope::Rule], q)?.into_iter().chain(of_circuit).collect())?,
            lifting: section(request.lifting.resolve(&[Scope::Lifting], q)?)?,
            rings: self.ring_sections(&rings, &of_ring, request)?,
        })
    }

    fn ring_sections(
        &self,
        rings: &[usize],
        metrics: &[&'static Metric],
        request: &Request,
    ) -> Result<Vec<Section>> {
        let (mut pot, is_named) = (Pot::new(self.budget()), matches!(request.metrics, Selection::Named(_)));
        let whole = self.budget().meter("the rings");
        let progress = whole.track(rings.len() as f64, (self.budget().planned() / 1024) as f64);
        let section = |&n: &usize| {
            let ring = if is_named { self.ring(n)? } else { Ring::new(self, n, pot.next()) };
            self.ring_section(&ring, metrics, request).and_then(|section| progress.tick(1).map(|()| section))
        };
        rings.iter().map(section).collect()
    }

    fn ring_section(&self, ring: &Ring, metrics: &[&'static Metric], request: &Request) -> Result<Section> {
        let (n, q, mut entries) = (ring.n(), self.rule().alphabet(), Vec::<Entry>::new());
        for metric in metrics {
            let is_known = |key: &str| entries.iter().any(|entry| entry.key == key && entry.skip.is_none());
            let is_needless =
                request.metrics == Selection::Standard && metric.instead_of.is_some_and(is_known);
            let answer = if is_needless { Ok(Answer::default()) } else { metric.of_ring(ring) };
            entries.push(Entry::new(metric.key, metric.label, answer)?);
        }
        for ([key, label], (a, b), compute) in request.pairs() {
            let (a, b) = (State::parse(a, n, q)?, State::parse(b, n, q)?);
            let witness = [("input", (&a).into()), ("output", (&b).into())];
            let answer = |value| Answer::new(value).by("transfer matrices").shown_by(witness);
            entries.push(Entry::new(key, label, compute(&self.ring(n)?, &a, &b).map(answer))?);
        }
        Ok(Section { n: Some(n), entries })
    }
}
