//! Text, JSON, CSV, LaTeX and HTML from the library's reports, for the `shiftbox` command and the Python package.
//! Programs should use the `shiftbox` crate; this one has no stable interface.

mod advice;
mod design;
mod flat;
pub mod html;
pub mod latex;
mod numbers;
mod round;
mod rule;
mod text;
mod trail;
mod writer;

pub use advice::{FrontEnd, printable};
pub use flat::flatten;
pub use numbers::compact;
pub use rule::heading;
pub use text::{skip_lines, width};
pub use trail::standing;
pub use writer::{Format, Row, Writer};
