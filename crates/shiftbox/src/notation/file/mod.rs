//! Files as people save them.
//!
//! [`lines`] decodes a file, and [`records`] cuts it up with the help of [`extent`], [`json`] and [`cells`]. All that
//! is shared with the files of rounds. [`rules`] gives the records a meaning, by [`columns`] or by [`free_line`].

pub(crate) mod cells;
mod columns;
mod extent;
mod free_line;
pub(crate) mod json;
mod lines;
pub(crate) mod records;
mod rules;

pub use json::json_entries;
pub use lines::Lines;
pub use rules::RuleFile;
