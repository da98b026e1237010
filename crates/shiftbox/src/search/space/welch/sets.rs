//! A stack of sets of at most four vertices that knows which ones it holds.

pub(super) struct Sets {
    /// There are fewer than 2^16 such sets, so an index needs no check.
    stack: Box<[u32; 1 << 16]>,
    length: u16,
    /// The place of each set, by its rank. An entry goes stale when its set is popped.
    places: Box<[u16; 1 << 16]>,
}

/// What the i-th lowest vertex adds to a set's rank, in the combinatorial number system. Vertex 32 stands for none.
const TERMS: [[u16; 33]; 4] = {
    let (mut terms, mut vertex) = ([[0; 33]; 4], 32);
    while vertex > 0 {
        vertex -= 1;
        let (mut i, mut sum) = (4, 1);
        while i > 0 {
            i -= 1;
            sum += terms[i][vertex + 1];
            terms[i][vertex] = sum;
        }
    }
    terms
};

#[inline(always)]
fn rank(mut set: u32) -> usize {
    let mut rank = 0;
    for terms in &TERMS {
        rank += terms[set.trailing_zeros() as usize];
        set &= set.wrapping_sub(1);
    }
    rank.into()
}

impl Sets {
    pub(super) fn new() -> Self {
        let stack = vec![0; 1 << 16].try_into().expect("the lengths agree");
        let places = vec![0; 1 << 16].try_into().expect("the lengths agree");
        Sets { stack, length: 0, places }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> u16 {
        self.length
    }

    #[inline(always)]
    pub(super) fn get(&self, place: u16) -> Option<u32> {
        (place < self.length).then(|| self.stack[usize::from(place)])
    }

    #[inline(always)]
    pub(super) fn truncate(&mut self, length: u16) {
        self.length = length;
    }

    /// Pushes the set unless it is there, and says whether it was new.
    #[inline(always)]
    pub(super) fn insert(&mut self, set: u32) -> bool {
        let place = &mut self.places[rank(set)];
        if (*place < self.length) & (self.stack[usize::from(*place)] == set) {
            return false;
        }
        (*place, self.stack[usize::from(self.length)]) = (self.length, set);
        self.length += 1;
        true
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    #[test]
    fn no_two_sets_have_one_rank() {
        let sets = (0..=4).flat_map(|size| (0..32).map(|vertex| 1u32 << vertex).combinations(size));
        assert!(sets.map(|set| super::rank(set.iter().sum())).all_unique());
    }
}
