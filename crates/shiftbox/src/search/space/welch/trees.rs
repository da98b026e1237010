//! Cuts the trees into subtrees, which units share.

use super::search::Search;
use super::setup::{Found, Setup, Subtree, Wanted};
use crate::search::space::part::Part;
use crate::{Budget, Result};
use std::sync::OnceLock;

/// Each tree is cut into at least this many subtrees, if it has them. The parts take them in turns.
const SUBTREES: usize = 1 << 15;

pub(crate) struct Welch {
    setup: Setup,
    subtrees: OnceLock<Vec<Subtree>>,
}

impl Welch {
    /// Needs k ≥ 2, q ≤ 8 and q^k ≤ 64. It skips most rules that are not `wanted`.
    pub(in crate::search::space) fn new(q: usize, k: usize, wanted: &Wanted) -> Self {
        Welch { setup: Setup::new(q, k, wanted), subtrees: OnceLock::new() }
    }

    /// Each tree cut at the least depth that gives enough subtrees.
    fn subtrees(&self) -> &[Subtree] {
        self.subtrees.get_or_init(|| {
            let (budget, mut ignore) = (Budget::default(), |_: &[u8], _| Ok(()));
            let mut search = Search::<0>::new(&self.setup, &budget, &mut ignore);
            let cut = |mut level: Vec<Subtree>| {
                // No rule is complete at half the depth, so none is lost here.
                for _ in 0..self.setup.vertices / 2 {
                    if level.len() < SUBTREES.min(self.setup.vertices.pow(3)) {
                        level = level.iter().flat_map(|subtree| search.children(subtree)).collect();
                    }
                }
                level
            };
            self.setup.trees().into_iter().flat_map(cut).collect()
        })
    }

    /// The number of subtrees.
    pub(crate) fn count(&self) -> usize {
        self.subtrees().len()
    }

    pub(crate) fn visit(&self, part: Part, budget: &Budget, found: &mut Found) -> Result<()> {
        let mut own = part.in_turns(self.subtrees());
        if self.setup.q == 2 {
            let mut search = Search::<2>::new(&self.setup, budget, found);
            own.try_for_each(|subtree| search.run(subtree))
        } else {
            let mut search = Search::<0>::new(&self.setup, budget, found);
            own.try_for_each(|subtree| search.run(subtree))
        }
    }
}
