"""When the looks are, and how large the last can be."""

import math

import numpy as np
from numpy.typing import ArrayLike

from asympt.errors import AsymptError
from asympt.sequential import _arguments as checks
from asympt.sequential._profile import Array

_MAX_LOOKS = 1000
# Nearer to 1, the error rates no longer fix the bounds to the digits shown.
_SMALLEST_RATIO = 1 + 1e-6


def increasing(values: object, name: str) -> Array:
    """``values`` as an array, if they can be the amounts of information at looks."""
    array = checks.reals(name, values)
    if array.ndim != 1 or not 1 <= len(array) <= _MAX_LOOKS:
        raise AsymptError(f"{name} must be a list of 1 to {_MAX_LOOKS} numbers")
    if not (np.isfinite(array).all() and (np.diff(array, prepend=0.0) > 0).all()):
        raise AsymptError(f"{name} must be positive, finite and strictly increasing")
    if array[0] < 1e-9 * array[-1]:
        raise AsymptError(f"the first of {name} must be at least 1e-9 of the last")
    if (np.diff(array) < 1e-13 * array[1:]).any():
        raise AsymptError(f"{name} must differ by at least 1e-13 of their size")
    return array


def information_fractions(looks: int | ArrayLike) -> Array:
    """The fractions of ``looks`` equal groups, or the given fractions, checked."""
    if not np.iterable(looks):
        count = checks.whole_number("the number of looks", looks, 1, _MAX_LOOKS)
        return np.arange(1, count + 1) / count
    fractions = increasing(looks, "the information fractions")
    if not math.isclose(fractions[-1], 1, rel_tol=1e-12):
        raise AsymptError(
            f"the last information fraction must be 1, not {fractions[-1]:g}"
        )
    return fractions / fractions[-1]


def checked_max_ratio(max_ratio: float, fractions: Array) -> float:
    """``max_ratio``, if a test of that size can have exactly the errors asked."""
    max_ratio = checks.finite("the maximum ratio", max_ratio)
    if len(fractions) == 1:
        raise AsymptError(
            "one look is the fixed-sample test: a choice of the maximum sample size "
            "needs at least 2 looks"
        )
    if max_ratio < _SMALLEST_RATIO:
        raise AsymptError(
            "the maximum sample size must exceed the fixed sample size: its ratio is "
            f"{max_ratio:.9g}, and must be at least {_SMALLEST_RATIO:.7g}"
        )
    if max_ratio * fractions[0] >= 1:
        raise AsymptError(
            f"at a ratio of {max_ratio:g} the first look alone has the fixed sample "
            f"size: the maximum ratio must be below {1 / fractions[0]:g}"
        )
    return max_ratio
