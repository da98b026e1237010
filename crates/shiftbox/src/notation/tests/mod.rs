mod dialects;
mod files;
mod pasted;
pub(crate) mod renaming;

use crate::reference::{self, Random};
use crate::{Error, NamedRule, Rule, parse_rings};

const CHI: &str = "x1 + x3 + x2*x3";

#[track_caller]
fn reads(text: &str, q: usize, anf: &str, offset: i64) {
    let rule = Rule::parse(text, q).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!((rule.to_string().as_str(), rule.offset()), (anf, offset), "{text}");
    if q == 2 && text.len() < 1000 {
        renaming::check(text, &[]);
    }
}

#[test]
fn chi_has_many_spellings() {
    let at_cell = [
        "x1+(x2+1)x3",
        "x1 + x2*x3 + x3",
        "x1 ⊕ (1 ⊕ x2)·x3",
        "x₁ ⊕ ¬x₂ ∧ x₃",
        r"x_1\oplus (1\oplus x_2)x_3",
        r"$f(x)=x_{1}\oplus\overline{x_2}\,x_3$",
        "x0 + x1*x2 + x2",
        "y_i = x_i + (x_{i+1}+1)x_{i+2}",
        "a[i] ^ (~a[i+1] & a[i+2]);",
        "A[(x+0) % 5] ^ (~A[(x+1) % 5] & A[(x+2) % 5])",
        "a ^ (!b & c)",
        "a+(b+1)c",
        "X1 XOR (NOT X2 AND X3)",
        "x ^ (~(x >>> 1) & (x >>> 2))",
        "x ^ (!x.rotate_right(1) & x.rotate_right(2))",
        "hex:9a",
        "HEX: 0x9A",
        "table:0101 1001",
        "landscape:*01",
        "lut:[0, 3, 6, 1, 5, 4, 2, 7]",
        "chi",
        "χ",
        "Keccak",
        "a[i] ^= ~a[i+1] & a[i+2]; // chi",
        "A[x][y] = B[x][y] ^ (~B[x+1][y] & B[x+2][y])",
        "a + bc + c",
        "x(1) + (x(2) + 1)x(3)",
        "x(i) ^ ~x(i + 1) & x(i+2)",
        "a ^ ~bc",
        r"x_1 + \bar{x}_2 x_3 \pmod 2",
        "x1 + x̄2 x3",
        "x1 + x2'x3",
        "x[0] ^ ~x[1] & x[2]",
        "w ^ (~ROTR64(w, 1) & ror(w, 2))",
        r"\left(x_2 \oplus 1\right) \cdot x_3 \oplus x_1.",
        "f(c, b, a) = c + (b+1)a",
        "xᵢ ⊕ ¬xᵢ₊₁ ∧ xᵢ₊₂",
        "x1 ^^ x3 ^^ x2*x3",
        "let y = s ^ (!s.rotate_right(1) & s.rotate_right(2));",
        "x ⊕ ¬(x ⋙ 1) ∧ x ⋙ 2",
        "x1 ^ !x2 & x3",
        "x1 + x3**2 + x2x3",
    ];
    at_cell.iter().for_each(|text| reads(text, 2, CHI, 0));
    let centred = [
        "x[i-1] ^ (~x[i] & x[i+1])",
        "wolfram:210",
        "Rule 210",
        "rule210",
        "l ^ (~c & r)",
        "y[i+1] = x[i] + ~x[i+1]x[i+2]",
        "x[(i+n-1)%n] ^ ~x[i] & x[(i+1)%n]",
    ];
    centred.iter().for_each(|text| reads(text, 2, CHI, -1));
}

#[test]
fn rules_are_trimmed_and_keep_their_offset() {
    for (text, anf, offset) in [
        ("a0^(a1|~a2)", "1 + x1 + x3 + x2*x3", 0),
        ("p xor (q or r)", "x1 + x2 + x3 + x2*x3", 0),
        ("landscape:1*01", "x2 + x1*x4 + x1*x3*x4", -1),
        ("landscape:*0-1", "x1 + x4 + x2*x4", 0),
        ("landscape:*1,1*", "x1 + x2 + x3 + x1*x3", -1),
        ("((x <<< 1) & (x <<< 8)) ^ (x <<< 2)", "x7 + x1*x8", -8),
        ("monolith", "x4 + x1*x2 + x1*x2*x3", -4),
        ("x2 + x3*x4 + x9 + x9", "x1 + x2*x3", 1),
        ("x1 + x40 + x40", "x1", 0),
        ("x1*x1 + x2", "x1 + x2", 0),
        ("hex:ffff", "1", 0),
        ("0", "0", 0),
        ("lut:0,0,0,0,0,0,0,7", "x1*x2*x3", 0),
        ("wolfram:170", "x1", 1),
        ("wolfram:6:2", "x1 + x2", -1),
        ("a[i] |= a[i+1]", "x1 + x2 + x1*x2", 0),
        ("x &= x <<< 1", "x1*x2", -1),
        ("x1 *= x2 + x3", "x1*x2 + x1*x3", 0),
        ("a[i] ^= a[i+1] | a[i+2]", "x1 + x2 + x3 + x2*x3", 0),
        (r"x_2 \oplus= x_1 x_3", "x2 + x1*x3", -1),
        ("x[1] ^= x[0] & x[2]", "x2 + x1*x3", -1),
        ("b ^= a & c", "x2 + x1*x3", -1),
        ("y[1] = x[1] + x[0]*x[2]", "x2 + x1*x3", -1),
        ("f_2 = x_2 + x_1 x_3", "x2 + x1*x3", 0),
        ("A1 + A2*A3", "x1 + x2*x3", 0),
        ("x1 | x2 ^ x3 & x1", "x1 + x2 + x1*x2", 0),
    ] {
        reads(text, 2, anf, offset);
    }
}

#[test]
fn larger_alphabets_are_polynomials() {
    reads("x0^2 + x1", 251, "x2 + x1^2", 0);
    reads("a[i] -= a[i+1]^2 + 1", 3, "2 + x1 + 2*x2^2", 0);
    reads("x1^3 - 2x2 (mod 3)", 3, "x1 + x2", 0);
    reads("-a² + ab^0 - a", 5, "4*x1^2", 0);
    reads("2*x1 + 1", 4, "table:1313", 0);
    reads("wolfram:21:1", 3, "x1", 0);
    reads("table:0,1,2,3,4,5,6,7,8,9,10", 11, "x1", 0);
}

#[test]
fn errors_name_the_cause_and_point_at_the_place() {
    for (text, q, cause, place) in [
        ("210", 2, "Wolfram number or a truth table", "210"),
        ("01011001", 2, "table:01011001", "01011001"),
        ("x1^2 + x2", 2, "^ is XOR, so 2 is no operand", "2"),
        ("x1 + (x2*x3", 2, "unclosed bracket", "("),
        ("x1 + x2)", 2, "closes nothing", ")"),
        ("table:0101100", 2, "7 entries is not a power of two", "0101100"),
        ("lut:0,1,2,3,4,5,7,6", 2, "S(3) = 3 becomes S(6) = 6, but S(6) is 7", ""),
        ("x1 + x40", 2, "diameter 40 is over the limit", ""),
        ("landscape:01", 2, "no * marks the cell", "01"),
        ("x1 + a", 2, "two kinds of variable", "a"),
        ("a[i] ^ b[i+1]", 2, "two kinds of variable", "b[i+1]"),
        ("A[x+1][y] ^ A[x][y+1]", 2, "two kinds of variable", "A[x][y+1]"),
        ("keccack", 2, "did you mean `keccak`", "keccack"),
        ("D4", 2, "unknown name", "D4"),
        ("wolfrom:30", 2, "did you mean `wolfram:`", "wolfrom:"),
        ("x ^ (x >> 1)", 2, "to rotate", ">>"),
        ("x >>> 1 + x", 2, "rotation amount", "+"),
        ("x1 +", 2, "ends too early", "+"),
        ("x1 + x2 = x3", 2, "left of `=`", "+"),
        ("!⊕=0", 2, "left of `=`", "!"),
        ("x1 == x2", 2, "comparison", "=="),
        ("x1 != x2", 2, "comparison", "!="),
        ("x1 /= x2", 2, "unexpected `/`", "/"),
        ("x_1 + x_2^{1}", 2, "superscript", "{"),
        ("chi + 1", 2, "named rule chi", "chi"),
        ("chi <<< 1", 2, "named rule chi", "chi"),
        ("~D1", 2, "named rule D1", "D1"),
        ("chi2", 2, "did you mean `chi`", "chi2"),
        ("hex:9g", 2, "unexpected `g`", "g"),
        ("x1 & x2", 3, "only for bits", "&"),
        ("x1 + x3", 251, "diameter 3 is over the limit of 2", ""),
        ("chi", 3, "only for bits", ""),
        ("x1 + x2 mod 5", 3, "mod 3", "mod"),
        ("", 2, "empty", ""),
    ] {
        let error = Rule::parse(text, q).expect_err(text);
        // No part of a faulty formula may pass as its name.
        assert!(text.starts_with("wolfrom") || NamedRule::parse(text, q).is_err(), "{text}");
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{text}: {error}");
        assert_eq!(
            if let Error::Syntax { text, span, .. } = &error { &text[span.clone()] } else { "" },
            place,
            "{text}"
        );
    }
}

#[test]
fn limits_are_refused_and_reached() {
    let nested = |depth: usize| format!("{}x1{}", "(".repeat(depth), ")".repeat(depth)).parse::<Rule>();
    assert!(nested(256).is_ok());
    assert!(nested(257).unwrap_err().to_string().contains("nesting"));
    assert!(("~".repeat(100_000) + "x1").parse::<Rule>().unwrap_err().to_string().contains("nesting"));
    assert!("x1+".repeat(400_000).parse::<Rule>().unwrap_err().to_string().contains("1 MiB"));
    reads(&("x1+".repeat(300_000) + "x16"), 2, "x1", 15);
}

#[test]
fn what_is_written_reads_back() {
    let mut random = Random::new(1);
    for (q, k) in [(2, 1), (2, 3), (2, 5), (2, 8), (3, 3), (4, 2), (7, 2), (13, 2)].repeat(12) {
        let rule = random.rule(q, k);
        let at_cell = Rule::from_table(rule.table(), q, 0).unwrap();
        assert_eq!(Rule::parse(&rule.to_string(), q).as_ref(), Ok(&at_cell));
        assert_eq!(Rule::parse(&rule.spelling(), q).as_ref(), Ok(&rule), "{}", rule.spelling());
        let wolfram = format!("wolfram:{}:{}", rule.wolfram_number(), rule.width().max(3));
        assert_eq!(Rule::parse(&wolfram, q).unwrap().table(), rule.table());
        if q != 4 {
            assert_eq!(Rule::parse(&rule.latex(), q), Ok(at_cell));
        }
        let n = k + random.below(2);
        let lut = reference::lut(&rule, n);
        let recovered = Rule::parse(&format!("lut:{lut:?}"), q).unwrap();
        assert!(reference::lut(&recovered, n) == lut && recovered.diameter() <= rule.diameter());
    }
    (0..256).for_each(|number| {
        assert_eq!(
            format!("wolfram:{number}").parse::<Rule>().unwrap().wolfram_number(),
            (number as u32).into()
        )
    });
}

#[test]
fn ring_lists_include_both_ends() {
    assert_eq!(parse_rings("5, 8..10,257,9,3-4"), Ok(vec![5, 8, 9, 10, 257, 3, 4]));
    for bad in ["", "0", "4097", "9..5", "1..99999999999999999999", "5,", "x"] {
        assert!(parse_rings(bad).unwrap_err().is_bad_input(), "{bad}");
    }
}
