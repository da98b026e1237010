//! The languages of generated code.

use crate::error::{excerpt, refuse};
use crate::{Error, Result};

/// What [`Analysis::export`](crate::Analysis::export) can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C99.
    C,
    /// Rust.
    Rust,
    /// Synthesisable Verilog.
    Verilog,
    /// Sage, which is also valid Python.
    Sage,
}

impl std::str::FromStr for Language {
    type Err = Error;

    fn from_str(name: &str) -> Result<Language> {
        Ok(match &*name.to_ascii_lowercase() {
            "c" => Language::C,
            "rust" => Language::Rust,
            "verilog" => Language::Verilog,
            "sage" => Language::Sage,
            _ => refuse!("`{}` is no language; choose c, rust, verilog or sage", excerpt(name)),
        })
    }
}
