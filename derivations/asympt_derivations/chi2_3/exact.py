"""The exact reference for the chi-square law with 3 degrees of freedom."""

import mpmath as mp


def tail(x: mp.mpf) -> mp.mpf:
    """P(χ² > x), as an incomplete gamma function."""
    return mp.gammainc(mp.mpf(3) / 2, x / 2) / mp.gamma(mp.mpf(3) / 2)
