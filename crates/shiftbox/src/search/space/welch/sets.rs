//! A stack of sets of vertices that knows which ones it holds.

const SLOTS: usize = 1 << 11;

pub(super) struct Sets {
    /// There are fewer than 2^16 sets of at most four vertices out of 32, so an index needs no check.
    stack: Box<[u32; 1 << 16]>,
    length: u16,
    /// For each hash, the place of the lowest set that has it. An entry goes stale when that set is popped.
    places: [u16; SLOTS],
}

#[inline(always)]
fn slot(set: u32) -> usize {
    (set.wrapping_mul(0x9e37_79b1) >> (32 - SLOTS.ilog2())) as usize
}

impl Sets {
    pub(super) fn new() -> Self {
        let stack = vec![0; 1 << 16].try_into().expect("the lengths agree");
        Sets { stack, length: 0, places: [0; SLOTS] }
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
        let place = self.places[slot(set)];
        let other = self.stack[usize::from(place)];
        if (place < self.length) & (slot(other) == slot(set)) {
            if other == set || self.holds(set) {
                return false;
            }
        } else {
            self.places[slot(set)] = self.length;
        }
        self.stack[usize::from(self.length)] = set;
        self.length += 1;
        true
    }

    #[cold]
    fn holds(&self, set: u32) -> bool {
        self.stack[..self.length.into()].contains(&set)
    }
}
