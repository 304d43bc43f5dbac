"""Which of two lines a Brownian motion meets first, if either."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asympt.errors import AsymptError
from asympt.sequential import _arguments as checks
from asympt.sequential.two_lines import densities, series
from asympt.sequential.two_lines.strip import Strip, standard_strip


@dataclass(frozen=True)
class LineCrossing:
    """Probabilities: floats, or arrays if the time or the drift was an array.

    ``upper``, ``lower`` and ``neither`` sum to 1, and so do the other three. The two
    sets differ only with a terminal point, which shares out the paths that meet no line.
    """

    upper: Any
    """The upper line is met first, or no line is and the path ends above the point."""
    lower: Any
    """The lower line is met first, or no line is and the path ends below the point."""
    neither: Any
    """No line is met, and there is no terminal point."""
    upper_line: Any
    """The upper line is met first."""
    lower_line: Any
    """The lower line is met first."""
    no_line: Any
    """No line is met."""


def _line(name: str, line: object) -> tuple[float, float]:
    numbers = checks.reals(f"the {name} line", line)
    if numbers.shape != (2,):
        raise AsymptError(f"give the {name} line as two numbers: intercept and slope")
    return float(numbers[0]), float(numbers[1])


def _inside_beyond(
    strip: Strip, line: tuple[float, float], time: float, drift: float, point: float
) -> float:
    """The chance of meeting no line and ending between ``point`` and the upper one."""
    y, d, end, mu, k = (Fraction(float(x)) for x in (*line, time, drift, point))
    root, depth = math.sqrt(time), y + d * end - k
    if depth < -(abs(y) + abs(d * end)) / 10**9:
        raise AsymptError("the terminal point must lie between the lines at the end")
    return densities.neither_above(
        strip, float(k - mu * end) / root, min(float(depth) / root, strip.gap)
    )


def _crossing(
    upper: tuple[float, float],
    lower: tuple[float, float],
    time: float,
    drift: float,
    terminal: float | None,
    form: str,
) -> tuple[float, ...]:
    strip = standard_strip(upper, lower, time, drift)
    first = [
        series.upper_first(side, form) or densities.upper_first(side)
        for side in (strip, strip.mirrored())
    ]
    if terminal is None:
        inside = densities.neither_above(strip, -strip.below_end, strip.gap)
        return *first, inside, *first, inside
    mirror = -lower[0], -lower[1]
    high = _inside_beyond(strip, upper, time, drift, terminal)
    low = _inside_beyond(strip.mirrored(), mirror, time, -drift, -terminal)
    decided = min(first[0] + high, 1.0), min(first[1] + low, 1.0), 0.0
    return *decided, *first, min(high + low, 1.0)


def two_lines(
    upper: tuple[float, float],
    lower: tuple[float, float],
    time: ArrayLike,
    drift: ArrayLike = 0.0,
    terminal: float | None = None,
    form: str = "mills",
) -> LineCrossing:
    """Anderson's probabilities for a Brownian motion from 0, watched up to ``time``.

    Each line is (intercept, slope). They start on either side of 0, and may meet at
    ``time`` but not before. ``time`` and ``drift`` broadcast together. With a
    ``terminal`` point, paths that meet no line count for the side on which they end.

    ``form`` chooses Anderson's series in ``"normal"`` tails or in ``"mills"`` ratios.
    Where it would cancel or converge slowly, its time density is integrated instead.
    Measured: each probability above 1e-290 has a relative error below 1e-12.

    >>> round(two_lines((1, 0), (-1, 0), time=1).upper, 12)
    0.3146112851
    """
    upper, lower = _line("upper", upper), _line("lower", lower)
    checks.one_of("form", form, series.FORMS)
    if terminal is not None:
        terminal = checks.within("the terminal point", terminal, -1e100, 1e100)
    times, drifts = checks.broadcast(time=time, drift=drift)
    rows = [
        _crossing(upper, lower, t, mu, terminal, form)
        for t, mu in zip(times.ravel().tolist(), drifts.ravel().tolist(), strict=True)
    ]
    if not times.shape:
        return LineCrossing(*rows[0])
    return LineCrossing(*np.array(rows).T.reshape(6, *times.shape))
