//! A rule is read or refused, an error points inside its text, and what is read can be written and read back.
//! The circuit that is built from its text computes its table.
#![no_main]

use shiftbox::{Budget, Error, NamedRule, Round, Rule, State};

fn check_circuit(rule: &Rule) {
    let Ok(round) = Round::of_rule(rule, 71) else { return };
    // A de Bruijn sequence, so every window of up to six cells occurs.
    let state = State::parse("0x218a392cd3d5dbf", 71, 2).unwrap();
    assert_eq!(round.apply(&state, 0..1, &Budget::default()), rule.apply(&state));
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for q in [2, 3, 4] {
        match NamedRule::parse(text, q) {
            Ok(NamedRule { rule, .. }) if rule.table().len() <= 256 => {
                if q == 2 && rule.diameter() <= 6 {
                    check_circuit(&rule);
                }
                assert_eq!(Rule::parse(&rule.spelling(), q), Ok(rule))
            }
            Err(Error::Syntax { text, span, .. }) => assert!(text.get(span).is_some()),
            other => assert!(other.err().is_none_or(|error| error.is_bad_input())),
        }
    }
});
