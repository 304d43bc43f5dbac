"""Wrong: pi has 20 digits."""

import mpmath as mp
import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=1)


def exact(x):
    return 1 / (x + mp.pi)


@asympt.asymptotic_series(variable=x, order=1, exact=exact)
def result(order):
    return asympt.expand(
        1 / (x + sp.Rational("3.1415926535897932385")), x, sp.oo, terms=order + 1
    )
