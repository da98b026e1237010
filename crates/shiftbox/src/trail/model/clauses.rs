//! Gates as clauses. Constants are folded away, so a band matrix gives a circuit of linear size.

use rustc_hash::FxHashMap;

/// A variable, or its negation if negative. Variable 1 is true.
pub(super) type Literal = i32;
pub(super) const TRUE: Literal = 1;
pub(super) const FALSE: Literal = -1;

pub(super) struct Clauses {
    pub(super) variables: Literal,
    /// Each clause ends with a 0.
    pub(super) literals: Vec<Literal>,
    /// The output of each gate, by whether it is an AND and by its inputs.
    gates: FxHashMap<(bool, Literal, Literal), Literal>,
}

impl Clauses {
    pub(super) fn new() -> Clauses {
        Clauses { variables: TRUE, literals: vec![TRUE, 0], gates: FxHashMap::default() }
    }

    pub(super) fn fresh(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    pub(super) fn require(&mut self, clause: &[Literal]) {
        if !clause.contains(&TRUE) {
            let open =
                clause.iter().filter(|&&literal| literal != FALSE || clause.iter().all(|&all| all == FALSE));
            self.literals.extend(open.chain([&0]));
        }
    }

    pub(super) fn equate(&mut self, a: Literal, b: Literal) {
        if a != b {
            self.require(&[a, -b]);
            self.require(&[-a, b]);
        }
    }

    /// The output of a gate, with whether it is new.
    fn gate(&mut self, is_and: bool, a: Literal, b: Literal) -> (Literal, bool) {
        let (next, key) = (self.variables + 1, (is_and, a.min(b), a.max(b)));
        let output = *self.gates.entry(key).or_insert(next);
        self.variables = self.variables.max(output);
        (output, output == next)
    }

    pub(super) fn and(&mut self, a: Literal, b: Literal) -> Literal {
        if a == FALSE || b == FALSE || a == -b {
            return FALSE;
        }
        if a == TRUE || b == TRUE || a == b {
            return if a == TRUE { b } else { a };
        }
        let (output, is_new) = self.gate(true, a, b);
        if is_new {
            [&[-output, a][..], &[-output, b], &[output, -a, -b]]
                .into_iter()
                .for_each(|clause| self.require(clause));
        }
        output
    }

    pub(super) fn or(&mut self, a: Literal, b: Literal) -> Literal {
        -self.and(-a, -b)
    }

    pub(super) fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        let (sign, a, b) = (a.signum() * b.signum(), a.abs().min(b.abs()), a.abs().max(b.abs()));
        if a == b || a == TRUE {
            return sign * if a == b { FALSE } else { -b };
        }
        let (output, is_new) = self.gate(false, a, b);
        if is_new {
            let wrong = [[-output, a, b], [-output, -a, -b], [output, -a, b], [output, a, -b]];
            wrong.iter().for_each(|clause| self.require(clause));
        }
        sign * output
    }

    pub(super) fn sum(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        literals.into_iter().fold(FALSE, |sum, literal| self.xor(sum, literal))
    }

    /// Entry j is forced true if more than j of the literals are, for j up to `most`. This is the totalizer.
    pub(super) fn count(&mut self, literals: &[Literal], most: usize) -> Vec<Literal> {
        if literals.len() <= 1 {
            return literals.to_vec();
        }
        let (low, high) = literals.split_at(literals.len() / 2);
        let (low, high) = (self.count(low, most), self.count(high, most));
        let more_than: Vec<Literal> = (0..literals.len().min(most + 1)).map(|_| self.fresh()).collect();
        for (i, &a) in [TRUE].iter().chain(&low).enumerate() {
            for (j, &b) in
                [TRUE].iter().chain(&high).enumerate().filter(|(j, _)| (1..=most + 1).contains(&(i + j)))
            {
                self.require(&[-a, -b, more_than[i + j - 1]]);
            }
        }
        more_than
    }
}
