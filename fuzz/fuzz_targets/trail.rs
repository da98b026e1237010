//! A user's trail is checked or refused.
#![no_main]

use shiftbox::{Budget, Round, TrailCheck};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for name in ["subterranean-round", "simon32-round"] {
        let round = Round::parse(name, None).unwrap();
        match TrailCheck::of_all(text, Some(&round), false, &Budget::default()) {
            Ok(checks) => checks.iter().for_each(|check| drop(check.to_value())),
            Err(error) => assert!(error.is_bad_input()),
        }
    }
});
