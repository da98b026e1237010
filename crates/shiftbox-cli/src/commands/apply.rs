use crate::Context;
use crate::failure::{Failure, Outcome};
use crate::inputs::{self, Map, ROUND_HELP};
use shiftbox::{Analysis, Result, Round, State, Value};
use shiftbox_render::{Format, Row, Writer};
use std::ops::Range;

/// Apply a rule or a round to states, or undo it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox apply chi -n 5 0x0b
  shiftbox apply chi -n 257 0x0b --inverse
  shiftbox apply wolfram:30 -n 31 0x8000 --iterate 4 --trace
  shiftbox apply wolfram:30 -n 17 1 --period
  shiftbox apply koala-round 0 --iterate 8")]
pub(crate) struct Apply {
    #[arg(help = ROUND_HELP)]
    rule: String,
    /// 0x…, 0b…, a decimal number, or the cells from x1 on with commas; - reads one a line from stdin
    #[arg(value_name = "STATE", required = true)]
    states: Vec<String>,
    /// The ring size [default: a named round's own]
    #[arg(short, value_parser = inputs::ring)]
    n: Option<usize>,
    /// Apply it this many times. A round takes its constants in turn
    #[arg(long, visible_alias = "steps", aliases = ["times", "rounds"], value_name = "T", default_value_t = 1)]
    iterate: u64,
    /// Print the state after every step
    #[arg(long)]
    trace: bool,
    /// Undo it instead, if it is a permutation
    #[arg(long)]
    inverse: bool,
    /// Print instead the period of the state under a rule, and the steps until it is on that cycle
    #[arg(long, conflicts_with_all = ["iterate", "trace", "inverse"])]
    period: bool,
}

/// Takes a state through the steps with these numbers.
type Stepper = Box<dyn Fn(&State, Range<u64>) -> Result<State>>;

impl Apply {
    /// The stepper, and the cells of a state.
    fn prepare(&self, context: &Context) -> Outcome<(Stepper, usize)> {
        let budget = context.budget.clone();
        let round = match inputs::map(&self.rule, context.q, self.n)? {
            Map::Round(round) => round,
            Map::Rule(named, n) if !self.inverse => {
                return Ok((
                    Box::new(move |state, steps| named.rule.iterate(state, steps.end - steps.start, &budget)),
                    n,
                ));
            }
            // Code for the inverse has limits that following one preimage has not.
            Map::Rule(named, n) if context.q > 2 || self.iterate < 1000 => {
                let ring = Analysis::new(named.rule, &budget).ring(n)?;
                return Ok((Box::new(move |state, steps| ring.undo(state, steps.end - steps.start)), n));
            }
            Map::Rule(named, n) => Round::of_rule(&named.rule, n)?,
        };
        Ok((Box::new(round.applier(self.inverse, &budget)?), round.width()))
    }

    fn periods(&self, context: &mut Context) -> Outcome {
        let Map::Rule(named, n) = inputs::map(&self.rule, context.q, self.n)? else {
            return Err(Failure::input("--period takes a rule, and this is a round"));
        };
        let (states, budget) = (inputs::states(&self.states, n, context.q), context.budget.clone());
        let mut writer = context.writer();
        let print = |state: Outcome<State>| {
            let state = state?;
            let orbit = named.rule.orbit(&state, &budget)?;
            let [period, tail] = [orbit.period, orbit.tail].map(|steps| Value::Count(steps.into()));
            let row = Value::map([("state", (&state).into()), ("period", period), ("tail", tail)]);
            Ok(writer.row(Row::Plain(&row))?)
        };
        let outcome = states.into_iter().try_for_each(print);
        writer.finish()?;
        outcome
    }

    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        if self.period {
            return self.periods(context);
        }
        let (stepper, width) = self.prepare(context)?;
        let states = inputs::states(&self.states, width, context.q);
        let mut printer = StatePrinter::new(context);
        for state in states {
            let mut state = state?;
            if !self.trace {
                printer.print(&stepper(&state, 0..self.iterate)?, [])?;
            }
            for step in (1..=self.iterate).take_while(|_| self.trace) {
                let number = if self.inverse { self.iterate - step } else { step - 1 };
                state = stepper(&state, number..number + 1)?;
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
            _ => StatePrinter::Rows(context.writer()),
        }
    }

    pub(super) fn print<const N: usize>(&mut self, state: &State, more: [(&str, Value); N]) -> Outcome {
        let cells = || Value::List(state.cells().iter().map(|&cell| usize::from(cell).into()).collect());
        Ok(match self {
            StatePrinter::Lines(out) => writeln!(out, "{state}"),
            StatePrinter::Rows(writer) => writer.row(Row::Plain(&Value::map(
                [("state", state.into()), ("cells", cells())].into_iter().chain(more),
            ))),
        }?)
    }

    pub(super) fn finish(self) -> Outcome {
        if let StatePrinter::Rows(writer) = self {
            writer.finish()?;
        }
        Ok(())
    }
}
