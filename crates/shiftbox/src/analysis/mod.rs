//! One list of metrics, and the choice of method for each.

mod all_rings;
mod classes;
mod facts;
mod invert;
mod metric;
mod metrics;
mod one_ring;
mod preimages;
mod report;
mod request;

pub use facts::Analysis;
pub(crate) use metric::Varies;
pub use metric::{Metric, Scope};
pub(crate) use metrics::find_metric;
pub use metrics::metrics;
pub use one_ring::Ring;
pub use report::{Report, Verdict};
pub use request::{Request, Selection};

#[cfg(test)]
mod tests;
