//! LaTeX that needs no package, and in which a user's text stays text.

use shiftbox::Value;

/// The key of a cell that already holds mathematics, written by the library.
pub(crate) const FORMULA: &str = "f";

/// The text with nothing left in it that LaTeX would act on.
pub fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        // After \\ a bracket or a star would be read as its argument.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        _ if c.is_control() => " ".into(),
        _ if c.is_ascii() || ('À'..='ÿ').contains(&c) && !"ÐÞðþ×÷".contains(c) => c.into(),
        _ => {
            let names =
                "χchi ℓell ιiota γgamma ≤leq ≥geq ≠neq ≡equiv ·cdot …dots ±pm ⊕oplus ≈approx Σsum √surd";
            names
                .split(' ')
                .find_map(|name| name.strip_prefix(c))
                .map_or_else(|| format!("(U+{:04X})", u32::from(c)), |name| format!("$\\{name}$"))
        }
    });
    escaped.collect()
}

pub(crate) fn heading(key: &str) -> String {
    match (key, shiftbox::metrics().iter().rfind(|metric| metric.key == key)) {
        ("n" | FORMULA, _) => format!("${key}$"),
        (_, Some(metric)) if metric.label.contains('_') || metric.label.len() == 1 => {
            format!("${}$", metric.label.replace('ℓ', r"\ell"))
        }
        (_, Some(metric)) => escape(metric.label),
        _ => escape(&key.replace('_', " ")),
    }
}

pub(crate) fn cell(key: &str, value: &Value) -> String {
    let text = crate::numbers::compact(value);
    match value {
        Value::Null => "--".into(),
        Value::Text(formula) if key == FORMULA => format!("${formula}$"),
        Value::Int(_) | Value::Count(_) | Value::Ratio(_) => match text.split_once('^') {
            Some((base, exponent)) => format!("${}^{{{exponent}}}$", base.replace('·', r" \cdot ")),
            None => format!("${text}$"),
        },
        _ => escape(&text),
    }
}
