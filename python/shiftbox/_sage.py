"""Conversions from and to Sage, which is imported only when an object of its own is wanted."""

import re
from collections.abc import Sequence
from typing import Any

from . import _native
from .errors import InputError


def read(value: Any, steps: int) -> _native.Rule:
    """Sage's first variable is x1, and it is the least significant bit of a truth table's index too."""
    if hasattr(value, "truth_table"):
        return _native.Rule.from_table(bytes(map(bool, value.truth_table())), 2, 0, None, steps)
    if hasattr(value, "difference_distribution_table"):
        # Sage shows its bit order only in how it splits a number.
        is_big_endian = value.to_bits(1, 2)[0] == 0
        spelling = f"SBox({[int(entry) for entry in value]}, big_endian={bool(is_big_endian)})"
        return _native.Rule.parse(spelling, 2, [], steps)
    if hasattr(value, "monomials"):
        return _polynomial(value, steps)
    if hasattr(type(value), "__index__") and not hasattr(value, "__len__"):
        raise InputError(f"a bare number may be a Wolfram number or a truth table; write 'wolfram:{value}'")
    raise TypeError(f"cannot make a rule from {type(value).__name__}; see Rule.from_table and Rule.from_lut")


def _polynomial(polynomial: Any, steps: int) -> _native.Rule:
    ring = polynomial.parent()
    q = int(ring.characteristic())
    if q == 0 or ring.base_ring().order() != q:
        raise InputError(f"the coefficients must be integers mod q, not elements of {ring.base_ring()}")
    # Sage prints a sum of products of powers, so only the names have to change.
    places = {name: f"x{place}" for place, name in enumerate(ring.variable_names(), 1)}
    text = re.sub(r"[A-Za-z_]\w*(\(\d+\))?", lambda name: places[name[0]], str(polynomial))
    return _native.Rule.parse(text.replace("^", "**"), q, [], steps)


def boolean_function(table: Sequence[int]) -> Any:
    from sage.crypto.boolean_function import BooleanFunction

    return BooleanFunction(list(table) * (2 if len(table) == 1 else 1))


def sbox(lut: list[int]) -> Any:
    from sage.crypto.sbox import SBox

    return SBox(lut, big_endian=False)
