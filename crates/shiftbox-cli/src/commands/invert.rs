use crate::Context;
use crate::failure::Outcome;
use crate::inputs::{self, RULE_HELP};
use shiftbox::Analysis;

/// Find the rule that undoes a proper lifting, or that undoes a rule on one ring
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox invert E1
  shiftbox invert chi -n 5")]
pub(crate) struct Invert {
    #[arg(help = RULE_HELP)]
    rule: String,
    /// Invert only on this ring
    #[arg(short, value_parser = inputs::ring)]
    n: Option<usize>,
}

impl Invert {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let analysis = Analysis::new(inputs::rule(&self.rule, context.q, self.n)?.rule, &context.budget);
        context.print_rule(analysis.inverse(self.n)?)
    }
}
