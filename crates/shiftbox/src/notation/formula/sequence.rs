//! Statements that are several steps of a round. A temporary holds one cell, so it cannot stand for a whole array.

use super::statement::{Program, Statement};
use super::tokens::Tokens;
use crate::Result;
use crate::notation::source::Source;
use itertools::Itertools;

/// Refuses a second loop, and a statement that reads other cells of an array that an earlier one has written.
/// `lists` has the right side of each statement.
pub(super) fn check_one_step(program: &Program, lists: &[Tokens], source: &Source) -> Result<()> {
    let refuse = |span| {
        let written = |statement: &Statement| {
            let (_, target) = statement.target.as_ref().filter(|(target, _)| target.is_indexed())?;
            Some(source.code.get(target.start..statement.right.end)?.split_whitespace().join(" "))
        };
        let own = program
            .statements
            .iter()
            .map(written)
            .collect::<Option<Vec<_>>>()
            .map(|steps| steps.join(" then "));
        let example = own
            .filter(|own| own.len() < 300 && own.contains(" then "))
            .unwrap_or("chi then x[i] + x[i+3]".into());
        Err(source.fault(
            span,
            "a second step starts here",
            format!("join the steps of a round with then: `{example}`"),
        ))
    };
    if let Some((_, head)) =
        program.loops.iter().find(|(_, head)| head.start > program.statements[0].right.start)
    {
        return refuse(head.clone());
    }
    for ((earlier, own), (later, list)) in program.statements.iter().zip(lists).tuple_combinations() {
        let Some((cell, _)) = earlier.target.as_ref().filter(|(cell, _)| cell.symbols().count() > 0) else {
            continue;
        };
        let of_array = |list: &Tokens| {
            list.iter()
                .filter_map(|(token, _)| token.variable())
                .filter(|read| read.name == cell.name)
                .cloned()
                .collect_vec()
        };
        if of_array(list).iter().all(|read| read == cell) {
            continue;
        } else if earlier.operator.is_none() && of_array(own).is_empty() {
            return refuse(source.trim(later.right.clone()));
        }
        source.warn(format!(
            "the statements are taken to write one cell of `{}` from the old others; if each is a step on all cells, \
             join them with `then`",
            cell.name
        ));
    }
    Ok(())
}
