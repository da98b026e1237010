//! Opens files and stdin, and reads them within a limit.

use crate::failure::{Failure, Outcome};
use shiftbox_render::{FrontEnd, printable};
use std::io::{Cursor, Read};
use std::path::Path;

/// The most that is held in memory of a pipe, which may never end, and of a plain file, in MiB.
const MAX_PIPED: u64 = 64;
const MAX_STORED: u64 = 1024;

/// An open file or stdin.
pub(crate) struct Input {
    /// Its name in messages.
    pub(crate) shown: String,
    /// What [`peek`](Self::peek) has taken from `rest`.
    head: Vec<u8>,
    rest: Box<dyn Read + Send>,
    /// The length of a plain file.
    length: Option<u64>,
}

/// The whole of an input.
pub(crate) struct Held {
    pub(crate) shown: String,
    pub(crate) bytes: Vec<u8>,
}

impl Input {
    /// `-` is stdin.
    pub(crate) fn open(path: &Path) -> Outcome<Input> {
        if path == Path::new("-") {
            return Ok(Input {
                shown: "stdin".into(),
                head: Vec::new(),
                rest: Box::new(std::io::stdin()),
                length: None,
            });
        }
        let shown = printable(&path.display().to_string());
        let file = std::fs::File::open(path).map_err(|cause| Failure::input(format!("{shown}: {cause}")))?;
        let length = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
        Ok(Input { shown, head: Vec::new(), rest: Box::new(file), length })
    }

    /// Lets `look` read the start, which a pipe would not give twice.
    pub(crate) fn peek<T>(&mut self, look: impl FnOnce(&mut (dyn Read + Send)) -> T) -> T {
        look(&mut Cursor::new(self.head.clone()).chain(Recorder(self)))
    }

    /// What has been peeked at.
    pub(crate) fn head(&self) -> &[u8] {
        &self.head
    }

    pub(crate) fn stream(self) -> impl Read + Send {
        Cursor::new(self.head).chain(self.rest)
    }

    pub(crate) fn hold(self) -> Outcome<Held> {
        let shown = self.shown.clone();
        let (limit, kind) =
            if self.length.is_some() { (MAX_STORED, "a file") } else { (MAX_PIPED, "a pipe") };
        let too_long = || {
            Failure::input(format!("{shown} is over the limit of {limit} MiB for {kind} of rounds or trails"))
        };
        if self.length > Some(limit << 20) {
            return Err(too_long());
        }
        let mut bytes = Vec::new();
        let read = self.stream().take((limit << 20) + 1).read_to_end(&mut bytes);
        match read.map_err(|cause| Failure::input(format!("{shown}: {cause}")))? as u64 > limit << 20 {
            true => Err(too_long()),
            false => Ok(Held { shown, bytes }),
        }
    }
}

struct Recorder<'a>(&'a mut Input);

impl Read for Recorder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = self.0.rest.read(buffer)?;
        self.0.head.extend(&buffer[..length]);
        Ok(length)
    }
}

/// The failure of a file as a whole.
pub(crate) fn unreadable(shown: &str, cause: &shiftbox::Error) -> Failure {
    Failure::input(format!("{shown}: {}", FrontEnd::Command.describe(cause)))
}

/// What stands before a message about one line.
pub(crate) fn place(shown: &str, line: usize) -> String {
    format!("{shown}, line {line}: ")
}
