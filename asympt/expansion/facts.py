from asympt.expansion.assumptions.facts import Facts as F
from asympt.expansion.assumptions.stated import stated
def Facts(s,a=None): return F(s,stated(a))
