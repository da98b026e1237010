//! Decodes a text file into lines, in constant memory, whatever its line ends and Unicode encoding.

use crate::limits::MAX_TEXT;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// A line holds a rule of the largest size and its name.
pub(crate) const MAX_LINE: usize = MAX_TEXT + (1 << 16);

pub(crate) struct Lines<'a> {
    reader: BufReader<Box<dyn Read + Send + 'a>>,
    after_return: bool,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(mut source: impl Read + Send + 'a) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(4).read_to_end(&mut start)?;
        // Without a byte-order mark, UTF-16 shows in the zero half of the first ASCII character.
        let encoding = match start[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
                return Err(io::Error::other("UTF-32 is not read; save it as UTF-8"));
            }
            [b'P', b'K', 3, 4] => {
                return Err(io::Error::other("this is a workbook or an archive; save it as CSV"));
            }
            [1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(encoding).utf8_passthru(true).strip_bom(true);
        let decoded = builder.build(Cursor::new(start).chain(source));
        Ok(Lines { reader: BufReader::new(Box::new(decoded)), after_return: false })
    }

    /// The next line without its end. One longer than [`MAX_LINE`] is cut just past that length.
    pub(crate) fn next(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let buffer = self.reader.fill_buf()?;
            let Some(&first) = buffer.first() else { return Ok((!line.is_empty()).then_some(line)) };
            if std::mem::take(&mut self.after_return) && first == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let length = end.unwrap_or(buffer.len());
            line.extend(&buffer[..length.min(MAX_LINE + 1 - line.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }
}
