"""Wrong in a disc that covers under 2% of the domain."""

import asympt

a = asympt.Parameter("a", above=0, below=10)
b = asympt.Parameter("b", above=0, below=10)


def exact(a, b):
    return abs(2 * (a - 7) ** 2 + 2 * (b - 3) ** 2 - 1)


@asympt.formula(parameters=[a, b], exact=exact)
def result():
    return 2 * (a - 7) ** 2 + 2 * (b - 3) ** 2 - 1
