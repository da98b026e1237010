//! The answer to one question.

use crate::Value;

/// The value of a metric, with what backs it.
///
/// ```
/// use shiftbox::{Analysis, Budget};
/// let answer = Analysis::new("chi".parse()?, &Budget::default()).get("proper")?;
/// assert_eq!(answer.words.as_deref(), Some("F(0x1) = F(0x4) = 0x5 at n = 4"));
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The exact value.
    pub value: Value,
    /// How it was computed.
    pub method: Option<&'static str>,
    /// What attains the value or refutes the claim; [`Value::Null`] if nothing does.
    pub witness: Value,
    /// The value or the witness in words.
    pub words: Option<String>,
}

impl Answer {
    pub(crate) fn new(value: impl Into<Value>) -> Answer {
        Answer { value: value.into(), ..Answer::default() }
    }

    pub(crate) fn by(self, method: &'static str) -> Answer {
        Answer { method: Some(method), ..self }
    }

    pub(crate) fn shown_by<const N: usize>(self, witness: [(&str, Value); N]) -> Answer {
        Answer { witness: Value::map(witness), ..self }
    }

    pub(crate) fn saying(self, words: impl Into<String>) -> Answer {
        Answer { words: Some(words.into()), ..self }
    }
}
