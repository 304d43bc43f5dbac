"""Whether a coefficient is zero, decided at seeded high-precision points."""

import random
from typing import Any

import mpmath as mp
import sympy as sp

from asympt.errors import AsymptError
from asympt.numeric.evaluate import Evaluator
from asympt.numeric.limits import NoValue
from asympt.special import NormalTail
from asympt.step import Step, steps_of

_POINTS = 3
# Rounding noise changes with the precision and a true value does not. The second pair
# is reached only by a value that looks like zero.
_DIGIT_PAIRS = ((18, 30), (300, 360))
_MOST_DIGITS = 20_000
# These come within 10**-(z**power) of a constant, for a large argument z.
_SATURATING = {sp.erf: 2, sp.erfc: 2, NormalTail: 2} | dict.fromkeys(
    (sp.tanh, sp.coth, sp.zeta, sp.uppergamma, sp.lowergamma), 1
)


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

    ``values`` maps each symbol to a SymPy number, and gains the values of the steps
    and of the functions.
    """
    for step in steps_of([expr], values):
        values[step] = _value(step.definition, values)
    return _value(expr, values)


def _value(expr: sp.Expr, values: dict[sp.Basic, Any]) -> Any:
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
    if expr not in values:
        values[expr] = _function_value(expr, values)
    return values[expr]


def _function_value(expr: sp.Expr, values: dict[sp.Basic, Any]) -> Any:
    if expr is sp.pi:
        return +mp.pi
    if isinstance(expr, sp.exp | sp.log | sp.sin | sp.cos):
        return getattr(mp, type(expr).__name__)(_value(expr.args[0], values))
    if isinstance(expr, sp.Integral | sp.Sum):
        return _over_range(expr, values)
    if expr.is_Function and all(isinstance(a, sp.Expr) for a in expr.args):
        # Unevaluated, as SymPy would rewrite besselk(3/2, -1.0) into what it cannot do.
        number = expr.func(*(_argument(a, values) for a in expr.args), evaluate=False)
    else:
        number = expr.subs({symbol: values[symbol] for symbol in expr.free_symbols})
    try:
        if isinstance(number, sp.erfcinv):
            number = sp.erfinv(1 - number.args[0])
        return number.evalf(mp.mp.dps + 5)._to_mpmath(mp.mp.prec, allow_ints=False)
    except (ValueError, NotImplementedError, OverflowError, mp.libmp.NoConvergence):
        raise AsymptError(f"cannot find a numerical value of {expr}") from None


def _over_range(expr: sp.Expr, values: dict[sp.Basic, Any]) -> Any:
    # SymPy's own quadrature misses sharp peaks, and its sums may never end.
    numbers = {symbol: _value(symbol, values) for symbol in expr.free_symbols}
    try:
        with mp.extraprec(20):
            return Evaluator()(expr, numbers)
    except NoValue as error:
        raise AsymptError(f"cannot find a numerical value of {expr}: {error}") from None


def _argument(expr: sp.Expr, values: dict[sp.Basic, Any]) -> sp.Expr:
    # Orders and indices, as in polygamma(n, x), must stay integers.
    if expr.is_Integer or (expr.is_Symbol and expr.is_integer):
        return values.get(expr, expr)
    return sp.sympify(_value(expr, values))


class ZeroTest:
    """Decides whether expressions vanish identically, reusing the values of steps.

    "Nonzero" is certain. "Zero" is measured: at each of three points the value is lost
    in the rounding noise of 300 digits, or more if its parts differ widely in size.
    """

    def __init__(self) -> None:
        self._values: dict[tuple[int, int], dict[sp.Basic, Any]] = {}

    def __call__(self, expr: sp.Expr) -> bool:
        if expr.is_Rational:
            return expr == 0
        points = range(_POINTS if expr.free_symbols else 1)
        if any(self._is_seen(expr, i, *pair) for pair in _DIGIT_PAIRS for i in points):
            return False
        for index in points:
            digits = self._digits_needed(expr, index)
            if digits > _MOST_DIGITS:
                raise AsymptError(f"cannot decide whether {expr} is zero: it is tiny")
            if digits > _DIGIT_PAIRS[-1][0] and self._is_seen(
                expr, index, digits, digits + 60
            ):
                return False
        return True

    def _is_seen(self, expr: sp.Expr, index: int, few: int, many: int) -> bool:
        rough, fine = self._at(expr, index, few), self._at(expr, index, many)
        if many >= _DIGIT_PAIRS[-1][-1] and not mp.isfinite(fine):
            raise AsymptError(f"cannot decide whether {expr} is zero: it is not finite")
        return abs(rough - fine) < abs(fine) * 1e-5

    def _digits_needed(self, expr: sp.Expr, index: int) -> int:
        """Enough digits to show what 1 + exp(-1000) or erf(100) would absorb."""
        sizes = [0]
        for part in expr.atoms(sp.Function, sp.Pow, sp.Rational):
            if part.free_symbols <= expr.free_symbols and self._is_seen(
                part, index, *_DIGIT_PAIRS[0]
            ):
                sizes.append(4 * abs(mp.log10(abs(self._at(part, index, 30)))))
            if power := _SATURATING.get(type(part)):
                sizes += [abs(self._at(z, index, 30)) ** power for z in part.args]
        return 100 + int(min(max(sizes), _MOST_DIGITS))

    def _at(self, expr: sp.Expr, index: int, digits: int) -> Any:
        values = self._values.setdefault((index, digits), {})
        for symbol in expr.free_symbols - values.keys():
            values[symbol] = draw(symbol, index)
        with mp.workdps(digits):
            try:
                return evaluate(expr, values)
            except ZeroDivisionError:
                return mp.nan
