//! Rounds through `apply` and through the code that `export` writes.

use super::{has, run, shell, shiftbox};
use itertools::Itertools;
use shiftbox::{Budget, Language, Round, State};
use std::fs;

const SAMPLE: &str = "0x10123456789abcdeffedcba98765432100f1e2d3c4b5a69788796a5b4c3d2e1f0";
/// From the reference implementations of Subterranean 2.0 and Koala: the round, how many, the input and the output.
const PUBLISHED: [(&str, usize, &str, &str); 4] = [
    ("subterranean-round", 1, "0x0", "0x2000010000000000000001"),
    ("subterranean-round", 1, SAMPLE, "0x7d2fd3cc87502848a0a3c6f7f4d9e3fc4ebbcb0b73abe65f9e4f12c4bedd98d0"),
    ("koala-round", 1, SAMPLE, "0x2ef995016667ca77db1783c1c7145d113f3523373c277e110d7bfc778213253"),
    ("koala-round", 8, "0x0", "0xf591f63ed85b431def976733db3a944af032321edf409c93db91b33815283b7c"),
];

struct Case {
    name: String,
    round: Round,
    rounds: usize,
    /// Each function with an input and its output.
    calls: Vec<(String, State, State)>,
}

fn cases() -> Vec<Case> {
    let (budget, mut cases) = (Budget::default(), Vec::new());
    let mut add = |round: Round, rounds: usize, input: &str, output: Option<&str>| {
        let (name, state) =
            (format!("round{}", cases.len()), |text| State::parse(text, round.width(), 2).unwrap());
        let (x, mut calls) = (state(input), Vec::new());
        let y = output.map_or_else(|| round.apply(&x, 0..rounds as u64, &budget).unwrap(), state);
        if let Ok(undone) = round.apply_inverse(&y, 0..rounds as u64, &budget) {
            assert_eq!(undone, x);
            calls.push((format!("{name}_inverse"), y.clone(), x.clone()));
        }
        calls.push((name.clone(), x, y));
        cases.push(Case { name, round, rounds, calls });
    };
    for (name, rounds, input, output) in PUBLISHED {
        add(Round::parse(name, None).unwrap(), rounds, input, Some(output));
    }
    let spellings = [
        "chi then const:1,2,5 then x[i]+x[i+1]+x[i+3]",
        "x[7*i+2] then D1 then const:3",
        "x[i]+x[i+2]+x[i+3] then patt then x[-1*i]",
        "feistel(x1x2+x4 then const:1,0)",
        "x[11*i]+x[11*i+1]+x[11*i+4]",
        "B1 then x[i]+x[i+1]",
    ];
    for (index, (text, n)) in
        spellings.into_iter().cartesian_product([5, 16, 31, 32, 64, 65, 256, 257]).enumerate()
    {
        let round = Round::parse(text, Some(n)).unwrap();
        let input = (0..round.width()).map(|cell| (index + cell * cell * 7919).count_ones() % 2).join(",");
        add(round, 1 + index % 3 * 2, &input, None);
    }
    assert!(cases.iter().filter(|case| case.calls.len() == 2).count() > 30);
    cases
}

impl Case {
    fn code(&self, language: Language) -> String {
        self.round.export(language, self.rounds, Some(&self.name), &Budget::default()).unwrap()
    }
}

fn words(state: &State) -> String {
    let word = |cells: &[u8]| cells.iter().rfold(0u64, |word, &cell| word << 1 | u64::from(cell));
    state.cells().chunks(64).map(|cells| format!("{:#x}", word(cells))).join(", ")
}

#[test]
fn apply_gives_the_published_values() {
    for (name, rounds, input, output) in PUBLISHED {
        assert_eq!(run(&format!("apply {name} {input} --iterate {rounds}")).ok().trim(), output);
        assert_eq!(run(&format!("apply {name} {output} --iterate {rounds} --inverse")).ok().trim(), input);
    }
}

#[test]
fn so_does_c() {
    let (folder, mut source, mut checks) = (tempfile::tempdir().unwrap(), String::new(), String::new());
    for case in cases().iter().filter(|_| has("cc")) {
        for (function, x, y) in &case.calls {
            checks += &match (words(x), words(y)) {
                (x, y) if case.round.width() <= 64 => format!("assert({function}({x}) == {y});\n"),
                (x, y) => format!(
                    "{{ uint64_t x[] = {{{x}}}, y[] = {{{y}}}; {function}(x, x); assert(!memcmp(x, y, sizeof y)); }}\n"
                ),
            };
        }
        let (name, code) = (&case.name, case.code(Language::C));
        checks += &format!("assert({name}_main() == 0);\n");
        source +=
            &format!("#define {}_TEST\n#define main {name}_main\n{code}#undef main\n", name.to_uppercase());
    }
    let program =
        format!("#include <assert.h>\n#include <string.h>\n{source}int main(void) {{\n{checks}}}\n");
    fs::write(folder.path().join("all.c"), program).unwrap();
    let flags = "-std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -fsanitize=undefined -fno-sanitize-recover";
    if has("cc") {
        shell(folder.path(), &format!("cc {flags} all.c && ./a.out")).ok();
    }
}

#[test]
fn so_does_rust() {
    let (folder, cases, mut source) = (tempfile::tempdir().unwrap(), cases(), String::new());
    for case in &cases {
        let literal =
            |state| if case.round.width() <= 64 { words(state) } else { format!("[{}]", words(state)) };
        let checks = case
            .calls
            .iter()
            .map(|(function, x, y)| format!("assert!({function}({}) == {});", literal(x), literal(y)));
        source += &format!(
            "{}#[test]\nfn {}_agrees() {{\n{}\n}}\n",
            case.code(Language::Rust),
            case.name,
            checks.format("\n")
        );
    }
    fs::write(folder.path().join("all.rs"), source).unwrap();
    let ran = shell(folder.path(), "rustc --edition 2021 --test -D warnings all.rs && ./all -q").ok();
    assert!(ran.contains(&format!("{} passed", 2 * cases.len())));
}

#[test]
fn so_does_verilog() {
    if !has("iverilog") {
        return;
    }
    let (folder, mut source, mut expected) = (tempfile::tempdir().unwrap(), String::new(), 0);
    // Simulating a wide inverse is slow, so of the wide rounds only the published ones come several times in a row.
    let is_quick = |case: &Case| case.round.name().is_some() || case.round.n() * case.rounds <= 257;
    for case in cases().into_iter().filter(is_quick) {
        let (name, width) = (&case.name, case.round.width());
        source += &format!(
            "`define {}_TEST\n{}module {name}_agrees;\n",
            name.to_uppercase(),
            case.code(Language::Verilog)
        );
        for (i, (module, x, y)) in case.calls.iter().enumerate() {
            let (x, y) = (x.to_number(), y.to_number());
            source += &format!("wire [{}:0] y{i}; {module} m{i} ({width}'h{x:x}, y{i});\n", width - 1);
            source += &format!("initial #1 if (y{i} === {width}'h{y:x}) $display(\"PASS\");\n");
        }
        (source, expected) = (source + "endmodule\n", expected + 1 + case.calls.len());
    }
    fs::write(folder.path().join("all.v"), source).unwrap();
    let ran = shell(folder.path(), "iverilog -g2005 -Wall all.v && vvp a.out");
    assert_eq!((ran.err.as_str(), ran.out.lines().counts()), ("", [("PASS", expected)].into()));
}

#[test]
fn so_does_sage() {
    let (folder, mut source) = (tempfile::tempdir().unwrap(), String::new());
    for case in cases() {
        source += &case.code(Language::Sage);
        source.extend(case.calls.iter().map(|(function, x, y)| format!("assert {function}({x}) == {y}\n")));
    }
    fs::write(folder.path().join("all.py"), source + "print('PASS')\n").unwrap();
    assert!(shell(folder.path(), "python3 all.py").ok().ends_with("PASS\n"));
}

#[test]
fn what_is_too_wide_for_a_rule_points_to_rounds() {
    shiftbox(&["compose", "x ^ (x>>>19) ^ (x>>>28)", "chi"]).fails(2, "round");
    shiftbox(&["analyze", "x ^ (x>>>19) ^ (x>>>28)"]).fails(2, "shiftbox round");
    run("invert chi").fails(2, "-n");
}

#[test]
fn a_rule_alone_is_shown_and_not_taken_for_its_cipher() {
    let unwrapped = |text: String| text.split_whitespace().join(" ");
    for command in ["trail xoodoo -n 24 -r 1..2", "round xoodoo -n 24"] {
        let [text, json] = [run(command).ok(), run(&format!("{command} --format json")).err].map(unwrapped);
        for said in ["x1 + x3 + x2*x3", "no linear layer", "only the χ in Xoodoo, and not the cipher"] {
            assert!(text.contains(said) && json.matches(said).count() == 1, "{said}: {text}\n{json}");
        }
    }
    assert_eq!(run("round xoodoo -n 24 --format json").json()[0]["round"], "xoodoo");
    assert!(run("report 'keccak then const:1' -r 1 -o -").ok().contains("no linear layer"));
    for whole in ["'chi then x[3*i]' -n 8", "simon32-round"] {
        let text = unwrapped(run(&format!("trail {whole} -r 1")).ok());
        assert!(text.contains(" is x") && !text.contains("no linear layer"), "{text}");
    }
}
