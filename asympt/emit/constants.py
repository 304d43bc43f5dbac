"""Exact constants as Python literals."""

import math

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.series.zero import evaluate
from asympt.step import steps_of


def double_literal(constant: sp.Expr) -> str:
    """The double nearest to ``constant``: it is rounded once, here."""
    if constant.is_infinite and constant.is_extended_real:
        return "np.inf" if constant > 0 else "-np.inf"
    with mp.workdps(120):
        if constant.is_Rational or steps_of([constant]):
            value = evaluate(constant, {})
        else:
            # evalf adds digits by itself when terms cancel.
            value = evaluate(constant.evalf(30, maxn=2000), {})
        if mp.im(value):
            raise AsymptError(f"generated code is real, but {constant} is not")
        number = float(mp.re(value))
    if not math.isfinite(number) or (value and abs(number) < 2.3e-308):
        size = mp.nstr(value, 3)
        raise AsymptError(
            f"the constant {size} is out of a double's range: lower the order"
        )
    return repr(number)


def integer_literal(number: int) -> str:
    """Python refuses to read more than 4300 decimal digits, but reads any hexadecimal."""
    return str(number) if number.bit_length() < 14_000 else hex(number)
