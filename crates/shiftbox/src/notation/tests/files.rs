use super::CHI;
use crate::{NamedRule, RuleFile};
use itertools::Itertools;

fn read_file(bytes: &[u8]) -> Vec<String> {
    let describe = |(line, named): (usize, crate::Result<NamedRule>)| match named {
        Ok(named) => format!("{}={}", named.name.unwrap_or_default(), named.rule),
        Err(_) => format!("bad line {line}"),
    };
    RuleFile::new(bytes, 2, None).unwrap().map(describe).collect()
}

#[test]
fn files_are_read_as_people_save_them() {
    let expected = [format!("one={CHI}"), format!("Zoë={CHI}")];
    for text in [
        "one: x1+(x2+1)x3\nZoë: lut:0,3,6,1,5,4,2,7\n",
        "My candidate rules\n\n# first\none = a[i] ^ (~a[i+1] & a[i+2]);\n// second\nZoë: wolfram:210",
        "one\tchi\nZoë\tlut:0,3,6,1,5,4,2,7\t\t\n",
        "one,x1+(x2+1)x3\nZoë,\"lut:0,3,6,1,5,4,2,7\"\n",
        "one,hex:9a,a note\nZoë,lut:0,3,6,1,5,4,2,7\n",
        "one;hex:9a\nZoë;x1+(x2+1)x3\n",
        "name,rule,note\none,chi,\"two\nlines\"\n,,\nZoë, \"lut:0,3,6,1,5,4,2,7\",\n",
        "sep=;\nRules 2026;;\nId;Name;Formula\n1;one;lut:0,3,6,1,5,4,2,7\n2;Zoë;hex:9a\n",
        "| name | rule |\n|---|---|\n| one | chi |\n| Zoë | hex:9a |\n",
    ] {
        for text in [text.to_string(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
            let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
                text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
            };
            let marked = format!("\u{feff}{text}");
            let wide =
                [&text, &marked].map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
            for bytes in wide.into_iter().flatten().chain([text.clone().into(), marked.clone().into()]) {
                assert_eq!(read_file(&bytes), expected, "{text:?}");
            }
        }
    }
}

#[test]
fn a_bad_line_has_its_number_and_spares_the_others() {
    assert_eq!(
        read_file(b"x1\n\nx1+(\nA1, x1+(x2\nZo\xeb: x2\nx1x2\n"),
        ["=x1", "bad line 3", "bad line 4", "Zoë=x1", "=x1*x2"]
    );
    assert_eq!(
        read_file(b"x1+x2x3; x1+x2\nx1 -= x2\nx1+x2, x2*x3\n"),
        ["bad line 1", "=x1 + x2", "bad line 3"]
    );
    assert_eq!(read_file(b"name,rule\na,\"x1+(\nb,x1x2\nc,(\n"), ["bad line 2", "b=x1*x2", "bad line 4"]);
    assert_eq!(read_file(format!("{}\nx1\n", "x".repeat(3 << 20)).as_bytes()), ["bad line 1", "=x1"]);
}

#[test]
fn our_own_tables_keep_their_offset_and_alphabet() {
    let text =
        "name,anf,offset,alphabet,formula\na,x1 + x2,-3,2,x1 + x2\nb,x1 + x2,0,3,\nc,x1,−3.0,2\nd,x1,(3),2";
    let rules: Vec<_> = RuleFile::new(text.as_bytes(), 2, None).unwrap().map(|(_, rule)| rule).collect();
    assert_eq!([0, 2].map(|row| rules[row].as_ref().unwrap().rule.offset()), [-3, -3]);
    assert!(rules[3].as_ref().unwrap_err().to_string().contains("no offset"));
    assert!(rules[1].as_ref().unwrap_err().to_string().contains("q=3"));
}

fn notes(text: &str) -> String {
    let file = RuleFile::new(text.as_bytes(), 2, None).unwrap();
    let of_file: Vec<String> = file.notes().iter().map(|(_, note)| note.clone()).collect();
    of_file
        .into_iter()
        .chain(file.flat_map(|(_, named)| named.unwrap().warnings))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn a_column_is_chosen_by_its_header_and_its_content() {
    let rule_30 = "x1 + x2 + x3 + x2*x3";
    for (text, expected, note) in [
        ("rule,formula\nB2,x1+x2x4", "B2=x1 + x2*x4", "from the column `formula`, not `rule`"),
        ("formula,rule\nx1+x2x4,B2", "B2=x1 + x2*x4", "from the column `formula`"),
        ("rule,formula\n30,x1+x2+x3+x2x3", &format!("30={rule_30}"), "from the column `formula`"),
        ("name,f\nmine,x1+x2x4", "mine=x1 + x2*x4", ""),
        ("f\nx1+x2x4", "=x1 + x2*x4", ""),
        ("name,update\nmine,x1+x2x4", "mine=x1 + x2*x4", "from the column `update`"),
        ("name,rule\nmine,chi", &format!("mine={CHI}"), ""),
        ("name,wolfram\nmine,30", &format!("mine={rule_30}"), ""),
        ("wolfram\n30", &format!("={rule_30}"), ""),
        ("Wolfram number;k\n30;4", "=x2 + x3 + x4 + x1*x2 + x1*x3 + x1*x4 + x3*x4 + x1*x3*x4", ""),
        ("rule,class\n30,chaotic", &format!("={rule_30}"), "read as wolfram:"),
        ("id,truth table\n7,01011001", &format!("7={CHI}"), ""),
        ("id,hex\n7,9a", &format!("7={CHI}"), ""),
        ("anf,formula\nx1+x3+x2x3,x1+(x2+1)x3", &format!("={CHI}"), ""),
        ("My rules\nname,rule\nmine,chi", &format!("mine={CHI}"), "`My rules` is taken for a title"),
    ] {
        assert_eq!(read_file(text.as_bytes()), [expected], "{text}");
        let said = notes(text);
        assert!(said.contains(note) && said.is_empty() == note.is_empty(), "{text}: {said}");
    }
    let two = "f,g\nx1+x2,x1*x2";
    assert!(RuleFile::new(two.as_bytes(), 2, None).err().unwrap().to_string().contains("‹column›"));
    let chosen = RuleFile::new(two.as_bytes(), 2, Some("g")).unwrap().next().unwrap().1.unwrap();
    assert_eq!(chosen.rule.to_string(), "x1*x2");
    let late = format!("f,g\n{}x1+x2,x1*x2", "x1+x2,x2+x1\n".repeat(30));
    assert_eq!(read_file(late.as_bytes()).pop().unwrap(), "bad line 32");
    assert_eq!(read_file(b"name,rule\nmine,x1+x2,x3"), ["bad line 2"]);
}

#[test]
fn nothing_on_a_line_is_dropped_unseen() {
    assert_eq!(read_file(b"x1+x2, x3\nx1+x2,mine\nr1,x1+x2\n"), ["bad line 1", "mine=x1 + x2", "r1=x1 + x2"]);
    for line in ["x1+x2,-1", "mine,x1+x2,64", "A1,chi", "x1+x2 # x3", "x1+x2 : x3"] {
        assert!(!notes(line).is_empty(), "{line}");
    }
    assert_eq!(
        read_file(b"#define f(a,b) ((a)^(b))\n#include <x.h>\n#2: chi"),
        ["=x1 + x2", &format!("#2={CHI}")]
    );
}

#[test]
fn a_rule_may_run_over_several_lines() {
    let text = "uint64_t chi(uint64_t x)\n{\n    uint64_t t = ~rotr(x, 1); // next\n    return x ^ (t & rotr(x, 2));\n}\n\
                const int box[8] = {\n  0, 3, 6, 1,\n  5, 4, 2, 7\n};\n\
                x1 + x3 +\n  x2*x3\n\
                def f(a, b, c):\n    return a ^ (~b & c)\n\
                0 3 6 1\n5 4 2 7\n";
    assert_eq!(read_file(text.as_bytes()), vec![format!("={CHI}"); 5]);
}

fn faults(bytes: &[u8]) -> Vec<String> {
    let file = RuleFile::new(bytes, 2, None).unwrap();
    file.filter_map(|(line, named)| Some(format!("{line}: {}", named.err()?))).collect()
}

#[test]
fn a_function_is_one_record_and_spares_its_neighbours() {
    for function in [
        "def f(a, b, c):\n    t = ~b & c\n\n    # (the last step\n    return a ^ t",
        "#[inline]\nfn f(x: u32) -> u32 {\n\tx ^ (!x.rotate_right(1) & x.rotate_right(2))\n}",
        "/* The S-box\n * of Keccak (\n */\nstatic inline uint64_t\nf(uint64_t x)\n{\n  return x ^ (~rotr(x, 1) & rotr(x, 2));\n}",
        "t = ~a[i+1] & a[i+2];\nb[i] = a[i] ^ t;",
        "x1 + x3\n# the product\n+ x2*x3",
    ] {
        let text = format!("x1*x2\n{function}\nx2 + x1\n");
        let rules = read_file(text.as_bytes());
        let formulas: Vec<&str> = rules.iter().filter_map(|rule| rule.rsplit('=').next()).collect();
        assert_eq!(formulas, ["x1*x2", CHI, "x1 + x2"], "{text}");
    }
    // No part of a faulty one is taken for a rule.
    for faulty in [
        "x1 + x3\n+ x2*",
        "def f(a, b):\n    t = a ^ b\n    return t ^",
        "int f(int a, int b) {\n  t = a ^ b;",
    ] {
        assert_eq!(read_file(format!("{faulty}\nx1*x2").as_bytes()), ["bad line 1", "=x1*x2"], "{faulty}");
    }
    assert_eq!(read_file(b"y = a ^ b;\ny = a & b;\nz = a ^ b;"), ["=x1 + x2", "=x1*x2", "=x1 + x2"]);
}

#[test]
fn an_array_is_one_sbox_in_any_layout() {
    let chi: crate::Rule = "chi".parse().unwrap();
    let budget = crate::Budget::default();
    for n in [3, 9] {
        let lut = crate::Table::new(&chi, n, crate::TableKind::Lut, &budget).unwrap().rows().next().unwrap();
        // The first rows of this one are an S-box by themselves.
        let mut broken: Vec<i64> = (0..1 << n).collect();
        broken.swap(5, 6);
        let layouts =
            [("", " ", "\n", ""), ("", ", ", ",\n", ","), ("", "\t", " // row\n", ""), ("", ",", "\n\n", "")];
        let bracketed = [
            ("[\n", ", ", ",\n", "\n]"),
            ("u16 S[] = {", ",", ", /* ( */\n# row\n", ",};"),
            ("lut:", ",", ",\n", ""),
        ];
        for ((open, comma, end, close), width) in
            layouts.into_iter().chain(bracketed).cartesian_product([1, 4])
        {
            let write = |lut: &[i64]| {
                format!(
                    "{open}{}{close}\nx1*x2\n",
                    lut.chunks(width).map(|row| row.iter().join(comma)).join(end)
                )
            };
            let rules = read_file(write(&lut).as_bytes());
            assert!(rules.len() == 2 && rules[0].ends_with(&format!("={CHI}")), "{}: {rules:?}", write(&lut));
            assert_eq!(read_file(write(&broken).as_bytes()), ["bad line 1", "=x1*x2"], "{}", write(&broken));
        }
    }
    let chi = format!("={CHI}");
    assert_eq!(read_file(b"0 3 6 1\n5 4 2 7\n\n0 1\n2 3\n"), [&chi, "=x1"]);
    assert_eq!(read_file(b"[0,3,6,1,5,4,2,7]\n[0,1,2,3]\n"), [&chi, "=x1"]);
    assert_eq!(read_file(b"[0, 1, 2, 3,\n4, 5, 6, 7,\n"), ["bad line 1"]);
    assert_eq!(read_file(b"1,chi\n2,D1\n3,D1\n").len(), 3);
}

#[test]
fn json_is_read_in_any_layout() {
    let objects = serde_json::json!([
        {"name": "one", "rule": {"anf": CHI, "offset": "0", "alphabet": 2.0}},
        {"Name": "two", "formula": "x1*x2", "remark": "a } and a \" and a ["},
    ]);
    let (one, two) = (&objects[0], &objects[1]);
    for text in [
        format!("{objects}"),
        format!("{objects:#}"),
        format!("{one:#}\n// the other\n{two:#}"),
        format!("{one}{two}"),
        format!("{one},\n{two},\n"),
        format!("{{\"rules\": {objects:#}}}"),
        "[\n  \"one: chi\",\n  \"two: x1*x2\",\n]".into(),
    ] {
        assert_eq!(read_file(text.as_bytes()), [&format!("one={CHI}"), "two=x1*x2"], "{text}");
    }
    assert_eq!(
        read_file(br#"{"lut": [0, 3, 6, 1, 5, 4, 2, 7]} {"wolfram": 210.0}"#),
        vec![format!("={CHI}"); 2]
    );
    assert_eq!(read_file(format!("{{\"name\":\"cut\",\n{two}").as_bytes()), ["bad line 1", "two=x1*x2"]);
    let broken = format!("[\n  {{\n    \"name\" 1\n  }},\n  {two}\n]");
    assert_eq!(read_file(broken.as_bytes()), ["bad line 2", "two=x1*x2"]);
    assert!(faults(broken.as_bytes())[0].contains("line 3"));
    assert!(faults(format!("[{one},\n{two}").as_bytes())[0].contains("never closed"));
    assert!(faults(br#"{"name": "chi", "round": "chi then x[3*i]"}"#)[0].contains("rounds"));
}

#[test]
fn a_legacy_code_page_matters_only_within_a_formula() {
    let table = b"R\xe8gles de f\xe9vrier\nname;rule;r\xe9sum\xe9\nZo\xeb;x1+x2;\xbd\nb;x1*x2;\xe9t\xe9\n";
    assert_eq!(read_file(table), ["Zoë=x1 + x2", "b=x1*x2"]);
    assert_eq!(read_file(b"Zo\xeb = x1+x2\nx1*x2 // \xe9t\xe9"), ["Zoë=x1 + x2", "=x1*x2"]);
    assert_eq!(read_file(b"{\"remark\":\"\x95\\\x8e\xa6\x95\\\",\"rule\":\"x1*x2\"}"), ["=x1*x2"]);
    let named = RuleFile::new(&table[..], 2, None).unwrap().next().unwrap().1.unwrap();
    assert!(named.warnings[0].contains("Windows-1252"));
    for text in [&b"x1\nx1 + \xacx2"[..], b"name,rule\nZo\xeb,x1\xb7x2", b"\n{\"rule\": \"\xacx2\"}"] {
        assert!(faults(text)[0].starts_with("2: the line is not UTF-8"), "{:?}", faults(text));
    }
}

#[test]
fn integers_are_read_as_spreadsheets_write_them() {
    let read = |cell| crate::notation::file::cells::integer::<i64>(cell, "size").ok();
    for cell in ["31", "31.0", "31,00", "3.1E+01", "3,10e1", "'31", " +31 ", "31.000", "=\"31\""] {
        assert_eq!(read(cell), Some(31), "{cell}");
    }
    for cell in ["1,024", "1.024", "1 024", "1.024E+03", "1,024.00"] {
        assert_eq!(read(cell), Some(1024), "{cell}");
    }
    for cell in ["31.5", "3.15E+01", "1.02E+03", "2.000", "3.1E-01", "3 1", "", "1e99"] {
        assert_eq!(read(cell), None, "{cell}");
    }
}

#[test]
fn a_quote_within_a_cell_joins_no_rows() {
    assert_eq!(read_file(b"name,rule,note\na,x1,5\" wide\nb,x1*x2,7\" wide\n"), ["a=x1", "b=x1*x2"]);
}

#[test]
fn a_row_of_totals_is_no_rule() {
    let text = "name,wolfram\na,2.04E+02\nb,2.10E+02\nTotal,414\n";
    assert_eq!(read_file(text.as_bytes()), ["a=x1", &format!("b={CHI}")]);
    assert!(notes(text).contains("line 4 is taken for a row of totals"));
    assert_eq!(read_file(b"name,wolfram\na,?\nTotal,414"), ["bad line 2"]);
}

#[test]
fn binary_data_is_refused_as_a_whole() {
    let refusal = RuleFile::new(&b"x1\n\x89PNG\0\nx2"[..], 2, None).err().unwrap();
    assert!(refusal.to_string().contains("binary data"));
}
