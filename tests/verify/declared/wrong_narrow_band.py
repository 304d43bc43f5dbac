"""Wrong: the formula has the wrong sign for 5 < a < 6, and is right elsewhere.

The square root of a square was taken to be the number itself.
"""

import mpmath as mp

import asympt

a = asympt.Parameter("a", above=0, at_most=20)


@asympt.formula(parameters=[a], exact=lambda a: mp.sqrt((a * a - 11 * a + 30) ** 2))
def distance():
    """The distance of a parabola from the axis."""
    return (a - 5) * (a - 6)
