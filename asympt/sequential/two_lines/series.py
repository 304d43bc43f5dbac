"""Anderson's series, where a few of its terms give full accuracy."""

import math

import numpy as np

from asympt.sequential.two_lines.strip import Strip
from asympt_generated import anderson

FORMS = {"normal": anderson.normal_term, "mills": anderson.mills_term}

# Rounding in the exponents grows with the square of the heights.
_LOWEST, _HIGHEST = 0.01, 6.0
_MOST_CANCELLATION = 8.0


def upper_first(strip: Strip, form: str) -> float | None:
    """The chance of meeting the upper line first; None if the series is unfit for it."""
    y1, y2, decay = strip.above, -strip.below, strip.width * strip.gap
    heights = y1, -y2, abs(strip.above_end), abs(strip.below_end)
    if decay < 0.5 or min(y1, -y2) < _LOWEST or max(heights) > _HIGHEST:
        return None
    # Terms k and −k are below exp(−2·decay·k(k − 1)) times term 0.
    count = math.ceil(math.sqrt(20 / decay)) + 1
    d1, d2 = strip.above_end - y1, -strip.below_end - y2
    terms = FORMS[form](np.arange(-count, count), y1, d1, y2, d2, 1.0)
    total = math.fsum(terms)
    return min(total, 1.0) if np.abs(terms).sum() < _MOST_CANCELLATION * total else None
