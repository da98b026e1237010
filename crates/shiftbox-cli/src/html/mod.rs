//! The HTML report: one file with its style, script and plots inside.

mod comparison;
mod details;
mod plots;

use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Analysis, Budget, Error, NamedRule, Result, Value};

/// The most rules in one report.
pub const MAX_RULES: usize = 20_000;
/// The most rules that get their own section. Of more, those on the Pareto front do.
const MAX_DETAILED: usize = 12;
const MAX_RINGS: usize = 64;

/// A finished report.
#[derive(Default)]
pub struct Page {
    /// The whole document.
    pub html: String,
    /// Each plot as SVG, with a name for its file.
    pub plots: Vec<(String, String)>,
}

impl Page {
    fn figure(&mut self, name: String, caption: &str, svg: String) {
        self.html += &format!(
            "<figure data-name=\"{name}\">{svg}<figcaption>{} <button type=\"button\">Save SVG</button></figcaption></figure>\n",
            escape(caption)
        );
        self.plots.push((name, svg));
    }

    fn append(&mut self, other: Page) {
        self.html += &other.html;
        self.plots.extend(other.plots);
    }
}

fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(crate::render::printable(text), |text, (c, entity)| text.replace(*c, entity))
}

/// A table cell with the exact value, which also shows on hovering if the cell is rounded.
fn cell(value: &Value, rank: Option<usize>) -> String {
    let (shown, exact) = (crate::render::within(value, 18), crate::render::compact(value));
    let title = if shown == exact { String::new() } else { format!(" title=\"{}\"", escape(&exact)) };
    format!(
        "<td{}{title}>{}</td>",
        rank.map(|rank| format!(" data-rank=\"{rank}\"")).unwrap_or_default(),
        escape(&shown)
    )
}

/// The rule's name, or its number.
fn name(rules: &[NamedRule], index: usize) -> String {
    rules[index].name.as_deref().map_or_else(|| format!("#{}", index + 1), crate::render::printable)
}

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
    let title = if rules.len() <= 3 {
        (0..rules.len()).map(|i| name(rules, i)).join(", ")
    } else {
        format!("{} rules", rules.len())
    };
    let mut page = Page::default();
    page.html += &format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>shiftbox: {0}</title>\n<style>\n{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n",
        escape(&title),
        include_str!("report.css")
    );
    let mut detailed = (0..rules.len()).collect_vec();
    if rules.len() > 1 {
        let widest = rules.iter().map(|named| named.rule.diameter()).max().unwrap_or(1);
        let n = rings
            .iter()
            .flatten()
            .copied()
            .max()
            .unwrap_or(widest.max(if rules[0].rule.alphabet() == 2 { 10 } else { 3 }));
        let (section, chosen) = comparison::section(rules, n, axes, budget)?;
        page.append(section);
        detailed = chosen;
    }
    let section = |index: usize| {
        details::section(rules, index, &Analysis::new(rules[index].rule.clone(), budget), &rings)
    };
    detailed
        .into_par_iter()
        .map(section)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .for_each(|section| page.append(section));
    page.html += &format!(
        "<footer>Made by shiftbox {}. Values are exact unless they start with ≈; hover over those for every digit. \
         The terms are those of Haugland and Omland, <cite>Shift-invariant transformations and almost liftings</cite>.</footer>\n\
         <script>\n{}</script>\n</body>\n</html>\n",
        env!("CARGO_PKG_VERSION"),
        include_str!("report.js")
    );
    Ok(page)
}
