//! This build against the binary of an earlier release, which `BASELINE_RELEASE` names.

use crate::measure::{command, shiftbox};

fn earlier() -> Option<String> {
    std::env::var("BASELINE_RELEASE").inspect_err(|_| println!("BASELINE_RELEASE is not set")).ok()
}

/// Commands that should be no slower than they were.
pub(crate) fn release() {
    let Some(earlier) = earlier() else { return };
    for line in [
        "analyze D1 -n 16 --metrics differential_spectrum --lifting none",
        "analyze D1 -n 16 --metrics walsh_spectrum --lifting none",
        "search -k 5 -n 64 --sort dpu,lpu --format csv",
        "census -k 5 -n 5..20",
        "census -k 6 -n 6..20 --max-degree 2",
        "reproduce",
        "search -k 6 --count --shard 0/256",
        "search -k 6 --class proper --count",
    ] {
        let line = format!("{line} --threads 1");
        let (own, theirs) = (shiftbox(&line).or_faster(), command(&earlier, &line).or_faster());
        println!("{line}: {own}, {:.2} of the earlier time", own.seconds / theirs.seconds);
    }
}

/// Searches that the planner shortens. The earlier release computes one shard of each, so its times are estimates.
pub(crate) fn planner() {
    let [class, condition] = ["--class", "--where"]
        .map(|flag| shiftbox(&format!("search -k 5 -n 64 {flag} bijective --threads 1")).or_faster());
    println!(
        "k=5 bijective: {class} as a class, {:.2} of the time as a condition",
        class.seconds / condition.seconds
    );
    let Some(earlier) = earlier() else { return };
    for (query, shards) in [
        ("-k 6 -n 64 --where bijective --sort dpu --top 3", 16),
        ("-k 7 -n 64 --max-degree 2 --where dpu<=1/32 --sort and_gates,lpu --top 3", 128),
    ] {
        let line = format!("search {query} --threads 1");
        let (own, share) =
            (shiftbox(&line).or_faster(), command(&earlier, &format!("{line} --shard 5/{shards}")));
        let theirs = share.seconds * f64::from(shards);
        println!(
            "{query}: {own}; 1/{shards} of it took {share}, so about {theirs:.0} s in all = {:.0}x",
            theirs / own.seconds
        );
    }
}
