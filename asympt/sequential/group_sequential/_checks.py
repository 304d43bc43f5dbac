"""Checks of the input that every kind of design shares."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from asympt.errors import AsymptError
from asympt.sequential._profile import Array

MAX_LOOKS = 1000
SMALLEST_ERROR = 1e-12
# Nearer to 1, the error rates no longer fix the bounds to the digits shown.
SMALLEST_RATIO = 1 + 1e-6


def check_errors(alpha: float, beta: float) -> None:
    for name, value in (("alpha", alpha), ("beta", beta)):
        if not SMALLEST_ERROR <= value < 1:
            raise AsymptError(
                f"{name} must be at least {SMALLEST_ERROR:g} and below 1, not {value:g}"
            )
    if alpha + beta > 0.999:
        raise AsymptError(
            "the power 1 - beta must exceed alpha by 0.001 or more: "
            "beta is the type II error, not the power"
        )


def check_positive(name: str, value: float) -> None:
    if not 1e-50 <= value <= 1e50:
        raise AsymptError(f"{name} must be positive (1e-50 to 1e50), not {value:g}")


def increasing(values: ArrayLike, name: str) -> Array:
    """``values`` as an array, if they can be the amounts of information at looks."""
    array = np.array(values, dtype=float)
    if array.ndim != 1 or not 1 <= len(array) <= MAX_LOOKS:
        raise AsymptError(f"{name} must be a list of 1 to {MAX_LOOKS} numbers")
    if not (np.isfinite(array).all() and (np.diff(array, prepend=0.0) > 0).all()):
        raise AsymptError(f"{name} must be positive, finite and strictly increasing")
    if array[0] < 1e-9 * array[-1]:
        raise AsymptError(f"the first of {name} must be at least 1e-9 of the last")
    if (np.diff(array) < 1e-13 * array[1:]).any():
        raise AsymptError(f"{name} must differ by at least 1e-13 of their size")
    return array


def information_fractions(looks: int | ArrayLike) -> Array:
    """The fractions of ``looks`` equal groups, or the given fractions, checked."""
    if isinstance(looks, Integral):
        count = int(looks)
        if not 1 <= count <= MAX_LOOKS:
            raise AsymptError(
                f"the number of looks must be 1 to {MAX_LOOKS}, not {count}"
            )
        return np.arange(1, count + 1) / count
    if np.ndim(looks) == 0:
        raise AsymptError("looks must be a whole number or a list of fractions")
    fractions = increasing(looks, "the information fractions")
    if not math.isclose(fractions[-1], 1, rel_tol=1e-12):
        raise AsymptError(
            f"the last information fraction must be 1, not {fractions[-1]:g}"
        )
    return fractions / fractions[-1]


def check_max_ratio(max_ratio: float, fractions: Array) -> None:
    """Refuse a maximum sample size at which no test has exactly the errors asked."""
    if not math.isfinite(max_ratio):
        raise AsymptError(f"the maximum sample size must be finite, not {max_ratio}")
    if len(fractions) == 1:
        raise AsymptError(
            "one look is the fixed-sample test: a choice of the maximum sample size "
            "needs at least 2 looks"
        )
    if max_ratio < SMALLEST_RATIO:
        raise AsymptError(
            "the maximum sample size must exceed the fixed sample size: its ratio is "
            f"{max_ratio:.9g}, and must be at least {SMALLEST_RATIO:.7g}"
        )
    if max_ratio * fractions[0] >= 1:
        raise AsymptError(
            f"at a ratio of {max_ratio:g} the first look alone has the fixed sample "
            f"size: the maximum ratio must be below {1 / fractions[0]:g}"
        )
