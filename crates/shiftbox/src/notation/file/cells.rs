//! Cuts the row of a table into cells.

use crate::notation::source::{outside_brackets, pattern};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Byte(u8),
    /// The `&` of a `tabular`.
    Latex,
    /// Two or more spaces, as in the text that `search` and `catalog` print.
    Spaces,
}

impl Delimiter {
    /// With a single column the first wins: a tab, which leaves the commas of `lut:` alone.
    pub(crate) const ALL: [Delimiter; 6] = {
        use Delimiter::*;
        [Byte(b'\t'), Byte(b';'), Byte(b','), Byte(b'|'), Latex, Spaces]
    };

    pub(crate) fn split(self, line: &str) -> Vec<String> {
        match self {
            Delimiter::Byte(byte) => separated(line, byte),
            Delimiter::Spaces => pattern!(r" {2,}").split(line.trim()).map(String::from).collect(),
            Delimiter::Latex => {
                match line.trim_end().trim_end_matches("\\hline").trim_end().strip_suffix("\\\\") {
                    Some(row) => {
                        row.replace("\\&", "\0").split('&').map(|cell| latex_cell(cell.trim())).collect()
                    }
                    None => vec![line.into()],
                }
            }
        }
    }
}

fn separated(line: &str, delimiter: u8) -> Vec<String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).delimiter(delimiter).buffer_capacity(256);
    // People put a space after the delimiter, which would hide a cell's opening quote.
    let mark = char::from(delimiter);
    let line = line.trim_start_matches(' ').replace(&format!("{mark} \""), &format!("{mark}\""));
    // Markdown escapes a bar inside a cell.
    let line = if mark == '|' { line.replace("\\|", "\0") } else { line };
    let record = builder.from_reader(line.as_bytes()).into_records().next().and_then(|record| record.ok());
    let restored = |cell: &str| if mark == '|' { cell.replace('\0', "|") } else { cell.into() };
    record.iter().flatten().map(|cell| restored(cell.trim())).collect()
}

/// Mathematics as it stands, and text without LaTeX's escapes.
fn latex_cell(cell: &str) -> String {
    let unboxed = pattern!(r"^\\parbox\[t\]\{[^{}]*\}\{\\raggedright (.*)\\strut\}$").replace(cell, "$1");
    let cell = &*pattern!(r"\\allowbreak(?:\{\})?").replace_all(&unboxed, "");
    if cell.starts_with('$') && cell.ends_with('$') && cell.matches('$').count() == 2 {
        let inner = &cell[1..cell.len() - 1];
        return if inner.len() < 3 { inner.into() } else { cell.replace('\0', "\\&") };
    }
    let commands = [("asciicircum", "^"), ("asciitilde", "~"), ("less", "<"), ("greater", ">"), ("bar", "|")];
    let text = commands
        .iter()
        .fold(cell.replace('\0', "&"), |text, (name, c)| text.replace(&format!("\\text{name}{{}}"), c));
    let text =
        pattern!(r"\\([#$%_{}])|\{([\[\]*])\}").replace_all(&text, "$1$2").replace("\\textbackslash{}", "\\");
    if text == "--" { String::new() } else { text }
}

/// The cells of a line that no header explains. A delimiter within brackets or quotes, or among the entries of a
/// list, belongs to its cell.
pub(super) fn free_cells(line: &str, delimiter: char) -> Vec<String> {
    let ends = match delimiter {
        '\t' => line.match_indices('\t').map(|(at, _)| at).collect(),
        _ => outside_brackets(line, |c| c == delimiter),
    };
    let (mut cells, mut start, mut from) = (Vec::new(), 0, 0);
    let mut in_list = false;
    for (end, next) in ends.iter().copied().zip(ends.iter().copied().skip(1).chain([line.len()])) {
        in_list |= pattern!(r"^\s*(?i:lut|sbox|table|landscape)\s*:").is_match(&line[from..end]);
        in_list &= delimiter == ',' && pattern!(r"^\s*[\d*-][\w*@ -]*$").is_match(&line[end + 1..next]);
        from = end + 1;
        if !in_list {
            cells.push(&line[std::mem::replace(&mut start, from)..end]);
        }
    }
    cells.push(&line[start..]);
    let unquoted = |cell: &str| match cell.trim().strip_prefix('"').and_then(|cell| cell.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\"").trim().into(),
        None => cell.trim().to_string(),
    };
    cells.into_iter().map(unquoted).collect()
}
