//! Input as people paste it, and our own output as input.

use super::{run, shell, shiftbox};
use itertools::Itertools;
use serde_json::Value as Json;

/// The polynomial and offset of each rule that a line of shell prints as JSON.
fn rules(folder: &std::path::Path, line: &str) -> Vec<(Json, Json)> {
    let rows = shell(folder, &format!("{line} --format json")).json();
    rows.iter().map(|row| (row["rule"]["anf"].clone(), row["rule"]["offset"].clone())).dedup().collect()
}

#[test]
fn every_table_that_we_print_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    for (source, q) in
        [("search -k 4 -n 7 --where 'order<=4' --members any", 2), ("search -k 2 -q 3 -n 3,4", 3)]
    {
        let expected = rules(folder.path(), &format!("shiftbox {source}"));
        assert!(expected.len() > 1);
        for format in ["text", "csv", "json", "latex"] {
            let line =
                format!("shiftbox {source} --format {format} | shiftbox analyze - -q {q} --lifting none");
            assert_eq!(rules(folder.path(), &line), expected, "{source} as {format}");
        }
    }
    let several = "shiftbox analyze chi monolith x1+x2x4 -n 5,6";
    assert_eq!(
        rules(folder.path(), &format!("{several} --format latex | shiftbox analyze - -n 5")),
        rules(folder.path(), several)
    );
    let chi = rules(folder.path(), "shiftbox analyze chi");
    for format in ["text", "csv", "json"] {
        assert_eq!(
            rules(
                folder.path(),
                &format!("shiftbox table lut chi -n 5 --format {format} | shiftbox analyze -")
            ),
            chi
        );
    }
}

#[test]
fn a_second_reading_is_named_on_stderr() {
    let ran = shiftbox(&["analyze", "p XOR (q OR r)", "--format", "json"]);
    assert!(ran.err.starts_with("warning: ") && ran.err.contains("x[i-1]"), "{}", ran.err);
    assert_eq!(ran.json().len(), 1);
    assert!(run("search -k 3 -n 5 --where 'fixed_points==0'").err.contains("--members any"));
    assert!(run("search -k 3 -n 5 --where 'fixed_points==0' --members any").err.is_empty());
}

#[test]
fn a_row_of_bits_is_never_a_decimal_state() {
    run("apply wolfram:204 -n 16 0000000000010101").fails(2, "0b");
    assert_eq!(run("apply wolfram:204 -n 16 0b0000000000010101").ok(), "0x15\n");
}

#[test]
fn the_first_results_do_not_depend_on_the_units() {
    assert!(
        [1, 7, 40].iter().map(|units| run(&format!("search -k 5 --top 30 --units {units}")).ok()).all_equal()
    );
}

#[test]
fn every_command_reads_a_round_in_the_same_way() {
    let folder = tempfile::tempdir().unwrap();
    let simon = "(rol(a, 1) & rol(a, 8)) ^ rol(a, 2)";
    let two_loops =
        "for j in range(n):\n    u[j] = s[j] * s[j+1]\nfor j in range(n):\n    s[j] = u[j] ^ u[j+2]";
    for (text, meaning) in [
        ("#[inline]\npub const fn f(w: u32) -> u32 {\n    w & w.rotate_right(1)\n}", Ok("x1*x2")),
        ("def f(a, b):\n    \"\"\"Both.\"\"\"\n    return a & b", Ok("x1*x2")),
        ("lane t = (w >> 1) | (w << 18);\ny = w & t;", Ok("x1*x2")),
        ("(w & rotr(1, w)) ^ 0x1b", Ok("x1*x2 then const:0x1b")),
        (&format!("a, b = b ^ {simon}, a"), Ok("feistel(x[i-2] + x[i-8]*x[i-1])")),
        (&format!("b ^= {simon} ^ k;"), Err("`feistel(x[i-2] + x[i-8]*x[i-1])`")),
        ("SPIN(w, 1) & SPIN(w, 8)", Err("unknown function `SPIN`")),
        (two_loops, Err("then s[j] =")),
    ] {
        std::fs::write(folder.path().join("text"), text).unwrap();
        for (command, options) in [
            ("round", "--metrics rank"),
            ("trail", "-r 1"),
            ("apply", "0x5b"),
            ("export c", ""),
            ("report", "-r 1 --budget 0.001x -o -"),
        ] {
            let given = |round: &str| {
                shell(folder.path(), &format!("shiftbox {command} {round} {options} -n 19 < text"))
            };
            // The code of `export` depends on the name and on how the formula is written.
            let expected =
                meaning.map(|meaning| (command != "export c").then(|| given(&format!("'{meaning}'")).ok()));
            for way in
                [r#""$(cat text)""#, "-", "--file text"].iter().take(if command == "apply" { 2 } else { 3 })
            {
                match &expected {
                    Ok(expected) => {
                        let printed = given(way).ok();
                        assert!(
                            expected.iter().all(|expected| *expected == printed),
                            "{command} {way}: {text}"
                        );
                    }
                    Err(cause) => given(way).fails(2, cause),
                }
            }
        }
    }
}
