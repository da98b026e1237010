"""A rule on one ring."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _arguments, _native, _sage
from ._arguments import natural
from ._metrics import RingMetrics
from ._values import Answer, Orbit, Preimages, answer
from .errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Ring(RingMetrics):
    """A rule on n cells, from `Rule.ring`. A state, difference or mask is an int with x1 least significant.

    Every metric of a ring is an attribute; `shiftbox.metrics()` lists them. One that is undefined raises
    UndefinedError, and one that is over the budget raises BudgetError. Calling the ring applies the rule.

    >>> from shiftbox import Rule
    >>> ring = Rule("chi").ring(6)
    >>> ring.image, ring.preimage_counts
    (Fraction(7, 8), {0: 8, 1: 49, 2: 6, 3: 1})
    >>> ring(1), ring.preimages(0).states
    (17, [0, 21, 42])
    """

    __slots__ = ("_rule", "_n")

    def __init__(self, rule: _native.Rule, n: SupportsIndex) -> None:
        self._rule = rule
        [self._n] = _arguments.rings([n])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ring):
            return NotImplemented
        return (self._rule.key(), self._n) == (other._rule.key(), other._n)

    def __hash__(self) -> int:
        return hash((self._rule.key(), self._n))

    @property
    def n(self) -> int:
        """The number of cells."""
        return self._n

    def answer(self, key: str) -> Answer:
        """A metric with its method and the words that attain it.

        >>> from shiftbox import Rule
        >>> ring = Rule("D1").ring(257)
        >>> best = ring.answer("dpu").witness
        >>> ring.differential_probability(best["input"], best["output"])
        Fraction(7, 32)
        """
        return answer(*self._rule.answer(_arguments.of_type(key, str, "key", "a string"), self._n))

    def differential_probability(self, a: SupportsIndex, b: SupportsIndex) -> Fraction:
        """The share of x with F(x + a) + F(x) = b."""
        return self._rule.pair(self._n, natural(a, "a", None), natural(b, "b", None), False)

    def correlation(self, a: SupportsIndex, b: SupportsIndex) -> Fraction:
        """The mean of (-1)^(a·x + b·F(x))."""
        return self._rule.pair(self._n, natural(a, "a", None), natural(b, "b", None), True)

    def apply(self, state: SupportsIndex, times: SupportsIndex = 1, *, inverse: bool = False) -> int:
        """F applied to the state, `times` times; with `inverse`, undone as often."""
        step = self._rule.undo if inverse else self._rule.apply
        return step(self._n, natural(state, "the state", None), natural(times, "times", 64))

    __call__ = apply

    def orbit(self, state: SupportsIndex) -> Orbit:
        """Where the state goes when F is applied again and again.

        >>> from shiftbox import Rule
        >>> Rule("chi").ring(6).orbit(21)
        Orbit(tail=1, period=1)
        """
        return Orbit(*self._rule.orbit(self._n, natural(state, "the state", None)))

    def preimages(self, state: SupportsIndex, limit: SupportsIndex = 4096) -> Preimages:
        """The exact number of states that F maps to this one, and at most `limit` of them."""
        return Preimages(
            *self._rule.preimages(self._n, natural(state, "the state", None), natural(limit, "limit"))
        )

    def table(self, kind: str) -> NDArray[np.int64]:
        """The "lut", or the "ddt", "lat", "bct" or "act" with the input word as row.

        The LAT holds Walsh coefficients, which are twice Sage's default.

        >>> from shiftbox import Rule
        >>> Rule("chi").ring(3).table("ddt")[1].tolist()
        [0, 2, 0, 2, 0, 2, 0, 2]
        """
        import numpy

        _arguments.of_type(kind, str, "kind", "a string")
        entries = numpy.frombuffer(self._rule.table(self._n, kind), dtype=numpy.int64)
        return entries if kind.lower() == "lut" else entries.reshape(1 << self._n, -1)

    def sbox(self) -> Any:
        """The lookup table as Sage's `SBox`. Sage takes the output width from the largest entry."""
        if self._rule.key()[0] != 2:
            raise InputError("an SBox is defined only for bits")
        return _sage.sbox(self.table("lut").tolist())

    def export(self, language: str, name: str | None = None, *, minimize: str = "ands") -> str:
        """Branch-free source code in "c", "rust", "verilog" or "sage", with test vectors and any inverse.

        The circuit has the fewest "ands" that were found, the fewest "gates", or the least "depth".
        """
        language = _arguments.of_type(language, str, "language", "a string")
        minimize = _arguments.of_type(minimize, str, "minimize", "a string")
        return self._rule.export(self._n, language, _arguments.text(name, "name"), minimize)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (*self._rule.key(), self._rule.name(), self._rule.steps, self._n)

    def __repr__(self) -> str:
        return f"{rule_repr(self._rule)}.ring({self._n})"


def rule_repr(rule: _native.Rule) -> str:
    q = rule.key()[0]
    return f"Rule({rule.spelling()!r})" if q == 2 else f"Rule({rule.spelling()!r}, q={q})"


def _restore(q: int, _diameter: int, table: bytes, offset: int, name: str | None, steps: int, n: int) -> Ring:
    return Ring(_native.Rule.from_table(table, q, offset, name, steps), n)
