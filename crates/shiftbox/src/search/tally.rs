//! The numbers of classes and of rules, by degree and permutivity.

use super::unit::Unit;
use crate::Rule;
use std::collections::BTreeMap;

/// What a count is split by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    /// `None` unless q is prime.
    pub(super) degree: Option<usize>,
    pub(super) permutive: bool,
}

impl Shape {
    pub(super) fn of(rule: &Rule) -> Shape {
        Shape { degree: rule.degree(), permutive: rule.is_permutive() }
    }

    /// The name of a count in a unit, such as `classes/3/true`.
    pub(super) fn name(self, what: &str) -> String {
        format!(
            "{what}/{}/{}",
            self.degree.map(|degree| degree.to_string()).unwrap_or_default(),
            self.permutive
        )
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub(super) classes: u64,
    pub(super) rules: u64,
}

/// The last shape is kept apart from the map, since it seldom changes.
#[derive(Default)]
pub(super) struct Tally {
    earlier: BTreeMap<Shape, Count>,
    shape: Shape,
    count: Count,
}

impl Tally {
    #[inline(always)]
    pub(super) fn add(&mut self, shape: Shape, classes: u64, rules: u64) {
        if shape != self.shape {
            self.earlier.insert(self.shape, self.count);
            (self.shape, self.count) = (shape, self.earlier.remove(&shape).unwrap_or_default());
        }
        self.count.classes += classes;
        self.count.rules += rules;
    }

    pub(super) fn write(self, unit: &mut Unit) {
        for (shape, count) in self.earlier.into_iter().chain([(self.shape, self.count)]) {
            unit.add(shape.name("classes"), count.classes);
            unit.add(shape.name("rules"), count.rules);
        }
    }
}
