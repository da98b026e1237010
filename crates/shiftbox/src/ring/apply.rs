//! F and its preimages on a ring of any size, in time linear in n.

use crate::error::refuse;
use crate::lifting::DeBruijn;
use crate::state::index_of;
use crate::{Budget, Result, Rule, State};
use num_bigint::BigUint;

/// The states with a given image.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preimages {
    /// How many there are.
    pub count: BigUint,
    /// All of them, or as many as were asked for, in increasing order.
    pub states: Vec<State>,
}

/// Where a state goes when a rule is applied again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orbit {
    /// The steps until it is on a cycle.
    pub tail: u64,
    /// The length of that cycle.
    pub period: u64,
}

impl Rule {
    fn check_state(&self, state: &State) -> Result<()> {
        if state.alphabet() != self.alphabet() {
            refuse!("the state has {} symbols and the rule has {}", state.alphabet(), self.alphabet());
        }
        Ok(())
    }

    /// F(x) on the ring that `state` fills.
    pub fn apply(&self, state: &State) -> Result<State> {
        self.check_state(state)?;
        Ok(self.image(state))
    }

    /// Some state with this image, if there is one.
    pub(crate) fn preimage(&self, image: &State, budget: &Budget) -> Result<Option<State>> {
        Ok(self.preimages(image, 1, budget)?.states.pop())
    }

    /// F applied `times` times. Once the orbit repeats, the remaining rounds cost nothing.
    pub fn iterate(&self, state: &State, times: u64, budget: &Budget) -> Result<State> {
        self.check_state(state)?;
        let (budget, mut left) = (budget.named(), times);
        let meter = budget.meter("iterating the rule");
        let (mut state, mut saved) = (state.clone(), (state.clone(), times));
        while left > 0 {
            meter.spend(40 + state.len())?;
            (state, left) = (self.image(&state), left - 1);
            // Brent's method.
            if state == saved.0 {
                left %= saved.1 - left;
            } else if (times - left).is_power_of_two() {
                saved = (state.clone(), left);
            }
        }
        Ok(state)
    }

    /// The tail and the period of a state, which are found by following it.
    ///
    /// ```
    /// use shiftbox::{Budget, Rule, State};
    /// let orbit = "chi".parse::<Rule>()?.orbit(&State::parse("0x15", 6, 2)?, &Budget::default())?;
    /// assert_eq!((orbit.tail, orbit.period), (1, 1));
    /// # Ok::<(), shiftbox::Error>(())
    /// ```
    pub fn orbit(&self, state: &State, budget: &Budget) -> Result<Orbit> {
        self.check_state(state)?;
        let budget = budget.named();
        let meter = budget.meter("following the state");
        let next = |state: &State| meter.spend(100 + 2 * state.len()).map(|()| self.image(state));
        // Brent's method: the state is compared with one that is saved after 1, 2, 4, … more steps.
        let (mut saved, mut ahead, mut period, mut window) = (state.clone(), next(state)?, 1u64, 1u64);
        while ahead != saved {
            if period == window {
                (saved, period, window) = (ahead.clone(), 0, 2 * window);
            }
            let known = || format!("its tail and its period together are over {}", window / 2);
            (ahead, period) = (next(&ahead).map_err(|error| error.establishing(known))?, period + 1);
        }
        // The way back to the cycle's start is no longer than the way so far, so it is not counted.
        let next = |state: State| budget.check().map(|()| self.image(&state));
        let (mut behind, mut tail) = (state.clone(), 0);
        ahead = (0..period).try_fold(state.clone(), |state, _| next(state))?;
        while ahead != behind {
            (ahead, behind, tail) = (next(ahead)?, next(behind)?, tail + 1);
        }
        Ok(Orbit { tail, period })
    }

    pub(crate) fn image(&self, state: &State) -> State {
        let (q, k, n) = (self.alphabet(), self.width(), state.len());
        let unrolled: Vec<u8> = state.cells().iter().copied().cycle().take(n + k - 1).collect();
        let (mut vertex, vertices) = (index_of(&unrolled[..k - 1], q), self.vertices());
        let output = |&cell: &u8| {
            let window = vertex + usize::from(cell) * vertices;
            vertex = if q == 2 { window >> 1 } else { window / q };
            self.windows()[window]
        };
        State::new(q, unrolled[k - 1..].iter().map(output).collect()).shifted(self.offset())
    }

    /// Counts the states x with F(x) = `image`, and lists at most `limit` of them.
    pub fn preimages(&self, image: &State, limit: usize, budget: &Budget) -> Result<Preimages> {
        self.check_state(image)?;
        let (graph, outputs) = (DeBruijn::new(self), image.shifted(-self.offset()).cells().to_vec());
        let budget = budget.named();
        let (n, meter) = (outputs.len(), budget.meter("following the preimages"));
        let mut found = Preimages { count: BigUint::ZERO, states: Vec::new() };
        let (mut seen, mut stamp) = (vec![0usize; graph.vertices], 0);
        let (mut counts, mut earlier) =
            (vec![BigUint::ZERO; graph.vertices], vec![BigUint::ZERO; graph.vertices]);
        let (mut reached, mut starts) = (Vec::<u16>::new(), Vec::new());
        // A preimage is a closed walk. For an almost lifting all starts together reach q^(k-1) vertices a step.
        for start in 0..graph.vertices {
            reached.splice(.., [start as u16]);
            starts.splice(.., [0, 1]);
            for (i, &y) in outputs.iter().enumerate() {
                stamp += 1;
                for index in starts[i]..starts[i + 1] {
                    let ends = graph.step(reached[index].into(), y.into()).iter();
                    reached.extend(
                        ends.filter(|&&to| std::mem::replace(&mut seen[usize::from(to)], stamp) != stamp),
                    );
                }
                starts.push(reached.len());
                if starts[i + 1] == reached.len() {
                    break;
                }
            }
            meter.spend(4 * reached.len())?;
            meter.hold(3.0 * reached.len() as f64)?;
            if starts.len() < n + 2 || seen[start] != stamp {
                continue;
            }
            // Backwards, count the ways to close the walk, and keep only the vertices that have one.
            let mut alive: Vec<Vec<u16>> = vec![vec![start as u16]; n + 1];
            reached[starts[n]..]
                .iter()
                .for_each(|&v| counts[usize::from(v)] = (usize::from(v) == start).into());
            for i in (0..n).rev() {
                let layer = &reached[starts[i]..starts[i + 1]];
                for v in layer.iter().map(|&v| usize::from(v)) {
                    earlier[v] =
                        graph.step(v, outputs[i].into()).iter().map(|&to| &counts[usize::from(to)]).sum();
                }
                std::mem::swap(&mut counts, &mut earlier);
                alive[i] = layer.iter().copied().filter(|&v| counts[usize::from(v)].bits() > 0).collect();
                alive[i].sort_unstable();
                meter.spend(layer.len() * (30 + counts[usize::from(alive[i][0])].bits() as usize / 32))?;
            }
            found.count += &counts[start];
            let (mut walk, mut choices) = (vec![0; n], vec![(0, start)]);
            while let Some((i, vertex)) = choices.pop().filter(|_| found.states.len() < limit) {
                if i == n {
                    meter.spend(10 * n)?;
                    meter.hold((found.states.len() * (n + 48)) as f64)?;
                    found.states.push(State::new(graph.q, graph.first_cells(walk.iter().copied())));
                    continue;
                }
                walk[i] = vertex;
                let ends = graph.step(vertex, outputs[i].into()).iter().rev();
                choices.extend(
                    ends.filter(|to| alive[i + 1].binary_search(to).is_ok()).map(|&to| (i + 1, to.into())),
                );
            }
        }
        found.states.sort_by(|a, b| a.cells().iter().rev().cmp(b.cells().iter().rev()));
        Ok(found)
    }
}
