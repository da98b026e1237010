//! The de Bruijn graph of a rule. A vertex is a word of k - 1 cells and an edge is a window, labelled with
//! its output. M_y is the adjacency matrix of the edges labelled y.

use crate::Rule;
use crate::state::digits;

pub(crate) struct DeBruijn {
    pub(crate) q: usize,
    /// At least 2: a window of one cell is padded, so that two edges never share both ends.
    pub(crate) k: usize,
    pub(crate) vertices: usize,
    labels: Vec<u8>,
    /// Where the targets of each (vertex, label) start.
    starts: Vec<u32>,
    targets: Vec<u16>,
}

impl DeBruijn {
    pub(crate) fn new(rule: &Rule) -> Self {
        let (q, k) = (rule.alphabet(), rule.width().max(2));
        let labels = rule.windows().repeat(if rule.width() == 1 { q } else { 1 });
        let vertices = labels.len() / q;
        let slot =
            |vertex: usize, symbol: usize| vertex * q + usize::from(labels[vertex + symbol * vertices]);
        let edges = || (0..vertices).flat_map(|vertex| (0..q).map(move |symbol| (vertex, symbol)));
        let mut starts = vec![0u32; labels.len() + 1];
        edges().for_each(|(vertex, symbol)| starts[slot(vertex, symbol)] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut targets = vec![0; labels.len()];
        for (vertex, symbol) in edges().rev() {
            starts[slot(vertex, symbol)] -= 1;
            targets[starts[slot(vertex, symbol)] as usize] = ((vertex + symbol * vertices) / q) as u16;
        }
        DeBruijn { q, k, vertices, labels, starts, targets }
    }

    /// The ends of the edges that leave `vertex` with the given label.
    #[inline(always)]
    pub(crate) fn step(&self, vertex: usize, label: usize) -> &[u16] {
        let slot = vertex * self.q + label;
        &self.targets[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }

    /// The label of each window. Window w runs from vertex w mod q^(k-1) to vertex w / q.
    pub(crate) fn labels(&self) -> &[u8] {
        &self.labels
    }

    /// The cells that a walk reads: the first cell of each vertex.
    pub(crate) fn first_cells(&self, walk: impl IntoIterator<Item = usize>) -> Vec<u8> {
        walk.into_iter().map(|vertex| (vertex % self.q) as u8).collect()
    }

    pub(crate) fn cells(&self, vertex: usize) -> impl Iterator<Item = u8> {
        digits(vertex, self.q).take(self.k - 1)
    }
}
