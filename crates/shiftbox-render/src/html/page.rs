//! The parts from which a page is made.

use crate::math::{Piece, pieces};
use crate::numbers::compact;
use crate::readable;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use shiftbox::Value;

/// A finished report.
#[derive(Default)]
pub struct Page {
    /// The whole document.
    pub html: String,
    /// Each plot as SVG, with a name for its file.
    pub plots: Vec<(String, String)>,
}

/// The plots of a part of the page, with their names.
#[derive(Default)]
pub(super) struct Figures(pub(super) Vec<(String, String)>);

impl Figures {
    pub(super) fn add(&mut self, name: String, caption: &str, svg: String) -> Markup {
        let figure = html! {
            figure data-name=(name) {
                (PreEscaped(&svg))
                figcaption { (caption) " " button type="button" { "Save SVG" } }
            }
        };
        self.0.push((name, svg));
        figure
    }
}

/// A section with its plots.
pub(super) type Part = (Markup, Figures);

impl Page {
    pub(super) fn new(title: &str, about: &str, parts: Vec<Part>) -> Page {
        let document = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    link rel="icon" href="data:,";
                    title { "shiftbox: " (title) }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    h1 { (title) }
                    @if !about.is_empty() { p.query { (about) } }
                    @for (section, _) in &parts { (section) }
                    footer {
                        "Made by shiftbox " (env!("CARGO_PKG_VERSION")) ". Values are exact unless they start with ≈ or are a range. "
                        "One with ± is an estimate and its 99% interval; hover over the others for every digit. The terms are those of Haugland and Omland, "
                        cite { "Shift-invariant transformations and almost liftings" } "."
                    }
                    script { (PreEscaped(include_str!("report.js"))) }
                }
            }
        };
        Page {
            html: document.into_string(),
            plots: parts.into_iter().flat_map(|(_, figures)| figures.0).collect(),
        }
    }
}

/// The library's words with their powers and indices set as such.
pub(super) fn typeset(text: &str) -> Markup {
    html! { @for piece in pieces(text) { @match piece {
        Piece::Plain(text) => (text),
        Piece::Power(text) => sup { (text.replace('-', "−")) },
        Piece::Index(text) => sub { (text) },
    } } }
}

/// A value in few characters. Hovering gives every digit, or else its other form.
pub(super) fn value(key: &str, value: &Value) -> Markup {
    let (shown, exact) = (readable::short(key, value), compact(value));
    let other = if shown == exact { readable::approximate(key, value) } else { Some(exact) };
    html! { span title=[other] { (typeset(&shown)) } }
}
