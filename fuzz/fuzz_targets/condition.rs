//! A condition is refused as bad input, or it can be tested on rules.
#![no_main]

use shiftbox::{Query, Run, RunOptions, Task};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut query = Query::new(3);
    (query.task, query.rings, query.condition) = (Task::Count, vec![2, 5], Some(text.into()));
    match Run::start(&query, RunOptions::default()) {
        Ok(run) => assert_eq!(run.filter(Result::is_ok).count(), 1),
        Err(error) => assert!(error.is_bad_input()),
    }
});
