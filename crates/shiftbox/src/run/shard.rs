//! The division of a job's units among independent processes.

use crate::error::{excerpt, refuse};

use crate::{Error, Result};
use std::fmt;

pub(crate) const MAX_UNITS: usize = 1 << 20;

/// One of several shares of a job, written `I/N` and counted from 0. The default is the whole job.
///
/// ```
/// let shard: shiftbox::Shard = "3/8".parse()?;
/// assert_eq!(shard.to_string(), "3/8");
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    count: usize,
    index: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Shard { index: 0, count: 1 }
    }
}

impl Shard {
    /// Its number, and the number of shards.
    pub(crate) fn pair(self) -> (usize, usize) {
        (self.index, self.count)
    }

    pub(super) fn count(self) -> usize {
        self.count
    }

    /// The shard, of as many as this one, that has `unit`. Each run of N units goes to all N shards, turned
    /// by a scrambled amount, because the cost of a unit follows the low bits of its number.
    pub(super) fn owner(self, unit: usize) -> Shard {
        let turn = ((unit / self.count) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        Shard { index: (unit + turn as usize % self.count) % self.count, ..self }
    }

    pub(super) fn units(self, total: usize) -> impl Iterator<Item = usize> {
        (0..total).filter(move |&unit| self.owner(unit) == self)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard> {
        match text
            .split_once('/')
            .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()))
        {
            Some((index, count)) if index < count && count <= MAX_UNITS => Ok(Shard { index, count }),
            _ => refuse!(
                "`{}` is no shard; write I/N with 0 ≤ I < N ≤ {MAX_UNITS}, such as 0/4",
                excerpt(text)
            ),
        }
    }
}
