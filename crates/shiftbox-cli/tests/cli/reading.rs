//! Text and LaTeX, as people read them.

use super::analyze::HOSTILE;
use super::{has, run, shell, shiftbox};

const WIDE: &str = "'x1 + x2*x3*x4*x5*x6*x7*x8*x9*x10*x11*x12 + (x2+x5+x7+x9)(x3+x6+x11)(x4+x8+x10+x12)'";

#[test]
fn one_ring_fits_in_thirty_lines_and_comes_first() {
    for subject in [
        "chi -n 257",
        "B1 -n 64",
        "C2 -n 64",
        "virtual-7 -n 12",
        "x1x2x3 -n 257",
        "monolith",
        "-q 3 x1+x2^2 -n 40",
    ] {
        let text = run(&format!("analyze {subject} --budget 0.05x")).ok();
        assert!(text.lines().count() <= 30 && text.lines().all(|line| line.chars().count() <= 80), "{text}");
        assert!(text.find("At n = ") < text.find("For every n"), "{text}");
    }
    let text = run("analyze chi -n 257").ok();
    for shown in
        ["yes: a permutation", "1/4 = 2^-2", "{1} → {1,256}", "1 AND, 1 XOR", "exactly when n is odd"]
    {
        assert!(text.contains(shown), "{shown}: {text}");
    }
}

#[test]
fn verbose_has_the_rest_and_a_named_metric_is_always_shown() {
    let [brief, verbose] =
        ["", "--verbose"].map(|flag| run(&format!("analyze B1 -n 64 --budget 0.05x {flag}")).ok());
    for shown in ["18439019173196458069", "Wolfram number", "transition monoid", "strict aval."] {
        assert!(verbose.contains(shown) && !brief.contains(shown), "{shown}");
    }
    let named =
        run("analyze chi -n 7 --metrics order,nonlinearity,shallow_depth --lifting limiting_image").ok();
    assert!(
        ["order", "NL", "shallow depth", "tends to 1"].iter().all(|shown| named.contains(shown)),
        "{named}"
    );
}

#[test]
fn several_rules_are_one_table_that_fits_a_terminal() {
    let text = run("analyze chi D1 x1x2 -n 12").ok();
    let first: Vec<&str> = text.lines().take(4).filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(first, ["rule", "chi", "D1", "#3"]);
    for flags in ["", "--verbose"] {
        let text =
            run(&format!("analyze D1 simon x1x2x3 -n 5..9,257 --metrics all --budget 0.02x {flags}")).ok();
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
    }
}

#[test]
fn a_search_names_what_it_meets_and_remarks_on_affine_rules() {
    let ran = run("search -k 3 -n 7 --sort and_gates");
    assert!(ran.err.contains("--min-degree 2"), "{}", ran.err);
    let text = ran.ok();
    assert!(text.lines().nth(1).unwrap().contains("affine") && text.contains(" chi "), "{text}");
}

#[test]
fn an_sbox_that_is_not_shift_invariant_is_refused_with_a_witness() {
    run("analyze lut:12,5,6,11,9,0,10,13,3,14,15,8,4,7,1,2")
        .fails(2, "S(1) = 5 becomes S(2) = 10, but S(2) is 6");
    run("analyze lut:1,1,2,3").fails(2, "0 stays as it is, but S(0) = 1 becomes 2");
}

#[test]
fn latex_is_mathematics_and_fits_the_page() {
    let chosen =
        run("analyze chi D1 E1 -n 64 --metrics dpu,lpu,image,differential_uniformity --format latex").ok();
    for shown in
        [r"$x_{1} \oplus (x_{2} \oplus 1) x_{3}$", "$2^{62}$", "$1-2^{-32}$", "exactly when $n$ is odd"]
    {
        assert!(chosen.contains(shown), "{shown}: {chosen}");
    }
    if !has("pdflatex") {
        return;
    }
    let others = [
        "analyze chi",
        "analyze chi B1 D2 monolith virtual-7 -n 12,257 --budget 0.02x",
        "analyze D1 -n 6,64 --verbose",
        "analyze patt -n 7 --metrics all --lifting all",
        &format!("analyze {WIDE} -n 13 --budget 0.02x"),
        "analyze -q 3 x1+x2^2",
        "analyze -q 4 x1+x2",
        "search -k 4 -n 8",
        "search -k 5 -n 9,64 --class bijective --sort and_gates,dpu",
        "census -k 4 -n 4..8",
        "round koala-round simon32-round",
        "trail simon32-round -r 1..3",
        "design chi -n 17 -r 2 --top 3",
        "catalog",
        "metrics",
        "table ddt chi -n 3",
        "invert patt",
    ];
    let names = HOSTILE.into_iter().map(String::from).chain(["W".repeat(60), "2^3^4 x_".into()]);
    let named: Vec<String> = names.map(|name| format!("{name} : chi")).collect();
    let arguments =
        ["analyze", "-n", "5", "--format", "latex"].into_iter().chain(named.iter().map(String::as_str));
    let parts = others.map(|line| run(&format!("{line} --format latex")).ok()).join("\n");
    let body = [chosen, shiftbox(&arguments.collect::<Vec<_>>()).ok(), parts].join("\n");
    let folder = tempfile::tempdir().unwrap();
    for size in ["10pt", "12pt"] {
        let document =
            format!("\\documentclass[{size}]{{article}}\\begin{{document}}\n{body}\\end{{document}}");
        std::fs::write(folder.path().join("tables.tex"), document).unwrap();
        let log = shell(folder.path(), "pdflatex -halt-on-error tables").ok();
        assert!(!log.contains("Overfull"), "{log}");
    }
    shell(folder.path(), "shiftbox reproduce --format latex > paper.tex && pdflatex -halt-on-error paper")
        .ok();
}
