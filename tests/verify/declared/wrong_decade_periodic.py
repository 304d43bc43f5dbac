"""Wrong by a ripple of one part in a million, periodic in log10(x)."""

import mpmath as mp
import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=1)


def exact(x):
    return (1 + mp.sinpi(2 * mp.log10(x)) / 10**6) / (x + 2)


@asympt.asymptotic_series(variable=x, order=2, exact=exact)
def result(order):
    return asympt.expand(1 / (x + 2), x, sp.oo, terms=order + 1)
