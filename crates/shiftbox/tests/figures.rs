//! Figures that other programs computed, and figures that the paper prints.

use shiftbox::{
    Agreement, Analysis, Budget, NamedRule, Query, Run, RunOptions, Table, TableKind, Task, Value,
};

/// Compares each cell of a table whose first columns are a rule and a ring, and counts the cells.
fn compare(table: &str) -> usize {
    let mut lines = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let (keys, budget, mut compared) = (lines.next().unwrap(), Budget::default(), 0);
    for cells in lines {
        let (named, n) = (NamedRule::parse(cells[0], 2).unwrap(), cells[1].parse().unwrap());
        if let Some(name) = &named.name {
            assert_eq!(name.parse(), Ok(named.rule.clone()), "the catalogue's {name}");
        }
        let ring = Analysis::new(named.rule.clone(), &budget).ring(n).unwrap();
        let get = |key| ring.get(key).map_or("-".into(), |answer| answer.value.to_string());
        for (&key, expected) in keys.iter().zip(&cells).skip(2) {
            let computed = match key {
                "linearity" => ((1 << n) - 2 * get("nonlinearity").parse::<i64>().unwrap()).to_string(),
                "lut" => itertools::join(
                    Table::new(&named.rule, n, TableKind::Lut, &budget).unwrap().rows().flatten(),
                    " ",
                ),
                _ => get(key),
            };
            assert_eq!(computed, *expected, "{key} of {} at n = {n}", cells[0]);
            compared += 1;
        }
    }
    compared
}

#[test]
fn the_papers_rules_have_the_values_of_brute_force() {
    assert_eq!(compare(include_str!("figures/paper-rules.tsv")), 246 * 12);
}

#[test]
fn values_agree_with_sage() {
    assert_eq!(compare(include_str!("figures/sage.tsv")), 66 * 12);
}

#[test]
fn the_census_is_the_recomputed_appendix_a() {
    let mut computed = String::from("k,n,potential,ends_differ,liftings,deg1,deg2,deg3,deg4\n");
    for (k, last, max_degree) in [(3, 19, None), (4, 23, None), (5, 20, None), (6, 20, Some(2))] {
        let mut query = Query::new(k);
        (query.task, query.rings, query.max_degree) = (Task::Census, (k..=last).collect(), max_degree);
        for row in Run::start(&query, RunOptions::default()).unwrap().map(Result::unwrap) {
            let Value::Histogram(counts) = &row["by_degree"] else { panic!("no histogram") };
            let degrees =
                (1..=4).map(|d| counts.iter().find(|c| c.0 == d).map(|c| c.1.clone()).unwrap_or_default());
            let totals =
                ["n", "potential", "ends_differ", "liftings"].map(|key| row[key].to_string()).join(",");
            computed += &format!("{k},{totals},{}\n", itertools::join(degrees, ","));
        }
    }
    assert_eq!(computed, include_str!("figures/census.csv"));
}

#[test]
fn the_paper_is_reproduced_but_for_its_known_differences() {
    let claims = shiftbox::reproduce(&Budget::default()).unwrap();
    let differing: Vec<_> = claims.iter().filter(|claim| claim.agreement == Agreement::Differs).collect();
    assert!(differing.is_empty(), "{differing:#?}");
    assert!(claims.iter().filter(|claim| claim.agreement == Agreement::Agrees).count() > 240);
}
