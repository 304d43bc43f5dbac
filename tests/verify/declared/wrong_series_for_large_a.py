"""Wrong for a > 300."""

import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=1)
a = asympt.Parameter("a", above=0)


def exact(x, a):
    return 1 / (x + min(a, 300))


@asympt.asymptotic_series(variable=x, parameters=[a], order=2, exact=exact)
def result(order):
    return asympt.expand(1 / (x + a), x, sp.oo, terms=order + 1)
