//! The input is the query of a manifest, a zero byte, and the body of unit 0, which gets a header with the right checksums.
#![no_main]

use shiftbox::{Job, Run};
use std::fs;

libfuzzer_sys::fuzz_target!(|text: &str| (1..=3).for_each(|format| merge(text, format)));

fn merge(text: &str, format: u8) {
    let (query, body) = text.split_once('\0').unwrap_or((text, ""));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("manifest.json"), format!(r#"{{"format": {format}, "query": {query}}}"#))
        .unwrap();
    if let Ok(job) = Job::from_json(query) {
        if job.units() > 64 {
            return;
        }
        let [query, sum] = [&job.to_json(), body].map(|text| crc32fast::hash(text.as_bytes()));
        fs::create_dir(folder.path().join("units")).unwrap();
        fs::write(
            folder.path().join("units/0000000.unit"),
            format!("shiftbox-unit {format} 0 {query:08x} {sum:08x}\n{body}"),
        )
        .unwrap();
    }
    match Run::merge(&[folder.path().into()]) {
        Ok(run) => run.take(20).for_each(drop),
        Err(error) => assert!(error.is_bad_input()),
    }
}
