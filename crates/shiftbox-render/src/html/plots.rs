//! Plots as SVG. The colours are Okabe and Ito's, and heat maps darken steadily, so both suit colour-blind
//! readers and print in grey.

use itertools::Itertools;
use num_traits::ToPrimitive;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use shiftbox::{BigRational, Error, Estimate, Result, Value};
use std::ops::Range;

pub(super) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(super) const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub(super) const FONT: (&str, u32) = ("sans-serif", 15);
const SIZE: (u32, u32) = (420, 320);

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub(super) type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// The number by which a value is placed and sorted.
pub(super) fn number(value: &Value) -> Option<BigRational> {
    Estimate::of_value(value).map_or_else(|| value.number(), |share| BigRational::from_float(share.value))
}

pub(super) fn float(value: &Value) -> f64 {
    number(value)
        .and_then(|number| number.to_f64())
        .filter(|float| float.is_finite())
        .unwrap_or(f64::MAX / 4.0)
}

pub(super) fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Result<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map_err(|cause| Error::Io { path: "plot".into(), message: cause.to_string() })?;
    Ok(text.replace(" opacity=\"1\"", "").replace("ℓ_n", "ℓₙ"))
}

fn tick(value: &f64) -> String {
    match value.abs() {
        size if size >= 1e6 || size < 1e-4 && size > 1e-12 => format!("{value:.1e}"),
        size if size <= 1e-12 => "0".into(),
        _ => format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').into(),
    }
}

/// Which values of an axis get a label.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ticks {
    Whole,
    /// No value can be greater.
    UpTo(f64),
}

impl Ticks {
    pub(super) fn new(are_whole: bool, most: f64) -> Ticks {
        if are_whole && most.is_infinite() { Ticks::Whole } else { Ticks::UpTo(most) }
    }
}

/// Axes with labels.
pub(super) fn chart<'a, 'b>(
    area: &'a Area<'b>,
    ranges: [Range<f64>; 2],
    titles: [&str; 2],
    ticks: [Ticks; 2],
    grid: bool,
) -> Drawn<Chart<'a, 'b>> {
    let most = |axis: usize| {
        if ticks[axis] == Ticks::Whole {
            ((ranges[axis].end - ranges[axis].start).abs() as usize + 1).min(8)
        } else {
            7
        }
    };
    let (counts, [x, y]) = ([most(0), most(1)], ranges);
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(58)
        .build_cartesian_2d(x, y)?;
    let label = |axis: usize| {
        move |value: &f64| match ticks[axis] {
            Ticks::Whole if value.fract() != 0.0 => String::new(),
            Ticks::UpTo(most) if *value > most + 1e-9 => String::new(),
            _ => tick(value),
        }
    };
    let lines = if grid { BLACK.mix(0.1) } else { TRANSPARENT };
    (chart
        .configure_mesh()
        .x_labels(counts[0])
        .y_labels(counts[1])
        .max_light_lines(0)
        .bold_line_style(lines))
    .x_label_formatter(&label(0))
    .y_label_formatter(&label(1))
    .x_desc(titles[0])
    .y_desc(titles[1])
    .label_style(FONT)
    .axis_desc_style(FONT)
    .draw()?;
    Ok(chart)
}

/// A range round the values, with a margin of the given share on each side.
pub(super) fn span(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let (low, high) = values.minmax().into_option().unwrap_or((0.0, 1.0));
    // Round a single whole number the axis needs its neighbours, and round a single share only a little room.
    let alone = if high.fract() == 0.0 && high != 1.0 { high.abs().max(12.0) } else { high.abs().max(1e-3) };
    let room = if high - low > high.abs() * 1e-6 { high - low } else { alone } * margin;
    low - room..high + room
}

/// One or two named series. No value can be above `most`, so the axis ends there.
pub(super) fn lines(series: &[(&str, Vec<(f64, f64)>)], titles: [&str; 2], most: f64) -> Result<String> {
    svg(SIZE, |area| {
        let points = || series.iter().flat_map(|(_, points)| points);
        let whole = points().all(|point| point.1.fract() == 0.0) && most > 1.0;
        let heights = span(points().map(|point| point.1).chain(whole.then_some(0.0)), 0.08);
        let ranges = [span(points().map(|point| point.0), 0.04), heights];
        let mut chart = chart(area, ranges, titles, [Ticks::Whole, Ticks::new(whole, most)], true)?;
        // Equal series must both show, so the first has the larger marks.
        for ((name, points), (colour, size)) in
            series.iter().zip([(BLUE, 2 + series.len() as i32 * 3 / 2), (VERMILION, 3)])
        {
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(1)))?;
            let marks =
                chart.draw_series(points.iter().map(|&point| Circle::new(point, size, colour.filled())))?;
            marks.label(*name).legend(move |(x, y)| Circle::new((x + 10, y), size, colour.filled()));
        }
        if series.len() > 1 {
            let mut key = chart.configure_series_labels();
            key.position(SeriesLabelPosition::LowerRight)
                .label_font(FONT)
                .background_style(WHITE.mix(0.8))
                .draw()?;
        }
        Ok(())
    })
}

pub(super) fn bars(bars: &[(f64, f64)], titles: [&str; 2]) -> Result<String> {
    svg(SIZE, |area| {
        let (last, tallest) =
            bars.iter().fold((1.0, 0.0), |most: (f64, f64), bar| (most.0.max(bar.0), most.1.max(bar.1)));
        let mut chart = chart(
            area,
            [-0.6..last + 0.6, 0.0..tallest * 1.12],
            titles,
            [Ticks::Whole, Ticks::UpTo(1.0)],
            true,
        )?;
        let half = (last / 400.0).max(0.4);
        chart.draw_series(
            bars.iter().map(|&(x, y)| Rectangle::new([(x - half, 0.0), (x + half, y)], BLUE.filled())),
        )?;
        // A short bar cannot be read off the axis, so each has its value while there is room.
        let value = |y: f64| if y < 1e-3 { format!("{y:.0e}") } else { format!("{y:.3}") };
        let labels = bars
            .iter()
            .filter(|_| last <= 7.0)
            .map(|&bar| EmptyElement::at(bar) + Text::new(value(bar.1), (-16, -14), FONT));
        chart.draw_series(labels).map(drop)
    })
}

/// From pale yellow through teal to dark blue, for a share from 0 to 1.
fn shade(share: f64) -> RGBColor {
    let stops = [(255.0, 240.0, 170.0), (65.0, 182.0, 196.0), (8.0, 29.0, 88.0)];
    let (from, to, part) =
        if share < 0.5 { (stops[0], stops[1], 2.0 * share) } else { (stops[1], stops[2], 2.0 * share - 1.0) };
    let mix = |from: f64, to: f64| (from + (to - from) * part) as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

/// A matrix with row 0 at the top, zeros left white, and a key to the colours.
pub(super) fn heat_map(rows: &[Vec<i64>], titles: [&str; 2], key_title: &str) -> Result<String> {
    svg(SIZE, |area| {
        let values = rows.iter().flatten().copied().filter(|&value| value > 0).sorted().dedup().collect_vec();
        let (largest, (map, key)) =
            (values.last().map_or(1.0, |&value| value as f64), area.split_horizontally(SIZE.0 - 62));
        let ranges = [-0.5..rows[0].len() as f64 - 0.5, rows.len() as f64 - 0.5..-0.5];
        let mut chart = chart(&map, ranges, titles, [Ticks::Whole; 2], false)?;
        for (y, row) in rows.iter().enumerate() {
            let (y, mut x) = (y as f64, -0.5);
            for (length, &value) in row.iter().dedup_with_count() {
                let run = Rectangle::new(
                    [(x, y - 0.5), (x + length as f64, y + 0.5)],
                    shade(value as f64 / largest).filled(),
                );
                chart.draw_series((value > 0).then_some(run))?;
                x += length as f64;
            }
        }
        key.draw(&Text::new(key_title, (0, 12), FONT))?;
        for (top, &value) in
            (32..).step_by(20).zip(values.iter().rev().step_by(values.len().div_ceil(12).max(1)))
        {
            key.draw(&Rectangle::new([(0, top), (16, top + 16)], shade(value as f64 / largest).filled()))?;
            key.draw(&Text::new(value.to_string(), (21, top + 3), FONT))?;
        }
        Ok(())
    })
}
