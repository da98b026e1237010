mod preimages;

use crate::reference::{self, Random, all_rules, histogram, sign};
use crate::{Analysis, Budget, Error, Request, Rule, Selection, State, Value};
use itertools::Itertools;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rayon::prelude::*;

fn analysis(rule: &str) -> Analysis {
    Analysis::new(rule.parse().unwrap(), &Budget::default())
}

#[track_caller]
fn at(rule: &str, n: usize, key: &str) -> String {
    analysis(rule).ring(n).unwrap().get(key).unwrap().value.to_string()
}

#[track_caller]
fn words(rule: &str, key: &str) -> String {
    analysis(rule).get(key).unwrap().words.unwrap()
}

fn entry(sequence: &Value, n: usize) -> &Value {
    let first: usize = sequence["first_n"].to_string().parse().unwrap();
    sequence["prefix"].items().iter().chain(sequence["cycle"].items().iter().cycle()).nth(n - first).unwrap()
}

/// The least degree of a nonzero polynomial that is zero on the points, by trying ever more monomials.
fn annihilator_degree(points: &[usize], variables: usize) -> usize {
    let mut rows: Vec<u64> = Vec::new();
    let dependent = |m: &usize| {
        let row = rows
            .iter()
            .fold(points.iter().fold(0, |row, x| row << 1 | u64::from(x & m == *m)), |r, b| r.min(r ^ b));
        rows.push(row);
        row == 0
    };
    (0..1usize << variables)
        .sorted_by_key(|m| m.count_ones())
        .find(dependent)
        .map_or(usize::MAX, |m| m.count_ones() as usize)
}

#[test]
fn ring_metrics_agree_with_the_definitions() {
    let mut random = Random::new(8);
    let special = [
        "0",
        "1",
        "x1",
        "x2+1",
        "x1+x2",
        "x1+x2+x3",
        "x1*x2*x3",
        "x1+x2x3+x1+x4+x4",
        "monolith",
        "E1",
        "x1+x5",
    ];
    let rules = special
        .map(|rule| rule.parse().unwrap())
        .into_iter()
        .chain((2..=6).cycle().take(20).map(|k| random.rule(2, k)));
    for (rule, n) in rules.collect_vec().iter().cartesian_product(1..=6) {
        let (ring, lut, size) = (
            Analysis::new(rule.clone(), &Budget::default()).ring(n).unwrap(),
            reference::lut(rule, n),
            1usize << n,
        );
        let check = |key: &str, expected: &dyn ToString| {
            assert_eq!(
                ring.get(key).unwrap().value.to_string(),
                expected.to_string(),
                "{key} of {rule} at {n}"
            )
        };
        let (nonzero, pairs) = (|| 1..size, || (1..size).cartesian_product(1..size));
        check("preimage_counts", &Value::histogram(reference::distribution(&lut)));
        check("balancedness", &nonzero().map(|v| reference::lat(&lut, 0, v).abs()).max().unwrap());
        check(
            "strict_avalanche",
            &(0..n)
                .cartesian_product(nonzero())
                .map(|(i, v)| reference::act(&lut, 1 << i, v).abs())
                .max()
                .unwrap(),
        );
        check("collision_difference", &nonzero().map(|a| reference::ddt(&lut, a, 0)).max().unwrap());
        check(
            "collision_probability",
            &BigRational::new(
                nonzero().map(|a| reference::ddt(&lut, a, 0)).sum::<i64>().into(),
                (size * (size - 1)).into(),
            ),
        );
        check("max_degree", &nonzero().map(|b| reference::degree(&lut, b)).max().unwrap());
        check("min_degree", &nonzero().map(|b| reference::degree(&lut, b)).min().unwrap());
        check("fixed_points", &(0..size).filter(|&x| lut[x] == x).count());
        check(
            "linear_structures",
            &pairs().filter(|&(a, b)| reference::act(&lut, a, b).abs() == size as i64).count(),
        );
        let flips = |bit: usize| {
            BigRational::new(
                (0..size).filter(|&x| (lut[x] ^ lut[x ^ 1]) >> bit & 1 == 1).count().into(),
                size.into(),
            )
        };
        check("avalanche", &Value::list((0..n).map(flips)));
        let side = |(b, s): (usize, i64)| {
            annihilator_degree(&(0..size).filter(|&x| sign(b & lut[x]) == s).collect_vec(), n)
        };
        check("algebraic_immunity", &nonzero().cartesian_product([1, -1]).map(side).min().unwrap());
        check(
            "graph_algebraic_immunity",
            &annihilator_degree(&(0..size).map(|x| x | lut[x] << n).collect_vec(), 2 * n),
        );
        if !lut.iter().all_unique() {
            for key in ["boomerang_uniformity", "order", "inverse_degree", "cycle_type"] {
                assert!(
                    matches!(ring.get(key), Err(Error::Undefined(reason)) if reason.contains("non-bijection")),
                    "{key}"
                );
            }
            continue;
        }
        let lengths = (0..size).map(|x| {
            1 + std::iter::successors(Some(lut[x]), |&y| Some(lut[y])).take_while(|&y| y != x).count() as u64
        });
        let cycles =
            histogram(lengths).into_iter().map(|(length, states)| (length, states / length)).collect_vec();
        check("order", &cycles.iter().fold(1, |order, cycle| cycle.0.lcm(&order)));
        check("cycle_type", &Value::histogram(cycles));
        check(
            "inverse_degree",
            &nonzero().map(|b| reference::degree(&reference::inverse(&lut), b)).max().unwrap(),
        );
        check("boomerang_uniformity", &pairs().map(|(a, b)| reference::bct(&lut, a, b)).max().unwrap());
    }
}

#[test]
fn cases_that_other_tools_get_wrong() {
    // The input mask may be 0.
    assert_eq!(at("x1*x2*x3", 5, "linear_branch_number"), "1");
    assert_eq!(at("x1*x2*x3", 100, "linear_branch_number"), "1");
    // The output has n bits, however small its entries are.
    assert_eq!(
        [at("0", 4, "missing"), at("0", 4, "walsh_spectrum"), at("1", 4, "image")],
        ["15", "{0: 225, 16: 15}", "1/16"]
    );
    assert_eq!(at("x1*x2*x3", 3, "differential_spectrum"), "{0: 42, 2: 7, 6: 7}");
    let request = Request { rings: Some(vec![6]), metrics: Selection::All, ..Request::default() };
    let report = analysis("chi").report(None, &request).unwrap();
    let skipped = report["skipped"].items().iter().map(|skip| skip["metric"].to_string()).collect_vec();
    assert_eq!(skipped, ["boomerang_uniformity", "inverse_degree", "order", "cycle_type"]);
    assert!(skipped.iter().all(|key| report["rings"].items()[0][key] == Value::Null));
}

/// Checks what is claimed for all n against the rings up to `largest`, and every witness.
fn lifting_agrees_with_brute_force(rule: &Rule, largest: usize) {
    let (analysis, k, q) = (Analysis::new(rule.clone(), &Budget::default()), rule.width(), rule.alphabet());
    let answer = |key: &str| analysis.get(key).unwrap_or_else(|error| panic!("{key} of {rule}: {error}"));
    let almost = answer("almost").value == true.into();
    let horizon = answer("potential_up_to").value.to_string().parse().unwrap_or(usize::MAX);
    assert_eq!(almost, horizon == usize::MAX, "{rule}");
    (k..=largest).for_each(|m| assert_eq!(reference::is_balanced_at(rule, m), m <= horizon, "{rule} at {m}"));
    if let Some(diamond) = analysis.diamond().unwrap() {
        let [left, right] = &diamond.0;
        assert!(!almost && left != right && rule.slide(left) == rule.slide(right));
        assert!(
            left[..k - 1] == right[..k - 1] && left[left.len() + 1 - k..] == right[right.len() + 1 - k..]
        );
    }
    let (collisions, bijective) = (analysis.collisions().unwrap(), answer("bijective").value);
    for n in (1..=largest).chain([60, 61, 257]) {
        let pair = collisions.pair(rule, analysis.graph(), n, &Budget::default()).unwrap();
        assert!(n > largest || pair.is_none() == reference::is_bijective(rule, n), "{rule} at {n}");
        assert!(n < k || *entry(&bijective, n) == pair.is_none().into());
        assert!(pair.is_none_or(|[x, y]| x != y
            && x.len() == n
            && reference::image(rule, x.cells()) == reference::image(rule, y.cells())));
    }
    if answer("proper").value == true.into() {
        assert_eq!(analysis.inverse(None).unwrap().compose(rule), Rule::parse("x1", q), "{rule}");
    }
    // A small budget leaves out the rules whose monoids are large.
    let modest = Analysis::new(rule.clone(), &Budget::new(1 << 21));
    if almost && let Ok(chain) = modest.chain() {
        let mut counter = crate::lifting::Counter::default();
        for n in k..=largest {
            let expected = reference::distribution(&reference::lut(rule, n));
            assert_eq!(
                entry(&answer("max_preimages").value, n).to_string(),
                expected.keys().max().unwrap().to_string()
            );
            let counted = counter.distribution(chain, n, &Budget::default()).unwrap();
            assert_eq!(counted, expected.into_iter().map(|(j, c)| (j, c.into())).collect(), "{rule} at {n}");
        }
    }
}

#[test]
fn facts_about_all_rings_agree_with_brute_force() {
    let mut random = Random::new(9);
    let shapes = [
        (2, 4, 12),
        (2, 5, 12),
        (2, 6, 12),
        (2, 7, 11),
        (3, 1, 4),
        (3, 2, 7),
        (3, 3, 7),
        (4, 2, 6),
        (5, 2, 5),
        (7, 2, 4),
    ];
    let mut cases = shapes.repeat(20).into_iter().map(|(q, k, n)| (random.rule(q, k), n)).collect_vec();
    cases.extend(
        all_rules(2, 3).chain(crate::catalog().iter().map(|entry| entry.rule())).map(|rule| (rule, 10)),
    );
    cases.extend(["x1+x2+x5", "x1+x3+x4+x7+1"].map(|rule| (rule.parse().unwrap(), 15)));
    cases.par_iter().for_each(|(rule, largest)| lifting_agrees_with_brute_force(rule, *largest));
}

#[test]
fn the_bijective_rings_of_every_rule_up_to_diameter_four_are_those_of_the_tables() {
    all_rules(2, 4).collect_vec().par_iter().for_each(|rule| {
        let analysis = Analysis::new(rule.clone(), &Budget::default());
        (1..=9).for_each(|n| {
            assert_eq!(
                analysis.collisions().unwrap().is_bijective(n),
                rule.sbox(n).iter().all_unique(),
                "{rule} at {n}"
            )
        });
    });
}

#[test]
fn the_limit_of_the_image_is_where_wide_rings_tend() {
    for rule in [
        "chi",
        "A2",
        "B1",
        "B2",
        "B3",
        "C1",
        "C2",
        "x1+x2",
        "x1+x2+x3",
        "x1+x2+x3+x4+x2x3+x3x4",
        "x1+x2+x2x3+x3x4",
    ] {
        let analysis = analysis(rule);
        let limits = analysis.get("limiting_image").unwrap_or_else(|error| panic!("{rule}: {error}")).value;
        for n in 1200..1204 {
            let image = analysis.ring(n).unwrap().get("image").unwrap().value.number().unwrap();
            let gap = image - limits.items()[n % limits.items().len()].number().unwrap();
            assert!(gap.to_f64().unwrap().abs() < 1e-6, "{rule} at {n}");
        }
    }
    assert_eq!(words("x1+x2+x3", "limiting_image"), "tends to 1/4, 1, 1 along n ≡ 0, 1, … mod 3");
}

#[test]
fn claims_for_every_n_are_put_in_words() {
    assert_eq!(words("chi", "bijective"), "exactly when n is odd");
    assert_eq!(words("D1", "bijective"), "exactly when 3 does not divide n");
    assert_eq!(words("x1+x2+x5+x6+x3", "bijective"), "exactly when 31 does not divide n");
    assert_eq!(words("E1", "bijective"), "for every n");
    assert!(words("D1", "dpu").starts_with("7/32 for all n ≥ 6"));
    assert!(words("E1", "dpu").starts_with("33/128 for all n ≥ 9"));
    (1..=12).for_each(|i| {
        assert_eq!(analysis(&format!("virtual-{i}")).get("virtual").unwrap().value, true.into())
    });
    assert_eq!(analysis("A2").get("virtual").unwrap().witness["n"], 3usize.into());
    assert_eq!(
        ["B1", "C1"].map(|rule| analysis(rule).get("apn").unwrap().value),
        [true.into(), false.into()]
    );
}

#[test]
fn real_widths_are_answered() {
    for (rule, n, dpu, lpu) in [
        ("D1", 257, "7/32", "1/4"),
        ("E1", 257, "33/128", "25/64"),
        ("C1", 4096, "39/128", "9/16"),
        ("simon", 32, "1/4", "1/4"),
        ("simon", 64, "1/4", "1/4"),
        ("x1x16+x2", 4096, "1/4", "1/4"),
    ] {
        assert_eq!([at(rule, n, "dpu"), at(rule, n, "lpu")], [dpu, lpu], "{rule}");
    }
    assert_eq!(
        ["bijective", "differential_branch_number", "linear_branch_number"].map(|key| at("simon", 64, key)),
        ["false", "2", "2"]
    );
    assert_eq!(at("chi", 256, "missing"), (num_bigint::BigInt::from(1) << 128usize).to_string());
}

#[test]
fn an_exhausted_budget_says_what_is_known() {
    let rule = "x1+x2x3x6+x4x5+x2x4x7+x3x7".parse().unwrap();
    let ring = Analysis::new(rule, &Budget::new(100_000)).plain_ring(64).unwrap();
    assert!(
        matches!(ring.get("lpu"), Err(Error::Budget { established: Some(bound), .. }) if bound.starts_with("LPU ≥"))
    );
    let budget = Budget::default();
    budget.cancel();
    assert_eq!(
        Analysis::new("D1".parse().unwrap(), &budget).ring(14).unwrap().get("walsh_spectrum"),
        Err(Error::Interrupted)
    );
}

#[test]
fn inverses_undo_their_rules() {
    for (rule, n) in [("chi", 5), ("chi", 13), ("monolith", 8), ("wolfram:150", 7), ("patt", 3), ("E1", 9)] {
        let (analysis, inverse) = (analysis(rule), analysis(rule).inverse(Some(n)).unwrap());
        assert_eq!(
            reference::lut(&inverse, n),
            reference::inverse(&reference::lut(analysis.rule(), n)),
            "{rule}"
        );
    }
    for (n, reason) in [(None, "no proper lifting"), (Some(6), "non-bijection"), (Some(257), "too large")] {
        assert!(analysis("chi").inverse(n).unwrap_err().to_string().contains(reason));
    }
}

#[test]
fn prime_fields_agree_with_the_definitions() {
    let mut random = Random::new(10);
    for (q, k, n) in [(3, 2, 1), (3, 2, 3), (3, 3, 4), (5, 2, 2), (5, 2, 3), (7, 2, 2)].repeat(3) {
        let rule = random.rule(q, k);
        let (ring, lut) =
            (Analysis::new(rule.clone(), &Budget::default()).ring(n).unwrap(), reference::lut(&rule, n));
        let words = (0..lut.len())
            .map(|x| State::from_index(x, n, q).cells().iter().copied().map(usize::from).collect_vec())
            .collect_vec();
        let add =
            |x: usize, y: usize| words[x].iter().zip(&words[y]).rfold(0, |sum, (a, b)| sum * q + (a + b) % q);
        let dot =
            |x: usize, y: usize| words[x].iter().zip(&words[y]).map(|(a, b)| a * b).sum::<usize>() as f64;
        let pairs = || (1..lut.len()).cartesian_product(0..lut.len());
        let uniformity = pairs()
            .map(|(a, b)| (0..lut.len()).filter(|&x| lut[add(x, a)] == add(lut[x], b)).count())
            .max()
            .unwrap();
        assert_eq!(ring.get("differential_uniformity").unwrap().value, Value::count(uniformity));
        let correlation = |(b, a)| {
            let angles = (0..lut.len())
                .map(|x| (dot(b, lut[x]) - dot(a, x)) * std::f64::consts::TAU / q as f64)
                .collect_vec();
            f64::hypot(angles.iter().map(|t| t.cos()).sum(), angles.iter().map(|t| t.sin()).sum())
                / lut.len() as f64
        };
        let (expected, found) =
            (pairs().map(correlation).fold(0.0, f64::max), ring.get("max_correlation").unwrap().value);
        assert!(
            matches!(found["value"], Value::Real(value) if (value - expected).abs() < 1e-10),
            "{rule} at {n}"
        );
        let square = found["square"].number().map(|square| square.to_f64().unwrap());
        assert!(square.map_or(q > 3, |square| (square.sqrt() - expected).abs() < 1e-10));
    }
}

#[test]
fn grassis_layer_is_analysed_over_a_large_field() {
    let analysis = Analysis::new(Rule::parse("x0^2 + x1", 251).unwrap(), &Budget::default());
    let report = analysis.report(None, &Request { rings: Some(vec![2, 64]), ..Request::default() }).unwrap();
    assert_eq!(
        [&report["rule"]["degree"], &report["lifting"]["almost"], &report["lifting"]["proper"]],
        [&2usize.into(), &true.into(), &false.into()]
    );
    // Grassi's formula: (p - 1)^n / (p^n (p^n - 1)).
    assert_eq!(
        report["rings"].items()[0]["collision_probability"],
        BigRational::new(62500.into(), (63001i64 * 63000).into()).into()
    );
    assert!(
        report["skipped"]
            .items()
            .iter()
            .any(|skip| skip["metric"] == "dpu".into() && skip["flag"] == "--budget".into())
    );
    assert!(
        analysis
            .ring(2)
            .unwrap()
            .get("nonlinearity")
            .unwrap_err()
            .to_string()
            .contains("nonlinearity is defined only for bits")
    );
}

#[test]
fn every_metric_has_its_declared_type() {
    fn fits(value: &Value, kind: Kind) -> bool {
        match (kind, value) {
            (Kind::Optional(_), Value::Null) => true,
            (Kind::Optional(inner), _) => fits(value, *inner),
            (Kind::List(inner), Value::List(items)) => items.iter().all(|item| fits(item, *inner)),
            (Kind::Sequence(inner), _) => fits(&value["cycle"], Kind::List(inner)),
            (Kind::Integer, Value::Int(_) | Value::Count(_)) | (Kind::Fraction, Value::Ratio(_)) => true,
            (Kind::Flag, Value::Bool(_)) | (Kind::Text, Value::Text(_)) => true,
            _ => matches!(
                (kind, value),
                (Kind::Histogram, Value::Histogram(_)) | (Kind::Record, Value::Map(_))
            ),
        }
    }
    use crate::{Kind, Scope};
    for (rule, n) in [("E1", 5), ("x1x2", 6), ("chi", 22), ("0", 2)] {
        let analysis = Analysis::new(rule.parse().unwrap(), &Budget::new(1 << 20));
        let ring = analysis.ring(n).unwrap();
        for metric in crate::metrics() {
            let answer =
                if metric.scope == Scope::Ring { ring.get(metric.key) } else { analysis.get(metric.key) };
            assert!(answer.iter().all(|answer| fits(&answer.value, metric.kind)), "{} of {rule}", metric.key);
        }
        // A method panics on a value of another type.
        assert!(super::metrics::ask_every_method(&analysis, &ring) > 25);
    }
}
