//! A random rule, written in each dialect with random names, spacing and wrapping, reads back as itself, and junk
//! that is added to it never goes unnoticed.

use crate::reference::Random;
use crate::{Reader, Rule};
use itertools::Itertools;

/// How one language writes a rule. `#` stands for the array, `@` for the index, `%` for the formula, and `_` in
/// an operator for optional space.
struct Dialect {
    frame: &'static str,
    xor: &'static str,
    and: &'static str,
    one: &'static str,
    /// The cell at a distance on a ring.
    cell: fn(i64, i64) -> String,
}

fn signed(distance: i64) -> String {
    if distance == 0 { "@".into() } else { format!("@{distance:+}") }
}

fn two_shifts(distance: i64, n: i64) -> String {
    match distance.rem_euclid(n) {
        0 => "#".into(),
        right => format!("((# >> {right}) | (# << {}))", n - right),
    }
}

fn slices(distance: i64, n: i64) -> String {
    match distance.rem_euclid(n) {
        0 => "#".into(),
        right => format!("{{#[{}:0], #[{}:{right}]}}", right - 1, n - 1),
    }
}

#[rustfmt::skip]
const DIALECTS: &[Dialect] = &[
    Dialect { frame: "y[@] = %;", xor: "_^_", and: "_&_", one: "1", cell: |d, _| format!("#[{}]", signed(d)) },
    Dialect { frame: "return %;", xor: "_^_", and: "_&_", one: "0xFFFFFFFF",
        cell: |d, n| format!("p->#[(@ + {}) % {n}]", d.rem_euclid(n)) },
    Dialect { frame: "y[5] = %", xor: "_^_", and: "_&_", one: "1", cell: |d, n| format!("#[{}]", (5 + d).rem_euclid(n)) },
    Dialect { frame: "#define F(#) (%)", xor: "_^_", and: "_&_", one: "~0",
        cell: |d, n| format!("ROTL(#, {})", (-d).rem_euclid(n)) },
    Dialect { frame: "word = %;", xor: "_^_", and: "_&_", one: "~0", cell: two_shifts },
    Dialect { frame: "let y = %;", xor: "_^_", and: "_&_", one: "!0",
        cell: |d, n| format!("#.rotate_right({})", d.rem_euclid(n)) },
    Dialect { frame: "y := %", xor: "_^_", and: " &^ ^", one: "^0", cell: |d, n| format!("bits.RotateLeft{n}(#, {})", -d) },
    Dialect { frame: "y(@) <= %; -- update", xor: " xor ", and: " and ", one: "'1'",
        cell: |d, n| format!("#((@ + {}) mod {n})", d.rem_euclid(n)) },
    Dialect { frame: "assign y = %;", xor: "_^_", and: "_&_", one: "~1'b0", cell: slices },
    Dialect { frame: "Mod[%, 2]", xor: "_+_", and: " ", one: "1", cell: |d, _| format!("#[[{}]]", signed(d)) },
    Dialect { frame: r"$\sigma'_@ = %$", xor: r" \oplus ", and: r"_\cdot ", one: "1",
        cell: |d, _| format!(r"\sigma_{{{}}}", signed(d)) },
    Dialect { frame: "%", xor: "_⊕_", and: "_∧_", one: "¬0", cell: |d, n| format!("ROTR^{{{}}}(#)", d.rem_euclid(n)) },
    Dialect { frame: "%", xor: " XOR ", and: " AND ", one: "TRUE", cell: |d, _| format!("#_{{{}}}", signed(d)) },
];

fn pick<'a>(random: &mut Random, options: &[&'a str]) -> &'a str {
    options[random.below(options.len())]
}

fn write(rule: &Rule, dialect: &Dialect, n: i64, random: &mut Random) -> String {
    let (array, index) =
        (pick(random, &["x", "a", "st", "old_bits", "lane", "v"]), pick(random, &["i", "j", "k"]));
    let spaced =
        |operator: &str, random: &mut Random| operator.replace('_', pick(random, &["", " ", "  ", " \n "]));
    let mut term = |term: &crate::rule::Term| {
        let cells = (rule.offset()..).zip(&term.exponents).filter(|(_, power)| **power == 1);
        let factors = cells.map(|(distance, _)| (dialect.cell)(distance, n)).collect_vec();
        if factors.is_empty() {
            dialect.one.into()
        } else {
            format!("({})", factors.join(&spaced(dialect.and, random)))
        }
    };
    let terms = rule.terms().unwrap().iter().map(&mut term).collect_vec();
    let (before, after) = dialect.frame.split_once('%').unwrap();
    let text = [before, &terms.join(&spaced(dialect.xor, random)), after].concat();
    text.replace("#define", "\0").replace('#', array).replace('@', index).replace('\0', "#define")
}

/// Each with its text, its ring and its rule.
pub(super) fn cases(seed: u64, count: usize) -> impl Iterator<Item = (String, usize, Rule)> {
    let mut random = Random::new(seed);
    DIALECTS.iter().cycle().take(count * DIALECTS.len()).filter_map(move |dialect| {
        let (k, n) = (2 + random.below(4), 16 << random.below(3));
        let rule = random.rule(2, k);
        let text = (rule.diameter() > 1).then(|| write(&rule, dialect, n, &mut random))?;
        Some((text, n as usize, rule))
    })
}

#[test]
fn a_rule_reads_back_in_every_dialect() {
    for (text, n, rule) in cases(1, 150) {
        let named =
            Reader::new(2).on_rings(&[n]).read(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!((named.rule, named.warnings), (rule, Vec::new()), "{text}");
    }
}

#[test]
fn junk_is_never_ignored() {
    const JUNK: [&str; 16] = [
        "z9", "7", ", z9", "; z9", "## z9", "# z9", "// 7", "% 7", "@", "junk", "= z9", "?", "[3]", "\\foo",
        "+ z9", "/ 2",
    ];
    let (mut random, mut tried) = (Random::new(2), 0);
    for (text, n, _) in cases(3, 40) {
        let reader = Reader::new(2).on_rings(&[n]);
        let clean = reader.read(&text).unwrap();
        // A comment may hold anything.
        let code = text.split(" --").next().unwrap();
        let places =
            code.char_indices().filter(|(_, c)| " (;".contains(*c)).map(|(at, _)| at).chain([0, code.len()]);
        let places = places.collect_vec();
        for junk in JUNK {
            let (before, after) = code.split_at(places[random.below(places.len())]);
            // Before the name that is assigned, any word is a type.
            if !before.contains('=') && after.contains('=') && junk.ends_with(['9', 'k', ']']) {
                continue;
            }
            let spoilt = format!("{before} {junk} {after}");
            // Left of `=` it may become a name, which the report shows.
            assert_ne!(reader.read(&spoilt), Ok(clean.clone()), "{spoilt}");
            tried += 1;
        }
    }
    assert!(tried > 5000);
}
