//! A round that is a nonlinear step and a linear layer.

use crate::layer::Layer;
use crate::room::{MAX_INEQUALITIES, Room};
use crate::step::{Detail, Side, Step};
use crate::symmetry::Symmetry;
use crate::tree::Tree;
use crate::weight::Weight;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// With a kernel of more dimensions, a source has too many preimages to try.
const MAX_KERNEL: usize = 8;

/// The checks of a layer with more terms are too long for the tree.
const MAX_TERMS: usize = 16;

/// One side of a round in which each source is the image of the target before it, and is not 0.
pub struct Iterated {
    pub(crate) step: Arc<dyn Step>,
    pub(crate) layer: Layer,
    pub(crate) symmetry: Box<dyn Symmetry>,
    can_go_back: bool,
    can_grow: bool,
    loads: Mutex<FxHashMap<([i64; 2], Detail), Weight>>,
}

impl Iterated {
    /// Many layers may share one `step`. The `layer` is all that is linear from one step to the next.
    pub fn new(step: Arc<dyn Step>, layer: Layer, symmetry: Box<dyn Symmetry>) -> Iterated {
        let can_go_back = step.can_go_back();
        Iterated {
            can_go_back,
            can_grow: can_go_back && layer.terms() <= MAX_TERMS,
            step,
            layer,
            symmetry,
            loads: Mutex::default(),
        }
    }

    pub(crate) fn can_grow(&self) -> bool {
        self.can_grow
    }

    pub(crate) fn can_list_preimages(&self) -> bool {
        self.can_go_back && self.layer.inverse().kernel.len() <= MAX_KERNEL
    }

    pub(crate) fn tree(&self, detail: Detail) -> Tree<'_> {
        let prices = [Side::Target, Side::Source].map(|side| self.step.prices(side, detail));
        Tree::new(&self.layer, prices.map(|prices| prices.expect("a step that can go back has prices")))
    }

    /// [`Tree::lightest_load`] for each inequality of a room. All units share these, so they cost no steps.
    pub(crate) fn lightest_loads<'a>(
        &'a self,
        room: &Room,
        detail: Detail,
        tree: &mut Tree<'a>,
    ) -> [Weight; MAX_INEQUALITIES] {
        let mut loads = self.loads.lock().unwrap_or_else(PoisonError::into_inner);
        std::array::from_fn(|index| {
            let Some(factors) = room.inequalities().get(index).map(|own| own.factors) else {
                return Weight::ZERO;
            };
            *loads.entry((factors, detail)).or_insert_with(|| tree.lightest_load(factors, &*self.symmetry))
        })
    }
}
