"""Checks of arguments, so that a bad number is an InputError and Sage's and NumPy's integers work."""

import operator
from collections.abc import Iterable, Mapping, Set
from typing import SupportsIndex

from . import _native
from .errors import InputError

Budget = SupportsIndex | float | str
Rings = SupportsIndex | str | Iterable[SupportsIndex]
Keys = str | Iterable[str]


def natural(value: SupportsIndex, what: str, bits: int | None = 63) -> int:
    number = operator.index(value)
    if number < 0 or (bits is not None and number >> bits):
        raise InputError(f"{what} is {'negative' if number < 0 else 'too large'}")
    return number


def entries(values: Iterable[SupportsIndex], what: str, bits: int) -> list[int]:
    if isinstance(values, Mapping | Set):
        raise TypeError(f"{what} must be a sequence, not a {type(values).__name__}")
    # NumPy's truth values are no integers until they are unpacked.
    plain = values.tolist() if hasattr(values, "tolist") else values
    return [natural(entry, f"an entry of {what}", bits) for entry in plain]


def steps(budget: Budget) -> int:
    return _native.steps(str(budget))


def rings(n: Rings) -> list[int]:
    if isinstance(n, str):
        return _native.parse_rings(n)
    sizes = n if isinstance(n, Iterable) else [n]
    # Each is checked as it comes, so that a huge range is refused at once.
    return list(dict.fromkeys(_native.parse_rings(str(natural(size, "n")))[0] for size in sizes))


def keys(names: Keys) -> list[str]:
    return [key.strip() for key in (names.split(",") if isinstance(names, str) else names)]


def metric_keys(*scopes: str) -> list[str]:
    return [key for key, scope, _ in _native.metrics() if scope in scopes]
