"""Wrong by a term that is zero wherever 1/x is whole."""

import mpmath as mp
import sympy as sp

import asympt

x = asympt.Parameter("x", above=0, at_most=1)


def exact(x):
    return mp.exp(x) + x**2 * mp.sinpi(1 / x)


@asympt.asymptotic_series(variable=x, point=0, order=2, exact=exact)
def result(order):
    return asympt.expand(sp.exp(x), x, 0, terms=order + 1)
