//! The results of a design as rows of a table.

use crate::flat::Cells;
use crate::trail::{bound, weight};
use itertools::Itertools;
use shiftbox::{Design, Value, Weight};

/// A proved weight, or the range in which it lies.
pub(crate) fn range(side: &Weight) -> String {
    match side.weight() {
        Some(best) if side.is_proved => weight(best),
        Some(best) => format!("{} to {}", bound(side.lower), weight(best)),
        None => format!("≥ {}", bound(side.lower)),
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
        .map(|(key, side)| (key.to_string(), range(side).into()))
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
