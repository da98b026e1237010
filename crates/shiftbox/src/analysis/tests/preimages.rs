//! The methods for wide rings against the tables, and against the monoid.

use super::{analysis, at};
use crate::lifting::{self, DeBruijn};
use crate::reference::{self, Random, histogram};
use crate::ring::{Counting, Sampler, Side};
use crate::{Analysis, Budget, Request, Rule, State};
use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

fn of(rule: &Rule) -> Analysis {
    Analysis::new(rule.clone(), &Budget::default())
}

fn equal_pairs(analysis: &Analysis, n: usize) -> (BigUint, BigUint) {
    let counts = analysis.ring(n).unwrap().preimage_counts().unwrap();
    let by_distribution = counts.iter().map(|(&j, count)| count * (j * j) as u64).sum();
    (analysis.pair_counts().unwrap().at(n, &Budget::default()).unwrap(), by_distribution)
}

#[track_caller]
fn assert_bounds_hold(analysis: &Analysis, n: usize) {
    let (ring, rule) = (analysis.ring(n).unwrap(), analysis.rule());
    let (image, bounds) = (ring.image().unwrap(), ring.bounded_image().unwrap());
    assert!(bounds.low <= image && image <= bounds.high, "{rule} at {n}: {image} in {bounds:?}");
    let (most, (bounds, output)) = (ring.max_preimages().unwrap(), ring.most_preimages().unwrap());
    assert!(bounds.low <= most && most <= bounds.high, "{rule} at {n}: {most} in {bounds:?}");
    assert_eq!(rule.preimages(output.as_ref().unwrap(), 0, &Budget::default()).unwrap().count, bounds.low);
}

#[test]
fn pair_counts_and_bounds_agree_with_the_tables() {
    let mut random = Random::new(1);
    for case in 0..120 {
        let (q, k, widest) = if case % 5 == 0 { (3, 1 + case % 3, 9) } else { (2, 1 + case % 7, 20) };
        let analysis = of(&random.rule(q, k));
        for n in [1 + random.below(6), 1 + random.below(widest)] {
            let (found, expected) = equal_pairs(&analysis, n);
            assert_eq!(found, expected, "{} at {n}", analysis.rule());
            assert_bounds_hold(&analysis, n);
        }
    }
}

#[test]
fn they_agree_with_the_monoid_on_wide_rings() {
    for (name, n) in
        ["chi", "A2", "B1", "B3", "C1", "C2", "D1", "x1+x2+x3"].into_iter().cartesian_product([64, 257, 258])
    {
        let (found, expected) = equal_pairs(&analysis(name), n);
        assert_eq!(found, expected, "{name} at {n}");
        assert_bounds_hold(&analysis(name), n);
    }
    assert_eq!(at("chi", 4095, "collision_probability"), "0");
}

#[test]
fn a_sample_has_the_preimages_of_its_outputs() {
    let mut random = Random::new(2);
    for case in 0..30 {
        let (q, n) = if case % 3 == 0 { (3, 1 + random.below(7)) } else { (2, 1 + random.below(12)) };
        let rule = random.rule(q, 1 + case % 4);
        let (graph, lut) = (DeBruijn::new(&rule), histogram(reference::lut(&rule, n)));
        let exact = if of(&rule).almost().unwrap() { Counting::Starts } else { Counting::All };
        for (counting, most) in [(exact, u64::MAX), (Counting::Any, 1)] {
            let sampler = Sampler::new(&graph, n, counting);
            let count =
                |y: &State| lut.get(&reference::index(&y.shifted(rule.offset()))).map_or(0, |&c| c.min(most));
            let expected = histogram(sampler.outputs(0).iter().map(count));
            assert_eq!(sampler.histogram(1, &Budget::default()).unwrap(), expected, "{rule} at {n}");
        }
    }
}

#[test]
fn the_intervals_cover_the_truth_as_often_as_they_claim() {
    let (mut random, mut misses, mut seen) = (Random::new(3), 0, std::collections::HashSet::new());
    while seen.len() < 1000 {
        let (rule, n) = (random.rule(2, 4 + seen.len() % 3), 6 + random.below(9));
        let ring = Analysis::new(rule.clone(), &Budget::new(Budget::DEFAULT_STEPS / 64)).ring(n).unwrap();
        let truth = ring.image().unwrap().to_f64().unwrap();
        if truth < 1.0 && seen.insert((rule.canonical().unwrap(), n)) {
            let estimate = ring.image_estimate().unwrap();
            misses += usize::from(!(estimate.low..=estimate.high).contains(&truth));
        }
    }
    // Ten are expected, and twenty would happen once in 300 times.
    assert!(misses < 20, "{misses}");
    for (name, n) in [("B1", 64), ("C1", 257), ("x1+x2", 257)] {
        let ring = analysis(name).ring(n).unwrap();
        let (truth, estimate) = (ring.image().unwrap().to_f64().unwrap(), ring.image_estimate().unwrap());
        // One interval in a hundred misses, but none by half its width.
        let width = estimate.high - estimate.low;
        assert!((estimate.value - truth).abs() < width && width < 0.005, "{name}: {estimate:?}");
        assert!(
            (ring.preimage_estimate().unwrap().get(&0).map_or(0.0, |missed| missed.value) + estimate.value
                - 1.0)
                .abs()
                < 1e-12
        );
    }
}

#[test]
fn closed_walks_agree_with_the_tables() {
    let mut random = Random::new(4);
    for case in 0..80 {
        let (rule, n) = (random.rule(2, 1 + case % 4), 8 + random.below(if case % 10 == 0 { 13 } else { 7 }));
        let (ring, zero) = (of(&rule).ring(n).unwrap(), State::from_index(0, n, 2));
        for (side, expected) in
            [(Side::Differential, ring.collision_difference()), (Side::Linear, ring.balancedness())]
        {
            let (found, expected) = (ring.silent(side).unwrap(), expected.unwrap());
            assert_eq!((&found.low, &found.high), (&expected, &expected), "{rule} at {n}, {side:?}");
            let value = |word| match side {
                Side::Differential => ring.differential_probability(word, &zero).unwrap(),
                Side::Linear => ring.correlation(&zero, word).unwrap().abs(),
            };
            let share = BigRational::new(expected.clone().into(), (1 << n).into());
            assert_eq!(found.word.as_ref().map(value).unwrap_or_default(), share);
            let short = Analysis::new(rule.clone(), &Budget::new(1 << 18)).plain_ring(n).unwrap();
            assert!(short.silent(side).is_ok_and(|found| found.low <= expected && expected <= found.high));
        }
    }
}

#[test]
fn chi_collides_as_the_paper_says_at_any_even_width() {
    for n in [4, 10, 24, 64, 256, 258] {
        let (ring, power) = (analysis("chi").ring(n).unwrap(), |log: usize| BigUint::from(1u8) << log);
        assert_eq!(
            [ring.collision_difference(), ring.balancedness()],
            [Ok(power(n / 2)), Ok(power(n / 2 + 1))]
        );
    }
}

#[test]
fn the_virtual_liftings_are_as_unbalanced_as_the_paper_says() {
    for name in ["D1", "D2", "D3"] {
        assert_eq!(analysis(name).ring(258).unwrap().balancedness(), Ok(BigUint::from(3u8) << 86), "{name}");
    }
}

#[test]
fn the_limiting_image_is_what_wide_rings_approach() {
    for name in ["x1+x2x3+x4", "x1+x2+x4+x1x2x3", "B1", "x1+x2+x4", "x1+x3+x2x3x4"] {
        let limits = analysis(name).limiting_image().unwrap();
        for n in 300..303 {
            let estimate = analysis(name).ring(n).unwrap().image_estimate().unwrap().value;
            assert!((limits[n % limits.len()].to_f64().unwrap() - estimate).abs() < 0.005, "{name} at {n}");
        }
    }
}

#[test]
fn cycles_tails_and_immunity_agree_with_the_definitions() {
    let mut random = Random::new(5);
    for case in 0..60 {
        let (rule, n) = (random.rule(2, 1 + case % 5), 1 + random.below(8));
        let (ring, lut) = (of(&rule).ring(n).unwrap(), reference::lut(&rule, n));
        let orbits = (0..lut.len()).map(|start| {
            let path = std::iter::successors(Some(start), |&x| Some(lut[x]))
                .take(lut.len() + 1)
                .unique()
                .collect_vec();
            let tail = path.iter().position(|&x| x == lut[path[path.len() - 1]]).unwrap();
            let orbit = rule.orbit(&State::from_index(start, n, 2), &Budget::default()).unwrap();
            assert_eq!((orbit.tail as usize, orbit.period as usize), (tail, path.len() - tail));
            orbit
        });
        let orbits = orbits.collect_vec();
        assert_eq!(ring.longest_tail().unwrap() as u64, orbits.iter().map(|orbit| orbit.tail).max().unwrap());
        let on_cycles = histogram(orbits.iter().filter(|orbit| orbit.tail == 0).map(|orbit| orbit.period));
        let cycles = on_cycles.into_iter().map(|(period, states)| (period as i64, (states / period).into()));
        assert_eq!(ring.cycle_lengths().unwrap(), cycles.collect());

        let table = rule.table();
        let says_nothing = |mask: usize| {
            let ones =
                |value: usize| (0..table.len()).filter(|&x| x & mask == value && table[x] == 1).count();
            (0..table.len()).map(|x| ones(x & mask)).all_equal()
        };
        let telling =
            (0..table.len()).filter(|&mask| !says_nothing(mask)).map(|mask| mask.count_ones() as usize);
        assert_eq!(of(&rule).correlation_immunity().unwrap(), telling.min().unwrap_or(1) - 1);
    }
    assert_eq!([analysis("x1+x2+x3x4").resiliency(), analysis("x1x2").resiliency()], [Ok(1), Ok(-1)]);
}

#[test]
fn the_decision_diagram_agrees_with_the_pair_graph() {
    let (mut random, mut proper) = (Random::new(6), 0);
    for case in 0..600 {
        let mut cells = (0..2 + case % 6).map(|_| ['0', '1', '0', '1', '-'][random.below(5)]).collect_vec();
        cells.insert(random.below(cells.len()), '*');
        let landscape = format!("landscape:{}", cells.iter().join("")).parse().unwrap();
        let rule = if case % 6 == 0 { random.rule(2, 1 + case % 5) } else { landscape };
        let found = lifting::is_proper(&rule, &Budget::default()).unwrap();
        assert_eq!(found, of(&rule).proper().unwrap(), "{rule}");
        proper += usize::from(found && rule.diameter() > 1);
    }
    assert!(proper > 20);
    // Spreading a rule's cells out evenly leaves it as proper as it was.
    for (pattern, is_proper) in
        [("1-----*--0-----1", true), ("1----*----0----1", true), ("*000000000000001", false)]
    {
        assert_eq!(analysis(&format!("landscape:{pattern}")).proper(), Ok(is_proper), "{pattern}");
    }
}

#[test]
fn a_plain_report_estimates_only_what_it_skips() {
    let request =
        Request { rings: Some(vec![8, 257]), lifting: "none".parse().unwrap(), ..Request::default() };
    let report = analysis("x1+x2x3x4+x2x5+x3x6").examine(None, &request).unwrap();
    let has = |ring: usize, key: &str| report.rings[ring].get(key).unwrap().value != crate::Value::Null;
    assert!(has(0, "image") && !has(0, "image_estimate") && !has(0, "image_bounds"));
    assert!(
        !has(1, "image")
            && has(1, "image_estimate")
            && has(1, "image_bounds")
            && has(1, "max_preimages_bounds")
    );
}
