use super::CHI;
use crate::{NamedRule, RuleFile};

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
        ["=x1", "bad line 3", "bad line 4", "bad line 5", "=x1*x2"]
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
