"""Right, with a reference whose cost grows with n."""

import mpmath as mp
import sympy as sp

import asympt

n = asympt.Parameter("n", at_least=1, integer=True)


def exact(n):
    return mp.fsum(1 / mp.mpf(k) for k in range(1, int(n) + 1))


@asympt.asymptotic_series(variable=n, order=3, exact=exact)
def result(order):
    return asympt.expand(sp.harmonic(n), n, sp.oo, terms=order + 1)
