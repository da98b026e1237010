//! Formulas of sums and products over F_2.

use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Expr {
    /// The variable with this index, counted from 0.
    Variable(usize),
    /// The empty sum is 0.
    Sum(Vec<Expr>),
    /// The empty product is 1.
    Product(Vec<Expr>),
}

pub(super) const ONE: Expr = Expr::Product(Vec::new());

impl Expr {
    /// The sum, flattened and without terms that cancel.
    pub(super) fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
        let flat =
            terms.into_iter().flat_map(|term| if let Expr::Sum(inner) = term { inner } else { vec![term] });
        let odd = flat
            .sorted_by(|a, b| (*a == ONE, a).cmp(&(*b == ONE, b)))
            .dedup_with_count()
            .filter(|t| t.0 % 2 == 1);
        odd.map(|(_, term)| term).exactly_one().unwrap_or_else(|terms| Expr::Sum(terms.collect()))
    }

    pub(super) fn product(factors: impl IntoIterator<Item = Expr>) -> Expr {
        let flat =
            factors.into_iter().flat_map(|f| if let Expr::Product(inner) = f { inner } else { vec![f] });
        let sorted = flat.sorted_by_key(|factor| (factor.leaves() > 1, factor.first_variable()));
        sorted.exactly_one().unwrap_or_else(|factors| Expr::Product(factors.collect()))
    }

    /// The sum of the variables in `mask`, plus `constant`.
    pub(super) fn affine(mask: u64, constant: bool) -> Expr {
        Expr::sum(crate::ones(mask).map(Expr::Variable).chain(constant.then_some(ONE)))
    }

    /// The AND gates that it spells out.
    pub(super) fn products(&self) -> usize {
        match self {
            Expr::Variable(_) => 0,
            Expr::Sum(terms) => terms.iter().map(Expr::products).sum(),
            Expr::Product(factors) => {
                factors.iter().map(Expr::products).sum::<usize>() + factors.len().saturating_sub(1)
            }
        }
    }

    fn leaves(&self) -> usize {
        match self {
            Expr::Variable(_) => 1,
            Expr::Sum(parts) | Expr::Product(parts) => parts.iter().map(Expr::leaves).sum(),
        }
    }

    fn first_variable(&self) -> Option<usize> {
        match self {
            Expr::Variable(i) => Some(*i),
            Expr::Sum(parts) | Expr::Product(parts) => parts.iter().filter_map(Expr::first_variable).min(),
        }
    }

    /// The formula with each variable replaced.
    pub(super) fn rename(&self, to: &impl Fn(usize) -> usize) -> Expr {
        match self {
            Expr::Variable(i) => Expr::Variable(to(*i)),
            Expr::Sum(terms) => Expr::Sum(terms.iter().map(|term| term.rename(to)).collect()),
            Expr::Product(factors) => Expr::Product(factors.iter().map(|factor| factor.rename(to)).collect()),
        }
    }

    pub(super) fn write(&self, variable: &impl Fn(usize) -> String) -> String {
        let factor = |f: &Expr| {
            if let Expr::Sum(_) = f { format!("({})", f.write(variable)) } else { f.write(variable) }
        };
        match self {
            Expr::Variable(i) => variable(*i),
            Expr::Sum(terms) if terms.is_empty() => "0".into(),
            Expr::Product(factors) if factors.is_empty() => "1".into(),
            Expr::Sum(terms) => terms.iter().map(|term| term.write(variable)).join(" + "),
            Expr::Product(factors) => factors.iter().map(factor).join("*"),
        }
    }
}
