//! Conditions on metrics, such as `dpu <= 1/8 and not bijective`.

use super::measure::{Criterion, Relation};
use super::number::Reader;
use crate::Result;
use crate::error::refuse;
use num_rational::BigRational;
use num_traits::One;

const MAX_LENGTH: usize = 1 << 12;

const RELATIONS: [(&[&str], Relation); 6] = [
    (&["<=", "≤"], Relation::AtMost),
    (&[">=", "≥"], Relation::AtLeast),
    (&["!=", "≠", "<>"], Relation::Unequal),
    (&["==", "="], Relation::Equal),
    (&["<"], Relation::Below),
    (&[">"], Relation::Above),
];

/// A metric against a number. A truth value that stands alone is compared with 1.
#[derive(Clone, Debug)]
pub(crate) struct Comparison<M> {
    pub(crate) metric: M,
    pub(crate) relation: Relation,
    pub(crate) number: BigRational,
}

/// Tests joined by `and`, `or` and `not`, the cheap ones first.
#[derive(Clone, Debug)]
pub(crate) enum Condition<T> {
    Test(T),
    Not(Box<Condition<T>>),
    All(Vec<Condition<T>>),
    Any(Vec<Condition<T>>),
}

impl<T> Condition<T> {
    pub(crate) fn tests(&self) -> Vec<&T> {
        match self {
            Condition::Test(test) => vec![test],
            Condition::Not(inner) => inner.tests(),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::tests).collect()
            }
        }
    }

    pub(crate) fn map<U>(self, convert: &impl Fn(T) -> U) -> Condition<U> {
        let each = |parts: Vec<Self>| parts.into_iter().map(|part| part.map(convert)).collect();
        match self {
            Condition::Test(test) => Condition::Test(convert(test)),
            Condition::Not(inner) => Condition::Not(Box::new(inner.map(convert))),
            Condition::All(parts) => Condition::All(each(parts)),
            Condition::Any(parts) => Condition::Any(each(parts)),
        }
    }

    /// Running out of budget is an error only if the other parts leave the outcome open.
    pub(crate) fn holds(&self, passes: &impl Fn(&T) -> Result<bool>) -> Result<bool> {
        match self {
            Condition::Test(test) => passes(test),
            Condition::Not(inner) => Ok(!inner.holds(passes)?),
            Condition::All(parts) => all_hold(parts.iter().map(|part| part.holds(passes))),
            Condition::Any(parts) => Ok(!all_hold(parts.iter().map(|part| Ok(!part.holds(passes)?)))?),
        }
    }
}

/// Stops at the first "no", which also outweighs an earlier test that ran out of budget.
pub(crate) fn all_hold(tests: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    let mut outcome = Ok(true);
    for test in tests {
        match test {
            Ok(true) => {}
            Err(error) if error.is_budget() => outcome = Err(error),
            decided => return decided,
        }
    }
    outcome
}

impl<M: Criterion> Condition<Comparison<M>> {
    /// The parts of `text` that must all hold. `n` is the ring size that its numbers may use.
    pub(crate) fn parse(text: &str, n: Option<usize>, find: &dyn Fn(&str) -> Result<M>) -> Result<Vec<Self>> {
        if text.len() > MAX_LENGTH {
            refuse!("the condition has {} bytes, which is over the limit of {MAX_LENGTH}", text.len());
        }
        let mut reader = Reader::new(text, n);
        let condition = Self::any(&mut reader, find)?;
        if !reader.peek().0.is_empty() {
            return Err(
                reader.fault("the condition cannot go on like this", "join comparisons with `and` or `or`")
            );
        }
        Ok(if let Condition::All(parts) = condition { parts } else { vec![condition] })
    }

    pub(crate) fn cost(&self) -> u8 {
        self.tests().iter().map(|test| test.metric.cost()).max().unwrap_or(0)
    }

    /// Reads parts with one of `words` between them, and joins them if there are several.
    fn joined(
        reader: &mut Reader,
        words: &[&str],
        join: fn(Vec<Self>) -> Self,
        part: impl Fn(&mut Reader) -> Result<Self>,
    ) -> Result<Self> {
        let mut parts = vec![part(reader)?];
        while reader.take(words) {
            parts.push(part(reader)?);
        }
        parts.sort_by_cached_key(Self::cost);
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn any(reader: &mut Reader, find: &dyn Fn(&str) -> Result<M>) -> Result<Self> {
        Self::joined(reader, &["or", "||", "|"], Condition::Any, |reader| {
            Self::joined(reader, &["and", "&&", "&"], Condition::All, |reader| Self::test(reader, find))
        })
    }

    fn test(reader: &mut Reader, find: &dyn Fn(&str) -> Result<M>) -> Result<Self> {
        if reader.take(&["not", "!"]) {
            return Ok(Condition::Not(Box::new(reader.nested(|reader| Self::test(reader, find))?)));
        }
        if reader.take(&["("]) {
            let inner = reader.nested(|reader| Self::any(reader, find))?;
            return reader.close().map(|()| inner);
        }
        // A number may stand on either side, or on both as in 1/16 < dpu <= 1/8.
        let mut bounds = Vec::new();
        if reader.peek().0.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = reader.sum()?;
            let missing = |reader: &Reader| reader.fault("expected a comparison", "write it like dpu <= 1/8");
            bounds.push((relation(reader).ok_or_else(|| missing(reader))?.mirrored(), number));
        }
        if !reader.peek().0.starts_with(char::is_alphabetic) {
            return Err(reader.fault("expected a metric", "write it like dpu <= 1/8"));
        }
        let metric = find(reader.peek().0).map_err(|error| {
            let text = error.to_string();
            let (message, help) = text.split_once("; ").unwrap_or((&text, "‹metrics()› lists the metrics"));
            reader.fault(message, help)
        })?;
        reader.skip();
        match relation(reader) {
            Some(relation) => bounds.push((relation, reader.sum()?)),
            None if bounds.is_empty() && metric.is_flag() => {
                bounds.push((Relation::Equal, BigRational::one()))
            }
            None if bounds.is_empty() => {
                return Err(
                    reader.fault("expected a comparison", format!("write it like {} <= 2", metric.key()))
                );
            }
            None => {}
        }
        let tests = bounds
            .into_iter()
            .map(|(relation, number)| Condition::Test(Comparison { metric, relation, number }));
        Ok(itertools::Itertools::exactly_one(tests).unwrap_or_else(|tests| Condition::All(tests.collect())))
    }
}

fn relation(reader: &mut Reader) -> Option<Relation> {
    RELATIONS.iter().find(|(signs, _)| reader.take(signs)).map(|(_, relation)| *relation)
}
