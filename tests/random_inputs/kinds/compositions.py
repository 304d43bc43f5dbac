"""Compositions of all the supported functions."""

import sympy as sp

import asympt

from ..problem import Problem, x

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
    *(sp.erf, sp.erfc, sp.erfi, sp.fresnels),
    *(asympt.NormalTail, asympt.MillsRatio),
    # These have no value outside an interval, so the argument is mapped into it.
    lambda z: sp.erfinv(z / sp.sqrt(1 + z**2)),
    lambda z: sp.erfcinv(2 / (2 + z**2)),
    lambda z: asympt.NormalQuantile(1 / (1 + sp.exp(z))),
    *(sp.gamma, sp.loggamma, sp.factorial, sp.digamma, sp.trigamma, sp.harmonic),
    *(sp.Ei, sp.li, sp.Si, sp.Ci, sp.Shi, sp.Chi),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.zeta, sp.LambertW),
]
WITH_ORDER = [
    *(sp.besselj, sp.bessely, sp.besseli, sp.besselk),
    *(sp.uppergamma, sp.lowergamma, sp.expint, sp.polylog),
]
BINARY = [
    *(sp.Pow, sp.Pow, sp.binomial, sp.beta),
    lambda order, z: sp.uppergamma(order**2, z**2),
    lambda order, z: sp.lowergamma(order**2, z**2),
]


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


def probes_for(expr):
    """Values of a on either side of 1, and neither whole nor a simple fraction."""
    return [{a: sp.Rational(p, 101)} for p in (37, 263)] if expr.has(a) else [{}]


def problem(rng):
    point, direction = rng.choice(LIMITS)
    while True:
        expr = composition(rng, rng.choice([1, 2, 2, 2, 3]))
        if expr.has(x) and not expr.has(sp.nan, sp.zoo):
            terms = rng.randint(1, 3)
            return Problem(expr, probes_for(expr), x, sp.S(point), direction, terms)
