//! Files as they reach the command, and as it writes them for other programs.

use super::{run, shell};
use itertools::Itertools;
use serde_json::Value as Json;
use std::path::Path;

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

#[test]
fn our_json_is_read_in_any_layout_and_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let trail = "trail 'chi then x[3*i]' -n 17 -r 1..2";
    for (source, readers) in [
        (trail, &["trail --check", "report -o - --file", "round --metrics bijective --file"][..]),
        ("design chi -n 17 -r 1 --top 2 --sample 4", &["report -o - --budget 0.01x --file"]),
        ("analyze chi x1x2 -n 5", &["report -o - --file", "analyze -n 5 --lifting none --file"]),
    ] {
        let rows = run(&format!("{source} --format json")).json();
        let lines = rows.iter().join("\n");
        let array = format!("{:#}", Json::from(rows.clone()));
        let as_floats =
            rows.iter().map(|row| format!("{row:#}")).join("").replace("\"n\": 17", "\"n\": 17.0");
        let as_strings =
            array.replace("\"n\": 17", "\"n\": \"17\"").replace("\"rounds\": 1,", "\"rounds\": \"1\",");
        let utf16 = as_strings.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let files: [Vec<u8>; 4] = [lines.into(), format!("\u{feff}{array}").into(), as_floats.into(), utf16];
        for reader in readers {
            let read = |bytes| {
                std::fs::write(folder.path().join("in"), bytes).unwrap();
                shell(folder.path(), &format!("cat in | shiftbox {reader} /dev/stdin")).ok()
            };
            assert!(files.iter().map(read).all_equal(), "{source} into {reader}");
        }
    }
    let claim =
        format!("{trail} --format json | sed 's/\"lower\":2/\"lower\":\"3\"/' | shiftbox trail --check -");
    run(&format!("{trail} --format json | shiftbox report - -n 19 -o -")).fails(2, "n = 17");
    assert!(run(&claim).out.contains("3 is no lower bound"));
}

#[test]
fn states_are_decoded_as_files_are() {
    assert_eq!(
        run("apply wolfram:204 -n 8 1 2 | iconv -t UTF-16 | shiftbox apply wolfram:204 -n 8 -").ok(),
        "0x1\n0x2\n"
    );
    shell(Path::new("."), "printf '1\\n\\nx' | shiftbox apply chi -n 5 -").fails(2, "stdin, line 3");
}

#[cfg(unix)]
#[test]
fn endless_input_is_refused_at_a_stated_size() {
    for (source, command, limit) in [
        ("yes chi", "analyze -", "repeats one line past the limit of 1048576 lines"),
        ("yes 1", "apply chi -n 5 -", "repeats one line"),
        ("yes $'# a\\n'", "report - -o -", "without a whole entry"),
        ("printf 'x1 ?\\nx2 ?\\n%.0s' {1..2100}", "analyze -", "4096 errors in a row"),
        ("cat /dev/zero", "table lut - -n 5", "a line is over the limit of 64 MiB"),
        ("yes chi", "round - -n 5", "limit of 64 MiB"),
        ("yes {", "trail --check -", "limit of 64 MiB"),
    ] {
        let ran = shell(Path::new("."), &format!("{source} | shiftbox {command}"));
        assert!(ran.out.lines().count() < 16, "{command}");
        ran.fails(2, limit);
    }
    let repeated = shell(Path::new("."), "head -n 5000 < <(yes 1) | shiftbox apply chi -n 5 -").ok();
    assert_eq!(repeated.lines().count(), 5000);
}

#[test]
fn no_command_ignores_the_format_or_the_alphabet() {
    for (command, key) in [
        ("export c chi -n 5", "code"),
        ("export lp simon32-round", "code"),
        ("report chi -n 5 -o -", "html"),
        ("completions bash", "script"),
    ] {
        assert_eq!(run(&format!("{command} --format json")).json()[0][key], run(command).ok());
        for format in ["csv", "latex"] {
            run(&format!("{command} --format {format}")).fails(2, "--format is text or json");
        }
    }
    let exported = &run("export verilog simon32-round --rounds 2 --format json").json()[0];
    assert_eq!(
        serde_json::json!([exported["language"], exported["n"], exported["rounds"]]).to_string(),
        r#"["verilog",16,2]"#
    );
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        shell(folder.path(), "shiftbox report chi -n 5 --format json").json()[0]["file"],
        "report.html"
    );
    for command in [
        "catalog",
        "reproduce",
        "metrics --rounds",
        "trail --check /dev/null",
        "merge tests/format-1/search",
        "merge tests/format-2/trail",
    ] {
        run(&format!("{command} -q 3")).fails(2, "q = 3");
    }
}
