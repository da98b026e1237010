//! The exact methods against listing every circuit.

use super::{ands, assert_computes};
use crate::circuit::five::{self, CLASSES};
use crate::circuit::{Circuit, Goal, Proof};
use crate::reference::Random;
use crate::rule::packed::{VARIABLES, degree, moebius, unpack};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The products in the circuit that the table has for a function of five variables.
fn products(table: u32) -> usize {
    if degree(moebius(table.into()) & 0xffff_ffff) <= 1 {
        return 0;
    }
    let cells = [0, 1, 2, 3, 4].map(Some);
    five::fewest_ands(table, cells, 5).unwrap_or_else(|| panic!("{table:08x} is in no class")).products.len()
}

fn sum(signals: &[u32], mask: usize) -> u32 {
    crate::ones(mask as u64).fold(0, |sum, i| sum ^ signals[i])
}

#[test]
fn each_function_of_five_variables_has_a_class_and_a_circuit() {
    // Turan and Peralta (2014) count the nonlinear classes by their multiplicative complexity.
    let counted = CLASSES.map(|text| five::read(text).1.len());
    assert_eq!([1, 2, 3, 4].map(|ands| counted.iter().filter(|&&own| own == ands).count()), [1, 3, 17, 26]);
    assert_eq!(CLASSES.map(|text| five::classes_of(five::read(text).0)), [1; 47]);
    let mut random = Random::new(1);
    for _ in 0..600 {
        let table = (random.below(1 << 16) << 16 | random.below(1 << 16)) as u32;
        let rule = unpack(&[table.into()], 5);
        assert!(ands(&rule) <= products(table), "{rule}");
        assert_computes(&rule, Goal::FewestAnds);
    }
}

#[test]
fn no_circuit_in_five_variables_has_fewer_products_than_its_class() {
    let mut random = Random::new(2);
    for gates in [1, 2, 3, 3, 3, 3, 4, 4, 4, 4].repeat(400) {
        let mut signals = VARIABLES[..5].iter().map(|&table| table as u32).collect_vec();
        for _ in 0..gates {
            let [u, v] = [0; 2].map(|_| random.below(1 << signals.len()));
            signals.push(sum(&signals, u) & sum(&signals, v));
        }
        let table = sum(&signals, random.below(1 << gates) << 5);
        assert!(products(table) <= gates, "{table:08x}");
    }
}

#[test]
fn the_depth_of_four_variables_is_the_least() {
    let mut levels =
        vec![VARIABLES[..4].iter().flat_map(|&x| [x as u16, !x as u16]).collect::<FxHashSet<u16>>()];
    for _ in 0..3 {
        let last = levels.last().unwrap().iter().copied().collect_vec();
        let joined = last.iter().cartesian_product(&last).flat_map(|(a, b)| [a & b, a | b, a ^ b]);
        levels.push(joined.collect());
    }
    for table in (0..=u16::MAX).step_by(37) {
        let least = levels.iter().position(|level| level.contains(&table)).unwrap_or(4);
        let rule = unpack(&[table.into()], 4);
        let depth = Circuit::new(&rule, Goal::LeastDepth).unwrap().cost().depth;
        assert_eq!((depth.value, depth.proof), (if table == 0 { 0 } else { least }, Proof::Least), "{rule}");
    }
}
