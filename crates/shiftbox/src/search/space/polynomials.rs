//! Rules on bits of bounded degree, permutive or not, generated from their terms.
//!
//! The rules that share their nonlinear terms are a *family*. The symmetries act on families, so one test
//! decides for a whole family whether it holds the chosen members, and DPU and LPU are taken once for it.

use super::family::{Family, add_linear, variables};
use super::part::{Part, Sink};
use crate::circuit::two_ands::planes;
use crate::rule::packed::pack;
use crate::search::query::Query;
use crate::simd::Simd;
use crate::{Budget, Result};
use itertools::Itertools;

pub(crate) struct Polynomials {
    k: usize,
    permutive: Option<bool>,
    min_degree: usize,
    /// The nonlinear monomials by increasing degree. A family's number has a bit for each.
    monomials: Vec<usize>,
    /// For each monomial, word by word: its table, and the nonlinear parts of its images under r, c and rc.
    tables: Vec<Vec<[u64; 4]>>,
    variables: Vec<Vec<u64>>,
    /// The monomials that hold x1, and those that hold xk.
    at_ends: [u64; 2],
    /// The numbers of the families, unless it has them all.
    listed: Option<Vec<u64>>,
}

/// A balanced rule has degree below k. A permutive one is taken with x1 only as a linear term.
fn monomials(query: &Query, permutive: Option<bool>) -> impl Iterator<Item = usize> {
    let degrees = 2..=(query.k - 1).min(*query.degrees().end());
    (0..1usize << query.k).filter(move |m| {
        degrees.contains(&(m.count_ones() as usize)) && (permutive != Some(true) || m & 1 == 0)
    })
}

impl Polynomials {
    /// The base-2 logarithm of about the number of classes.
    pub(super) fn size(query: &Query, permutive: Option<bool>) -> f64 {
        (monomials(query, permutive).count() + query.k).saturating_sub(2) as f64
    }

    pub(super) fn new(query: &Query, permutive: Option<bool>) -> Self {
        let (k, all) = (query.k, (1usize << query.k) - 1);
        let monomials = monomials(query, permutive).sorted_by_key(|m| m.count_ones()).collect_vec();
        let table = |f: &dyn Fn(usize) -> bool| pack(&(0..=all).map(|x| f(x).into()).collect_vec());
        let reflect = |m: usize| m.reverse_bits() >> (usize::BITS as usize - k);
        // The product of the complemented variables, less its terms 1 and x_i.
        let complemented = |m: usize| table(&|x| (x & m == 0) ^ (x & m).count_ones().is_multiple_of(2));
        let images = |&m: &usize| {
            let [own, r] = [m, reflect(m)].map(|m| table(&|x| x & m == m));
            itertools::izip!(own, r, complemented(m), complemented(reflect(m)))
                .map(<[u64; 4]>::from)
                .collect()
        };
        let holding = |i: usize| monomials.iter().rfold(0, |mask, m| mask << 1 | (m >> i & 1) as u64);
        Polynomials {
            k,
            permutive,
            min_degree: if query.max_degree == Some(0) { usize::MAX } else { *query.degrees().start() },
            tables: monomials.iter().map(images).collect(),
            variables: variables(k),
            at_ends: [holding(0), holding(k - 1)],
            monomials,
            listed: None,
        }
    }

    pub(crate) fn diameter(&self) -> usize {
        self.k
    }

    /// The sum of the variables in `mask`.
    pub(crate) fn linear_table(&self, mask: usize) -> Vec<u64> {
        let mut table = vec![0; self.variables[0].len()];
        add_linear(&mut table, &self.variables, mask);
        table
    }

    /// The number of families, whether or not they come first among their images.
    pub(super) fn count(&self) -> u64 {
        self.listed.as_ref().map_or(1 << self.monomials.len(), |numbers| numbers.len() as u64)
    }

    /// Only the quadratic families with one AND gate a cell: the sums of some shifts of one product of two sums.
    pub(super) fn with_one_and(mut self) -> Self {
        let place = |i: usize, j: usize| self.monomials.iter().position(|&m| m == 1 << i | 1 << j);
        let places = (0..self.k).map(|i| (0..self.k).map(|j| place(i, j)).collect_vec()).collect_vec();
        // A permutive space has no number for a product with x1.
        let number = |a: u64, b: u64| {
            let mut terms =
                crate::ones(a).flat_map(|i| crate::ones(b).map(move |j| (i, j))).filter(|(i, j)| i != j);
            terms.try_fold(0, |number, (i, j)| Some(number ^ 1 << places[i][j]?))
        };
        let mut numbers = vec![0];
        for ([a, b], width) in planes(self.k) {
            let shifted = (0..=self.k - width).filter_map(|by| number(a << by, b << by)).collect_vec();
            let sum = |shifts: u64| crate::ones(shifts).fold(0, |sum, by| sum ^ shifted[by]);
            numbers.extend((1..1 << shifted.len()).map(sum));
        }
        numbers.sort_unstable();
        numbers.dedup();
        self.listed = Some(numbers);
        self
    }

    /// Visits the families of one part that come first among their images, in Gray code order or as listed.
    #[inline(always)]
    pub(crate) fn families(
        &self,
        part: Part,
        budget: &Budget,
        mut visit: impl FnMut(&Family) -> Result<()>,
    ) -> Result<()> {
        let words = self.variables[0].len();
        let (mut images, mut table, mut number) = (vec![[0u64; 4]; words], vec![0; words], 0);
        for index in part.slice(self.count()) {
            let next = self.listed.as_ref().map_or(index ^ index >> 1, |numbers| numbers[index as usize]);
            for monomial in crate::ones(number ^ next) {
                for (image, term) in images.iter_mut().zip(&self.tables[monomial]) {
                    *image = std::array::from_fn(|g| image[g] ^ term[g]);
                }
            }
            number = next;
            if index % 1024 == 0 {
                budget.check()?;
            }
            let [left, right] = self.at_ends.map(|monomials| number & monomials == 0);
            let order = |g: usize| {
                images
                    .iter()
                    .map(|w| w[0].cmp(&w[g]))
                    .find(|o| o.is_ne())
                    .unwrap_or(std::cmp::Ordering::Equal)
            };
            // A reflection leaves the permutive space unless xk permutes too.
            let reflects = self.permutive != Some(true) || right;
            let orders = [order(1), order(2), order(3)];
            if orders[1].is_gt() | reflects & (orders[0].is_gt() | orders[2].is_gt()) {
                continue;
            }
            let degree =
                number.checked_ilog2().map_or(1, |top| self.monomials[top as usize].count_ones() as usize);
            if degree >= self.min_degree && self.permutive.is_none_or(|wanted| wanted == (left || right)) {
                table.iter_mut().zip(&images).for_each(|(word, image)| *word = image[0]);
                let forced = Family::forced(self.k, [left, right]);
                let fixed_by = orders.map(|order| order.is_eq());
                visit(&Family {
                    table: &table,
                    degree,
                    permutive: left || right,
                    k: self.k,
                    forced,
                    fixed_by,
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn visit(&self, part: Part, budget: &Budget, sink: &mut impl Sink) -> Result<()> {
        let mut table = self.linear_table(0);
        Simd::best().run(
            #[inline(always)]
            || {
                self.families(
                    part,
                    budget,
                    #[inline(always)]
                    |family| sink.with_members(family, &self.variables, &mut table),
                )
            },
        )
    }
}
