//! All almost liftings of one diameter, by growing the subset automaton while labelling the de Bruijn graph.
//!
//! A rule is a label on each edge of the de Bruijn graph, and a walk spells an input and, by its labels, the output. The
//! rule is an almost lifting exactly when no two walks with the same ends spell the same output.
//!
//! From one vertex, each output word leads to a set of vertices. In an almost lifting two walks never merge,
//! and the largest such sets all have the same size R, the right Welch index. The left index L is that of the
//! reflected rule, and L·R divides q^(k-1). So every class has a member with R ≤ √(q^(k-1)), which is 4 for
//! diameter 6. The search follows only the largest sets that it has met, labels the vertices in them, and
//! fails when walks merge or a set grows past the cap. Once all sets of one size lead to sets of that size,
//! every word has a preimage: the rule is an almost lifting, and R is that size.
//!
//! Nearly all rules with R = 2 share a label at vertex 0, and so do the many labellings that almost have R = 2,
//! each of which would start a fruitless search for R = 4. So at that root the two indices are searched apart: R = 2
//! under a cap of 2, and R = 4 from a guessed set of four, the seed. By samples, this makes the tree about
//! four times smaller.
//!
//! [`setup`] has the choices and the roots, [`search`] backtracks, [`leaf`] picks one member of each class, and
//! [`trees`] cuts the work. [`four`] searches R = 4 at diameter 6 in a quicker way, which format 1 lacks.
//! The order in which rules are met is part of the format of run folders.

mod cycles;
mod four;
mod image;
mod leaf;
mod partners;
mod proper;
mod search;
mod sets;
mod setup;
mod trees;
mod wanted;

pub(crate) use four::IndexFour;
pub(crate) use setup::Wanted;
pub(crate) use trees::Welch;
