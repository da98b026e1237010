//! The partners of a word on a ring, as a tree with a level for each position that has a choice.
//!
//! Level 0 chooses the [`Route`] and its context. The last level chooses the deferred bits, if there are any.

use super::graph::{Builder, Place};
use super::lightest::Sweep;
use super::prefixes::Prefixes;
use super::route::{Prefix, Route};
use super::tables::Paths;
use super::to_go::ToGo;
use super::transfer::Transfer;
use crate::cursor::{Cursor, Flow, Stop};
use crate::step::{Entered, Graph, Lister, Partner, Side};
use crate::weight::Weight;
use crate::word::longest_gap;
use rustc_hash::FxHashMap;
use shiftbox_gf2::Bits;

/// The entries of all products along a path, past which a walk is given up.
const MEMORY: usize = 12 << 20;
/// The options that the search for a lightest partner takes depth first, before it goes a position at a time.
const DEPTH_FIRST: usize = 4000;
/// The prefixes that the search for some light partner keeps.
const BEAM: usize = 24;

pub(super) struct Partners<'a> {
    paths: &'a Paths,
    given: Side,
    to_go: Option<ToGo>,
    /// The route from a cut, and the pinned one. One that is not laid has an infinite `least`.
    routes: [Route<'a>; 2],
    /// The route of the current path.
    chosen: usize,
    cap: Weight,
    /// The position of each level from 1 on, and the level of each position.
    positions: Vec<usize>,
    levels: Vec<usize>,
    next_starts: Vec<u32>,
    /// By position, the prefixes of the current path and their products.
    prefixes: Vec<Prefix>,
    products: Vec<f64>,
    graph: Graph,
    nodes: FxHashMap<Place, u32>,
    prefixes_of_sources: Prefixes,
}

impl Drop for Partners<'_> {
    fn drop(&mut self) {
        self.to_go.take().into_iter().for_each(|to_go| self.paths.put_back(self.given, to_go));
    }
}

impl<'a> Partners<'a> {
    pub(super) fn new(transfer: &'a Transfer, paths: &'a Paths, given: Side, n: usize) -> Self {
        Partners {
            paths,
            given,
            to_go: None,
            routes: [(); 2].map(|()| Route::new(transfer, &paths.automaton, given, n)),
            chosen: 0,
            cap: Weight::ZERO,
            positions: (0..n).collect(),
            levels: (1..=n).collect(),
            next_starts: Vec::new(),
            prefixes: Vec::new(),
            products: Vec::new(),
            graph: Graph::default(),
            nodes: FxHashMap::default(),
            prefixes_of_sources: Prefixes::default(),
        }
    }

    /// At least the cells that are one in any source of a target within the cap.
    pub(super) fn possible_ones(&mut self, target: &Bits, cap: Weight, cursor: &mut Cursor) -> Bits {
        self.least(target, cap, cursor);
        let [from_cut, pinned] = &self.routes;
        let Some(to_go) = self.to_go.as_ref().filter(|_| pinned.least > cap) else {
            return Bits::full(target.len());
        };
        let mut cells = Bits::zero(target.len());
        if from_cut.least <= cap {
            from_cut.possible_ones(cap, to_go, &mut cells);
        }
        cursor.count(40 * target.len() + 5 * cells.weight() * self.paths.automaton.states());
        cells
    }

    /// The levels of the targets of a source: the positions that a one of the source can reach.
    fn list_positions(&mut self) {
        let route = &self.routes[usize::from(self.routes[1].least.is_finite())];
        let mut since_one = if route.is_pinned { 0 } else { route.n };
        self.positions.clear();
        for position in route.deferred()..route.n {
            since_one = if route.given_bit(position) || route.is_pinned { 0 } else { since_one + 1 };
            if since_one <= route.transfer.overlap {
                self.positions.push(position);
            }
            self.levels[position] = self.positions.len();
        }
    }

    /// Takes a child at a position, and says whether its product keeps it within the cap.
    #[inline(always)]
    fn take(&mut self, position: usize, bit: bool, mut child: Prefix, cursor: &mut Cursor) -> Flow<bool> {
        let route = &self.routes[self.chosen];
        let entries = route.entries();
        cursor.count(7 + entries * 2 / 3);
        if entries > 0 {
            let end = (position + 2) * entries;
            if self.products.len() < end {
                if end > MEMORY {
                    return Err(Stop::Exhausted);
                }
                self.products.resize(end, 0.0);
            }
            let (old, new) = self.products[position * entries..end].split_at_mut(entries);
            route.multiply(&mut child, self.prefixes[position].context, position, bit, old, new);
        }
        self.prefixes[position + 1] = child;
        Ok(child.floor <= self.cap)
    }

    /// Moves a prefix at rest to the next position at which anything can happen.
    #[inline(always)]
    fn skip_rest(&mut self, position: usize) -> usize {
        let route = &self.routes[self.chosen];
        if !route.is_at_rest(&self.prefixes[position]) {
            return position;
        }
        let next = self.next_starts[position] as usize;
        self.prefixes[next] = self.prefixes[position];
        let entries = route.entries();
        if entries > 0 && next > position {
            self.products.resize(self.products.len().max((next + 1) * entries), 0.0);
            self.products.copy_within(position * entries..(position + 1) * entries, next * entries);
        }
        next
    }

    /// Goes on from a position for as long as there is no choice. `chosen` is the bit of the first one, if it has one.
    #[inline(always)]
    fn follow(
        &mut self,
        mut position: usize,
        mut chosen: Option<bool>,
        cells: &mut Vec<usize>,
        cursor: &mut Cursor,
    ) -> Flow<Option<Entered>> {
        loop {
            if chosen.is_none() {
                position = self.skip_rest(position);
            }
            let route = &self.routes[self.chosen];
            let prefix = &self.prefixes[position];
            if position == route.n {
                let last = Entered { level: self.positions.len() + 1, weight: prefix.floor };
                return Ok(if route.deferred() > 0 { Some(last) } else { self.end(0) });
            }
            let Some(to_go) = &self.to_go else { return Ok(None) };
            let child = |bit| route.child(prefix, position, bit, self.cap, to_go);
            let (bit, child) = match chosen.take() {
                Some(bit) => (bit, child(bit)),
                None => match (child(false), child(true)) {
                    (Some(_), Some(_)) => {
                        return Ok(Some(Entered { level: self.levels[position], weight: prefix.floor }));
                    }
                    (zero, one) => (one.is_some(), zero.or(one)),
                },
            };
            let Some(child) = child else { return Ok(None) };
            if bit && !route.is_in_context(position) {
                cells.push(route.cell(position));
            }
            if !self.take(position, bit, child, cursor)? {
                return Ok(None);
            }
            position += 1;
        }
    }

    fn end(&self, deferred: usize) -> Option<Entered> {
        let route = &self.routes[self.chosen];
        let product = &self.products[route.n * route.entries()..][..route.entries()];
        let weight = route.weight(&self.prefixes[route.n], product, deferred);
        (weight <= self.cap).then_some(Entered { level: self.levels(), weight })
    }

    /// Goes depth first below a level, and lowers the cap with each partner. `false` if it runs out of options.
    fn descend(&mut self, level: usize, path: &mut Descent, cursor: &mut Cursor) -> Flow<bool> {
        let mark = path.cells.len();
        for option in 0..self.options(level) {
            let Some(left) = path.options_left.checked_sub(1) else { return Ok(false) };
            path.options_left = left;
            match self.enter(level, option, &mut path.cells, cursor)? {
                Some(Entered { level, weight }) if level == self.levels() => {
                    let word = Bits::sum_of(self.routes[0].n, path.cells.iter().copied());
                    path.best = Some(Partner { word, weight });
                    self.cap = weight - Weight::EPSILON;
                }
                Some(entered) if !crate::cursor::deeper(|| self.descend(entered.level, path, cursor))? => {
                    return Ok(false);
                }
                _ => {}
            }
            path.cells.truncate(mark);
        }
        Ok(true)
    }

    /// The lightest partner within the cap on either route, by a sweep that keeps at most `beam` prefixes.
    fn sweep(&mut self, beam: usize, cursor: &mut Cursor) -> Flow<Option<Partner>> {
        let mut best = None;
        for (route, to_go) in self.routes.iter().zip([&self.to_go; 2].into_iter().flatten()) {
            if route.least <= self.cap
                && let Some(partner) = (Sweep { route, to_go, cap: self.cap, beam }).run(cursor)?
            {
                self.cap = partner.weight - Weight::EPSILON;
                best = Some(partner);
            }
        }
        Ok(best)
    }
}

struct Descent {
    cells: Vec<usize>,
    options_left: usize,
    best: Option<Partner>,
}

impl Lister for Partners<'_> {
    fn least(&mut self, given: &Bits, cap: Weight, cursor: &mut Cursor) -> Weight {
        let automaton = &self.paths.automaton;
        let to_go = self.to_go.get_or_insert_with(|| self.paths.take(self.given));
        to_go.limit_memory(automaton);
        let [from_cut, pinned] = &mut self.routes;
        let Transfer { overlap, cut, shift, .. } = *from_cut.transfer;
        let n = from_cut.n;
        let (first, gap) = longest_gap(given).unwrap_or((0, n.max(cut)));
        from_cut.least = Weight::INFINITE;
        pinned.least = Weight::INFINITE;
        let mut passes = 1;
        if self.given == Side::Source {
            let route = if gap >= cut { &mut *from_cut } else { &mut *pinned };
            route.lay(given, first as i64, gap < cut, cap, to_go);
        } else {
            // The cells that are set apart end here, in the middle of the gap.
            let origin = first as i64 - shift - (gap.saturating_sub(cut) / 2) as i64;
            if n > cut {
                from_cut.lay(given, origin, false, cap, to_go);
            }
            let reach = self.paths.spans.reach(cap);
            if reach.is_none_or(|reach| gap.saturating_sub(cut) / 2 <= reach) {
                pinned.lay(given, origin - overlap as i64, true, cap, to_go);
                passes += 1;
            }
        }
        // Where the ones are dense, most vectors of costs are new.
        let new_vectors = (given.weight().pow(2) * 4).min(n * n) / n;
        cursor.count(60 + passes * (3 * n + 2 * new_vectors * automaton.states()));
        from_cut.least.min(pinned.least).min(cap + Weight::EPSILON)
    }

    fn least_within(&mut self, ones: &Bits, zeros: &Bits, cap: Weight, cursor: &mut Cursor) -> Weight {
        let Some(to_go) = &mut self.to_go else { return Weight::ZERO };
        to_go.limit_memory(&self.paths.automaton);
        let mut least = cap + Weight::EPSILON;
        for route in self.routes.iter().filter(|route| route.least <= cap) {
            cursor.count(2 * route.n + ones.weight() * self.paths.automaton.states());
            least = least.min(route.least_within(ones, zeros, cap.min(least), to_go));
        }
        least
    }

    fn lightest(&mut self, given: &Bits, cap: Weight, cursor: &mut Cursor) -> Flow<Option<Partner>> {
        let cap = cap.min(Weight::whole(2 * given.len()));
        if self.start(given, cap, cursor) > cap {
            return Ok(None);
        }
        let mut path = Descent { cells: Vec::new(), options_left: DEPTH_FIRST, best: None };
        if self.descend(0, &mut path, cursor)? {
            return Ok(path.best);
        }
        let light = self.sweep(BEAM, cursor)?;
        Ok(self.sweep(usize::MAX, cursor)?.or(light).or(path.best))
    }

    fn light(&mut self, given: &Bits, cursor: &mut Cursor) -> Flow<Option<Partner>> {
        self.cap = Weight::whole(2 * given.len());
        self.least(given, self.cap, cursor);
        self.sweep(BEAM, cursor)
    }

    fn start(&mut self, given: &Bits, cap: Weight, cursor: &mut Cursor) -> Weight {
        let least = self.least(given, cap, cursor);
        self.cap = cap;
        if least > cap {
            return least;
        }
        self.prefixes.resize(given.len() + 1, Prefix::default());
        cursor.count(3 * given.len());
        if let Some(to_go) = self.to_go.as_ref().filter(|_| self.routes[0].least <= cap) {
            self.routes[0].next_starts(cap, to_go, &mut self.next_starts);
        }
        if self.given == Side::Source {
            self.list_positions();
        }
        least
    }

    fn graph(&mut self, cursor: &mut Cursor) -> Option<&Graph> {
        let Partners { paths, routes: [route, _], cap, graph, nodes, next_starts, .. } = self;
        // The source 0 would be among those of the target 0.
        if self.given == Side::Source
            || !paths.automaton.is_exact
            || route.least > *cap
            || route.least == Weight::ZERO
        {
            return None;
        }
        let to_go = self.to_go.as_ref()?;
        let mut builder = Builder {
            route,
            automaton: &paths.automaton,
            to_go,
            next_starts,
            cap: *cap,
            graph,
            nodes,
            steps: 0,
        };
        let built = builder.run();
        cursor.count(builder.steps);
        built.map(|()| &self.graph)
    }

    fn levels(&self) -> usize {
        self.positions.len() + 2
    }

    fn options(&self, level: usize) -> usize {
        match level {
            0 if self.routes[1].least <= self.cap => 1 + self.routes[1].contexts().len(),
            0 => 1,
            _ if level <= self.positions.len() => 2,
            _ => self.routes[1].transfer.states(),
        }
    }

    fn enter(
        &mut self,
        level: usize,
        option: usize,
        cells: &mut Vec<usize>,
        cursor: &mut Cursor,
    ) -> Flow<Option<Entered>> {
        if level > self.positions.len() {
            cursor.count(40);
            cells.extend(shiftbox_gf2::ones(option as u64).map(|position| self.routes[1].cell(position)));
            return Ok(self.end(option));
        }
        let mut position = 0;
        if level > 0 {
            position = self.positions[level - 1];
        } else {
            self.chosen = option.min(1);
            let route = &self.routes[self.chosen];
            let context = route.contexts().start + option - self.chosen;
            let to_go = self.to_go.as_ref().filter(|_| route.least <= self.cap);
            let Some(root) = to_go.and_then(|to_go| route.root(context, to_go)) else { return Ok(None) };
            cells.extend(route.context_cells(context));
            self.prefixes[0] = root;
            if route.entries() > 0 {
                self.products.resize(self.products.len().max(route.entries()), 0.0);
                route.transfer.start(&mut self.products[..route.entries()]);
            }
        }
        self.follow(position, (level > 0).then_some(option == 1), cells, cursor)
    }

    fn varying(&self, level: usize, cells: &mut Vec<usize>) {
        let route = &self.routes[usize::from(self.routes[1].least.is_finite())];
        match self.positions.get(level.wrapping_sub(1)) {
            Some(&position) => cells.push(route.cell(position)),
            None => cells.extend((0..route.deferred()).map(|position| route.cell(position))),
        }
    }

    fn prefix_floor(&mut self, ones: &Bits, decided: usize, cap: Weight, cursor: &mut Cursor) -> Weight {
        self.prefixes_of_sources.floor(
            (self.routes[0].transfer, &self.paths.automaton),
            ones,
            decided,
            cap,
            cursor,
        )
    }
}
