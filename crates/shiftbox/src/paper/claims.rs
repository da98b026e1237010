//! A figure of the paper beside its recomputed value, and the list that the parts of the paper add to.

use crate::{Analysis, Budget, Query, Result, Rule, Run, RunOptions, Task, Value};
use itertools::Itertools;

/// How a recomputed figure compares with the printed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// They are the same.
    Agrees,
    /// They differ in a way that is known and explained.
    Known,
    /// They differ in another way.
    Differs,
}

/// One figure of the paper.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claim {
    /// The part of the paper.
    pub section: &'static str,
    /// What the figure is.
    pub item: String,
    /// As the paper prints it.
    pub printed: String,
    /// As the definitions give it.
    pub computed: String,
    /// How they compare.
    pub agreement: Agreement,
    /// The explanation of a known difference.
    pub note: &'static str,
}

impl Claim {
    /// `agrees`, `known` or `differs`.
    pub fn status(&self) -> &'static str {
        ["agrees", "known", "differs"][self.agreement as usize]
    }

    /// The claim as a map of texts.
    pub fn to_value(&self) -> Value {
        let texts = [self.section, &self.item, &self.printed, &self.computed, self.status(), self.note];
        Value::map(
            ["section", "item", "printed", "computed", "status", "note"]
                .into_iter()
                .zip(texts.map(Value::from)),
        )
    }

    /// Marks a known difference, provided that the computed value is the `expected` one.
    pub(super) fn known(&mut self, expected: &str, note: &'static str) {
        self.agreement = if self.computed == expected { Agreement::Known } else { Agreement::Differs };
        self.note = note;
    }
}

pub(super) struct Claims<'a> {
    pub(super) section: &'static str,
    pub(super) list: Vec<Claim>,
    pub(super) budget: &'a Budget,
}

impl Claims<'_> {
    pub(super) fn add(
        &mut self,
        item: impl Into<String>,
        printed: impl ToString,
        computed: impl ToString,
    ) -> &mut Claim {
        let (printed, computed) = (printed.to_string(), computed.to_string());
        let agreement = if printed == computed { Agreement::Agrees } else { Agreement::Differs };
        self.list.push(Claim {
            section: self.section,
            item: item.into(),
            printed,
            computed,
            agreement,
            note: "",
        });
        self.list.last_mut().expect("a claim was just added")
    }

    pub(super) fn analysis(&self, rule: &str) -> Result<Analysis> {
        Ok(Analysis::new(rule.parse()?, self.budget))
    }

    /// A metric on each of some rings.
    pub(super) fn values(
        &self,
        rule: &str,
        key: &str,
        rings: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<Value>> {
        let analysis = self.analysis(rule)?;
        rings.into_iter().map(|n| Ok(analysis.ring(n)?.get(key)?.value)).collect()
    }

    pub(super) fn listed(
        &self,
        rule: &str,
        key: &str,
        rings: impl IntoIterator<Item = usize>,
    ) -> Result<String> {
        Ok(self.values(rule, key, rings)?.iter().join(", "))
    }

    /// A metric of all rings, in words.
    pub(super) fn words(&self, rule: &str, key: &str) -> Result<String> {
        Ok(self.analysis(rule)?.get(key)?.words.unwrap_or_default())
    }

    pub(super) fn rows(&self, query: &Query) -> Result<Vec<Value>> {
        Run::start(query, RunOptions::default())?.map(|row| self.budget.check().and(row)).collect()
    }

    /// The row with `classes` and `rules`.
    pub(super) fn count(&self, query: Query) -> Result<Value> {
        Ok(self.rows(&Query { task: Task::Count, ..query })?.pop().unwrap_or_default())
    }

    pub(super) fn rules(&self, query: &Query) -> Result<Vec<Rule>> {
        self.rows(query)?.iter().map(|row| row["rule"]["anf"].to_string().parse()).collect()
    }
}
