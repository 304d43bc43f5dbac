"""Putting series in place of the symbols of an exact formula."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

import asympt
from asympt import Series
from asympt_derivations.mills.folding import FoldedSum, MillsSum, combination
from asympt_derivations.triangular.model import Density, Tail

_tidy = lru_cache(maxsize=4096)(asympt.tidy)


def with_tidy_start(series: Series, count: int = 1) -> Series:
    """The series with closed forms for its first ``count`` coefficients.

    Steps hide cancellation, and the limits of series are where it happens.
    """
    convert = series.ring.domain.convert
    first = {e: convert(_tidy(series[e])) for e in list(series.terms)[:count]}
    return Series(series.ring, series.terms | first, series.order)


class Substitution:
    """Expands formulas, given the series of their symbols or steps.

    Each subexpression is expanded once. ``known`` gives simpler forms of the values of
    ``Tail`` and ``Density`` at the limits of their arguments.
    """

    def __init__(
        self,
        values: Mapping[sp.Expr, Series],
        known: Mapping[sp.Expr, sp.Expr] | None = None,
    ) -> None:
        self._series = dict(values)
        self._known = known or {}
        self._variables = set().union(*(key.free_symbols for key in values))
        self._ring = next(iter(values.values())).ring
        self._sums: dict[tuple[sp.Expr, sp.Expr], FoldedSum] = {}

    def __call__(self, expr: sp.Expr) -> Series:
        if expr not in self._series:
            self._series[expr] = self._expand(expr)
        return self._series[expr]

    def _split(self, expr: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
        factors = sp.Mul.make_args(expr)
        varying = [f for f in factors if f.free_symbols & self._variables]
        constant = sp.Mul(*(f for f in factors if f not in varying))
        return constant, sorted(varying, key=sp.default_sort_key)

    def _product(self, factors: list[sp.Expr]) -> Series:
        if len(factors) < 2:
            return self(sp.Mul(*factors))
        product = sp.Mul(*factors)
        if product not in self._series:
            self._series[product] = self._product(factors[:-1]) * self(factors[-1])
        return self._series[product]

    def _expand(self, expr: sp.Expr) -> Series:
        if not expr.free_symbols & self._variables:
            return self._ring.convert(expr)
        if isinstance(expr, asympt.Step):
            return self(expr.definition)
        if expr.is_Add or expr.is_Mul:
            terms = map(self._split, sp.Add.make_args(expr))
            total = combination((c, self._product(factors)) for c, factors in terms)
            return with_tidy_start(total)
        if expr.is_Pow:
            if expr.exp.is_Integer and expr.exp < -1:
                return self(1 / expr.base) ** -expr.exp
            return self(expr.base) ** expr.exp
        if isinstance(expr, MillsSum):
            n, K, x = expr.args
            if (K, x) not in self._sums:
                y = with_tidy_start(self(x / K).truncated(self._ring.precision))
                self._sums[K, x] = FoldedSum(self(1 / K), y)
            return self._sums[K, x].derivative(int(n))
        if isinstance(expr, Density | Tail):
            return self._normal(expr)
        argument = self(expr.args[0])
        return {sp.exp: argument.exp, sp.log: argument.log}[expr.func]()

    def _normal(self, expr: sp.Expr) -> Series:
        argument = self(expr.args[0])
        slope, limit = argument.t_derivative(), asympt.inline(argument[0], True)
        is_density = isinstance(expr, Density)
        start = (asympt.normal_density if is_density else asympt.NormalTail)(limit)
        first = self._ring.domain.convert(self._known.get(expr.func(limit), start))
        if is_density:
            return (-slope * argument).solve_linear(first)
        source = -slope * self(Density(expr.args[0]))
        return self._ring.convert(0).solve_linear(first, source)
