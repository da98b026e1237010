//! Tables that fit the text of an `article`, without any package.
//!
//! Widths are estimated in em. Text and formulas wrap in the room that the numbers leave. If that is too little, the
//! columns are spread over several tables, each of which repeats the first few. A long table is cut between pages.

use super::typeset::width;
use itertools::Itertools;

/// The text of an article is 34.5 em wide at 10 points, and 33.2 em at 12.
const PAGE_WIDTH: f64 = 32.5;
const PAGE_LINES: usize = 34;
const GAP: f64 = 0.8;
/// A column that wraps is never made narrower than this.
const NARROWEST: f64 = 8.4;

pub(super) struct Column {
    pub(super) heading: String,
    pub(super) cells: Vec<String>,
    /// Whether it is text or a formula, which is set left and may wrap.
    pub(super) is_text: bool,
}

impl Column {
    pub(super) fn new(heading: &str, is_text: bool, cells: impl IntoIterator<Item = String>) -> Column {
        let cells = cells.into_iter().collect_vec();
        let is_text = is_text || cells.iter().any(|cell| width(cell) > PAGE_WIDTH / 2.0);
        Column { heading: heading.into(), cells, is_text }
    }

    fn natural_width(&self) -> f64 {
        self.cells.iter().chain([&self.heading]).map(|cell| width(cell)).fold(0.0, f64::max)
    }

    fn least_width(&self) -> f64 {
        let natural = self.natural_width();
        if self.is_text { natural.min(NARROWEST.max(width(&self.heading))) } else { natural }
    }
}

/// Each column's width. What the least widths leave is shared by those that want more, the modest ones first.
fn widths(columns: &[&Column]) -> Vec<f64> {
    let mut widths = columns.iter().map(|column| column.least_width()).collect_vec();
    let mut spare = (PAGE_WIDTH - widths.iter().map(|width| width + GAP).sum::<f64>()).max(0.0);
    let wants = columns.iter().zip(&widths).map(|(column, least)| column.natural_width() - least);
    let wants = wants.enumerate().sorted_by(|a, b| a.1.total_cmp(&b.1)).collect_vec();
    for (left, (place, wanted)) in (1..=wants.len()).rev().zip(wants) {
        let given = wanted.min(spare / left as f64);
        (widths[place], spare) = (widths[place] + given, spare - given);
    }
    widths
}

fn tabulars(columns: &[&Column]) -> String {
    let widths = widths(columns);
    let row = |row: usize| {
        let cell = |(column, &room): (&&Column, &f64)| match (
            &column.cells[row],
            width(&column.cells[row]) / room,
        ) {
            (cell, fill) if fill <= 1.001 => (cell.clone(), 1),
            (cell, fill) => (
                format!(r"\parbox[t]{{{room:.1}em}}{{\raggedright {cell}\strut}}"),
                (1.3 * fill).ceil() as usize,
            ),
        };
        let (cells, lines): (Vec<String>, Vec<usize>) = columns.iter().zip(&widths).map(cell).unzip();
        (format!("{} \\\\\n", cells.join(" & ")), lines.into_iter().max().unwrap_or(1))
    };
    let (mut pages, mut lines) = (vec![String::new()], 0);
    for (text, height) in (0..columns[0].cells.len()).map(row) {
        if lines > 0 && lines + height > PAGE_LINES {
            (_, lines) = (pages.push(String::new()), 0);
        }
        lines += height;
        pages.last_mut().into_iter().for_each(|page| *page += &text);
    }
    let alignments = columns.iter().map(|column| if column.is_text { 'l' } else { 'r' }).join("");
    let headings = columns.iter().map(|column| &column.heading).join(" & ");
    let tabular = |rows: &String| {
        format!(
            "\\begingroup\\setlength{{\\tabcolsep}}{{{}em}}\\noindent\n\\begin{{tabular}}{{{alignments}}}\n\\hline\n\
             {headings} \\\\\n\\hline\n{rows}\\hline\n\\end{{tabular}}\n\\endgroup\\par\\medskip\n",
            GAP / 2.0
        )
    };
    pages.iter().map(tabular).join("")
}

/// The columns as one table if they fit. Otherwise each table repeats the first `keys`.
pub(super) fn table(columns: &[Column], keys: usize) -> String {
    let (keys, mut rest) = columns.split_at(keys.min(columns.len().saturating_sub(1)));
    let (mut text, taken) =
        (String::new(), keys.iter().map(|column| column.least_width() + GAP).sum::<f64>());
    while rest.first().is_some_and(|column| !column.cells.is_empty()) {
        let ends = rest.iter().scan(taken, |end, column| {
            *end += column.least_width() + GAP;
            Some(*end)
        });
        let (own, later) = rest.split_at(ends.take_while(|&end| end <= PAGE_WIDTH).count().max(1));
        (text, rest) = (text + &tabulars(&keys.iter().chain(own).collect_vec()), later);
    }
    text
}
