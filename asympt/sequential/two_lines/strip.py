"""The region between two lines, scaled to unit time and to a motion without drift."""

import math
from dataclasses import dataclass
from fractions import Fraction

from asympt.errors import AsymptError

_LARGEST = 1e30
# Lines meant to meet at the end may cross by the rounding of their coefficients.
_ROUNDING = Fraction(1, 10**9)


@dataclass(frozen=True)
class Strip:
    """The upper line runs from ``above`` to ``above_end``, the lower one from
    ``-below`` to ``-below_end``.

    ``gap`` is ``above_end + below_end``, kept apart because that sum can cancel.
    """

    above: float
    below: float
    above_end: float
    below_end: float
    gap: float

    @property
    def width(self) -> float:
        """The distance between the lines at the start."""
        return self.above + self.below

    def mirrored(self) -> "Strip":
        """The strip upside down, whose upper line is this one's lower line."""
        return Strip(self.below, self.above, self.below_end, self.above_end, self.gap)


def _standardise(height: Fraction, time: Fraction) -> float:
    if height**2 > Fraction(_LARGEST) ** 2 * time:
        raise AsymptError(
            f"each line must stay within {_LARGEST:g} standard deviations of the mean"
        )
    return float(height / Fraction(math.sqrt(time)))


def standard_strip(
    upper: tuple[float, float], lower: tuple[float, float], time: float, drift: float
) -> Strip:
    """Scale two (intercept, slope) lines. Exact sums keep the digits of far tails."""
    if not all(map(math.isfinite, (*upper, *lower, time, drift))):
        raise AsymptError("the lines, the time and the drift must be finite numbers")
    if time <= 0:
        raise AsymptError(f"the time must be positive, not {time:g}")
    y1, d1, y2, d2, end, mu = (
        Fraction(float(x)) for x in (*upper, *lower, time, drift)
    )
    if not y2 < 0 < y1:
        raise AsymptError(
            "the upper line must start above 0 and the lower line below 0, "
            f"not at {upper[0]:g} and {lower[0]:g}"
        )
    if y1 - y2 + (d1 - d2) * end < 0:
        meeting = (y1 - y2) / (d2 - d1)
        if end > meeting * (1 + _ROUNDING):
            raise AsymptError(
                f"the lines cross at time {float(meeting)!r}, before time {time!r}"
            )
        end = meeting
    above_end, below_end = y1 + (d1 - mu) * end, -y2 - (d2 - mu) * end
    heights = y1, -y2, above_end, below_end, above_end + below_end
    strip = Strip(*(_standardise(height, end) for height in heights))
    if min(strip.above, strip.below) < 1 / _LARGEST:
        raise AsymptError(
            f"each line must start at least {1 / _LARGEST:g} standard deviations from 0"
        )
    return strip
