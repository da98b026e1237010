//! The scatter plot of a Pareto front.

use super::plots::{BLUE, Chart, Drawn, FONT, Ticks, VERMILION, chart, span, svg};
use itertools::Itertools;
use plotters::prelude::*;
use shiftbox::Result;
use std::ops::Range;

const SIZE: (u32, u32) = (440, 380);

pub(super) struct Axis {
    pub(super) title: String,
    /// No value can be greater.
    pub(super) most: f64,
}

pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) on_front: bool,
    pub(super) is_bijective: bool,
    pub(super) label: Option<String>,
}

fn marks(chart: &mut Chart, points: &[Point]) -> Drawn {
    let (front, rest): (Vec<_>, Vec<_>) = points.iter().partition(|point| point.on_front);
    let style =
        |point: &Point| if point.is_bijective { BLUE.filled() } else { BLUE.mix(0.7).stroke_width(1) };
    chart.draw_series(rest.iter().map(|point| Circle::new((point.x, point.y), 4, style(point))))?;
    chart.draw_series(LineSeries::new(
        front.iter().map(|point| (point.x, point.y)),
        VERMILION.stroke_width(2),
    ))?;
    let diamond = |point: &Point, size: i32, colour: RGBColor| {
        EmptyElement::at((point.x, point.y))
            + Polygon::new([(0, -size), (size, 0), (0, size), (-size, 0)], colour.filled())
    };
    chart.draw_series(front.iter().map(|point| diamond(point, 8, VERMILION)))?;
    chart
        .draw_series(front.iter().filter(|point| !point.is_bijective).map(|point| diamond(point, 5, WHITE)))
        .map(drop)
}

/// Puts each label at the first free corner of its point, those of the front first. One that has none is left to the
/// table.
fn labels(chart: &mut Chart, points: &[Point]) -> Drawn {
    let (mut taken, mut placed) = (Vec::<(Range<i32>, i32)>::new(), Vec::new());
    let room = chart.plotting_area().get_pixel_range().0.start..SIZE.0 as i32;
    let labelled = points.iter().filter_map(|point| Some((point, point.label.clone()?)));
    for (point, label) in labelled.sorted_by_key(|(point, _)| !point.on_front) {
        let ((x, y), width) = (chart.backend_coord(&(point.x, point.y)), 7 * label.chars().count() as i32);
        let is_free = |&(right, down): &(i32, i32)| {
            let own = x + right..x + right + width;
            let is_apart = |(other, top): &(Range<i32>, i32)| {
                other.end < own.start || own.end < other.start || (y + down - top).abs() > 12
            };
            room.contains(&own.start) && room.contains(&own.end) && taken.iter().all(is_apart)
        };
        if let Some((right, down)) = [9, -9 - width].into_iter().cartesian_product([-16, 5]).find(is_free) {
            taken.push((x + right..x + right + width, y + down));
            placed.push(EmptyElement::at((point.x, point.y)) + Text::new(label, (right, down), FONT));
        }
    }
    chart.draw_series(placed).map(drop)
}

pub(super) fn scatter(points: &[Point], axes: [Axis; 2]) -> Result<String> {
    svg(SIZE, |area| {
        let values =
            [points.iter().map(|point| point.x).collect_vec(), points.iter().map(|point| point.y).collect()];
        let ranges = values.each_ref().map(|values| span(values.iter().copied(), 0.1));
        let ticks = [0, 1]
            .map(|axis| Ticks::new(values[axis].iter().all(|value| value.fract() == 0.0), axes[axis].most));
        let mut chart = chart(area, ranges, [&axes[0].title, &axes[1].title], ticks, true)?;
        marks(&mut chart, points)?;
        labels(&mut chart, points)
    })
}
