use crate::Context;
use crate::failure::{Outcome, warn};
use crate::inputs::{self, Map, ROUND_HELP};
use shiftbox::{Analysis, Language, NO_INVERSE, Round};

/// Write branch-free code for a rule or for rounds, with test vectors, and with the inverse of a permutation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox export c chi -n 257
  shiftbox export verilog E1 -n 64 --name layer
  shiftbox export rust koala-round --rounds 8")]
pub(crate) struct Export {
    /// c, rust, verilog or sage
    language: Language,
    #[arg(help = ROUND_HELP)]
    rule: String,
    /// The ring size [default: a named round's own]
    #[arg(short, value_parser = inputs::ring)]
    n: Option<usize>,
    /// The number of rounds [default: 1]
    #[arg(short, long, value_name = "R")]
    rounds: Option<usize>,
    /// The name of the function or module [default: the rule's name, or sbox]
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
}

impl Export {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let (budget, rounds) = (&context.budget, self.rounds.unwrap_or(1));
        let code = match inputs::map(&self.rule, context.q, self.n)? {
            Map::Round(round) => round.export(self.language, rounds, self.name.as_deref(), budget)?,
            Map::Rule(named, n) => match (self.name.or(named.name), rounds) {
                (name, 1) => Analysis::new(named.rule, budget).export(self.language, n, name.as_deref())?,
                (name, _) => {
                    Round::of_rule(&named.rule, n)?.export(self.language, rounds, name.as_deref(), budget)?
                }
            },
        };
        code.lines()
            .skip(1)
            .find_map(|line| line.find(NO_INVERSE).map(|at| &line[at..]))
            .inspect(|line| warn(line));
        Ok(context.out.write_all(code.as_bytes())?)
    }
}
