//! The words by which a text shows that it is a program.

use super::source::pattern;

/// Heads and left sides are short, so patterns need not run over a whole long formula.
const LONGEST_HEAD: usize = 400;

/// Words that declare and mean nothing for the rule.
pub(super) const DECLARATION: &str = r"(?:return|assign|let|mut|const|constexpr|static|inline|var|auto|pub|public|private|final|wire|reg|logic|unsigned|signed|int|long|short|char|bool|boolean|byte|void|(?:std::)?u?int\d*(?:_t)?|UINT\d+|[ui](?:8|16|32|64|128))";

/// Whether the text starts as a program does, so that it has no name before it.
pub(super) fn starts_as_code(text: &str) -> bool {
    let start = pattern!(
        r"^\s*(?:#define|for\s*\(|\||(?:def|lambda|fn|func|function|for|",
        DECLARATION,
        r")\s+[\w(\[])"
    );
    text.contains([' ', '|']) && start.is_match(head_of(text))
}

pub(super) fn head_of(text: &str) -> &str {
    &text[..text.char_indices().nth(LONGEST_HEAD).map_or(text.len(), |(at, _)| at)]
}
