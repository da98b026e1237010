//! The complete search for the trails up to a weight. `docs/trails.md` says why it misses none.
//!
//! A search starts from one or two words that it [`grow`]s cell by cell; [`starts`] says which. From there it
//! [`extend`]s forward through the targets of each source, and backward through the sources of each target. Three
//! things prune it: the proved weights of fewer rounds, the floor of the cells of a word that are already settled, and,
//! on a wide ring, the fact that some two rounds in a row are no heavier than their share. [`record`] keeps what it
//! finds, and [`dive`] makes some trail quickly, as a first upper bound.

mod dive;
mod extend;
mod grow;
mod model;
mod record;
mod solver;
mod stack;
mod starts;
mod state;

pub(crate) use solver::{Propagation, Solver};
