//! The kinds of job, for a worker that is handed one as text.

use crate::design::DesignStage;
use crate::search::SearchJob;
use crate::trail::TrailStage;
use crate::{Error, Job, Result};
use std::sync::Arc;

impl Job {
    /// The job that [`Job::to_json`] describes, for a worker.
    pub fn from_json(json: &str) -> Result<Job> {
        let json: serde_json::Value = serde_json::from_str(json)
            .map_err(|cause| Error::Input(format!("cannot read the query: {cause}")))?;
        Ok(match json["job"].as_str() {
            Some("trail") => Job::of(Arc::new(TrailStage::from_json(json)?)),
            Some("design") => Job::of(Arc::new(DesignStage::from_json(json)?)),
            _ => Job::of(Arc::new(SearchJob::from_json(json)?)),
        })
    }
}
