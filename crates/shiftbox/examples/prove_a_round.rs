//! Proves the lightest trails of a round over one to three rounds, and writes C code for eight.

use shiftbox::{Budget, Language, Round, RunOptions, TrailQuery, TrailRun};

fn main() -> shiftbox::Result<()> {
    let round = Round::parse("chi then const:1 then x[i]+x[i+3]+x[i+10] then x[121*i]", Some(257))?;
    for report in TrailRun::start(&TrailQuery::new(round.clone(), 1..=3), RunOptions::default())? {
        let report = report?;
        eprintln!("{} rounds: weight at least {}, proved: {}", report.rounds, report.lower, report.is_proved);
    }
    print!("{}", round.export(Language::C, 8, Some("permutation"), &Budget::default())?);
    Ok(())
}
