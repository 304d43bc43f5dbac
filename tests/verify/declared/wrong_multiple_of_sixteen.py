"""Wrong where n is 5 modulo 16."""

import sympy as sp

import asympt

n = asympt.Parameter("n", at_least=1, integer=True)


def exact(n):
    return 1 / (n + 1 + (n % 16 == 5))


@asympt.asymptotic_series(variable=n, order=2, exact=exact)
def result(order):
    return asympt.expand(1 / (n + 1), n, sp.oo, terms=order + 1)
