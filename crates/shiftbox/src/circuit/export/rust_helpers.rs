//! The helper functions of generated Rust.

use super::module::{Module, lines_of, literal, word_bits};
use super::words::Move;
use crate::Rule;
use crate::gf2::{Shuffle, Swap};

/// `kind` is the type of a word.
pub(super) fn helper(module: &Module, how: Move, kind: &str) -> String {
    match (how, module.walked()) {
        (Move::Shuffle(multiplier), _) => shuffle(module, multiplier, kind),
        (Move::Walk, Some(rule)) => walk(module, rule, kind),
        _ if module.n == word_bits(module.n) => String::new(),
        _ => rotation(module, kind),
    }
}

fn rotation(module: &Module, kind: &str) -> String {
    let (name, upper, n) = (&module.name, &module.upper, module.n);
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

fn shuffle(module: &Module, multiplier: usize, kind: &str) -> String {
    let (name, n) = (module.helper(Move::Shuffle(multiplier)), module.n);
    let Shuffle { swaps, limbs } = Shuffle::new(n, multiplier);
    let about =
        format!("\n/// Moves bit {multiplier}*i mod {n} to bit i, by masked swaps at these distances.");
    let swap = |Swap { distance, mask }: &Swap| match n > 64 {
        true => {
            let limbs = lines_of(mask.limbs().iter().map(|limb| format!("{limb:#018x}")), "            ");
            format!("        ({distance}, [\n{limbs}        ]),\n")
        }
        false => format!("        ({distance}, {}),\n", literal(mask, ['[', ']'])),
    };
    let (table, count): (String, _) = (swaps.iter().map(swap).collect(), swaps.len());
    if n <= 64 {
        return format!(
            "{about}
fn {name}(mut x: {kind}) -> {kind} {{
    const SWAPS: [(u32, {kind}); {count}] = [
{table}    ];
    for (d, mask) in SWAPS {{
        let t = (x ^ (x >> d)) & mask;
        x ^= t | (t << d);
    }}
    x
}}
"
        );
    }
    format!(
        "{about}
fn {name}(x: {kind}) -> {kind} {{
    static SWAPS: [(usize, [u64; {limbs}]); {count}] = [
{table}    ];
    let mut w = [0; {limbs}];
    w[..x.len()].copy_from_slice(&x);
    for (d, mask) in &SWAPS {{
        w = core::array::from_fn(|i| {{
            if *d < 64 {{
                let t = (w[i] ^ (w[i] >> d)) & mask[i];
                w[i] ^ t ^ (t << d)
            }} else {{
                let other = i ^ (d / 64);
                w[i] ^ ((w[i] ^ w[other]) & mask[i.min(other)])
            }}
        }});
    }}
    core::array::from_fn(|i| w[i])
}}
"
    )
}

fn walk(module: &Module, rule: &Rule, kind: &str) -> String {
    let (name, n, vertices, cells) = (module.helper(Move::Walk), module.n, rule.vertices(), rule.width() - 1);
    let outputs = lines_of(rule.table().iter().map(u8::to_string), "        ");
    let (y, zero, set) = match n {
        65.. => (
            "(y[i / 64] >> (i % 64)) & 1",
            format!("[0; {}]", n.div_ceil(64)),
            "x[i / 64] |= cell << (i % 64)".into(),
        ),
        33.. => ("(y >> i) & 1", "0".into(), "x |= cell << i".into()),
        _ => ("u64::from(y >> i) & 1", "0".into(), format!("x |= (cell as {kind}) << i")),
    };
    format!(
        "
/// The preimage of `y` under the rule: the one closed walk whose windows give `y`. Window w leads from the vertex
/// of its first {cells} cells, w % V, to that of its last, w / 2.
fn {name}(y: {kind}) -> {kind} {{
    const V: usize = {vertices};
    static RULE: [u8; 2 * V] = [
{outputs}    ];
    // All ones if window w gives cell i of y.
    let gives = |w: usize, i: usize| (u64::from(RULE[w]) ^ ({y})).wrapping_sub(1);
    let follow = |at: [u64; V], i: usize| -> [u64; V] {{
        core::array::from_fn(|v| (at[2 * v % V] & gives(2 * v, i)) | (at[(2 * v + 1) % V] & gives(2 * v + 1, i)))
    }};
    // Find the vertex that returns to itself, with one bit for each of up to 64 starts at a time.
    let mut start = [0; V];
    for (block, starts) in start.chunks_mut(64).enumerate() {{
        let at = (0..{n}).fold(core::array::from_fn(|v| u64::from(v / 64 == block) << (v % 64)), follow);
        for (bit, start) in starts.iter_mut().enumerate() {{
            *start = (at[64 * block + bit] >> bit) & 1;
        }}
    }}
    // List what it reaches before each cell.
    let (mut reached, mut at) = ([[0u8; V]; {n}], start);
    for (i, list) in reached.iter_mut().enumerate() {{
        *list = at.map(|bit| bit as u8);
        at = follow(at, i);
    }}
    // Go back from it through the list. The first cell of each vertex on the way is a cell of x.
    let (mut x, mut at) = ({zero}, start);
    for (i, list) in reached.iter().enumerate().rev() {{
        let leads_on = |w: usize| at[w / 2] & gives(w, i);
        at = core::array::from_fn(|v| u64::from(list[v]) & (leads_on(v) | leads_on(v + V)));
        let cell = at.iter().skip(1).step_by(2).fold(0, |cell, bit| cell | bit);
        {set};
    }}
    x
}}
"
    )
}
