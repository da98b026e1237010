//! Sage. It avoids `^` and `~`, which Sage reads as a power and an inverse, and so is valid Python too.

use super::Module;
use itertools::Itertools;

/// The largest ring for which an `SBox` is built.
const MAX_SBOX: usize = 16;

pub(super) fn write(module: &Module) -> String {
    let (name, n) = (&module.name, module.n);
    let mut code = module.comment("#");
    for function in &module.functions {
        let (rule, formula) = (&function.rule, function.circuit.formula.write(&|i| format!("x{}", i + 1)));
        let window = (1..=rule.width()).map(|i| format!("x{i}")).join(", ");
        let start = if rule.offset() == 0 {
            "i".into()
        } else {
            format!("i {} {}", if rule.offset() < 0 { '-' } else { '+' }, rule.offset().abs())
        };
        code += &format!(
            "

def {}(x):
    \"\"\"{}\"\"\"
    y = 0
    for i in range({n}):
        [{window}] = [x >> ({start} + j) % {n} & 1 for j in range({})]
        y += ({formula}) % 2 << i
    return y
",
            function.name,
            function.about,
            rule.width()
        );
    }
    if n <= MAX_SBOX {
        code += &format!(
            "

def {name}_sbox():
    \"\"\"The lookup table as an SBox, whose polynomials call cell 0 x0.\"\"\"
    from sage.crypto.sbox import SBox

    return SBox([{name}(x) for x in range(1 << {n})], big_endian=False)
"
        );
    }
    let vectors: String = module.vectors.iter().map(|(x, y)| format!("    ({x}, {y}),\n")).collect();
    let upper = name.to_uppercase();
    code += &format!(
        "\n\n{upper}_VECTORS = [\n{vectors}]\nassert all({name}(x) == y for x, y in {upper}_VECTORS)\n"
    );
    if let Some(inverse) = module.functions.get(1) {
        code += &format!("assert all({}(y) == x for x, y in {upper}_VECTORS)\n", inverse.name);
    }
    code
}
