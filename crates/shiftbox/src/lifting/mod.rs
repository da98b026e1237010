//! Facts about every n at once, from the de Bruijn graph and its pair graph. `docs/methods.md` has the proofs.

mod collisions;
mod components;
mod de_bruijn;
mod diagram;
mod inverse;
mod limit;
mod monoid;
mod pair_counts;
mod pairs;
mod potential;
mod subsets;

pub(crate) use collisions::{Collisions, collision_by_table};
pub(crate) use de_bruijn::DeBruijn;
pub(crate) use diagram::is_proper;
pub(crate) use inverse::local_inverse;
pub(crate) use limit::limiting_image;
pub(crate) use monoid::{Chain, Counter, Distribution, Monoid};
pub(crate) use pair_counts::PairCounts;
pub(crate) use pairs::{Diamond, diamond, pair_components};
pub(crate) use potential::{Unbalanced, unbalanced_word};
pub(crate) use subsets::{Subsets, most_walks};
