//! Any bytes are a file whose lines come in order.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for column in [None, Some("f")] {
        if let Ok(file) = shiftbox::RuleFile::new(bytes, 2, column) {
            let lines: Vec<usize> = file.map(|(line, _)| line).collect();
            assert!(lines.is_sorted() && lines.iter().all(|&line| line <= bytes.len() + 1));
        }
    }
    shiftbox::RoundFile::holds_rounds(bytes);
    assert!(shiftbox::json_entries(bytes).into_iter().flatten().map(|(line, _)| line).is_sorted());
});
