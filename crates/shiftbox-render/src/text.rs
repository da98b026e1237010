//! What all text for a terminal shares.

use crate::advice::FrontEnd;
use console::{Alignment, measure_text_width, pad_str};
use itertools::Itertools;
use shiftbox::{Section, Skip};

/// The width of the labels.
const LABELS: usize = 19;

/// The width of the terminal, within reason.
pub fn width() -> usize {
    let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let terminal = || console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    columns.or_else(terminal).unwrap_or(80).clamp(40, 120)
}

pub(crate) fn wrapped(text: &str, first: &str) -> String {
    let indent = " ".repeat(measure_text_width(first));
    let options = textwrap::Options::new(width()).initial_indent(first).subsequent_indent(&indent);
    textwrap::fill(text, options.word_splitter(textwrap::WordSplitter::NoHyphenation)) + "\n"
}

pub(crate) fn line(label: &str, text: &str) -> String {
    wrapped(text, &format!("  {} ", pad_str(label, LABELS, Alignment::Left, None)))
}

pub(crate) fn cut(text: String, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}… (JSON has it whole)", &text[..end]),
        None => text,
    }
}

/// Why a value is missing, with what is known and what helps.
pub(crate) fn reason(skip: &Skip, reader: FrontEnd) -> String {
    let known = skip.established.as_ref().map(|known| format!("; established: {known}")).unwrap_or_default();
    reader.word(&format!("{}{known}{}", skip.reason, if skip.budget_helps { "; raise ‹budget›" } else { "" }))
}

/// Ring sizes, with each long run as a range, and only the first of very many.
fn ranges(rings: &[usize]) -> String {
    const MOST: usize = 16;
    let runs = rings.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, _, _, .., last] => format!("{first}..{last}"),
        _ => run.iter().join(", "),
    });
    let runs = runs.collect_vec();
    let more = (runs.len() > MOST).then(|| format!("… ({} rings)", rings.len()));
    runs.into_iter().take(MOST).chain(more).join(", ")
}

/// Each reason for a missing value once, with the metrics and rings that it concerns.
pub fn skip_lines<'a>(sections: impl IntoIterator<Item = &'a Section>, reader: FrontEnd) -> Vec<String> {
    let of_section = |section: &'a Section| {
        section.entries.iter().filter_map(|entry| Some((entry.skip.as_ref()?, entry.key, section.n)))
    };
    let skips = sections.into_iter().flat_map(of_section).collect_vec();
    let describe = |skip: &Skip| {
        let concerned = || skips.iter().filter(|other| other.0 == skip);
        let metrics = concerned().map(|(_, key, _)| key).unique().join(", ");
        let rings = ranges(&concerned().filter_map(|(.., n)| *n).unique().collect_vec());
        let (at, kind) = (
            if rings.is_empty() { "" } else { " at n = " },
            if skip.is_undefined { "undefined" } else { "skipped" },
        );
        format!("{metrics}{at}{rings}: {kind}: {}", reason(skip, reader))
    };
    skips.iter().map(|(skip, ..)| *skip).unique().map(describe).collect()
}

/// The room for the text of a [`line()`].
pub(crate) fn room() -> usize {
    width() - LABELS - 3
}

/// The text, cut at a space if it would take more than so many lines.
pub(crate) fn clipped(text: &str, lines: usize) -> String {
    let options = textwrap::Options::new(room() - 2).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let wrapped = textwrap::wrap(text, options);
    if wrapped.len() <= lines || measure_text_width(text) <= room() {
        text.into()
    } else {
        wrapped[..lines].join(" ") + " …"
    }
}

/// Columns of cells, each headed by its first. They are laid out in as many blocks as the terminal needs, and each
/// block repeats the first `keys`.
pub(crate) fn blocks(columns: &[Vec<String>], keys: usize) -> String {
    let widths =
        columns.iter().map(|cells| cells.iter().map(|cell| measure_text_width(cell)).max().unwrap_or(0) + 2);
    let (widths, mut text, mut next) = (widths.collect_vec(), Vec::new(), keys);
    while next < columns.len() {
        let ends = widths[next..].iter().scan(widths[..keys].iter().sum::<usize>(), |end, own| {
            *end += own;
            Some(*end)
        });
        let end = next + ends.take_while(|&end| end <= width()).count().max(1);
        let row = |row: usize| {
            let cell = |column: usize| match column {
                0 => format!("  {}", pad_str(&columns[0][row], widths[0] - 2, Alignment::Left, None)),
                _ => pad_str(&columns[column][row], widths[column], Alignment::Right, None).into_owned(),
            };
            (0..keys).chain(next..end).map(cell).join("").trim_end().to_owned() + "\n"
        };
        text.push((0..columns[0].len()).map(row).join(""));
        next = end;
    }
    text.join("\n")
}
