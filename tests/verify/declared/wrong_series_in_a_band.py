"""Wrong for 7 < a < 7.4, which only the reference shows."""

import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=1)
a = asympt.Parameter("a", above=0, at_most=20, typical=(1, 2))


def exact(x, a):
    return 1 / (x + abs((a - 7) * (5 * a - 37)))


@asympt.asymptotic_series(variable=x, parameters=[a], order=2, exact=exact)
def result(order):
    return asympt.expand(1 / (x + (a - 7) * (5 * a - 37)), x, sp.oo, terms=order + 1)
