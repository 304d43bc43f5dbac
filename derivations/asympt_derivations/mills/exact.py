"""The exact reference for Mills' ratio."""

import mpmath as mp


def mills_ratio(x: mp.mpf) -> mp.mpf:
    """Q(x)/φ(x), from the complementary error function."""
    return mp.erfc(x / mp.sqrt(2)) * mp.exp(x * x / 2) * mp.sqrt(mp.pi / 2)
