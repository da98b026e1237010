//! The planner, as the command shows it.

use super::{run, shell};

#[test]
fn a_range_of_diameters_has_a_count_for_each() {
    let rows = run("search -k 3..7 --max-ands 1 --count --format json").json();
    assert_eq!(rows.iter().map(|row| row["diameter"].as_u64().unwrap()).collect::<Vec<_>>(), [3, 4, 5, 6, 7]);
    assert_eq!(
        rows[4]["classes"],
        run("search -k 7 --where 'and_gates<=1' --count --format json").json()[0]["classes"]
    );
    run("search -k 3..x").fails(2, "a range such as 3..9");
}

#[test]
fn a_search_by_gates_says_what_it_covers() {
    let said = |line: &str| run(&format!("search {line} --count")).err;
    assert!(said("-k 4 --max-ands 2").contains("every circuit with at most 2 AND gates"));
    assert!(said("-k 4 --max-ands 3").contains("others may have one"));
}

#[test]
fn a_plan_is_explained_and_not_run() {
    let text = run("search -k 6 -n 64 --class bijective --sort and_gates --top 2 --explain").ok();
    for shown in [
        "is an almost lifting, since n ≥ 37",
        "with one AND gate",
        "unless that has filled the top",
        "Estimated time",
    ] {
        assert!(text.contains(shown), "{text}");
    }
}

#[test]
fn what_a_refusal_suggests_finishes() {
    let refusal = run("search -k 7 -n 64 --class bijective --count").err;
    let suggestions = refusal.split_once("It would finish with ").map_or("", |(_, flags)| flags.trim());
    for flags in suggestions.split(", or ").filter(|flags| !flags.is_empty()) {
        let diameter = if flags.starts_with("-k") { "" } else { "-k 7" };
        assert_eq!(
            run(&format!("search {diameter} -n 64 --class bijective --count {flags} --format json"))
                .json()
                .len(),
            1
        );
    }
    assert!(refusal.contains("too many to finish"), "{refusal}");
}

#[test]
fn ctrl_c_prints_the_best_so_far_as_partial() {
    let folder = tempfile::tempdir().unwrap();
    // Without job control a shell would start the search with Ctrl-C ignored.
    let line = "set -m; shiftbox search -k 6 -n 9 --sort dpu --top 2 --format json --run run & \
                until ls run/units/*.unit >/dev/null 2>&1; do sleep 0.05; done; kill -INT $!; wait $!";
    let ran = shell(folder.path(), line);
    assert!(
        ran.out.lines().count() == 2 && ran.out.lines().all(|row| row.ends_with(r#""partial":true}"#)),
        "{}",
        ran.out
    );
    ran.fails(130, "the result is partial");
}

#[test]
fn shards_of_a_planned_search_merge() {
    let folder = tempfile::tempdir().unwrap();
    for (name, query) in
        [("tries", "-k 4..5 -n 9 --sort and_gates,dpu --top 900"), ("range", "-k 3..5 --max-ands 1 --count")]
    {
        let search = format!("shiftbox search {query} --format json");
        let shards = format!("for i in 0 1; do {search} --shard $i/2 --run {name}$i > /dev/null; done");
        let merged =
            shell(folder.path(), &format!("{shards}; shiftbox merge {name}0 {name}1 --format json")).ok();
        assert_eq!(merged, shell(folder.path(), &search).ok());
    }
}

#[test]
fn the_first_rules_do_not_depend_on_how_many_are_asked_for() {
    for query in [
        "-k 4 -n 9 --sort dpu,lpu",
        "-k 4 -n 40 --sort lpu,dpu --budget 3e4",
        "-k 4 -n 6,7 --sort dpu:desc,image",
        "-k 4 -n 8 --sort order --members any",
        "-k 3..4 -n 16 --min-degree 2 --sort and_gates,dpu",
        "-k 4 -n 7 --sort lpu --pareto dpu,image",
    ] {
        // A small budget leaves some rules undecided, which is a failure with rows.
        let rows =
            |top: usize| super::run(&format!("search {query} --top {top} --metrics none --format json")).out;
        let all = rows(1000);
        for top in [1, 3, 8] {
            assert!(!all.is_empty() && rows(top).lines().eq(all.lines().take(top)), "{query} --top {top}");
        }
    }
}
