"""Searches for rounds."""

from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex

from . import _arguments, _native
from ._arguments import Budget, Keys, Path, natural
from ._round import Round
from ._rule import Rule
from ._runs import Owner, doubt_gaps, options_of_run, watch
from ._values import for_frames
from .errors import InputError

_DEFAULT_TOP = 10


def design(
    rules: Rule | str | Iterable[Rule | str | Mapping[str, Any]] | None = None,
    *,
    n: SupportsIndex,
    rounds: SupportsIndex,
    feistel: bool = False,
    terms: SupportsIndex = 3,
    multiplier: SupportsIndex | None = None,
    where: str | None = None,
    sort: Keys = (),
    top: SupportsIndex | None = None,
    pareto: Keys = (),
    metrics: Keys = (),
    count: bool = False,
    sample: SupportsIndex = 4096,
    all: bool = False,
    seed: SupportsIndex = 0,
    format: str | None = None,
    budget: Budget = "1x",
    run: Path | None = None,
    shard: str | None = None,
    client: Any = None,
) -> Any:
    """The best rounds for some rules, with the options and the JSON keys of `shiftbox design`.

    It takes the rows of `search()` too. In each result "round" is a Round. A sample, or a rank that is
    not proved, gets a Doubt. After Ctrl-C, the KeyboardInterrupt has the best so far as `.partial`.

    >>> [best] = design("chi", n=11, rounds=2, top=1)
    >>> best["differential"]["proved"], best["round"].bijective
    (True, True)
    """
    if (rules is None) != bool(feistel):
        raise InputError("give either rules or feistel=True")
    listed = [rules] if isinstance(rules, Rule | str) else rules
    _arguments.of_type(listed, Iterable | None, "rules", "a rule or several")
    found = (rule["rule"] if isinstance(rule, Mapping) else rule for rule in listed or ())
    natives = [(rule if isinstance(rule, Rule) else Rule(rule, n=n))._native for rule in found]
    front = _arguments.keys(pareto, "pareto")
    default_top = _DEFAULT_TOP if where is None and not front and not count else None
    question = {
        "n": natural(n, "n"),
        "rounds": natural(rounds, "rounds"),
        "terms": natural(terms, "terms"),
        "multiplier": None if multiplier is None else natural(multiplier, "multiplier"),
        "condition": _arguments.text(where, "where"),
        "sort": _arguments.keys(sort, "sort"),
        "top": default_top if top is None else natural(top, "top"),
        "pareto": front,
        "metrics": _arguments.keys(metrics, "metrics"),
        "count": bool(count),
        "sample": None if all else natural(sample, "sample"),
        "seed": natural(seed, "seed", 64),
        "budget": _arguments.steps(budget),
    }
    options = options_of_run(run, shard, client)
    results = finish(_native.Designs.start(None if feistel else natives, question, *options), format)
    return results[0] if count and format is None else results


def finish(run: _native.Designs, format: str | None = None) -> Any:
    owner = Owner()
    watch(owner, run)
    warnings = run.warnings()
    _arguments.doubt(warnings, depth=2)
    try:
        results = run.finish(_arguments.text(format, "format"))
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["partial"] = [_with_round(result) for result in run.so_far()]
        raise
    _arguments.doubt(run.warnings()[len(warnings) :], depth=2)
    doubt_gaps(run.missing(), depth=2)
    unproved, undecided = run.open()
    doubts = {
        f"{unproved} of the rounds might rank higher: an unproved weight counts as its bound": unproved,
        f"{undecided} rounds are undecided, and not in the result": undecided,
    }
    _arguments.doubt([f"{doubt}; raise budget=" for doubt, count in doubts.items() if count], depth=2)
    return results if format is not None else [_with_round(result) for result in results]


def _with_round(result: dict[str, Any]) -> Any:
    rounds = {"round": Round(result["round"], result["n"])} if "round" in result else {}
    return for_frames(result) | rounds
