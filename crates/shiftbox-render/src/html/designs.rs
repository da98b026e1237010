//! Several rounds side by side: what each costs, against the weight of its lightest trails.

use super::page::{Figures, Part};
use super::ranking::{Column, Ranking, Subject, ranks};
use super::scatter::Axis;
use crate::design::range_of;
use crate::rule::label;
use crate::text::cut;
use crate::trail::{CAVEAT, rounds};
use itertools::Itertools;
use maud::html;
use rayon::prelude::*;
use shiftbox::{Budget, Design, Error, Result, Round, RoundAnalysis, TrailReport};

/// What is known of the lightest trail of one kind.
#[derive(Clone, Copy)]
struct Side {
    lower: f64,
    best: Option<f64>,
    is_proved: bool,
}

/// A round with the weights of its trails.
pub struct Scored {
    pub(super) round: Round,
    pub(super) rounds: usize,
    sides: [Side; 2],
}

impl Scored {
    /// A result of a design.
    pub fn of_design(design: &Design) -> Scored {
        let side = |side: &shiftbox::Weight| Side {
            lower: side.lower,
            best: side.weight(),
            is_proved: side.is_proved,
        };
        Scored {
            round: design.round.clone(),
            rounds: design.rounds,
            sides: [&design.differential, &design.linear].map(side),
        }
    }

    /// The same from its JSON.
    pub fn of_json(line: &str) -> Result<Scored> {
        let json: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
        let number =
            |value: &serde_json::Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
        let side = |side: &serde_json::Value| {
            // A singular layer may leave no trail, and JSON has no infinity.
            let has_no_trail =
                side["proved"] == true && side.get("lower").is_some_and(|lower| lower.is_null());
            Some(Side {
                lower: if has_no_trail { f64::INFINITY } else { number(&side["lower"])? },
                best: if side["weight"].is_null() { None } else { Some(number(&side["weight"])?) },
                is_proved: side["proved"].as_bool()?,
            })
        };
        let sides = side(&json["differential"]).zip(side(&json["linear"]));
        let round =
            shiftbox::RoundFile::new(line.as_bytes(), None)?.next().map(|(_, round)| round).transpose()?;
        match (round, number(&json["rounds"]).filter(|rounds| *rounds >= 0.0 && rounds.fract() == 0.0), sides)
        {
            (Some(round), Some(rounds), Some(sides)) => {
                Ok(Scored { round, rounds: rounds as usize, sides: sides.into() })
            }
            _ => Err(Error::Input("this is no result of ‹design()›: it lacks a round or its weights".into())),
        }
    }

    pub(super) fn of_trails(reports: [&TrailReport; 2]) -> Scored {
        let side = |report: &TrailReport| Side {
            lower: report.lower,
            best: report.weight(),
            is_proved: report.is_proved,
        };
        Scored { round: reports[0].query.round.clone(), rounds: reports[0].rounds, sides: reports.map(side) }
    }
}

/// Thousandths, which is as far as weights are shown.
fn exact(weight: f64) -> i64 {
    (weight.min(1e9) * 1e3 + 1e-6) as i64
}

fn column(heading: &str, about: &'static str, cells: Vec<(String, i64)>) -> Column {
    let ranks = ranks(&cells.iter().map(|(_, number)| Some(*number)).collect_vec());
    Column {
        heading: heading.into(),
        about,
        cells: cells.iter().map(|(text, _)| html! { (text) }).zip(ranks).collect(),
    }
}

/// The section, and the rounds that deserve their own: at most `most`. If they `are_ranked`, it keeps their order.
pub(super) fn compare(
    scored: &[Scored],
    are_ranked: bool,
    most: usize,
    budget: &Budget,
) -> Result<(Part, Vec<usize>)> {
    let cost = |scored: &Scored| {
        let analysis = RoundAnalysis::new(scored.round.clone(), budget);
        Ok((analysis.and_gates()?, analysis.gates()?, analysis.bijective().ok()))
    };
    let costs = scored.par_iter().map(cost).collect::<Result<Vec<_>>>()?;
    let weights = |side: usize| {
        let cell = |Side { lower, best, is_proved }| (range_of(lower, best, is_proved), exact(lower));
        scored.iter().map(|scored| cell(scored.sides[side])).collect()
    };
    let number = |number: usize| (number.to_string(), number as i64);
    let flag = |flag: Option<bool>| (crate::compact(&flag.into()), i64::from(flag == Some(true)));
    let columns = vec![
        column("differential", "the weight of the lightest differential trail", weights(0)),
        column("linear", "the weight of the lightest linear trail", weights(1)),
        column(
            "AND",
            "the fewest AND gates found, for each bit and round",
            costs.iter().map(|cost| number(cost.0)).collect(),
        ),
        column(
            "gates",
            "AND and XOR gates for each bit and round, in the circuit with the fewest of both",
            costs.iter().map(|cost| number(cost.1)).collect(),
        ),
        column("bijective", "the round is a permutation", costs.iter().map(|cost| flag(cost.2)).collect()),
        column("n", "the ring size", scored.iter().map(|scored| number(scored.round.n())).collect()),
    ];
    let subject = |(place, scored): (usize, &Scored)| {
        let (and, gates, is_bijective) = costs[place];
        let lesser = scored.sides[0].lower.min(scored.sides[1].lower);
        Subject {
            label: label(scored.round.name(), place),
            formula: cut(scored.round.to_string(), 400),
            is_bijective: is_bijective == Some(true),
            is_affine: and == 0,
            like: None,
            point: lesser.is_finite().then_some(([gates as f64, lesser], [gates as i64, -exact(lesser)])),
        }
    };
    let subjects = scored.iter().enumerate().map(subject).collect();
    let (ranking, mut figures) = (Ranking::new(subjects, columns, are_ranked), Figures::default());
    let (detailed, over) =
        (ranking.detailed(most), scored.iter().map(|scored| rounds(scored.rounds)).unique().join(" or "));
    let axes = ["AND and XOR gates for each bit".into(), format!("lesser weight over {over}")];
    let section = html! {
        section {
            h2 { "Cost against weight" }
            p.skipped {
                "The weights are those of the lightest trails over " (over) ". A range is not proved, and counts as its lower end. " (CAVEAT)
                @if detailed.len() < scored.len() { " Only the linked rounds have a section below." }
            }
            (ranking.show("round", axes.map(|title| Axis { title, most: f64::INFINITY }), &detailed, &mut figures)?)
        }
    };
    Ok(((section, figures), detailed))
}
