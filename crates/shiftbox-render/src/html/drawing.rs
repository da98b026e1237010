//! A trail, drawn round by round.

use crate::trail::{active, weight};
use maud::html;
use shiftbox::{State, Trail};

const WIDTH: f64 = 420.0;
/// The room for labels on the left and for weights on the right.
const MARGINS: (f64, f64) = (92.0, 48.0);
const STRIP: f64 = 13.0;
/// The height of one round: its two strips and the gap for the linear layer.
const ROUND: f64 = 42.0;

/// Each round is two strips of n cells, before and after the rule, with the active cells filled.
pub(super) fn trail(trail: &Trail, n: usize) -> String {
    let (span, height) = (WIDTH - MARGINS.0 - MARGINS.1, 24.0 + ROUND * trail.steps.len() as f64);
    let (cell, round) = (span / n as f64, |value: f64| (value * 100.0).round() / 100.0);
    let strip = |word: &State, top: f64, colour: &str| {
        html! {
            rect x=(MARGINS.0) y=(top) width=(span) height=(STRIP) fill="#eef1f5" {}
            @for one in active(word) {
                rect x=(round(MARGINS.0 + cell * one as f64)) y=(top) width=(round((0.85 * cell).max(1.5))) height=(STRIP) fill=(colour) {
                    title { "cell " (one) }
                }
            }
        }
    };
    let drawing = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(WIDTH) height=(height) viewBox={ "0 0 " (WIDTH) " " (height) } font-family="sans-serif" font-size="13" {
            rect width="100%" height="100%" fill="#fff" {}
            text x=(MARGINS.0) y="14" { "cell 0" }
            text x=(MARGINS.0 + span) y="14" text-anchor="end" { (n - 1) }
            text x=(WIDTH - 2.0) y="14" text-anchor="end" { "weight" }
            @for (index, step) in trail.steps.iter().enumerate() {
                @let top = 22.0 + ROUND * index as f64;
                text x="2" y=(top + 19.0) { "round " (index + 1) }
                text x=(MARGINS.0 - 5.0) y=(top + 11.0) text-anchor="end" fill="#4d5866" { "in" }
                text x=(MARGINS.0 - 5.0) y=(top + 26.0) text-anchor="end" fill="#4d5866" { "out" }
                (strip(&step.input, top, "#0072b2"))
                (strip(&step.output, top + STRIP + 2.0, "#d55e00"))
                text x=(WIDTH - 2.0) y=(top + 19.0) text-anchor="end" { (weight(step.weight())) }
            }
        }
    };
    drawing.into_string()
}
