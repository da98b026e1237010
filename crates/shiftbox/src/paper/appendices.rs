//! The tables of Appendices A to C.

use super::claims::Claims;
use crate::{Class, Query, Result, Rule, Task, Value};
use itertools::Itertools;

/// The printed cells of Appendix A. A blank one is printed blank.
const APPENDIX_A: &str = include_str!("appendix_a.csv");

const QUADRATIC_LIFTINGS: [&str; 4] = [
    "x1+x2+x3+x2x3+x2x5+x2x6+x3x4+x3x5+x4x5+x4x6+x5x6",
    "x1+x2+x3+x5+x2x3+x4x5+x5x6",
    "x1+x3+x4+x5+x2x3+x3x4+x5x6",
    "x1+x4+x5+x2x3+x2x4+x2x6+x3x4+x3x5+x3x6+x4x5+x5x6",
];

/// Degree, LPU, and DU for n = k..9.
type Figures = (usize, &'static str, &'static [u64]);

/// With (a, b), where ℓ_n is a if b divides n, and otherwise 1.
const APPENDIX_B: [((usize, usize), Figures); 12] = [
    ((3, 2), (2, "1/4", &[2, 4, 8, 16, 32, 64, 128])),
    ((4, 3), (3, "9/16", &[6, 14, 28, 56, 112, 224])),
    ((2, 3), (3, "9/16", &[6, 14, 28, 56, 112, 224])),
    ((4, 3), (3, "9/16", &[10, 24, 42, 80, 162])),
    ((4, 3), (3, "1/4", &[8, 14, 28, 56, 112])),
    ((4, 3), (3, "1/4", &[8, 14, 28, 56, 112])),
    ((4, 3), (3, "1", &[10, 18, 44, 84, 168])),
    ((2, 3), (3, "9/16", &[12, 24, 34, 72, 144])),
    ((5, 4), (4, "49/64", &[18, 38, 78, 156, 312])),
    ((2, 4), (4, "49/64", &[22, 36, 74, 148, 296])),
    ((2, 4), (4, "49/64", &[18, 38, 78, 156, 312])),
    ((3, 4), (4, "25/64", &[14, 24, 48, 96, 192])),
];

const APPENDIX_C: [Figures; 6] = [
    (3, "9/16", &[6, 14, 30, 54, 108, 216]),
    (4, "49/64", &[16, 34, 72, 148, 304]),
    (4, "49/64", &[22, 34, 72, 146, 286]),
    (4, "25/64", &[8, 18, 36, 68, 132]),
    (4, "49/64", &[18, 40, 78, 152, 300]),
    (4, "49/64", &[22, 50, 74, 148, 304]),
];

pub(super) fn census(claims: &mut Claims) -> Result<()> {
    let lines = APPENDIX_A.lines().skip(1).map(|line| line.split(',').collect_vec()).collect_vec();
    for k in 3..=6 {
        let printed = lines.iter().filter(|cells| cells[0] == k.to_string()).collect_vec();
        let (rings, max_degree) = ((k..k + printed.len()).collect(), (k == 6).then_some(2));
        let rows = claims.rows(&Query { task: Task::Census, rings, max_degree, ..Query::new(k) })?;
        for (cells, row) in printed.iter().zip(rows) {
            let by_degree = |degree: i64| match &row["by_degree"] {
                Value::Histogram(counts) => {
                    counts.iter().find(|c| c.0 == degree).map_or("0".into(), |c| c.1.to_string())
                }
                _ => String::new(),
            };
            let totals = ["potential", "ends_differ", "liftings"].map(|key| row[key].to_string());
            let computed = totals.into_iter().chain((1..).map(by_degree)).take(cells.len() - 2).join(", ");
            let printed = cells[2..].iter().map(|cell| if cell.is_empty() { "-" } else { cell }).join(", ");
            let claim = claims.add(format!("k = {k}, n = {}", row["n"]), printed, computed);
            match (k, cells[1]) {
                (5, "6") => {
                    claim.known("15640692, 8060788, 13316, 2, 117, 731, 12466", "two cells are printed blank")
                }
                (5, "7") => claim.known("864762, 442102, 462, 3, 20, 90, 349", "two cells are printed blank"),
                (5, "8") => claim.known("36080, 18077, 31, 3, 0, 11, 17", "18072 is a misprint for 18077"),
                _ => {}
            }
        }
    }
    let rings = vec![11, 13, 15, 17, 19];
    let found = claims.rules(&Query {
        class: Class::Bijective,
        rings,
        min_degree: Some(2),
        max_degree: Some(2),
        ..Query::new(6)
    })?;
    same_classes(
        claims,
        "quadratic liftings at n = 11, 13, …, 19",
        QUADRATIC_LIFTINGS.map(String::from).into(),
        found,
    )
}

/// Whether a printed list has exactly one member of each class that a search finds.
fn same_classes(claims: &mut Claims, item: &str, printed: Vec<String>, found: Vec<Rule>) -> Result<()> {
    let printed = printed.iter().map(|rule| rule.parse::<Rule>()?.canonical()).collect::<Result<Vec<_>>>()?;
    let listed = found.iter().filter(|rule| printed.contains(rule)).count();
    claims.add(
        item,
        format!("{0} classes, {0} listed", printed.len()),
        format!("{} classes, {listed} listed", found.len()),
    );
    Ok(())
}

fn complete_list(claims: &mut Claims, class: Class, prefix: &str, count: usize) -> Result<()> {
    let search = |k| claims.rules(&Query { class, min_degree: Some(2), ..Query::new(k) });
    let found = (1..=5).map(search).flatten_ok().collect::<Result<_>>()?;
    let names = (1..=count).map(|i| format!("{prefix}-{i}")).collect();
    same_classes(claims, &format!("nonlinear {prefix} liftings, k ≤ 5"), names, found)
}

fn figures(claims: &mut Claims, name: &str, (degree, lpu, differentials): Figures) -> Result<()> {
    let (k, last) = (10 - differentials.len(), differentials[differentials.len() - 1]);
    claims.add(format!("{name}: degree"), degree, claims.analysis(name)?.get("degree")?.value);
    let printed = differentials.iter().copied().chain([2 * last, 4 * last, 8 * last]).join(", ");
    claims.add(
        format!("{name}: DU, n = {k}..12"),
        printed,
        claims.listed(name, "differential_uniformity", k..=12)?,
    );
    let values = claims.values(name, "lpu", k..=12)?.iter().map(Value::to_string).collect_vec();
    let usual = &values[values.len() - 1];
    let exceptions = (k..)
        .zip(&values)
        .filter(|(_, value)| *value != usual)
        .map(|(n, value)| format!("; {value} at n = {n}"));
    let claim =
        claims.add(format!("{name}: LPU, n = {k}..12"), lpu, format!("{usual}{}", exceptions.format("")));
    match name {
        "virtual-12" => claim.known("25/64; 49/64 at n = 5", "one value is printed for all n"),
        "proper-6" => claim.known("49/64; 1 at n = 6", "one value is printed for all n"),
        _ => {}
    }
    Ok(())
}

pub(super) fn virtual_liftings(claims: &mut Claims) -> Result<()> {
    complete_list(claims, Class::Virtual, "virtual", APPENDIX_B.len())?;
    for (i, ((largest, period), rest)) in (1..).zip(APPENDIX_B) {
        let name = format!("virtual-{i}");
        let analysis = claims.analysis(&name)?;
        let proved = analysis.get("virtual")?.value == Value::Bool(true);
        let claim = claims.add(
            format!("{name} is virtual"),
            "believed from n ≤ 20",
            if proved { "proved" } else { "refuted" },
        );
        claim.known("proved", "decided for every n by its transition monoid");
        let k = analysis.rule().diameter();
        let printed =
            crate::sequence::Sequence::tabulate(k, k, period, |n| if n % period == 0 { largest } else { 1 });
        claims.add(format!("{name}: ℓ_n"), printed.words(), claims.words(&name, "max_preimages")?);
        figures(claims, &name, rest)?;
    }
    Ok(())
}

pub(super) fn proper_liftings(claims: &mut Claims) -> Result<()> {
    complete_list(claims, Class::Proper, "proper", APPENDIX_C.len())?;
    (1..).zip(APPENDIX_C).try_for_each(|(i, rest)| figures(claims, &format!("proper-{i}"), rest))
}
