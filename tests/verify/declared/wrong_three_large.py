"""Wrong only where all three parameters are large."""

import asympt

a = asympt.Parameter("a", above=0)
b = asympt.Parameter("b", above=0)
c = asympt.Parameter("c", above=0)


def exact(a, b, c):
    return a + b + c + max(min(a, b, c) - 50, 0)


@asympt.formula(parameters=[a, b, c], exact=exact)
def result():
    return a + b + c
