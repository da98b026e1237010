//! Designs against a plain sweep of all layers, each weighed by brute force.

mod figures;

use crate::reference::Random;
use crate::round::tests::{Plain, Step};
use crate::trail::tests::Brute;
use crate::{Design, DesignQuery, DesignRun, NamedRule, RunOptions, pareto_front};
use itertools::Itertools;

fn query(rules: &[&str], n: usize, rounds: usize) -> DesignQuery {
    DesignQuery::new(&rules.iter().map(|rule| NamedRule::parse(rule, 2).unwrap()).collect_vec(), n, rounds)
        .unwrap()
}

fn designs(query: &DesignQuery) -> Vec<Design> {
    DesignRun::start(query, RunOptions::default()).unwrap().map(Result::unwrap).collect()
}

/// Both weights in thousandths.
fn weights(design: &Design) -> [i64; 2] {
    assert!(design.differential.is_proved && design.linear.is_proved, "{}", design.round);
    [&design.differential, &design.linear].map(|side| (side.lower * 1e3).round() as i64)
}

/// The weights of every invertible layer whose circulant has the offset 0.
fn sweep(rule: &str, n: usize, terms: usize, rounds: usize) -> Vec<[i64; 2]> {
    let multipliers = (1..n).filter(|&g| num_integer::gcd(g, n) == 1);
    let layers = (1..n).combinations(terms - 1).cartesian_product(multipliers);
    let weigh = |(offsets, multiplier): (Vec<usize>, usize)| {
        let offsets = [vec![0], offsets].concat();
        let mixed = |x: usize| offsets.iter().fold(0, |sum, &j| sum ^ (x >> j | x << (n - j))) % (1 << n);
        let is_invertible = (1..1 << n).all(|x| mixed(x) != 0);
        let steps = vec![Step::Rule(rule.parse().unwrap()), Step::Linear(multiplier, offsets.clone())];
        let plain = Plain { n, is_feistel: false, steps };
        let least = |linear| Brute::new(&plain, linear).least(rounds, None, None)[rounds - 1];
        is_invertible.then(|| [false, true].map(|linear| (least(linear) * 1e3).round() as i64))
    };
    layers.filter_map(weigh).collect()
}

#[test]
fn the_optimum_is_that_of_a_plain_sweep() {
    let cases = [
        ("chi", 7, 3),
        ("B1", 8, 3),
        ("C1", 7, 3),
        ("D1", 8, 3),
        ("E1", 7, 3),
        ("x1x3+x2", 7, 3),
        ("D3", 7, 5),
    ];
    for (rule, n, terms) in cases {
        let (all, base) = (sweep(rule, n, terms, 3), DesignQuery { terms, ..query(&[rule], n, 3) });
        let by_default = |&[a, b]: &[i64; 2]| [a.min(b), a.max(b)];
        let best = designs(&DesignQuery { top: Some(1), ..base.clone() });
        assert_eq!(
            best.iter().map(|best| by_default(&weights(best))).collect_vec(),
            [all.iter().map(by_default).max().unwrap()]
        );

        // Each class stands for its rotations, and perhaps their mirror images.
        let listed = designs(&base).iter().map(weights).collect_vec();
        let copies = all.len().div_ceil(listed.len());
        assert!(
            listed.iter().sorted().dedup().eq(all.iter().sorted().dedup()) && copies >= terms - 1,
            "{rule}"
        );
        assert!(listed.iter().map(by_default).rev().is_sorted());

        let is_on_front = pareto_front(&all.iter().map(|&[a, b]| [-a, -b]).collect_vec());
        let front =
            all.iter().zip(is_on_front).filter(|(_, is_on)| *is_on).map(|(point, _)| *point).sorted().dedup();
        let found =
            designs(&DesignQuery { pareto: vec!["differential".into(), "linear".into()], ..base.clone() });
        assert!(found.iter().map(weights).sorted().eq(front), "{rule}");

        let middle = listed[listed.len() / 2][0];
        let condition = Some(format!("differential >= {}/1000", middle - 1));
        let mut count =
            DesignRun::start(&DesignQuery { condition, count: true, ..base }, RunOptions::default()).unwrap();
        assert!(count.next().is_none());
        assert_eq!(
            count.totals().matched as usize,
            listed.iter().filter(|weights| weights[0] >= middle).count()
        );
    }
}

#[test]
fn the_bar_of_the_first_stage_loses_nothing() {
    let base = DesignQuery { sort: vec!["differential".into()], ..query(&["chi", "B1", "A1"], 17, 2) };
    let rounds = |designs: &[Design]| designs.iter().map(|design| design.round.to_string()).collect_vec();
    let (all, top) = (designs(&base), designs(&DesignQuery { top: Some(7), ..base.clone() }));
    assert_eq!((all.len(), rounds(&top)), (2 * 40 * 16, rounds(&all[..7])));
    assert!(
        DesignRun::start(&base, RunOptions::default()).unwrap().warnings()[0].contains("equivalent to chi")
    );
}

#[test]
fn chi_reaches_its_ceiling_on_257_bits() {
    let mut run =
        DesignRun::start(&DesignQuery { top: Some(1), ..query(&["chi"], 257, 3) }, RunOptions::default())
            .unwrap();
    assert_eq!(weights(&run.next().unwrap().unwrap()), [26_000; 2]);
    assert!(
        run.totals().is_sample
            && run.totals().tried == DesignQuery::DEFAULT_SAMPLE
            && run.totals().unproved == 0
    );
}

#[test]
fn a_weight_that_is_not_proved_is_ranked_by_its_lower_bound() {
    let query = DesignQuery {
        budget: 1 << 16,
        sample: Some(6),
        sort: vec!["differential".into()],
        ..query(&["B1"], 257, 3)
    };
    let found = designs(&query);
    assert!(found.iter().all(|design| !design.differential.is_proved
        && design.differential.weight() > Some(design.differential.lower)));
    assert!(found.len() == 6 && found.iter().map(|design| design.differential.lower).rev().is_sorted());
    let mut run = DesignRun::start(
        &DesignQuery { condition: Some("differential >= 36".into()), ..query },
        RunOptions::default(),
    )
    .unwrap();
    assert!(run.next().is_none() && run.totals().undecided > 0);
}

#[test]
fn the_best_simon_like_rotations_are_the_published_ones() {
    let query = DesignQuery {
        condition: Some("differential >= 26".into()),
        sort: vec!["differential".into()],
        ..DesignQuery::feistel(16, 10)
    };
    let is_odd = |design: &Design| (design.rotations[0][0] - design.rotations[0][1]) % 2 == 1;
    let best = designs(&query).into_iter().filter(is_odd).collect_vec();
    let triples = best.iter().flat_map(|design| design.rotations.clone()).collect_vec();
    assert!(best.iter().all(|design| weights(design)[0] == 26_000));
    assert!(
        triples.len() == 64 && triples.contains(&[12, 5, 3]) && !triples.contains(&[8, 1, 2]),
        "{triples:?}"
    );
}

#[test]
fn the_first_rounds_do_not_depend_on_how_many_are_asked_for() {
    let printed = |query: &DesignQuery| designs(query).iter().map(Design::to_value).collect_vec();
    let keys = |text: &str| text.split_terminator(',').map(String::from).collect_vec();
    let rankings = [
        ("", "", None),
        ("linear", "", None),
        ("differential:asc,linear", "", None),
        ("greater,order", "", Some("lesser >= 9")),
        ("gates,lesser:asc", "", None),
        ("", "differential,linear", None),
        ("greater", "gates,lesser", None),
    ];
    let mut random = Random::new(23);
    let (mut proved, mut unproved) = (0, 0);
    for (case, (sort, pareto, condition)) in rankings.iter().cycle().take(14).enumerate() {
        let base = match case % 3 {
            0 => query(&["chi", "B1"], 15 + random.below(20), 3),
            1 => query(&["patt"], 13 + random.below(3), 2 + random.below(2)),
            _ => DesignQuery::feistel(8 + random.below(5), 6),
        };
        let base = DesignQuery {
            sort: keys(sort),
            condition: condition.map(String::from),
            sample: Some(8),
            seed: case as u64,
            budget: 1 << (10 + random.below(5)),
            ..base
        };
        // Without a top or a front, every round is searched to its end.
        let all = designs(&DesignQuery { sort: [keys(sort), keys(pareto)].concat(), ..base.clone() });
        let open =
            all.iter().filter(|design| !design.differential.is_proved || !design.linear.is_proved).count();
        (proved, unproved) = (proved + all.len() - open, unproved + open);
        let expected = if pareto.is_empty() { all } else { on_front(all, &keys(pareto)) };
        let expected = expected.iter().map(Design::to_value).collect_vec();
        for top in [1, 3] {
            let query = DesignQuery { top: Some(top), pareto: keys(pareto), ..base.clone() };
            assert_eq!(printed(&query), expected[..top.min(expected.len())], "{query:?}");
        }
    }
    assert!(proved > 15 && unproved > 15, "{proved} are proved and {unproved} are not");
}

/// The first design for each point of the front.
fn on_front(designs: Vec<Design>, keys: &[String]) -> Vec<Design> {
    let point = |design: &Design| {
        let [a, b] = [&design.differential, &design.linear].map(|side| (side.lower * 1e4).round() as i64);
        let cost = |key: &String| match key.as_str() {
            "differential" => -a,
            "linear" => -b,
            "lesser" => -a.min(b),
            _ => design.to_value()[key.as_str()].to_string().parse().unwrap(),
        };
        keys.iter().map(cost).collect_vec()
    };
    let is_on_front = pareto_front(&designs.iter().map(point).collect_vec());
    designs
        .into_iter()
        .zip(is_on_front)
        .filter_map(|(design, is_on)| is_on.then_some(design))
        .unique_by(point)
        .collect()
}

#[test]
fn a_bar_of_bounds_loses_nothing_either() {
    let base = DesignQuery { budget: 1 << 11, sample: Some(400), ..query(&["B1"], 23, 3) };
    let (all, top) = (designs(&base), designs(&DesignQuery { top: Some(20), ..base }));
    assert!(top.iter().any(|design| !design.differential.is_proved));
    assert!(top.iter().map(Design::to_value).eq(all[..20].iter().map(Design::to_value)));
}
