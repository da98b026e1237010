//! Rust: one word up to 64 bits, and an array of words beyond.

use super::module::{Body, Driver, Module, Shape, halves, lines_of, literal, moves, word_bits};
use super::rust_helpers::helper;
use super::words::{Move, Statement, Syntax, inputs};
use crate::gf2::Bits;
use itertools::Itertools;

const BRACKETS: [char; 2] = ['[', ']'];

/// The type of so many bits.
fn kind(bits: usize) -> String {
    if bits > 64 { format!("[u64; {}]", bits.div_ceil(64)) } else { format!("u{}", word_bits(bits)) }
}

fn layout(bits: usize) -> &'static str {
    if bits > 64 { " Word 0 holds cells 0 to 63." } else { "" }
}

pub(super) fn write(module: &Module) -> String {
    let (n, upper, word) = (module.n, &module.upper, format!("u{}", word_bits(module.n)));
    let (constants, index) = (["0", &format!("{word}::MAX")], if n > 64 { "[i]" } else { "" });
    let bodies = module.bodies(&Syntax { not: "!", calls_xor: false, constants, index });
    let mut code = module.comment("//");
    if !fills_word(module) {
        code += &format!("\nconst {upper}_MASK: {word} = {:#x};\n", module.mask());
    }
    for (number, table) in module.tables.iter().enumerate() {
        let entries = lines_of(table.iter().map(|entry| literal(entry, BRACKETS)), "    ");
        let about = "The constant of each round in turn.";
        code += &format!(
            "\n/// {about}\nstatic {upper}_RC{number}: [{}; {}] = [\n{entries}];\n",
            kind(n),
            table.len()
        );
    }
    code.extend(moves(&bodies).into_iter().map(|how| helper(module, how, &kind(n))));
    code.extend(bodies.iter().map(|body| function(module, body)));
    code.extend(module.drivers.iter().map(|driver| rounds(module, driver)));
    code + &tests(module)
}

fn fills_word(module: &Module) -> bool {
    module.n == word_bits(module.n)
}

fn function(module: &Module, (routine, body): &Body) -> String {
    let (kind, names) = (kind(module.n), inputs(routine.function));
    let unread = |is_read: bool| if is_read { "" } else { "_" };
    let words = names
        .iter()
        .enumerate()
        .map(|(input, name)| format!("{}{name}: {kind}", unread(routine.function.reads(input))));
    let lines: String = body.iter().map(|statement| lines(module, statement)).collect();
    let round = module.counts_rounds().then(|| format!("{}round: usize", unread(lines.contains("[round %"))));
    let (visibility, layout) = if routine.is_public { ("pub ", layout(module.n)) } else { ("", "") };
    let parameters = words.chain(round).join(", ");
    format!(
        "\n/// {}{layout}\n{visibility}fn {}({parameters}) -> {kind} {{\n{lines}}}\n",
        routine.about, routine.name
    )
}

fn lines(module: &Module, statement: &Statement) -> String {
    let (upper, n) = (&module.upper, module.n);
    let words = |name: &str, formula: &str| {
        let i = if formula.contains("[i]") { "i" } else { "_" };
        match formula.strip_suffix("[i]").filter(|word| !word.contains([' ', '!'])) {
            Some(word) => format!("    let {name} = {word};\n"),
            None => format!("    let {name}: {} = core::array::from_fn(|{i}| {formula});\n", kind(n)),
        }
    };
    match statement {
        Statement::Move { name, source, how } => match *how {
            Move::Rotate { by, .. } if !fills_word(module) => {
                format!("    let {name} = {}({source}, {by});\n", module.helper(*how))
            }
            Move::Rotate { by, is_left: true } => {
                format!("    let {name} = {source}.rotate_left({});\n", n - by)
            }
            Move::Rotate { by, .. } => format!("    let {name} = {source}.rotate_right({by});\n"),
            _ => format!("    let {name} = {}({source});\n", module.helper(*how)),
        },
        Statement::Constant { name, table } => match module.tables[*table].len() {
            1 => format!("    let {name} = {upper}_RC{table}[0];\n"),
            length => format!("    let {name} = {upper}_RC{table}[round % {length}];\n"),
        },
        Statement::Compute { name: Some(name), formula } if n > 64 => words(name, formula),
        Statement::Compute { name: Some(name), formula } if formula.contains(char::is_alphabetic) => {
            format!("    let {name} = {formula};\n")
        }
        Statement::Compute { name: Some(name), formula } => {
            format!("    let {name}: {} = {formula};\n", kind(n))
        }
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

fn rounds(module: &Module, Driver { name, about, routine, is_inverse }: &Driver) -> String {
    let (n, state) = (module.n, kind(module.state_bits()));
    let (round, argument) = if module.counts_rounds() { ("round", ", round") } else { ("_", "") };
    let range = if *is_inverse && module.counts_rounds() {
        format!("(0..{}).rev()", module.rounds)
    } else {
        format!("0..{}", module.rounds)
    };
    let head = |parameter: &str| {
        format!(
            "\n/// {about}{}\npub fn {name}({parameter}: {state}) -> {state} {{\n",
            layout(module.state_bits())
        )
    };
    if module.shape == Shape::OneWord {
        return format!(
            "{}    for {round} in {range} {{\n        x = {routine}(x{argument});\n    }}\n    x\n}}\n",
            head("mut x")
        );
    }
    let masked = |formula: &str| match (fills_word(module), formula.contains(' ')) {
        (true, _) => formula.into(),
        (false, true) => format!("({formula}) & {}_MASK", module.upper),
        _ => format!("{formula} & {}_MASK", module.upper),
    };
    let (half, [left, right, joined]) = (kind(n), halves(n));
    let list = |limbs: Vec<String>| format!("[\n{}    ]", lines_of(limbs.into_iter(), "        "));
    let word = |mut limbs: Vec<String>| {
        limbs.last_mut().into_iter().for_each(|last| *last = masked(last));
        if n > 64 { list(limbs) } else { limbs.concat() }
    };
    let (left, right, joined) = match 2 * n {
        65.. => (word(left), word(right), list(joined)),
        _ if half == state => (masked(&format!("x >> {n}")), masked("x"), format!("(l << {n}) | r")),
        _ => (
            masked(&format!("(x >> {n}) as {half}")),
            masked(&format!("x as {half}")),
            format!("({state}::from(l) << {n}) | {state}::from(r)"),
        ),
    };
    let step = if *is_inverse {
        format!("(r, {routine}(r, l{argument}))")
    } else {
        format!("({routine}(l, r{argument}), l)")
    };
    format!(
        "{}    let mut l = {left};\n    let mut r = {right};\n    for {round} in {range} {{\n        (l, r) = {step};\n    }}\n    {joined}\n}}\n",
        head("x")
    )
}

fn tests(module: &Module) -> String {
    let pair =
        |(x, y): &(Bits, Bits)| format!("        ({}, {}),\n", literal(x, BRACKETS), literal(y, BRACKETS));
    let (vectors, kind): (String, _) = (module.vectors.iter().map(pair).collect(), kind(module.state_bits()));
    let check =
        |(name, (from, to)): (&str, (char, char))| format!("        assert_eq!({name}({from}), {to});\n");
    let checks: String = module.public_names().into_iter().zip([('x', 'y'), ('y', 'x')]).map(check).collect();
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
