//! The report on rounds: their metrics, the weights of their trails, and the trails themselves.

use super::page::{Figures, Page, Part};
use super::{drawing, plots};
use crate::advice::{FrontEnd, printable};
use crate::round::{fact, heading};
use crate::trail::{CAVEAT, kind, rounds, verdict_on, weight};
use itertools::Itertools;
use maud::{Markup, html};
use shiftbox::{Budget, Error, Result, Round, RoundAnalysis, RunOptions, Selection};
use shiftbox::{TrailCheck, TrailQuery, TrailReport, TrailRun};

/// The most rounds, or trails, in one report.
pub const MAX_ROUNDS: usize = 64;

fn title(rounds: &[&Round]) -> String {
    match rounds {
        [round] => round.name().map_or(format!("A round on {} bits", round.width()), printable),
        _ => format!("{} rounds", rounds.len()),
    }
}

fn admit(count: usize) -> Result<()> {
    let limit = || Error::Input(format!("a report takes 1 to {MAX_ROUNDS} rounds or trails, not {count}"));
    (1..=MAX_ROUNDS).contains(&count).then_some(()).ok_or_else(limit)
}

/// The report on some rounds, with their lightest trails over each of `counts` rounds.
pub fn page_of_rounds(subjects: &[Round], counts: &[usize], budget: &Budget) -> Result<Page> {
    admit(subjects.len())?;
    let parts = subjects.iter().enumerate().map(|(index, round)| section(index + 1, round, counts, budget));
    Ok(Page::new(&title(&subjects.iter().collect_vec()), parts.try_collect()?))
}

/// The report on trails that were found earlier. Each is checked again.
pub fn page_of_trails(checks: &[TrailCheck]) -> Result<Page> {
    admit(checks.len())?;
    let part = |(number, check): (usize, &TrailCheck)| {
        let (mut figures, side) = (Figures::default(), if check.linear { "linear" } else { "differential" });
        let about = format!("A {side} trail over {}", rounds(check.trail.steps.len()));
        let figure =
            figures.add(format!("trail-{number}"), &about, drawing::trail(&check.trail, check.round.n()));
        let section = html! {
            section {
                h2 { (about) }
                p.rule.formula { (heading(&check.round)) }
                @if check.faults.is_empty() { p.verdict { "It is valid, and has weight " (weight(check.trail.weight())) "." } }
                @for fault in &check.faults { p.verdict { "It is not valid: " (printable(fault)) "." } }
                (figure)
                p.skipped { (CAVEAT) }
            }
        };
        (section, figures)
    };
    let subjects = checks.iter().map(|check| &check.round).unique_by(|round| (round.to_string(), round.n()));
    Ok(Page::new(&title(&subjects.collect_vec()), (1..).zip(checks).map(part).collect()))
}

fn lightest(round: &Round, counts: &[usize], linear: bool, budget: &Budget) -> Result<Vec<TrailReport>> {
    let mut query = TrailQuery::new(round.clone(), counts.iter().copied());
    (query.linear, query.budget) = (linear, budget.steps());
    TrailRun::start(&query, RunOptions::default())?.map(|report| budget.check().and(report)).collect()
}

fn trails(number: usize, sides: &[Vec<TrailReport>; 2], figures: &mut Figures) -> Result<Markup> {
    let mut drawn = Vec::new();
    for report in sides.iter().filter_map(|side| side.last()) {
        let Some(trail) = &report.trail else { continue };
        let caption = format!(
            "The lightest {} trail found over {}: {}",
            kind(report),
            rounds(report.rounds),
            verdict_on(report)
        );
        let name = format!("round-{number}-{}-trail", report.side());
        drawn.push(figures.add(name, &caption, drawing::trail(trail, report.query.round.n())));
    }
    for side in sides.iter().filter(|side| side.len() > 1) {
        let points = side
            .iter()
            .filter(|report| report.lower.is_finite())
            .map(|report| (report.rounds as f64, report.lower));
        let (plot, name) = (plots::line(&points.collect_vec(), ["rounds", "weight"])?, side[0].side());
        drawn.push(figures.add(
            format!("round-{number}-{name}"),
            &format!("Proved lower bound on {name} trails"),
            plot,
        ));
    }
    Ok(html! {
        h3 { "Lightest trails" }
        div.scroll { table {
            thead { tr { th { "rounds" } th { "differential" } th { "linear" } } }
            tbody { @for (a, b) in sides[0].iter().zip(&sides[1]) {
                tr { td { (a.rounds) } td { (verdict_on(a)) } td { (verdict_on(b)) } }
            } }
        } }
        p.skipped { (CAVEAT) }
        div.plots { @for figure in drawn { (figure) } }
    })
}

fn section(number: usize, round: &Round, counts: &[usize], budget: &Budget) -> Result<Part> {
    let report = RoundAnalysis::new(round.clone(), budget).examine(&Selection::default())?;
    let mut figures = Figures::default();
    let sides = lightest(round, counts, false, budget)
        .and_then(|first| Ok([first, lightest(round, counts, true, budget)?]));
    let trails = match sides {
        Ok(sides) => trails(number, &sides, &mut figures)?,
        Err(error) if error.is_bad_input() => {
            html! { p.skipped { "No trails: " (FrontEnd::Command.describe(&error)) "." } }
        }
        Err(error) => return Err(error),
    };
    let section = html! {
        section {
            p.rule.formula { (heading(round)) }
            (trails)
            h3 { "The round" }
            dl { @for entry in &report.metrics.entries { dt { (entry.label) } dd { (fact(entry, FrontEnd::Command)) } } }
        }
    };
    Ok((section, figures))
}
