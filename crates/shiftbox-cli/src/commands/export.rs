use crate::Context;
use crate::failure::{Failure, Outcome, warn};
use crate::inputs::{self, Map, ROUND_HELP};
use shiftbox::{Analysis, Goal, Language, ModelFormat, NO_INVERSE, Round};
use std::path::PathBuf;

/// Write branch-free code for a rule or for rounds, with test vectors, and with the inverse of a permutation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox export c chi -n 257
  shiftbox export verilog E1 -n 64 --name layer --minimize depth
  shiftbox export rust koala-round --rounds 8
  shiftbox export cnf simon32-round --rounds 10 --up-to 25")]
pub(crate) struct Export {
    /// c, rust, verilog or sage; or cnf or lp, for a model of the trails of a quadratic round
    language: Target,
    #[arg(help = ROUND_HELP, required_unless_present = "file")]
    rule: Option<String>,
    /// A file with one rule or round, such as the JSON of `design --top 1`
    #[arg(long, short, value_name = "FILE", conflicts_with = "rule")]
    file: Option<PathBuf>,
    /// The ring size [default: a named round's own]
    #[arg(short, value_parser = inputs::ring)]
    n: Option<usize>,
    /// The number of rounds [default: 1]
    #[arg(short, long, value_name = "R")]
    rounds: Option<usize>,
    /// The name of the function or module [default: the rule's name, or sbox]
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
    /// What the circuit has least of: ands, gates (AND and XOR together) or depth [default: ands]
    #[arg(long, value_name = "COST")]
    minimize: Option<Goal>,
    /// For cnf and lp: model linear trails
    #[arg(long)]
    linear: bool,
    /// For cnf and lp: allow only trails up to this weight
    #[arg(long, value_name = "W")]
    up_to: Option<f64>,
}

#[derive(Clone, Copy)]
enum Target {
    Code(Language),
    Model(ModelFormat),
}

impl std::str::FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Target, String> {
        match name.to_lowercase().as_str() {
            "cnf" | "dimacs" => Ok(Target::Model(ModelFormat::Cnf)),
            "lp" => Ok(Target::Model(ModelFormat::Lp)),
            _ => name
                .parse()
                .map(Target::Code)
                .map_err(|error| format!("{error}, or cnf or lp for a model of trails")),
        }
    }
}

impl Export {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let (budget, rounds) = (&context.budget, self.rounds.unwrap_or(1));
        let map = match &self.file {
            Some(path) => inputs::map_in(path, context.q, self.n),
            None => inputs::map(self.rule.as_deref().unwrap_or_default(), context.q, self.n),
        };
        let language = match self.language {
            Target::Code(_) if self.linear || self.up_to.is_some() => {
                return Err(Failure::input("--linear and --up-to are for the models cnf and lp"));
            }
            Target::Code(language) => language,
            Target::Model(_) if self.name.is_some() || self.minimize.is_some() => {
                return Err(Failure::input("--name and --minimize are for code, not for a model of trails"));
            }
            Target::Model(format) => {
                let round = match map? {
                    Map::Round(round) => round,
                    Map::Rule(named, n) => Round::of_rule(&named.rule, n)?,
                };
                let model = round.trail_model(format, rounds, self.linear, self.up_to)?;
                return Ok(context.out.write_all(model.as_bytes())?);
            }
        };
        let goal = self.minimize.unwrap_or_default();
        let code = match map? {
            Map::Round(round) => round.export_for(goal, language, rounds, self.name.as_deref(), budget)?,
            Map::Rule(named, n) => match (self.name.or(named.name), rounds) {
                (name, 1) => {
                    Analysis::new(named.rule, budget).export_for(goal, language, n, name.as_deref())?
                }
                (name, _) => Round::of_rule(&named.rule, n)?.export_for(
                    goal,
                    language,
                    rounds,
                    name.as_deref(),
                    budget,
                )?,
            },
        };
        code.lines()
            .skip(1)
            .find_map(|line| line.find(NO_INVERSE).map(|at| &line[at..]))
            .inspect(|line| warn(line));
        Ok(context.out.write_all(code.as_bytes())?)
    }
}
