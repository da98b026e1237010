//! Prints the three almost liftings of diameter 4 with the least DPU on 64 bits.

use shiftbox::{Found, Query, Run, RunOptions};

fn main() -> shiftbox::Result<()> {
    let mut query = Query::new(4);
    (query.rings, query.sort, query.top) = (vec![64], vec!["dpu".into(), "and_gates".into()], Some(3));
    let mut run = Run::start(&query, RunOptions::default())?;
    while let Some(found) = run.next_found() {
        if let Found::Class(report) = found? {
            println!("{}", report.rule);
        }
    }
    Ok(())
}
