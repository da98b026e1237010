//! A table that sorts, beside a scatter plot of the Pareto front. On a narrow screen each row becomes a few lines, so
//! that nothing has to be scrolled to.

use super::page::{Figures, typeset};
use super::scatter::{self, Axis, Point};
use itertools::Itertools;
use maud::{Markup, html};
use shiftbox::{Result, pareto_front};

/// Rows after these are folded away unless they are on the front.
const UNFOLDED: usize = 100;
/// With more rows, only the points of the front have labels.
const ALL_LABELLED: usize = 12;

pub(super) struct Column {
    pub(super) heading: String,
    pub(super) about: &'static str,
    /// Each with its exact rank among the values of the column, since floats could not tell all values apart.
    pub(super) cells: Vec<(Markup, Option<usize>)>,
}

/// The rank of each value among the distinct ones.
pub(super) fn ranks<T: Ord>(values: &[Option<T>]) -> Vec<Option<usize>> {
    let order = values.iter().flatten().sorted().dedup().collect_vec();
    values.iter().map(|value| order.binary_search(&value.as_ref()?).ok()).collect()
}

/// A rule or a round.
pub(super) struct Subject {
    pub(super) label: String,
    pub(super) formula: String,
    pub(super) is_bijective: bool,
    pub(super) is_affine: bool,
    /// The rule of the catalogue that it is equivalent to, if it has no name of its own.
    pub(super) like: Option<&'static str>,
    /// Its place in the plot, and how bad it is on each axis; `None` if a value is missing.
    pub(super) point: Option<([f64; 2], [i64; 2])>,
}

pub(super) struct Ranking {
    pub(super) subjects: Vec<Subject>,
    pub(super) columns: Vec<Column>,
    is_on_front: Vec<bool>,
    /// The subjects, the best first.
    order: Vec<usize>,
}

impl Ranking {
    /// Unless the subjects `are_ranked` as they stand, the front comes first, and affine ones come last.
    pub(super) fn new(subjects: Vec<Subject>, columns: Vec<Column>, are_ranked: bool) -> Ranking {
        let badness = |place: usize| subjects[place].point.map(|(_, badness)| badness);
        let (placed, points): (Vec<usize>, Vec<[i64; 2]>) =
            (0..subjects.len()).filter_map(|place| Some((place, badness(place)?))).unzip();
        let mut is_on_front = vec![false; subjects.len()];
        placed.iter().zip(pareto_front(&points)).for_each(|(&place, is_on)| is_on_front[place] = is_on);
        let key = |&place: &usize| {
            (!is_on_front[place], subjects[place].is_affine, badness(place).unwrap_or([i64::MAX; 2]))
        };
        let order =
            (0..subjects.len()).sorted_by_key(|place| Some(key(place)).filter(|_| !are_ranked)).collect();
        Ranking { subjects, columns, is_on_front, order }
    }

    /// The subjects that get a section of their own: all of a few, and otherwise the first of the front.
    pub(super) fn detailed(&self, most: usize) -> Vec<usize> {
        match self.subjects.len() {
            count if count <= most => (0..count).collect(),
            _ => self.order.iter().copied().filter(|&place| self.is_on_front[place]).take(most).collect(),
        }
    }

    fn points(&self) -> Vec<Point> {
        let placed = self.order.iter().filter_map(|&place| Some((self.subjects[place].point?, place)));
        let groups =
            placed.sorted_by_key(|((_, badness), _)| *badness).chunk_by(|((_, badness), _)| *badness);
        let point = |group: Vec<(([f64; 2], _), usize)>| {
            let (([x, y], _), first) = group[0];
            let names = group
                .iter()
                .take(2)
                .map(|(_, place)| self.subjects[*place].label.chars().take(12).join(""))
                .join(", ");
            let label = if group.len() > 2 { format!("{names} +{}", group.len() - 2) } else { names };
            let on_front = self.is_on_front[first];
            let is_bijective = group.iter().any(|(_, place)| self.subjects[*place].is_bijective);
            Point {
                x,
                y,
                on_front,
                is_bijective,
                label: (on_front || self.subjects.len() <= ALL_LABELLED).then_some(label),
            }
        };
        groups.into_iter().map(|(_, group)| point(group.collect())).collect()
    }

    /// `kind` is `rule` or `round`, and the `detailed` subjects link to their sections.
    pub(super) fn show(
        &self,
        kind: &str,
        axes: [Axis; 2],
        detailed: &[usize],
        figures: &mut Figures,
    ) -> Result<Markup> {
        let caption = format!(
            "Diamonds on the line are the Pareto front: no {kind} here beats them on both axes. A filled mark has a permutation, and a hollow one has none."
        );
        let is_folded = self.subjects.len() > UNFOLDED;
        Ok(html! { .comparison {
            (figures.add("pareto".into(), &caption, scatter::scatter(&self.points(), axes)?))
            div {
                table.sortable.folded[is_folded] {
                    thead { tr {
                        @for label in [kind, "front"] { th { button type="button" { (label) } } }
                        @for column in &self.columns { th title=(column.about) { button type="button" { (typeset(&column.heading)) } } }
                        th { "formula" }
                    } }
                    tbody { @for (rank, &place) in self.order.iter().enumerate() {
                        @let (subject, is_on_front) = (&self.subjects[place], self.is_on_front[place]);
                        tr.front[is_on_front] {
                            td data-rank=(rank) {
                                @if detailed.contains(&place) { a href={ "#" (kind) "-" (place + 1) } { (subject.label) } }
                                @else { (subject.label) }
                            }
                            td data-rank=(usize::from(!is_on_front)) { @if is_on_front { "◆" } }
                            @for column in &self.columns {
                                td data-rank=[column.cells[place].1] data-label=(column.heading.replace("ℓ_n", "ℓₙ")) { (column.cells[place].0) }
                            }
                            td.formula { (subject.formula) @if subject.is_affine { " " em { "(affine)" } } @if let Some(name) = subject.like { " " em { "(like " (name) ")" } } }
                        }
                    } }
                }
                @if is_folded { button.unfold type="button" { "Show all " (self.subjects.len()) } }
            }
        } })
    }
}
