//! Many short lists of numbers in one allocation, since a design makes thousands of layers a second.

#[derive(Default)]
pub(crate) struct Lists {
    items: Vec<u32>,
    /// Where each list starts and ends among them.
    bounds: Vec<(u32, u32)>,
}

impl Lists {
    /// Appends a list, in increasing order.
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        let start = self.items.len();
        self.items.extend(list);
        self.items[start..].sort_unstable();
        self.bounds.push((start as u32, self.items.len() as u32));
    }

    pub(crate) fn len(&self) -> usize {
        self.bounds.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len()).map(|index| &self[index])
    }

    /// For each number below `count`, the lists that have it.
    pub(crate) fn transposed(&self, count: usize) -> Lists {
        let mut bounds = vec![(0, 0); count];
        self.items.iter().for_each(|&item| bounds[item as usize].1 += 1);
        let mut start = 0;
        for own in &mut bounds {
            let length = own.1;
            *own = (start, start);
            start += length;
        }
        let mut items = vec![0; self.items.len()];
        for (list, index) in self.iter().zip(0..) {
            for &item in list {
                let end = &mut bounds[item as usize].1;
                items[*end as usize] = index;
                *end += 1;
            }
        }
        Lists { items, bounds }
    }
}

impl std::ops::Index<usize> for Lists {
    type Output = [u32];

    #[inline(always)]
    fn index(&self, index: usize) -> &[u32] {
        let (start, end) = self.bounds[index];
        &self.items[start as usize..end as usize]
    }
}
