"""Whether a coefficient is zero, decided at seeded high-precision points."""

import random
from collections.abc import Mapping
from typing import Any

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.series.step import Step, steps_of

_POINTS = 3
# Rounding noise changes with the precision and a true value does not. The second pair
# is reached only by a value that looks like zero.
_DIGIT_PAIRS = ((30, 60), (300, 600))


def draw(symbol: sp.Symbol, index: int) -> sp.Rational:
    """The ``index``-th seeded value of ``symbol``, which respects its assumptions."""
    rng = random.Random(f"{symbol.name} {index}")
    if hasattr(symbol, "draw"):
        return symbol.draw(rng)
    if symbol.is_integer:
        is_odd = index % 2 == 0 if symbol.is_odd is None else symbol.is_odd
        size = sp.Integer(2 * rng.randint(5, 40) + is_odd)
    else:
        size = sp.Rational(rng.randint(300_000, 2_700_000), 1_000_003)
    if symbol.is_nonnegative:
        return size
    # Both signs occur, as an identity such as sqrt(a**2) = a may hold for only one.
    negative = symbol.is_nonpositive or (rng.random() < 0.5 if index > 1 else index)
    return -size if negative else size


def evaluate(expr: sp.Expr, values: dict[sp.Basic, Any]) -> Any:
    """``expr`` at mpmath's working precision.

    ``values`` maps each symbol to a SymPy number, and gains the values of the steps.
    """
    for step in steps_of([expr], values):
        values[step] = _value(step.definition, values)
    return _value(expr, values)


def _value(expr: sp.Expr, values: Mapping[sp.Basic, Any]) -> Any:
    if expr.is_Rational:
        return mp.mpf(expr.p) / expr.q
    if isinstance(expr, Step):
        return values[expr]
    if expr.is_Symbol:
        return _value(values[expr], values)
    if expr.is_Add:
        return mp.fsum(_value(term, values) for term in expr.args)
    if expr.is_Mul:
        return mp.fprod(_value(factor, values) for factor in expr.args)
    if expr.is_Pow:
        return _value(expr.base, values) ** _value(expr.exp, values)
    if expr.is_Function and all(isinstance(a, sp.Expr) for a in expr.args):
        number = expr.func(*(_argument(a, values) for a in expr.args))
    else:
        number = expr.subs({symbol: values[symbol] for symbol in expr.free_symbols})
    try:
        return number.evalf(mp.mp.dps + 5)._to_mpmath(mp.mp.prec, allow_ints=False)
    except ValueError:
        raise AsymptError(f"cannot find a numerical value of {expr}") from None


def _argument(expr: sp.Expr, values: Mapping[sp.Basic, Any]) -> sp.Expr:
    # Orders and indices, as in polygamma(n, x), must stay integers.
    if expr.is_Integer or (expr.is_Symbol and expr.is_integer):
        return values.get(expr, expr)
    return sp.sympify(_value(expr, values))


class ZeroTest:
    """Decides whether expressions vanish identically, reusing the values of steps.

    "Nonzero" is certain. "Zero" is measured: at each of three points the value is lost
    in the rounding noise of 300 digits.
    """

    def __init__(self) -> None:
        self._values: dict[tuple[int, int], dict[sp.Basic, Any]] = {}

    def __call__(self, expr: sp.Expr) -> bool:
        if expr.is_Rational:
            return expr == 0
        points = range(_POINTS if expr.free_symbols else 1)
        for few, many in _DIGIT_PAIRS:
            for index in points:
                rough, fine = self._at(expr, index, few), self._at(expr, index, many)
                if abs(rough - fine) < abs(fine) * 1e-5:
                    return False
        return True

    def _at(self, expr: sp.Expr, index: int, digits: int) -> Any:
        values = self._values.setdefault((index, digits), {})
        for symbol in expr.free_symbols - values.keys():
            values[symbol] = draw(symbol, index)
        with mp.workdps(digits):
            try:
                value = evaluate(expr, values)
            except ZeroDivisionError:
                value = mp.nan
        if not mp.isfinite(value) and digits == _DIGIT_PAIRS[-1][-1]:
            raise AsymptError(f"cannot decide whether {expr} is zero: it is not finite")
        return value
