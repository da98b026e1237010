//! Rounds that have a name.

/// The round of a cipher, without its keys.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RoundEntry {
    /// The name, which works wherever a round does, in any case.
    pub name: &'static str,
    /// The round as [`Round::parse`](crate::Round::parse) reads it.
    pub spelling: &'static str,
    /// The cells of its ring.
    pub n: usize,
    /// Where it comes from.
    pub about: &'static str,
}

const fn cipher(name: &'static str, spelling: &'static str, n: usize, about: &'static str) -> RoundEntry {
    RoundEntry { name, spelling, n, about }
}

const SIMON: &str = "feistel(simon)";
const SIMECK: &str = "feistel((x & (x<<<5)) ^ (x<<<1))";

const ROUNDS: &[RoundEntry] = &[
    cipher(
        "subterranean-round",
        "chi then const:1 then x[i]+x[i+3]+x[i+8] then x[12*i]",
        257,
        "round of Subterranean 2.0",
    ),
    cipher(
        "koala-round",
        "x[121*i] then x[i]+x[i+3]+x[i+10] then const:1,0,1,1,0,0,1,1 then chi",
        257,
        "round of Koala",
    ),
    cipher("simon32-round", SIMON, 16, "round of Simon32"),
    cipher("simon48-round", SIMON, 24, "round of Simon48"),
    cipher("simon64-round", SIMON, 32, "round of Simon64"),
    cipher("simon96-round", SIMON, 48, "round of Simon96"),
    cipher("simon128-round", SIMON, 64, "round of Simon128"),
    cipher("simeck32-round", SIMECK, 16, "round of Simeck32"),
    cipher("simeck48-round", SIMECK, 24, "round of Simeck48"),
    cipher("simeck64-round", SIMECK, 32, "round of Simeck64"),
];

/// All named rounds.
pub fn round_catalog() -> &'static [RoundEntry] {
    ROUNDS
}

/// The round with this name, with or without its `-round`.
pub(super) fn find(name: &str) -> Option<&'static RoundEntry> {
    let is_named =
        |own: &str| [own, own.trim_end_matches("-round")].iter().any(|own| own.eq_ignore_ascii_case(name));
    ROUNDS.iter().find(|entry| is_named(entry.name))
}
