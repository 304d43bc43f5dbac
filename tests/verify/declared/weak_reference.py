"""Right, but its reference ends long before these logarithms draw apart."""

import mpmath as mp
import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=3)


def exact(x):
    if x > 15:
        raise ValueError("too far")
    return mp.lambertw(x)


@asympt.asymptotic_series(variable=x, order=2, exact=exact)
def result(order):
    return asympt.expand(sp.LambertW(x), x, sp.oo, terms=order + 1)
