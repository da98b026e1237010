//! The time that a stage has left.
//!
//! Units are collected in order, and their cost drifts with their place, so the past says little of the future. The
//! units are therefore divided into stretches, and one *scout* of each is computed before its turn. The work left in a
//! stretch is then judged by the units of that stretch that have been timed.

use std::time::{Duration, Instant};

const STRETCHES: usize = 64;
/// A run that ends sooner needs no forecast, and its first rows should not wait.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Default)]
struct Stretch {
    left: usize,
    timed: usize,
    seconds: f64,
}

pub(super) struct Forecast {
    started: Instant,
    /// The first unit of each stretch.
    starts: Vec<usize>,
    stretches: Vec<Stretch>,
    /// The scouts that have not been sent, the next one last.
    scouts: Vec<usize>,
}

impl Forecast {
    /// For these units, in increasing order.
    pub(super) fn new(units: &[usize]) -> Forecast {
        let stretches: Vec<&[usize]> = units.chunks(units.len().div_ceil(STRETCHES).max(1)).collect();
        // In this order any first few are spread over all stretches. The cost also follows the low bits of a number.
        let order = (0..STRETCHES).rev().map(|turn| turn.reverse_bits() >> (usize::BITS - STRETCHES.ilog2()));
        let scout =
            |place: usize| stretches.get(place).map(|units| units[((place * 40_503) >> 4) % units.len()]);
        Forecast {
            started: Instant::now(),
            starts: stretches.iter().map(|units| units[0]).collect(),
            scouts: order.filter_map(scout).collect(),
            stretches: stretches
                .iter()
                .map(|units| Stretch { left: units.len(), ..Stretch::default() })
                .collect(),
        }
    }

    /// A unit from `next` on that is worth computing now.
    pub(super) fn scout(&mut self, next: usize) -> Option<usize> {
        self.scouts.retain(|&unit| unit >= next);
        self.scouts.pop_if(|_| self.started.elapsed() >= PATIENCE)
    }

    /// Notes a unit that has ended. It has no cost if it was read from a folder.
    pub(super) fn note(&mut self, unit: usize, cost: Option<Duration>) {
        let place = self.starts.partition_point(|&start| start <= unit).saturating_sub(1);
        let Some(stretch) = self.stretches.get_mut(place) else { return };
        stretch.left = stretch.left.saturating_sub(1);
        stretch.timed += usize::from(cost.is_some());
        stretch.seconds += cost.unwrap_or_default().as_secs_f64();
    }

    /// The work left, as a multiple of the work that was timed. One unit may be a fluke, so the nearest timed stretches
    /// on each side count as one more unit each.
    fn work_left(&self) -> f64 {
        let mean = |stretch: &Stretch| (stretch.timed > 0).then(|| stretch.seconds / stretch.timed as f64);
        let left = self.stretches.iter().enumerate().map(|(place, stretch)| {
            let before = self.stretches[..place].iter().rev().find_map(mean);
            let after = self.stretches[place + 1..].iter().find_map(mean);
            let near = [before.or(after), after.or(before)];
            let (seconds, units) = (near.iter().flatten().sum::<f64>(), near.iter().flatten().count());
            stretch.left as f64 * (stretch.seconds + seconds) / (stretch.timed + units) as f64
        });
        left.sum::<f64>() / self.stretches.iter().map(|stretch| stretch.seconds).sum::<f64>()
    }

    /// The share of the work that is done, and the time left.
    pub(super) fn outlook(&self) -> Option<(f64, Duration)> {
        let left = self.work_left();
        Some((
            1.0 / (1.0 + left),
            Duration::try_from_secs_f64(self.started.elapsed().as_secs_f64() * left).ok()?,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_tenth_the_forecast_is_within_a_factor_of_two() {
        let costs: [fn(usize) -> f64; 4] = [
            |unit| if unit < 1024 { 0.02 } else { 0.5 },
            |unit| if unit < 1024 { 0.5 } else { 0.02 },
            |unit| 1.0 / (1.0 + unit as f64 / 100.0),
            |unit| if unit % 4 == 0 { 1.0 } else { 0.1 },
        ];
        for cost in costs {
            let units: Vec<usize> = (0..2048).collect();
            let (mut forecast, total) =
                (Forecast::new(&units), units.iter().map(|&unit| cost(unit)).sum::<f64>());
            let scouts: Vec<usize> = forecast.scouts.iter().rev().copied().collect();
            let mut done = 0.0;
            for &unit in scouts.iter().chain(units.iter().filter(|unit| !scouts.contains(unit))) {
                forecast.note(unit, Some(Duration::from_secs_f64(cost(unit))));
                done += cost(unit);
                let ratio = forecast.work_left() * done / (total - done);
                assert!(
                    !(0.1..0.95).contains(&(done / total)) || (0.5..2.0).contains(&ratio),
                    "{ratio} at {unit}"
                );
            }
        }
    }
}
