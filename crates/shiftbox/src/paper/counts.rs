//! The counts and examples in the body of the paper.

use super::claims::Claims;
use crate::search::permutive_counts;
use crate::{Class, Query, Result};
use itertools::Itertools;

pub(super) fn potential_liftings(claims: &mut Claims) -> Result<()> {
    for (k, [size, ends_differ, bound, classes, permutive]) in
        [(3, [10, 5, 10, 4, 4]), (4, [264, 132, 232, 73, 65]), (5, [70942, 35450, 65152, 17881, 16416])]
    {
        let rules = claims.rules(&Query::new(k))?;
        // Half of each class has f(0) = 0.
        let halves =
            rules.iter().map(|rule| Ok((rule, rule.class_size()? / 2))).collect::<Result<Vec<_>>>()?;
        let differing = halves.iter().filter(|(rule, _)| rule.table().first() != rule.table().last());
        claims.add(format!("|S_{k}|"), size, halves.iter().map(|(_, half)| half).sum::<u64>());
        claims.add(
            format!("|S_{k}| with f(1) = 1"),
            ends_differ,
            differing.map(|(_, half)| half).sum::<u64>(),
        );
        claims.add(format!("lower bound on |S_{k}|"), bound, permutive_counts(k).1 / 2u8);
        claims.add(format!("classes of almost liftings, k = {k}"), classes, rules.len());
        claims.add(format!("permutive classes by formula, k = {k}"), permutive, permutive_counts(k).0);
        claims.add(
            format!("permutive classes by count, k = {k}"),
            permutive,
            rules.iter().filter(|r| r.is_permutive()).count(),
        );
    }
    Ok(())
}

pub(super) fn examples(claims: &mut Claims) -> Result<()> {
    claims.add("ℓ_n of χ", "1, 3 repeating from n = 3 (period 2)", claims.words("chi", "max_preimages")?);
    claims.add("ℓ(χ)", 3, claims.analysis("chi")?.get("sup_preimages")?.value);
    let nonaffine = |k| claims.rules(&Query { class: Class::Proper, min_degree: Some(2), ..Query::new(k) });
    let proper = (1..=4).map(nonaffine).flatten_ok().collect::<Result<Vec<_>>>()?;
    let patt = claims.analysis("patt")?.rule().canonical()?;
    claims.add("nonaffine proper liftings, k ≤ 4", patt, proper.iter().join("; "));
    let printed = "4, 2, 4, 2, 4, 2, 3, 2, 4, 2, 3, 3, 4, 2, 4, 3, 4";
    claims.add("ℓ_n of x1+x2(x3+x4+1), n = 4..20", printed, claims.listed("B2", "max_preimages", 4..=20)?);
    let largest = claims.analysis("chi")?.get("sup_preimages")?.value;
    claims
        .add("last line of the main theorem, for χ", "ℓ(f) = 4", format!("ℓ(f) = {largest}"))
        .known("ℓ(f) = 3", "2^(k-1) is an upper bound");
    Ok(())
}

pub(super) fn missing_outputs(claims: &mut Claims) -> Result<()> {
    for d in 1..=6usize {
        let rule = format!("x1 + {}(x{} + 1)", (2..=d).map(|i| format!("x{i}")).join(""), d + 1);
        let formula = (d + 1..=20).map(|n| if n % d == 0 { d << (n / d - 1) } else { 0 }).join(", ");
        claims.add(
            format!("ι(n) for d = {d}, n = {}..20", d + 1),
            formula,
            claims.listed(&rule, "missing", d + 1..=20)?,
        );
        if d > 1 {
            claims.add(
                format!("ι(n) for d = {d}, every n"),
                true,
                claims.analysis(&rule)?.get("virtual")?.value,
            );
        }
    }
    Ok(())
}

pub(super) fn apn_liftings(claims: &mut Claims) -> Result<()> {
    let printed = std::iter::once(2).chain((3..=10).map(|n| 1 << (n - 2))).join(", ");
    claims.add("DU of x1x2, n = 2..10", printed, claims.listed("x1x2", "differential_uniformity", 2..=10)?);
    claims.add("LPU of x1x2, n = 3..10", ["1/4"; 8].join(", "), claims.listed("x1x2", "lpu", 3..=10)?);
    let examples = [
        (3, 2, "x1+x2x3"),
        (4, 8, "x1+x2(x3+x4)"),
        (5, 16, "x1+x2(x3+x4+x5)+x3x5"),
        (6, 32, "x1+x2(x3+x5)+x3(x4+x5+x6)+x4(x5+x6)"),
    ];
    for (k, classes, example) in examples {
        let (space, max_degree) = if k == 6 { (", degree 2", Some(2)) } else { ("", None) };
        let rules = claims.rules(&Query { class: Class::Apn, max_degree, ..Query::new(k) })?;
        claims.add(format!("classes, k = {k}{space}"), classes, rules.len());
        claims.add(
            format!("their degrees, k = {k}{space}"),
            2,
            rules.iter().filter_map(|r| r.degree()).unique().join(", "),
        );
        claims.add(
            format!("{example} is one"),
            true,
            rules.contains(&claims.analysis(example)?.rule().canonical()?),
        );
        if k < 6 {
            let condition = Some(format!("dpu < 2^(1-{k})"));
            let below = claims.count(Query { condition, rings: (k..=10).collect(), ..Query::new(k) })?;
            claims.add(format!("classes with DU < 2^(n-k+1) at all n ≤ 10, k = {k}"), 0, &below["classes"]);
        }
    }
    let rules = claims.rules(&Query {
        class: Class::Apn,
        max_degree: Some(2),
        permutive: Some(true),
        ..Query::new(7)
    })?;
    claims.add("classes, k = 7, permutive, degree 2", 640, rules.len());
    // Up to linear terms, and to the reflection of x2..x7 that the paper counts as the same function.
    let shape = |rule: &crate::Rule| {
        let terms = rule.terms().unwrap_or_default().into_iter().map(|term| term.exponents);
        let pairs =
            terms.filter_map(|e| e.iter().positions(|&x| x == 1).collect_tuple::<(_, _)>()).collect_vec();
        let (first, last) =
            (pairs.iter().map(|p| p.0).min().unwrap_or(0), pairs.iter().map(|p| p.1).max().unwrap_or(0));
        let forward = pairs.iter().map(|&(i, j)| (i - first, j - first)).sorted().collect_vec();
        forward.min(pairs.iter().map(|&(i, j)| (last - j, last - i)).sorted().collect_vec())
    };
    claims.add("essentially different functions among them", 10, rules.iter().map(shape).unique().count());
    Ok(())
}
