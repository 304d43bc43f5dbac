"""Several integers, the variable among them, under factors with a period."""

from itertools import product

import sympy as sp

from ..problem import Problem, n, x
from .hosts import host, limit

m, k = sp.symbols("m k", integer=True)
MOST_CLASSES = 24


def periodic(rng, j):
    """A bounded function of the integer j, and its period."""
    return rng.choice(
        [
            lambda: ((-1) ** j, 2),
            lambda: (sp.cos(sp.pi * j), 2),
            lambda: (2 * sp.floor(j / 2) - j + 1, 2),
            lambda: (sp.sin(sp.pi * j / 2), 4),
            lambda: (sp.cos(sp.pi * j / 2), 4),
            lambda: ((-1) ** (j * (j + 1) / 2), 4),
            lambda: ((-1) ** sp.floor(j / 2), 4),
            lambda: (sp.cos(2 * sp.pi * j / 3), 3),
            lambda: (j - 3 * sp.floor(j / 3), 3),
            lambda: (sp.sin(sp.pi * j / 3), 6),
            lambda: (2 * sp.cos(sp.pi * j / 3), 6),
            lambda: (sp.sin(sp.pi * j**2 / 4), 4),
            lambda: (sp.cos(sp.pi * j / 4), 8),
        ]
    )()


def classes(rng, symbol, period):
    """A member of each residue class: small and negative ones, and at times a far one."""
    if symbol == n:
        return list(range(period))
    members = list(range(-(period // 2), period - period // 2))
    members[rng.randrange(period)] += period * rng.choice([0, 0, 1, 5, -17])
    return members


def draw(rng, first, second, t):
    """An expression, and its period in each integer."""
    style = rng.random()
    if style < 0.2:
        parts = rng.choice([1, 2, 3])
        wave = rng.choice([sp.sin, sp.cos])
        expr = rng.choice(
            [
                wave(sp.pi * first / parts + t) - wave(sp.pi * second / parts + t),
                wave(sp.pi * (first - second) / parts + t) - wave(t),
                1 / wave(sp.pi * first / parts + t),
                wave(sp.pi * first / parts + t) - 1,
            ]
        )
        return expr, {first: 2 * parts, second: 2 * parts}
    if style < 0.55:
        g, period = periodic(
            rng, rng.choice([first, first, first + second, first * second])
        )
        g, periods = g + rng.choice([0, 1, -1]), {first: period, second: period}
    else:
        (g, period), (h, other) = periodic(rng, first), periodic(rng, second)
        g = rng.choice([g - h, g + h, g * h - 1, (g + 1) * (h - 1)])
        periods = {first: period, second: other}
    return host(rng, g, t, bounded=True), periods


def problem(rng):
    while True:
        if rng.random() < 0.35:
            variable, point, t, first = n, sp.oo, 1 / n, n
        else:
            variable, first = x, k
            point, t = limit(rng, x)
        expr, periods = draw(rng, first, m, t)
        symbols = [symbol for symbol in periods if expr.has(symbol)]
        members = [classes(rng, symbol, periods[symbol]) for symbol in symbols]
        probes = [
            dict(zip(symbols, map(sp.S, values), strict=True))
            for values in product(*members)
        ]
        if len(probes) <= MOST_CLASSES and expr.has(variable):
            return Problem(expr, probes, variable, point, onset=12)
