import json
import pickle
import subprocess
import sys
from fractions import Fraction

import highspy
import pytest
import shiftbox
from shiftbox import InputError, Round, Rule


def test_a_round_has_the_commands_values(output):
    koala = Round("koala-round")
    assert json.loads(koala.analyze(format="json")) == json.loads(
        output("round", "koala-round", "--format", "json")
    )
    assert koala(0, 8) == 0xF591F63ED85B431DEF976733DB3A944AF032321EDF409C93DB91B33815283B7C
    assert pickle.loads(pickle.dumps(koala)) == eval(repr(koala)) == koala
    assert all(key in dir(koala) for key, _, _ in shiftbox.metrics(rounds=True))
    assert (Round(Rule("chi"), 5).rule, Round("simon32").width) == (Rule("chi"), 32)


def test_a_trail_is_the_commands_and_checks(output, tmp_path):
    printed = output("trail", "koala-round", "-r", "1..3", "--linear", "--format", "json")
    assert shiftbox.trail("koala-round", range(1, 4), linear=True, format="json") == printed
    best = shiftbox.trail(Round("D1 then x[i]+x[i+3]+x[i+8] then x[12*i]", 257), 2)
    assert best["proved"] and best["probability"] == Fraction(1) * best["probability"]
    assert shiftbox.check_trail(best)["valid"]
    best["trail"][1]["input"] ^= 1 << 200
    assert not shiftbox.check_trail(best)["valid"]
    for shard in ["0/2", "1/2"]:
        shiftbox.trail("subterranean", 3, up_to=28, count=True, run=tmp_path, shard=shard)
    assert [row["cores"] for row in shiftbox.merge(tmp_path)] == [{"25": 1, "28": 1}]
    with pytest.raises(InputError, match="from_= is 0"):
        shiftbox.trail("koala", 2, from_=0)
    with pytest.raises(TypeError, match="rounds must be"):
        shiftbox.trail("koala", 2.5)


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize(
    ("spelling", "n", "rounds"), [("chi then x[i]+x[i+1]+x[i+3]", 7, 2), ("feistel(A2)", 5, 3)]
)
def test_highs_finds_the_same_weight_in_the_exported_program(spelling, n, rounds, linear, tmp_path):
    round, solver = Round(spelling, n), highspy.Highs()
    (tmp_path / "trails.lp").write_text(round.export("lp", rounds=rounds, linear=linear))
    solver.silent()
    solver.readModel(str(tmp_path / "trails.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(shiftbox.trail(round, rounds, linear=linear)["weight"])


def test_a_design_is_the_commands_and_takes_the_rows_of_a_search(output, tmp_path):
    printed = output("design", "chi", "B1", "-n", "13", "-r", "2", "--format", "json")
    assert shiftbox.design(["chi", "B1"], n=13, rounds=2, format="json") == printed
    [best] = shiftbox.design(shiftbox.search(3, min_degree=2), n=13, rounds=2, top=1, run=tmp_path)
    assert shiftbox.trail(best["round"], 2)["weight"] == best["differential"]["weight"]
    assert list(shiftbox.merge(tmp_path)) == [best]
    assert shiftbox.design(feistel=True, n=5, rounds=3, count=True)["triples"] == 10 * 5
    with pytest.warns(shiftbox.Doubt, match="a sample of 9"):
        shiftbox.design("chi", n=64, rounds=2, sample=9)


def test_a_file_of_rounds_is_read_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "rounds.csv"
    path.write_bytes("Candidates of May\r\nname;n;round\r\nZoë;1,7E+01;chi then x[3*i]\r\n".encode("cp1252"))
    with pytest.warns(Warning) as doubts:
        (read,) = shiftbox.read_rounds(path)
    assert (read.name, read.n, str(read)) == ("Zoë", 17, "chi then x[3*i]")
    said = " ".join(str(doubt.message) for doubt in doubts)
    assert "taken for a title" in said
    assert "Windows-1252" in said


def test_an_unfinished_run_merges_only_as_partial(tmp_path):
    shiftbox.trail("koala-round", 2, up_to=12, count=True, run=tmp_path / "trail", shard="0/2")
    shiftbox.design("chi", n=13, rounds=2, count=True, run=tmp_path / "design", shard="0/2")
    shiftbox.count(5, run=tmp_path / "count", shard="0/2")
    for folder in tmp_path.iterdir():
        with pytest.raises(shiftbox.InputError, match="shard 1/2 is missing"):
            list(shiftbox.merge(folder))
        with pytest.warns(shiftbox.Doubt, match="partial.*shard 1/2 is missing"):
            assert [row["partial"] for row in shiftbox.merge(folder, partial=True)] == [True]


def test_the_command_prints_its_bounds_on_sigterm():
    line = "-m shiftbox trail simon128-round -r 3,60 --budget 1000x --format json"
    with subprocess.Popen([sys.executable, *line.split()], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        child.terminate()
        assert json.loads(child.stdout.read())["partial"] and child.wait() == 143


def test_a_round_is_read_from_code_and_says_what_it_lacks():
    swap = "a, b = b ^ (rol(a, 1) & rol(a, 8)) ^ rol(a, 2), a"
    assert Round(swap, 16).apply(0x12345678) == Round("simon32-round").apply(0x12345678)
    assert "feistel(" in shiftbox.report(swap, n=16, rounds=1)
    with pytest.raises(InputError, match="unknown function `LCS`"):
        Round("feistel((LCS(x,1) & LCS(x,8)) ^ LCS(x,2))", 16)
    assert "no linear layer" in Round("xoodoo", 384).notes[0]
    assert Round("koala-round").notes == []
