//! Strongly connected components and their periods, for graphs whose edges are too many to store.

use crate::Result;
use num_integer::Integer;

const DONE: u32 = u32::MAX;

/// Tarjan's algorithm without recursion. `visit` gets each component after all that it can reach.
pub(super) fn components(
    size: usize,
    roots: impl IntoIterator<Item = u32>,
    mut successors: impl FnMut(u32, &mut Vec<u32>) -> Result<()>,
    mut visit: impl FnMut(&[u32]) -> Result<()>,
) -> Result<()> {
    // low[v] is 0 before v is seen, then the least stack height that v reaches, counted from 1.
    let mut low = vec![0u32; size];
    let (mut stack, mut pending, mut calls) = (Vec::new(), Vec::new(), Vec::<(u32, u32, usize)>::new());
    for root in roots {
        pending.push(root);
        while !pending.is_empty() || !calls.is_empty() {
            let (vertex, height, _) = match calls.last() {
                Some(&call) if call.2 == pending.len() => call,
                caller => {
                    let next = pending.pop().expect("an edge is pending");
                    if low[next as usize] == 0 {
                        stack.push(next);
                        low[next as usize] = stack.len() as u32;
                        calls.push((next, stack.len() as u32, pending.len()));
                        successors(next, &mut pending)?;
                    } else if let Some(&(caller, ..)) = caller {
                        low[caller as usize] = low[caller as usize].min(low[next as usize]);
                    }
                    continue;
                }
            };
            calls.pop();
            if low[vertex as usize] == height {
                visit(&stack[height as usize - 1..])?;
                stack.drain(height as usize - 1..).for_each(|member| low[member as usize] = DONE);
            } else if let Some(&(caller, ..)) = calls.last() {
                low[caller as usize] = low[caller as usize].min(low[vertex as usize]);
            }
        }
    }
    Ok(())
}

/// One component, with its vertices numbered by their place in `members`.
pub(super) struct Component {
    pub(super) members: Vec<u32>,
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Component {
    /// `places` is scratch space with an entry for each vertex of the whole graph.
    pub(super) fn new(members: &[u32], places: &mut [u32], successors: impl Fn(u32, &mut Vec<u32>)) -> Self {
        (0..).zip(members).for_each(|(place, &member)| places[member as usize] = place);
        let (mut starts, mut targets, mut all) = (vec![0], Vec::new(), Vec::new());
        for &member in members {
            successors(member, &mut all);
            for next in all.drain(..) {
                let place = places[next as usize];
                targets.extend((members.get(place as usize) == Some(&next)).then_some(place));
            }
            starts.push(targets.len() as u32);
        }
        Component { members: members.into(), starts, targets }
    }

    pub(super) fn edges(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(super) fn step(&self, place: u32) -> &[u32] {
        &self.targets[self.starts[place as usize] as usize..self.starts[place as usize + 1] as usize]
    }

    /// The greatest common divisor of the lengths of closed walks; 0 if there is none.
    pub(super) fn period(&self) -> usize {
        let (mut depth, mut order, mut period) = (vec![usize::MAX; self.members.len()], vec![0], 0);
        depth[0] = 0;
        for index in 0..self.members.len() {
            let reached = depth[order[index] as usize] + 1;
            for &next in self.step(order[index]) {
                if depth[next as usize] == usize::MAX {
                    depth[next as usize] = reached;
                    order.push(next);
                } else if period != 1 {
                    period = (reached - depth[next as usize]).gcd(&period);
                }
            }
        }
        period
    }
}
