//! C99: one word up to 64 bits, and an array of words beyond.

use super::words::{Statement, Syntax, rotates, statements};
use super::{Function, Module};

pub(super) fn write(module: &Module) -> String {
    let (name, n, wide) = (&module.name, module.n, module.n > 64);
    let (upper, word) = (name.to_uppercase(), format!("uint{}_t", module.word_bits()));
    let mask = format!("{upper}_MASK");
    let syntax = Syntax {
        not: "~",
        constants: ["0", if wide { "UINT64_MAX" } else { &mask }],
        index: if wide { "[i]" } else { "" },
    };
    let bodies: Vec<_> = module.functions.iter().map(|f| (f, statements(&f.circuit, n, &syntax))).collect();
    let mut code = module.comment("//") + "\n#include <stdint.h>\n\n";
    if wide {
        code += &format!("#define {upper}_WORDS {}\n", n.div_ceil(64));
    }
    code += &format!("#define {mask} UINT{}_C({:#x})\n", module.word_bits(), module.mask());
    if bodies.iter().any(|(_, body)| rotates(body)) {
        code += &if wide { wide_rotation(name, &upper, n) } else { rotation(name, &word, &mask, n) };
    }
    for (function, body) in &bodies {
        code += &format!("\n// {}\n", function.about.replace('`', ""));
        code += &if wide { on_words(module, function, body) } else { on_word(module, function, body, &word) };
    }
    code + &self_test(module, &word)
}

fn rotation(name: &str, word: &str, mask: &str, n: usize) -> String {
    format!(
        "
// Rotates {n} bits right by r, for 0 < r < {n}.
static inline {word} {name}_rotr({word} x, unsigned r)
{{
    x &= {mask};
    return ({word})(x >> r | x << ({n} - r));
}}
"
    )
}

fn wide_rotation(name: &str, upper: &str, n: usize) -> String {
    let (words, bits) = (n / 64, n % 64);
    format!(
        "
// Rotates {n} bits right by r, for 0 < r < {n}, by reading them from two copies in a row.
static inline void {name}_rotr(uint64_t y[{upper}_WORDS], const uint64_t x[{upper}_WORDS], unsigned r)
{{
    uint64_t twice[2 * {upper}_WORDS + 1] = {{0}};
    for (unsigned i = 0; i < {upper}_WORDS; i++)
        twice[i] = x[i];
    twice[{upper}_WORDS - 1] &= {upper}_MASK;
    for (unsigned i = 0; i < {upper}_WORDS; i++) {{
        twice[i + {words}] |= x[i] << {bits};
        twice[i + {words} + 1] |= x[i] >> 1 >> {};
    }}
    for (unsigned i = 0; i < {upper}_WORDS; i++)
        y[i] = twice[i + r / 64] >> r % 64 | twice[i + r / 64 + 1] << 1 << (63 - r % 64);
}}
",
        63 - bits
    )
}

fn unused(function: &Function) -> &'static str {
    if function.rule.is_constant() { "    (void)x;\n" } else { "" }
}

fn on_word(module: &Module, function: &Function, body: &[Statement], word: &str) -> String {
    let (prefix, upper) = (&module.name, module.name.to_uppercase());
    // Narrow words are promoted to int, so their results are cast back.
    let cast =
        |formula: &str| if module.word_bits() < 32 { format!("({word})({formula})") } else { formula.into() };
    let line = |statement: &Statement| match statement {
        Statement::Rotate { name, source, by } => {
            format!("    {word} {name} = {prefix}_rotr({source}, {by});\n")
        }
        Statement::Compute { name: Some(name), formula } => {
            format!("    {word} {name} = {};\n", cast(formula))
        }
        Statement::Compute { name: None, formula } => format!("    return ({formula}) & {upper}_MASK;\n"),
    };
    format!(
        "{word} {}({word} x)\n{{\n{}{}}}\n",
        function.name,
        unused(function),
        body.iter().map(line).collect::<String>()
    )
}

fn on_words(module: &Module, function: &Function, body: &[Statement]) -> String {
    let (prefix, upper) = (&module.name, module.name.to_uppercase());
    let declare = |name: &str| format!("    uint64_t {name}[{upper}_WORDS];\n");
    let each = |name: &str, formula: &str| {
        format!("    for (unsigned i = 0; i < {upper}_WORDS; i++)\n        {name}[i] = {formula};\n")
    };
    let lines = |statement: &Statement| match statement {
        Statement::Rotate { name, source, by } => {
            format!("{}    {prefix}_rotr({name}, {source}, {by});\n", declare(name))
        }
        Statement::Compute { name: Some(name), formula } => declare(name) + &each(name, formula),
        Statement::Compute { name: None, formula } => each("y", formula),
    };
    format!(
        "// Word 0 holds cells 0 to 63. y may be x.\n\
         void {}(uint64_t y[{upper}_WORDS], const uint64_t x[{upper}_WORDS])\n{{\n{}{}    y[{upper}_WORDS - 1] &= {upper}_MASK;\n}}\n",
        function.name,
        unused(function),
        body.iter().map(lines).collect::<String>()
    )
}

fn self_test(module: &Module, word: &str) -> String {
    let upper = module.name.to_uppercase();
    let literal = |state| module.literal(state, ['{', '}']);
    let vectors: String = module
        .vectors
        .iter()
        .map(|(x, y)| format!("        {{{}, {}}},\n", literal(x), literal(y)))
        .collect();
    let check = |(from, function): (usize, &Function)| match (&function.name, 1 - from) {
        (name, to) if module.n <= 64 => {
            format!("        wrong |= {name}(vectors[v][{from}]) ^ vectors[v][{to}];\n")
        }
        (name, to) => format!(
            "        {name}(y, vectors[v][{from}]);\n        for (unsigned i = 0; i < {upper}_WORDS; i++)\n            \
             wrong |= y[i] ^ vectors[v][{to}][i];\n"
        ),
    };
    let checks: String = module.functions.iter().enumerate().map(check).collect();
    let words = if module.n > 64 { format!("[{upper}_WORDS]") } else { String::new() };
    let output = if module.n > 64 { format!(", y{words}") } else { String::new() };
    format!(
        "
#ifdef {upper}_TEST
// Test vectors. Compiled with -D{upper}_TEST, this file exits with 0 when they all hold.
int main(void)
{{
    static const {word} vectors[][2]{words} = {{
{vectors}    }};
    {word} wrong = 0{output};
    for (unsigned v = 0; v < sizeof vectors / sizeof vectors[0]; v++) {{
{checks}    }}
    return wrong != 0;
}}
#endif
"
    )
}
