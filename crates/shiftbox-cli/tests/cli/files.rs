//! Files as they reach the command, and as it writes them for other programs.

use super::{run, shell};
use itertools::Itertools;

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

#[test]
fn an_lp_file_has_short_lines_and_no_keyword_for_a_name() {
    let keywords = "min minimize minimum max maximize maximum subject such st bound bounds free inf infinity \
                    bin binary binaries gen general generals int integer integers semi semis sos end";
    let long = format!("chi then const:0x{},1 then x[i]+x[i+3]+x[i+8]", "f".repeat(300));
    let many_taps = format!("chi then {}", (0..99).map(|tap| format!("x[i+{tap}]")).join("+"));
    for query in [
        format!("'{long}' -n 1201 --up-to 1e-300"),
        format!("'{many_taps}' -n 101 --rounds 2 --up-to 30"),
        "simon32-round --rounds 101 --linear --up-to 300".into(),
    ] {
        let model = run(&format!("export lp {query}")).ok();
        assert_eq!(model.lines().find(|line| line.len() > 255), None);
        // The keywords of the sections are the lines that are not indented.
        let words = model.lines().filter(|line| line.starts_with(' ')).flat_map(str::split_whitespace);
        let names: Vec<String> = words
            .filter(|word| word.starts_with(char::is_alphabetic))
            .map(|word| word.trim_end_matches(':').to_lowercase())
            .collect();
        let is_reserved =
            |name: &&String| name.starts_with('e') || keywords.split(' ').contains(&name.as_str());
        assert_eq!(names.iter().find(is_reserved), None);
        assert!(names.iter().any(|name| name == "max_weight"));
    }
    let model = run(&format!("export lp '{long}' -n 1201")).ok();
    assert!(model.replace([' ', '\\', '\n'], "").contains(&format!("const:0x{},1", "f".repeat(300))));
}
