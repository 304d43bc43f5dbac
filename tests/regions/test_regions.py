"""What a region proves holds at its points, by SymPy's own arithmetic."""

import itertools

import pytest
import sympy as sp
from hypothesis import given, strategies as st

from asympt.regions.factors import factored
from asympt.regions.region import Region, constraint
from asympt.series.zero import Zero, ZeroTest

a, b = sp.symbols("a b", real=True)
p = sp.Symbol("p", positive=True)
m, k = sp.symbols("m k", integer=True)

REALS = [sp.Rational(n, 2) for n in (-9, -4, -1, 0, 1, 2, 4, 7, 40)]
GRID = [
    dict(zip((a, b, m), values, strict=True))
    for values in itertools.product(REALS, REALS[1::2], map(sp.S, range(-3, 5)))
]
PARTS = [
    a,
    b,
    m,
    a * b,
    a**2,
    m**2,
    abs(a - 2),
    sp.floor(a / 2),
    sp.Max(a, b),
    (-1) ** m,
]
PARTS += [sp.cos(sp.pi * m / 3), sp.sign(b), sp.Mod(m, 3), sp.S.One]
small = st.integers(-3, 3)
sums = st.lists(st.tuples(small, st.sampled_from(PARTS)), min_size=1, max_size=2).map(
    lambda pairs: sp.Add(*(c * part for c, part in pairs))
)
kinds = st.sampled_from([sp.Gt, sp.Ge, sp.Lt, sp.Eq, sp.Ne])


def region_of(*relations):
    return Region(map(constraint, relations))


@given(sums, kinds, small, sums)
def test_no_point_has_a_sign_that_was_ruled_out(left, kind, right, expr):
    region = region_of(kind(left, right, evaluate=False))
    inside = [point for point in GRID if kind(sp.S(left.xreplace(point)), right)]
    seen = {int(sp.sign(expr.xreplace(point))) for point in inside}
    assert seen <= region.signs(expr)
    assert not (inside and region.is_empty())
    if seen - {0}:
        assert ZeroTest(region)(expr) in (Zero.NO, Zero.UNKNOWN)


@given(sums, sums, st.integers(-2, 2))
def test_factoring_keeps_the_value(left, right, power):
    expr = sp.expand(left * (right + sp.exp(2 * a))) * (a + sp.sqrt(p)) ** power
    point = {a: sp.Rational(7, 3), b: sp.Rational(-2, 5), m: sp.S(4), p: sp.S(3)}
    assert abs((factored(expr) - expr).xreplace(point).evalf(30)) < 1e-20


@pytest.mark.parametrize(
    ("relations", "expr", "sign"),
    [
        ([a > b, b > 0], a**2 - b**2, 1),
        ([m > 0], 2 * m - 1, 1),
        ([], m**2 - m + sp.Rational(1, 8), 1),
        ([a > 0, a < 1], sp.log(a), -1),
        ([a >= 10], sp.floor(a / 5) - 1, 1),
        ([], sp.exp(p) - 1 - p, 1),
        ([a > 0], a - 2, None),
    ],
)
def test_signs_that_are_proved(relations, expr, sign):
    assert region_of(*relations).sign(expr) == sign


@pytest.mark.parametrize(
    ("expr", "answer"),
    [
        (sp.sin(a) ** 2 + sp.cos(a) ** 2 - 1, Zero.PROVED),
        (
            sp.gamma(sp.S(1) / 3) * sp.gamma(sp.S(2) / 3) - 2 * sp.pi / sp.sqrt(3),
            Zero.PROVED,
        ),
        (sp.log(p**2 + p) - sp.log(p) - sp.log(p + 1), Zero.PROVED),
        (sp.floor(m / 2) + sp.ceiling(m / 2) - m, Zero.PROVED),
        (abs(p - 10**6) + p - 10**6, Zero.NO),
        (
            sp.sin(sp.pi * m / 2) * sp.sin(sp.pi * k / 2) * (1 + (-1) ** (m + k)),
            Zero.NO,
        ),
        (sp.log(a * b) - sp.log(a) - sp.log(b), Zero.NO),
        (sp.sin(a) ** 2 + sp.cos(a) ** 2 - 1 + sp.exp(-(10**5)), Zero.NO),
    ],
)
def test_the_three_answers(expr, answer):
    assert ZeroTest()(expr) is answer


def test_an_even_integer_is_not_taken_for_a_multiple_of_six():
    even = sp.Symbol("e", even=True)
    assert sp.sin(sp.pi * even / 6).subs(even, 2) == sp.sqrt(3) / 2
    assert (even / 3).is_integer is None
    assert (even / 2).is_integer
