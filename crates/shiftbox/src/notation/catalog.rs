//! Rules that have a name.

use crate::Rule;

/// A rule from the paper or from a cipher.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CatalogEntry {
    /// The name, which works wherever a rule does, in any case.
    pub name: &'static str,
    /// The rule as its source spells it.
    pub formula: &'static str,
    /// The ring sizes at which a cipher uses it.
    pub rings: &'static [usize],
    /// Where it comes from.
    pub about: &'static str,
}

impl CatalogEntry {
    /// The rule itself.
    pub fn rule(&self) -> Rule {
        Rule::parse(self.formula, 2).expect("the catalogue's formulas are valid")
    }
}

const fn paper(name: &'static str, formula: &'static str, about: &'static str) -> CatalogEntry {
    CatalogEntry { name, formula, rings: &[], about }
}

const fn cipher(
    name: &'static str,
    formula: &'static str,
    rings: &'static [usize],
    about: &'static str,
) -> CatalogEntry {
    CatalogEntry { name, formula, rings, about }
}

const CHI: &str = "x1+(x2+1)x3";
const CANDIDATE: &str = "candidate of the paper";
const VIRTUAL: &str = "virtual lifting, Appendix B";
const PROPER: &str = "proper lifting, Appendix C";

const CATALOG: &[CatalogEntry] = &[
    paper("chi", CHI, "Daemen's χ"),
    cipher("keccak", CHI, &[5], "χ in Keccak"),
    cipher("xoodoo", CHI, &[3], "χ in Xoodoo"),
    cipher("subterranean", CHI, &[257], "χ in Subterranean"),
    cipher("panama", "a0^(a1|~a2)", &[17], "γ in Panama"),
    cipher("monolith", "(x ^ (~(x<<<1) & (x<<<2) & (x<<<3))) <<< 1", &[8], "S-box of Monolith"),
    cipher("simon", "((x<<<1) & (x<<<8)) ^ (x<<<2)", &[16, 24, 32, 48, 64], "round function of Simon"),
    paper("patt", "x2+x1(x3+1)x4", "Patt's proper lifting"),
    paper("A1", "x1+x2(x3+1)", CANDIDATE),
    paper("A2", "x1+x2x3", CANDIDATE),
    paper("B1", "x1+x2(x3+x4)", CANDIDATE),
    paper("B2", "x1+x2(x3+x4+1)", CANDIDATE),
    paper("B3", "x1+x4(x2+x3+1)", CANDIDATE),
    paper("C1", "x2+x3+x4(x1+x2)(x3+1)", CANDIDATE),
    paper("C2", "x1+x4+x3(x2+x4+x2x4)", CANDIDATE),
    paper("D1", "x2+x3((x1+x2)(x4+1)+x4x5+1)", CANDIDATE),
    paper("D2", "x2+x3(x1+1)+x4((x2+1)(x5+1)+x3(x1+x5))", CANDIDATE),
    paper("D3", "x2+x4(x5+1)(x1+x3)", CANDIDATE),
    paper("E1", "x2+x1(x4(x3+1)+(x4+1)x5(x2+x3+1))", CANDIDATE),
    paper("virtual-1", "x1+x2(x3+1)", VIRTUAL),
    paper("virtual-2", "x1+x2x3(x4+1)", VIRTUAL),
    paper("virtual-3", "x1+x2(x3+1)(x4+1)", VIRTUAL),
    paper("virtual-4", "x2+x1(x3x4+x5(x3+x4+1))", VIRTUAL),
    paper("virtual-5", "x2+x3((x1+x2)(x4+1)+x4x5+1)", VIRTUAL),
    paper("virtual-6", "x2+x3(x1+1)+x4((x2+1)(x5+1)+x3(x1+x5))", VIRTUAL),
    paper("virtual-7", "x3+x4(x5(x2+x3+1)+1)+(x4+1)(x2+x3(x1+x2))", VIRTUAL),
    paper("virtual-8", "x2+x4(x5+1)(x1+x3)", VIRTUAL),
    paper("virtual-9", "x1+x2x3x4(x5+1)", VIRTUAL),
    paper("virtual-10", "x1+x2x3(x4+1)(x5+1)", VIRTUAL),
    paper("virtual-11", "x1+x2(x3+1)(x4+1)(x5+1)", VIRTUAL),
    paper("virtual-12", "x1+x2(x3+1)(x4(x5+1)+1)", VIRTUAL),
    paper("proper-1", "x2+x1(x3+1)x4", PROPER),
    paper("proper-2", "x2+x1x3(x4+1)(x5+1)", PROPER),
    paper("proper-3", "x2+x1(x3+1)(x4+1)x5", PROPER),
    paper("proper-4", "x2+x1(x4(x3+1)+(x4+1)x5(x2+x3+1))", PROPER),
    paper("proper-5", "x3+x1x2(x4+1)x5", PROPER),
    paper("proper-6", "x3+x1(x2+1)x4(x5+1)", PROPER),
];

/// All named rules.
pub fn catalog() -> &'static [CatalogEntry] {
    CATALOG
}

pub(crate) fn find(name: &str) -> Option<&'static CatalogEntry> {
    if name.len() > 20 {
        return None;
    }
    let name = name.trim_matches('$');
    let name = name.strip_prefix('(').and_then(|n| n.strip_suffix(')')).unwrap_or(name);
    let name = if ["χ", "\\chi"].contains(&name) { "chi" } else { name };
    CATALOG.iter().find(|entry| entry.name.eq_ignore_ascii_case(name))
}

/// Advice for a word that is no name.
pub(super) fn suggest(word: &str) -> String {
    match crate::error::nearest(word, CATALOG.iter().map(|entry| entry.name)) {
        Some(name) => format!("did you mean `{name}`? ‹catalog()› lists the names"),
        None => "‹catalog()› lists the names; a formula looks like x1+(x2+1)x3".into(),
    }
}
