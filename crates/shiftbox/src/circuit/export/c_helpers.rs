//! The helper functions of generated C.

use super::module::{Module, lines_of, literal, word_bits};
use super::words::Move;
use crate::Rule;
use crate::gf2::{Shuffle, Swap};

pub(super) fn helper(module: &Module, how: Move) -> String {
    let (name, upper, n) = (&module.name, &module.upper, module.n);
    match (how, module.walked()) {
        (Move::Shuffle(multiplier), _) => shuffle(module, multiplier),
        (Move::Walk, Some(rule)) => walk(module, rule),
        _ if n > 64 => wide_rotation(name, upper, n),
        _ => rotation(name, &format!("uint{}_t", word_bits(n)), &format!("{upper}_MASK"), n),
    }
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

fn shuffle(module: &Module, multiplier: usize) -> String {
    let (name, upper, n) = (module.helper(Move::Shuffle(multiplier)), &module.upper, module.n);
    let Shuffle { swaps, limbs } = Shuffle::new(n, multiplier);
    let about = format!("\n// Moves bit {multiplier}*i mod {n} to bit i, by masked swaps");
    if n <= 64 {
        let word = format!("uint{}_t", word_bits(n));
        let swap = |Swap { distance, mask }: &Swap| {
            format!(
                "    t = (w ^ w >> {distance}) & {};\n    w ^= t | t << {distance};\n",
                literal(mask, ['{', '}'])
            )
        };
        let swaps: String = swaps.iter().map(swap).collect();
        return format!(
            "{about}.\nstatic inline {word} {name}({word} x)\n{{\n    uint64_t w = x, t;\n{swaps}    return ({word})w;\n}}\n"
        );
    }
    let masks = lines_of(
        swaps.iter().flat_map(|swap| swap.mask.limbs()).map(|limb| format!("{limb:#018x}")),
        "        ",
    );
    let swap = |(number, Swap { distance, .. }): (usize, &Swap)| match distance {
        0..64 => format!("    {name}_within(w, masks + {}, {distance});\n", number * limbs),
        _ => format!("    {name}_between(w, masks + {}, {});\n", number * limbs, distance / 64),
    };
    let calls: String = swaps.iter().enumerate().map(swap).collect();
    let within = format!(
        "
// Swaps each bit of the mask with the one d places above it, within its word.
static inline void {name}_within(uint64_t w[{limbs}], const uint64_t *mask, unsigned d)
{{
    for (unsigned i = 0; i < {limbs}; i++) {{
        uint64_t t = (w[i] ^ w[i] >> d) & mask[i];
        w[i] ^= t | t << d;
    }}
}}
"
    );
    let between = format!(
        "
// Swaps each bit of the mask with the one d words above it.
static inline void {name}_between(uint64_t w[{limbs}], const uint64_t *mask, unsigned d)
{{
    for (unsigned block = 0; block < {limbs}; block += 2 * d)
        for (unsigned i = block; i < block + d; i++) {{
            uint64_t t = (w[i] ^ w[i + d]) & mask[i];
            w[i] ^= t;
            w[i + d] ^= t;
        }}
}}
"
    );
    let used: String = [("_within(", within), ("_between(", between)]
        .into_iter()
        .filter(|(call, _)| calls.contains(call))
        .map(|(_, code)| code)
        .collect();
    format!(
        "{used}{about} on {} bits.
static inline void {name}(uint64_t y[{upper}_WORDS], const uint64_t x[{upper}_WORDS])
{{
    static const uint64_t masks[] = {{
{masks}    }};
    uint64_t w[{limbs}] = {{0}};
    for (unsigned i = 0; i < {upper}_WORDS; i++)
        w[i] = x[i];
{calls}    for (unsigned i = 0; i < {upper}_WORDS; i++)
        y[i] = w[i];
}}
",
        64 * limbs
    )
}

fn walk(module: &Module, rule: &Rule) -> String {
    let (name, upper, n, vertices) = (module.helper(Move::Walk), &module.upper, module.n, rule.vertices());
    let (word, cells) = (format!("uint{}_t", word_bits(n)), rule.width() - 1);
    let outputs = lines_of(rule.table().iter().map(u8::to_string), "    ");
    let (signature, y, clear, set, end) = match n > 64 {
        true => (
            format!("void {name}(uint64_t x[{upper}_WORDS], const uint64_t y[{upper}_WORDS])"),
            "y[i / 64] >> i % 64 & 1",
            format!("for (unsigned i = 0; i < {upper}_WORDS; i++)\n        x[i] = 0;"),
            "x[i / 64] |= cell << i % 64;",
            String::new(),
        ),
        false => (
            format!("{word} {name}({word} y)"),
            "(uint64_t)y >> i & 1",
            "uint64_t x = 0;".into(),
            "x |= cell << i;",
            format!("    return ({word})x;\n"),
        ),
    };
    format!(
        "
// The rule's output for each window. Window w leads from the vertex of its first {cells} cells, w % {vertices},
// to that of its last, w / 2.
static const uint8_t {upper}_RULE[{windows}] = {{
{outputs}}};

// Moves the bits at each vertex along the windows that give this output.
static inline void {name}_follow(uint64_t at[{vertices}], uint64_t output)
{{
    uint64_t next[{vertices}] = {{0}};
    for (unsigned w = 0; w < {windows}; w++)
        next[w / 2] |= at[w % {vertices}] & (({upper}_RULE[w] ^ output) - 1);
    for (unsigned v = 0; v < {vertices}; v++)
        at[v] = next[v];
}}

// The preimage of y under the rule: the one closed walk whose windows give y.
static inline {signature}
{{
    // Find the vertex that returns to itself, with one bit for each of up to 64 starts at a time.
    uint64_t at[{vertices}], start[{vertices}];
    for (unsigned first = 0; first < {vertices}; first += 64) {{
        for (unsigned v = 0; v < {vertices}; v++)
            at[v] = (uint64_t)(v / 64 == first / 64) << v % 64;
        for (unsigned i = 0; i < {n}; i++)
            {name}_follow(at, {y});
        for (unsigned v = first; v < first + 64 && v < {vertices}; v++)
            start[v] = at[v] >> v % 64 & 1;
    }}
    // List what it reaches before each cell.
    uint8_t reached[{n}][{vertices}];
    for (unsigned v = 0; v < {vertices}; v++)
        at[v] = start[v];
    for (unsigned i = 0; i < {n}; i++) {{
        for (unsigned v = 0; v < {vertices}; v++)
            reached[i][v] = (uint8_t)at[v];
        {name}_follow(at, {y});
    }}
    // Go back from it through the list. The first cell of each vertex on the way is a cell of x.
    {clear}
    for (unsigned i = {n}; i-- > 0;) {{
        uint64_t output = {y}, cell = 0;
        for (unsigned v = 0; v < {vertices}; v++) {{
            at[v] = start[v];
            start[v] = 0;
        }}
        for (unsigned w = 0; w < {windows}; w++)
            start[w % {vertices}] |= at[w / 2] & reached[i][w % {vertices}] & (({upper}_RULE[w] ^ output) - 1);
        for (unsigned v = 1; v < {vertices}; v += 2)
            cell |= start[v];
        {set}
    }}
{end}}}
",
        windows = 2 * vertices
    )
}
