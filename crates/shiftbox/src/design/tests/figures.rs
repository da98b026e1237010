//! The figures of a round within its class, and conditions on them against a sweep of every layer.

use super::{designs, query};
use crate::design::breadth::{Members, is_common};
use crate::design::space::equivalents;
use crate::reference::Random;
use crate::{Budget, DesignQuery, DesignRun, Error, Round, RoundAnalysis, Rule, RunOptions, round_metrics};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// The figures that have a value, which is `None` if it is undefined. Those over the budget are left out.
type Figures = BTreeMap<&'static str, Option<i64>>;

fn keys() -> impl Iterator<Item = &'static str> {
    round_metrics().iter().filter(|metric| metric.prefer.is_some()).map(|metric| metric.key)
}

fn figures(spelling: &str, n: usize) -> Figures {
    let analysis = RoundAnalysis::new(Round::parse(spelling, Some(n)).unwrap(), &Budget::new(BUDGET));
    let figure = |key| match analysis.get(key) {
        Ok(answer) => Some((key, Some(answer.value.number().unwrap().to_integer().try_into().unwrap()))),
        Err(Error::Undefined(_)) => Some((key, None)),
        Err(error) => (!error.is_budget()).then(|| panic!("{spelling}: {error}")),
    };
    keys().filter_map(figure).collect()
}

const BUDGET: u64 = 1 << 18;

fn spelling(rule: &str, offsets: &[usize], multiplier: usize) -> String {
    let sum = offsets.iter().sorted().map(|offset| format!("x[i+{offset}]")).join("+");
    format!("{rule} then {sum} then x[{multiplier}*i]")
}

fn units(n: usize) -> Vec<usize> {
    (1..n).filter(|&unit| num_integer::gcd(unit, n) == 1).collect()
}

/// The figures that take more than one value among some rounds.
fn differing(spellings: impl Iterator<Item = String>, n: usize) -> Vec<&'static str> {
    let all = spellings.map(|spelling| figures(&spelling, n)).collect_vec();
    keys().filter(|key| !all.iter().filter_map(|figures| figures.get(key)).all_equal()).collect()
}

#[test]
fn no_other_figure_differs_within_a_class() {
    let (mut random, mut seen) = (Random::new(7), BTreeSet::new());
    for (n, terms, _) in itertools::iproduct!([7, 8, 9, 12], [1, 3, 5], 0..3) {
        let layer = |random: &mut Random| {
            let offsets = std::iter::repeat_with(|| random.below(n)).unique().take(terms).collect_vec();
            (offsets, units(n)[random.below(units(n).len())])
        };
        let (offsets, multiplier) = layer(&mut random);
        let moved =
            |sign: usize, by: usize| offsets.iter().map(|offset| (sign * offset + by) % n).collect_vec();
        let name = ["chi", "patt", "x1+x2(x3+x4)", "x1+x2*x3*x4+x2"][random.below(4)];
        let rule: Rule = name.parse().unwrap();
        let rotations = (0..n).map(|by| spelling(name, &moved(1, by), multiplier)).collect_vec();
        let mirrored = [1, n - 1].map(|sign| spelling("x2+x1(x3+1)", &moved(sign, 0), multiplier)).to_vec();
        // A rule is equivalent to its mirror image only along with its layer.
        let complemented = (0..4).map(|flips: usize| {
            let (table, last) = (rule.table(), rule.table().len() - 1);
            let table =
                (0..=last).map(|x| table[x ^ (last * (flips % 2))] ^ u8::from(flips > 1)).collect_vec();
            spelling(&Rule::from_table(&table, 2, 0).unwrap().spelling(), &offsets, multiplier)
        });
        let reflected = spelling(&rule.reflected().spelling(), &moved(n - 1, 0), multiplier);
        let rules = complemented.chain([reflected]).collect_vec();
        for (members, rounds) in [
            (Members::Rotations, rotations),
            (Members::MirrorImages, mirrored),
            (Members::EquivalentRules, rules),
        ] {
            for key in differing(rounds.iter().cloned(), n) {
                assert!(members.differ_in(key, terms), "{key} differs among {rounds:?} at n = {n}");
                seen.insert(key);
            }
        }
        let layers = std::iter::repeat_with(|| layer(&mut random)).take(5);
        let layers = layers.map(|(offsets, multiplier)| spelling(name, &offsets, multiplier));
        let invertible = layers.filter(|round| figures(round, n)["rank"] == Some(n as i64));
        assert!(differing(invertible, n).iter().all(|key| !is_common(key, terms)), "{name} at n = {n}");

        let a = 1 + random.below(n - 1);
        let class = equivalents([a, random.below(a), random.below(n)], n);
        let simon_like = class.iter().map(|[a, b, c]| format!("feistel(x[i-{a}]*x[i-{b}]+x[i-{c}])"));
        assert_eq!(differing(simon_like, n), [""; 0], "{class:?} at n = {n}");
    }
    assert!(["order", "gates", "xor_gates", "not_gates"].iter().all(|key| seen.contains(key)), "{seen:?}");
}

/// A rule's place in the list, a circulant and a multiplier.
type Layered = (usize, Vec<usize>, usize);

#[test]
fn a_query_on_each_figure_finds_what_a_sweep_of_every_layer_does() {
    // The second rule is the first with its output complemented, and the last is its own mirror image.
    let cases: [(&[&str], usize, usize); 3] =
        [(&["chi", "x1+x2*x3+x3+1"], 7, 3), (&["x1*x3+x2"], 8, 5), (&["chi"], 6, 1)];
    for (rules, n, terms) in cases {
        let layers = itertools::iproduct!(0..rules.len(), (0..n).combinations(terms), units(n));
        let of_layer =
            |(rule, offsets, multiplier): &Layered| figures(&spelling(rules[*rule], offsets, *multiplier), n);
        let all: BTreeMap<Layered, Figures> = layers.map(|layer| (layer.clone(), of_layer(&layer))).collect();
        let base = DesignQuery { terms, sample: None, budget: BUDGET, ..query(rules, n, 1) };
        for key in keys() {
            let values = all.values().filter_map(|figures| *figures.get(key)?).sorted().dedup().collect_vec();
            for &value in values.first().into_iter().chain(values.last()).dedup() {
                let has_singular = key == "rank" || (key, value) == ("bijective", 0);
                let sweep =
                    all.iter().filter(|(_, figures)| has_singular || figures["rank"] == Some(n as i64));
                let matches = sweep.filter(|(_, figures)| figures.get(key) == Some(&Some(value)));
                let condition = Some(format!("{key} = {value}"));
                check(
                    &DesignQuery { condition, ..base.clone() },
                    key,
                    &matches.map(|(layer, _)| layer).collect_vec(),
                );
            }
            let is_tried = |figures: &&Figures| key == "rank" || figures["rank"] == Some(n as i64);
            let greatest = all.values().filter(is_tried).filter_map(|figures| *figures.get(key)?).max();
            let first =
                designs(&DesignQuery { sort: vec![format!("{key}:desc")], top: Some(1), ..base.clone() });
            assert_eq!(
                figures(&first[0].round.to_string(), n).get(key).copied().flatten(),
                greatest,
                "{key}"
            );
        }
    }
}

/// The rounds that a query lists and counts must be one of each class among the `matches`, in classes that the figure
/// does not split.
fn check(query: &DesignQuery, key: &str, matches: &[&Layered]) {
    let (n, is_symmetric) = (query.n, query.terms == 5);
    let are_joined =
        |members: Members| [members, Members::Rotations].iter().all(|own| !own.differ_in(key, query.terms));
    let class = |(rule, offsets, multiplier): &Layered| {
        let signs = if is_symmetric && are_joined(Members::MirrorImages) { vec![1, n - 1] } else { vec![1] };
        let moves =
            signs.into_iter().cartesian_product(0..if are_joined(Members::Rotations) { n } else { 1 });
        let members =
            moves.map(|(sign, by)| offsets.iter().map(|j| (sign * j + by) % n).sorted().collect_vec());
        (if are_joined(Members::EquivalentRules) { 0 } else { *rule }, members.min(), *multiplier)
    };
    let layered = |design: &crate::Design| {
        let (offsets, multiplier) = design.layer.clone().unwrap();
        let rule =
            query.rules.iter().position(|(_, rule)| design.round.to_string().starts_with(rule.as_str()));
        (rule.unwrap(), offsets, multiplier)
    };
    let found = designs(query).iter().map(layered).collect_vec();
    let classes = matches.iter().map(|layer| class(layer)).sorted().dedup().collect_vec();
    assert!(found.iter().all(|layer| matches.contains(&layer)), "{query:?}");
    assert_eq!(found.iter().map(class).sorted().collect_vec(), classes, "{query:?}");
    let mut count =
        DesignRun::start(&DesignQuery { count: true, ..query.clone() }, RunOptions::default()).unwrap();
    assert!(count.next().is_none());
    assert_eq!(count.totals().matched as usize, classes.len(), "{query:?}");
    assert_eq!(count.totals().counts_classes, are_joined(Members::Rotations));
}

#[test]
fn a_rotation_with_another_order_is_found() {
    let query = DesignQuery { condition: Some("order<=2".into()), sample: None, ..query(&["chi"], 14, 1) };
    assert!(designs(&query).iter().any(|design| design.layer == Some((vec![0, 1, 8], 1))));
}

#[test]
fn an_undefined_figure_meets_no_comparison() {
    let of_even_ring = |condition: &str| {
        designs(&DesignQuery { condition: Some(condition.into()), ..query(&["chi"], 4, 1) }).len()
    };
    assert_eq!(of_even_ring("not inverse_full_diffusion >= 0"), of_even_ring("rank = 4"));
}

#[test]
fn the_note_counts_the_singular_circulants() {
    for (n, terms) in (6..=21).cartesian_product([3, 5]).filter(|&(n, terms)| terms == 3 || n < 13) {
        let rank = |offsets: &Vec<usize>| crate::gf2::Linear::new(n, 1, offsets.iter().copied()).rank();
        let singular = (0..n).combinations(terms).filter(|offsets| rank(offsets) < n).count();
        let run =
            DesignRun::start(&DesignQuery { terms, ..query(&["chi"], n, 1) }, RunOptions::default()).unwrap();
        let note = run.warnings().into_iter().find(|note| note.contains("singular"));
        assert_eq!(
            note.map_or(0, |note| note.split(' ').next().unwrap().parse().unwrap()),
            singular,
            "n = {n}"
        );
    }
}

#[test]
fn singular_layers_have_the_weights_of_the_brute_force() {
    use crate::round::tests::{Plain, Step};
    let mut without_trail = 0;
    for (rule, n) in [("chi", 7), ("x1x2+x2x3", 6), ("x1x3+x2x4", 6), ("x1x2+x2x3+x3x4+x1x4", 6), ("patt", 6)]
    {
        let found = designs(&DesignQuery { condition: Some("rank < n".into()), ..query(&[rule], n, 3) });
        assert!(!found.is_empty());
        for design in found {
            let (offsets, multiplier) = design.layer.clone().unwrap();
            let steps = vec![Step::Rule(rule.parse().unwrap()), Step::Linear(multiplier, offsets)];
            let plain = Plain { n, is_feistel: false, steps };
            for (side, linear) in [(&design.differential, false), (&design.linear, true)] {
                let least = crate::trail::tests::Brute::new(&plain, linear).least(3, None, None)[2];
                assert!(
                    side.is_proved && (side.lower == least || (side.lower - least).abs() < 1e-6),
                    "{}",
                    design.round
                );
                without_trail += usize::from(least.is_infinite());
            }
        }
    }
    assert!(without_trail > 0);
}
