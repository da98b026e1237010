//! Makes a user's name safe to stand in generated code.

/// Keywords of the four languages, names that the generated code uses, and functions that C compilers know.
const RESERVED: &str = "abort abs abstract acos alignas alignof always and as asin asm assert assign async atan auto \
    automatic await become begin bit bool box break buf byte case casex casez cbrt ceil cell char class config const \
    constexpr continue cos cosh crate deassign def default defparam del design disable do double dyn edge elif else \
    end endcase endfunction endmodule enum erf event except exit exp extern fabs false ffs final finally float floor \
    fma fn for force forever fork free from function gamma gen generate genvar global goto i if impl import in include \
    index initial inline inout input instance int integer is j0 j1 jn join lambda large let library linux localparam log \
    log2 logic long loop macro main malloc match medium memcpy memset mod module move mut n nan nand negedge nmos \
    nonlocal nor not nullptr or out output override parameter pass pmos posedge pow primitive printf priv pub putchar \
    puts raise range real ref reg register release remainder repeat restrict return rint rotl rotr round self short \
    signed sin sinh sizeof small specify sqrt static struct sum super switch table tan tanh task tests time tran tri \
    true trunc try trait type typedef typeof union unix unsafe unsigned unsized use v vectors virtual void volatile wait \
    wand where while wire with wor wrong x xnor xor y y0 y1 yield yn";

/// A lower-case identifier that is valid and free in every language.
pub(super) fn identifier(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let id: String = words.collect::<Vec<_>>().join("_").to_ascii_lowercase().chars().take(48).collect();
    // The temporaries are x or t with a number, and C keeps the names that end in _t.
    let temporary = id
        .strip_prefix(['x', 't'])
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '_'));
    match id.chars().next() {
        None => "sbox".into(),
        Some(first) if first.is_ascii_digit() || temporary => format!("sbox_{id}"),
        Some(_) if id.ends_with("_t") || RESERVED.split_whitespace().any(|word| word == id) => {
            format!("{id}_sbox")
        }
        Some(_) => id.trim_end_matches('_').into(),
    }
}

/// The name on one line of plain ASCII, with everything that could end a comment written as an escape.
pub(super) fn quoted(name: &str) -> String {
    let safe = |c: char| c.is_ascii_alphanumeric() || " _-+=.,()<>".contains(c);
    let escape = |c: char| if safe(c) { c.to_string() } else { format!("{{U+{:04X}}}", u32::from(c)) };
    let text: String = name.chars().take(80).map(escape).collect();
    // A line that starts with a user's word could be read as a directive, such as `synthesis` in Verilog.
    format!("\"{text}\"")
}
