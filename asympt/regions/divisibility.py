"""Withdraws two false conclusions of SymPy 1.14 about even integers.

For an even m it holds m/6 to be an integer, and so turns sin(πm/6) into 0, and it holds
m/3 to be none. Any substitution can meet this, so no care at the call sites would do.
The correction only ever replaces an answer by "unknown".
"""

import sympy as sp
from sympy.core.cache import clear_cache

_ask_sympy = sp.Mul._prop_handler["integer"]


def _is_integer(product: sp.Mul) -> bool | None:
    answer = _ask_sympy(product)
    number, rest = product.as_coeff_Mul(rational=True)
    if answer and number.q & (number.q - 1):  # Evenness cancels only powers of 2.
        return None
    factors = sp.Mul.make_args(rest)
    if (
        answer is False
        and all(f.is_rational for f in factors)
        and any(f.is_even for f in factors)
    ):
        return None
    return answer


def correct_sympy() -> None:
    """Install the correction, if this version of SymPy needs it."""
    m = sp.Dummy(even=True)
    if (m / 6).is_integer or (m / 3).is_integer is False:
        sp.Mul._prop_handler["integer"] = _is_integer
        clear_cache()
