"""A whole round."""

from __future__ import annotations

from typing import Any, SupportsFloat, SupportsIndex

from . import _arguments, _native
from ._arguments import Budget, Keys, natural
from ._metrics import RoundMetrics
from ._native import Round as _NativeRound
from ._rule import Rule
from ._values import Answer, answer
from .errors import InputError


class Round(RoundMetrics):
    """Steps joined by `then` on a ring of n bits, or the name of a round from `catalog(rounds=True)`.

    Every metric of a round is an attribute. Calling the round applies it.

    >>> round = Round("chi then const:1 then x[i]+x[i+3]+x[i+8] then x[12*i]", 257)
    >>> round.bijective, round.differential_branch_number, round.full_diffusion
    (True, 4, 4)
    >>> hex(round(0)), round(round(5, 8), 8, inverse=True)
    ('0x2000010000000000000001', 5)
    """

    __slots__ = ("_native",)
    _native: _NativeRound

    def __init__(
        self, round: str | Rule | Round, n: SupportsIndex | None = None, *, budget: Budget = "1x"
    ) -> None:
        _arguments.of_type(round, str | Rule | Round, "round", "a string, a Rule or a Round")
        size = None if n is None else natural(n, "n")
        if isinstance(round, Round):
            size = size or round.n
        if isinstance(round, Rule) and round.alphabet != 2:
            raise InputError("a round is defined only for bits")
        self._native = _native.Round.parse(str(round), size, _arguments.steps(budget))
        _arguments.doubt(self._native.warnings())

    @classmethod
    def _wrap(cls, native: _NativeRound) -> Round:
        round = object.__new__(cls)
        round._native = native
        return round

    @property
    def name(self) -> str | None:
        """The name from the catalogue, or from a spelling such as "mine: chi then x[3*i]"."""
        return self._native.name()

    @property
    def n(self) -> int:
        """The cells of the ring."""
        return self._native.key()[1]

    @property
    def width(self) -> int:
        """The cells of the state: n, or 2n for a Feistel round, whose L lies above its R."""
        return self._native.key()[2]

    @property
    def notes(self) -> list[str]:
        """What to know beside its figures, such as that it has no linear layer."""
        return self._native.notes()

    @property
    def rule(self) -> Rule | None:
        """The nonlinear step, unless the round is a linear layer."""
        native = self._native.rule()
        return None if native is None else Rule._wrap(native)

    def answer(self, key: str) -> Answer:
        """A metric with its method, its witness and its words."""
        return answer(*self._native.answer(_arguments.of_type(key, str, "key", "a string")))

    def analyze(self, *, metrics: Keys | None = None, format: str | None = None) -> Any:
        """The report of `shiftbox round`: a dict like its JSON, or text in the `format` given."""
        return self._native.analyze(
            _arguments.selection(metrics, "metrics"), _arguments.text(format, "format")
        )

    def apply(self, state: SupportsIndex, rounds: SupportsIndex = 1, *, inverse: bool = False) -> int:
        """The state after the first `rounds` rounds; with `inverse`, the one that they take to this."""
        return self._native.apply(
            natural(state, "the state", None), natural(rounds, "rounds", 64), bool(inverse)
        )

    __call__ = apply

    def export(
        self,
        language: str,
        name: str | None = None,
        *,
        rounds: SupportsIndex = 1,
        linear: bool = False,
        up_to: SupportsFloat | None = None,
        minimize: str = "ands",
    ) -> str:
        """Branch-free source code in "c", "rust", "verilog" or "sage", with test vectors and any inverse.

        The circuit has the fewest "ands" that were found, the fewest "gates", or the least "depth".
        "cnf" and "lp" give a model of the trails of a quadratic round instead, and take `linear` and `up_to`.
        """
        if _arguments.of_type(language, str, "language", "a string").lower() in ("cnf", "lp"):
            is_cnf = language.lower() == "cnf"
            return self._native.model(
                is_cnf, natural(rounds, "rounds"), bool(linear), _arguments.weight(up_to)
            )
        if linear or up_to is not None:
            raise InputError('linear and up_to are for the models "cnf" and "lp"')
        minimize = _arguments.of_type(minimize, str, "minimize", "a string")
        return self._native.export(
            language, natural(rounds, "rounds"), _arguments.text(name, "name"), minimize
        )

    def toDict(self) -> dict[str, Any]:
        """What pandas writes for a round in `to_json()`, which would otherwise compute every metric."""
        return {"spelling": str(self), "n": self.n}

    def __eq__(self, other: object) -> bool:
        return self._native.key() == other._native.key() if isinstance(other, Round) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._native.key())

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (
            str(self) if self.name is None else f"{self.name}: {self}",
            self.n,
            self._native.steps,
        )

    def __str__(self) -> str:
        return self._native.key()[0]

    def __repr__(self) -> str:
        return f"Round({str(self)!r}, {self.n})"


def _restore(spelling: str, n: int, steps: int) -> Round:
    return Round(spelling, n, budget=steps)
