//! How the command ends badly, and what it then says on stderr.

use crate::FrontEnd;
use crate::render::printable;
use console::measure_text_width;
use shiftbox::Error;
use std::io::{self, Write};

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

pub(crate) enum Failure {
    Library(Error),
    Output(io::Error),
    /// The causes were printed as they came, and this is the exit status.
    Reported(u8),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

impl Failure {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Error::Input(message.into()).into()
    }

    /// Says what went wrong and gives the exit status.
    pub(crate) fn report(self) -> u8 {
        match self {
            Failure::Reported(status) => status,
            // The reader has all that it wants, as with `| head`.
            Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Failure::Output(error) => {
                say(&format!("error: cannot write the output: {error}"));
                1
            }
            Failure::Library(error) => {
                say(&format!("error: {}", describe(&error, FrontEnd::Command)));
                if error.is_bad_input() { 2 } else { 1 }
            }
        }
    }
}

/// Prints a line on stderr, where a closed pipe leaves nobody to tell.
pub(crate) fn say(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}

pub(crate) fn warn(warning: &str) {
    say(&format!("warning: {}", printable(&FrontEnd::Command.word(warning))));
}

/// The error with the place that it points at, and the mend.
pub fn describe(error: &Error, reader: FrontEnd) -> String {
    let worded = |message: &str| printable(&reader.word(message));
    match error {
        Error::Syntax { text, span, message, help } => {
            // A long text is cut to the part round the fault.
            let cut = |part: &str, keep: usize| printable(&part.chars().take(keep).collect::<String>());
            let skipped = text[..span.start].chars().count().saturating_sub(50);
            let before = cut(&text[..span.start].chars().skip(skipped).collect::<String>(), 50);
            let before = if skipped > 0 { format!("…{before}") } else { before };
            let (fault, whole) = (cut(&text[span.clone()], 40), cut(&text[span.start..], 40));
            let more = if text[span.start..].chars().nth(40).is_some() { "…" } else { "" };
            let marks =
                " ".repeat(measure_text_width(&before)) + &"^".repeat(measure_text_width(&fault).max(1));
            format!("{}\n  {before}{whole}{more}\n  {marks}\nhelp: {}", worded(message), worded(help))
        }
        Error::Budget { out_of_reach: false, .. } => {
            format!("{error}\nhelp: allow more with --budget, as in --budget 100x")
        }
        _ => worded(&error.to_string()),
    }
}
