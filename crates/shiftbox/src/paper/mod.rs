//! Recomputes the figures of Haugland and Omland, *Shift-invariant transformations and almost liftings*.
//!
//! The printed figures are only ever compared with. A known difference names the value that the definitions
//! give, so that any other value still counts as a failure.

mod appendices;
mod candidates;
mod claims;
mod counts;

pub use claims::{Agreement, Claim};

use crate::{Budget, Result};
use claims::Claims;

/// Recomputes every table and numeric claim of the paper. It takes a few seconds.
pub fn reproduce(budget: &Budget) -> Result<Vec<Claim>> {
    type Part = fn(&mut Claims) -> Result<()>;
    let parts: [(&str, Part); 9] = [
        ("Potential liftings", counts::potential_liftings),
        ("Almost liftings", counts::examples),
        ("Missing outputs", counts::missing_outputs),
        ("APN liftings", counts::apn_liftings),
        ("Candidates", candidates::table),
        ("Candidates", candidates::remarks),
        ("Appendix A", appendices::census),
        ("Appendix B", appendices::virtual_liftings),
        ("Appendix C", appendices::proper_liftings),
    ];
    let mut claims = Claims { section: "", list: Vec::new(), budget };
    for (section, part) in parts {
        claims.section = section;
        part(&mut claims)?;
    }
    Ok(claims.list)
}
