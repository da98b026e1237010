//! A small job with stages, which knows nothing of rules.

use super::{Course, Format, Gaps, Job, RunOptions, Runner, Stage, Workers};
use crate::{Budget, Result};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Unit i of the first stage is i². The second stage is told the first square over 50, and adds it to each number.
struct Squares {
    bound: Option<usize>,
}

impl Stage for Squares {
    type Unit = usize;

    fn to_json(&self) -> String {
        format!("{:?}", self.bound)
    }

    fn format(&self) -> Format {
        Format::Two
    }

    fn budget(&self) -> Budget {
        Budget::default()
    }

    fn units(&self) -> usize {
        if self.bound.is_some() { 10 } else { 1000 }
    }

    fn compute(&self, index: usize, _: &Budget) -> Result<usize> {
        Ok(self.bound.map_or(index * index, |bound| bound + index))
    }

    fn store(&self, unit: &usize) -> Vec<u8> {
        unit.to_string().into()
    }

    fn restore(&self, body: &[u8]) -> Option<usize> {
        serde_json::from_slice(body).ok()
    }

    fn is_divided(&self) -> bool {
        self.bound.is_some()
    }
}

/// The last row of a partial result.
const CUT_SHORT: usize = usize::MAX;

#[derive(Default)]
struct TwoStages {
    entered: usize,
    bound: Option<usize>,
    rows: VecDeque<usize>,
}

impl Course for TwoStages {
    type Stage = Squares;
    type Row = usize;

    fn query(&self) -> serde_json::Value {
        serde_json::json!({"job": "squares"})
    }

    fn next_stage(&mut self) -> Result<Option<Arc<Squares>>> {
        self.entered += 1;
        Ok((self.entered <= 2).then(|| Arc::new(Squares { bound: self.bound })))
    }

    fn add(&mut self, unit: usize) -> Result<()> {
        match self.entered {
            1 => self.bound = Some(unit).filter(|&square| square > 50),
            _ => self.rows.push_back(unit),
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.entered == 1 && self.bound.is_some()
    }

    fn next_row(&mut self, _: &Budget) -> Result<Option<usize>> {
        Ok(self.rows.pop_front())
    }

    fn cut_short(&mut self) -> Result<()> {
        self.rows.push_back(CUT_SHORT);
        Ok(())
    }
}

/// Answers the last unit first.
#[derive(Default)]
struct Backwards(Vec<(usize, Vec<u8>)>);

impl Workers for Backwards {
    fn capacity(&mut self) -> Result<usize> {
        Ok(5)
    }

    fn submit(&mut self, job: &Job, unit: usize) -> Result<()> {
        job.run_unit(unit).map(|bytes| self.0.push((unit, bytes)))
    }

    fn wait(&mut self) -> Result<Option<(usize, Vec<u8>)>> {
        Ok(self.0.pop())
    }
}

fn rows(runner: Result<Runner<TwoStages>>) -> Result<Vec<usize>> {
    let mut runner = runner?;
    std::iter::from_fn(|| runner.next_row()).collect()
}

fn run(folder: Option<&Path>, shard: &str, workers: Option<Box<dyn Workers>>) -> Vec<usize> {
    let options = RunOptions { folder: folder.map(PathBuf::from), shard: shard.parse().unwrap(), workers };
    rows(Runner::start(TwoStages::default(), Budget::default(), options)).unwrap()
}

#[test]
fn a_stage_passes_its_bound_on_to_threads_workers_and_shards() {
    let whole: Vec<usize> = (64..74).collect();
    assert_eq!(run(None, "0/1", None), whole);
    assert_eq!(run(None, "0/1", Some(Box::new(Backwards::default()))), whole);

    let folders = [0, 1].map(|_| tempfile::tempdir().unwrap());
    let paths = folders.each_ref().map(|folder| folder.path().to_path_buf());
    let merged = |gaps| rows(Runner::merge(TwoStages::default(), Budget::default(), &paths, gaps));
    let half = run(Some(&paths[0]), "0/2", None);
    assert_eq!(half.len(), 5);
    assert!(merged(Gaps::Refused).unwrap_err().to_string().contains("shard 1/2 is missing"));
    assert_eq!(merged(Gaps::Allowed).unwrap(), [half, vec![CUT_SHORT]].concat());
    run(Some(&paths[1]), "1/2", None);
    assert_eq!(merged(Gaps::Refused).unwrap(), whole);
    assert_eq!(merged(Gaps::Allowed).unwrap(), whole);
    // The first stage stopped at its bound.
    assert!(std::fs::read_dir(paths[0].join("units")).unwrap().count() < 500);

    // No stage follows one that has a gap, whatever its later units say.
    paths.iter().for_each(|path| std::fs::remove_file(path.join("units/0000003.unit")).unwrap());
    assert!(merged(Gaps::Refused).unwrap_err().to_string().contains("has not ended"));
    assert_eq!(merged(Gaps::Allowed).unwrap(), [CUT_SHORT]);
}
