//! Eventually periodic sequences indexed by the ring size.

use std::fmt::Display;

/// The values for n = `first_n`, `first_n` + 1, …: the shortest prefix, then the shortest cycle for ever.
///
/// ```
/// use shiftbox::{Analysis, Budget};
/// let bijective = Analysis::new("chi".parse()?, &Budget::default()).bijective()?;
/// assert_eq!((bijective.first_n, &bijective.cycle[..]), (3, &[true, false][..]));
/// assert_eq!(bijective.at(1_000_000), Some(&false));
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sequence<T> {
    /// The first ring size that it covers.
    pub first_n: usize,
    /// The values before it repeats.
    pub prefix: Vec<T>,
    /// The values that repeat.
    pub cycle: Vec<T>,
}

impl<T: PartialEq> Sequence<T> {
    pub(crate) fn new(first_n: usize, mut prefix: Vec<T>, mut cycle: Vec<T>) -> Self {
        let length = cycle.len();
        let repeats = |p: &usize| length.is_multiple_of(*p) && cycle[*p..] == cycle[..length - p];
        let period = (1..length).find(repeats).unwrap_or(length);
        cycle.truncate(period);
        let spare = prefix.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(a, b)| a == b).count();
        prefix.truncate(prefix.len() - spare);
        cycle.rotate_right(spare % period);
        Sequence { first_n, prefix, cycle }
    }

    /// The sequence of `value`, which has the period `period` from `periodic_from` on.
    pub(crate) fn tabulate(
        first_n: usize,
        periodic_from: usize,
        period: usize,
        mut value: impl FnMut(usize) -> T,
    ) -> Self {
        let start = periodic_from.max(first_n);
        let prefix = (first_n..start).map(&mut value).collect();
        Sequence::new(first_n, prefix, (start..start + period).map(value).collect())
    }
}

impl<T> Sequence<T> {
    pub(crate) fn periodic_from(&self) -> usize {
        self.first_n + self.prefix.len()
    }

    /// The value on the ring of `n` cells; `None` below `first_n`.
    pub fn at(&self, n: usize) -> Option<&T> {
        let index = n.checked_sub(self.first_n)?;
        self.prefix.get(index).or_else(|| self.cycle.get((index - self.prefix.len()) % self.cycle.len()))
    }

    /// Each n with its value, up to the end of the first cycle.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, &T)> {
        (self.first_n..).zip(self.prefix.iter().chain(&self.cycle))
    }
}

impl<T: Display> Sequence<T> {
    /// The sequence in words, such as "2 at n = 4, then 3 for all n ≥ 5".
    pub(crate) fn words(&self) -> String {
        let list = |values: &[T]| {
            let shown: Vec<_> = values.iter().take(24).map(T::to_string).collect();
            shown.join(", ") + if values.len() > 24 { ", …" } else { "" }
        };
        let start = self.periodic_from();
        let tail = match &self.cycle[..] {
            [value] => format!("{value} for all n ≥ {start}"),
            cycle => format!("{} repeating from n = {start} (period {})", list(cycle), cycle.len()),
        };
        match self.prefix.len() {
            0 => tail,
            1 => format!("{tail}; {} at n = {}", self.prefix[0], self.first_n),
            _ => format!("{tail}; {} at n = {}..{}", list(&self.prefix), self.first_n, start - 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefix_and_cycle_are_the_shortest() {
        let sequence = Sequence::new(3, vec![7, 2, 1, 2], vec![1, 2, 1, 2]);
        assert_eq!((&sequence.prefix[..], &sequence.cycle[..]), (&[7][..], &[2, 1][..]));
        assert_eq!((sequence.at(2), sequence.at(3), sequence.at(101)), (None, Some(&7), Some(&1)));
        assert_eq!(sequence.words(), "2, 1 repeating from n = 4 (period 2); 7 at n = 3");
    }
}
