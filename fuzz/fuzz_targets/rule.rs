//! A rule is read or refused, an error points inside its text, and what is read can be written and read back.
#![no_main]

use shiftbox::{Error, NamedRule, Rule};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for q in [2, 3, 4] {
        match NamedRule::parse(text, q) {
            Ok(NamedRule { rule, .. }) if rule.table().len() <= 256 => {
                assert_eq!(Rule::parse(&rule.spelling(), q), Ok(rule))
            }
            Err(Error::Syntax { text, span, .. }) => assert!(text.get(span).is_some()),
            other => assert!(other.err().is_none_or(|error| error.is_bad_input())),
        }
    }
});
