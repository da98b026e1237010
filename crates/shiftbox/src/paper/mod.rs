//! Recomputes the figures of Haugland and Omland, *Shift-invariant transformations and almost liftings*.
//!
//! The printed figures are only ever compared with. A known difference names the value that the definitions
//! give, so that any other value still counts as a failure.

mod appendices;
mod candidates;
mod counts;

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
    fn known(&mut self, expected: &str, note: &'static str) {
        self.agreement = if self.computed == expected { Agreement::Known } else { Agreement::Differs };
        self.note = note;
    }
}

struct Claims<'a> {
    section: &'static str,
    list: Vec<Claim>,
    budget: &'a Budget,
}

/// Recomputes every table and numeric claim of the paper. It takes a few seconds.
pub fn reproduce(budget: &Budget) -> Result<Vec<Claim>> {
    type Part = fn(&mut Claims) -> Result<()>;
    let parts: [(&str, Part); 9] = [
        ("Potential liftings", counts::potential_liftings),
        ("Almost liftings", counts::examples),
        ("Missing outputs", counts::missing_outputs),
        ("APN liftings", counts::apn_liftings),
        ("Candidates", candidates::table),
        ("Candidates", candidates::remarks),
        ("Appendix A", appendices::census),
        ("Appendix B", appendices::virtual_liftings),
        ("Appendix C", appendices::proper_liftings),
    ];
    let mut claims = Claims { section: "", list: Vec::new(), budget };
    for (section, part) in parts {
        claims.section = section;
        part(&mut claims)?;
    }
    Ok(claims.list)
}

impl Claims<'_> {
    fn add(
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

    fn analysis(&self, rule: &str) -> Result<Analysis> {
        Ok(Analysis::new(rule.parse()?, self.budget))
    }

    /// A metric on each of some rings.
    fn values(&self, rule: &str, key: &str, rings: impl IntoIterator<Item = usize>) -> Result<Vec<Value>> {
        let analysis = self.analysis(rule)?;
        rings.into_iter().map(|n| Ok(analysis.ring(n)?.get(key)?.value)).collect()
    }

    fn listed(&self, rule: &str, key: &str, rings: impl IntoIterator<Item = usize>) -> Result<String> {
        Ok(self.values(rule, key, rings)?.iter().join(", "))
    }

    /// A metric of all rings, in words.
    fn words(&self, rule: &str, key: &str) -> Result<String> {
        Ok(self.analysis(rule)?.get(key)?.words.unwrap_or_default())
    }

    fn rows(&self, query: &Query) -> Result<Vec<Value>> {
        Run::start(query, RunOptions::default())?.map(|row| self.budget.check().and(row)).collect()
    }

    /// The row with `classes` and `rules`.
    fn count(&self, query: Query) -> Result<Value> {
        Ok(self.rows(&Query { task: Task::Count, ..query })?.pop().unwrap_or_default())
    }

    fn rules(&self, query: &Query) -> Result<Vec<Rule>> {
        self.rows(query)?.iter().map(|row| row["rule"]["anf"].to_string().parse()).collect()
    }
}
