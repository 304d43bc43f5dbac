"""Wrong where j is 2 modulo 3 and k is 4 modulo 5."""

import asympt

j = asympt.Parameter("j", at_least=0, integer=True)
k = asympt.Parameter("k", at_least=0, integer=True)


def exact(j, k):
    return j + k + (j % 3 == 2 and k % 5 == 4)


@asympt.formula(parameters=[j, k], exact=exact)
def result():
    return j + k
