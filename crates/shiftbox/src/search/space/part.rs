//! A part of a space, and who is shown its rules.

use super::family::{Family, add_linear};
use crate::{Result, Rule};

/// Part `index` of `count`.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) index: usize,
    pub(crate) count: usize,
    /// For [`in_turns`](Self::in_turns): the number of hands that the items are dealt to.
    pub(crate) turns: usize,
}

impl Part {
    /// Its share of the numbers below `total`, which lie in a row.
    pub(super) fn slice(self, total: u64) -> std::ops::Range<u64> {
        let bound = |i: usize| (u128::from(total) * i as u128 / self.count as u128) as u64;
        bound(self.index)..bound(self.index + 1)
    }

    /// Its share of items whose cost drifts with their place. They are dealt out in turns, and the hands are laid end
    /// to end and sliced. So the order of all items depends on `turns` alone.
    pub(super) fn in_turns<T>(self, items: &[T]) -> impl Iterator<Item = &T> {
        let hand = items.len().div_ceil(self.turns) as u64;
        let place = move |position: u64| (position % hand) as usize * self.turns + (position / hand) as usize;
        self.slice(hand * self.turns as u64).filter_map(move |position| items.get(place(position)))
    }
}

/// Takes one member of each class, in the form that is cheapest for the space. `size` is that of the class.
pub(crate) trait Sink {
    /// Whether the members of a family need to be shown.
    fn family(&mut self, family: &Family) -> Result<bool>;
    /// Whether the member of the last family that has these linear terms needs to be shown.
    fn wants(&self, linear: usize) -> bool;
    /// A member of the last family, as a packed table.
    fn member(&mut self, table: &[u64], family: &Family, size: u64) -> Result<()>;
    /// An almost lifting of up to 64 windows.
    fn table(&mut self, table: &[u8], size: u64) -> Result<()>;
    /// Any rule of the diameter.
    fn rule(&mut self, rule: Rule) -> Result<()>;

    /// A family, and its members if they need to be shown. `table` is room for one.
    #[inline(always)]
    fn with_members(&mut self, family: &Family, variables: &[Vec<u64>], table: &mut [u64]) -> Result<()> {
        if !self.family(family)? {
            return Ok(());
        }
        table.copy_from_slice(family.table);
        let mut terms = 0;
        family.members(
            #[inline(always)]
            |mask, members| {
                if !self.wants(mask) {
                    return Ok(());
                }
                add_linear(table, variables, std::mem::replace(&mut terms, mask) ^ mask);
                self.member(table, family, members)
            },
        )
    }
}
