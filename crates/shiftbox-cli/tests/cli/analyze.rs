use super::{BINARY, finish, run, shell, shiftbox};
use serde_json::json;
use std::process::Command;

#[test]
fn chi_has_the_documented_json() {
    let report = &run("analyze 'x1+(x2+1)x3' -n 6 --format json").json()[0];
    let expected = [
        (
            &report["rule"],
            json!({"anf": "x1 + x3 + x2*x3", "diameter": 3, "offset": 0, "degree": 2, "alphabet": 2}),
        ),
        (
            &report["lifting"],
            json!({"almost": true, "proper": false, "permutive": true, "virtual": true, "apn": true, "potential_up_to": null,
            "bijective": {"first_n": 3, "prefix": [], "cycle": [true, false]}, "max_preimages": {"first_n": 3, "prefix": [], "cycle": [1, 3]}}),
        ),
        (
            &report["rings"][0],
            json!({"n": 6, "bijective": false, "max_preimages": "3", "missing": "8", "image": "7/8",
            "preimage_counts": {"0": "8", "1": "49", "2": "6", "3": "1"}, "differential_uniformity": "16", "dpu": "1/4", "nonlinearity": "16",
            "lpu": "1/4", "differential_branch_number": 2, "linear_branch_number": 2, "balancedness": "16", "strict_avalanche": "64", "collision_difference": "8"}),
        ),
    ];
    for (object, fields) in expected {
        fields
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(object.get(key), Some(value), "{key}"));
    }
    assert_eq!(report["skipped"], json!([]));
}

#[test]
fn a_bad_line_is_reported_and_the_others_are_analysed() {
    let ran = finish(
        Command::new(BINARY).args(["analyze", "--file", "-", "-n", "5", "--format", "json"]),
        b"chi\r\n# note\r\nx1+(\r\nmine: D1\r\n",
    );
    assert_eq!(ran.out.lines().count(), 2);
    assert!(ran.out.contains(r#""name":"mine""#));
    ran.fails(2, "stdin, line 3: the formula ends too early");
}

#[test]
fn bad_input_has_status_two_and_names_the_cause() {
    for (line, cause) in [
        ("analyze 'x1 + (x2*x3'", "  x1 + (x2*x3\n       ^\nhelp: close it"),
        ("analyze chi -n 4097", "1 to 4096"),
        ("analyze chi --metrics dpuu", "did you mean `dpu`"),
        ("analyze chi --budget lots", "100x"),
        ("analyze chi --metrics almost", "--lifting"),
        (concat!("analyze ", env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"), "--file"),
        ("analyze -q 3 x1+x2 --metrics nonlinearity", "nonlinearity is defined only for bits"),
        ("analyze --file nowhere.txt", "nowhere.txt"),
        ("analyze --file /dev/null", "holds no rules"),
        ("table bct chi -n 6", "not bijective"),
        ("table ddt chi -n 64", "over the limit"),
        ("apply chi -n 5 32", "does not fit"),
        ("invert chi", "no proper lifting"),
        ("export c -q 3 x1+x2 -n 5", "only for bits"),
        ("search -k 4 --scheduler tcp://127.0.0.1:1", "Python package"),
        ("census -k 4 -n 3", "n ≥ k"),
    ] {
        run(line).fails(2, cause);
    }
    run("report chi -o /nowhere/report.html").fails(1, "/nowhere/report.html");
}

#[test]
fn the_output_is_the_same_for_any_threads_and_simd_level() {
    for line in [
        "analyze D1 C2 -n 11,22 --metrics all --lifting none --format json",
        "search -k 5 -n 9 --sort dpu,image --top 40",
        "census -k 4",
    ] {
        let portable =
            shell(".".as_ref(), &format!("SHIFTBOX_SIMD=portable shiftbox {line} --threads 1")).ok();
        assert_eq!(run(&format!("{line} --threads 3")).ok(), portable, "{line}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for line in
        ["table ddt D1 -n 14", "search -k 6", "search -k 5 --format csv", "table lut D1 -n 18 --format json"]
    {
        let ran = run(&format!("{line} | head -c 10"));
        assert_eq!((ran.status, ran.err.as_str(), ran.out.len()), (0, "", 10), "{line}");
    }
}

#[test]
fn states_tables_and_rules_pass_from_one_command_to_another() {
    assert_eq!(run("table lut keccak -n 3 --format csv").ok(), "0,3,6,1,5,4,2,7\n");
    assert_eq!(run("table lat chi -n 2 --format json").json()[0]["lat"][0], json!([4, 2, 2, 4]));
    assert_eq!(run("preimages chi -n 6 0").ok(), "0x0\n0x15\n0x2a\n");
    assert_eq!(run("apply E1 -n 257 12345 --iterate 3 | shiftbox apply \"$(shiftbox invert E1)\" -n 257 - --iterate 3").ok(), "0x3039\n");
    assert_eq!(run("compose E1 \"$(shiftbox invert E1)\"").ok(), "x1  # diameter 1, offset 0\n");
    assert_eq!(
        run("invert -q 4 'x2+1' | shiftbox compose -q 4 - 'x2+1' --format json").json()[0]["rule"]["anf"],
        "table:0123"
    );
    assert_eq!(run("search -k 3 --format json | shiftbox analyze - -n 4 --format json").json().len(), 4);
    assert_eq!(
        run("analyze chi -n 257 --differential 0x4,0x5 --masks 1,1 --format json").json()[0]["rings"][0]["correlation"],
        "1/2"
    );
    let capped = run("preimages x1x2 -n 100 0 --limit 2");
    assert!(capped.err.contains("listed 2 of 792070839848372253127 preimages"), "{}", capped.err);
    assert!(run("analyze -q 4 x1+x2").ok().contains("integers mod 4, not the field with 4 elements"));
}

pub(super) const HOSTILE: [&str; 4] =
    ["<script>alert(1)</script>", "=1+1", "*/ x \\", "$\\input{x}% & _^~ é 漢"];

#[test]
fn names_stay_text_in_csv_and_latex() {
    let named = HOSTILE.map(|name| format!("{name} : chi"));
    let table = |format| {
        shiftbox(
            &[&["analyze", "-n", "5,257", "--format", format], &named.each_ref().map(String::as_str)[..]]
                .concat(),
        )
        .ok()
    };
    let names: Vec<String> = csv::Reader::from_reader(table("csv").as_bytes())
        .records()
        .step_by(2)
        .map(|row| row.unwrap()[0].into())
        .collect();
    assert_eq!(names, [HOSTILE[0], "'=1+1", HOSTILE[2], HOSTILE[3]]);
    assert!(table("latex").contains(r"\$\textbackslash{}input\{x\}\% \& \_"));
}

#[test]
fn a_larger_budget_is_advised_only_where_one_is_enough() {
    let reports = run("analyze chi -n 24,64 --lifting none --metrics walsh_spectrum --format json").json();
    let flags = [0, 1].map(|ring| reports[0]["skipped"][ring]["flag"].clone());
    assert_eq!(flags, [json!("--budget"), json!(null)]);
}

#[test]
fn the_verdict_calls_no_rule_a_lifting_after_denying_it() {
    let text = run("analyze x1x2 -n 4").ok();
    assert!(text.contains("Not an almost lifting") && !text.contains("It is an APN"), "{text}");
}

#[test]
fn a_printed_rule_reads_back_with_its_offset() {
    let expected = run("apply monolith -n 8 1").ok();
    for format in ["csv", "json"] {
        let line = format!("analyze monolith --format {format} | shiftbox apply - -n 8 1");
        assert_eq!(run(&line).ok(), expected);
    }
}
