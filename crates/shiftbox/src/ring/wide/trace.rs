//! Sums over all states of a product of one weight for each window, as traces in integers of any size.

use crate::ring::Side;
use crate::state::index_of;
use crate::{Budget, Result, Rule, State};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

/// Σ_x Π_i weight(i, window i of x) over `n` bits, for weights 0 and ±1 on windows of `k` bits.
/// The weights of the last `gap` windows must not depend on any cell but their first.
fn trace(
    n: usize,
    k: usize,
    gap: usize,
    weight: impl Fn(usize, usize) -> i8,
    budget: &Budget,
) -> Result<BigInt> {
    let (r, meter) = (k - 1, budget.meter("the product of transfer matrices"));
    if n < k {
        let window = |x: usize, i: usize| (0..k).map(|j| (x >> ((i + j) % n) & 1) << j).sum();
        return Ok((0..1 << n)
            .map(|x| (0..n).map(|i| i64::from(weight(i, window(x, i)))).product::<i64>())
            .sum::<i64>()
            .into());
    }
    let (starts, vertices) = (1usize << r.saturating_sub(gap), 1usize << r);
    meter.hold(vertices as f64 * (80.0 + n as f64 / 4.0))?;
    let progress = meter.plan_items((starts * n) as f64, vertices as f64 * (20.0 + n as f64 / 100.0))?;
    let mut total = BigInt::ZERO;
    for start in 0..starts {
        let mut sums: Vec<BigInt> = (0..vertices).map(|v| (v % starts == start).into()).collect();
        let mut next = sums.clone();
        for i in 0..n {
            progress.tick(1)?;
            next.iter_mut().for_each(BigInt::set_zero);
            // A window that wraps reads a cell of the start again, or any value if it does not matter.
            let wrapped = (i + r).checked_sub(n).map(|cell| start >> cell & 1);
            for window in (0..2 * vertices).filter(|window| wrapped.is_none_or(|bit| window >> r == bit)) {
                match weight(i, window) {
                    0 => {}
                    1 => next[window >> 1] += &sums[window % vertices],
                    _ => next[window >> 1] -= &sums[window % vertices],
                }
            }
            std::mem::swap(&mut sums, &mut next);
        }
        total += sums.iter().sum::<BigInt>();
    }
    Ok(total)
}

/// DP(a, b) or C(a, b) of a rule on bits.
pub(crate) fn value_of_pair(
    rule: &Rule,
    side: Side,
    a: &State,
    b: &State,
    budget: &Budget,
) -> Result<BigRational> {
    let (n, k, table) = (a.len(), rule.width(), rule.windows());
    let b = b.shifted(-rule.offset()).cells().to_vec();
    let unrolled: Vec<u8> = a.cells().iter().copied().cycle().take(n + k - 1).collect();
    let differences: Vec<usize> = unrolled.windows(k).map(|window| index_of(window, 2)).collect();
    // Start after the longest run of inactive windows, where the fewest cells have to be remembered.
    let inactive = |i: usize| if side == Side::Linear { b[i] == 0 } else { differences[i] == 0 };
    let run_before = |start: usize| (1..k.min(n)).take_while(|back| inactive((start + n - back) % n)).count();
    let start = (0..n).max_by_key(|&start| run_before(start)).unwrap_or(0);
    let weight = |step: usize, window: usize| {
        let i = (start + step) % n;
        match side {
            Side::Linear => 1 - 2 * (b[i] & table[window] ^ a.cells()[i] & window as u8) as i8,
            Side::Differential => (table[window] ^ table[window ^ differences[i]] == b[i]).into(),
        }
    };
    Ok(BigRational::new(trace(n, k, run_before(start), weight, budget)?, BigInt::from(1) << n))
}

/// The number of x with F(x) = x, for a rule on bits.
pub(crate) fn fixed_points(rule: &Rule, n: usize, budget: &Budget) -> Result<BigInt> {
    // The window grows to hold the written cell, on whichever side of the ring that is nearer.
    let (ahead, width) = (rule.offset().rem_euclid(n as i64) as usize, rule.width());
    let behind = (n - ahead) % n;
    let (k, cell, first) = if ahead + width < behind + 1 {
        (ahead + width, 0, ahead)
    } else {
        (width.max(behind + 1), behind, 0)
    };
    budget.meter("the product of transfer matrices").plan(4f64.powi(k as i32))?;
    let table = rule.windows();
    trace(
        n,
        k,
        0,
        |_, window| (usize::from(table[(window >> first) % table.len()]) == window >> cell & 1).into(),
        budget,
    )
}
