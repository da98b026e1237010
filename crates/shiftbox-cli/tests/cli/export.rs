//! Generated code is compiled and run. Each file checks its own test vectors, and those are checked here
//! against `apply`.

use super::analyze::HOSTILE;
use super::{has, run, shell, shiftbox};
use itertools::Itertools;
use shiftbox::{Analysis, Budget, Language, Rule, State};
use std::fs;

const RINGS: [usize; 8] = [5, 8, 31, 32, 33, 64, 65, 257];

struct Case {
    name: String,
    rule: Rule,
    n: usize,
    /// Inputs with their images.
    states: Vec<(State, State)>,
}

fn cases() -> Vec<Case> {
    let named = shiftbox::catalog()
        .iter()
        .map(|entry| entry.rule())
        .unique()
        .cartesian_product(RINGS)
        .filter(|(rule, n)| *n >= rule.diameter());
    let odd = ["0", "1", "x1", "x2+1", "x1x2x3x4+x2x3+x5x6+1", "hex:9a3c51e7b2d8046f"]
        .map(|rule| rule.parse().unwrap());
    let case = |(i, (rule, n)): (usize, (Rule, usize))| {
        let state = |seed: usize| {
            State::parse(&(0..n).map(|j| (seed + j * j * 7919 + j * seed).count_ones() % 2).join(","), n, 2)
                .unwrap()
        };
        let states = (1..=6)
            .map(|seed| state(seed * 104_729 + i))
            .map(|x| (x.clone(), rule.apply(&x).unwrap()))
            .collect();
        Case { name: format!("layer{i}"), rule, n, states }
    };
    named.chain(odd.into_iter().cartesian_product([1, 3, 16, 64, 128, 130])).enumerate().map(case).collect()
}

impl Case {
    fn code(&self, language: Language) -> String {
        Analysis::new(self.rule.clone(), &Budget::default())
            .export(language, self.n, Some(&self.name))
            .unwrap()
    }

    /// The function and its inverse, if it has one, each with an input and the expected output.
    fn calls(&self, code: &str) -> Vec<(String, &State, &State)> {
        let inverse = format!("{}_inverse", self.name);
        let is_bijective =
            Analysis::new(self.rule.clone(), &Budget::default()).ring(self.n).unwrap().bijective().unwrap();
        assert_eq!(code.contains(&inverse), is_bijective, "{} at n = {}", self.rule, self.n);
        let backward = self.states.iter().filter(|_| is_bijective).map(|(x, y)| (inverse.clone(), y, x));
        self.states.iter().map(|(x, y)| (self.name.clone(), x, y)).chain(backward).collect()
    }
}

fn words(state: &State) -> String {
    state
        .cells()
        .chunks(64)
        .map(|cells| format!("{:#x}", cells.iter().rfold(0u64, |word, &c| word << 1 | u64::from(c))))
        .join(", ")
}

#[test]
fn c_agrees_with_apply() {
    if !has("cc") {
        return;
    }
    let (folder, mut source, mut checks) = (
        tempfile::tempdir().unwrap(),
        String::from("#include <assert.h>\n#include <string.h>\n"),
        String::new(),
    );
    for case in cases() {
        let code = case.code(Language::C);
        for (function, x, y) in case.calls(&code) {
            checks += &match (words(x), words(y)) {
                (x, y) if case.n <= 64 => format!("assert({function}({x}) == {y});\n"),
                (x, y) => format!(
                    "{{ uint64_t x[] = {{{x}}}, y[] = {{{y}}}; {function}(x, x); assert(!memcmp(x, y, sizeof y)); }}\n"
                ),
            };
        }
        checks += &format!("assert({}_main() == 0);\n", case.name);
        source += &format!(
            "#define {}_TEST\n#define main {}_main\n{code}#undef main\n",
            case.name.to_uppercase(),
            case.name
        );
    }
    fs::write(folder.path().join("all.c"), format!("{source}int main(void) {{\n{checks}}}\n")).unwrap();
    shell(folder.path(), "cc -std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -fsanitize=undefined -fno-sanitize-recover all.c && ./a.out").ok();
}

#[test]
fn rust_agrees_with_apply() {
    let (folder, mut source) = (tempfile::tempdir().unwrap(), String::new());
    for case in cases() {
        let code = case.code(Language::Rust);
        let literal = |state| if case.n <= 64 { words(state) } else { format!("[{}]", words(state)) };
        let checks = case
            .calls(&code)
            .into_iter()
            .map(|(function, x, y)| format!("assert!({function}({}) == {});", literal(x), literal(y)))
            .join("\n");
        source += &format!("{code}#[test]\nfn {}_agrees() {{\n{checks}\n}}\n", case.name);
    }
    fs::write(folder.path().join("all.rs"), source).unwrap();
    assert!(
        shell(folder.path(), "rustc --edition 2021 --test -D warnings all.rs && ./all -q")
            .ok()
            .contains(&format!("{} passed", 2 * cases().len()))
    );
}

#[test]
fn verilog_agrees_with_apply() {
    if !has("iverilog") {
        return;
    }
    let (folder, mut source) = (tempfile::tempdir().unwrap(), String::new());
    let mut expected = 0;
    for case in cases() {
        let (code, n) = (case.code(Language::Verilog), case.n);
        source += &format!("`define {}_TEST\n{code}module {}_agrees;\n", case.name.to_uppercase(), case.name);
        for (i, (module, x, y)) in case.calls(&code).into_iter().enumerate() {
            let (x, y) = (x.to_number(), y.to_number());
            source += &format!(
                "wire [{}:0] y{i}; {module} m{i} ({n}'h{x:x}, y{i}); initial #1 if (y{i} === {n}'h{y:x}) $display(\"PASS\");\n",
                n - 1
            );
            expected += 1;
        }
        source += "endmodule\n";
    }
    fs::write(folder.path().join("all.v"), source).unwrap();
    let ran = shell(folder.path(), "iverilog -g2005 -Wall all.v && vvp a.out");
    assert_eq!(
        (ran.err.as_str(), ran.out.lines().counts()),
        ("", [("PASS", expected + cases().len())].into())
    );
}

#[test]
fn the_exported_chi_is_keccaks_sbox() {
    // From the Keccak reference, with bit i of the index as cell i.
    let keccak = "0 9 18 11 5 12 22 15 10 3 24 1 13 4 30 7 20 21 6 23 17 16 2 19 26 27 8 25 29 28 14 31 ";
    let (folder, main) =
        (tempfile::tempdir().unwrap(), "fn main() { (0..32).for_each(|x| print!(\"{} \", chi(x))); }");
    fs::write(folder.path().join("chi.rs"), run("export rust chi -n 5").ok() + main).unwrap();
    assert_eq!(shell(folder.path(), "rustc --edition 2021 chi.rs && ./chi").ok(), keccak);
}

#[test]
fn any_name_gives_code_that_compiles() {
    let folder = tempfile::tempdir().unwrap();
    let builds = [
        ("c", "cc", "-Wall -Werror -c -x c"),
        ("rust", "rustc", "--crate-type lib --emit metadata -D warnings"),
        ("verilog", "iverilog", "-Wall"),
        ("sage", "python3", ""),
    ];
    for (name, (language, tool, flags)) in HOSTILE
        .into_iter()
        .chain([
            "main", "gamma", "x", "a\nb", "Type", "strlen", "isnan", "exp2", "weak1", "tri0", "new", "all",
        ])
        .cartesian_product(builds.into_iter().filter(|b| has(b.1)))
    {
        fs::write(
            folder.path().join("layer"),
            shiftbox(&["export", language, "patt", "-n", "70", "--name", name]).ok(),
        )
        .unwrap();
        assert_eq!(shell(folder.path(), &format!("{tool} {flags} layer")).ok(), "", "{name} in {language}");
    }
}

#[test]
fn a_file_gives_the_same_code_as_an_argument() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: String| shell(folder.path(), &line);
    for text in ["x1+x2*x3", "chi then x[i]+x[i+1]+x[i+4]"] {
        let from_file = run(format!("echo '{text}' > in && shiftbox export c --file in -n 9")).ok();
        assert_eq!(from_file, run(format!("shiftbox export c '{text}' -n 9")).ok());
        let twice = run("cat in in > two && shiftbox export c --file two -n 9".into());
        assert!(twice.err.contains("two has several"), "{}", twice.err);
    }
}

#[test]
fn each_goal_gives_a_circuit_that_passes_its_vectors() {
    let folder = tempfile::tempdir().unwrap();
    for (cost, gates) in [("ands", "2 AND"), ("gates", "3 AND, 3 XOR"), ("depth", "at depth 4")] {
        let export = format!("shiftbox export c 'x2+x1(x3+1)x4+x3(x5+1)(x4+x6+1)' -n 70 --minimize {cost}");
        assert!(shell(folder.path(), &format!("{export} | tee f.c")).ok().contains(gates), "{cost}");
        if has("cc") {
            shell(folder.path(), "cc -DSBOX_TEST f.c && ./a.out").ok();
        }
    }
}
