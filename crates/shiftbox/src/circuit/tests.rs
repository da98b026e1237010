use super::{Circuit, Function, Machine, Operation};
use crate::Rule;
use crate::gf2::Bits;
use crate::reference::{self, Random};

fn run(rule: &Rule, state: &[u8]) -> Bits {
    let function = Function::new(&[Operation::Rule(rule.clone())], state.len(), false).unwrap();
    let mut words = [Bits::from_cells(state)];
    Machine::new(&function).iterate(&mut words, 0..1);
    words[0].clone()
}

#[test]
fn formulas_and_circuits_compute_their_rules() {
    let mut random = Random::new(11);
    let mut rules: Vec<Rule> = reference::all_rules(2, 3).collect();
    rules.extend([4, 5, 5, 6, 7, 8, 11].repeat(6).into_iter().map(|k| random.rule(2, k)));
    // Sparse rules, sums of shifts and quadratic forms take other paths than dense ones.
    for _ in 0..200 {
        let (degree, terms) = (2 + random.below(2), 1 + random.below(12));
        let mut term = || (0..degree).map(|_| format!("x{}", 1 + random.below(9))).collect::<String>();
        let sparse: Rule = (0..terms).map(|_| term()).collect::<Vec<_>>().join("+").parse().unwrap();
        rules.extend(
            ["x1", "x1+x3+x4+1"].map(|outer| outer.parse::<Rule>().unwrap().compose(&sparse).unwrap()),
        );
    }
    for rule in rules {
        let (circuit, state) = (Circuit::new(&rule).unwrap(), random.state(600, 2).cells().to_vec());
        assert_eq!(circuit.formula().parse::<Rule>().unwrap().table(), rule.table(), "{rule}");
        assert_eq!(run(&rule, &state), Bits::from_cells(&reference::image(&rule, &state)), "{rule}");
    }
}

#[test]
fn no_catalogue_rule_needs_more_ands_than_its_source() {
    for entry in crate::catalog() {
        // A product is written as & or |, or as two operands side by side.
        let pairs = entry.formula.as_bytes().windows(2);
        let written =
            pairs.filter(|pair| matches!(pair, [b'&' | b'|', _] | [b')' | b'0'..=b'9', b'(' | b'x'])).count();
        assert!(Circuit::new(&entry.rule()).unwrap().cost().and.value <= written, "{}", entry.name);
    }
}

#[test]
fn neighbours_share_subterms() {
    let counts = |rule: &str| Circuit::new(&rule.parse().unwrap()).unwrap().graph.counts();
    assert_eq!(counts("chi"), [1, 1, 1]);
    assert_eq!(counts("x1x2x3x4"), [2, 0, 0]);
    assert_eq!(counts("x1+x2+x3+x4"), [0, 2, 0]);
    assert_eq!(counts("x1x2+x3x4+x6x7")[0], 1);
    // A quadratic form of rank 4 needs two products, however many terms it has.
    assert_eq!(counts("(x1+x2+x5+x9)(x3+x4+x8) + (x2+x6+x7)(x4+x5+x7+x9)")[0], 2);
}
