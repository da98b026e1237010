//! How long a search would take, from timing small parts of it all over its spaces.

use super::job::SearchJob;
use super::query::Task;
use super::sieve::Sieve;
use super::space::Part;
use crate::Budget;
use crate::run::Stage;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// A quicker part would measure the cost of starting it, so the next ones are made larger.
const SHORTEST_PART: Duration = Duration::from_micros(300);

/// Seconds of one thread.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub(super) seconds: f64,
    /// Whether some space was too slow for even one part to end.
    pub(super) is_lower_bound: bool,
}

/// Runs `work` with a budget that is cancelled after `limit`.
fn within<T>(limit: Duration, budget: Budget, work: impl FnOnce(&Budget) -> T) -> T {
    std::thread::scope(|scope| {
        let ((_running, ended), budget) = (mpsc::channel::<()>(), &budget);
        scope.spawn(move || {
            (ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)).then(|| budget.cancel())
        });
        work(budget)
    })
}

fn of_space(job: &SearchJob, number: usize, time: Duration) -> Estimate {
    let started = Instant::now();
    let (space, plan, choice) = job.space(number);
    space.prepare();
    let (preparing, finest) = (started.elapsed(), space.finest_cut(&plan.query));
    let mut count = finest.map_or(job.cut[number], |finest| finest.clamp(1, 1 << 40) as usize);
    within(2 * time, job.budget(), |budget| {
        let new_sieve = || Sieve::new(plan, budget, choice.method.is_almost());
        let (started, mut sieve) = (Instant::now(), new_sieve());
        let (mut spent, mut parts, mut ended) = (Duration::ZERO, 0, 0);
        while parts < count && (parts == 0 || started.elapsed() < time) {
            // Steps of the golden ratio leave no stretch of the space out.
            let place = (parts as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let index =
                if count <= 64 { parts } else { ((u128::from(place) * count as u128) >> 64) as usize };
            if plan.query.task == Task::List && !plan.query.is_ranked() {
                sieve = new_sieve();
            }
            let part_started = Instant::now();
            let end = space.visit(Part { index, count, turns: count }, &plan.query, budget, &mut sieve);
            (spent, parts, ended) =
                (spent + part_started.elapsed(), parts + 1, ended + usize::from(end.is_ok()));
            if parts == 8 && spent < 8 * SHORTEST_PART && count > 256 && finest.is_some() {
                (count, spent, parts, ended) = (count / 4, Duration::ZERO, 0, 0);
            }
        }
        let seconds = preparing.as_secs_f64() + spent.as_secs_f64() * count as f64 / parts as f64;
        Estimate { seconds, is_lower_bound: ended == 0 }
    })
}

/// It takes about `time`, and at most twice that, beside preparing the spaces.
pub(super) fn estimate(job: &SearchJob, time: Duration) -> Estimate {
    // The large spaces decide the sum, so they get most of the time.
    let shares: Vec<f64> = job.outline.choices().map(|(_, choice)| (choice.size / 4.0).exp2()).collect();
    let total: f64 = shares.iter().sum();
    let estimates =
        shares.iter().enumerate().map(|(number, share)| of_space(job, number, time.mul_f64(share / total)));
    estimates.fold(Estimate::default(), |sum, own| Estimate {
        seconds: sum.seconds + own.seconds,
        is_lower_bound: sum.is_lower_bound || own.is_lower_bound,
    })
}
