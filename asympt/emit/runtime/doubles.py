"""Support for the NumPy functions: domains, broadcasting and stable primitives."""

import importlib
import math
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Array: TypeAlias = NDArray[np.float64]
# What a kernel computes with: a float64 scalar or an array.
Real: TypeAlias = Any
Kernel: TypeAlias = Callable[..., Real]

# Temporaries of this many points stay in the processor's cache.
_BLOCK = 8192
_EPSILON = 2.0**-53
_MOST_TERMS = 100_000


class Interval:
    """The values that one parameter may take."""

    def __init__(
        self,
        name: str,
        low: float = -math.inf,
        high: float = math.inf,
        ends: str = "[]",
        whole: bool = False,
        measured: tuple[float, float] | None = None,
    ) -> None:
        self.name, self.whole, self.measured = name, whole, measured
        self.low = low if ends[0] == "[" else math.nextafter(low, math.inf)
        self.high = high if ends[1] == "]" else math.nextafter(high, -math.inf)

    def convert(self, value: ArrayLike) -> Real:
        """``value`` in doubles, since integer arrays would wrap round in a power."""
        if isinstance(value, float | int):
            return np.float64(value)
        if np.iscomplexobj(value):
            raise TypeError(f"{self.name} must be real")
        return np.asarray(value, dtype=np.float64)[()]

    def holds(self, value: Real) -> Real:
        """True if all of ``value`` lies inside, and otherwise a mask."""
        least, most = (value.min(), value.max()) if value.ndim else (value, value)
        if self.low <= least and most <= self.high and not self.whole:
            return True
        inside = (self.low <= value) & (value <= self.high)
        return inside & (value == np.rint(value)) if self.whole else inside

    def is_unmeasured(self, value: Real) -> Real:
        """Where ``value`` lies beyond the range in which doubles hold their digits."""
        if self.measured is None:
            return np.False_
        return (value < self.measured[0]) | (value > self.measured[1])


@lru_cache(maxsize=256)
def _by_twin(
    kernel: Kernel, point: tuple[float, ...], **options: int
) -> tuple[float, ...]:
    """The results of the mpmath twin of ``kernel``, rounded to doubles."""
    import mpmath as mp

    package, _, topic = kernel.__module__.rpartition(".")
    twins = vars(importlib.import_module(f"{package}.mp.{topic}"))
    twin, domain = twins[kernel.__name__], twins[f"{kernel.__name__}_domain"]
    try:
        with mp.workprec(53):
            results = domain.stack(_listed(twin, options), None, *point)
    except (ArithmeticError, ValueError):
        return ()
    return tuple(map(float, results))


def _listed(kernel: Kernel, options: dict[str, int]) -> Kernel:
    def results(*values: Real) -> Sequence[Real]:
        result = kernel(*values, **options)
        return result if isinstance(result, tuple) else [result]

    return results


class Domain:
    """The parameters of a function, and any condition that joins them."""

    def __init__(self, *intervals: Interval, requires: Kernel | None = None) -> None:
        self.intervals, self.requires = intervals, requires
        self._is_narrowed = any(interval.measured for interval in intervals)

    def evaluate(self, kernel: Kernel, *arguments: ArrayLike, **options: int) -> Array:
        """``kernel`` on the broadcast arguments, and NaN outside the domain."""
        values = self._convert(arguments)
        with np.errstate(all="ignore"):
            if not (self._is_narrowed and self._unmeasured(values).any()):
                if not any(value.ndim for value in values):
                    inside = self._holds(values)
                    return np.float64(kernel(*values, **options) if inside else np.nan)  # type: ignore[return-value]
                shape = np.broadcast_shapes(*(v.shape for v in values if v.ndim))
                if 0 < math.prod(shape) < _BLOCK and self._holds(values) is True:
                    # On a short array, splitting into blocks costs more than the kernel.
                    return np.full(shape, kernel(*values, **options), dtype=np.float64)
            return self._in_blocks(kernel, 1, values, options)[0]

    def stack(self, kernel: Kernel, count: int, *arguments: ArrayLike) -> Array:
        """The first ``count`` results of ``kernel``, along a new first axis."""
        values = self._convert(arguments)
        with np.errstate(all="ignore"):
            return self._in_blocks(kernel, count, values, {})

    def _convert(self, arguments: Sequence[ArrayLike]) -> list[Real]:
        pairs = zip(self.intervals, arguments, strict=True)
        return [interval.convert(argument) for interval, argument in pairs]

    def _holds(self, values: Sequence[Real]) -> Real:
        inside = True if self.requires is None else self.requires(*values)
        for interval, value in zip(self.intervals, values, strict=True):
            if (mask := interval.holds(value)) is not True:
                inside = inside & mask
        return inside

    def _unmeasured(self, values: Sequence[Real]) -> Real:
        beyond = np.False_
        for interval, value in zip(self.intervals, values, strict=True):
            beyond = beyond | interval.is_unmeasured(value)
        return beyond

    def _in_blocks(
        self, kernel: Kernel, count: int, values: list[Real], options: dict[str, int]
    ) -> Array:
        shape = np.broadcast_shapes(*(value.shape for value in values))
        flat = [np.broadcast_to(v, shape).reshape(-1) if v.ndim else v for v in values]
        results = np.empty((count, math.prod(shape)))
        for start in range(0, results.shape[1], _BLOCK):
            block = [v[start : start + _BLOCK] if v.ndim else v for v in flat]
            self._fill(results[:, start : start + _BLOCK], kernel, block, options)
        return results.reshape(count, *shape)

    def _fill(
        self, target: Array, kernel: Kernel, block: list[Real], options: dict[str, int]
    ) -> None:
        inside, where = self._holds(block), slice(None)
        beyond = self._unmeasured(block) if self._is_narrowed else np.False_
        if beyond.any() or not (inside is True or np.all(inside)):
            target[:] = np.nan
            for i in np.flatnonzero(np.broadcast_to(inside & beyond, target.shape[1])):
                point = tuple(float(v[i] if v.ndim else v) for v in block)
                precise = _by_twin(kernel, point, **options)[: len(target)]
                target[: len(precise), i] = precise
            where = inside & ~beyond
            if not np.any(where):
                return
            block = [v[where] if v.ndim else v for v in block]
        for row, result in zip(target, _listed(kernel, options)(*block), strict=False):
            row[where] = result


def term_count(order: int, highest: int) -> int:
    """The number of terms from 0 to ``order``, which may not pass ``highest``."""
    if not 0 <= operator.index(order) <= highest:
        raise ValueError(f"order must be from 0 to {highest}, not {order}")
    return order + 1


def horner(coefficients: Sequence[Real], t: Real) -> Real:
    """The sum of ``coefficients[k] * t**k``."""
    if len(coefficients) == 1:
        return coefficients[0]
    total = coefficients[-1] * t + coefficients[-2]
    for coefficient in coefficients[-3::-1]:
        total *= t
        if isinstance(coefficient, float):
            total += coefficient
        else:  # An array may have more dimensions than the total so far.
            total = total + coefficient
    return total


def dot(coefficients: Sequence[Real], monomials: Sequence[Real]) -> Real:
    """The sum of the products, from the last and smallest to the first."""
    return sum(coefficients[k] * monomials[k] for k in range(len(coefficients))[::-1])


def power(base: Real, exponent: int) -> Real:
    """A positive whole power by squaring, several times faster than ``pow``."""
    if exponent == 1:
        return base
    half = power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def exp_times_powers(exponent: Real, *powers: tuple[Real, Real]) -> Real:
    """exp(exponent) times each base**k, in logarithms where a factor leaves range."""
    product, usable = np.exp(exponent), np.abs(exponent) < 700
    for base, k in powers:
        factor = base**k
        product = product * factor
        usable = usable & (factor > 1e-300) & (product > 1e-300) & (product < np.inf)
    if np.all(usable):
        return product
    merged = exponent + sum(special.xlogy(k, base) for base, k in powers)
    return np.where(usable, product, np.exp(merged))[()]


def log_one_less_exp(u: Real) -> Real:
    """log(1 − exp(u)), which needs expm1 near 0 and log1p far from it."""
    return np.where(u > -1, np.log(-np.expm1(u)), np.log1p(-np.exp(u)))[()]


def mills_ratio(z: Real) -> Real:
    """Q(z)/φ(z)."""
    return math.sqrt(math.pi / 2) * special.erfcx(math.sqrt(0.5) * z)


def exp_times_tail(exponent: Real, merged: Real, z: Real, k: float) -> Real:
    """exp(exponent) Q(z)**k, where ``merged`` is exponent - k z²/2.

    For z > 0 the two factors can overflow and underflow while their product does not.
    """
    scaled = 0.5 * special.erfcx(math.sqrt(0.5) * np.abs(z))
    upper = z > 0
    if not np.all(upper):
        scaled = np.where(upper, scaled, 1 - scaled * np.exp(-0.5 * z * z))
        merged = np.where(upper, merged, exponent)
    return np.exp(merged) * scaled**k


def log_scaled_tail(z: Real) -> Real:
    """log Q(z) + z²/2, whose two terms cancel for large z."""
    scaled = np.log(0.5 * special.erfcx(math.sqrt(0.5) * z))
    # erfcx overflows below about -37.6, where log Q is zero to rounding.
    return scaled if np.all(z > -30) else np.where(z > -30, scaled, 0.5 * z * z)[()]


def select(arguments: Sequence[Real], *cases: tuple[Real, Kernel]) -> Real:
    """The first case whose condition holds, each evaluated only where it is used."""
    shape = np.broadcast_shapes(*map(np.shape, [*arguments, *(c for c, _ in cases)]))
    result, left = np.full(shape, np.nan), np.ones(shape, dtype=bool)
    for condition, case in cases:
        chosen = left & condition
        if chosen.all():
            return case(*arguments)
        if chosen.any():
            result[chosen] = case(
                *(
                    np.broadcast_to(a, shape)[chosen] if np.ndim(a) else a
                    for a in arguments
                )
            )
            left &= ~chosen
    return result[()]


def root(equation: Kernel, low: Real, high: Real, *arguments: Real) -> Real:
    """The zero of ``equation`` between the ends, or NaN if none is found."""
    from scipy.optimize.elementwise import find_root

    found = find_root(equation, (low, high), args=arguments)
    return np.where(found.success, found.x, np.nan)[()]


def integral(integrand: Kernel, low: Real, high: Real, *arguments: Real) -> Real:
    """A tanh-sinh quadrature, or NaN if it does not converge."""
    from scipy.integrate import tanhsinh

    # The error estimate is too hopeful below level 4.
    found = tanhsinh(
        integrand, low, high, args=arguments, minlevel=4, rtol=1e-15, atol=1e-305
    )
    settled = found.success | (found.error <= 1e-13 * np.abs(found.integral))
    return np.where(settled, found.integral, np.nan)[()]


def summation(term: Kernel, first: Real, last: Real, *arguments: Real) -> Real:
    """A sum over a range; an infinite one ends after three negligible terms."""
    total: Real = np.float64(0)
    quiet: Real = np.int64(0)
    for step in range(_MOST_TERMS):
        index = first + np.float64(step)
        active = (index <= last) & ((quiet < 3) | np.isfinite(last))
        if not np.any(active):
            return total
        value = np.where(active, term(index, *arguments), 0.0)
        total = total + value
        quiet = (quiet + 1) * ~(np.abs(value) > _EPSILON * np.abs(total))
    return np.where(active, np.nan, total)[()]
