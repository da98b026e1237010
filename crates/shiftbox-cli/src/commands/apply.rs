use crate::Context;
use crate::failure::Outcome;
use crate::inputs::{self, RULE_HELP};
use crate::render::{Format, Shape, Writer};
use shiftbox::{State, Value};

/// Apply a rule to states
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox apply chi -n 5 0x0b
  shiftbox apply wolfram:30 -n 31 0x8000 --iterate 4 --trace")]
pub(crate) struct Apply {
    #[arg(help = RULE_HELP)]
    rule: String,
    /// 0x…, a decimal number, or the cells from x1 on with commas; - reads one a line from stdin
    #[arg(value_name = "STATE", required = true)]
    states: Vec<String>,
    /// The ring size
    #[arg(short, value_parser = inputs::ring)]
    n: usize,
    /// Apply it this many times
    #[arg(long, visible_alias = "steps", alias = "times", value_name = "T", default_value_t = 1)]
    iterate: u64,
    /// Print the state after every step
    #[arg(long)]
    trace: bool,
}

impl Apply {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let rule = inputs::rule(&self.rule, context.q, Some(self.n))?.rule;
        let states = inputs::states(&self.states, self.n, context.q);
        let budget = context.budget.clone();
        let mut printer = StatePrinter::new(context);
        for state in states {
            let mut state = state?;
            if !self.trace {
                printer.print(&rule.iterate(&state, self.iterate, &budget)?, [])?;
            }
            for step in (1..=self.iterate).take_while(|_| self.trace) {
                state = rule.apply(&state)?;
                printer.print(&state, [("step", Value::Count(step.into()))])?;
            }
        }
        printer.finish()
    }
}

/// Prints states: as text one `0x…` a line, and otherwise as rows.
pub(super) enum StatePrinter<'a> {
    Lines(&'a mut dyn std::io::Write),
    Rows(Writer<'a>),
}

impl<'a> StatePrinter<'a> {
    pub(super) fn new(context: &'a mut Context) -> Self {
        match context.format {
            Format::Text => StatePrinter::Lines(context.out),
            format => StatePrinter::Rows(Writer::new(format, Shape::Plain, context.out)),
        }
    }

    pub(super) fn print<const N: usize>(&mut self, state: &State, more: [(&str, Value); N]) -> Outcome {
        let cells = || Value::List(state.cells().iter().map(|&cell| usize::from(cell).into()).collect());
        Ok(match self {
            StatePrinter::Lines(out) => writeln!(out, "{state}"),
            StatePrinter::Rows(writer) => {
                writer.row(&Value::map([("state", state.into()), ("cells", cells())].into_iter().chain(more)))
            }
        }?)
    }

    pub(super) fn finish(self) -> Outcome {
        if let StatePrinter::Rows(writer) = self {
            writer.finish()?;
        }
        Ok(())
    }
}
