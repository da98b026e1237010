"""Against real Sage, on seeded random rules."""

import random

import numpy
import pytest
from shiftbox import Doubt, Rule

pytestmark = pytest.mark.usefixtures("sage")


def random_rules(seed, count):
    generator = random.Random(seed)
    for _ in range(count):
        k = generator.randint(2, 5)
        yield Rule.from_table([generator.getrandbits(1) for _ in range(2**k)]), generator.randint(k, 7)


def test_rules_come_from_sage_and_go_back():
    from sage.crypto.sbox import SBox

    for rule, n in random_rules(1, 40):
        at_cell, function = Rule.from_table(rule.table), rule.boolean_function()
        assert Rule(function) == Rule(function.algebraic_normal_form()) == at_cell
        lut = rule.ring(n).table("lut").tolist()
        assert (
            Rule(SBox(lut, big_endian=False)).ring(n).table("lut").tolist()
            == list(rule.ring(n).sbox())
            == lut
        )


def test_the_bit_order_is_sages(sage):
    from sage.crypto.boolean_function import BooleanFunction
    from sage.rings.polynomial.pbori.pbori import BooleanPolynomialRing

    b, a, c = BooleanPolynomialRing(3, "b,a,c").gens()
    assert Rule(b + (a + 1) * c) == Rule(BooleanFunction(b + (a + 1) * c)) == Rule("chi")
    sbox = Rule("chi").ring(5).sbox()
    assert sbox([1, 0, 0, 0, 0]) == [1, 0, 0, 1, 0]
    u, v = sage.PolynomialRing(sage.GF(7), "u,v").gens()
    assert Rule(u**2 - v) == Rule("x1^2 - x2", sage.ZZ(7))


def test_values_agree_with_sage():
    compared = 0
    for rule, n in [*random_rules(2, 30), (Rule("chi"), 5), (Rule("E1"), 6), (Rule("monolith"), 7)]:
        ring = rule.ring(n)
        sbox = ring.sbox()
        if sbox.output_size() < n:
            continue
        compared += 1
        for key in [
            "differential_uniformity",
            "nonlinearity",
            "differential_branch_number",
            "linear_branch_number",
            "max_degree",
            "min_degree",
        ]:
            assert getattr(ring, key) == getattr(sbox, key)(), (key, rule, n)
        assert ring.fixed_points == len(sbox.fixed_points())
        # The SBox's own autocorrelation table needs a part of Sage that these packages lack.
        act = numpy.array(
            [list(map(int, sbox.component_function(b).autocorrelation())) for b in range(1, 2**n)]
        ).T
        assert numpy.array_equal(ring.table("act")[:, 1:], act)
        assert ring.linear_structures == numpy.sum(abs(act[1:]) == 2**n)
        tables = {
            "ddt": sbox.difference_distribution_table(),
            "lat": sbox.linear_approximation_table(scale="fourier_coefficient"),
        }
        if ring.bijective:
            tables["bct"] = sbox.boomerang_connectivity_table()
        for kind, matrix in tables.items():
            assert numpy.array_equal(ring.table(kind), [list(map(int, row)) for row in matrix.rows()]), (
                kind,
                rule,
                n,
            )
    assert compared > 25


@pytest.mark.parametrize(("name", "n"), [("chi", 5), ("monolith", 8), ("E1", 65), ("simon", 32), ("1", 3)])
def test_exported_sage_code_agrees_with_apply(name, n):
    ring, names = Rule(name).ring(n), {}
    exec(ring.export("sage", "layer"), names)
    draws = random.Random(n)
    assert all(names["layer"](x) == ring(x) for x in (draws.getrandbits(n) for _ in range(20)))
    assert n > 16 or list(names["layer_sbox"]()) == ring.table("lut").tolist()


def test_an_sboxs_bit_order_is_not_ignored(sage):
    from sage.crypto.sbox import SBox

    table = Rule("chi").ring(5).table("lut").tolist()
    assert Rule(SBox(table, big_endian=False)) == Rule("chi")
    with pytest.warns(Doubt, match="big.endian"):
        Rule(SBox(table))
