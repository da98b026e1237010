//! The linear layer between two nonlinear steps: as a map, as parity checks, and undone.

use crate::lists::Lists;
use crate::word::longest_gap;
use itertools::Itertools;
use shiftbox_gf2::{Basis, Bits};
use std::sync::OnceLock;

/// Sums of checks are tried only among those of at most so many cells, since longer ones have too many pairs.
const SHORT_CHECK: usize = 24;

/// A linear map on n cells.
pub struct Layer {
    /// For each output cell, the input cells that it sums.
    rows: Lists,
    /// For each input cell, its image.
    columns: Vec<Bits>,
    spans: OnceLock<[usize; 2]>,
    checks: OnceLock<Checks>,
    inverse: OnceLock<Inverse>,
}

/// Sets of variables whose sum is 0 exactly if an output is the image of an input. Variable i is input cell i, and
/// variable n + i is output cell i.
pub(crate) struct Checks {
    /// The variables of each check, in increasing order.
    pub(crate) variables: Lists,
    /// For each variable, the checks that have it.
    pub(crate) of_variable: Lists,
}

/// The layer undone as far as it can be.
pub(crate) struct Inverse {
    /// A linear map, by its columns, that gives some preimage of each word in the image.
    pub(crate) columns: Vec<Bits>,
    /// A basis of the words whose image is 0.
    pub(crate) kernel: Vec<Bits>,
}

impl Layer {
    /// The layer whose output cell i is the sum of the different input cells in item i of `inputs`.
    pub fn new(inputs: impl IntoIterator<Item = impl IntoIterator<Item = usize>>) -> Layer {
        let mut rows = Lists::default();
        inputs.into_iter().for_each(|row| rows.push(row.into_iter().map(|cell| cell as u32)));
        let mut columns = vec![Bits::zero(rows.len()); rows.len()];
        for (output, row) in rows.iter().enumerate() {
            row.iter().for_each(|&input| columns[input as usize].flip(output));
        }
        Layer { rows, columns, spans: OnceLock::new(), checks: OnceLock::new(), inverse: OnceLock::new() }
    }

    /// The number of its input cells, and of its output cells.
    pub fn cells(&self) -> usize {
        self.rows.len()
    }

    /// The most input cells that an output cell sums.
    pub(crate) fn terms(&self) -> usize {
        self.rows.iter().map(<[u32]>::len).max().unwrap_or(0)
    }

    /// On one ring, the longest stretch of inputs that one output sums, and that of outputs that one input feeds. The
    /// second is the whole ring if some input has the image 0.
    pub(crate) fn spans(&self) -> [usize; 2] {
        *self.spans.get_or_init(|| {
            let n = self.cells();
            let span = |cells: &Bits| longest_gap(cells).map_or(0, |(_, gap)| n - gap);
            let of_row = |row: &[u32]| span(&Bits::sum_of(n, row.iter().map(|&cell| cell as usize)));
            let of_outputs = self
                .columns
                .iter()
                .map(span)
                .max()
                .filter(|&span| 4 * span < n && self.inverse().kernel.is_empty());
            [self.rows.iter().map(of_row).max().unwrap_or(0), of_outputs.unwrap_or(n)]
        })
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.rows.iter().enumerate().all(|(cell, row)| row == [cell as u32])
    }

    pub(crate) fn columns(&self) -> &[Bits] {
        &self.columns
    }

    /// The image of a word.
    pub fn apply(&self, word: &Bits) -> Bits {
        combine(&self.columns, word)
    }

    /// The output cells that depend on any of these input cells.
    pub(crate) fn reach(&self, cells: &Bits) -> Bits {
        let mut reach = Bits::zero(self.cells());
        cells.ones().for_each(|cell| reach |= &self.columns[cell]);
        reach
    }

    /// Whether an output cell sums any of these input cells.
    #[inline]
    pub(crate) fn depends_on(&self, output: usize, cells: &Bits) -> bool {
        self.rows[output].iter().any(|&input| cells.get(input as usize))
    }

    /// One check for each output cell, and each sum of two that is shorter than both. In a column-parity mixer those
    /// sums describe the kernel.
    pub(crate) fn checks(&self) -> &Checks {
        self.checks.get_or_init(|| {
            let n = self.cells();
            let mut variables = Lists::default();
            self.rows
                .iter()
                .zip(n as u32..)
                .for_each(|(row, output)| variables.push(row.iter().copied().chain([output])));
            let sharing = |column: &Bits| {
                let short = column.ones().filter(|&check| variables[check].len() <= SHORT_CHECK);
                short.take(SHORT_CHECK).collect_vec().into_iter().tuple_combinations::<(usize, usize)>()
            };
            let shorter_sum = |(one, other): (usize, usize)| {
                let both = variables[one].iter().merge(&variables[other]).dedup_with_count();
                let sum = both.filter(|(count, _)| *count == 1).map(|(_, &variable)| variable).collect_vec();
                (sum.len() < variables[one].len().min(variables[other].len())).then_some(sum)
            };
            // Two checks of four variables need to share three for that, which makes the layer singular.
            if self.terms() > 3 {
                let pairs = self.columns.iter().flat_map(sharing).sorted().dedup();
                let sums = pairs.filter_map(shorter_sum).collect_vec();
                sums.into_iter().for_each(|sum| variables.push(sum));
            }
            Checks { of_variable: variables.transposed(2 * n), variables }
        })
    }

    pub(crate) fn inverse(&self) -> &Inverse {
        self.inverse.get_or_init(|| {
            // Each vector is an input with its image above it.
            let n = self.cells();
            let mut basis = Basis::new(2 * n);
            for (cell, image) in self.columns.iter().enumerate() {
                basis.insert(Bits::sum_of(n, [cell]).joined(image));
            }
            let mut columns: Vec<Bits> = Vec::new();
            for pivot in n..2 * n {
                let mut preimage = Bits::zero(n);
                if let Some(vector) = basis.with_pivot(pivot) {
                    preimage = vector.slice(0, n);
                    let lower = vector.slice(n as isize, n);
                    lower.ones().filter(|cell| n + cell < pivot).for_each(|cell| preimage ^= &columns[cell]);
                }
                columns.push(preimage);
            }
            let kernel = (0..n).filter_map(|pivot| basis.with_pivot(pivot)).map(|vector| vector.slice(0, n));
            Inverse { columns, kernel: kernel.collect() }
        })
    }

    /// Some word with this image.
    pub(crate) fn preimage(&self, image: &Bits) -> Option<Bits> {
        Some(combine(&self.inverse().columns, image)).filter(|word| self.apply(word) == *image)
    }
}

/// The sum of the columns that a word has a one for.
fn combine(columns: &[Bits], word: &Bits) -> Bits {
    let mut sum = Bits::zero(columns.len());
    word.ones().for_each(|cell| sum ^= &columns[cell]);
    sum
}
