//! How the command ends badly, and what it then says on stderr.

use shiftbox::Error;
use shiftbox_render::{FrontEnd, printable};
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
                say(&format!("error: {}", FrontEnd::Command.describe(&error)));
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
