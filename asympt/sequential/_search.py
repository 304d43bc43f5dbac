"""Finding the root of an increasing function whose every value is costly."""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq
from scipy.special import ndtri


class OutOfRange(ArithmeticError):
    """The root lies beyond ``limit``, an end of the range searched."""

    def __init__(self, limit: float) -> None:
        super().__init__(f"no root before {limit}")
        self.limit = limit


def upper_quantile(chance: float) -> float:
    """The normal quantile, kept finite: on its scale error rates are nearly linear."""
    return -float(ndtri(min(max(chance, 1e-300), 1 - 1e-16)))


def increasing_root(
    function: Callable[[float], float],
    guess: float,
    limits: tuple[float, float],
    slope: float = 1.0,
) -> float:
    """Where ``function`` is zero, to about 1e-12; ``slope`` is a guess of its slope.

    Secant steps walk from ``guess`` until they converge or pass the root. Brent's
    method takes over once they have passed it and stop converging fast.
    """
    function = cache(function)
    low, high = -math.inf, math.inf
    x = min(max(guess, limits[0]), limits[1])
    value, step = function(x), math.inf
    for _ in range(100):
        low, high = (x, high) if value < 0 else (low, x)
        last_step, step = step, -value / slope
        if abs(step) <= 1e-12:
            return x
        if math.isfinite(high - low):
            if not (low < x + step < high and abs(step) < abs(last_step) / 2):
                return brentq(function, low, high, xtol=1e-12, disp=False)
        elif abs(step) > 4 * abs(last_step):
            step = math.copysign(4 * last_step, step)
        moved = min(max(x + step, limits[0]), limits[1])
        if moved == x:
            break
        secant = (function(moved) - value) / (moved - x)
        slope = secant if secant > 0 else slope / 4
        x, value = moved, function(moved)
    raise OutOfRange(x)
