//! A set of equally long slices in one flat buffer, numbered in the order in which they came.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

#[derive(Clone)]
pub(crate) struct Interner<T> {
    width: usize,
    items: Vec<T>,
    index: HashTable<(u32, u32)>,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub(crate) fn new(width: usize) -> Self {
        Interner { width, items: Vec::new(), index: HashTable::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.index.len()
    }

    /// An upper estimate of the memory held.
    pub(crate) fn bytes(&self) -> f64 {
        (self.items.len() * size_of::<T>() + self.len() * 24) as f64
    }

    #[inline(always)]
    pub(crate) fn get(&self, number: usize) -> &[T] {
        &self.items[number * self.width..][..self.width]
    }

    /// Empties it for items of `width`, and keeps its memory.
    pub(crate) fn reset(&mut self, width: usize) {
        self.width = width;
        self.items.clear();
        self.index.clear();
    }

    pub(crate) fn contains(&self, item: &[T]) -> bool {
        let hash = hash(item);
        self.index.find(spread(hash), |&(number, h)| h == hash && self.get(number as usize) == item).is_some()
    }

    /// The item's number, and whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, item: &[T]) -> (usize, bool) {
        let hash = hash(item);
        let same = |&(number, h): &(u32, u32)| h == hash && self.get(number as usize) == item;
        if let Some(&(number, _)) = self.index.find(spread(hash), same) {
            return (number as usize, false);
        }
        let number = self.len();
        self.items.extend_from_slice(item);
        self.index.insert_unique(spread(hash), (number as u32, hash), |&(_, h)| spread(h));
        (number, true)
    }
}

fn hash<T: Hash>(item: &[T]) -> u32 {
    let full = FxBuildHasher.hash_one(item);
    (full ^ full >> 32) as u32
}

/// The table keeps 32 bits of each hash so that it can grow without reading the items again.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
