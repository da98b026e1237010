//! Gathers answers into a report, in which a question without an answer is null and has its reason.

use super::{Analysis, Answer, Metric, Ring, Scope, find_metric, metrics};
use crate::limits::check_ring;
use crate::{Error, NamedRule, Result, Rule, State, Value};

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

    fn pairs(&self) -> impl Iterator<Item = (&'static str, &(String, String), Pair)> {
        let all: [(_, _, Pair); 2] = [
            ("differential_probability", &self.differential, Ring::differential_probability),
            ("correlation", &self.masks, Ring::correlation),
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

/// One object of a report.
struct Section<'a> {
    n: Option<usize>,
    values: Vec<(&'static str, Value)>,
    /// The witnesses, methods and words, by metric.
    notes: [Vec<(&'static str, Value)>; 3],
    skipped: &'a mut Vec<Value>,
}

impl<'a> Section<'a> {
    fn new(n: Option<usize>, skipped: &'a mut Vec<Value>) -> Self {
        Section {
            n,
            values: n.map(|n| ("n", n.into())).into_iter().collect(),
            notes: Default::default(),
            skipped,
        }
    }

    fn add(&mut self, key: &'static str, answer: Result<Answer>) -> Result<()> {
        let (kind, reason, established, flag) = match answer {
            Ok(answer) => {
                self.values.push((key, answer.value));
                for (notes, note) in
                    self.notes.iter_mut().zip([answer.witness, answer.method.into(), answer.words.into()])
                {
                    notes.extend((note != Value::Null).then_some((key, note)));
                }
                return Ok(());
            }
            Err(Error::Undefined(reason)) => ("undefined", reason, None, None),
            Err(Error::Budget { reason, established, out_of_reach }) => {
                ("budget", reason, established, (!out_of_reach).then_some("--budget"))
            }
            Err(error) => return Err(error),
        };
        self.values.push((key, Value::Null));
        self.skipped.push(Value::map([
            ("metric", key.into()),
            ("n", self.n.into()),
            ("kind", kind.into()),
            ("reason", reason.into()),
            ("established", established.into()),
            ("flag", flag.into()),
        ]));
        Ok(())
    }

    fn finish(mut self) -> Value {
        for (key, notes) in ["witnesses", "methods", "words"].into_iter().zip(self.notes) {
            self.values.extend((!notes.is_empty()).then(|| (key, Value::map(notes))));
        }
        Value::map(self.values)
    }
}

impl Analysis {
    /// The report of `shiftbox analyze`: a map with `rule`, `lifting`, `rings` and `skipped`.
    pub fn report(&self, name: Option<&str>, request: &Request) -> Result<Value> {
        self.report_with(name, &Selection::Standard, request)
    }

    /// The `rule` object of a report.
    pub fn describe(named: &NamedRule) -> Result<Value> {
        let none = Selection::Named(Vec::new());
        let request = Request { rings: Some(Vec::new()), lifting: none, ..Request::default() };
        let report = Analysis::new(named.rule.clone(), &crate::Budget::default())
            .report(named.name.as_deref(), &request)?;
        Ok(report["rule"].clone())
    }

    pub(crate) fn report_with(
        &self,
        name: Option<&str>,
        of_rule: &Selection,
        request: &Request,
    ) -> Result<Value> {
        let (q, mut skipped) = (self.rule().alphabet(), Vec::new());
        request.check(q)?;
        let of_ring = request.metrics.resolve(&[Scope::Ring, Scope::Circuit], q)?;

        let mut section = Section::new(None, &mut skipped);
        section.values.extend(name.map(|name| ("name", name.into())));
        let of_circuit = of_ring.iter().copied().filter(|metric| metric.scope == Scope::Circuit);
        for metric in of_rule.resolve(&[Scope::Rule], q)?.into_iter().chain(of_circuit) {
            section.add(metric.key, metric.of_rule(self))?;
        }
        section.values.extend((q != 2).then(|| ("arithmetic", arithmetic(q).into())));
        let rule = section.finish();

        let mut section = Section::new(None, &mut skipped);
        for metric in request.lifting.resolve(&[Scope::Lifting], q)? {
            section.add(metric.key, metric.of_rule(self))?;
        }
        let lifting = section.finish();

        let named = matches!(request.metrics, Selection::Named(_));
        let mut rings = Vec::new();
        for n in request.rings.clone().unwrap_or_else(|| default_rings(self.rule(), name)) {
            let ring = Ring::new(self, n, if named { self.budget().named() } else { self.budget().clone() });
            let mut section = Section::new(Some(n), &mut skipped);
            for metric in &of_ring {
                section.add(metric.key, metric.of_ring(&ring))?;
            }
            for (key, (a, b), compute) in request.pairs() {
                let (a, b) = (State::parse(a, n, q)?, State::parse(b, n, q)?);
                let witness = [("input", (&a).into()), ("output", (&b).into())];
                let value = compute(&self.ring(n)?, &a, &b);
                section.add(
                    key,
                    value.map(|value| Answer::new(value).by("transfer matrices").shown_by(witness)),
                )?;
            }
            rings.push(section.finish());
        }
        let (rings, skipped) = (Value::List(rings), Value::List(skipped));
        Ok(Value::map([("rule", rule), ("lifting", lifting), ("rings", rings), ("skipped", skipped)]))
    }
}

fn arithmetic(q: usize) -> String {
    let prime = (2..=q).find(|&p| q.is_multiple_of(p)).unwrap_or(q);
    let power = prime < q && crate::rule::exact_log(q, prime).is_some();
    format!(
        "integers mod {q}{}",
        if power { format!(", not the field with {q} elements") } else { String::new() }
    )
}
