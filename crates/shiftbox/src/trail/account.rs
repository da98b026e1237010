//! The steps that one unit of a search may take.

use crate::Budget;

/// Weights that differ by less than this count as equal. They are sums of logarithms in floating point.
pub(crate) const TOLERANCE: f64 = 1e-9;
/// The steps between two looks at whether the search was cancelled.
const SLICE: u64 = 1 << 22;

/// Why a search ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// It has found a trail that nothing can beat.
    Enough,
    /// It has run out of steps or of memory.
    OverBudget,
    Cancelled,
}

pub(super) type Flow<T = ()> = Result<T, Stop>;

/// Unlike a `Meter` it belongs to one thread, and so costs an addition and a comparison.
pub(super) struct Account<'a> {
    pub(super) spent: u64,
    next_look: u64,
    allowed: u64,
    /// Among how many units the work that they all reuse is divided.
    sharers: u64,
    budget: &'a Budget,
}

impl<'a> Account<'a> {
    pub(super) fn new(allowed: u64, budget: &'a Budget) -> Self {
        Account { spent: 0, next_look: 0, allowed, sharers: 1, budget }
    }

    /// The account of one of so many units. Not all of them need the same walks, so fewer share each.
    pub(super) fn among(self, units: usize) -> Self {
        Account { sharers: units.isqrt().clamp(1, 16) as u64, ..self }
    }

    /// An account that runs out exactly when this one could not pay its share.
    pub(super) fn for_shared_work(&self) -> Self {
        Account::new(self.allowed.saturating_sub(self.spent).saturating_mul(self.sharers), self.budget)
    }

    pub(super) fn pay_share(&mut self, steps: u64) -> Flow {
        self.spend(steps.div_ceil(self.sharers) as usize)
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) -> Flow {
        self.spent += steps as u64;
        if self.spent > self.next_look { self.look() } else { Ok(()) }
    }

    #[cold]
    fn look(&mut self) -> Flow {
        self.budget.check().map_err(|_| Stop::Cancelled)?;
        self.next_look = self.allowed.min(self.spent + SLICE);
        if self.spent > self.allowed { Err(Stop::OverBudget) } else { Ok(()) }
    }
}

/// Refuses a list of `count` items of type `T` that would take more than a unit's share of memory.
pub(super) fn hold<T>(count: usize) -> Flow {
    if count * size_of::<T>() > 96 << 20 { Err(Stop::OverBudget) } else { Ok(()) }
}
