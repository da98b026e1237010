//! A deterministic automaton that prices a word from the gaps between its ones.
//!
//! It has a state at each one, and a move for each number of cells up to the next one. The cells in between may be
//! anything. A walk starts after any one gap, goes round the ring, and *closes* with that gap. The costs on the way sum
//! to a lower bound for every word that has those ones.
//!
//! A builder may offer several moves for one gap, each of which is sound. The one is taken that promises the most on
//! random words.

use itertools::Itertools;

/// The most cells of a gap that can count.
pub(super) const FARTHEST: usize = 30;
/// The share of the gaps of a random word that are far.
const FAR_SHARE: f64 = 0.15;
const ITERATIONS: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) to: u16,
    pub(super) cost: i16,
}

/// What is known of the cells around the ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Around {
    Anything,
    Zeros,
}

/// Prices for words whose other cells are zero, as far as they lie within `margin` of a one or in a gap that is not far.
/// They hold only for walks that close with a far gap.
pub(super) struct Isolated {
    pub(super) gaps: Gaps,
    pub(super) margin: usize,
}

/// Whether a lone one gains enough from zeros around it.
pub(super) fn is_worth_isolating(price: i32, with_zeros: i32) -> bool {
    with_zeros > price + price / 8
}

/// What a builder offers for one state.
#[derive(Default)]
pub(super) struct Offer {
    /// For each gap below the far one, at least one move.
    pub(super) moves: Vec<Vec<Move>>,
    /// For each gap up to the far one, the cost of closing.
    pub(super) closings: Vec<i16>,
}

pub(super) struct Gaps {
    /// Longer gaps count as this one. Its move is to close and start again.
    pub(super) far: usize,
    /// By the gap that will close the walk, its first state.
    starts: Vec<u16>,
    /// By state, and then by gap.
    moves: Vec<Move>,
    closings: Vec<i16>,
}

impl Gaps {
    pub(super) fn new(mut offers: Vec<Offer>, starts: Vec<u16>) -> Gaps {
        let far = starts.len() - 1;
        for offer in &mut offers {
            offer.moves.push(vec![Move { to: starts[far], cost: offer.closings[far] }]);
        }
        let mut shares = (0..far).map(|gap| 1.0 / (gap + 2) as f64).collect_vec();
        let sum: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share *= (1.0 - FAR_SHARE) / sum);
        shares.push(if far == 0 { 1.0 } else { FAR_SHARE });

        // What each state promises more than the first one does, by value iteration.
        let mut values = vec![0.0; offers.len()];
        let worth = |option: &Move, values: &[f64]| f64::from(option.cost) + values[usize::from(option.to)];
        for _ in 0..ITERATIONS {
            let best =
                |options: &Vec<Move>| options.iter().map(|own| worth(own, &values)).fold(f64::MIN, f64::max);
            let mean = |offer: &Offer| {
                offer.moves.iter().zip(&shares).map(|(options, share)| share * best(options)).sum()
            };
            let means: Vec<f64> = offers.iter().map(mean).collect();
            values = means.iter().map(|mean| mean - means[usize::from(starts[far])]).collect();
        }
        let choose = |options: &Vec<Move>| {
            options.iter().copied().max_by(|one, other| worth(one, &values).total_cmp(&worth(other, &values)))
        };
        let moves = offers.iter().flat_map(|offer| &offer.moves).filter_map(choose).collect();
        Gaps { far, starts, moves, closings: offers.into_iter().flat_map(|offer| offer.closings).collect() }
    }

    #[inline(always)]
    pub(super) fn start(&self, closing_gap: usize) -> u16 {
        self.starts[closing_gap.min(self.far)]
    }

    #[inline(always)]
    pub(super) fn next(&self, state: u16, gap: usize) -> Move {
        self.moves[usize::from(state) * (self.far + 1) + gap.min(self.far)]
    }

    #[inline(always)]
    pub(super) fn closing(&self, state: u16, gap: usize) -> i32 {
        self.closings[usize::from(state) * (self.far + 1) + gap.min(self.far)].into()
    }

    /// For each number of ones from 0 to `most`, the least price of a word that has so many.
    pub(super) fn least_by_ones(&self, most: usize) -> Vec<i32> {
        let closings = self.closings.chunks(self.far + 1);
        let mut to_go = closings.map(|own| own.iter().min().map_or(0, |&cost| cost.into())).collect_vec();
        let mut least = vec![0];
        for ones in 1..=most {
            let own = self.starts.iter().map(|&start| to_go[usize::from(start)]).min().unwrap_or(0);
            // Leaving out a one gives a bound too.
            least.push(own.max(least[ones - 1]));
            let with_move = |own: &Move| i32::from(own.cost) + to_go[usize::from(own.to)];
            to_go = self
                .moves
                .chunks(self.far + 1)
                .map(|own| own.iter().map(with_move).min().unwrap_or(0))
                .collect();
        }
        least
    }
}
