"""Expressions in which it matters whether a coefficient is zero, or what its sign is."""

import sympy as sp


def host(rng, g, t, bounded=False):
    """An expression in the small positive t that holds g.

    Only a `bounded` g goes into exponents and fast-growing functions.
    """
    forms = [
        lambda: g / t + 1 / (1 + t),
        lambda: g + sp.sin(t),
        lambda: g * t + t**2 * sp.exp(t),
        lambda: g * sp.log(t) + sp.cos(t),
        lambda: g / t + 1,
        lambda: 1 / (g + t),
        lambda: t / (g * t + t**2 + t**3),
        lambda: (1 + t) / (1 + g / t),
        lambda: sp.sqrt(g**2 + t),
        lambda: sp.sqrt(g**2 + t) - g,
        lambda: sp.log(g**2 + t),
        lambda: sp.log(1 + g * t) + t**2,
        lambda: sp.Abs(g + t) / (1 + t),
        lambda: sp.Max(g, t) + t**2,
        lambda: sp.atan(g / t + 1),
        lambda: sp.exp(g * t) - 1 + t**3,
        lambda: sp.erf(g * t + t**2),
    ]
    if bounded:
        forms += [
            lambda: t**g / (1 + t),
            lambda: 1 / (t**g + t),
            lambda: (1 + t) ** g - 1 + t**2,
            lambda: sp.exp(g / t) / (1 + t),
            lambda: sp.erfc(g / t + 1) * (1 + t),
            lambda: sp.gamma(g + t),
            lambda: sp.Ei(g + t),
            lambda: sp.besselj(0, g * t) - 1 + t**3,
        ]
    return rng.choice(forms)()


def limit(rng, variable):
    """A limit of the variable, and what is small and positive there."""
    return rng.choice([(sp.S.Zero, variable), (sp.oo, 1 / variable)])
