//! Ring sizes, diameters, shards, budgets and states.
#![no_main]

use shiftbox::{Budget, Query, Shard, State, parse_rings};

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(parse_rings(text).iter().flatten().all(|n| (1..=4096).contains(n)));
    let (mut query, mut again) = (Query::new(3), Query::new(3));
    if query.set_diameters(text).is_ok() {
        again.set_diameters(&format!("{}..{}", query.k, query.max_k.unwrap_or(query.k))).unwrap();
        assert_eq!(query, again);
    }
    assert!(text.parse::<Budget>().iter().all(|budget| budget.steps() > 0));
    assert!(text.parse::<Shard>().iter().all(|shard| shard.to_string().parse() == Ok(*shard)));
    for (n, q) in [(3, 2), (70, 2), (2, 256)] {
        assert!(
            State::parse(text, n, q)
                .iter()
                .all(|state| State::parse(&state.to_string(), n, q).as_ref() == Ok(state))
        );
    }
});
