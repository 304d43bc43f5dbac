"""Wrong: the formula holds only up to pi/2, yet the domain runs to 10.

It is right all over the typical range, and the reference is sound everywhere.
"""

import mpmath as mp

import asympt

a = asympt.Parameter("a", above=0, at_most=10, typical=(0.2, 1.2))


@asympt.formula(parameters=[a], exact=lambda a: mp.asin(mp.sin(a)))
def folded():
    """The angle in the principal range that has the same sine."""
    return a
