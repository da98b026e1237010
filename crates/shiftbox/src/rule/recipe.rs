//! How a rule on bits was written, so that its circuit is never worse than what its author had.

use super::Rule;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A longer composition is forgotten. Its gates would far outnumber those that its table needs.
const MAX_PARTS: usize = 1 << 10;

/// A number stands for the value of an earlier step.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// The cell that lies this far from x1.
    Cell(i64),
    Constant(bool),
    Not(usize),
    And(usize, usize),
    Xor(usize, usize),
}

#[derive(Debug)]
pub(crate) enum Recipe {
    /// The last step is the rule.
    Formula(Vec<Step>),
    /// These rules in turn, after which x1 lies at `offset`.
    Composition { parts: Vec<Rule>, offset: i64 },
}

/// A recipe is no part of what a rule is, so all compare as equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Remembered(Option<Arc<Recipe>>);

impl PartialEq for Remembered {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Remembered {}

impl PartialOrd for Remembered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Remembered {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Remembered {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Rule {
    pub(crate) fn recipe(&self) -> Option<&Recipe> {
        self.recipe.0.as_deref()
    }

    pub(crate) fn with_recipe(self, recipe: Recipe) -> Rule {
        Rule { recipe: Remembered(Some(Arc::new(recipe))), ..self }
    }

    /// Remembers that this is `outer` after `inner`.
    pub(super) fn composed_of(self, outer: &Rule, inner: &Rule) -> Rule {
        let (mut parts, mut offset) = (Vec::new(), self.offset);
        for rule in [inner, outer] {
            match rule.recipe() {
                Some(Recipe::Composition { parts: own, offset: made_at }) => {
                    parts.extend(own.iter().cloned());
                    offset += made_at - rule.offset;
                }
                _ => parts.push(rule.clone()),
            }
        }
        if self.q == 2 && parts.len() <= MAX_PARTS {
            self.with_recipe(Recipe::Composition { parts, offset })
        } else {
            self
        }
    }
}
