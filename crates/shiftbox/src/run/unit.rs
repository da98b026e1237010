//! The bytes of a unit.

/// The formats of run folders. `docs/runs.md` describes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    One = 1,
    Two = 2,
    Three = 3,
    Four = 4,
}

impl Format {
    pub(super) const ALL: [Format; 4] = [Format::One, Format::Two, Format::Three, Format::Four];

    pub(super) const NEWEST: Format = Format::Four;

    /// The format that the header of a unit names.
    pub(super) fn of_unit(bytes: &[u8]) -> Option<Format> {
        let is_named =
            |format: &Format| bytes.starts_with(format!("shiftbox-unit {} ", *format as u8).as_bytes());
        Format::ALL.into_iter().find(is_named)
    }

    pub(super) fn earlier(self) -> impl Iterator<Item = Format> {
        Format::ALL.into_iter().filter(move |&other| other < self)
    }
}

/// The first line of a unit, which also shows any damage.
fn header(format: Format, index: usize, fingerprint: u32, body: &[u8]) -> String {
    format!("shiftbox-unit {} {index} {fingerprint:08x} {:08x}\n", format as u8, crc32fast::hash(body))
}

/// A line of JSON under its header.
pub(super) fn seal(format: Format, index: usize, fingerprint: u32, json: &[u8]) -> Vec<u8> {
    let body = [json, b"\n"].concat();
    [header(format, index, fingerprint, &body).into_bytes(), body].concat()
}

/// The format, the index, the fingerprint and the body of a unit; `None` unless its bytes are whole.
pub(super) fn unseal(bytes: &[u8]) -> Option<((Format, usize, u32), Vec<u8>)> {
    // Git or a transfer may have turned the line ends into CRLF. JSON has no other carriage return.
    let mut first: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != b'\r').collect();
    let body = first.split_off(first.iter().position(|&byte| byte == b'\n')? + 1);
    let format = Format::of_unit(&first)?;
    let mut fields = std::str::from_utf8(&first).ok()?.split(' ').skip(2);
    let index = fields.next()?.parse().ok()?;
    let fingerprint = u32::from_str_radix(fields.next()?, 16).ok()?;
    (first == header(format, index, fingerprint, &body).as_bytes())
        .then_some(((format, index, fingerprint), body))
}
