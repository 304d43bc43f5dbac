"""Identities with a tiny rest, constants that are nearly zero, and hidden zeros."""

import sympy as sp

from ..problem import Problem, x
from .hosts import host, limit

a = sp.Symbol("a", positive=True)


def identities(u):
    """Expressions that are zero for positive u, though SymPy does not see it."""
    return [
        sp.sin(u) ** 2 + sp.cos(u) ** 2 - 1,
        sp.cosh(u) ** 2 - sp.sinh(u) ** 2 - 1,
        sp.sin(2 * u) - 2 * sp.sin(u) * sp.cos(u),
        sp.tan(u) * sp.cos(u) - sp.sin(u),
        sp.log(1 + 2 * u + u**2) - 2 * sp.log(1 + u),
        sp.sqrt(1 + 2 * u + u**2) - 1 - u,
        1 / (1 + u) + u / (1 + u) - 1,
        sp.atan(u) + sp.atan(1 / u) - sp.pi / 2,
        sp.asinh(u) - sp.log(u + sp.sqrt(1 + u**2)),
        sp.erf(u) + sp.erfc(u) - 1,
        sp.gamma(2 + u) - (1 + u) * sp.gamma(1 + u),
    ]


ZERO_CONSTANTS = [
    sp.log(6) - sp.log(2) - sp.log(3),
    sp.sqrt(3 + 2 * sp.sqrt(2)) - 1 - sp.sqrt(2),
    4 * sp.atan(sp.Rational(1, 5)) - sp.atan(sp.Rational(1, 239)) - sp.pi / 4,
    sp.cos(sp.pi / 7) - sp.cos(2 * sp.pi / 7) + sp.cos(3 * sp.pi / 7) - sp.S.Half,
    sp.gamma(sp.Rational(1, 3)) * sp.gamma(sp.Rational(2, 3)) - 2 * sp.pi / sp.sqrt(3),
]


def nearly_zero(rng):
    """A constant of about 10**-digits, and those digits."""
    digits = rng.choice([12, 25, 40, 70, 130, 190])
    constant = rng.choice([sp.pi, sp.E, sp.sqrt(2), sp.log(3), sp.sin(1)])
    rounded = int(constant.evalf(digits + 20) * 10**digits) + rng.choice([0, 1])
    tiny = sp.Rational(1, 10**digits)
    forms = [
        constant - rounded * tiny,
        constant - rounded * tiny,
        sp.exp(tiny) - 1,
        sp.log(1 + tiny) - sp.sin(2 * tiny),
        rng.choice(ZERO_CONSTANTS) + rng.choice([tiny, -tiny]),
    ]
    return rng.choice(forms), digits


def problem(rng):
    point, t = limit(rng, x)
    style = rng.random()
    if style < 0.35:
        constant, digits = nearly_zero(rng)
        return Problem(host(rng, constant, t), [{}], x, point, onset=2 * digits + 4)
    if style < 0.75:
        hidden = rng.choice([*identities(a), *ZERO_CONSTANTS])
        zero = sp.Dummy(real=True)
        form = host(rng, zero, t)
    else:
        hidden, zero = rng.choice(identities(rng.choice([t, t, 2 * t]))), sp.Dummy()
        power = rng.choice([3, 9, 20, 63, 64, 65, 200, 500])
        rest = rng.choice(
            [t**power, t**power, sp.exp(-1 / t), t * sp.exp(-1 / t**2), 0]
        )
        forms = [zero + rest, zero + rest, zero / t**2 + rest, zero + rest + 1 + t]
        form = rng.choice([*forms, 1 / (zero + rest)] if rest else forms)
    probes = [{}]
    if hidden.has(a):
        probes = [{a: sp.Rational(1, 50)}, {a: sp.S.One}, {a: sp.Rational(37, 3)}]
    return Problem(form.subs(zero, hidden), probes, x, point, plain=form.subs(zero, 0))
