//! The end of an output that is not the whole result.

use crate::Context;
use crate::failure::{Failure, Outcome, say};
use shiftbox::RunHandle;
use shiftbox_render::Format;

/// Marks a table whose rows have no mark of their own, so that it does not look whole without stderr.
pub(crate) fn mark_table(rows: usize, context: &mut Context) -> Outcome {
    const MARK: &str = "The result is partial, since the run has not ended.";
    match context.format {
        Format::Text if rows > 0 => writeln!(context.out, "{MARK}")?,
        Format::Latex if rows > 0 => writeln!(context.out, "% {MARK}")?,
        _ => {}
    }
    Ok(context.out.flush()?)
}

/// Fails if a merge lacked units. `has` says what its output has all the same.
pub(crate) fn refuse_gaps(merge: &RunHandle, has: &str) -> Outcome {
    let Some(missing) = merge.missing() else { return Ok(()) };
    say(&format!("note: the result is partial, and has {has}"));
    Err(Failure::input(missing))
}
