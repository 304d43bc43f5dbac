"""Wrong where m is 3 modulo 4."""

import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=1)
m = asympt.Parameter("m", at_least=0, integer=True)


def exact(x, m):
    return 1 / (x + 1 + (m % 4 == 3))


@asympt.asymptotic_series(variable=x, parameters=[m], order=2, exact=exact)
def result(order):
    return asympt.expand(1 / (x + 1), x, sp.oo, terms=order + 1)
