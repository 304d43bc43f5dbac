"""Checks of the single numbers and names that the public functions take."""

import math
import numbers
from collections.abc import Sequence

import numpy as np

from asympt.errors import AsymptError

Seed = int | np.random.Generator | None


def shown(value: object) -> str:
    """A user's value, short and on one line, for a message."""
    if isinstance(value, np.generic):
        value = value.item()
    text = repr(value).removesuffix(".0")
    return text if len(text) <= 40 else text[:37] + "..."


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """``value`` as an int, if it is a whole number from ``low`` to ``high``."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high and number == int(number):
            return int(number)
    raise AsymptError(
        f"{name} must be a whole number from {low:,} to {high:,}, not {shown(value)}"
    )


def finite(name: str, value: object) -> float:
    """``value`` as a float, if it is a finite number."""
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise AsymptError(f"{name} must be a finite number, not {shown(value)}")
    return float(value)


def positive(name: str, value: object) -> float:
    """``value`` as a float, if it is finite and above 0."""
    number = finite(name, value)
    if number <= 0:
        raise AsymptError(f"{name} must be above 0, not {shown(value)}")
    return number


def fraction(name: str, value: object) -> float:
    """``value`` as a float, if it is above 0 and at most 1."""
    number = positive(name, value)
    if number > 1:
        raise AsymptError(f"{name} must be at most 1, not {shown(value)}")
    return number


def level(alpha: object) -> float:
    """``alpha`` as a float, if it can be the level of a test."""
    number = finite("alpha", alpha)
    if not 1e-300 <= number < 1:
        raise AsymptError(
            f"alpha must be at least 1e-300 and below 1, not {shown(alpha)}"
        )
    return number


def one_of(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a ``value`` that is not among ``choices``."""
    if value not in choices:
        raise AsymptError(
            f"{name} must be one of {', '.join(choices)}, not {shown(value)}"
        )


def generator(seed: Seed) -> np.random.Generator:
    """The random numbers that ``seed`` names."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise AsymptError(
            f"seed must be a whole number from 0 up, not {shown(seed)}"
        ) from None
