"""Real parameters, with breaks at random places."""

import sympy as sp

from ..problem import Problem, x
from .hosts import host, limit

NEAR = sp.Rational(1, 10**4)


def place(rng, most_digits=9):
    """A positive number, mostly of ordinary size."""
    digits = rng.choice([0, 0, 0, 1, -1, rng.randint(-most_digits, most_digits)])
    return (
        sp.Rational(rng.randint(1, 29), rng.choice([1, 1, 2, 3, 7]))
        * sp.S(10) ** digits
    )


def around(edge):
    return [
        edge,
        edge * (1 - NEAR),
        edge * (1 + NEAR),
        edge / 3,
        edge * sp.Rational(17, 5),
    ]


def kink(rng, u, c):
    """A function of u that is zero on one side of c, and the hard values of u."""
    d = u - c
    g = rng.choice(
        [
            lambda: sp.Abs(d) - d,
            lambda: sp.Abs(d) + d,
            lambda: sp.sqrt(sp.expand(d**2)) + d,
            lambda: sp.sqrt(d**2) - d,
            lambda: sp.Max(d, 0),
            lambda: sp.Min(u, c) - c,
            lambda: sp.Max(u, c) - u,
            lambda: sp.Piecewise((d, u > c), (0, True)),
            lambda: sp.log(d**2) - 2 * sp.log(d),
            lambda: sp.log(d * (d - c)) - sp.log(d) - sp.log(d - c),
            lambda: sp.sqrt(d) * sp.sqrt(d - c) - sp.sqrt(d * (d - c)),
            lambda: d,
        ]
    )()
    return g, around(c), False


def jump(rng, u, c):
    d = u - c
    g = rng.choice(
        [
            lambda: sp.sign(d) + rng.choice([1, -1, 0]),
            lambda: sp.Heaviside(d),
            lambda: sp.Heaviside(-d) * 2,
            lambda: sp.Piecewise((0, u < c), (1, True)),
            lambda: sp.Piecewise((-1, u <= c), (0, True)),
            lambda: sp.Piecewise((1, sp.Eq(u, c)), (0, True)),
            lambda: sp.Abs(d) / d - 1,
            lambda: sp.atan(d) + sp.atan(1 / d) - sp.pi / 2,
            lambda: sp.atan(u / c) + sp.pi / 4 - sp.atan((c + u) / (c - u)),
            lambda: sp.atan2(c, d) - sp.atan(c / d),
            lambda: sp.atan2(d, -c) + sp.atan(d / c) - sp.pi,
        ]
    )()
    return g, around(c), True


def band(rng, u, c):
    """A function that is zero outside a narrow band."""
    width = c / 10 ** rng.randint(1, 6)
    g = rng.choice(
        [
            lambda: sp.Max(0, 1 - sp.Abs(u - c) / width),
            lambda: sp.Heaviside(u - c + width) - sp.Heaviside(u - c - width),
            lambda: sp.sign(sp.expand((u - c) ** 2 - width**2)) - 1,
            lambda: sp.Piecewise((1, sp.Abs(u - c) < width), (0, True)),
        ]
    )()
    steps = [-2, -1, 0, sp.Rational(1, 3), 1, 2]
    return g, [c + step * width for step in steps], True


def staircase(rng, u, c):
    g = rng.choice([sp.floor(u / c), sp.ceiling(u / c) - 1, sp.floor(u / c) - 2])
    return g, [*around(c), 2 * c, c * sp.Rational(5, 2)], True


def folding(rng, u, c):
    angle = u / c
    inverse, function, edge = rng.choice(
        [
            (sp.acos, sp.cos, sp.pi),
            (sp.asin, sp.sin, sp.pi / 2),
            (sp.atan, sp.tan, sp.pi / 2),
        ]
    )
    return inverse(function(angle)) - angle, around(c * edge), False


def argument(rng, names, positive):
    """A function u of the parameters, and a way to give u any value."""
    a, b = sp.symbols(names, **{"positive" if positive else "real": True})
    other = place(rng, most_digits=1)
    if rng.random() < 0.7:
        return a, lambda value: {a: value}
    return rng.choice(
        [
            (a - b, lambda value: {a: value + other, b: other}),
            (a / b, lambda value: {a: value * other, b: other}),
            (a * b, lambda value: {a: value / other, b: other}),
            (a - 3 * b, lambda value: {a: value + 3 * other, b: other}),
        ]
    )


def broken(rng, names):
    """A function of one or two parameters, its probes, and whether it is bounded."""
    positive = rng.random() < 0.5
    u, giving = argument(rng, names, positive)
    c = place(rng) * (1 if positive else rng.choice([1, 1, -1]))
    shape = rng.choice([kink, kink, kink, jump, jump, band, staircase, folding])
    g, values, bounded = shape(rng, u, abs(c) if shape is band else c)
    probes = [giving(value) for value in [*values, -c * sp.Rational(3, 2), sp.S.Zero]]
    if positive:
        probes = [probe for probe in probes if min(probe.values()) > 0]
    return g, probes, bounded


def break_at_the_limit(rng, t):
    """The variable is inside the broken function, so its side of the break matters."""
    a, c = sp.Symbol("a", real=True), place(rng, most_digits=3)
    d, nudge = a - c, rng.choice([t, -t])
    expr = rng.choice(
        [
            lambda: sp.sqrt(d**2 + t) + d,
            lambda: sp.Abs(d + nudge) - d + t**2,
            lambda: sp.sign(d + nudge) / t + sp.exp(t),
            lambda: sp.Heaviside(d + nudge) + sp.sin(t),
            lambda: sp.floor(a / c + nudge) + sp.sin(t),
            lambda: sp.ceiling(a / c + nudge) / t + 1,
            lambda: sp.Min(a + nudge, c) * sp.exp(t),
            lambda: sp.atan2(nudge, d),
            lambda: sp.atan2(d, nudge),
            lambda: sp.acos(sp.cos(sp.pi * a / c + nudge)),
            lambda: sp.Piecewise((sp.exp(t), a + nudge > c), (sp.cos(t), True)),
        ]
    )()
    return expr, [{a: value} for value in [*around(c), -c, sp.S.Zero]]


def problem(rng):
    point, t = limit(rng, x)
    style = rng.random()
    if style < 0.12:
        expr, probes = break_at_the_limit(rng, t)
    else:
        g, probes, bounded = broken(rng, "a b")
        if style > 0.88:
            h, others, also_bounded = broken(rng, "p q")
            g, bounded = rng.choice([g * h, g + h, g - h]), bounded and also_bounded
            joint = [one | other for one in probes for other in others]
            probes = [joint[0], *rng.sample(joint, 14)]
        expr = host(rng, g, t, bounded)
    assumptions = []
    if rng.random() < 0.15:
        symbol, bound = next(iter(rng.choice(probes).items()))
        fact = rng.choice([sp.Ge, sp.Le, sp.Gt, sp.Lt])(symbol, bound)
        kept = [probe for probe in probes if fact.xreplace(probe)]
        if len(kept) > 1 and fact.is_Relational and expr.has(symbol):
            assumptions, probes = [fact], kept
    return Problem(expr, probes, x, point, assumptions=assumptions, onset=48)
