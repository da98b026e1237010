use crate::Context;
use crate::failure::Outcome;
use crate::inputs::{self, RULE_HELP};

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
        let mut rule = inputs::rule(&self.outer, context.q, None)?.rule;
        for inner in &self.inner {
            rule = rule.compose(&inputs::rule(inner, context.q, None)?.rule)?;
        }
        context.print_rule(rule)
    }
}
