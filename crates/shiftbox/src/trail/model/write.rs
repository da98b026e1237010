//! A model as DIMACS CNF, or in the LP format of CPLEX, Gurobi, HiGHS and others.

use super::clauses::Literal;
use super::trails::Trails;
use crate::error::refuse;
use crate::ring::Side;
use crate::{Result, Round};
use itertools::Itertools;

/// The counter of a CNF is refused if a rough count of its clauses is over this.
const MAX_COUNTER: usize = 1 << 24;

/// The longest line of an LP file. CPLEX takes 560 characters, and older readers 255.
const LP_WIDTH: usize = 255;

/// The file format of a model of trails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// DIMACS CNF, whose solutions are the trails up to a weight.
    Cnf,
    /// A 0-1 program that minimises the weight.
    Lp,
}

impl Round {
    /// An exact model of the trails over some rounds, for a quadratic rule. Its first lines say what its variables are.
    ///
    /// ```
    /// use shiftbox::{ModelFormat, Round};
    /// let cnf = Round::parse("simon32-round", None)?.trail_model(ModelFormat::Cnf, 10, false, Some(25.0))?;
    /// assert!(cnf.lines().any(|line| line.starts_with("p cnf")));
    /// # Ok::<(), shiftbox::Error>(())
    /// ```
    pub fn trail_model(
        &self,
        format: ModelFormat,
        rounds: usize,
        linear: bool,
        up_to: Option<f64>,
    ) -> Result<String> {
        if up_to.is_some_and(|weight| !(0.0..1e7).contains(&weight)) {
            refuse!("‹up_to› is a weight from 0 to 10^7");
        }
        let mut model = Trails::new(self, rounds, if linear { Side::Linear } else { Side::Differential })?;
        let (side, n) = (if linear { "linear" } else { "differential" }, self.n());
        let bound = up_to.map_or("of any weight".into(), |weight| format!("of weight at most {weight}"));
        let mut header = vec![
            format!("The {side} trails {bound} over {rounds} rounds of {self} at n = {n}, from shiftbox."),
            "Each trail is a solution, in each of its rotations, and each solution is a trail.".into(),
        ];
        for (index, (name, about)) in model.blocks.iter().enumerate() {
            header.push(match format {
                ModelFormat::Cnf => {
                    format!("variables {} to {}: {about}", 2 + index * n, 1 + (index + 1) * n)
                }
                ModelFormat::Lp => format!("{name}_0 to {name}_{}: {about}", n - 1),
            });
        }
        header
            .push("A word starts with cell 0. The first variable is true, and the others are gates.".into());
        let most =
            up_to.map(|weight| weight as usize / model.each).filter(|&most| most < model.weights.len());
        if format == ModelFormat::Lp {
            return Ok(header.iter().map(|line| lp_comment(line)).join("") + &program(&model, n, most));
        }
        if let Some(most) = most {
            if 4 * most * model.weights.len() > MAX_COUNTER {
                refuse!(
                    "counting to this weight would take more than the limit of {MAX_COUNTER} clauses; lower ‹up_to›"
                );
            }
            let more_than = model.clauses.count(&model.weights, most);
            model.clauses.require(&[-more_than[most]]);
        }
        let clauses = model.clauses.literals.split_inclusive(|&literal| literal == 0);
        let problem = format!("p cnf {} {}", model.clauses.variables, clauses.clone().count());
        let lines = header.iter().map(|line| format!("c {line}")).chain([problem]);
        Ok(lines.chain(clauses.map(|clause| clause.iter().join(" "))).join("\n") + "\n")
    }
}

/// A comment on as many lines as it needs. It is broken at spaces, and within a word that no line can hold.
fn lp_comment(text: &str) -> String {
    let mut lines = vec![String::from("\\")];
    for word in text.split(' ') {
        for piece in &word.chars().chunks(LP_WIDTH - "\\ ".len()) {
            let piece: String = piece.collect();
            match lines.last_mut().filter(|line| line.len() + 1 + piece.len() <= LP_WIDTH) {
                Some(line) => *line += &format!(" {piece}"),
                None => lines.push(format!("\\ {piece}")),
            }
        }
    }
    lines.join("\n") + "\n"
}

/// No name of a row or a variable is a keyword of the format, such as `bound`, or starts as an exponent does.
fn program(model: &Trails, n: usize, most: Option<usize>) -> String {
    let name = |literal: Literal| {
        let (variable, place) =
            (literal.unsigned_abs() as usize, (literal.unsigned_abs() as usize).wrapping_sub(2));
        model
            .blocks
            .get(place / n)
            .map_or(format!("g{variable}"), |(block, _)| format!("{block}_{}", place % n))
    };
    // A term has at most 15 characters, so that 12 fit a line beside the name and the bound of their row.
    let wrapped = |terms: Vec<String>| terms.chunks(12).map(|line| line.join(" ")).join("\n  ");
    let weight =
        wrapped(model.weights.iter().map(|&literal| format!("+ {} {}", model.each, name(literal))).collect());
    let mut lines = vec![format!("Minimize\n weight: {weight}\nSubject To")];
    lines.extend(most.map(|most| format!(" max_weight: {weight} <= {}", most * model.each)));
    for (index, clause) in
        model.clauses.literals.split(|&literal| literal == 0).filter(|clause| !clause.is_empty()).enumerate()
    {
        let (literals, sign) =
            (clause.iter().unique().collect_vec(), |literal: Literal| if literal < 0 { '-' } else { '+' });
        if literals.iter().any(|&&literal| literal < 0 && clause.contains(&-literal)) {
            continue;
        }
        let terms = wrapped(
            literals.iter().map(|&&literal| format!("{} {}", sign(literal), name(literal))).collect(),
        );
        lines.push(format!(
            " c{index}: {terms} >= {}",
            1 - literals.iter().filter(|&&&literal| literal < 0).count() as i64
        ));
    }
    lines.push(format!("Binary\n {}\nEnd\n", wrapped((1..=model.clauses.variables).map(name).collect())));
    lines.join("\n")
}
