//! The command `design`: its runs, its refusals, and the rounds that the docs list.

use super::{BINARY, repository, run, shell};
use serde_json::Value as Json;
use shiftbox::{Analysis, BigRational, Budget, Round, State};
use std::process::{Command, Stdio};

#[test]
fn shards_merge_to_the_whole_and_a_run_resumes() {
    for query in ["design chi B1 -n 31 -r 2 --top 4", "design chi -n 13 -r 2 --where 'lesser>=7' --count"] {
        let folder = tempfile::tempdir().unwrap();
        let run = |line: &str| shell(folder.path(), &format!("shiftbox {line} --format json"));
        let whole = run(&format!("{query} --threads 1")).json();
        for shard in ["0/2 --run a", "1/2 --run b"] {
            run(&format!("{query} --shard {shard}")).ok();
        }
        assert_eq!(run("merge a b").json(), whole);
        run("merge a").fails(2, "shard 1/2 is missing");
        assert_eq!(run(&format!("{query} --run a --threads 3")).json(), whole);
    }
}

#[test]
fn each_result_is_a_round_that_the_other_commands_read() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| shell(folder.path(), line);
    for design in ["'mine: x1+x2(x3+x4)' -n 16 -r 2 --top 2", "--feistel -n 8 -r 2 --top 2"] {
        let found = run(&format!("shiftbox design {design} --format json | tee found")).json();
        let trails = run("shiftbox trail --file found -r 2 --format json").json();
        assert!(
            found.len() == 2
                && found.iter().zip(&trails).all(|(a, b)| a["differential"]["weight"] == b["weight"])
        );
        assert_eq!(
            run(&format!("shiftbox design {design} --format csv | shiftbox round - --format json"))
                .json()
                .len(),
            2
        );
        assert!(run("shiftbox report --file found -r 1..2 -o -").ok().contains("Lightest trails"));
        let code =
            run(&format!("shiftbox export c {} -n {} --name f", found[0]["round"], found[0]["n"])).ok();
        assert_eq!(run("head -n 1 found | shiftbox export c - --name f").ok(), code);
        assert!(run("shiftbox export c - < found").err.contains("takes one round"));
    }
    let piped = run("shiftbox search -k 3 --format json | shiftbox design - -n 7 -r 2 --top 1");
    assert!(piped.status == 0 && piped.err.contains("is affine"), "{}", piped.err);
}

#[test]
fn ctrl_c_prints_the_best_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let line = "design chi -n 257 -r 2 --top 1 --terms 5 --all --shard 0/64 --run run --format json";
    let mut command = Command::new(BINARY);
    let child =
        command.args(line.split(' ')).current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = child.spawn().unwrap();
    while std::fs::read_dir(folder.path().join("run/units")).map_or(0, Iterator::count) < 2 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    shell(folder.path(), &format!("kill -INT {}", child.id())).ok();
    let output = child.wait_with_output().unwrap();
    let best: Json = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &best["partial"]), (Some(130), &true.into()));
}

#[test]
fn bad_questions_are_refused_with_the_cause() {
    for (line, cause) in [
        ("design chi -n 64 -r 3 --terms 4", "singular"),
        ("design chi -n 64 -r 3 --multiplier 2", "prime to"),
        ("design chi -n 3 -r 3", "more than 3 cells"),
        ("design x1+x2 -n 64 -r 3", "nonlinear"),
        ("design chi -n 64 -r 3 --sort diferential", "`differential`"),
        ("design chi -n 4096 -r 3 --terms 5 --all", "too many"),
        ("design x1x2x3+x8 -n 64 -r 1", "diameter 7 at most"),
        ("design --feistel -n 256 -r 3", "128 bits"),
        ("design chi -n 64 -r 3 --count --top 1", "no rows"),
    ] {
        run(line).fails(2, cause);
    }
}

/// The linear steps of a design's round, straight from its offsets and multiplier; for masks their transpose.
fn through_layer(row: &Json, word: &State, is_transposed: bool) -> Vec<u8> {
    let (n, multiplier) = (word.cells().len(), row["multiplier"].as_u64().unwrap() as usize);
    let mut image = vec![0; n];
    for (cell, offset) in itertools::iproduct!(0..n, row["offsets"].as_array().unwrap()) {
        let read = (multiplier * cell + offset.as_u64().unwrap() as usize) % n;
        let (from, to) = if is_transposed { (cell, read) } else { (read, cell) };
        image[to] ^= word.cells()[from];
    }
    image
}

#[test]
fn the_listed_rounds_have_their_trails() {
    let text = std::fs::read_to_string(repository().join("data/rounds.jsonl")).unwrap();
    let rows: Vec<Json> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    for (row, side) in itertools::iproduct!(&rows, ["differential", "linear"]) {
        let (n, is_linear) = (row["n"].as_u64().unwrap() as usize, side == "linear");
        let round = Round::parse(row["round"].as_str().unwrap(), Some(n)).unwrap();
        let ring = Analysis::new(round.rule().unwrap().clone(), &Budget::default()).ring(n).unwrap();
        let word = |step: &Json, key: &str| State::parse(step[key].as_str().unwrap(), n, 2).unwrap();
        let steps: Vec<_> = row[side]["trail"]
            .as_array()
            .unwrap()
            .iter()
            .map(|step| (word(step, "input"), word(step, "output")))
            .collect();
        let probability = |(a, b): &(State, State)| match is_linear {
            true => ring.correlation(a, b).unwrap().pow(2),
            false => ring.differential_probability(a, b).unwrap(),
        };
        let product: BigRational = steps.iter().map(probability).product();
        assert_eq!(
            (steps.len(), product.to_string().as_str()),
            (3, row[side]["probability"].as_str().unwrap()),
            "{round}"
        );
        for [(_, output), (input, _)] in steps.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            let (from, to) = if is_linear { (input, output) } else { (output, input) };
            assert!(to.cells().contains(&1) && through_layer(row, from, is_linear) == to.cells(), "{round}");
        }
    }
    assert!(rows.len() > 10);
}
