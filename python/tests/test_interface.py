import json
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import numpy
import pandas
import pytest
import shiftbox
from shiftbox import BudgetError, InputError, Rule, UndefinedError


def test_values_have_pythons_types():
    ring = Rule("x1+x2(x3+x4)").ring(257)
    assert (ring.dpu, ring.differential_uniformity, ring.bijective) == (Fraction(1, 8), 2**254, False)
    assert Rule("chi").ring(3).walsh_spectrum == {-4: 7, 0: 28, 4: 21}
    ddt = Rule("chi").ring(numpy.int64(5)).table("ddt")
    assert (ddt.shape, ddt.dtype, ddt[1:].max()) == ((32, 32), numpy.int64, 8)
    assert Rule("B2").max_preimages[18] == Rule("B2").ring(18).max_preimages


def test_every_metric_is_an_attribute_with_the_commands_value(output):
    flags = ["-n", "5", "--metrics", "all", "--lifting", "all", "--format", "json"]
    report, rule = json.loads(output("analyze", "E1", *flags)), Rule("E1")
    assert json.loads(rule.analyze(5, metrics="all", lifting="all", format="json")) == report
    for key, scope, _ in shiftbox.metrics():
        owner, printed = (
            (rule.ring(5), report["rings"][0])
            if scope == "ring"
            else (rule, report.get(scope, report["rule"]))
        )
        value = getattr(owner, key)
        assert key in dir(owner)
        if isinstance(value, int | Fraction | str):
            assert str(value) == str(printed[key]), key


def test_rules_compare_hash_pickle_compose_and_render():
    chi, shifted = Rule("chi"), Rule("wolfram:210")
    assert chi == Rule("hex:9a") != shifted
    assert len({chi, Rule("keccak"), shifted}) == 2
    assert sorted([Rule("D1"), chi]) == [chi, Rule("D1")]
    for rule in [chi, shifted, Rule("0"), Rule("x2^2+x3", 4), Rule("x0^2+x1", 251)]:
        assert pickle.loads(pickle.dumps(rule)) == eval(repr(rule)) == rule
    assert pickle.loads(pickle.dumps(chi.ring(7)))(5) == chi.ring(7)(5)
    assert (chi @ shifted).ring(9)(77) == chi.ring(9)(shifted.ring(9)(77))
    assert chi._repr_latex_() == r"$x_{1} \oplus x_{3} \oplus x_{2} x_{3}$"


def test_bad_input_and_an_exhausted_budget_are_distinct():
    chi = Rule("chi")
    for call in [
        lambda: Rule("x1+("),
        lambda: Rule(210),
        lambda: Rule("x1", q=10**30),
        lambda: Rule.from_table([0, 2]),
        lambda: chi.ring(-1),
        lambda: chi.ring(5)(32),
        lambda: chi.ring(16).table("ddt"),
        lambda: chi.analyze(range(1, 10**12)),
        lambda: shiftbox.search(7),
        lambda: shiftbox.count(4, wher="degree=2"),
    ]:
        with pytest.raises(InputError):
            call()
    with pytest.raises(UndefinedError, match="non-bijection"):
        _ = chi.ring(6).order
    with pytest.raises(BudgetError, match="budget="):
        _ = chi.ring(24).walsh_spectrum
    with pytest.raises(BudgetError, match="budget allows$") as caught:
        _ = chi.ring(100).walsh_spectrum
    assert not isinstance(caught.value, InputError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    with pytest.raises(BudgetError, match="undecided"):
        list(shiftbox.search(4, n=100, where="image > 1/2", budget=20000))


def test_a_search_is_lazy_and_fills_a_data_frame(tmp_path):
    with shiftbox.search(6) as rows:
        assert next(rows)["rule"].almost
        assert rows.progress[0] < rows.progress[1] / 100
    frame = pandas.DataFrame(shiftbox.search(4, n=[8, 9], where="dpu <= 1/8"))
    assert (len(frame), set(frame.n), set(frame.dpu)) == (16, {8, 9}, {Fraction(1, 8)})
    for index in range(2):
        shiftbox.count(5, run=tmp_path, shard=f"{index}/2")
    assert list(shiftbox.merge(tmp_path)) == [{"classes": 17881, "rules": 141884}]
    assert shiftbox.count(2, q=3, class_="proper") == {"classes": 1, "rules": 36}


def test_files_reports_and_the_paper_are_reachable(tmp_path):
    (tmp_path / "rules.csv").write_text("name;rule\nmine;x1+x2x3\n", encoding="utf-16")
    [rule] = shiftbox.read_rules(tmp_path / "rules.csv")
    assert (rule.name, rule) == ("mine", Rule("A2"))
    shiftbox.report(shiftbox.search(3, n=[5, 6]), tmp_path / "r.html", n=6, svg=tmp_path)
    assert "Almost liftings of diameter 3" in (tmp_path / "r.html").read_text()
    assert (tmp_path / "pareto.svg").exists()
    assert {claim["status"] for claim in shiftbox.reproduce()} == {"agrees", "known"}


@pytest.mark.parametrize("call", ["ring.walsh_spectrum", "shiftbox.count(6)"])
def test_a_long_call_frees_the_gil_and_stops_on_ctrl_c(call):
    # The signal comes from a Python thread, which can only run while the call has released the GIL.
    script = f"""
import os, signal, threading, shiftbox
signal.signal(signal.SIGINT, signal.default_int_handler)
ring = shiftbox.Rule("D1").ring(21)
threading.Timer(0.3, os.kill, (os.getpid(), {int(signal.SIGINT)})).start()
try:
    {call}
except KeyboardInterrupt:
    print(ring.dpu)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "7/32\n"


def largest_walsh_coefficient(name):
    return max(Rule(name).ring(12).walsh_spectrum)


@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_threads_and_forked_processes_get_answers():
    expected, answers = largest_walsh_coefficient("D1"), []
    threads = [
        threading.Thread(target=lambda: answers.append(largest_walsh_coefficient("D1"))) for _ in range(4)
    ]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        answers.append(pool.apply(largest_walsh_coefficient, ["D1"]))
    assert answers == [expected] * 5


def test_the_stubs_match_the_package():
    checked = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "pyproject.toml", "shiftbox"],
        capture_output=True,
        text=True,
    )
    assert checked.returncode == 0, checked.stdout


def test_a_mistaken_argument_never_passes_for_an_answer():
    chi = Rule("chi")
    for call in [
        lambda: chi.dpu == Fraction(1, 4),
        lambda: list(chi.dpu),
        lambda: Rule.from_table({0: 1, 1: 0}),
    ]:
        with pytest.raises(TypeError):
            call()
    with pytest.raises(InputError, match="2 symbols"):
        Rule(chi, q=3)
    assert len({chi.dpu, chi.lpu}) == len({chi.ring(6), chi.ring(6)}) == 1
    assert chi.ring(6) != chi.ring(7)
    assert chi.compose("chi") == chi @ chi
    assert Rule.from_table(numpy.array(chi.table, dtype=bool)) == chi


def test_a_frame_of_objects_keeps_large_counts_exact():
    rows = list(shiftbox.search(4, n=64, metrics="missing", budget=1e6))
    counts = [row["missing"] for row in rows]
    assert None in counts
    assert pandas.DataFrame(rows, dtype=object)["missing"].tolist() == counts


def test_search_rows_can_be_described_and_saved():
    frame = pandas.DataFrame(shiftbox.search(4, n=[9, 64], where="dpu <= 1/8"))
    assert frame.describe()["n"]["max"] == 64 and frame.describe(include="all")["rule"]["count"] == len(frame)
    saved = json.loads(frame.to_json(orient="records"))
    assert [Rule(row["rule"]["spelling"]) for row in saved] == list(frame.rule)
    assert [Fraction(row["dpu"]["numerator"], row["dpu"]["denominator"]) for row in saved] == list(frame.dpu)


def test_a_wrong_argument_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for call, name in [
        (lambda: shiftbox.report("chi", "D1", n=5), "path"),
        (lambda: shiftbox.search(4, top="three"), "top"),
        (lambda: shiftbox.search(4, class_="all"), "class_"),
        (lambda: Rule("chi").ring(5.5), "n"),
        (lambda: Rule("chi").ring(5).export(3), "language"),
    ]:
        with pytest.raises(InputError, match=f"^{name} "):
            call()
    assert not list(tmp_path.iterdir())
    with pytest.warns(shiftbox.Doubt, match="members='any'"):
        shiftbox.count(3, n=5, where="fixed_points == 0")


def test_a_search_by_gates_over_several_diameters():
    counts = shiftbox.count(range(3, 6), max_ands=1)
    assert [row["diameter"] for row in counts] == [3, 4, 5]
    found = shiftbox.search("3..5", max_ands=1, metrics=[])
    assert "every circuit" in found.coverage
    assert len(list(found)) == sum(row["classes"] for row in counts)
    with pytest.raises(shiftbox.InputError, match="in a row"):
        shiftbox.search(range(3, 9, 2))


def test_a_composition_is_exported_with_the_gates_of_its_parts():
    twice = shiftbox.Rule("D1").compose("D1")
    assert twice.and_gates == 4 and twice.shallow_depth < twice.depth
    assert "4 AND" in twice.ring(64).export("c")
    assert f"at depth {twice.shallow_depth}" in twice.ring(64).export("c", minimize="depth")
