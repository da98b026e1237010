//! Files as they reach the command, and as it writes them for other programs.

use super::shell;

#[test]
fn a_run_folder_whose_line_ends_became_crlf_merges() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["format-1/search", "format-2/trail", "format-3/gates"] {
        let stored = format!("{}/tests/{name}", env!("CARGO_MANIFEST_DIR"));
        let line = format!(
            r#"rm -rf run && cp -r '{stored}' run && for file in manifest.json $(cd run && ls units/*); do
                 awk '{{ printf "%s\r\n", $0 }}' '{stored}'/$file > run/$file
               done && shiftbox merge run --format json"#
        );
        let expected = std::fs::read_to_string(format!("{stored}.jsonl")).unwrap();
        assert_eq!(shell(folder.path(), &line).ok(), expected);
    }
}

#[cfg(unix)]
#[test]
fn an_endless_file_in_a_run_folder_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| shell(folder.path(), line);
    run("shiftbox search -k 3 --units 1 --run run && ln -sf /dev/zero run/units/0000000.unit").ok();
    assert_ne!(run("shiftbox merge run").status, 0);
    run("ln -sf /dev/zero run/manifest.json && shiftbox merge run").fails(2, "limit of 64 MiB");
}
