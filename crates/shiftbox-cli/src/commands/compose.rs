use crate::Context;
use crate::failure::{Failure, Outcome, say};
use crate::inputs::{self, RULE_HELP};
use itertools::Itertools;
use shiftbox_render::printable;

/// Compose rules: `compose F G` applies G first and then F
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox compose chi chi
  shiftbox compose patt patt --format json")]
pub(crate) struct Compose {
    #[arg(value_name = "RULE", help = RULE_HELP)]
    outer: String,
    /// The rules that are applied before it, the last one first
    #[arg(value_name = "RULE", required = true)]
    inner: Vec<String>,
}

impl Compose {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let mut rule = inputs::rule(&self.outer, context.q, None).inspect_err(|_| self.suggest_round())?.rule;
        for inner in &self.inner {
            let inner = inputs::rule(inner, context.q, None).inspect_err(|_| self.suggest_round())?.rule;
            rule = rule.compose(&inner).map_err(|error| {
                let status = Failure::from(error).report();
                self.suggest_round();
                Failure::Reported(status)
            })?;
        }
        context.print_rule(rule)
    }

    fn suggest_round(&self) {
        let round = self.inner.iter().rev().chain([&self.outer]).join(" then ");
        if inputs::is_round(&round, None) && round.len() < 200 {
            say(&format!("help: together they are a round: shiftbox round '{}' -n N", printable(&round)));
        }
    }
}
