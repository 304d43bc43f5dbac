"""Right, though 1 − erf(a) cancels to nothing for large a."""

import mpmath as mp
import sympy as sp

import asympt

a = asympt.Parameter("a", above=0)


def exact(a):
    return 1 + (1 - mp.erf(a)) * mp.exp(a * a)


@asympt.formula(parameters=[a], exact=exact)
def result():
    return 1 + sp.sqrt(2 / sp.pi) * asympt.MillsRatio(sp.sqrt(2) * a)
