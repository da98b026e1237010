//! Grows a target and its image behind the layer together, one cell at a time.
//!
//! The cells of both words are variables, and each is open, zero or one. Every node finds some open variables, its
//! *candidates*, and has a child for each: this candidate is one, and those before it are zero. What is left, with all
//! of them zero, is a last child unless it holds nothing. So every pair is on exactly one path. The candidates are:
//!
//! 1. Those of a *demand*, which is a check whose ones have an odd sum, or a set of cells that must have a one. The
//!    demand with the fewest is taken, and there is no last child.
//! 2. If no demand is open, the cells near the ones of a word that weighs more once it is *isolated* by zeros. In the last
//!    child it does.
//! 3. If there are none of those either, the cells with which a further component could start. The last child is the
//!    pair itself, which is reported. If the room is too small for any component on its own, a further one must touch
//!    the ones that are there, and only the cells near them are candidates.
//!
//! **Pruning.** [`Prices`] give a base for each word, and a rise for each candidate. Each demand adds at least the rise
//! of its cheapest candidate, and those of demands whose zones lie apart add up. A node is dropped if that leaves the
//! [`Room`], and a candidate is made zero if it would. Going back from a known target, the lightest of its sources that
//! fits the cells so far is a second bound.
//!
//! **Symmetry.** The first one of the target is the least cell of its orbit, and the orbits before it are zero. While
//! that *root* is the only one, and only last children have been taken, making a cell zero means that all targets with
//! ones at those two cells have been seen, or are too heavy. So have their images under the group, and no later target
//! may have such a pair of ones anywhere. Every pair of the layer is still reported in one of its images at least.
//!
//! Where each check lies within a short stretch of one ring, the words on that side are dense chains that have the
//! same pairs many times. There the root is instead a one of that word that follows a longest run of zeros, so that a
//! chain grows from one end only.
//!
//! The tree is weak where checks are long, since each one then breaks many of them and they have many candidates.

mod assignment;

use crate::cursor::{Cursor, Flow, Piece, Stop, deeper};
use crate::layer::Layer;
use crate::room::{AFTER, BEFORE, MAX_INEQUALITIES, Room};
use crate::step::{Lister, Overpricing, Prices, Support};
use crate::symmetry::Symmetry;
use crate::weight::Weight;
use crate::word::is_least_rotation;
use assignment::Assignment;
use shiftbox_gf2::Bits;

/// The steps that the search for the lightest component may take.
const FOR_A_COMPONENT: u64 = 1 << 21;

/// Takes a target, its image, and lower bounds for the rounds before and after them.
pub(crate) type Report<'r> = dyn FnMut(&mut Cursor, &Bits, &Bits, [Weight; 2]) -> Flow + 'r;

/// What a node has besides its candidates.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LastChild {
    None,
    /// A node in which all cells near the ones of this side are zero, with its price then.
    Isolated(usize, Weight),
    /// The pair itself, with the floors of its two rounds, and whether each cell of the target that fits is a candidate.
    Report {
        floors: [Weight; 2],
        is_anywhere: bool,
    },
}

/// What the bases of a node leave of the room.
#[derive(Clone, Copy)]
struct Slack {
    /// For each inequality.
    sums: [Weight; MAX_INEQUALITIES],
    /// For each round on its own.
    rounds: [Weight; 2],
}

pub(crate) struct Tree<'a> {
    assignment: Assignment<'a>,
    prices: [&'a dyn Prices; 2],
    overpricing: [Overpricing; 2],
    room: Room,
    /// For each inequality of the room, the least that a component on its own adds to it.
    lightest: [Weight; MAX_INEQUALITIES],
    /// For each side, what its ones that are isolated weigh more than their base.
    gains: [Weight; 2],
    /// Sets of variables of which one must be one.
    needs: Vec<Vec<u32>>,
    /// While the image must be a source of a known target, the lister of those.
    sources: Option<Box<dyn Lister + 'a>>,
    /// The candidates of all nodes on the path.
    candidates: Vec<u32>,
    /// The [`Layer::spans`].
    spans: [usize; 2],
    /// The side, if any, on which the root is a one that follows a longest run of zeros.
    follows_gap: Option<usize>,
    // Scratch space.
    forced: Vec<u32>,
    cells: Vec<usize>,
    nearby: Bits,
}

impl<'a> Tree<'a> {
    /// `prices` are those of a target and of a source.
    pub(crate) fn new(layer: &'a Layer, prices: [&'a dyn Prices; 2]) -> Self {
        Tree {
            assignment: Assignment::new(layer),
            prices,
            overpricing: prices.map(Prices::overpricing),
            room: Room::up_to(Weight::ZERO),
            lightest: Default::default(),
            gains: Default::default(),
            needs: Vec::new(),
            sources: None,
            candidates: Vec::new(),
            spans: layer.spans(),
            follows_gap: None,
            forced: Vec::new(),
            cells: Vec::new(),
            nearby: Bits::zero(layer.cells()),
        }
    }

    /// Reports at least one image of every target but 0 whose two rounds can fit the room. `lightest` has the
    /// [`Self::lightest_load`] of each inequality, or less.
    pub(crate) fn grow_all(
        &mut self,
        room: Room,
        lightest: [Weight; MAX_INEQUALITIES],
        symmetry: &'a dyn Symmetry,
        cursor: &mut Cursor,
        report: &mut Report,
    ) -> Flow {
        let n = self.assignment.n;
        self.room = room;
        self.lightest = lightest;
        self.needs.clear();
        let with_gap = |side: usize| (side, self.prices[side].least_gap(room.caps[side]).min(n - 1));
        let is_long = |&(side, gap): &(usize, usize)| 2 * gap >= self.spans[side] && 4 * self.spans[side] < n;
        let local = [BEFORE, AFTER].into_iter().filter(|_| symmetry.is_cyclic()).map(with_gap).find(is_long);
        self.follows_gap = local.map(|(side, _)| side);
        if let Some((side, gap)) = local {
            self.assignment.symmetry = None;
            (n - gap..n).for_each(|cell| self.assignment.close((side * n + cell) as u32, false));
            self.assignment.set((side * n) as u32);
            let flow = self.visit(false, cursor, report);
            self.assignment.undo(0);
            return flow;
        }
        self.assignment.symmetry = Some(symmetry).filter(|symmetry| symmetry.order() > 1);
        let roots: Vec<usize> = (0..n).map(|cell| symmetry.relative(cell, cell)).collect();
        let orbits: Vec<usize> = (0..n).filter(|&cell| roots[cell] == cell).collect();
        cursor.branch(orbits.len(), |cursor, index| {
            let root = orbits[index];
            cursor.count(4 * n);
            (0..n)
                .filter(|&cell| roots[cell] < root)
                .for_each(|cell| self.assignment.close(cell as u32, false));
            self.assignment.set(root as u32);
            let flow = self.visit(self.assignment.symmetry.is_some(), cursor, report);
            self.assignment.undo(0);
            flow
        })
    }

    /// Reports every target but 0 whose two rounds can fit the room, and whose image has this support. `sources` has been
    /// given the later target, and bounds the image among its sources.
    pub(crate) fn grow_within(
        &mut self,
        room: Room,
        support: &Support,
        sources: Option<Box<dyn Lister + 'a>>,
        cursor: &mut Cursor,
        report: &mut Report,
    ) -> Flow {
        let n = self.assignment.n;
        let variable = |cell: usize| (n + cell) as u32;
        self.room = room;
        self.lightest = Default::default();
        self.follows_gap = None;
        self.assignment.symmetry = None;
        self.needs =
            support.needed.iter().map(|cells| cells.iter().copied().map(variable).collect()).collect();
        cursor.count(8 * n);
        (0..n)
            .filter(|&cell| !support.allowed.get(cell))
            .for_each(|cell| self.assignment.close(variable(cell), false));
        self.sources = sources;
        let flow = self.visit(false, cursor, report);
        self.sources = None;
        self.assignment.undo(0);
        flow
    }

    /// A lower bound, by the prices, on the sum of the two rounds of any pair times these factors.
    pub(crate) fn lightest_load(&mut self, factors: [i64; 2], symmetry: &'a dyn Symmetry) -> Weight {
        let mut cursor = Cursor::new(&Piece::default(), FOR_A_COMPONENT, 0, &|| false);
        let step = Weight::whole(1) * factors[BEFORE].max(factors[AFTER]) / 2;
        let mut proved = Weight::ZERO;
        loop {
            let mut room = Room::up_to(Weight::whole(2 * self.assignment.n));
            room.require(factors, proved + step - Weight::EPSILON);
            match self.grow_all(room, Default::default(), symmetry, &mut cursor, &mut |_, _, _, _| {
                Err(Stop::Enough)
            }) {
                Ok(()) => proved += step,
                Err(_) => return proved,
            }
        }
    }

    /// Searches below the current node. The caller undoes what this decides.
    fn visit(&mut self, mut is_last: bool, cursor: &mut Cursor, report: &mut Report) -> Flow {
        let first = self.candidates.len();
        let last_child = loop {
            let Some((bases, slack)) = self.weigh(cursor) else { return Ok(()) };
            if self.assignment.broken().is_empty() && self.needs.iter().all(|need| self.is_met(need)) {
                break self.complete(bases, &slack, cursor);
            }
            if !self.examine_demands(slack, is_last, cursor) {
                self.candidates.truncate(first);
                return Ok(());
            }
            if self.forced.is_empty() {
                break LastChild::None;
            }
            self.candidates.truncate(first);
            for &variable in &self.forced {
                let is_set = self.assignment.is_open(variable) && self.assignment.set(variable);
                if !is_set && !self.assignment.is_one(variable) {
                    return Ok(());
                }
            }
            is_last &= self.assignment.target_ones().len() == 1;
        };
        let count = self.candidates.len() - first;
        // A report comes first, so that light trails are found early.
        let reports = usize::from(matches!(last_child, LastChild::Report { .. }));
        let mut closed = 0;
        let flow = cursor.branch(count + usize::from(last_child != LastChild::None), |cursor, child| {
            if let (LastChild::Report { floors, .. }, 0) = (last_child, child) {
                let [target, source] = &self.assignment.words;
                let is_other_image = self
                    .follows_gap
                    .is_some_and(|side| !is_least_rotation(&self.assignment.words[side].ones));
                return if target.ones.is_zero() || is_other_image {
                    Ok(())
                } else {
                    report(cursor, &target.ones, &source.ones, floors)
                };
            }
            let index = child - reports;
            for &variable in &self.candidates[first + closed..first + index] {
                self.assignment.close(variable, is_last);
            }
            closed = index;
            let kept = self.assignment.decisions();
            let mut flow = Ok(());
            if let (LastChild::Isolated(side, price), true) = (last_child, index == count) {
                let gains = self.gains;
                self.isolate(side, price);
                flow = deeper(|| self.visit(is_last, cursor, report));
                self.gains = gains;
            } else if self.keeps_gap_longest(self.candidates[first + index], last_child)
                && self.assignment.set(self.candidates[first + index])
            {
                let is_last_child = index + 1 == count && !matches!(last_child, LastChild::Isolated(..));
                let is_last = is_last && is_last_child && self.assignment.target_ones().len() == 1;
                flow = deeper(|| self.visit(is_last, cursor, report));
            }
            self.assignment.undo(kept);
            flow
        });
        self.candidates.truncate(first);
        flow
    }

    /// Makes all open cells near the ones of a side zero, after which that side weighs at least `price`.
    fn isolate(&mut self, side: usize, price: Weight) {
        self.nearby.clear();
        self.prices[side].nearby(&self.assignment.words[side], &mut self.nearby);
        self.nearby
            .ones()
            .for_each(|cell| self.assignment.close((side * self.assignment.n + cell) as u32, false));
        self.gains[side] = price - self.prices[side].base(&mut self.assignment.words[side]);
    }

    /// A further component that starts at this cell leaves a run of zeros below it. This makes as many zeros at the top
    /// of the ring, unless there is a one.
    #[inline(always)]
    fn keeps_gap_longest(&mut self, cell: u32, last_child: LastChild) -> bool {
        if self.follows_gap != Some(BEFORE)
            || !matches!(last_child, LastChild::Report { is_anywhere: true, .. })
        {
            return true;
        }
        let ones = self.assignment.target_ones();
        let below = ones.iter().filter(|&&one| one < cell as usize).max().unwrap_or(&0);
        let top = (self.assignment.n - (cell as usize - below - 1)) as u32;
        let fits = cell < top && ones.iter().all(|&one| one < top as usize);
        if fits {
            (top..self.assignment.n as u32).for_each(|cell| self.assignment.close(cell, false));
        }
        fits
    }

    #[inline(always)]
    fn is_met(&self, need: &[u32]) -> bool {
        need.iter().any(|&variable| self.assignment.is_one(variable))
    }

    /// The bases of the two rounds and what they leave, unless they do not fit.
    #[inline(always)]
    fn weigh(&mut self, cursor: &mut Cursor) -> Option<([Weight; 2], Slack)> {
        let mut bases = [BEFORE, AFTER]
            .map(|side| self.prices[side].base(&mut self.assignment.words[side]) + self.gains[side]);
        cursor.count(60 + 2 * self.assignment.words.iter().map(|word| word.order.len()).sum::<usize>());
        // A round that may still be heavy enough to be overpriced gives up the excess.
        for side in [BEFORE, AFTER] {
            let Overpricing { from, excess } = self.overpricing[side];
            if from <= self.room.caps[side]
                && from <= self.room.cap(side, self.overpricing[1 - side].correct(bases[1 - side]))
            {
                bases[side] -= excess;
            }
        }
        let mut slack = Slack {
            sums: Default::default(),
            rounds: [BEFORE, AFTER].map(|side| self.room.caps[side] - bases[side]),
        };
        slack
            .sums
            .iter_mut()
            .zip(self.room.inequalities())
            .for_each(|(sum, inequality)| *sum = inequality.slack(bases));
        if slack.sums.iter().chain(&slack.rounds).any(|&left| left < Weight::ZERO) {
            return None;
        }
        // No rise adds to this bound, so it only leaves less to the round before.
        if let Some(sources) = &mut self.sources {
            let source = &self.assignment.words[AFTER];
            let cap = self.room.cap(AFTER, bases[BEFORE].max(Weight::ZERO));
            let least = Some(sources.least_within(&source.ones, &source.zeros, cap, cursor))
                .filter(|&least| least <= cap)?;
            slack.rounds[BEFORE] = slack.rounds[BEFORE].min(self.room.cap(BEFORE, least) - bases[BEFORE]);
        }
        Some((bases, slack))
    }

    #[inline(always)]
    fn fits(&self, side: usize, rise: Weight, slack: &Slack) -> bool {
        let mut inequalities = self.room.inequalities().iter().zip(slack.sums);
        rise <= slack.rounds[side]
            && inequalities.all(|(inequality, left)| rise * inequality.factors[side] <= left)
    }

    /// Closes the candidates that are too dear, notes those that are the last of their demand, and pushes those of the
    /// demand with the fewest. `false` if the demands cannot all be met.
    #[inline(always)]
    fn examine_demands(&mut self, slack: Slack, is_last: bool, cursor: &mut Cursor) -> bool {
        let first = self.candidates.len();
        let checks = self.assignment.checks;
        let broken = self.assignment.broken().len();
        // What is left after the demands that have been counted, and their zones.
        let mut ahead = slack;
        let mut zones = [0; 2];
        self.forced.clear();
        for index in 0..broken + self.needs.len() {
            let variables = match self.assignment.broken().get(index) {
                Some(&check) => &checks.variables[check as usize],
                None if self.is_met(&self.needs[index - broken]) => continue,
                None => &self.needs[index - broken][..],
            };
            let start = self.candidates.len();
            let mut cheapest = [Weight::INFINITE; 2];
            let mut own_zones = [0; 2];
            for &variable in variables {
                if !self.assignment.is_open(variable) {
                    continue;
                }
                let (side, cell) = self.assignment.side_and_cell(variable);
                let rise = self.prices[side].rise(&self.assignment.words[side], cell);
                cursor.count(20);
                let is_apart = rise.zone & zones[side] == 0;
                if self.fits(side, rise.weight, if is_apart { &ahead } else { &slack }) {
                    self.candidates.push(variable);
                    cheapest[side] = cheapest[side].min(if is_apart { rise.weight } else { Weight::ZERO });
                    own_zones[side] |= rise.zone;
                } else {
                    self.assignment.close(variable, is_last);
                }
            }
            match self.candidates[start..] {
                [] => return false,
                [only] => self.forced.push(only),
                _ => {}
            }
            if cheapest[BEFORE].min(cheapest[AFTER]) > Weight::ZERO {
                for (left, inequality) in ahead.sums.iter_mut().zip(self.room.inequalities()) {
                    *left -= (cheapest[BEFORE] * inequality.factors[BEFORE])
                        .min(cheapest[AFTER] * inequality.factors[AFTER]);
                }
                for side in [BEFORE, AFTER] {
                    zones[side] |= own_zones[side];
                    if !cheapest[1 - side].is_finite() {
                        ahead.rounds[side] -= cheapest[side];
                    }
                }
            }
            if start > first && self.candidates.len() - start >= start - first {
                self.candidates.truncate(start);
            } else if start > first {
                self.candidates.copy_within(start.., first);
                self.candidates.truncate(self.candidates.len() - (start - first));
            }
        }
        // A later demand may have closed some of them.
        let mut kept = first;
        for place in first..self.candidates.len() {
            self.candidates[kept] = self.candidates[place];
            kept += usize::from(self.assignment.is_open(self.candidates[place]));
        }
        self.candidates.truncate(kept);
        true
    }

    /// Pushes the candidates of a node without a demand.
    fn complete(&mut self, bases: [Weight; 2], slack: &Slack, cursor: &mut Cursor) -> LastChild {
        for side in [BEFORE, AFTER] {
            let word = &mut self.assignment.words[side];
            let base = self.prices[side].base(word) + self.gains[side];
            let price = self.prices[side].isolated(word);
            if price > base + Weight::whole(1) / 4 {
                self.push_affordable(side, false, slack, cursor);
                return LastChild::Isolated(side, price);
            }
        }
        let has_lone_one = self.fits(BEFORE, self.prices[BEFORE].lone(), slack);
        let must_touch = slack.sums.iter().zip(self.lightest).any(|(&left, lightest)| left < lightest);
        self.push_affordable(BEFORE, has_lone_one && !must_touch, slack, cursor);
        if has_lone_one && must_touch {
            self.push_affordable(AFTER, false, slack, cursor);
        }
        LastChild::Report {
            floors: bases.map(|base| base.max(Weight::ZERO)),
            is_anywhere: !(has_lone_one && must_touch),
        }
    }

    /// Pushes the open cells of one side that are nearby and fit, and all others too if they are wanted.
    fn push_affordable(&mut self, side: usize, is_anywhere: bool, slack: &Slack, cursor: &mut Cursor) {
        let n = self.assignment.n;
        let word = &self.assignment.words[side];
        self.nearby.clear();
        self.prices[side].nearby(word, &mut self.nearby);
        cursor.count(30 * self.nearby.weight());
        let is_open = |&cell: &usize| self.assignment.is_open((side * n + cell) as u32);
        self.cells.clear();
        if is_anywhere {
            self.cells.extend((0..n).filter(is_open));
        } else {
            self.cells.extend(self.nearby.ones().filter(is_open));
        }
        for &cell in &self.cells {
            if !self.nearby.get(cell) || self.fits(side, self.prices[side].rise(word, cell).weight, slack) {
                self.candidates.push((side * n + cell) as u32);
            }
        }
    }
}
