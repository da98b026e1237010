//! A rule with its name, as a user writes the two or as shiftbox prints them.

use super::{catalog, prefixed};
use crate::error::refuse;
use crate::{Result, Rule};

/// A rule with the name that its user gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedRule {
    /// The given name, or the catalogue's.
    pub name: Option<String>,
    /// The rule.
    pub rule: Rule,
}

impl NamedRule {
    /// Reads `rule`, `name: rule` or `name = rule`.
    pub fn parse(text: &str, q: usize) -> Result<NamedRule> {
        let (name, spelling) = split_name(text);
        NamedRule::new(name, spelling, q)
    }

    pub(super) fn new(name: Option<&str>, spelling: &str, q: usize) -> Result<NamedRule> {
        let name = name.map(str::trim).filter(|name| !name.is_empty());
        let name = name.or_else(|| catalog::find(spelling.trim()).map(|entry| entry.name));
        Ok(NamedRule { name: name.map(String::from), rule: Rule::parse(spelling, q)? })
    }
}

impl From<Rule> for NamedRule {
    fn from(rule: Rule) -> Self {
        NamedRule { name: None, rule }
    }
}

pub(super) fn split_name(text: &str) -> (Option<&str>, &str) {
    let code = &text[..[" #", " //", ";//"].iter().filter_map(|c| text.find(c)).min().unwrap_or(text.len())];
    let ends_keyword = |at: usize| {
        let word = code[..at].trim_end().rsplit(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
        // `rule: x1+x2` and `sbox: chi` are names, whereas `rule:210` is a spelling.
        let starts_word = code[at + 1..].trim_start().starts_with(char::is_alphabetic);
        prefixed::is_keyword(word) && !(starts_word && ["rule", "sbox"].contains(&&*word.to_lowercase()))
    };
    let colons =
        code.match_indices(':').map(|(at, _)| at).filter(|at| !code[at + 1..].starts_with(['=', '\\']));
    let plain_name = |name: &str| {
        name.trim().len() > 1
            && name.chars().all(|c| c.is_alphanumeric() || " -".contains(c))
            && !name.starts_with("let ")
            && !name.ends_with('-')
    };
    let is_ternary = |at: usize| code[..at].contains('?') && !code[..at].trim_end().ends_with('?');
    let colon = colons.take(64).take_while(|&at| !ends_keyword(at) && !is_ternary(at)).last();
    match colon.or(code.find('=').filter(|&at| plain_name(&code[..at]) && !code[at..].starts_with("=="))) {
        Some(at) if at > 0 && !code[..at].ends_with('\\') => (Some(&text[..at]), &text[at + 1..]),
        _ => (None, text),
    }
}

/// The rule of a line of JSON that `analyze` or `search` printed.
pub(super) fn from_report(line: &str, q: usize) -> Result<NamedRule> {
    let report: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
    let rule = &report["rule"];
    let Some(anf) = rule["anf"].as_str() else {
        refuse!("this is no report of shiftbox: it has no rule.anf")
    };
    from_parts(rule["name"].as_str(), anf, ["offset", "alphabet"].map(|key| rule[key].as_i64()), q)
}

/// A rule as shiftbox prints it, with its offset and alphabet apart from its ANF.
pub(super) fn from_parts(
    name: Option<&str>,
    anf: &str,
    [offset, alphabet]: [Option<i64>; 2],
    q: usize,
) -> Result<NamedRule> {
    if let Some(alphabet) = alphabet.filter(|&alphabet| alphabet != q as i64) {
        refuse!("this rule has {alphabet} symbols; read it with -q {alphabet}");
    }
    let named = NamedRule::new(name, anf, q)?;
    let offset = named.rule.offset().saturating_add(offset.unwrap_or(0));
    Ok(NamedRule { rule: Rule::from_table(named.rule.table(), q, offset)?, ..named })
}
