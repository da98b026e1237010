//! Rust: one word up to 64 bits, and an array of words beyond.

use super::words::{Statement, Syntax, rotates, statements};
use super::{Function, Module};

pub(super) fn write(module: &Module) -> String {
    let (n, wide, upper) = (module.n, module.n > 64, module.name.to_uppercase());
    let word = format!("u{}", module.word_bits());
    let kind = if wide { format!("[u64; {}]", n.div_ceil(64)) } else { word.clone() };
    let ones = format!("{word}::MAX");
    let syntax = Syntax { not: "!", constants: ["0", &ones], index: if wide { "[i]" } else { "" } };
    let bodies: Vec<_> = module.functions.iter().map(|f| (f, statements(&f.circuit, n, &syntax))).collect();
    let mut code = module.comment("//");
    if !fills_word(module) {
        code += &format!("\nconst {upper}_MASK: {word} = {:#x};\n", module.mask());
        if bodies.iter().any(|(_, body)| rotates(body)) {
            code += &rotation(module, &kind);
        }
    }
    for (function, body) in &bodies {
        let layout = if wide { " Word 0 holds cells 0 to 63." } else { "" };
        let x = if function.rule.is_constant() { "_x" } else { "x" };
        code += &format!(
            "\n/// {}{layout}\npub fn {}({x}: {kind}) -> {kind} {{\n",
            function.about, function.name
        );
        code.extend(body.iter().map(|statement| lines(module, function, statement, &kind)));
        code += "}\n";
    }
    code + &tests(module, &kind)
}

fn fills_word(module: &Module) -> bool {
    module.n == module.word_bits()
}

fn rotation(module: &Module, kind: &str) -> String {
    let (name, upper, n) = (&module.name, module.name.to_uppercase(), module.n);
    if n <= 64 {
        return format!(
            "
/// Rotates {n} bits right by `r`, for 0 < `r` < {n}.
fn {name}_rotr(x: {kind}, r: u32) -> {kind} {{
    ((x & {upper}_MASK) >> r) | (x << ({n} - r))
}}
"
        );
    }
    let (count, words, bits) = (n.div_ceil(64), n / 64, n % 64);
    let second_copy = match bits {
        0 => format!("    twice[{words}..{}].copy_from_slice(&x);\n", 2 * words),
        _ => format!(
            "    for (i, word) in x.iter().enumerate() {{\n        twice[i + {words}] |= word << {bits};\n        \
             twice[i + {count}] |= word >> {};\n    }}\n",
            64 - bits
        ),
    };
    format!(
        "
/// Rotates {n} bits right by `r`, for 0 < `r` < {n}, by reading them from two copies in a row.
fn {name}_rotr(x: {kind}, r: usize) -> {kind} {{
    let mut twice = [0; {}];
    twice[..{count}].copy_from_slice(&x);
    twice[{}] &= {upper}_MASK;
{second_copy}    let (words, bits) = (r / 64, r % 64);
    core::array::from_fn(|i| (twice[i + words] >> bits) | (twice[i + words + 1] << 1 << (63 - bits)))
}}
",
        2 * count + 1,
        count - 1
    )
}

fn lines(module: &Module, function: &Function, statement: &Statement, kind: &str) -> String {
    let (prefix, upper, n) = (&module.name, module.name.to_uppercase(), module.n);
    let i = if function.rule.is_constant() { "_" } else { "i" };
    let words = |name: &str, formula: &str| {
        format!("    let {name}: {kind} = core::array::from_fn(|{i}| {formula});\n")
    };
    match statement {
        Statement::Rotate { name, source, by } if !fills_word(module) => {
            format!("    let {name} = {prefix}_rotr({source}, {by});\n")
        }
        Statement::Rotate { name, source, by } if name.contains("_l") => {
            format!("    let {name} = {source}.rotate_left({});\n", n - by)
        }
        Statement::Rotate { name, source, by } => format!("    let {name} = {source}.rotate_right({by});\n"),
        Statement::Compute { name: Some(name), formula } if n > 64 => words(name, formula),
        Statement::Compute { name: Some(name), formula } => format!("    let {name} = {formula};\n"),
        Statement::Compute { formula, .. } if n > 64 => {
            format!("{}    y[{}] &= {upper}_MASK;\n    y\n", words("mut y", formula), (n - 1) / 64)
        }
        Statement::Compute { formula, .. } if fills_word(module) => format!("    {formula}\n"),
        Statement::Compute { formula, .. } if formula.contains(' ') => {
            format!("    ({formula}) & {upper}_MASK\n")
        }
        Statement::Compute { formula, .. } => format!("    {formula} & {upper}_MASK\n"),
    }
}

fn tests(module: &Module, kind: &str) -> String {
    let literal = |state| module.literal(state, ['[', ']']);
    let vectors: String =
        module.vectors.iter().map(|(x, y)| format!("        ({}, {}),\n", literal(x), literal(y))).collect();
    let check = |(function, (from, to)): (&Function, (char, char))| {
        format!("        assert_eq!({}({from}), {to});\n", function.name)
    };
    let checks: String = module.functions.iter().zip([('x', 'y'), ('y', 'x')]).map(check).collect();
    format!(
        "
#[test]
fn {}_test_vectors() {{
    let vectors: [({kind}, {kind}); {}] = [
{vectors}    ];
    for (x, y) in vectors {{
{checks}    }}
}}
",
        module.name,
        module.vectors.len()
    )
}
