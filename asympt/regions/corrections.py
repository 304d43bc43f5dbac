"""Withdraws three false conclusions of SymPy 1.14 about integers.

For an even m it holds m/6 to be an integer, and so turns sin(πm/6) into 0, and it holds
m/3 to be none. For any integer m it holds (−1)**(m/2) to be imaginary. Any substitution
can meet these, so no care at the call sites would do. A correction only ever replaces
an answer by "unknown".
"""

import sympy as sp
from sympy.core.cache import clear_cache

_integer_by_sympy = sp.Mul._prop_handler["integer"]
_imaginary_by_sympy = sp.Pow._prop_handler["imaginary"]


def _is_integer(product: sp.Mul) -> bool | None:
    answer = _integer_by_sympy(product)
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


def _is_imaginary(power: sp.Pow) -> bool | None:
    if power.base.is_negative and power.exp.is_real and power.exp.is_integer is None:
        return None
    return _imaginary_by_sympy(power)


def correct_sympy() -> None:
    """Install the corrections that this version of SymPy needs."""
    m = sp.Dummy(even=True)
    if (m / 6).is_integer or (m / 3).is_integer is False:
        sp.Mul._prop_handler["integer"] = _is_integer
        clear_cache()
    if (sp.S.NegativeOne ** (sp.Dummy(integer=True) / 2)).is_imaginary:
        sp.Pow._prop_handler["imaginary"] = _is_imaginary
        clear_cache()
