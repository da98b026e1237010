//! One way round the ring, along which the partners of a given word are spelt letter by letter.
//!
//! A source with a cut is walked from the end of that cut, with a plain vector. Any other is walked with its first
//! cells pinned. A given source says which it is. For a given target, a stretch of cells far from its ones is set
//! apart: either the source has a cut there, or it has a one there, and each of the two has a route.
//!
//! A prefix has two lower bounds: its own product, and its path in the automaton plus the cost still to go.

use super::automaton::{Automaton, NEVER, REST, weight_of};
use super::to_go::{Costs, Other, ToGo};
use super::transfer::{Letter, Transfer};
use crate::step::Side;
use crate::weight::Weight;
use shiftbox_gf2::Bits;

/// The letters so far, as far as their future is concerned.
#[derive(Clone, Copy, Default)]
pub(super) struct Prefix {
    pub(super) state: usize,
    /// The cost of its path in the automaton.
    pub(super) cost: i32,
    pub(super) context: usize,
    /// The context at position 0, which the last positions round the ring must repeat.
    pub(super) first_context: usize,
    /// The zeros of the source since its last one.
    pub(super) zeros: usize,
    pub(super) has_one: bool,
    /// What its product was scaled up by, as a weight.
    pub(super) scale: Weight,
    /// No pair that starts with it is lighter.
    pub(super) floor: Weight,
}

pub(super) struct Route<'a> {
    pub(super) transfer: &'a Transfer,
    automaton: &'a Automaton,
    given: Side,
    pub(super) n: usize,
    pub(super) is_pinned: bool,
    /// The cell of the partner at position 0.
    partner_origin: usize,
    /// The given word, by position.
    word: Bits,
    /// The automaton follows so many positions.
    followed: usize,
    costs: Vec<Costs>,
    /// No partner on this route is lighter.
    pub(super) least: Weight,
}

impl<'a> Route<'a> {
    pub(super) fn new(transfer: &'a Transfer, automaton: &'a Automaton, given: Side, n: usize) -> Self {
        Route {
            transfer,
            automaton,
            given,
            n,
            is_pinned: false,
            partner_origin: 0,
            word: Bits::zero(n),
            followed: 0,
            costs: vec![Costs::FREE_END; n + 1],
            least: Weight::INFINITE,
        }
    }

    /// Lays the route so that position 0 is at the cell `origin` of the source. It stops once it is over `cap`.
    pub(super) fn lay(&mut self, given: &Bits, origin: i64, is_pinned: bool, cap: Weight, to_go: &mut ToGo) {
        let n = self.n;
        let (own, other) = match self.given {
            Side::Source => (origin, origin + self.transfer.shift),
            Side::Target => (origin + self.transfer.shift, origin),
        };
        self.word = given.rotated(own);
        self.partner_origin = other.rem_euclid(n as i64) as usize;
        self.is_pinned = is_pinned;
        self.followed = if is_pinned { n - self.transfer.overlap } else { n };
        let is_cut_at_end = self.given == Side::Target && !is_pinned;
        let free = if is_cut_at_end { n - self.transfer.cut } else { n };
        let mut costs = if is_pinned { Costs::OPEN_END } else { Costs::FREE_END };
        self.costs[self.followed] = costs;
        for position in (0..self.followed).rev() {
            costs = to_go.before(
                self.automaton,
                costs,
                self.word.get(position),
                if position < free { Other::Either } else { Other::Zero },
            );
            self.costs[position] = costs;
            if weight_of(costs.least()) > cap {
                self.least = Weight::INFINITE;
                return;
            }
        }
        let floors = self.contexts().filter_map(|context| self.root(context, to_go)).map(|root| root.floor);
        self.least = floors.min().unwrap_or(Weight::INFINITE);
    }

    /// A lower bound for the sources on a route that is laid, among those that have these ones and zeros.
    pub(super) fn least_within(&self, ones: &Bits, zeros: &Bits, cap: Weight, to_go: &mut ToGo) -> Weight {
        let [ones, zeros] = [ones, zeros].map(|cells| cells.rotated(self.partner_origin as i64));
        let free = if self.is_pinned { self.n } else { self.n - self.transfer.cut };
        let mut costs = if self.is_pinned { Costs::OPEN_END } else { Costs::FREE_END };
        for position in (0..self.followed).rev() {
            let other = match (ones.get(position), zeros.get(position) || position >= free) {
                (true, true) => return Weight::INFINITE,
                (true, false) => Other::One,
                (false, true) => Other::Zero,
                (false, false) => Other::Either,
            };
            costs = to_go.before(self.automaton, costs, self.word.get(position), other);
            if weight_of(costs.least()) > cap {
                return Weight::INFINITE;
            }
        }
        let first_state =
            |context: usize| if self.is_pinned { self.automaton.anywhere[context] } else { REST };
        self.contexts()
            .filter_map(|context| to_go.from(costs, first_state(context)))
            .min()
            .map_or(Weight::INFINITE, weight_of)
    }

    /// The contexts with which it can start.
    pub(super) fn contexts(&self) -> std::ops::Range<usize> {
        match self.given {
            _ if !self.is_pinned => 0..1,
            Side::Target => 0..self.transfer.contexts(),
            Side::Source => {
                let context = self.transfer.context_at(&self.word, 0);
                context..context + 1
            }
        }
    }

    /// The empty prefix.
    pub(super) fn root(&self, context: usize, to_go: &ToGo) -> Option<Prefix> {
        let state = if self.is_pinned { self.automaton.anywhere[context] } else { REST };
        Some(Prefix {
            state,
            context,
            first_context: context,
            zeros: if self.is_pinned { 0 } else { self.transfer.cut },
            has_one: context != 0,
            floor: weight_of(to_go.from(self.costs[0], state)?),
            ..Prefix::default()
        })
    }

    /// The cells of a source that starting with this context makes one.
    pub(super) fn context_cells(&self, context: usize) -> impl Iterator<Item = usize> {
        let chosen = if self.given == Side::Target { context as u64 } else { 0 };
        shiftbox_gf2::ones(chosen).map(|place| self.cell(self.n - self.transfer.overlap + place))
    }

    /// The entries of a product. There are none if the automaton has the exact weights.
    pub(super) fn entries(&self) -> usize {
        match self.is_pinned {
            true => self.transfer.states().pow(2),
            false if self.automaton.is_exact => 0,
            false => self.transfer.states(),
        }
    }

    /// The partner's cell at a position.
    #[inline(always)]
    pub(super) fn cell(&self, position: usize) -> usize {
        let cell = self.partner_origin + position;
        if cell < self.n { cell } else { cell - self.n }
    }

    /// A mask on a pinned cell changes only signs. So the first bits of such a target are chosen last.
    pub(super) fn deferred(&self) -> usize {
        let is_deferred = self.is_pinned && self.transfer.is_linear() && self.given == Side::Source;
        if is_deferred { self.transfer.overlap } else { 0 }
    }

    /// Whether the partner's bit at a position was chosen with the context.
    #[inline(always)]
    pub(super) fn is_in_context(&self, position: usize) -> bool {
        position >= self.followed && self.given == Side::Target && !self.transfer.is_linear()
    }

    #[inline(always)]
    pub(super) fn given_bit(&self, position: usize) -> bool {
        self.word.get(position)
    }

    /// The least cost from a state at a position to the end.
    #[inline(always)]
    pub(super) fn to_go(&self, position: usize, state: usize, to_go: &ToGo) -> Option<i32> {
        to_go.from(self.costs[position], state)
    }

    #[inline(always)]
    fn letter(&self, position: usize, bit: bool) -> Letter {
        let given = self.word.get(position);
        if self.given == Side::Source { Letter::new(given, bit) } else { Letter::new(bit, given) }
    }

    /// Whether a partner of this route may have this bit.
    #[inline(always)]
    fn allows(&self, prefix: &Prefix, position: usize, bit: bool) -> bool {
        if self.given == Side::Source {
            let is_reached =
                self.is_pinned || prefix.zeros < self.transfer.overlap || self.word.get(position);
            return !bit || is_reached && position >= self.deferred();
        }
        if !self.is_pinned {
            return !bit || position + self.transfer.cut < self.n;
        }
        if self.is_in_context(position) {
            return bit == (prefix.first_context >> (position - self.followed) & 1 == 1);
        }
        // Without a one by now the source has the cut of the other route.
        bit || prefix.has_one || position + 1 != self.transfer.overlap || self.n <= self.transfer.cut
    }

    /// The prefix with one more bit of the partner, unless the automaton puts it over the cap.
    #[inline(always)]
    pub(super) fn child(
        &self,
        prefix: &Prefix,
        position: usize,
        bit: bool,
        cap: Weight,
        to_go: &ToGo,
    ) -> Option<Prefix> {
        if !self.allows(prefix, position, bit) {
            return None;
        }
        let letter = self.letter(position, bit);
        let mut child = *prefix;
        if position < self.followed {
            let edge = Some(self.automaton.edges[prefix.state][letter.0]).filter(|edge| edge.cost < NEVER)?;
            child.state = edge.to.into();
            child.cost += i32::from(edge.cost);
            let floor = weight_of(child.cost + to_go.from(self.costs[position + 1], child.state)?);
            child.floor = child.floor.max(floor);
        }
        child.context = self.transfer.next_context(prefix.context, letter);
        child.zeros = if letter.source() { 0 } else { prefix.zeros + 1 };
        child.has_one |= letter.source();
        (child.floor <= cap).then_some(child)
    }

    /// Makes the product of a child from that of its parent, which had this `context`, and raises its floor. Gives the
    /// bound of the product.
    #[inline(always)]
    pub(super) fn multiply(
        &self,
        child: &mut Prefix,
        context: usize,
        position: usize,
        bit: bool,
        old: &[f64],
        new: &mut [f64],
    ) -> f64 {
        let mut bound = self.transfer.multiply(context, self.letter(position, bit), old, new);
        if position >= self.followed {
            bound = self.transfer.close(position - self.followed, new);
        }
        child.scale += self.transfer.rescale(&mut bound, new);
        child.floor = child.floor.max(child.scale + self.transfer.rough_weight(bound));
        bound
    }

    /// The weight of a prefix that has all its letters, with these [`deferred`](Self::deferred) bits.
    pub(super) fn weight(&self, prefix: &Prefix, product: &[f64], deferred: usize) -> Weight {
        match product {
            _ if self.given == Side::Target && !prefix.has_one => Weight::INFINITE,
            [] => weight_of(prefix.cost),
            _ => prefix.scale + self.transfer.weight(self.transfer.value(product, deferred)),
        }
    }

    /// Whether a prefix ends with a cut, so that zeros on both sides change nothing.
    #[inline(always)]
    pub(super) fn is_at_rest(&self, prefix: &Prefix) -> bool {
        prefix.zeros >= self.transfer.cut && prefix.state == REST && !self.is_pinned
    }

    /// Marks the cells that can be one in a partner within the cap, on a route from a cut.
    pub(super) fn possible_ones(&self, cap: Weight, to_go: &ToGo, cells: &mut Bits) {
        let mut prefixes = Vec::from_iter(self.root(0, to_go));
        let mut longer = Vec::new();
        for position in 0..self.n {
            for (prefix, bit) in itertools::iproduct!(&prefixes, [false, true]) {
                let child = self.child(prefix, position, bit, cap, to_go);
                if bit && child.is_some() {
                    cells.set(self.cell(position));
                }
                longer.extend(child);
            }
            longer.sort_unstable_by_key(|prefix| (prefix.state, prefix.cost));
            longer.dedup_by_key(|prefix| prefix.state);
            prefixes.clear();
            std::mem::swap(&mut prefixes, &mut longer);
        }
    }

    /// For each position, the next one at which a prefix at rest may have anything but two zeros.
    pub(super) fn next_starts(&self, cap: Weight, to_go: &ToGo, starts: &mut Vec<u32>) {
        // A prefix at rest can stay so, and loses this much at most by starting a block instead.
        let slack = cap - self.least;
        let edge = self.automaton.edges[REST][Letter::new(true, false).0];
        let may_start = |position: usize| {
            let started =
                to_go.from(self.costs[position + 1], edge.to.into()).map(|rest| rest + i32::from(edge.cost));
            let both = started.zip(to_go.from(self.costs[position], REST));
            both.is_some_and(|(started, least)| weight_of(started - least) <= slack)
        };
        let can_start_silently = self.given == Side::Target && edge.cost < NEVER;
        starts.resize(self.n + 1, self.n as u32);
        for position in (0..self.n).rev() {
            let is_start = self.word.get(position) || can_start_silently && may_start(position);
            starts[position] = if is_start { position as u32 } else { starts[position + 1] };
        }
    }
}
