//! The results of a design as rows of a table.

use crate::flat::Cells;
use crate::found::with_ranking;
use crate::trail::{bound, rounds, weight};
use itertools::Itertools;
use shiftbox::{Design, DesignQuery, DesignTotals, Value};

/// A proved weight, or the range in which it lies.
pub(crate) fn range_of(lower: f64, best: Option<f64>, is_proved: bool) -> String {
    match best {
        Some(best) if is_proved => weight(best),
        Some(best) => format!("{} to {}", bound(lower), weight(best)),
        None if is_proved => "no trail".into(),
        None => format!("≥ {}", bound(lower)),
    }
}

fn metrics(design: &Design) -> impl Iterator<Item = (String, Value)> {
    design.metrics.entries.iter().map(|entry| (entry.key.into(), entry.value.clone()))
}

/// For a reader: the weights first, and the round last.
pub(crate) fn one_line(design: &Design) -> Cells {
    let sides = [("differential", &design.differential), ("linear", &design.linear)];
    let mut cells: Cells = sides
        .iter()
        .map(|(key, side)| (key.to_string(), range_of(side.lower, side.weight(), side.is_proved).into()))
        .chain(metrics(design))
        .collect();
    if !design.rotations.is_empty() {
        let all = design.rotations.iter().map(|rotations| rotations.iter().join(","));
        cells.push((
            "a,b,c".into(),
            all.take(8).chain((design.rotations.len() > 8).then(|| "…".into())).join(" ").into(),
        ));
    }
    let name = design.round.name().map(|name| format!("{name}: ")).unwrap_or_default();
    cells.push(("round".into(), format!("{name}{}", design.round).into()));
    cells
}

/// For a program: a column for each number.
pub(crate) fn flat(design: &Design) -> Cells {
    let value = design.to_value();
    let chosen: &[&str] =
        if design.layer.is_some() { &["offsets", "multiplier"] } else { &["rotations", "equivalents"] };
    let own =
        ["name", "round", "n", "rounds"].iter().chain(chosen).map(|&key| (key.into(), value[key].clone()));
    let sides = ["differential", "linear"].into_iter().cartesian_product(["weight", "lower", "proved"]);
    let sides = sides.map(|(side, key)| (format!("{side}_{key}"), value[side][key].clone()));
    own.chain(metrics(design)).chain(sides).chain([("partial".into(), design.is_partial.into())]).collect()
}

/// What a design asked and covered, as a sentence.
pub fn design_words(query: &DesignQuery, totals: &DesignTotals) -> String {
    let sample = if totals.is_sample {
        format!("a sample with seed {}", query.seed)
    } else {
        "all that differ".into()
    };
    let parts = [
        Some(format!(
            "{} candidates were tried ({sample}), by their trails over {}",
            totals.tried,
            rounds(query.rounds)
        )),
        query.multiplier.map(|multiplier| format!("multiplier {multiplier}")),
        query.condition.as_ref().map(|condition| format!("where {}", crate::printable(condition))),
    ];
    with_ranking(parts, &query.pareto, &query.sort, query.top)
}
