//! The HTML report: one file with its style, script and plots inside.

mod comparison;
mod details;
mod drawing;
mod page;
mod plots;
mod rounds;

pub use page::Page;
pub use rounds::{MAX_ROUNDS, page_of_rounds, page_of_trails};

use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Analysis, Budget, Error, NamedRule, Result};

/// The most rules in one report.
pub const MAX_RULES: usize = 20_000;
const MAX_RINGS: usize = 64;

/// The report on `rules`. Several are compared on the largest ring, in a scatter plot of the two `axes`.
pub fn page(
    rules: &[NamedRule],
    rings: Option<Vec<usize>>,
    axes: (&str, &str),
    budget: &Budget,
) -> Result<Page> {
    if !(1..=MAX_RULES).contains(&rules.len())
        || rings.as_ref().is_some_and(|rings| !(1..=MAX_RINGS).contains(&rings.len()))
    {
        return Err(Error::Input(format!(
            "a report takes 1 to {MAX_RULES} rules and 1 to {MAX_RINGS} ring sizes"
        )));
    }
    let title = match rules.len() {
        ..=3 => (0..rules.len()).map(|index| page::name(rules, index)).join(", "),
        count => format!("{count} rules"),
    };
    let (mut parts, mut detailed) = (Vec::new(), vec![0]);
    if rules.len() > 1 {
        let widest = rules.iter().map(|named| named.rule.diameter()).max().unwrap_or(1);
        let small = widest.max(if rules[0].rule.alphabet() == 2 { 10 } else { 3 });
        let (part, chosen) =
            comparison::section(rules, rings.iter().flatten().copied().max().unwrap_or(small), axes, budget)?;
        (parts, detailed) = (vec![part], chosen);
    }
    let section = |index: usize| {
        details::section(rules, index, &Analysis::new(rules[index].rule.clone(), budget), &rings)
    };
    parts.extend(detailed.into_par_iter().map(section).collect::<Result<Vec<_>>>()?);
    Ok(Page::new(&title, parts))
}
