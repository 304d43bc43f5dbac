"""The paper's curves through simulated critical values of the two-sided statistic."""

import sympy as sp

import asympt
from asympt_derivations.stablein import SOURCE

N = asympt.Parameter("N", at_least=2, typical=(20, 1000))

# A1, A2 and A3 by level in percent. A2 and A3 were fitted to this A1, which solves the
# paper's equation (5), so it must not be replaced by the correct limit.
_TABLE_1 = {
    10: ("2.7681", "0.18064", "0.03549"),
    5: ("3.0366", "0.21890", "0.04597"),
    1: ("3.5699", "0.37411", "0.08217"),
}


def _declare(percent: int) -> None:
    a_1, a_2, a_3 = map(sp.Rational, _TABLE_1[percent])
    asympt.cited(
        source=f"{SOURCE}, Table 1",
        parameters=[N],
        symbol=rf"X_{{{percent / 100:.2f},N}}",
        name=f"fitted_critical_value_{percent}",
        title=f"The fitted {percent}% critical value of B/sqrt(p) for N subjects in all",
    )(lambda: a_1 - a_2 * sp.exp(-a_3 * sp.sqrt(N)))


for _percent in _TABLE_1:
    _declare(_percent)
