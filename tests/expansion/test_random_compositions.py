"""Seeded random compositions of the supported functions, checked against mpmath.

For a long run: ``python tests/expansion/test_random_compositions.py FIRST COUNT``.
"""

import random
import sys
from collections import Counter

import pytest
import sympy as sp

import asympt
from asympt.verify.expansion import verify_expansion

x = sp.Symbol("x", real=True)
a = sp.Symbol("a", positive=True)

NUMBERS = [1, 1, 2, 3, -1, -2, sp.S.Half, sp.Rational(1, 3), sp.Rational(-3, 2)]
ORDERS = [0, 1, 2, sp.Rational(1, 3), sp.Rational(3, 2), a]
POWERS = [-1, -1, 2, -2, 3, sp.S.Half, -sp.S.Half, sp.Rational(1, 3), sp.sqrt(2), a]
LIMITS = (
    [(sp.oo, "-")] * 4 + [(0, "+")] * 3 + [(-sp.oo, "+"), (0, "-"), (1, "+"), (1, "-")]
)
COMMON = [sp.exp, sp.exp, sp.log, sp.log, sp.sqrt, sp.sin, sp.cos, sp.atan]
UNARY = [
    *(sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, sp.Abs),
    *(sp.asin, sp.acos, sp.asinh, sp.acosh, sp.atanh),
    *(sp.erf, sp.erfc, sp.erfi, sp.erfinv, sp.erfcinv),
    *(asympt.NormalTail, asympt.MillsRatio, asympt.NormalQuantile),
    *(sp.gamma, sp.loggamma, sp.factorial, sp.digamma, sp.trigamma, sp.harmonic),
    *(sp.Ei, sp.li, sp.Si, sp.Ci, sp.Shi, sp.Chi),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.zeta, sp.LambertW),
]
WITH_ORDER = [
    *(sp.besselj, sp.bessely, sp.besseli, sp.besselk),
    *(sp.uppergamma, sp.lowergamma, sp.expint, sp.polylog),
]
BINARY = [sp.Pow, sp.Pow, sp.binomial, sp.beta, sp.uppergamma, sp.lowergamma]


def leaf(rng):
    c = rng.choice([*NUMBERS, a])
    return rng.choice([x, x, 1 / x, c * x, x + c, c + 1 / x, x**2, c / x])


def composition(rng, depth):
    if depth == 0:
        return leaf(rng)
    inner, kind = composition(rng, depth - 1), rng.random()
    if kind < 0.22:
        return rng.choice(COMMON)(inner)
    if kind < 0.46:
        return rng.choice(UNARY)(inner)
    if kind < 0.56:
        return rng.choice(WITH_ORDER)(rng.choice(ORDERS), inner)
    if kind < 0.64:
        return inner ** rng.choice(POWERS)
    other = composition(rng, rng.randrange(depth))
    if kind < 0.70:
        return rng.choice(BINARY)(inner, other)
    if kind < 0.76:
        # A difference of near neighbours, in which the first terms cancel.
        function = rng.choice(COMMON + UNARY)
        nudge = rng.choice([1, 1 / x, x, sp.exp(-x), sp.exp(-1 / x)])
        return function(inner + nudge) - function(inner)
    return rng.choice([inner + other, inner - other, inner * other, inner / other])


def outcome(seed):
    """What became of one composition. A wrong or unstable answer raises."""
    rng = random.Random(seed)
    point, direction = rng.choice(LIMITS)
    try:
        expr = composition(rng, rng.choice([2, 2, 3, 3, 4]))
    except (ValueError, TypeError, ZeroDivisionError):
        return "not an expression"
    case = f"seed {seed}: {expr} at {point}{direction}"
    count = rng.randint(1, 4)
    try:
        short, long = (
            asympt.expand(expr, x, point, terms, direction=direction, timeout=20)
            for terms in (count, count + 3)
        )
    except asympt.AsymptError as error:
        return f"refused, {case}: {error}"
    assert long.terms[:count] == short.terms, f"unstable, {case}"
    following = long.terms[count][1] if len(long.terms) > count else 0
    assert short.remainder == following, f"unstable remainder, {case}"
    verdict = verify_expansion(expr, x, point, short, direction, seconds=1)
    assert verdict.status != "failed", f"wrong, {case}: {short}: {verdict.detail}"
    return f"{verdict.status}, {case}"


@pytest.mark.parametrize("first", [0, 15])
def test_random_compositions_are_right_and_stable(first):
    kinds = Counter(outcome(seed).split(",")[0] for seed in range(first, first + 15))
    assert kinds["passed"] >= 8


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        try:
            print(outcome(seed), flush=True)
        except Exception as error:
            print(f"FAULT, seed {seed}: {error!r}", flush=True)
