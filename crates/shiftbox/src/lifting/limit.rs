//! The image ratio as n grows.
//!
//! A long random state contains a word whose matrix has the least rank, and since the ring can be cut anywhere, we may
//! take it to start with that word. The products that start so form a closed class of the monoid. Each is a permutation
//! of as many bundles of walks as the rank, together with a part that the last symbols decide. Whatever that part, the
//! permutation becomes uniform among those that words of this length can give. So the limit is just the share of the
//! class's elements with a positive trace, among those whose lengths agree with n modulo the class's period.
//!
//! The weakness is a rule that is permutive at both ends, whose class is a group of up to q^(k-1)! elements.

use super::components::{Component, components};
use super::{DeBruijn, Monoid};
use crate::sequence::Sequence;
use crate::{Budget, Result};
use num_rational::BigRational;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// The distance of each vertex from vertex 0.
fn depths<'a>(size: usize, successors: impl Fn(u32) -> &'a [u32]) -> Vec<usize> {
    let (mut depths, mut queue) = (vec![usize::MAX; size], std::collections::VecDeque::from([0]));
    depths[0] = 0;
    while let Some(vertex) = queue.pop_front() {
        for &next in successors(vertex) {
            if depths[next as usize] == usize::MAX {
                depths[next as usize] = depths[vertex as usize] + 1;
                queue.push_back(next);
            }
        }
    }
    depths
}

/// The limit of an almost lifting's image ratio along n ≡ 0, 1, … modulo the length of the list, which is the shortest.
pub(crate) fn limiting_image(graph: &DeBruijn, budget: &Budget) -> Result<Vec<BigRational>> {
    // Any word will do, but a long one leaves little besides the closed class to generate.
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let word: Vec<u8> =
        (0..32 * graph.vertices).map(|_| (random.next_u32() as usize % graph.q) as u8).collect();
    let monoid = Monoid::after(&word, graph, budget)?;
    let (size, step) = (monoid.traces().len(), |element: u32| monoid.successors(element as usize));
    let successors = |element: u32, list: &mut Vec<u32>| list.extend(step(element));
    let mut closed = None;
    // The first component that is finished leads to no other.
    components(
        size,
        [0],
        |element, list| budget.check().map(|()| successors(element, list)),
        |members| {
            closed.get_or_insert_with(|| Component::new(members, &mut vec![0; size], successors));
            Ok(())
        },
    )?;
    let class = closed.expect("a graph has a component");
    let (period, start) = (class.period(), word.len() + depths(size, step)[class.members[0] as usize]);
    let (mut all, mut reached) = (vec![0u64; period], vec![0u64; period]);
    for (&element, depth) in class.members.iter().zip(depths(class.members.len(), |place| class.step(place)))
    {
        all[(start + depth) % period] += 1;
        reached[(start + depth) % period] += u64::from(monoid.traces()[element as usize] > 0);
    }
    let shares =
        reached.into_iter().zip(all).map(|(reached, all)| BigRational::new(reached.into(), all.into()));
    Ok(Sequence::new(0, Vec::new(), shares.collect()).cycle)
}
