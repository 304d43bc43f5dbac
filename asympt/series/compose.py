"""Functions of series: composition, Taylor's formula and reversion."""

import math
from collections.abc import Callable

import sympy as sp

from asympt.errors import AsymptError
from asympt.series.domain import Element
from asympt.series.power import OrderTooLow, Series


def power_sum(coefficient: Callable[[int], Element], small: Series) -> Series:
    """The sum of ``coefficient(k) * small**k`` over k ≥ 0, for domain elements."""
    ring, domain = small.ring, small.ring.domain
    small = small if small.valuation > 0 else small.trimmed()
    if not small.valuation > 0:
        if small.terms:
            raise AsymptError("a series can be composed only with one that tends to 0")
        raise OrderTooLow("no term of the inner series is known")
    order = min(small.order, ring.precision) if small.terms else small.order
    products = {0: [(coefficient(0), domain.one)]}
    power, k = small.truncated(order), 1
    while power.terms:
        factor = coefficient(k)
        if not domain.looks_zero(factor):
            for e, c in power.terms.items():
                products.setdefault(e, []).append((factor, c))
        power, k = (
            (power.truncated(order - small.valuation) * small).truncated(order),
            k + 1,
        )
    return Series(ring, {e: domain.dot(p) for e, p in products.items()}, order)


def compose(outer: Series, inner: Series) -> Series:
    """``outer`` with ``inner``, which tends to 0, in place of its variable."""
    inner = outer.ring.convert(inner).trimmed()
    start = outer.valuation if outer.terms else 0
    if not all((e - start) % 1 == 0 for e in outer.terms):
        raise AsymptError("the powers of the outer series must differ by whole numbers")
    zero = outer.ring.domain.zero
    result = power_sum(lambda k: outer.terms.get(start + k, zero), inner) * inner**start
    if outer.order == math.inf:
        return result
    return result.truncated(outer.order * inner.valuation)


def taylor(function: Callable[[sp.Expr], sp.Expr], argument: Series) -> Series:
    """A SymPy ``function`` of a bounded series, from its derivatives at the limit."""
    domain = argument.ring.domain
    constant, rest = argument.split_constant("Taylor's formula")
    point, z = domain.to_expr(constant), sp.Symbol("taylor argument", real=True)
    derivatives = [function(z)]

    def coefficient(k: int) -> Element:
        while len(derivatives) <= k:
            derivatives.append(sp.expand_mul(derivatives[-1].diff(z)))
        value = derivatives[k].subs(z, point)
        if value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.Derivative, sp.DiracDelta):
            raise AsymptError(
                f"{function(sp.Symbol('z'))} has no Taylor series at {point}"
            )
        return domain.convert(value / math.factorial(k))

    return power_sum(coefficient, rest)


def revert(series: Series) -> Series:
    """The inverse function of c t + ..., a series in whole powers of t."""
    valuation, leading, rest = series.split_leading()
    if valuation != 1 or not all(e % 1 == 0 for e in rest.terms):
        raise AsymptError("reversion needs a series c*t + ... in whole powers of t")
    ring, domain = series.ring, series.ring.domain
    order = min(rest.order, ring.precision) + 1
    # Lagrange: the coefficient of t**n is that of t**(n-1) in (t/series)**n, over n.
    quotient = rest.binomial_power(-1, domain.invert(leading))
    terms, power = {}, ring.convert(1)
    for n in range(1, math.ceil(order)):
        power = power * quotient
        terms[n] = domain.multiply(
            power.element(n - 1), domain.invert(domain.convert(n))
        )
    return Series(ring, terms, order)
