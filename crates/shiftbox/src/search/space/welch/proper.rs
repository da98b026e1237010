//! The Welch index of a proper lifting that is only partly labelled.

use super::image::{part, stride};
use super::setup::Setup;

pub(super) enum Index {
    /// This vertex has to be labelled before the index is known.
    Needs(usize),
    Is(u32),
    Impossible,
}

/// The right Welch index of a proper lifting, read off its constant states.
///
/// If the constant state at vertex v gives y, then a high power of M_y is idempotent with trace 1, so it has
/// rank one, and its row v has exactly R entries. That row is all that the edges labelled y reach from v.
pub(super) fn right_index(space: &Setup, table: &[u8], images: &[u64], labelled: u64) -> Index {
    let (q, vertices, mut index) = (space.q, space.vertices, None);
    for symbol in 0..q {
        let start = symbol * (vertices - 1) / (q - 1);
        let (label, mut reached, mut followed) =
            (usize::from(table[start + symbol * vertices]), 1u64 << start, 0);
        while let Some(vertex) =
            crate::ones(reached & !followed).next().filter(|_| reached.count_ones() <= space.cap)
        {
            if labelled >> vertex & 1 == 0 {
                return Index::Needs(vertex);
            }
            followed |= 1 << vertex;
            reached |= u64::from(part(images[vertex], label, stride(q, vertices)));
        }
        let size = reached.count_ones();
        if size > space.cap || vertices % size as usize != 0 || *index.get_or_insert(size) != size {
            return Index::Impossible;
        }
    }
    index.map_or(Index::Impossible, Index::Is)
}
