"""Right, with a quadrature that misses the peak at large x."""

import mpmath as mp
import sympy as sp

import asympt

x = asympt.Parameter("x", at_least=1)


def exact(x):
    return mp.quad(lambda t: (1 + t * t) ** -(x + 1), [-1, 2])


@asympt.asymptotic_series(variable=x, order=2, exact=exact)
def result(order):
    return asympt.expand(
        sp.sqrt(sp.pi) * sp.gamma(x + sp.S.Half) / sp.gamma(x + 1),
        x,
        sp.oo,
        terms=order + 1,
    )
