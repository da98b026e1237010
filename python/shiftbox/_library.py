"""The catalogue, the list of metrics, files of rules, the paper's figures and the HTML report."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, SupportsIndex

from . import _arguments, _native
from ._arguments import Budget, Keys, Rings, natural
from ._rule import Rule
from .errors import InputError


class CatalogEntry(NamedTuple):
    """A named rule, with the ring sizes at which a cipher uses it."""

    name: str
    formula: str
    n: list[int]
    about: str


class Metric(NamedTuple):
    """Something that can be asked. Its scope is "rule", "lifting" (all rings), "ring" or "circuit"."""

    key: str
    scope: str
    about: str


def catalog() -> list[CatalogEntry]:
    """The rules that have names.

    >>> [entry.n for entry in catalog() if entry.name == "subterranean"]
    [[257]]
    """
    return [CatalogEntry(*entry) for entry in _native.catalog()]


def metrics() -> list[Metric]:
    """Every metric. Each is an attribute of a Rule or a Ring, and a name in `where`, `sort` and `pareto`."""
    return [Metric(*metric) for metric in _native.metrics()]


def read_rules(
    path: str | PathLike[str], q: SupportsIndex = 2, *, column: str | None = None, budget: Budget = "1x"
) -> list[Rule]:
    """The rules of a file that `shiftbox analyze --file` reads. InputError names every bad line."""
    entries = _native.read_rules(path, natural(q, "q"), column, _arguments.steps(budget))
    if faults := [f"{path}, line {line}: {fault}" for line, rule, fault in entries if rule is None]:
        raise InputError("\n".join(faults))
    return [Rule._wrap(rule) for _, rule, _ in entries if rule is not None]


def reproduce() -> list[dict[str, str]]:
    """Each figure of the paper, printed and computed, with the status "agrees", "known" or "differs"."""
    return _native.reproduce()


def report(
    rules: Rule | str | Iterable[Rule | str | Mapping[str, Any]],
    path: str | PathLike[str] | None = None,
    *,
    n: Rings | None = None,
    pareto: Keys = ("dpu", "lpu"),
    svg: str | PathLike[str] | None = None,
) -> str:
    """The HTML report on a rule, on several, or on the rows of a search. It is also saved if `path` is given.

    `pareto` names the axes of the scatter plot, and `svg` a folder for the plots.

    >>> report(["chi", "D1"], n=8).startswith("<!DOCTYPE html>")
    True
    """
    items: Iterable[Any] = [rules] if isinstance(rules, (Rule, str)) else rules
    given = (item["rule"] if isinstance(item, Mapping) else item for item in items)
    # A search has a row for each ring, and so each rule several times.
    distinct = {(rule, rule.name): rule for rule in (r if isinstance(r, Rule) else Rule(r) for r in given)}
    axes = _arguments.keys(pareto)
    if len(axes) != 2:
        raise InputError("pareto takes two metrics, such as 'dpu,image'")
    rings = None if n is None else _arguments.rings(n)
    html, plots = _native.report([rule._native for rule in distinct.values()], rings, (axes[0], axes[1]))
    if path is not None:
        Path(path).write_text(html, encoding="utf-8")
    if svg is not None:
        Path(svg).mkdir(parents=True, exist_ok=True)
        for name, plot in plots:
            Path(svg, f"{name}.svg").write_text(plot, encoding="utf-8")
    return html


def set_threads(threads: SupportsIndex | None) -> None:
    """Sets the number of local threads; None is all cores. Results do not depend on it."""
    _native.set_threads(0 if threads is None else natural(threads, "the number of threads", 10))
