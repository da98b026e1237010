//! The one error type of the library.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a question has no answer.
///
/// A message marks a setting that would help as `‹top›` or `‹q=3›`, and a function as `‹catalog()›`, so that a front
/// end can put its own flag or argument there. `‹n›` stands for the ring sizes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong or past a limit.
    #[error("{0}")]
    Input(String),
    /// A text is wrong at a known place.
    #[error("{message}; {help}")]
    Syntax {
        /// The text that was read.
        text: String,
        /// The bytes of `text` at fault.
        span: Range<usize>,
        /// What is wrong.
        message: String,
        /// How to mend it.
        help: String,
    },
    /// The question has no value for this rule, such as the order of a non-bijection.
    #[error("{0}")]
    Undefined(String),
    /// The answer costs more than the [`Budget`](crate::Budget) allows.
    #[error("{reason}{}", established.as_ref().map(|e| format!("; established: {e}")).unwrap_or_default())]
    Budget {
        /// The method that ran out.
        reason: String,
        /// What is known all the same, such as bounds.
        established: Option<String>,
        /// Whether no budget would be enough.
        out_of_reach: bool,
    },
    /// The work was cancelled.
    #[error("interrupted")]
    Interrupted,
    /// A file could not be read or written.
    #[error("{}: {message}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        message: String,
    },
    /// A work unit could not be computed by its worker.
    #[error("{0}")]
    Worker(String),
}

impl Error {
    /// Whether the caller's input is at fault.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Error::Input(_) | Error::Syntax { .. } | Error::Undefined(_))
    }

    pub(crate) fn syntax(
        text: &str,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Error::Syntax { text: text.into(), span, message: message.into(), help: help.into() }
    }

    pub(crate) fn over_budget(reason: impl Into<String>) -> Self {
        Error::Budget { reason: reason.into(), established: None, out_of_reach: false }
    }

    pub(crate) fn out_of_reach(reason: impl Into<String>) -> Self {
        Error::Budget { reason: reason.into(), established: None, out_of_reach: true }
    }

    pub(crate) fn io(path: &Path, cause: impl ToString) -> Self {
        Error::Io { path: path.into(), message: cause.to_string() }
    }

    pub(crate) fn is_budget(&self) -> bool {
        matches!(self, Error::Budget { .. })
    }

    /// Says what is known although the budget ran out. Other errors pass unchanged.
    pub(crate) fn establishing(self, known: impl FnOnce() -> String) -> Self {
        match self {
            Error::Budget { reason, out_of_reach, .. } => {
                Error::Budget { reason, established: Some(known()), out_of_reach }
            }
            other => other,
        }
    }
}

/// `None` for an exhausted budget, so that the caller can try another method.
pub(crate) fn affordable<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.is_budget() => Ok(None),
        Err(error) => Err(error),
    }
}

/// Returns [`Error::Input`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Input(format!($($message)*))) };
}
pub(crate) use refuse;

/// The name closest to a misspelt one, if any is close.
pub(crate) fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(40).collect::<String>().to_lowercase();
    let scored = names.into_iter().map(|name| (strsim::jaro_winkler(&word, &name.to_lowercase()), name));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// The start of a user's text, short enough to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let shown = |c: char| if "\\'\"".contains(c) { c.into() } else { c.escape_debug().to_string() };
    let more = if text.chars().nth(40).is_some() { "…" } else { "" };
    text.chars().take(40).map(shown).collect::<String>() + more
}
