"""Wrong for 3 < a < 3.3, with an integral for a reference."""

import mpmath as mp
import sympy as sp

import asympt

a = asympt.Parameter("a", above=0, below=8)


def exact(a):
    return mp.quad(mp.exp, [0, abs((a - 3) * (10 * a - 33)) / 100])


@asympt.formula(parameters=[a], exact=exact)
def result():
    return sp.exp((a - 3) * (10 * a - 33) / 100) - 1
