//! Inverse rules.

use super::{Analysis, Ring};
use crate::lifting::local_inverse;
use crate::limits::{check_ring, max_diameter};
use crate::{Error, Result, Rule, Value};

impl Analysis {
    /// The rule that undoes this one: on every ring for a proper lifting, or else on the ring of `n` cells.
    /// Where there is none, or it is too wide to write down, the error says why.
    pub fn inverse(&self, n: Option<usize>) -> Result<Rule> {
        let local = || match self.proper()? {
            answer if answer.value == Value::Bool(true) => local_inverse(self.rule(), self.budget()),
            answer => {
                let why = answer.words.map(|words| format!(", since {words}")).unwrap_or_default();
                Err(Error::Undefined(format!(
                    "no rule inverts it on every ring: it is no proper lifting{why}"
                )))
            }
        };
        let Some(n) = n else { return local() };
        check_ring(n)?;
        let (ring, limit) = (Ring::new(self, n, self.budget().clone()), max_diameter(self.rule().alphabet()));
        ring.require_bijective("the inverse")?;
        if n <= limit {
            return Rule::from_lut(&ring.sbox()?.inverse(), self.rule().alphabet());
        }
        local().or_else(|error| match error {
            Error::Undefined(_) => ring.sbox().and_then(|s| Rule::from_lut(&s.inverse(), self.rule().alphabet())).map_err(|_| {
                Error::Undefined(format!(
                    "F is bijective at n = {n}, but its inverse is too large to write down as a rule of at most \
                     {limit} cells; single states can be inverted through their preimages"
                ))
            }),
            other => Err(other),
        })
    }
}
