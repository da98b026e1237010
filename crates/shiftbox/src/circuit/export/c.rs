//! C99: one word up to 64 bits, and an array of words beyond.

use super::c_helpers::helper;
use super::module::{Body, Driver, Module, Shape, halves, lines_of, literal, moves, word_bits};
use super::words::{Move, Statement, Syntax, inputs};
use crate::gf2::Bits;
use itertools::Itertools;

const BRACES: [char; 2] = ['{', '}'];

fn word(bits: usize) -> String {
    format!("uint{}_t", word_bits(bits))
}

pub(super) fn write(module: &Module) -> String {
    let (upper, n, wide) = (&module.upper, module.n, module.n > 64);
    let mask = format!("{upper}_MASK");
    let constants = ["0", if wide { "UINT64_MAX" } else { &mask }];
    let bodies = module.bodies(&Syntax {
        not: "~",
        calls_xor: false,
        constants,
        index: if wide { "[i]" } else { "" },
    });
    let mut code = module.comment("//") + "\n#include <stdint.h>\n\n";
    if wide {
        code += &format!("#define {upper}_WORDS {}\n", n.div_ceil(64));
    }
    if module.shape == Shape::Feistel && 2 * n > 64 {
        code += &format!("#define {upper}_STATE_WORDS {}\n", (2 * n).div_ceil(64));
    }
    code += &format!("#define {mask} UINT{}_C({:#x})\n", word_bits(n), module.mask());
    for (number, table) in module.tables.iter().enumerate() {
        let entries = lines_of(table.iter().map(|entry| literal(entry, BRACES)), "    ");
        let (about, limbs) = (
            "The constant of each round in turn.",
            if wide { format!("[{upper}_WORDS]") } else { String::new() },
        );
        code += &format!(
            "\n// {about}\nstatic const {} {upper}_RC{number}[{}]{limbs} = {{\n{entries}}};\n",
            word(n),
            table.len()
        );
    }
    code.extend(moves(&bodies).into_iter().map(|how| helper(module, how)));
    for body in &bodies {
        code += &format!("\n// {}\n", body.0.about.replace('`', ""));
        code += &if wide { on_words(module, body) } else { on_word(module, body) };
    }
    for driver in &module.drivers {
        code += &format!("\n// {}\n", driver.about.replace('`', ""));
        code +=
            &if module.shape == Shape::Feistel { feistel(module, driver) } else { rounds(module, driver) };
    }
    code + &self_test(module)
}

/// The storage class, the parameters after the output, and what silences those that are not read.
fn head(module: &Module, (routine, body): &Body, declare: impl Fn(&str) -> String) -> [String; 3] {
    let names = inputs(routine.function);
    let round = module.counts_rounds().then(|| "unsigned round".to_string());
    let unread =
        names.iter().enumerate().filter(|(input, _)| !routine.function.reads(*input)).map(|(_, name)| *name);
    let reads_round = body
        .iter()
        .any(|line| matches!(line, Statement::Constant { table, .. } if module.tables[*table].len() > 1));
    let unread = unread.chain((round.is_some() && !reads_round).then_some("round"));
    [
        if routine.is_public { "" } else { "static inline " }.into(),
        names.iter().map(|name| declare(name)).chain(round.clone()).join(", "),
        unread.map(|name| format!("    (void){name};\n")).collect(),
    ]
}

fn constant(module: &Module, table: usize) -> String {
    match module.tables[table].len() {
        1 => format!("{}_RC{table}[0]", module.upper),
        length => format!("{}_RC{table}[round % {length}]", module.upper),
    }
}

fn amount(how: Move) -> String {
    if let Move::Rotate { by, .. } = how { format!(", {by}") } else { String::new() }
}

fn on_word(module: &Module, body: &Body) -> String {
    let (word, upper) = (word(module.n), &module.upper);
    // Narrow words are promoted to int, so their results are cast back.
    let cast = |formula: &str| {
        if word_bits(module.n) < 32 { format!("({word})({formula})") } else { formula.into() }
    };
    let line = |statement: &Statement| match statement {
        Statement::Move { name, source, how } => {
            format!("    {word} {name} = {}({source}{});\n", module.helper(*how), amount(*how))
        }
        Statement::Constant { name, table } => format!("    {word} {name} = {};\n", constant(module, *table)),
        Statement::Compute { name: Some(name), formula } => {
            format!("    {word} {name} = {};\n", cast(formula))
        }
        Statement::Compute { name: None, formula } if formula.contains(' ') => {
            format!("    return ({formula}) & {upper}_MASK;\n")
        }
        Statement::Compute { name: None, formula } => format!("    return {formula} & {upper}_MASK;\n"),
    };
    let [storage, parameters, unread] = head(module, body, |name| format!("{word} {name}"));
    format!(
        "{storage}{word} {}({parameters})\n{{\n{unread}{}}}\n",
        body.0.name,
        body.1.iter().map(line).format("")
    )
}

fn on_words(module: &Module, body: &Body) -> String {
    let upper = &module.upper;
    let declare = |name: &str| format!("    uint64_t {name}[{upper}_WORDS];\n");
    let each = |name: &str, formula: &str| {
        format!("    for (unsigned i = 0; i < {upper}_WORDS; i++)\n        {name}[i] = {formula};\n")
    };
    let lines = |statement: &Statement| match statement {
        Statement::Move { name, source, how } => {
            format!("{}    {}({name}, {source}{});\n", declare(name), module.helper(*how), amount(*how))
        }
        Statement::Constant { name, table } => {
            format!("    const uint64_t *{name} = {};\n", constant(module, *table))
        }
        Statement::Compute { name: Some(name), formula } => declare(name) + &each(name, formula),
        Statement::Compute { name: None, formula } => each("y", formula),
    };
    let [storage, parameters, unread] =
        head(module, body, |name| format!("const uint64_t {name}[{upper}_WORDS]"));
    let layout = if body.0.is_public { LAYOUT } else { "" };
    format!(
        "{layout}{storage}void {}(uint64_t y[{upper}_WORDS], {parameters})\n{{\n{unread}{}    y[{upper}_WORDS - 1] &= {upper}_MASK;\n}}\n",
        body.0.name,
        body.1.iter().map(lines).format("")
    )
}

const LAYOUT: &str = "// Word 0 holds cells 0 to 63. y may be x.\n";

/// The head of the loop over the rounds, and the last argument of the call in it.
fn round_loop(module: &Module, driver: &Driver) -> (String, &'static str) {
    let head = match driver.is_inverse {
        true => format!("for (unsigned round = {}; round-- > 0;)", module.rounds),
        false => format!("for (unsigned round = 0; round < {}; round++)", module.rounds),
    };
    (head, if module.counts_rounds() { ", round" } else { "" })
}

fn rounds(module: &Module, driver: &Driver) -> String {
    let (Driver { name, routine, .. }, upper, word) = (driver, &module.upper, word(module.n));
    let (each_round, round) = round_loop(module, driver);
    if module.n <= 64 {
        return format!(
            "{word} {name}({word} x)\n{{\n    {each_round}\n        x = {routine}(x{round});\n    return x;\n}}\n"
        );
    }
    format!(
        "{LAYOUT}void {name}(uint64_t y[{upper}_WORDS], const uint64_t x[{upper}_WORDS])
{{
    for (unsigned i = 0; i < {upper}_WORDS; i++)
        y[i] = x[i];
    {each_round}
        {routine}(y, y{round});
}}
"
    )
}

fn feistel(module: &Module, driver: &Driver) -> String {
    let (Driver { name, routine, .. }, upper, n) = (driver, &module.upper, module.n);
    let ((each_round, round), half) = (round_loop(module, driver), word(n));
    let (read, other) = if driver.is_inverse { ("r", "l") } else { ("l", "r") };
    let step = match n > 64 {
        true => format!(
            "        uint64_t t[{upper}_WORDS];\n        {routine}(t, {read}, {other}{round});\n        \
             for (unsigned i = 0; i < {upper}_WORDS; i++) {{\n            {other}[i] = {read}[i];\n            \
             {read}[i] = t[i];\n        }}\n"
        ),
        false => format!(
            "        {half} t = {routine}({read}, {other}{round});\n        {other} = {read};\n        {read} = t;\n"
        ),
    };
    let rounds = format!("    {each_round} {{\n{step}    }}\n");
    if 2 * n <= 64 {
        let state = word(2 * n);
        return format!(
            "{state} {name}({state} x)\n{{\n    {half} l = ({half})(x >> {n} & {upper}_MASK), r = ({half})(x & {upper}_MASK);\n\
             {rounds}    return ({state})(({state})l << {n} | r);\n}}\n"
        );
    }
    let [left, right, joined] = halves(n);
    let declare = |name: &str, mut limbs: Vec<String>| {
        limbs.last_mut().into_iter().for_each(|last| *last = format!("({last}) & {upper}_MASK"));
        match n > 64 {
            true => format!(
                "    uint64_t {name}[{upper}_WORDS] = {{\n{}    }};\n",
                lines_of(limbs.into_iter(), "        ")
            ),
            false => format!("    uint64_t {name} = {};\n", limbs[0]),
        }
    };
    let stores = joined.iter().enumerate().map(|(index, limb)| format!("    y[{index}] = {limb};\n"));
    format!(
        "{LAYOUT}void {name}(uint64_t y[{upper}_STATE_WORDS], const uint64_t x[{upper}_STATE_WORDS])\n{{\n{}{}{rounds}{}}}\n",
        declare("l", left),
        declare("r", right),
        stores.format("")
    )
}

fn self_test(module: &Module) -> String {
    let (upper, bits) = (&module.upper, module.state_bits());
    let count = format!("{upper}_{}WORDS", if module.shape == Shape::Feistel { "STATE_" } else { "" });
    let pair =
        |(x, y): &(Bits, Bits)| format!("        {{{}, {}}},\n", literal(x, BRACES), literal(y, BRACES));
    let vectors: String = module.vectors.iter().map(pair).collect();
    let check = |(from, name): (usize, &str)| match 1 - from {
        to if bits <= 64 => format!("        wrong |= {name}(vectors[v][{from}]) ^ vectors[v][{to}];\n"),
        to => format!(
            "        {name}(y, vectors[v][{from}]);\n        for (unsigned i = 0; i < {count}; i++)\n            \
             wrong |= y[i] ^ vectors[v][{to}][i];\n"
        ),
    };
    let checks: String = module.public_names().into_iter().enumerate().map(check).collect();
    let (words, word) = (if bits > 64 { format!("[{count}]") } else { String::new() }, word(bits));
    let output = if bits > 64 { format!(", y{words}") } else { String::new() };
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
