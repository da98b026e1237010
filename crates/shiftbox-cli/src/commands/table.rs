use crate::Context;
use crate::failure::{Outcome, say};
use crate::inputs::{self, RULE_HELP};
use itertools::Itertools;
use shiftbox::{Analysis, TableKind};
use shiftbox_render::Format;

/// Print a whole table, a row at a time
#[derive(clap::Args)]
#[command(after_help = "\
Row a is the input word and column b the output word. Each table comes with its scaling.

Examples:
  shiftbox table lut chi -n 5
  shiftbox table ddt D1 -n 6 --format csv")]
pub(crate) struct Table {
    /// lut, ddt, lat, bct or act
    kind: TableKind,
    #[arg(help = RULE_HELP)]
    rule: String,
    /// The ring size
    #[arg(short, value_parser = inputs::ring)]
    n: usize,
}

impl Table {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let (named, n, out) = (inputs::rule(&self.rule, context.q, Some(self.n))?, self.n, &mut *context.out);
        let table = shiftbox::Table::new(&named.rule, n, self.kind, &context.budget)?;
        let rule = Analysis::describe(&named)?;
        let about = format!(
            "{} at n = {n}: {}",
            shiftbox_render::heading(named.name.as_deref(), &named.rule),
            self.kind.scaling()
        );
        let (single, mut rows) = (self.kind == TableKind::Lut, table.rows());
        match context.format {
            Format::Json => {
                let (rule, name, scaling) = (serde_json::json!(rule), self.kind.name(), self.kind.scaling());
                write!(out, r#"{{"rule":{rule},"n":{n},"table":"{name}","scaling":"{scaling}","{name}":"#)?;
                let [open, close] = if single { ["", ""] } else { ["[", "]"] };
                let rows =
                    rows.format_with(",", |row, write| write(&format_args!("[{}]", row.iter().format(","))));
                writeln!(out, "{open}{rows}{close}}}")?;
            }
            // The scaling goes to stderr, so that the file is a plain matrix.
            Format::Csv => {
                say(&format!("note: {about}"));
                rows.try_for_each(|row| writeln!(out, "{}", row.iter().format(",")))?;
            }
            Format::Latex => {
                writeln!(out, "% {about}\n\\begin{{tabular}}{{*{{{}}}{{r}}}}", table.shape().1)?;
                rows.try_for_each(|row| writeln!(out, "${}$ \\\\", row.iter().format("$ & $")))?;
                writeln!(out, "\\end{{tabular}}")?;
            }
            Format::Text => {
                writeln!(out, "# {about}")?;
                let width = table.shape().1.to_string().len() + usize::from(!single);
                let each = if single {
                    1 << ((shiftbox_render::width() / (width + 1)).min(16).ilog2())
                } else {
                    usize::MAX
                };
                for row in rows {
                    let entry =
                        |entry: &i64, write: &mut dyn FnMut(&dyn std::fmt::Display) -> std::fmt::Result| {
                            write(&format_args!("{entry:width$}"))
                        };
                    row.chunks(each)
                        .try_for_each(|line| writeln!(out, "{}", line.iter().format_with(" ", entry)))?;
                }
            }
        }
        Ok(())
    }
}
