"""Wrong for a < 1/2000."""

import asympt

a = asympt.Parameter("a", above=0, below=1)


def exact(a):
    return abs(2000 * a - 1)


@asympt.formula(parameters=[a], exact=exact)
def result():
    return 2000 * a - 1
