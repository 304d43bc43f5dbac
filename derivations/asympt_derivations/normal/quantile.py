"""The upper quantile of the standard normal law, for a small tail probability."""

import sympy as sp

import asympt
from asympt_derivations.normal import exact

p = asympt.Parameter("p", above=0, at_most=sp.Rational(1, 4))


@asympt.asymptotic_series(
    variable=p,
    point=0,
    order=9,
    exact=exact.quantile,
    symbol="z_p",
    source="DLMF 7.17(iii)",
)
def quantile(order: int) -> asympt.Terms:
    """The z that a standard normal variable exceeds with a small probability p.

    The terms fall only by powers of log(1/p), so the sum is a starting value for an
    iteration, not a substitute for one.
    """
    z = sp.Symbol("z", positive=True)
    (branch,) = asympt.solve(asympt.NormalTail(z) - p, z, p, 0, terms=order + 1)
    return branch
