"""Checks of the numbers and names that the public functions take."""

import math
import re
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asympt.errors import AsymptError

Seed = int | np.random.Generator | None
# What people and programs write for a missing value, in lower case.
MISSING_MARKS = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", ".", "?"}


def shown(value: object) -> str:
    """A user's value, short and on one line, for a message."""
    if isinstance(value, np.generic):
        value = value.item()
    text = re.sub(r"\n\s*", " ", repr(value)).removesuffix(".0")
    return text if len(text) <= 40 else text[:37] + "..."


def _real(value: Any) -> float:
    """A number of Python, NumPy, SymPy or mpmath as a float; anything else as NaN."""
    if isinstance(value, str | bytes | bool | np.complexfloating):
        return math.nan
    try:
        return math.nan if getattr(value, "ndim", 0) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _refusal(name: str, wanted: str, value: object) -> AsymptError:
    return AsymptError(f"{name} must be {wanted}, not {shown(value)}")


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """``value`` as an int, if it is a whole number from ``low`` to ``high``."""
    if not (low <= (number := _real(value)) <= high and number.is_integer()):
        raise _refusal(name, f"a whole number from {low:,} to {high:,}", value)
    return int(number)


def finite(name: str, value: object) -> float:
    """``value`` as a float, if it is a finite number."""
    if not math.isfinite(number := _real(value)):
        raise _refusal(name, "a finite number", value)
    return number


def within(name: str, value: object, low: float, high: float) -> float:
    """``value`` as a float, if it is from ``low`` to ``high``."""
    if not low <= (number := _real(value)) <= high:
        raise _refusal(name, f"between {low:g} and {high:g}", value)
    return number


def positive(name: str, value: object) -> float:
    """``value`` as a float, if it is finite and above 0."""
    if (number := finite(name, value)) <= 0:
        raise _refusal(name, "positive", value)
    return number


def fraction(name: str, value: object) -> float:
    """``value`` as a float, if it is above 0 and at most 1."""
    if not 0 < (number := _real(value)) <= 1:
        raise _refusal(name, "above 0 and at most 1", value)
    return number


def probability(name: str, value: object, least: float = 1e-300) -> float:
    """``value`` as a float, if it is at least ``least`` and below 1."""
    if not least <= (number := _real(value)) < 1:
        raise _refusal(name, f"at least {least:g} and below 1", value)
    return number


def reals(name: str, values: object) -> NDArray[np.float64]:
    """A new array of floats, from a number or an array of them. NaN and inf pass."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and not np.ma.is_masked(values):
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise AsymptError(f"{name} must hold real numbers, not {shown(values)}")


def broadcast(**named: object) -> tuple[NDArray[np.float64], ...]:
    """Arrays of floats with one shape, from the values of these arguments."""
    arrays = [reals(name, values) for name, values in named.items()]
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        raise AsymptError(f"{' and '.join(named)} need shapes that match") from None


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a ``value`` that is not among ``choices``."""
    if not (isinstance(value, str) and value in choices):
        raise _refusal(name, f"one of {', '.join(choices)}", value)


def generator(seed: Seed) -> np.random.Generator:
    """The random numbers that ``seed`` names."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise _refusal("seed", "a whole number from 0 up", seed) from None
