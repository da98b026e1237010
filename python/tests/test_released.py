"""The names and arguments of each release still work. `released.json` may gain entries, but lose none."""

import functools
import inspect
import json
import subprocess
import sys
from pathlib import Path

import shiftbox
from shiftbox import Rule

ROOT = Path(__file__).parents[2]
RELEASED = json.loads((Path(__file__).parent / "released.json").read_text())


def test_no_released_name_or_argument_is_gone():
    instances = {"Rule": Rule("chi"), "Ring": Rule("chi").ring(5)}
    assert set(RELEASED["exports"]) <= set(shiftbox.__all__)
    for owner, names in RELEASED["members"].items():
        assert set(names) <= set(dir(instances.get(owner, getattr(shiftbox, owner)))), owner
    for name, (positional, keywords) in RELEASED["arguments"].items():
        now = inspect.signature(functools.reduce(getattr, name.split("."), shiftbox)).parameters
        assert list(now)[: len(positional)] == positional and set(keywords) <= set(now), name
        added = [now[key] for key in now if key not in positional + keywords]
        assert all(parameter.default is not parameter.empty for parameter in added), name


def test_the_typed_metrics_are_those_of_the_library():
    written = subprocess.run(
        [sys.executable, ROOT / "python/write_metrics.py", "--check"], capture_output=True
    )
    assert written.returncode == 0, "run python python/write_metrics.py"


def test_mypy_knows_each_metrics_type_and_rejects_a_typo(tmp_path):
    (tmp_path / "use.py").write_text(
        'import shiftbox\nring = shiftbox.Rule("chi").ring(5)\nreveal_type(ring.dpu)\nring.dpuu\n'
    )
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "use.py"], capture_output=True, text=True, cwd=ROOT
    )
    assert "fractions.Fraction" in checked.stdout and 'no attribute "dpuu"' in checked.stdout
