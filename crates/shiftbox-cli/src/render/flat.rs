//! Reports as rows of a table.

use shiftbox::Value;

type Cells = Vec<(String, Value)>;

/// The keys of a report's objects that are no metrics.
const NOTES: [&str; 3] = ["witnesses", "methods", "words"];

pub(super) fn metrics_of(object: &Value) -> impl Iterator<Item = &(String, Value)> {
    object.entries().iter().filter(|(key, _)| !NOTES.contains(&key.as_str()))
}

/// One row for each ring of a report, with the rule and what holds for all n repeated in each.
pub fn flatten(report: &Value) -> Vec<Cells> {
    let (lifting, rings) = (&report["lifting"], report["rings"].items());
    let mut common: Cells = vec![("name".into(), report["rule"]["name"].clone())];
    common.extend(metrics_of(&report["rule"]).filter(|(key, _)| key != "name").cloned());
    for (key, value) in metrics_of(lifting) {
        // A sequence shares its key with a ring's metric, and reads best in words.
        let is_sequence = shiftbox::metrics().iter().filter(|metric| metric.key == key).count() > 1;
        common.push(if is_sequence {
            (format!("{key}_for_all_n"), lifting["words"][key].clone())
        } else {
            (key.clone(), value.clone())
        });
    }
    let row = |ring: &Value| {
        let mut cells = common.clone();
        cells.extend(metrics_of(ring).filter(|(key, _)| common.iter().all(|cell| cell.0 != *key)).cloned());
        let concerns = |skip: &&Value| skip["n"] == Value::Null || skip["n"] == ring["n"];
        let reasons: Vec<String> = report["skipped"]
            .items()
            .iter()
            .filter(concerns)
            .map(|skip| format!("{}: {}", skip["metric"], reason(skip)))
            .collect();
        cells.push(("skipped".into(), reasons.join("; ").into()));
        cells
    };
    if rings.is_empty() { vec![row(&Value::Null)] } else { rings.iter().map(row).collect() }
}

/// Why a value is null, with what is known and the flag that helps.
pub(super) fn reason(skip: &Value) -> String {
    let part = |key: &str, before: &str| {
        if skip[key] == Value::Null { String::new() } else { format!("; {before}{}", skip[key]) }
    };
    format!("{}{}{}", skip["reason"], part("established", "established: "), part("flag", "raise "))
}

fn rule_of(report: &Value) -> Option<shiftbox::Rule> {
    let rule = &report["rule"];
    let (Value::Int(q), Value::Int(offset)) = (&rule["alphabet"], &rule["offset"]) else { return None };
    let at_cell = shiftbox::Rule::parse(&rule["anf"].to_string(), *q as usize).ok()?;
    shiftbox::Rule::from_table(at_cell.table(), *q as usize, *offset).ok()
}

/// The columns that a paper would print: the rule, and the metrics of each ring.
pub(super) fn for_paper(report: &Value) -> Vec<Cells> {
    let ring = report["rings"].items().first().unwrap_or(&Value::Null);
    let basic = |key: &str| {
        ["name", "anf", "diameter", "degree"].contains(&key)
            || ring.entries().iter().any(|cell| cell.0 == key)
    };
    let wanted = |(key, value): &(String, Value)| {
        basic(key) || *ring == Value::Null && matches!(value, Value::Bool(_) | Value::Int(_))
    };
    let with_formula = |(key, value): (String, Value)| {
        let formula = || rule_of(report).map(|rule| rule.latex_spelling().into());
        if let Some(formula) = (key == "anf").then(formula).flatten() {
            (super::latex::FORMULA.into(), formula)
        } else {
            (key, value)
        }
    };
    flatten(report)
        .into_iter()
        .map(|cells| cells.into_iter().filter(wanted).map(with_formula).collect())
        .collect()
}

/// A search result on one line: its metrics, ring by ring, and then the rule.
pub(super) fn one_line(report: &Value) -> Cells {
    let (rule, rings) = (&report["rule"], report["rings"].items());
    let hidden = [
        "anf",
        "canonical",
        "diameter",
        "offset",
        "alphabet",
        "arithmetic",
        "almost",
        "proper",
        "virtual",
        "apn",
    ];
    let mut cells: Cells = metrics_of(rule)
        .chain(metrics_of(&report["lifting"]))
        .filter(|cell| !hidden.contains(&&*cell.0))
        .cloned()
        .collect();
    for ring in rings {
        for (key, value) in
            metrics_of(ring).filter(|(key, _)| key != "n" && rule.entries().iter().all(|cell| cell.0 != *key))
        {
            let heading = if rings.len() > 1 { format!("{key}@{}", ring["n"]) } else { key.clone() };
            cells.push((
                heading,
                if value.number().is_some() { super::within(value, 14).into() } else { value.clone() },
            ));
        }
    }
    cells.sort_by_key(|(key, _)| key == "formula");
    cells.push(("rule".into(), rule_of(report).map(|rule| rule.spelling()).into()));
    cells
}
