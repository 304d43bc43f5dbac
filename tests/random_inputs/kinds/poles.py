"""Declared integers, where a formula for generic values has a pole or a resonance."""

import sympy as sp

from ..problem import Problem, n, x
from .hosts import host, limit

WORDS = [None, None, None, "positive", "nonnegative", "negative"]


def integer(rng, values):
    """An integer symbol, perhaps of known sign, and those values that it can take."""
    word = rng.choice(WORDS)
    m = sp.Symbol("m", integer=True, **({word: True} if word else {}))
    values = map(sp.S, values)
    return m, [v for v in values if not word or getattr(v, f"is_{word}")]


def problem(rng):
    shift = rng.choice([0, 0, 0, 1, -2, 5, -13])
    m, values = integer(
        rng, sorted({-1, 0, 1} | {v - shift for v in (-2, -1, 0, 1, 2, 6)})
    )
    j = m + shift
    point, t = limit(rng, x)
    bessel = rng.choice([sp.besselj, sp.besselj, sp.besseli, sp.bessely, sp.besselk])
    vanishing = [1 / sp.gamma(j), sp.binomial(5, j), sp.binomial(j, 2), sp.floor(3 / j)]
    expr = rng.choice(
        [
            lambda: host(rng, rng.choice(vanishing), t),
            lambda: host(rng, rng.choice(vanishing), t),
            lambda: sp.gamma(j + t),
            lambda: 1 / sp.gamma(j - t),
            lambda: sp.gamma(j + t) / sp.gamma(j + 2 * t),
            lambda: sp.digamma(j + t),
            lambda: sp.binomial(j + t, 3),
            lambda: sp.binomial(1 / t, j),
            lambda: sp.binomial(j, 2 + t),
            lambda: sp.rf(t, j),
            lambda: sp.beta(j + t, 2),
            lambda: sp.zeta(j + t),
            lambda: bessel(j, t),
            lambda: bessel(j, t),
            lambda: sp.besselk(j, 1 / t),
            lambda: sp.uppergamma(j, t),
            lambda: sp.uppergamma(j, 1 / t),
            lambda: sp.lowergamma(j, t),
            lambda: sp.expint(j, t),
            lambda: sp.polylog(j, 1 - t),
            lambda: sp.polylog(j, t),
            lambda: (1 + t) ** j - 1 - j * t,
        ]
    )()
    return Problem(expr, [{m: value} for value in values], x, point)


def resonant_sum(rng):
    """A sum whose terms oscillate, except for some values of m."""
    k, parts = sp.Symbol("k", integer=True), rng.choice([1, 1, 2, 3])
    m, values = integer(rng, range(-parts, 2 * parts + 1))
    weight = rng.choice(
        [
            (-1) ** (m * k),
            (-1) ** ((m + 1) * k),
            sp.cos(sp.pi * m * k / parts),
            sp.cos(2 * sp.pi * m * k / 3),
            sp.sin(sp.pi * m * k / 2),
            (-1) ** k * sp.cos(sp.pi * m * k / parts),
        ]
    )
    power = rng.choice([1, 2, 3])
    ends = (n, sp.oo) if power > 1 and rng.random() < 0.5 else (1, n)
    probes = [{m: value, n: sp.S(rng.randrange(12))} for value in values]
    return Problem(sp.Sum(weight / k**power, (k, *ends)), probes, n)
