//! Sets of vertices and of edges of the de Bruijn graph, as bits. Edge e is the window e: it leads from the vertex of
//! its first k - 1 cells, which are the low bits, to that of its last.

use crate::rule::packed::{squeeze, stretch};

pub(super) type Vertices = u64;
pub(super) type Edges = u128;

/// The way in which edges are followed: forwards for right sets, and backwards for left ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Forward,
    Backward,
}

pub(super) const WAYS: [Way; 2] = [Way::Forward, Way::Backward];

impl Way {
    #[inline(always)]
    pub(super) fn opposite(self) -> Way {
        WAYS[1 - self as usize]
    }
}

/// The graph of diameter `K`.
pub(super) struct Graph<const K: usize>;

impl<const K: usize> Graph<K> {
    pub(super) const VERTICES: usize = 1 << (K - 1);
    pub(super) const ALL_VERTICES: Vertices = u64::MAX >> (64 - Self::VERTICES);
    pub(super) const ALL_EDGES: Edges = u128::MAX >> (128 - 2 * Self::VERTICES);

    #[inline(always)]
    pub(super) fn leaving(way: Way, vertices: Vertices) -> Edges {
        match way {
            Way::Forward => Edges::from(vertices) | Edges::from(vertices) << Self::VERTICES,
            Way::Backward => Edges::from(stretch(vertices)) | Edges::from(stretch(vertices >> 32)) << 64,
        }
    }

    #[inline(always)]
    pub(super) fn edges_of(way: Way, vertex: usize) -> [usize; 2] {
        match way {
            Way::Forward => [vertex, vertex + Self::VERTICES],
            Way::Backward => [2 * vertex, 2 * vertex + 1],
        }
    }

    #[inline(always)]
    pub(super) fn end(way: Way, edge: usize) -> usize {
        match way {
            Way::Forward => edge / 2,
            Way::Backward => edge % Self::VERTICES,
        }
    }

    #[inline(always)]
    pub(super) fn ends(way: Way, edges: Edges) -> Vertices {
        Self::joined(way, edges, |one, other| one | other)
    }

    /// The vertices at which exactly one of the edges ends.
    #[inline(always)]
    pub(super) fn odd_ends(way: Way, edges: Edges) -> Vertices {
        Self::joined(way, edges, |one, other| one ^ other)
    }

    #[inline(always)]
    fn joined(way: Way, edges: Edges, join: impl Fn(u64, u64) -> u64) -> Vertices {
        let (low, high) = (edges as u64, (edges >> 64) as u64);
        match way {
            Way::Forward => squeeze(join(low, low >> 1)) | squeeze(join(high, high >> 1)) << 32,
            Way::Backward => join(low, (edges >> Self::VERTICES) as u64) & Self::ALL_VERTICES,
        }
    }
}

/// The members of a set of edges, lowest first.
#[inline(always)]
pub(super) fn each(mut edges: Edges) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let edge = (edges != 0).then(|| edges.trailing_zeros() as usize);
        edges &= edges.wrapping_sub(1);
        edge
    })
}

/// The set of the words of `cells` cells, each complemented, reflected, or both.
pub(super) fn mapped(words: u128, cells: usize, complements: bool, reflects: bool) -> u128 {
    let image = |word: usize| {
        let word = if complements { (1 << cells) - 1 - word } else { word };
        if reflects { word.reverse_bits() >> (usize::BITS as usize - cells) } else { word }
    };
    each(words).map(|word| 1 << image(word)).sum()
}
