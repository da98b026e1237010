//! What the walks of one step have found, for all units of a search and all layers of a design.
//!
//! Units must not notice each other. So a result is recalled only for exactly the same question, and costs the same
//! steps whether it is recalled or computed.

use crate::trail::account::{Account, Flow};
use crate::trail::word::Word;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The limbs of all remembered words, at which they are forgotten.
pub(super) const MEMORY: usize = 1 << 23;

/// The limbs that a list of so many words takes, with its key.
pub(super) fn limbs<const N: usize>(words: usize) -> usize {
    (words + 8) * (N + 2)
}

#[derive(Default)]
pub(super) struct Memory<const N: usize, T>(Mutex<Results<N, T>>);

#[derive(Default)]
struct Results<const N: usize, T> {
    /// By pattern and cap, each with the steps that it took.
    known: FxHashMap<(Word<N>, u64), (T, u64)>,
    limbs: usize,
}

impl<const N: usize, T: Clone> Memory<N, T> {
    /// What `walk` gives for this pattern and cap. It also says how many words that holds.
    pub(super) fn recall(
        &self,
        (pattern, cap): (Word<N>, f64),
        account: &mut Account,
        walk: impl FnOnce(&mut Account) -> Flow<(T, usize)>,
    ) -> Flow<T> {
        let (key, results) =
            ((pattern, cap.to_bits()), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let known = results().known.get(&key).cloned();
        if let Some((result, steps)) = known {
            return account.pay_share(steps).map(|()| result);
        }
        let mut shared = account.for_shared_work();
        let walked = walk(&mut shared);
        account.pay_share(shared.spent)?;
        let ((result, words), mut results) = (walked?, results());
        if results.limbs > MEMORY {
            (results.known, results.limbs) = Default::default();
        }
        results.limbs += limbs::<N>(words);
        results.known.insert(key, (result.clone(), shared.spent));
        Ok(result)
    }
}
