"""Results that are more than one number."""

from dataclasses import astuple, dataclass
from fractions import Fraction
from numbers import Number
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar

T = TypeVar("T")

_PER_RING = "this has a value for each n; index it, or ask rule.ring(n)"


@dataclass(frozen=True)
class Periodic(Generic[T]):
    """A value for every n from `first_n` on: the prefix, then the cycle for ever. Index it by n.

    >>> from shiftbox import Rule
    >>> bijective = Rule("chi").bijective
    >>> bijective[257], bijective[10**9]
    (True, False)
    """

    first_n: int
    prefix: tuple[T, ...]
    cycle: tuple[T, ...]

    def __getitem__(self, n: int) -> T:
        if n < self.first_n:
            raise KeyError(f"the sequence starts at n = {self.first_n}")
        index = n - self.first_n - len(self.prefix)
        return self.prefix[index] if index < 0 else self.cycle[index % len(self.cycle)]

    def __bool__(self) -> bool:
        raise TypeError(_PER_RING)

    def __iter__(self) -> NoReturn:
        raise TypeError(_PER_RING)

    def __eq__(self, other: object) -> bool:
        # A plain False would pass for an answer.
        if isinstance(other, Number):
            raise TypeError(_PER_RING)
        return astuple(self) == astuple(other) if isinstance(other, Periodic) else NotImplemented


class _Cell(Fraction):
    """A fraction that pandas can write as JSON."""

    __slots__ = ()

    def toDict(self) -> dict[str, int]:
        return {"numerator": self.numerator, "denominator": self.denominator}

    def __repr__(self) -> str:
        return repr(Fraction(self))


def for_frames(value: Any) -> Any:
    """The value of a row, with every fraction in it fit for a DataFrame."""
    if isinstance(value, dict):
        return {key: for_frames(item) for key, item in value.items()}
    if isinstance(value, list):
        return [for_frames(item) for item in value]
    return _Cell(value) if isinstance(value, Fraction) else value


class Answer(NamedTuple):
    """A metric's value, how it was computed, what attains or refutes it, and the same in words."""

    value: Any
    method: str | None
    witness: dict[str, Any] | None
    words: str | None


@dataclass(frozen=True)
class Preimages:
    """How many states have a given image, and all of them or as many as were asked for."""

    count: int
    states: list[int]


class Orbit(NamedTuple):
    """The steps until a state is on a cycle, and the length of that cycle."""

    tail: int
    period: int


def answer(value: Any, method: str | None, witness: Any, words: str | None) -> Answer:
    if isinstance(value, dict) and "first_n" in value:
        value = Periodic(value["first_n"], tuple(value["prefix"]), tuple(value["cycle"]))
    return Answer(value, method, witness, words)
