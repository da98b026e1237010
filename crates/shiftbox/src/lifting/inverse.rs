//! The local rule that undoes a proper lifting.

use crate::limits::max_diameter;
use crate::{Budget, Error, Result, Rule};

/// Widens a window of outputs until it determines one of the cells that it reads. The first such window is
/// the inverse's diameter. `rule` must be a proper lifting.
pub(crate) fn local_inverse(rule: &Rule, budget: &Budget) -> Result<Rule> {
    let (q, k, vertices) = (rule.alphabet(), rule.width(), rule.vertices());
    let meter = budget.meter("the search for the inverse");
    // Words are packed with a whole number of bits a cell, so that XOR shows which cells differ.
    let bits = q.next_power_of_two().ilog2() as usize;
    let cell = |word: u64, i: usize| (word >> (i * bits) & ((1 << bits) - 1)) as u8;
    for width in 1..=max_diameter(q) {
        let (length, outputs) = (width + k - 1, q.pow(width as u32));
        meter.plan((outputs * vertices) as f64 * 12.0)?;
        // For each output word, one preimage and the cells in which another differs from it.
        let mut seen: Vec<Option<(u64, u64)>> = vec![None; outputs];
        for start in 0..vertices {
            meter.check()?;
            let packed = crate::state::digits(start, q).take(k - 1).enumerate();
            let mut stack =
                vec![(k - 1, start, packed.map(|(i, x)| u64::from(x) << (i * bits)).sum::<u64>(), 0, 1)];
            while let Some((filled, vertex, word, output, place)) = stack.pop() {
                if filled == length {
                    let (first, differs) = seen[output].get_or_insert((word, 0));
                    *differs |= *first ^ word;
                    continue;
                }
                stack.extend((0..q).map(|symbol| {
                    let window = vertex + symbol * vertices;
                    let output = output + place * usize::from(rule.windows()[window]);
                    (filled + 1, window / q, word | (symbol as u64) << (filled * bits), output, place * q)
                }));
            }
        }
        let differs = seen.iter().flatten().fold(0, |all, (_, differs)| all | differs);
        if let Some(known) = (0..length).find(|&i| cell(differs, i) == 0) {
            let table: Vec<u8> = seen.iter().flatten().map(|&(word, _)| cell(word, known)).collect();
            return Rule::from_table(&table, q, -rule.offset() - known as i64);
        }
    }
    let limit = max_diameter(q);
    Err(Error::Undefined(format!("the inverse has a diameter over the limit of {limit}")))
}
