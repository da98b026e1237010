//! Checks that some folders hold every unit of one query exactly once.

use super::Shard;
use super::folder::Folder;
use crate::Result;
use crate::error::refuse;
use crate::search::job::Job;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub(super) fn open(paths: &[PathBuf]) -> Result<(Job, Vec<Folder>)> {
    let folders = paths.iter().map(|path| Folder::reading(path)).collect_vec();
    let mut first = None;
    for folder in &folders {
        let Some(query) = folder.query()? else {
            refuse!("{} is no run folder: it has no manifest.json", folder.path.display())
        };
        if *first.get_or_insert_with(|| query.clone()) != query {
            refuse!("{} and {} hold different queries", paths[0].display(), folder.path.display());
        }
    }
    let Some(query) = first else { refuse!("name at least one run folder") };
    let job = Job::new(&query, usize::MAX)?;

    let shards = folders.iter().map(Folder::shards).collect_vec();
    // Missing units are named by the cut that most folders use.
    let cut = shards
        .iter()
        .flatten()
        .copied()
        .sorted()
        .chunk_by(|shard| shard.count())
        .into_iter()
        .map(|(_, group)| group.collect_vec())
        .max_by_key(Vec::len);
    let cut = cut.map_or_else(Shard::default, |group| group[0]);
    let (mut missing, mut overlaps) = (BTreeMap::<Shard, usize>::new(), BTreeSet::new());
    for unit in 0..job.units() {
        let holder = |i: usize| {
            let shard =
                shards[i].iter().find(|shard| shard.owner(unit) == **shard).copied().unwrap_or_default();
            format!("shard {shard} in {}", paths[i].display())
        };
        match folders.iter().positions(|folder| folder.load(&job, unit).is_some()).collect_vec()[..] {
            [] => *missing.entry(cut.owner(unit)).or_default() += 1,
            [_] => {}
            [one, other, ..] => _ = overlaps.insert(format!("{} overlaps {}", holder(one), holder(other))),
        }
    }
    let gaps = missing.iter().map(|(shard, &count)| match shard.units(job.units()).count() {
        all if all == count => format!("shard {shard} is missing"),
        all => format!(
            "shard {shard} is incomplete: {count} of its {all} units are missing or damaged, so run it again"
        ),
    });
    let (faults, count) =
        (overlaps.iter().cloned().chain(gaps).take(200).join("; "), overlaps.len() + missing.len());
    if count > 0 {
        refuse!(
            "cannot merge: {faults}{}",
            if count > 200 { format!("; and {} more", count - 200) } else { String::new() }
        );
    }
    Ok((job, folders))
}
