"""Wrong in its last term, with a quadrature that misses the peak at large n."""

import mpmath as mp
import sympy as sp

import asympt

n = asympt.Parameter("n", at_least=1)


def exact(n):
    return mp.quad(lambda t: mp.sin(t) ** n, [0, mp.pi])


@asympt.asymptotic_series(variable=n, order=3, exact=exact)
def result(order):
    return asympt.expand(
        sp.sqrt(sp.pi)
        * sp.gamma((n + 1) / 2)
        / sp.gamma(n / 2 + 1)
        * (1 + n**-3 / 9973),
        n,
        sp.oo,
        terms=order + 1,
    )
