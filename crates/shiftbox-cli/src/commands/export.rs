use crate::Context;
use crate::failure::Outcome;
use crate::inputs::{self, RULE_HELP};
use shiftbox::{Analysis, Language};

/// Write branch-free code for a rule on a ring, with test vectors, and its inverse if it is a proper lifting
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox export c chi -n 257
  shiftbox export verilog E1 -n 64 --name layer")]
pub(crate) struct Export {
    /// c, rust, verilog or sage
    language: Language,
    #[arg(help = RULE_HELP)]
    rule: String,
    /// The ring size
    #[arg(short, value_parser = inputs::ring)]
    n: usize,
    /// The name of the function or module [default: the rule's name, or sbox]
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
}

impl Export {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let named = inputs::rule(&self.rule, context.q, Some(self.n))?;
        let code = Analysis::new(named.rule, &context.budget).export(
            self.language,
            self.n,
            self.name.or(named.name).as_deref(),
        )?;
        Ok(context.out.write_all(code.as_bytes())?)
    }
}
